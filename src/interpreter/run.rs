//! `run` and `trace`: the literal run of a transducer.

use super::context::Job;
use crate::answer::{Answer, Each, TraceRow};
use crate::count::{self, Run};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ir::{HeadId, Index, Object, Rule, Step, System, Transducer};
use crate::notation;
use crate::render::picture::{self, Medium, Moment, Snapshot};
use num_bigint::BigUint;
use rustc_hash::FxHashMap;

/// A trace is passed on in blocks of this many moves.
const BLOCK: usize = 200;

/// What a picture of a run holds for each step while it is drawn.
const BYTES_PER_MOMENT: usize = 150;

/// The same, where the picture shows the stacks.
const BYTES_PER_SNAPSHOT: usize = 10_000;

/// The atoms of a memory that are handed to a picture, which has room for fewer.
pub const DRAWN_ATOMS: usize = 400;

const GOES_ON: &str = "the run goes on past the limit";

fn start<'a>(job: &'a Job) -> Result<(&'a Transducer, Run<'a>)> {
    let Object::Transducer(transducer) = &job.object else {
        return Err(Diagnostic::error(Code::WrongKind, format!("`{}` is not a transducer", job.object.name())));
    };
    count::check_hypotheses(&job.object, &job.point, job.context.budget)?;
    Ok((transducer, Run::new(transducer, &job.point, job.context.budget)?))
}

pub fn run<'a>(job: &'a Job) -> Result<Answer<'a>> {
    let (_, mut run) = start(job)?;
    // A run that fails has no word, so no letter is passed on until it has ended.
    let mut letters = Vec::new();
    while let (node, Some(rule)) = (run.node, run.step()?) {
        run.letters(node, rule, &mut letters)?;
    }
    Ok(Answer::Word(job.about(), letters))
}

pub fn trace<'a>(job: &'a Job) -> Result<Answer<'a>> {
    let (transducer, run) = start(job)?;
    Ok(match Medium::of(job.command.options.format) {
        Some(medium) if job.command.options.with_stacks => {
            Answer::Document(stacks(job, &transducer.system, run, medium)?)
        }
        Some(medium) => Answer::Document(picture(job, transducer, run, medium)?),
        None => {
            Answer::Trace(job.about(), Box::new(move |atoms, each| moves(job, &transducer.system, run, atoms, each)))
        }
    })
}

fn moves(job: &Job, system: &System, mut run: Run, atoms: usize, each: Each<Vec<TraceRow>>) -> Result<bool> {
    let mut rule_texts: FxHashMap<*const Rule, String> = FxHashMap::default();
    let mut block = Vec::new();
    for _ in 0..job.command.options.limit.unwrap_or(u64::MAX) {
        let configuration = notation::node(system, run.node.head, &run.memory(atoms));
        let step = job.context.budget.spend(configuration.len() as u64).and_then(|()| run.step());
        let rule = match &step {
            Ok(Some(rule)) => rule_texts.entry(*rule).or_insert_with(|| notation::rule(system, rule)).clone(),
            Ok(None) => "accept".to_string(),
            Err(_) => String::new(),
        };
        block.push(TraceRow { configuration, rule });
        if !matches!(step, Ok(Some(_))) {
            return each(block).and(step.map(|_| true));
        }
        if block.len() == BLOCK {
            each(std::mem::take(&mut block))?;
        }
    }
    each(block)?;
    job.context.note(&Diagnostic::remark(GOES_ON));
    Ok(false)
}

/// A configuration for a picture. Without a rule, it accepts.
pub fn snapshot(system: &System, step: &BigUint, state: HeadId, memory: Index, rule: Option<&Rule>) -> Snapshot {
    Snapshot {
        step: picture::numeral(step),
        state: system.heads[state.index()].title().to_string(),
        memory,
        rule: rule.map_or("accept".to_string(), |rule| notation::rule(system, rule)),
        accepts: rule.is_none(),
        writes: rule.is_some_and(|rule| rule.letters().next().is_some()),
    }
}

fn stacks(job: &Job, system: &System, mut run: Run, medium: Medium) -> Result<String> {
    let (mut snapshots, budget) = (Vec::<Snapshot>::new(), job.context.budget);
    while !snapshots.last().is_some_and(|last| last.accepts) {
        if Some(snapshots.len() as u64) == job.command.options.limit {
            job.context.note(&Diagnostic::remark(GOES_ON));
            break;
        }
        let (state, memory, rule) = (run.node.head, run.memory(DRAWN_ATOMS), run.step()?);
        snapshots.push(snapshot(system, &snapshots.len().into(), state, memory, rule));
        budget
            .reserve_items(snapshots.len(), BYTES_PER_SNAPSHOT)
            .map_err(|error| error.note("`limit` draws the start of a run"))?;
    }
    picture::stacks(&system.structure, &job.call_text(), &snapshots, medium, budget)
}

fn picture(job: &Job, transducer: &Transducer, mut run: Run, medium: Medium) -> Result<String> {
    let outermost = transducer.system.structure.height().checked_sub(1);
    let measure = |memory: Index| match memory {
        Index::Tuple(fields) => fields.first().copied().unwrap_or(0),
        Index::Stack(atoms) => atoms.len() as i64,
    };
    let growth = |step: &Step| match step {
        Step::Push(level, symbols) if Some(*level) == outermost => symbols.len() as i64 - 1,
        Step::Pop(level) if Some(*level) == outermost => -1,
        _ => 0,
    };
    let (mut moments, mut height) = (Vec::new(), measure(run.memory(usize::MAX)));
    loop {
        if Some(moments.len() as u64) == job.command.options.limit {
            job.context.note(&Diagnostic::remark(GOES_ON));
            break;
        }
        let (state, rule) = (run.node.head, run.step()?);
        moments.push(Moment { state, height, rule });
        job.context
            .budget
            .reserve(BYTES_PER_MOMENT * moments.len())
            .map_err(|error| error.note("`limit` draws the start of a run"))?;
        let Some(rule) = rule else { break };
        // Following the steps saves measuring a tall stack again and again.
        height = match outermost {
            Some(_) => height + rule.children().flat_map(|child| &child.operation.steps).map(growth).sum::<i64>(),
            None => measure(run.memory(0)),
        };
    }
    picture::run(&transducer.system, &job.call_text(), &moments, medium, job.context.budget)
}
