//! `count`, `runs` and `plan`, and the printing of any table of numbers.

use super::reply::Reply;
use crate::check::program::{Argument, Command, Format, Verb};
use crate::count::{self, Count, DigitSink, Measure, Points, Reason, Request, Sink};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ir::Object;
use crate::objects::Subject;
use crate::{number, threads};
use num_bigint::BigUint;
use serde_json::{Value, json};
use std::ops::RangeInclusive;
use std::time::{Duration, Instant};

/// Numbers longer than this wait for one another, so that they are put into decimal on all cores.
const WORTH_BATCHING_BITS: u64 = 4000;
const BATCH_BITS: u64 = 1 << 23;
const LONGEST_WAIT: Duration = Duration::from_millis(20);

pub fn measure(verb: Verb) -> Measure {
    if verb == Verb::Runs { Measure::Runs } else { Measure::Count }
}

pub fn count(object: &Object, command: &Command, reply: &mut Reply) -> Result<()> {
    let (call, modulus) = (&command.call, command.options.modulus.as_ref());
    if let (Object::Grammar(grammar), true) = (object, call.arguments.iter().all(|argument| !argument.is_range)) {
        Subject { grammar, arguments: &call.point(), budget: reply.budget }.refuse_if_endless()?;
    }
    let request = Request { ranges: &call.ranges(), modulus, budget: reply.budget };
    let table =
        Table { name: &call.definition.name, parameters: &object.parameters(), arguments: &call.arguments, modulus };
    table.print(reply, |sink| count::count(object, measure(command.verb), &request, sink))
}

pub fn plan(object: &Object, command: &Command, reply: &mut Reply) -> Result<()> {
    let modulus = command.options.modulus.as_ref();
    let request = Request { ranges: &command.call.ranges(), modulus, budget: reply.budget };
    let placed = |reason: Reason| match reason.rule {
        Some(span) => format!("{} ({})", reason.text, reply.place(span)),
        None => reason.text,
    };
    let lines: Vec<String> = count::plan(object, &request)?.into_iter().map(placed).collect();
    match reply.format {
        Format::Json => reply.json(json!({ "object": command.call.definition.name, "plan": lines })),
        _ => lines.iter().try_for_each(|line| reply.line(line)),
    }
}

/// What a list of numbers is about.
pub struct Table<'a> {
    pub name: &'a str,
    pub parameters: &'a [String],
    pub arguments: &'a [Argument],
    pub modulus: Option<&'a BigUint>,
}

impl Table<'_> {
    /// Prints, in the reply's format, the number that `produce` sends for each point of the arguments.
    pub fn print(&self, reply: &mut Reply, produce: impl FnOnce(&mut dyn Sink) -> Result<()>) -> Result<()> {
        let ranges: Vec<RangeInclusive<i64>> =
            self.arguments.iter().map(|argument| argument.low..=argument.high).collect();
        let last_range = self.arguments.iter().rposition(|argument| argument.is_range);
        let axis = last_range.or((ranges.len() == 1).then_some(0));
        match reply.format {
            Format::Bfile
                if axis.is_none() || self.arguments.iter().filter(|argument| argument.is_range).count() > 1 =>
            {
                let error =
                    Diagnostic::error(Code::NotExportable, "a b-file lists one sequence, so it needs one range");
                return Err(error.help("`as csv` prints any table"));
            }
            Format::Csv => reply
                .line(&self.parameters.iter().map(String::as_str).chain(["count"]).collect::<Vec<_>>().join(","))?,
            _ => {}
        }
        let (points, (pending, terms)) = (Points::new(&ranges), Default::default());
        let mut printer = Printer {
            reply,
            ranges: &ranges,
            axis,
            points,
            pending,
            pending_bits: 0,
            drained: Instant::now(),
            terms,
            line_is_open: false,
        };
        let produced = produce(&mut printer);
        let drained = printer.drain();
        let Printer { terms, line_is_open, .. } = printer;
        if line_is_open {
            reply.write("\n")?;
        }
        produced.and(drained)?;
        match reply.format {
            Format::Text | Format::Bfile | Format::Csv => Ok(()),
            Format::Json => {
                let term = |(arguments, count)| json!({ "arguments": arguments, "count": count });
                let terms: Vec<Value> = terms.into_iter().map(term).collect();
                let modulus = self.modulus.map(BigUint::to_string);
                reply.json(
                    json!({ "object": self.name, "parameters": self.parameters, "modulus": modulus, "terms": terms }),
                )
            }
            _ => super::show::plot(self, &terms, reply),
        }
    }
}

struct Printer<'a, 'r> {
    reply: &'a mut Reply<'r>,
    ranges: &'a [RangeInclusive<i64>],
    /// The argument that varies along a line.
    axis: Option<usize>,
    points: Points<'a>,
    pending: Vec<Count>,
    pending_bits: u64,
    drained: Instant,
    /// For a format that needs all the numbers at once.
    terms: Vec<(Vec<i64>, String)>,
    line_is_open: bool,
}

impl Sink for Printer<'_, '_> {
    fn value(&mut self, value: Count) -> Result<()> {
        let bits = value.bits();
        self.reply.budget.spend(bits >> 8)?;
        if self.pending.is_empty() && bits < WORTH_BATCHING_BITS {
            return self.print(value.text());
        }
        self.pending.push(value);
        self.pending_bits += bits + WORTH_BATCHING_BITS;
        if self.pending_bits > BATCH_BITS || self.drained.elapsed() > LONGEST_WAIT { self.drain() } else { Ok(()) }
    }

    fn note(&mut self, note: Diagnostic) {
        self.reply.note(&note);
    }

    fn digit_sink(&mut self) -> Option<&mut dyn DigitSink> {
        Some(self)
    }
}

impl DigitSink for Printer<'_, '_> {
    fn digits(&mut self, digits: String) -> Result<()> {
        self.drain()?;
        self.print(digits)
    }
}

impl Printer<'_, '_> {
    fn drain(&mut self) -> Result<()> {
        self.pending_bits = 0;
        let budget = self.reply.budget;
        let texts = threads::map(std::mem::take(&mut self.pending), |value| match &value {
            Count::Finite(number) => number::decimal_within(number, budget),
            Count::Infinite => Ok(value.text()),
        });
        texts.into_iter().try_for_each(|digits| self.print(digits?))?;
        self.drained = Instant::now();
        Ok(())
    }

    fn print(&mut self, digits: String) -> Result<()> {
        let arguments = self.points.next().unwrap_or_default();
        let mut ends_line = true;
        match self.reply.format {
            Format::Text if self.line_is_open => self.reply.write(", ")?,
            Format::Text => {}
            Format::Bfile => self.reply.write(&format!("{} ", arguments[self.axis.unwrap_or(0)]))?,
            Format::Csv => arguments.iter().try_for_each(|argument| self.reply.write(&format!("{argument},")))?,
            _ => {
                // JSON holds each number three times over before it is written.
                self.reply.budget.reserve(3 * digits.len() + 1000 * self.terms.len())?;
                self.terms.push((arguments, digits));
                return Ok(());
            }
        }
        if let (Format::Text, Some(axis)) = (self.reply.format, self.axis) {
            ends_line = arguments[axis] == *self.ranges[axis].end();
        }
        self.reply.number(&digits)?;
        self.line_is_open = !ends_line;
        if ends_line { self.reply.write("\n") } else { Ok(()) }
    }
}
