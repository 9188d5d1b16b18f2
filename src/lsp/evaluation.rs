//! Runs a document's counts and assertions under a small budget. Nothing here can write a file.

use super::analysis::Analysis;
use super::problems::Failure;
use crate::answer::Answer;
use crate::answer::formula::GeneratingFunction;
use crate::budget::{Budget, Engine, Limits, saturated};
use crate::check::program::Calculation;
use crate::check::program::{Call, Command, Instruction, Side};
use crate::check::{Body, Definition};
use crate::clock::Instant;
use crate::count::{self, Count, Measure, Request, Sink};
use crate::diagnostic::{Diagnostic, Result};
use crate::disk::Disk;
use crate::files::{Destination, Files, NewFile};
use crate::formula::{self, Setting};
use crate::interpreter::{self, Context, Host};
use crate::ir::Object;
use crate::notation::formula::{Notation, equations, shown};
use crate::notation::shortened;
use crate::number::Rational;
use crate::render::print::Style;
use crate::source::{Sources, Span};
use crate::syntax::lexer::Token;
use crate::syntax::verb::Verb;
use gen_lsp_types::Range;
use serde_json::{Value, json};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

/// Every statement gets the first budget before any gets the second, so a slow one holds up no other.
const GLANCE: Limits = limits(200_000, 100);
const LOOK: Limits = limits(200_000_000, 1000);
const AT_ONCE: Limits = limits(20_000_000, 300);
const LONGEST_PASS: Duration = Duration::from_secs(5);

const SHOWN_TERMS: usize = 10;
const LONGEST_FORMULA: usize = 200;
const SHOWN_DIGITS: usize = 40;
/// A number with more bits is not worth putting into decimal.
const MOST_BITS: u64 = 1 << 18;

const fn limits(max_steps: u64, milliseconds: u64) -> Limits {
    Limits { max_memory: 512 << 20, max_steps, timeout: Some(Duration::from_millis(milliseconds)) }
}

#[derive(Clone, Default)]
pub struct Outcome {
    pub failures: Vec<Failure>,
    /// The span of each `count` or `runs`, and what it gave.
    values: Vec<(Span, String)>,
    pub is_final: bool,
}

impl Outcome {
    pub fn hints(&self, analysis: &Analysis, asked: Range) -> Value {
        let hint = |(command, value): &(Span, String)| {
            let position = analysis.range(*command).end;
            let hint = json!({ "position": position, "label": format!("= {value}"), "paddingLeft": true });
            (asked.start..=asked.end).contains(&position).then_some(hint)
        };
        self.values.iter().filter_map(hint).collect()
    }
}

/// Reports the outcome so far after each pass.
pub fn run(analysis: &Analysis, cancel: &Arc<AtomicBool>, report: impl Fn(Outcome)) {
    let errors = error_places(analysis);
    let is_sound = |instruction: &&Instruction| {
        let span = instruction.span();
        let next = errors.get(errors.partition_point(|error| error.start < span.start));
        next.is_none_or(|error| error.start > span.end) && subjects(instruction).into_iter().all(is_whole)
    };
    let mut pending: Vec<&Instruction> = analysis.checked.instructions.iter().filter(is_sound).collect();
    if cancel.load(Relaxed) || !structures_are_sound(analysis) {
        pending.clear();
    }
    let mut outcome = Outcome::default();
    for (limits, is_last) in [(GLANCE, false), (LOOK, true)] {
        let begun = Instant::now();
        pending.retain(|instruction| {
            let has_time = !cancel.load(Relaxed) && begun.elapsed() < LONGEST_PASS;
            let (value, ending) = match has_time {
                true => attempt(analysis, instruction, &Budget::new(limits, Engine::Auto, cancel.clone())),
                false => return true,
            };
            match ending {
                Err(error) if !error.is_limit() => outcome.failures.push((instruction.span(), error)),
                Err(_) if !is_last => return true,
                _ => outcome.values.extend(value.map(|value| (instruction.span(), value))),
            }
            false
        });
        outcome.values.sort();
        outcome.is_final = is_last || pending.is_empty();
        report(outcome.clone());
        if outcome.is_final {
            break;
        }
    }
}

