//! Names a Gaussian limit law, where the conditions of a theorem can be seen in the equations and in the expansions.
//!
//! Each theorem needs the dominant singularities to come from one part of a positive system, and to move analytically with
//! the mark. Two parts with the same radius give other laws: a mixture if they are side by side, and a *critical*
//! composition if one is within the other, as for the returns to zero of a bridge. The power of n in the counts rules
//! those out:
//!
//! - With n^(−3/2) the series is finite at its radius. No linear system, sequence or cycle is then singular there, since
//!   it would be infinite. So if only one part is not linear, that is the one.
//! - With n⁰ the series has a simple pole. If one sequence or linear system repeats all the other parts, and the series
//!   is linear in it, then it has that pole itself. A critical one would grow at most like (1 − x/ρ)^(−1/2).
//! - With n⁻¹ the series has a logarithm, but so has a critical cycle, such as that of a connected mapping. So a cycle
//!   may only repeat parts that are infinite at their own radius.

use super::super::development::Development;
use super::graph::{Graph, Kind, Singularity, Source};
use super::marked::Statistic;
use super::quotients::{Moments, growth, is_plain};
use super::subtractions;
use crate::algebra::{Arrangement, Collection};
use crate::diagnostic::Result;
use crate::formula::Setting;
use crate::number::Rational;

const DRMOTA: &str = "Drmota's theorem: the singularity is that of one strongly connected positive system, and the variance grows like n";
const LINEAR: &str =
    "Bender's theorem: the pole is that of one irreducible linear system, and the variance grows like n";
const SEQUENCE: &str = "Bender's theorem for the supercritical sequence schema, as the variance grows like n";
const CYCLE: &str = "Flajolet and Soria's theorem for the supercritical cycle schema, as the variance grows like n";
const EXP_LOG: &str = "Flajolet and Soria's theorem for the exp-log schema: the objects are sets, the statistic is \
                       bounded on each part, and its mean and variance grow like log(n)";

/// Whether its first term is c·n^`power`·log(n)^`logs`, apart from factorials and exponentials.
fn starts_as(own: &Development, power: &Rational, logs: i64) -> bool {
    let first = own.scale.terms().first().filter(|_| own.scale.shift.is_none());
    first.is_some_and(|first| first.power == -power.clone() && first.logs == logs)
}

/// Whether both are c·μⁿ·n^α, with the same μ, α and factorial.
fn grow_alike(one: &Development, other: &Development) -> bool {
    let shift = |own: &Development| own.scale.shift.clone().unwrap_or_default();
    let is_power = |own: &Development| own.exponent.is_empty() && own.first().logs == 0;
    is_power(one)
        && is_power(other)
        && is_plain(&growth(one, other, -1))
        && (&shift(one) - &shift(other)).vanishes()
        && one.first().power == other.first().power
}

/// The theorem that makes the law Gaussian, if its conditions hold in each of these residue classes.
pub fn gaussian(classes: &[&Moments], statistic: Statistic, setting: Setting) -> Result<Option<&'static str>> {
    let Some(Moments { count, .. }) = classes.first() else { return Ok(None) };
    let moments_start_as = |power: i64, logs| {
        classes.iter().flat_map(|own| &own.values).all(|own| is_plain(own) && starts_as(own, &power.into(), logs))
    };
    let (is_linear, is_logarithmic) = (moments_start_as(1, 0), moments_start_as(0, 1));
    // A residue class that grows more slowly than another is not ruled by the dominant singularities.
    if !(is_linear || is_logarithmic) || !classes.iter().all(|own| grow_alike(&own.count, count)) {
        return Ok(None);
    }
    let Some(factorial @ (0 | 1)) = count.factorial.as_i64() else { return Ok(None) };
    let graph = statistic.with_equations(factorial == 1, setting, |system, budget| {
        Ok(Graph::new(&subtractions::removed(system, budget)?))
    })?;
    let Some(graph) = graph else { return Ok(None) };
    let excess = &count.rate - &1.into();
    let is_radius_below_one = !excess.vanishes() && !excess.disc().real().is_negative();
    // The parts of an unlabelled set or cycle at x², x³, … are analytic beyond the radius only if that is below 1.
    if !is_radius_below_one && graph.has(0, |kind| matches!(kind, Kind::Collection(own) if own.arrangement.is_polya()))
    {
        return Ok(None);
    }
    let mut sources = graph.sources();
    if is_logarithmic {
        return Ok(is_set_of_components(&graph, &sources).then_some(EXP_LOG));
    }
    sources.retain(|source| !(source.is_tame && is_radius_below_one));
    Ok(of_single_source(&graph, &sources, count))
}

/// The theorem for the source that gives the counts their singularity, if it is seen that no other source shares that.
fn of_single_source(graph: &Graph, sources: &[Source], count: &Development) -> Option<&'static str> {
    let roots = sources.iter().filter(|source| source.singularity == Singularity::Root).count();
    if starts_as(count, &Rational::fraction(-3, 2), 0) {
        return (roots == 1).then_some(DRMOTA);
    }
    let (outermost, others) = sources.split_last()?;
    let is_repeated = graph.beneath(outermost.weights.iter().copied());
    if !others.iter().all(|other| is_repeated[other.node]) || !graph.is_linear_in(outermost) {
        return None;
    }
    let (theorem, power) = match outermost.singularity {
        Singularity::Linear => (LINEAR, 0),
        Singularity::Sequence => (SEQUENCE, 0),
        Singularity::Cycle if roots == 0 => (CYCLE, -1),
        Singularity::Cycle | Singularity::Root => return None,
    };
    starts_as(count, &power.into(), 0).then_some(theorem)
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
