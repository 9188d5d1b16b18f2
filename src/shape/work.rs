//! Rough measures of the work that rules take as they stand, from which a derivation of a formula gets its allowance.

use crate::ir::recurrence::{Term, TermKind};
use crate::ir::{Expr, Grammar, Loop, Recurrence, Rule};
use num_bigint::BigInt;

/// How much more a summand costs if it has labels, a binomial or a factorial.
const FACTORIAL_COST: f64 = 32.0;

pub struct Work {
    /// The rules sum over a range or move two fields, and so take time n² or more.
    pub is_quadratic: bool,
    /// They multiply two counts inside a sum.
    pub convolves: bool,
    /// The most `for`s that lie inside one another and grow with n.
    depth: usize,
    has_factorial: bool,
}

fn grows(each: &Loop) -> bool {
    !matches!((&each.low, &each.high), (Expr::Const(_), Expr::Const(_)))
}

fn is_factorial(part: &Term) -> bool {
    matches!(part.kind, TermKind::Binomial(..) | TermKind::Factorial(_))
}

impl Work {
    pub const OF_CLASS: Work = Work { is_quadratic: true, convolves: true, depth: 1, has_factorial: false };

    pub fn of_grammar(grammar: &Grammar) -> Work {
        let sums = |rule: &Rule| (0..rule.loops.len()).any(|var| !rule.only_repeats(var));
        let depth = |rule: &Rule| {
            (0..rule.loops.len()).filter(|&var| grows(&rule.loops[var]) && !rule.only_repeats(var)).count()
        };
        let mut factors = grammar.rules.iter().flat_map(|rule| &rule.factors).flat_map(Term::parts);
        Work {
            is_quadratic: grammar.structure.fields.len() > 1 || grammar.rules.iter().any(sums),
            convolves: grammar.rules.iter().any(|rule| sums(rule) && rule.children().nth(1).is_some()),
            depth: grammar.rules.iter().map(depth).max().unwrap_or(0),
            has_factorial: grammar.is_labelled || factors.any(is_factorial),
        }
    }

    pub fn of_recurrence(recurrence: &Recurrence) -> Work {
        fn depth(term: &Term) -> usize {
            let inner = term.operands().map(depth).max().unwrap_or(0);
            inner + usize::from(matches!(&term.kind, TermKind::Sum(each, _) if grows(each)))
        }
        let has_sum = recurrence.parts().any(|part| matches!(part.kind, TermKind::Sum(..)));
        let equations = recurrence.sequences.iter().filter_map(|sequence| sequence.general.as_ref());
        Work {
            is_quadratic: has_sum,
            convolves: has_sum,
            depth: equations.map(|equation| depth(&equation.value)).max().unwrap_or(0),
            has_factorial: recurrence.parts().any(is_factorial),
        }
    }

    /// Roughly the steps to reach n, if the work is quadratic. Each `for` inside another multiplies them by about n.
    pub fn steps(&self, n: f64, is_exact: bool) -> f64 {
        let summands = (1..self.depth).fold(n * n, |summands, outer| summands * (n / outer as f64).max(1.0));
        summands * if is_exact { 1.0 + n / 64.0 } else { 1.0 } * if self.has_factorial { FACTORIAL_COST } else { 1.0 }
    }
}

/// Whether no factor can be negative or a fraction without the reader of series seeing it. That would be an error,
/// which only the engine can place.
pub fn has_natural_factors(grammar: &Grammar) -> bool {
    grammar.rules.iter().flat_map(|rule| &rule.factors).all(|factor| match &factor.kind {
        // The reader checks the sign of a linear factor.
        _ if factor.as_linear().is_some() => true,
        TermKind::Binomial(..) | TermKind::Factorial(_) => true,
        _ => factor.parts().all(|part| match &part.kind {
            TermKind::Const(value) => *value >= BigInt::ZERO,
            TermKind::Value(value) => matches!(value, Expr::Const(0..)),
            kind => !part.may_divide() && !matches!(kind, TermKind::Neg(_) | TermKind::Sub(..)),
        }),
    })
}