/// A line such as "`G(0..9)`: 1, 1, 2, …", or why there is none.
pub fn first_terms(analysis: &Analysis, sequence: Arc<Definition>, cancel: &Arc<AtomicBool>) -> Option<String> {
    if cancel.load(Relaxed) || !is_whole(&sequence) || !structures_are_sound(analysis) {
        return None;
    }
    let budget = Budget::new(LOOK, Engine::Auto, cancel.clone());
    let explain = |error: &Diagnostic| match error.is_limit() {
        true => "The next terms take too long to find here.".to_string(),
        false => format!("Stopped: {}.", error.message),
    };
    let object = match context(analysis, &budget).object(&sequence) {
        Ok(object) => object,
        Err(error) => return Some(explain(&error)),
    };
    let first = match &object {
        Object::Recurrence(recurrence) => recurrence.first_index(),
        _ => 0,
    };
    let from = |first: i64| {
        let ranges = [first..=first + SHOWN_TERMS as i64 - 1];
        let request = Request { ranges: &ranges, triangle: None, modulus: None, budget: &budget };
        let mut terms = Preview::new(usize::MAX);
        let ending = count::count(&object, Measure::Count, &request, &mut terms);
        let line = format!("`{}({first}..{})`: {}, …", sequence.name, ranges[0].end(), terms.text);
        ((terms.seen > 0).then_some(line), ending.err())
    };
    // Many sequences start at 1, and are not defined at 0.
    let (line, error) = match from(first) {
        (None, at_first) => Some(from(first + 1)).filter(|(line, _)| line.is_some()).unwrap_or((None, at_first)),
        found => found,
    };
    let setting = Setting {
        counter: &count::called,
        by_length: None,
        budget: &Budget::new(AT_ONCE, Engine::Auto, cancel.clone()),
    };
    let is_exponential = matches!(&object, Object::Class(class) if class.is_labelled);
    let kind = if is_exponential { "Exponential generating function" } else { "Generating function" };
    // A hover is no place for why there is none.
    let function = formula::generating_function(&object, is_exponential, setting).ok().filter(|_| error.is_none()).map(
        |(function, _)| {
            let function =
                if let GeneratingFunction::Restated { simpler, .. } = function { *simpler } else { function };
            let [left, right] = match function {
                GeneratingFunction::Solved { .. } => shown(&function, Notation::Text).swap_remove(0),
                _ => equations(&function, Notation::Text).swap_remove(0),
            };
            (function, format!("{kind}: `{left} = {right}`"))
        },
    );
    let is_brief = |(function, text): &(_, String)| {
        let is_system = matches!(function, GeneratingFunction::System(_))
            || matches!(function, GeneratingFunction::Symbolic { equations, .. } if equations.len() > 1);
        !is_system && text.len() < LONGEST_FORMULA
    };
    let function = function.filter(is_brief).map(|(_, text)| text);
    Some(line.into_iter().chain(function).chain(error.as_ref().map(explain)).collect::<Vec<_>>().join("\n\n"))
}

/// The places of the document's own errors, in order.
fn error_places(analysis: &Analysis) -> Vec<Span> {
    let errors = analysis.checked.diagnostics.iter().filter(|found| found.is_error());
    errors.filter_map(Diagnostic::span).filter(|span| span.file == analysis.file).collect()
}

/// The checker goes on past a faulty structure or import by guessing. No number may rest on that.
fn structures_are_sound(analysis: &Analysis) -> bool {
    let errors = error_places(analysis);
    if errors.is_empty() {
        return true;
    }
    let openers = analysis.pieces().iter().filter(|piece| piece.starts_line && !piece.in_braces);
    let openers: Vec<_> = openers.collect();
    errors.iter().all(|error| {
        let before = &openers[..openers.partition_point(|opener| opener.span.start <= error.start)];
        !before.last().is_some_and(|opener| matches!(opener.token, Token::Structure | Token::Import))
    })
}

fn is_whole(definition: &Arc<Definition>) -> bool {
    definition.lineage().all(|step| !matches!(*step.body, Body::Broken))
}

