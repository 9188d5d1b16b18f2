//! The terms of an expansion after the first, for each residue, and their check against exact far terms.
//!
//! A wave that is smaller than the largest ones may have a period of its own. The period is lengthened for it only if
//! the terms before it are too few.

use super::far::Window;
use super::refusal::NoLeadingTerm;
use super::{LONGEST_PERIOD, Piece, poles};
use crate::asymptotics::constant::{Constant, PRECISION};
use crate::asymptotics::counts::Agreement;
use crate::asymptotics::development::{Development, Residue};
use crate::asymptotics::scale::Scale;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::holonomic::Holonomic;
use crate::number::{Complex, Rational};
use num_integer::Integer;

/// The error of an expansion must be so many bits below its last term.
const MARGIN_BITS: f64 = 6.0;
/// How often n is doubled for that.
const DOUBLINGS: usize = 6;

/// The period in positions of the class, and the expansion at each residue that belongs to the piece. It may
/// have more terms than are wanted.
pub fn developments(
    piece: &Piece,
    whole: &Holonomic,
    terms: usize,
    reach: usize,
    budget: &Budget,
) -> Result<(usize, Vec<(usize, Development)>)> {
    let class = &piece.class;
    let (waves, known) = piece.waves(reach, budget)?;
    let is_rational = class.sequence.degree() == 0;
    let expansions = if is_rational { Vec::new() } else { piece.expansions(&waves, &known, whole, budget)? };
    let mut period = piece.period;
    let scales = loop {
        let next = waves.iter().find(|wave| !period.is_multiple_of(wave.period()));
        let end = next.map_or(&known, |wave| &wave.start);
        let root = is_rational.then(|| piece.leader().root.rate(period, 1, budget)).transpose()?;
        let mut scales = Vec::new();
        for residue in (0..period).filter(|residue| piece.residues.binary_search(&(residue % piece.period)).is_ok()) {
            budget.spend(waves.len() as u64 * Complex::cost(PRECISION) * Complex::exp_products(PRECISION))?;
            let scale = match &root {
                Some(root) => of_poles(piece, root, period, residue, end, budget)?,
                None => {
                    let present =
                        waves.iter().zip(&expansions).filter(|(wave, _)| period.is_multiple_of(wave.period()));
                    let turned = present.map(|(wave, own)| own.scaled(&wave.phase(residue)).map(Constant::real_part));
                    turned.fold(Scale::default(), |sum, next| sum.plus(&next))
                }
            };
            // A polynomial in n may be complete.
            let is_complete = scale.known().is_none() && *end > 0.into();
            scales.push((residue, if is_complete { scale } else { scale.cut(end) }));
        }
        match next.map(|wave| period.lcm(&wave.period())).filter(|longer| longer * class.step <= LONGEST_PERIOD) {
            Some(longer) if scales.iter().any(|(_, scale)| scale.terms().len() < terms) => period = longer,
            _ => break scales,
        }
    };
    if scales.iter().any(|(_, scale)| scale.terms().is_empty()) {
        return Err(NoLeadingTerm::NoExpansion.diagnostic());
    }
    let leader = piece.leader();
    let rate = leader.root.rate(piece.period, class.step, budget)?;
    let exponent = leader.exponent.iter().map(|(order, factor)| Ok((order.clone(), factor.in_radicals(budget)?)));
    let exponent = exponent.collect::<Result<Vec<_>>>()?;
    let shift = leader.power.as_rational().is_none().then(|| leader.power.in_radicals(budget)).transpose()?;
    let offset = rate.power(&(-(class.first as i64)).into());
    let development = |(residue, scale): (usize, Scale)| {
        let mut scale = scale.scaled(&offset);
        scale.shift = shift.as_ref().map(|power| -power);
        (
            residue,
            Development { factorial: leader.factorial.clone(), rate: rate.clone(), exponent: exponent.clone(), scale },
        )
    };
    Ok((period, scales.into_iter().map(development).collect()))
}

/// In one residue of the period, all the waves have the one root `size`^`period`. The result is a factor of `size`^m.
fn of_poles(
    piece: &Piece,
    size: &Constant,
    period: usize,
    residue: usize,
    end: &Rational,
    budget: &Budget,
) -> Result<Scale> {
    let part = if period == 1 { piece.class.clone() } else { piece.class.part(period, residue, budget)? };
    let count = usize::try_from(-(piece.start() - end).floor()).unwrap_or(1).max(1);
    let root = size.power(&(period as i64).into());
    let polynomial = poles::polynomial(&part, &root, piece.leader().factor.multiplicity, count, budget)?;
    Ok(polynomial.scaled(&size.power(&(-(residue as i64)).into())))
}

/// So many, and any others with the same power of n as the last.
pub fn first_terms(scale: Scale, count: usize) -> Scale {
    let Some(last) = scale.terms().get(count - 1) else { return scale };
    match scale.terms().iter().find(|term| term.power > last.power).map(|term| term.power.clone()) {
        Some(next) => scale.cut(&next),
        None => scale,
    }
}

/// Compares the expansions with ever farther terms, until each errs by far less than the last of its first `terms`
/// terms. A wrong coefficient would keep the error as large as its own term. The agreement is that of those terms.
pub fn confirm(
    piece: &Piece,
    period: usize,
    developments: &[(usize, Development)],
    terms: usize,
    budget: &Budget,
) -> Result<Agreement> {
    let class = &piece.class;
    let mut window = Window::new(&class.sequence);
    let mut position = (piece.dominant.places[1] / class.step).next_multiple_of(period);
    for _ in 0..=DOUBLINGS {
        let mut is_confirmed = true;
        let mut agreement = Agreement { n: class.index(position), bits: f64::INFINITY };
        for (residue, development) in developments {
            window.advance_to(position + residue, budget)?;
            let numerator = window.numerators().next().expect("the order is not 0");
            let exact = &Complex::integer(numerator, PRECISION) / &Complex::integer(window.denominator(), PRECISION);
            let all = development.scale.terms();
            let value = |part: &[_]| {
                let mut scale = Scale::new(part.to_vec(), None);
                scale.shift.clone_from(&development.scale.shift);
                Development { scale, ..development.clone() }.value(class.index(position + residue), budget)
            };
            let wanted = &all[..terms.min(all.len())];
            let error = &value(all)? - &exact;
            is_confirmed &=
                !error.excludes_zero() || error.log2() < value(&wanted[wanted.len() - 1..])?.log2() - MARGIN_BITS;
            let error = &value(wanted)? - &exact;
            agreement.bits = agreement.bits.min(exact.log2() - error.log2().max(error.error() as f64));
        }
        if is_confirmed {
            return Ok(agreement);
        }
        position *= 2;
    }
    Err(NoLeadingTerm::Unconfirmed(class.index(position / 2)).diagnostic())
}

/// Makes the expansion that is kept hold for the other residue too, by taking the larger remainder of the two.
pub fn merge(kept: &mut Residue, other: &Residue) {
    match (kept, other) {
        (Residue::Zero(from), Residue::Zero(more)) => *from = *more.max(from),
        (Residue::Nonzero(own), Residue::Nonzero(other)) if let Some(known) = other.scale.known() => {
            own.scale = own.scale.clone().cut(known);
        }
        _ => {}
    }
}
