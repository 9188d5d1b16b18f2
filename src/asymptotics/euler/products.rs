//! Reads a closed form as a sum of Euler products, each times a rational function.

use crate::algebra::expression::{Expression, Fold, Over};
use crate::algebra::{Arrangement, Collection, Dense, RationalFunction};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::Integers;
use crate::series::inflated;
use crate::symbolic::as_rational;
use num_traits::ToPrimitive;

/// `factor` · Π (1 − xᵏ)^−e(k), times a product for each of `powers`.
#[derive(Clone)]
pub struct Product {
    pub factor: RationalFunction,
    /// Σ e(k)·xᵏ.
    pub exponents: RationalFunction,
    pub powers: Vec<Powers>,
}

/// The partitions into parts of the sizes `multiple`·k^`degree`, where k runs from 1 and the degree is at least 2.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Powers {
    pub multiple: u32,
    pub degree: u32,
    pub are_distinct: bool,
}

impl From<RationalFunction> for Product {
    fn from(factor: RationalFunction) -> Product {
        Product { factor, exponents: Dense::default().into(), powers: Vec::new() }
    }
}

/// With x^`power` in place of x.
pub fn at_power(polynomial: &Dense, power: usize) -> Dense {
    Dense::from_iter(inflated(&Integers, polynomial.coefficients(), power))
}

fn negated(function: &RationalFunction) -> RationalFunction {
    RationalFunction::new(-function.numerator(), function.denominator().clone()).expect("it has the same denominator")
}

fn are_equal(one: &RationalFunction, other: &RationalFunction, budget: &Budget) -> Result<bool> {
    Ok(one.numerator().times(other.denominator(), budget)? == other.numerator().times(one.denominator(), budget)?)
}

fn add(sum: &mut Vec<Product>, term: Product, budget: &Budget) -> Result<()> {
    for known in sum.iter_mut() {
        if known.powers == term.powers && are_equal(&known.exponents, &term.exponents, budget)? {
            known.factor = known.factor.plus(&term.factor, budget)?;
            return Ok(());
        }
    }
    sum.push(term);
    Ok(())
}

fn times(left: &[Product], right: &[Product], budget: &Budget) -> Result<Vec<Product>> {
    let mut sum = Vec::new();
    for (left, right) in left.iter().flat_map(|left| right.iter().map(move |right| (left, right))) {
        budget.spend(500)?;
        let factor = left.factor.times(&right.factor, budget)?;
        let exponents = left.exponents.plus(&right.exponents, budget)?;
        let mut powers = [&left.powers[..], &right.powers].concat();
        powers.sort_unstable();
        add(&mut sum, Product { factor, exponents, powers }, budget)?;
    }
    Ok(sum)
}

/// `None` for the inverse of a sum, or of partitions into powers.
fn power(base: &Expression, exponent: i64, budget: &Budget) -> Result<Option<Vec<Product>>> {
    let Some(mut base) = read(base, budget)? else { return Ok(None) };
    if exponent < 0 {
        let [only] = &mut base[..] else { return Ok(None) };
        let Some(inverse) = only.factor.power(-1, budget)?.filter(|_| only.powers.is_empty()) else { return Ok(None) };
        only.factor = inverse;
        only.exponents = negated(&only.exponents);
    }
    let one = vec![Product::from(RationalFunction::monomial(0))];
    (0..exponent.unsigned_abs()).try_fold(one, |power, _| times(&power, &base, budget)).map(Some)
}

