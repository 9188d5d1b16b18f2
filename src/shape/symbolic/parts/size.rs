//! The size of a part as a function of its level, and the names that the readers of parts give to their variables.

use super::super::conditions::{flattened, value};
use crate::ir::{Affine, BinaryOp, Expr, Guard};
use crate::shape::expressions::{at_least, linear, multiple, written};
use crate::shape::{Admitted, Reason, decline};
use num_integer::Integer;

/// What is left of the size, and the level of the node.
pub const REST: Expr = Expr::Field(0);
pub const LEVEL: Expr = Expr::Field(1);

/// The level of the part that a rule takes, and how many copies if a `for` says that.
pub const PART: Expr = Expr::Var(0);
pub const COPIES: Expr = Expr::Var(1);

/// Variables for the size of the part if that is not affine, and for the size times the copies.
const CURVED: Expr = Expr::Var(2);
pub const TOTAL: Expr = Expr::Var(3);

/// An expression in [`PART`]. From level 1 on it grows, by ever more or by a constant, and is at least the level.
#[derive(Clone, PartialEq)]
pub struct Size(pub Expr);

/// How many parts a rule takes.
#[derive(Clone, Copy, PartialEq)]
pub struct Copies {
    pub times: i64,
    /// It takes [`COPIES`] times as many.
    pub is_variable: bool,
}

impl Size {
    /// Splits what a rule takes of the size, which is not 0, into the size of one part and the copies.
    pub fn of(taken: &Expr) -> Option<(Size, Copies)> {
        let mut form = linear(taken)?;
        let is_variable = taken.reads_var(1);
        if is_variable {
            let [(leaf, &scale)] = Vec::from_iter(&form.coefficients)[..] else { return None };
            form = Affine::default().plus(scale, for_one_copy(leaf).filter(|_| form.constant == 0)?)?;
        }
        let times = form.coefficients.values().fold(form.constant, |common, next| common.gcd(next));
        form.constant = form.constant.checked_div(times)?;
        form.coefficients.values_mut().for_each(|scale| *scale /= times);
        let size = Size(written(form)?);
        let [first, second, third] = [1, 2, 3].map(|level| size.at(level).ok());
        let grows = match (&size.0, size.slope()) {
            (_, Some(slope)) => slope > 0,
            (Expr::Binary(BinaryOp::Div, above, below), _) if let Expr::Const(divisor @ 1..=12) = **below => {
                // The remainders repeat within so many levels.
                let is_exact = |level| above.eval(&[], &[level]).is_ok_and(|whole| whole % divisor == 0);
                is_convex(above) && (1..=2 * divisor).all(is_exact)
            }
            (whole @ Expr::Binary(BinaryOp::Mul | BinaryOp::Pow, ..), _) => is_convex(whole),
            _ => false,
        };
        let is_steep = size.slope().is_some() || size.at(0).ok()? < first? && third? - second? >= 2;
        (grows && is_steep && 1 <= first? && first? < second?)
            .then_some((size, Copies { times: times.try_into().ok()?, is_variable }))
    }

    /// What each level adds, if the size is affine.
    pub fn slope(&self) -> Option<i64> {
        let form = Affine::of(&self.0).filter(|form| form.coefficients.keys().all(|leaf| *leaf == PART))?;
        form.coefficient(&PART).try_into().ok()
    }

    pub fn at(&self, level: i64) -> Admitted<i64> {
        if self.0.any_leaf(&|leaf| !matches!(leaf, Expr::Const(_)) && *leaf != PART) {
            return decline(Reason::NoProduct);
        }
        value(&self.0, &[], &[level])
    }

    /// The size of the part, as an affine expression.
    pub fn of_part(&self) -> Expr {
        if self.slope().is_some() { self.0.clone() } else { CURVED }
    }

    /// An affine lower bound on the size at a level.
    pub fn at_least(&self, level: &Expr) -> Expr {
        if self.slope().is_some() {
            self.0.substitute(&|leaf| (*leaf == PART).then(|| level.clone()))
        } else {
            level.clone()
        }
    }

    /// What so many copies take, as an affine expression.
    pub fn taken(&self, copies: Option<Copies>) -> Expr {
        let Some(Copies { times, is_variable }) = copies else { return Expr::Const(0) };
        multiple(times, &if is_variable { TOTAL } else { self.of_part() })
    }

    /// What so many copies take, as the product that the rules write.
    pub fn product(&self, copies: Option<Copies>) -> Expr {
        let Some(Copies { times, is_variable }) = copies else { return Expr::Const(0) };
        multiple(times, &if is_variable { Expr::binary(BinaryOp::Mul, COPIES, self.0.clone()) } else { self.0.clone() })
    }

    /// The values of the variables. A size that is too large for a word stands as one that passes every test.
    pub fn vars(&self, level: i64, copies: i64) -> [i64; 4] {
        let size = self.at(level).unwrap_or(i64::MAX).min(1 << 32);
        [level, copies, size, size * copies]
    }

    /// What is true of the variables that stand for products, where at least one copy is taken.
    pub fn facts(&self) -> Guard {
        let size = self.of_part();
        let products = Guard::all([at_least(&TOTAL, &size), at_least(&TOTAL, &COPIES)]);
        let grows = at_least(&CURVED, &PART.plus(self.at(0).unwrap_or(0)));
        Guard::all([grows, Guard::any([at_least(&Expr::Const(0), &size), products])])
    }

    /// A condition, with variables for the products in it.
    pub fn flattened(&self, condition: &Guard) -> Admitted<Guard> {
        let own = linear(&self.0).ok_or(Reason::LargeConstants)?;
        let times = |form: Affine| {
            let (leaf, scale) = own.coefficients.first_key_value()?;
            let times = form.coefficient(leaf) / scale;
            (Affine::default().plus(times, own.clone())? == form).then(|| i64::try_from(times).ok())?
        };
        let renamed = |leaf: &Expr| match for_one_copy(leaf).and_then(times) {
            Some(times) => Some(multiple(times, &TOTAL)),
            None => (*leaf == self.0).then_some(CURVED),
        };
        flattened(condition, &|divisor| linear(divisor).and_then(times) > Some(0), &renamed)
    }
}

/// The other factor of a product with [`COPIES`].
fn for_one_copy(product: &Expr) -> Option<Affine> {
    let Expr::Binary(BinaryOp::Mul, left, right) = product else { return None };
    let (copies, other) = if left.reads_var(1) { (left, right) } else { (right, left) };
    let copies = Affine::of(copies).filter(|form| form.constant == 0 && form.coefficients.keys().eq([&COPIES]))?;
    Affine::default().plus(copies.coefficient(&COPIES), linear(other).filter(|_| !other.reads_var(1))?)
}

/// Whether it is made of the level and natural numbers, by sums, products and powers.
fn is_convex(expr: &Expr) -> bool {
    match expr {
        Expr::Binary(BinaryOp::Pow, base, _) if **base == Expr::Const(0) => false,
        Expr::Binary(BinaryOp::Add | BinaryOp::Mul | BinaryOp::Pow, left, right) => is_convex(left) && is_convex(right),
        leaf => matches!(leaf, Expr::Const(0..)) || *leaf == PART,
    }
}
