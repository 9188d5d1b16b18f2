//! Decides whether two non-terminals that only pop have the same number of trees on every plain stack.
//!
//! The counts on a stack are a point, and each symbol is a polynomial map of points. Let g be the difference of the two,
//! and g∘w the same with the word w on top of the stack. Words are taken shortest first. If g∘w lies in the ideal of the
//! earlier ones, so does each g∘wv, and those need no look. By Hilbert's basis theorem the words that are left are
//! finitely many. For linear maps this is Schützenberger's test of weighted automata.

use crate::algebra::Polynomial;
use crate::algebra::graph::coarsest_partition;
use crate::algebra::groebner::Ideal;
use crate::budget::Budget;
use crate::diagnostic::{Code, Diagnostic, Result, listing, plural};
use crate::ir::{Grammar, Symbol};
use crate::number::integer::brief;
use crate::shape::stacks::{PolynomialAutomaton, is_plain_stack};
use crate::shape::{Reason, Unable};
use indexmap::IndexMap;
use num_bigint::BigInt;
use std::collections::VecDeque;

/// The steps that the first attempt at an argument may take.
const FIRST_TURN: u64 = 1 << 20;

/// Symbols by their position in the first side's alphabet, top first.
type Stack = Vec<usize>;

/// Both sides in one automaton.
struct Joined {
    automaton: PolynomialAutomaton,
    /// The positions of the two counts in a state.
    sides: [usize; 2],
}

/// Each side is what to call it, and a grammar that starts at the non-terminal. Gives the argument; or as an error, a
/// shortest stack on which they differ, or why the question is undecided.
pub fn on_all_stacks(sides: [(&str, &Grammar); 2], budget: &Budget) -> Result<Diagnostic> {
    let alphabet = alphabet(sides)?;
    let joined = Joined::new([automaton(sides[0], alphabet, budget)?, automaton(sides[1], alphabet, budget)?], budget)?;
    // The argument may take very long, so it takes turns with a search for a difference.
    let (mut steps, mut agreed) = (FIRST_TURN, None);
    let mut take_turns = || loop {
        if let Some(verdict) = budget.attempt(steps / 4, |trial| joined.search(&mut agreed, trial))? {
            return Ok(verdict);
        } else if let Some(verdict) = budget.attempt(steps, |trial| joined.argue(trial))? {
            return Ok(verdict);
        }
        steps = steps.saturating_mul(4);
    };
    match take_turns() {
        Ok(Ok(argument)) => Ok(Diagnostic::remark(argument)),
        Ok(Err(stack)) => Err(joined.difference(sides.map(|(name, _)| name), &stack, alphabet, budget)),
        Err(limit) => Err(agreed.into_iter().fold(limit, |limit: Diagnostic, height: usize| {
            limit.note(format!("undecided: the two agree on every stack of at most {}", plural(height, "symbol")))
        })),
    }
}

fn refusal(name: &str) -> Diagnostic {
    Diagnostic::error(Code::NotConvertible, format!("`{name}` can't be compared on every stack"))
        .note("`prove G.A == H.B` takes two non-terminals that only pop, over the same stack of bare symbols")
}

/// The first side's symbols, which must be the second's too.
fn alphabet<'a>(sides: [(&str, &'a Grammar); 2]) -> Result<&'a [String]> {
    if let Some((name, grammar)) = sides.iter().find(|(_, grammar)| !is_plain_stack(grammar)) {
        return Err(refusal(name).label(grammar.span, Reason::NoPlainStack.to_string()));
    }
    let [first, second] = sides.map(|(_, grammar)| &grammar.structure.stacks[0]);
    if first.len() != second.len() || first.iter().any(|symbol| !second.contains(symbol)) {
        let has = |symbols: &[String]| format!("its stack holds {}", listing(symbols, "and"));
        return Err(refusal(sides[1].0).label(sides[1].1.span, has(second)).label(sides[0].1.span, has(first)));
    }
    Ok(first)
}

fn automaton((name, grammar): (&str, &Grammar), alphabet: &[String], budget: &Budget) -> Result<PolynomialAutomaton> {
    let own = |symbol| grammar.structure.stacks[0].iter().position(|own| own == symbol).map(|own| own as Symbol);
    PolynomialAutomaton::new(grammar, &Vec::from_iter(alphabet.iter().filter_map(own)), budget).map_err(|obstacle| {
        obstacle
            .into_error(|Unable { reason, rule }| refusal(name).label(rule.unwrap_or(grammar.span), reason.to_string()))
    })
}

/// Why the two are equal, or a shortest stack on which they are not.
type Verdict = std::result::Result<String, Stack>;