/// `None` if it is of another form.
pub fn read(expression: &Expression, budget: &Budget) -> Result<Option<Vec<Product>>> {
    if let Some(function) = as_rational(expression, budget)? {
        return Ok(Some(vec![function.into()]));
    }
    match expression {
        Expression::Sum(parts) => {
            let mut sum = Vec::new();
            for part in parts {
                let Some(terms) = read(part, budget)? else { return Ok(None) };
                terms.into_iter().try_for_each(|term| add(&mut sum, term, budget))?;
            }
            Ok(Some(sum))
        }
        Expression::Product(number, above, below) => {
            let mut product = vec![RationalFunction::polynomial(std::slice::from_ref(number)).into()];
            for (part, exponent) in above.iter().map(|part| (part, 1)).chain(below.iter().map(|part| (part, -1))) {
                let Some(factor) = power(part, exponent, budget)? else { return Ok(None) };
                product = times(&product, &factor, budget)?;
            }
            Ok(Some(product))
        }
        Expression::Power(parts) => match parts[1].as_number().and_then(|exponent| exponent.as_i64()) {
            Some(exponent) => power(&parts[0], exponent, budget),
            None => Ok(None),
        },
        Expression::Collection(Collection { arrangement, least: 0, most: None }, part)
            if matches!(arrangement, Arrangement::Multiset | Arrangement::PowerSet) =>
        {
            let Some(mut exponents) = as_rational(part, budget)? else { return Ok(None) };
            // 1 + y is (1 − y²) / (1 − y).
            if *arrangement == Arrangement::PowerSet {
                let [above, below] = [exponents.numerator(), exponents.denominator()].map(|side| at_power(side, 2));
                let doubled = RationalFunction::new(-&above, below).expect("a denominator is not zero");
                exponents = exponents.plus(&doubled, budget)?;
            }
            Ok(Some(vec![Product { exponents, ..RationalFunction::monomial(0).into() }]))
        }
        Expression::Fold(fold) => Ok(of_powers(fold, budget)?.map(|product| vec![product])),
        _ => Ok(None),
    }
}

/// An endless product of the factors 1 / (1 − y), or 1 + y, where y is x to a size that depends on the index.
pub struct Parts<'a> {
    pub first: i64,
    pub size: &'a Expression,
    pub are_distinct: bool,
}

fn size_in<'a>(body: &'a Expression, index: &Expression) -> Option<&'a Expression> {
    match body {
        Expression::Power(parts) if parts[0] == Expression::x() && parts[1].has(&|part| part == index) => {
            Some(&parts[1])
        }
        _ => body.parts().into_iter().find_map(|part| size_in(part, index)),
    }
}

/// `None` if the fold is of another form.
pub fn parts<'a>(fold: &'a Fold, budget: &Budget) -> Result<Option<Parts<'a>>> {
    let (&Over::Product(first, None), Some(size)) = (&fold.over, size_in(&fold.body, &fold.index)) else {
        return Ok(None);
    };
    let (x, y) = (Expression::x(), Expression::Letter('y', None));
    let copy = x.clone().power(size.clone());
    let in_y = fold.body.replaced(&|part| (*part == copy).then(|| y.clone()));
    if in_y.has(&|part| *part == x || *part == fold.index) {
        return Ok(None);
    }
    let Some(own) = as_rational(&in_y.replaced(&|part| (*part == y).then(|| x.clone())), budget)? else {
        return Ok(None);
    };
    let are_distinct = are_equal(&own, &Dense::linear(1, 1).into(), budget)?;
    let is_free = own.numerator().times(&Dense::linear(-1, 1), budget)? == *own.denominator();
    Ok((are_distinct || is_free).then_some(Parts { first, size, are_distinct }))
}

fn of_powers(fold: &Fold, budget: &Budget) -> Result<Option<Product>> {
    let Some(Parts { first: first @ 1.., size, are_distinct }) = parts(fold, budget)? else { return Ok(None) };
    let size = as_rational(&size.replaced(&|part| (*part == fold.index).then(Expression::x)), budget)?;
    let Some(size) = size.and_then(|size| size.numerator().over(size.denominator())) else { return Ok(None) };
    let [(degree @ 2.., multiple)] = Vec::from_iter(size.terms())[..] else { return Ok(None) };
    let Some(multiple) = multiple.to_u32() else { return Ok(None) };
    let skipped = Over::Product(1, Some(first - 1)).of(fold.index.clone(), fold.body.clone());
    let powers = vec![Powers { multiple, degree: degree as u32, are_distinct }];
    Ok(as_rational(&Expression::from(1).over(skipped), budget)?.map(|factor| Product { powers, ..factor.into() }))
}