fn subjects(instruction: &Instruction) -> Vec<&Arc<Definition>> {
    match instruction {
        Instruction::Define(definition, _) | Instruction::Guess { definition, .. } => vec![definition],
        Instruction::Command(command) => vec![&command.call.definition],
        Instruction::Calculate { value, expected, .. } => {
            let counts = expected.iter().chain([value]).flat_map(Calculation::counts);
            counts.map(|command| &command.call.definition).collect()
        }
        Instruction::ShowStructure { .. } => Vec::new(),
        Instruction::Prove { sides, .. } => sides.iter().map(|(definition, _)| definition).collect(),
        Instruction::Compare { sides, .. } | Instruction::ProveOnStacks { sides, .. } => {
            sides.iter().map(|call| &call.definition).collect()
        }
        Instruction::Assert { sides, .. } => (sides.iter())
            .filter_map(|side| match side {
                Side::Call(command) => Some(&command.call.definition),
                Side::List(..) => None,
            })
            .collect(),
    }
}

/// The numbers that a statement gave, if any, and how it ended.
fn attempt(analysis: &Analysis, instruction: &Instruction, budget: &Budget) -> (Option<String>, Result<()>) {
    let context = context(analysis, budget);
    match instruction {
        Instruction::Command(command) if matches!(command.verb, Verb::Count | Verb::Runs) && has_even_rows(command) => {
            let call = &command.call;
            let mut terms = Preview::new(row_length(call));
            let ending = context
                .subject(call)
                .and_then(|object| interpreter::send_numbers(command, &object, budget, &mut terms));
            let is_cut = ending.is_err() || terms.seen > SHOWN_TERMS;
            ((terms.seen > 0).then(|| terms.text + if is_cut { ", …" } else { "" }), ending)
        }
        Instruction::Command(_) | Instruction::Guess { .. } | Instruction::ShowStructure { .. } => (None, Ok(())),
        Instruction::Define(..)
        | Instruction::Assert { .. }
        | Instruction::Calculate { .. }
        | Instruction::Prove { .. }
        | Instruction::ProveOnStacks { .. }
        | Instruction::Compare { .. } => (None, interpreter::perform(instruction, &context)),
    }
}

fn has_even_rows(command: &Command) -> bool {
    command.call.triangle.is_none() && command.options.by.is_none()
}

/// How many numbers `count` prints on a line.
fn row_length(call: &Call) -> usize {
    let last = call.arguments.iter().rfind(|argument| argument.is_range);
    last.map_or(1, |range| saturated(range.high.abs_diff(range.low)).saturating_add(1))
}

fn context<'a>(analysis: &'a Analysis, budget: &'a Budget) -> Context<'a> {
    Context { sources: &analysis.sources, json: false, budget, host: &Silent, guesses: Default::default() }
}

struct Silent;

impl Host for Silent {
    fn answer(&self, _: Answer, _: Style) -> Result<()> {
        Ok(())
    }

    fn report(&self, _: &Diagnostic, _: &Sources) {}

    fn files(&self) -> &dyn Files {
        &Disk
    }

    fn create(&self, _: Destination, _: &Budget) -> Result<Option<Box<dyn NewFile>>> {
        Ok(None)
    }
}

/// The first few numbers, with `;` between rows.
struct Preview {
    text: String,
    seen: usize,
    row_length: usize,
}

impl Preview {
    fn new(row_length: usize) -> Preview {
        Preview { text: String::new(), seen: 0, row_length }
    }

    fn add(&mut self, bits: u64, text: impl FnOnce() -> String) {
        if self.seen < SHOWN_TERMS {
            self.text += match self.seen {
                0 => "",
                seen if seen.is_multiple_of(self.row_length) => "; ",
                _ => ", ",
            };
            self.text += &match bits {
                MOST_BITS.. => format!("(about {:.0} digits)", bits as f64 * std::f64::consts::LOG10_2),
                _ => Vec::from_iter(text().split('/').map(|part| shortened(part, SHOWN_DIGITS))).join("/"),
            };
        }
        self.seen += 1;
    }
}

impl Sink for Preview {
    fn value(&mut self, value: Count) -> Result<()> {
        self.add(value.bits(), || value.text());
        Ok(())
    }

    fn term(&mut self, term: Rational) -> Result<()> {
        self.add(term.bits(), || term.to_string());
        Ok(())
    }

    fn note(&mut self, _: Diagnostic) {}
}
