//! Names a Gaussian limit law, where the conditions of a theorem can be seen in the equations and in the expansions.
//!
//! Each theorem needs the dominant singularities to come from one part of a positive system, and to move analytically with
//! the mark. Two parts with the same radius would give a mixture. The power of n in the counts rules that out:
//!
//! - With n^(−3/2) the series is finite at its radius. No linear system, sequence or cycle is then singular there, since
//!   it would be infinite. So if only one part is not linear, that is the one.
//! - With n⁰ the series has a simple pole. A part that is repeated within another is not singular there, since it or its
//!   derivative would be infinite. So if one part repeats all the others, that is the one. For a cycle the power is n⁻¹.

use super::super::development::Development;
use super::Found;
use super::graph::{Graph, Kind, Singularity, Source};
use super::quotients::{Moments, growth, is_plain};
use crate::algebra::{Arrangement, Collection};
use crate::diagnostic::Result;
use crate::number::Rational;
use crate::symbolic::SymbolicSystem;

/// Whether its first term is c·n^`power`·log(n)^`logs`, apart from factorials and exponentials.
fn starts_as(own: &Development, power: &Rational, logs: i64) -> bool {
    let first = own.scale.terms().first().filter(|_| own.scale.shift.is_none());
    first.is_some_and(|first| first.power == -power.clone() && first.logs == logs)
}

/// The reason for a Gaussian law, if there is one. `equations` gives those of the ordinary or the exponential series,
/// with the mark as their parameter.
pub fn law(
    found: &Found,
    equations: impl FnOnce(bool) -> Result<Option<SymbolicSystem>>,
) -> Result<Option<&'static str>> {
    let classes = Vec::from_iter(found.classes.iter().flatten());
    let Some(Moments { count, .. }) = classes.first() else { return Ok(None) };
    let all_are = |moment: usize, power: i64, logs| {
        classes.iter().all(|own| is_plain(&own.values[moment]) && starts_as(&own.values[moment], &power.into(), logs))
    };
    let is_linear = all_are(1, 1, 0);
    let is_logarithmic = all_are(0, 0, 1) && all_are(1, 0, 1);
    // A class that grows more slowly than another is not ruled by the dominant singularities.
    let is_alike = |own: &&Moments| {
        let gap = own.count.scale.shift.clone().unwrap_or_default();
        let gap = &gap - &count.scale.shift.clone().unwrap_or_default();
        let first = own.count.first();
        is_plain(&growth(&own.count, count, -1))
            && gap.vanishes()
            && first.power == count.first().power
            && first.logs == 0
    };
    let is_regular = count.exponent.is_empty() && classes.iter().all(is_alike);
    let (true, Some(factorial @ (0 | 1))) = (is_regular && (is_linear || is_logarithmic), count.factorial.as_i64())
    else {
        return Ok(None);
    };
    let Some(graph) = equations(factorial == 1)?.as_ref().and_then(Graph::new) else { return Ok(None) };
    let above_one = &count.rate - &1.into();
    let is_below_one = !above_one.vanishes() && !above_one.disc().real().is_negative();
    // The parts of an unlabelled set or cycle at x², x³, … are analytic beyond the radius only if that is below 1.
    if !is_below_one && graph.has(0, |kind| matches!(kind, Kind::Collection(own) if own.arrangement.is_polya())) {
        return Ok(None);
    }
    let mut sources = graph.sources();
    if is_logarithmic {
        return Ok(is_set_of_components(&graph, &sources).then_some(
            "Flajolet and Soria's theorem for the exp-log schema: the objects are sets, the statistic is bounded on each \
             part, and its mean and variance grow like log(n)",
        ));
    }
    sources.retain(|source| !(source.is_tame && is_below_one));
    if starts_as(count, &Rational::fraction(-3, 2), 0) {
        return Ok((sources.iter().filter(|source| source.singularity == Singularity::Root).count() == 1).then_some(
            "Drmota's theorem: the singularity is that of one strongly connected positive system, and the variance grows like n",
        ));
    }
    let repeats_the_others = |source: &&Source| {
        let is_repeated = graph.beneath(source.weights.iter().copied());
        sources.iter().all(|other| other.node == source.node || is_repeated[other.node])
    };
    // The sources come after those that they lead to.
    let (reason, power) = match sources.last().filter(repeats_the_others).map(|source| source.singularity) {
        Some(Singularity::Linear) => {
            ("Bender's theorem: the pole is that of one irreducible linear system, and the variance grows like n", 0)
        }
        Some(Singularity::Sequence) => {
            ("Bender's theorem for the supercritical sequence schema, as the variance grows like n", 0)
        }
        Some(Singularity::Cycle) => {
            ("Flajolet and Soria's theorem for the supercritical cycle schema, as the variance grows like n", -1)
        }
        Some(Singularity::Root) | None => return Ok(None),
    };
    Ok(starts_as(count, &power.into(), 0).then_some(reason))
}

/// Whether the series is one set, apart from monomials, whose parts are a polynomial in the mark.
fn is_set_of_components(graph: &Graph, sources: &[Source]) -> bool {
    let is_endless = |node: usize| {
        matches!(graph.kinds[node], Kind::Collection(Collection { most: None, .. }))
            || sources.iter().any(|source| source.node == node)
    };
    let mut node = 0;
    while !is_endless(node) {
        let others = graph.operands[node].iter().filter(|&&own| !matches!(graph.kinds[own], Kind::Monomial { .. }));
        match (graph.kinds[node], &Vec::from_iter(others)[..]) {
            (Kind::Sum | Kind::Product, [only]) => node = **only,
            _ => return false,
        }
    }
    let is_set = matches!(
        graph.kinds[node],
        Kind::Collection(Collection {
            arrangement: Arrangement::Set | Arrangement::Multiset | Arrangement::PowerSet,
            ..
        })
    );
    let is_in_parts = graph.beneath(graph.operands[node].iter().copied());
    let is_unmarked = |node: usize| !graph.has(node, |kind| matches!(kind, Kind::Monomial { has_mark: true, .. }));
    is_set && (0..is_in_parts.len()).filter(|&own| is_in_parts[own] && is_endless(own)).all(is_unmarked)
}
