//! Rewrites a system without sections, by giving each series one unknown for each residue class of its terms.

use super::Id;
use super::definite::{DefiniteSum, Form};
use super::refusal::{Improper, Reason};
use super::system::{Marking, Op, Section, SeriesSystem, Source, ZERO};
use crate::algebra::Dense;
use crate::budget::{Budget, saturated};
use crate::number::Rational;
use num_integer::Integer;
use rustc_hash::FxHashMap;

/// A series that reads itself at another pace, as in F(x) = x·F(x²), has ever longer periods.
const LONGEST_PERIOD: i64 = 1 << 11;
const MOST_SERIES: usize = 400_000;

const WHOLE: Section = Section { step: 1, first: 0, stride: 1 };

struct Splitter {
    new: SeriesSystem,
    known: FxHashMap<(Id, Section), Id>,
    pending: Vec<(Id, Section, Id)>,
}

/// The new system, and what `root` is in it.
pub fn without_sections(old: &SeriesSystem, root: Id, budget: &Budget) -> Result<(SeriesSystem, Id), Improper> {
    let mut splitter =
        Splitter { new: SeriesSystem::new(old.spans[root]), known: FxHashMap::default(), pending: Vec::new() };
    let root = splitter.section(root, WHOLE);
    let names = FxHashMap::from_iter(old.sources.iter().map(|source| (source.series, &source.name)));
    while let Some((source, section, unknown)) = splitter.pending.pop() {
        budget.spend(200 * section.step as u64)?;
        splitter.new.span = old.spans[source];
        splitter.new.spans[unknown] = old.spans[source];
        let longest = match old.ops[source] {
            Op::Dirichlet(..) | Op::Inflated(..) | Op::Marked(_, Marking::Range(_)) => 1,
            _ => LONGEST_PERIOD,
        };
        if section.step.max(section.stride) > longest || splitter.new.ops.len() > MOST_SERIES {
            return Err(Improper::Refused(old.spans[source], Reason::Sections));
        }
        let value = splitter.of_op(&old.ops[source], section, budget)?;
        splitter.new.define(unknown, value);
        if let Some(&name) = names.get(&source) {
            let name = name.clone().filter(|_| (section.step, section.stride) == (1, 1));
            let power = if section.step == section.stride { section.first } else { 0 };
            splitter.new.sources.push(Source { series: unknown, name, power });
        }
    }
    Ok((splitter.new, root))
}

impl Splitter {
    fn section(&mut self, source: Id, section: Section) -> Id {
        let (skipped, first) = section.first.div_mod_floor(&section.step);
        let key = (source, Section { first, ..section });
        let whole = *self.known.entry(key).or_insert_with(|| {
            let unknown = self.new.unknown();
            self.pending.push((source, key.1, unknown));
            unknown
        });
        self.new.add(Op::Shift(whole, -skipped * section.stride))
    }

    /// Its first term is less than its step.
    fn of_op(&mut self, op: &Op, section: Section, budget: &Budget) -> Result<Id, Improper> {
        let Section { step, first, stride } = section;
        let op = match *op {
            Op::Polynomial(ref polynomial) => Op::Polynomial(picked(polynomial.coefficients(), section).collect()),
            Op::Sum(ref parts) => Op::Sum(parts.iter().map(|&part| self.section(part, section)).collect()),
            Op::Product(left, right) => {
                let product = |own: i64| {
                    let left = self.section(left, Section { first: own, ..section });
                    let right = self.section(right, Section { first: (first - own).rem_euclid(step), ..section });
                    let product = self.new.add(Op::Product(left, right));
                    self.new.add(Op::Shift(product, if own > first { stride } else { 0 }))
                };
                Op::Sum((0..step).map(product).collect())
            }
            Op::Shift(of, power) => return Ok(self.section(of, Section { first: first - power, ..section })),
            Op::Weighted(of, ref top, ref bottom) => {
                // At x^e stands the term of index (step · e + first · stride) / stride.
                let degree = top.degree().max(bottom.degree());
                let [top, bottom] = [top, bottom]
                    .map(|side| side.stretched(stride, degree).composed(&Dense::linear(step, first * stride)));
                Op::Weighted(self.section(of, section), top, bottom)
            }
            Op::Hadamard(left, right) => Op::Hadamard(self.section(left, section), self.section(right, section)),
            Op::Dirichlet(left, right) => Op::Dirichlet(self.section(left, section), self.section(right, section)),
            Op::Inflated(of, power) => Op::Inflated(self.section(of, section), power),
            Op::Mark(exponent) if first == 0 => Op::Mark(exponent),
            Op::Mark(_) => return Ok(ZERO),
            Op::Marked(of, Marking::Power { slope, offset, divisor }) => {
                let parts = [slope * step, (slope * first + offset) * stride, divisor * stride];
                let common = parts.iter().fold(0, |common, part| part.gcd(&common));
                let [slope, offset, divisor] = parts.map(|part| part / common);
                Op::Marked(self.section(of, section), Marking::Power { slope, offset, divisor })
            }
            Op::Marked(of, range) => Op::Marked(self.section(of, section), range),
            Op::Patch(of, ref values) if step == 1 && stride == 1 => {
                Op::Patch(self.section(of, section), values.clone())
            }
            Op::Patch(of, ref values) => {
                Op::Patch(self.section(of, section), picked::<Rational>(values, section).collect())
            }
            Op::Section(of, inner) => {
                let Some((composed, power)) = composed(section, inner) else { return Ok(ZERO) };
                Op::Shift(self.section(of, composed), power)
            }
            Op::DefiniteSum(ref sum) => {
                let own = Section { stride: sum.stride, ..WHOLE };
                let Some((Section { step, first, stride }, power)) = composed(section, own) else { return Ok(ZERO) };
                let sum = sum.with_series(|of| self.section(of, WHOLE));
                let sum = sum.substituted([Form { n: step, k: 0, constant: first }, Form::K], budget)?;
                Op::Shift(self.new.add(Op::DefiniteSum(DefiniteSum { stride, ..sum }.into())), power)
            }
        };
        Ok(self.new.add(op))
    }
}

/// A section of a section, as one section and the power of x that multiplies it. `None` if it has no term.
fn composed(Section { step, first, stride }: Section, inner: Section) -> Option<(Section, i64)> {
    let start = (0..inner.stride).find(|u| (step * u + first) % inner.stride == 0)?;
    let common = step.gcd(&inner.stride);
    let composed = Section {
        step: inner.step * (step / common),
        first: inner.step * ((step * start + first) / inner.stride) + inner.first,
        stride: stride * (inner.stride / common),
    };
    Some((composed, stride * start))
}

fn picked<T: Clone + Default>(terms: &[T], Section { step, first, stride }: Section) -> impl Iterator<Item = T> {
    let spaced =
        move |term: &T| std::iter::once(term.clone()).chain(std::iter::repeat_n(T::default(), saturated(stride) - 1));
    terms.iter().skip(saturated(first)).step_by(saturated(step)).flat_map(spaced)
}