impl Joined {
    /// Counts that have the same equations are equal by induction on the stack, and are made one.
    fn new([mut all, second]: [PolynomialAutomaton; 2], budget: &Budget) -> Result<Joined> {
        let offset = all.initial.len();
        all.initial.extend(second.initial);
        for (step, other) in all.steps.iter_mut().zip(second.steps) {
            step.extend(other.iter().map(|count| count.rename(|position| offset + position)));
        }
        let equations = |count: usize, classes: &[usize]| -> Result<Vec<_>> {
            budget.spend(all.steps.iter().map(|step| 200 * (1 + step[count].len() as u64)).sum())?;
            Ok(all.steps.iter().map(|step| step[count].rename(|position| classes[position])).collect())
        };
        let signature =
            |count: usize, classes: &[usize]| equations(count, classes).map(|own| (&all.initial[count], own));
        let classes = coarsest_partition(all.initial.len(), signature)?;
        let mut automaton = PolynomialAutomaton { initial: Vec::new(), steps: vec![Vec::new(); all.steps.len()] };
        for (count, &class) in classes.iter().enumerate() {
            if class == automaton.initial.len() {
                automaton.initial.push(all.initial[count].clone());
                automaton.steps.iter_mut().zip(equations(count, &classes)?).for_each(|(step, own)| step.push(own));
            }
        }
        Ok(Joined { automaton, sides: [classes[0], classes[offset]] })
    }

    fn pushed(&self, symbol: usize, state: &[BigInt], budget: &Budget) -> Result<Vec<BigInt>> {
        self.automaton.steps[symbol].iter().map(|count| count.eval(|position| &state[position], budget)).collect()
    }

    /// Visits each state once, lowest stacks first. `agreed` is the height up to which it has seen no difference.
    fn search(&self, agreed: &mut Option<usize>, budget: &Budget) -> Result<Verdict> {
        // Each with its height, its top symbol, and the state beneath.
        let mut states = IndexMap::from([(self.automaton.initial.clone(), (0, 0, 0))]);
        let mut done = 0;
        while let Some((state, &(height, ..))) = states.get_index(done).map(|(state, place)| (state.clone(), place)) {
            if state[self.sides[0]] != state[self.sides[1]] {
                let places = std::iter::successors(Some(states[done]), |&(.., beneath)| Some(states[beneath]));
                return Ok(Err(places.take(height).map(|(_, symbol, _)| symbol).collect()));
            }
            *agreed = height.checked_sub(1).max(*agreed);
            for symbol in 0..self.automaton.steps.len() {
                budget.spend(200)?;
                states.entry(self.pushed(symbol, &state, budget)?).or_insert((height + 1, symbol, done));
            }
            done += 1;
        }
        Ok(Ok(format!(
            "over all stacks their non-terminals have only {} of counts, and the two agree in each",
            plural(done, "combination")
        )))
    }

    fn argue(&self, budget: &Budget) -> Result<Verdict> {
        let [first, second] = self.sides.map(Polynomial::from);
        let (mut ideal, mut pending) = (Ideal::default(), VecDeque::from([(Stack::new(), first - second)]));
        let mut compared = 0;
        while let Some((stack, difference)) = pending.pop_front() {
            // It is a multiple of the true difference, less some that vanish on the empty stack.
            if difference.eval(|position| &self.automaton.initial[position], budget)? != BigInt::ZERO {
                return Ok(Err(stack));
            }
            let difference = ideal.remainder(difference, budget)?;
            if difference.is_zero() {
                continue;
            }
            for (symbol, step) in self.automaton.steps.iter().enumerate() {
                budget.spend(stack.len() as u64)?;
                let beneath = difference.substitute(|position| Ok(Some(step[position].clone())), budget)?;
                pending.push_back(([&stack[..], &[symbol]].concat(), beneath));
            }
            ideal.add(difference, budget)?;
            compared += 1;
        }
        Ok(Ok(match compared {
            0 => "by induction on the stack: the two have the same equations".into(),
            _ => format!(
                "by induction on the stack: the two agree on {}, and each other difference lies in the ideal of those",
                plural(compared, "stack")
            ),
        }))
    }

    fn difference(&self, names: [&str; 2], stack: &Stack, alphabet: &[String], budget: &Budget) -> Diagnostic {
        let symbols = Vec::from_iter(stack.iter().map(|&symbol| alphabet[symbol].as_str())).join(", ");
        let (place, call) = match stack.len() {
            0 => ("the empty stack".into(), names[0].to_string()),
            _ => (format!("the stack {symbols}"), format!("{}[{symbols}]", names[0])),
        };
        let initial = self.automaton.initial.clone();
        let state =
            |trial: &Budget| stack.iter().rev().try_fold(initial, |state, &top| self.pushed(top, &state, trial));
        let counts = budget.attempt(FIRST_TURN << 6, state).ok().flatten();
        let counts =
            counts.map(|state| format!(": {} against {}", brief(&state[self.sides[0]]), brief(&state[self.sides[1]])));
        let message = format!("`{}` and `{}` differ on {place}{}", names[0], names[1], counts.unwrap_or_default());
        let error = Diagnostic::error(Code::NotEqual, message);
        let error = if stack.is_empty() { error } else { error.note("they agree on every shorter stack") };
        error.help(format!("`count {call}` prints the first count"))
    }
}
