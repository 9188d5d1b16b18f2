//! An order of the rows in which every step goes down: some field, or sum of fields, always falls.

/// The most fields that may change from row to row.
pub const MOST_FIELDS: usize = 4;

pub type Vector = [i64; MOST_FIELDS];

/// Rows are compared by one weighted sum of their fields, then by the next.
#[derive(Clone, Default)]
pub struct Order {
    weights: Vec<Vector>,
    /// The steps that it was made to agree with.
    steps: Vec<Vector>,
}

fn dot(weights: &Vector, values: &Vector) -> i64 {
    weights.iter().zip(values).map(|(weight, value)| weight * value).sum()
}

impl Order {
    /// Fields are below 2^56.
    #[inline]
    pub fn rank(&self, row: &Vector) -> Vector {
        let mut rank = Vector::default();
        rank.iter_mut().zip(&self.weights).for_each(|(sum, weights)| *sum = dot(weights, row));
        rank
    }

    /// An order in which this step goes down, as well as those known before; `None` if there is none
    /// with small weights on the first `fields` fields.
    pub fn with_step(mut self, step: Vector, fields: usize) -> Option<Order> {
        const WEIGHTS: [i64; 7] = [0, 1, -1, 2, -2, 3, -3];
        const MOST_STEPS: usize = 24;
        self.steps.push(step);
        let digit = |code: usize, field: usize| {
            if field < fields { WEIGHTS[code / WEIGHTS.len().pow(field as u32) % WEIGHTS.len()] } else { 0 }
        };
        let mut candidates: Vec<Vector> =
            (1..WEIGHTS.len().pow(fields as u32)).map(|code| std::array::from_fn(|field| digit(code, field))).collect();
        candidates.sort_by_key(|weights| weights.iter().map(|weight| weight.abs()).sum::<i64>());
        let mut level = self.steps.clone();
        let mut weights = Vec::new();
        while !level.is_empty() && weights.len() < MOST_FIELDS {
            let flat = |weights: &Vector| level.iter().filter(|step| dot(weights, step) == 0).count();
            let never_rising = candidates.iter().filter(|weights| level.iter().all(|step| dot(weights, step) <= 0));
            let best = *never_rising.min_by_key(|weights| flat(weights))?;
            level.retain(|step| dot(&best, step) == 0);
            weights.push(best);
        }
        (level.is_empty() && self.steps.len() <= MOST_STEPS).then_some(Order { weights, steps: self.steps })
    }
}
