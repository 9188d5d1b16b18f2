//! `bijection`: the tree of a letter, and the letter of a tree.

use super::context::Job;
use super::run::{DRAWN_ATOMS, snapshot};
use crate::answer::Answer;
use crate::answer::pair::{Extent, Pair, Sides};
use crate::answer::tree::Tree;
use crate::check::program::Pick;
use crate::convert::{self, blueprint::Form, steps::Steps};
use crate::count::{self, Measure, Request};
use crate::diagnostic::{Code, Diagnostic, Result, plural};
use crate::ir::{Conversion, Grammar, Kind, Object, Origin, Transducer};
use crate::notation;
use crate::number::integer::brief;
use crate::objects::Subject;
use crate::objects::bijection::{Bijection, Letter, MOST_NODES, Step, Theorem};
use crate::render::picture::{self, Match, Medium};
use num_bigint::BigUint;
use std::sync::Arc;

/// The pairs that are listed where no letter or tree is named.
const DEFAULT_LIMIT: u64 = 10;

/// A picture shows this many steps before the one that writes, and one after it.
const STEPS_BEFORE: u8 = 3;

/// A transducer and a grammar, one of which was made from the other.
struct Couple {
    transducer: Arc<Transducer>,
    grammar: Arc<Grammar>,
    theorem: Theorem,
}

/// Takes a letter with its tree, and that tree's word unless it is abridged.
type Visit<'v> = &'v mut dyn for<'a> FnMut(&mut Bijection<'a>, Letter<'a>, Tree, Option<String>) -> Result<()>;

pub fn bijection<'a>(job: &'a Job) -> Result<Answer<'a>> {
    let couple = couple(job)?;
    let (transducer, grammar) = (couple.transducer.system.name.clone(), couple.grammar.name.clone());
    let sides = Sides { transducer, grammar, arguments: count::call_text("", &job.point) };
    if let Some(medium) = Medium::of(job.command.options.format) {
        return drawn(job, &couple, &sides, medium).map(Answer::Document);
    }
    let limit = if job.command.options.pick.is_some() { 1 } else { DEFAULT_LIMIT };
    let pairs = Box::new(move |atoms, each: &mut dyn FnMut(Pair) -> Result<()>| {
        let system = &couple.transducer.system;
        list(job, &couple, limit, atoms, &mut |_, Letter { position, text, step, rank }, mut tree, word| {
            if !job.command.options.with_values {
                tree.nodes.iter_mut().for_each(|node| node.chosen.clear());
            }
            let configuration = notation::node(system, step.state, &step.memory);
            let rule = step.rule.map(|rule| notation::rule(system, rule)).unwrap_or_default();
            each(Pair { position, letter: text, step: step.number, configuration, rule, rank, tree, word })
        })
    });
    Ok(Answer::Pairs(job.about(), sides, pairs))
}

/// A call such as `T.q[3]` has another run and another grammar than `T`, so those are named after the whole call.
fn with_its_start(job: &Job) -> Object {
    let (call, mut object) = (&job.command.call, job.object.clone());
    if call.place.is_some() {
        *object.identity_mut().0 = job.context.sources.text(call.span).to_string();
    }
    object
}

/// A converted object goes with its source, and any other with its own conversion.
fn couple(job: &Job) -> Result<Couple> {
    let (object, budget) = (&with_its_start(job), job.context.budget);
    let converted = |kind| convert::convert(Conversion::To(kind), object, budget);
    let (source, result) = match (object, object.origin()) {
        (Object::Class(_), _) => {
            let error = Diagnostic::error(Code::WrongKind, "`bijection` takes a transducer or a grammar");
            let error = error.label(job.command.call.span, "this is a class");
            return Err(error.help(format!("`grammar({})` may give one with the same counts", job.about().object)));
        }
        (Object::Recurrence(_), _) => {
            let name = job.about().object;
            let error = Diagnostic::error(Code::WrongKind, format!("`{name}` has neither letters nor trees"));
            let error = error.label(job.command.call.span, "this is a recurrence");
            return Err(error.help("`bijection` takes a transducer or a grammar"));
        }
        (_, Some(Origin { conversion: Conversion::Stage(stage @ 2..), source })) => {
            let error = Diagnostic::error(Code::NotConvertible, format!("idx has no bijection for `t{stage}`"));
            let error = error.label(job.command.call.span, "this is a stage of the paper's route");
            return Err(error.help(format!("it has one for `grammar({})`", source.name())));
        }
        (_, Some(Origin { conversion: Conversion::To(_) | Conversion::Stage(1), source }))
            if source.system().is_some() =>
        {
            (source.clone(), object.clone())
        }
        (Object::Grammar(_), _) => (object.clone(), converted(Kind::Transducer)?),
        (Object::Transducer(_), _) => (object.clone(), converted(Kind::Grammar)?),
    };
    // Counting the transducer gives the error of a run that does not accept.
    let ranges: Vec<_> = job.point.iter().map(|&argument| argument..=argument).collect();
    let request = Request { ranges: &ranges, triangle: None, modulus: Some(&BigUint::from(1u8)), budget };
    let runner = if source.kind() == Kind::Transducer { &source } else { &result };
    count::count(runner, Measure::Count, &request, &mut Vec::new())?;

    let trees = if source.system().is_some_and(|system| system.is_weighted()) && source.kind() == Kind::Grammar {
        let plain = convert::convert(Conversion::Plain, &source, budget)?;
        let remark = format!("the transducer searches the trees of `{}`, which has no weights", plain.name());
        job.context.note(&Diagnostic::remark(remark));
        plain
    } else {
        source
    };
    match (trees, result) {
        (Object::Grammar(grammar), Object::Transducer(transducer)) => {
            Ok(Couple { transducer, grammar, theorem: Theorem::TransducerOf })
        }
        (Object::Transducer(transducer), Object::Grammar(grammar)) => {
            let theorem = Theorem::GrammarOf(Form::of(&grammar, &transducer));
            Ok(Couple { transducer, grammar, theorem })
        }
        _ => unreachable!("these conversions turn a grammar into a transducer, or a transducer into a grammar"),
    }
}

/// Visits the pairs that the options ask for, in the order of the side that they name.
fn list(job: &Job, couple: &Couple, default_limit: u64, atoms: usize, visit: Visit) -> Result<Extent> {
    let (options, budget) = (&job.command.options, job.context.budget);
    let steps = Steps::new(&couple.transducer)?;
    let trees = Subject { grammar: &couple.grammar, arguments: &job.point, budget };
    let mut bijection = Bijection::new(couple.theorem, &steps, &trees)?;
    let count = bijection.size.clone();
    let (noun, name, mut next) = match &options.pick {
        Some(Pick::Tree(rank)) => ("tree", &couple.grammar.name, rank.clone()),
        Some(Pick::Letter(position)) => ("letter", &couple.transducer.system.name, position.clone()),
        None => ("letter", &couple.transducer.system.name, BigUint::ZERO),
    };
    let call = count::call_text(name, &job.point);
    if count == BigUint::ZERO && options.pick.is_none() {
        job.context.note(&Diagnostic::remark(format!("`{call}` has no letter")));
    } else if next >= count {
        return Err(past_the_end(&call, noun, &next, &count));
    }
    let (limit, mut is_abridged) = (options.limit.unwrap_or(default_limit), false);
    let end = count.clone().min(&next + limit);
    while next < end {
        let letter = match options.pick {
            Some(Pick::Tree(_)) => bijection.letter_of(next.clone(), atoms)?,
            _ => bijection.letter_at(next.clone(), atoms)?,
        };
        let (tree, word) = bijection.tree(&letter.rank)?;
        is_abridged |= word.is_none();
        visit(&mut bijection, letter, tree, word)?;
        next += 1u8;
    }
    if is_abridged {
        let remark = format!(
            "in a tree of more than {MOST_NODES} nodes, `… #r` stands for the node's tree of rank r, which is shown earlier"
        );
        job.context.note(&Diagnostic::remark(remark));
    }
    let is_cut = next < count;
    if is_cut && options.pick.is_none() {
        let remark = Diagnostic::remark(format!("the listing is cut after {}", plural(limit, "letter")));
        job.context.note(&remark.help(format!("`letter {next}` shows the next, and `limit` shows more")));
    }
    Ok(Extent { count, is_cut })
}

fn past_the_end(call: &str, noun: &str, number: &BigUint, count: &BigUint) -> Diagnostic {
    let error = Diagnostic::error(Code::NoTree, format!("`{call}` has no {noun} {}", brief(&number.clone().into())));
    match *count == BigUint::ZERO {
        true => error.note("it has none at all"),
        false => error.note(format!("its {noun}s are numbered from 0 to {}", brief(&(count - 1u8).into()))),
    }
}

fn drawn(job: &Job, couple: &Couple, sides: &Sides, medium: Medium) -> Result<String> {
    let (system, mut matches) = (&couple.transducer.system, Vec::new());
    list(job, couple, 1, DRAWN_ATOMS, &mut |bijection, Letter { position, text, step, rank }, tree, _| {
        let shot = |step: Step| snapshot(system, &step.number, step.state, step.memory, step.rule);
        let mut run = Vec::new();
        for back in (1..=STEPS_BEFORE).rev().filter(|&back| step.number >= back.into()) {
            run.push(shot(bijection.step(&step.number - back, DRAWN_ATOMS)?));
        }
        let (writing, after) = (run.len(), bijection.step(&step.number + 1u8, DRAWN_ATOMS)?);
        run.extend([shot(step), shot(after)]);
        let [position, rank] = [position, rank].map(|number| picture::numeral(&number));
        let Sides { transducer, grammar, arguments } = sides;
        let letter = format!("letter {position} of {transducer}{arguments} is {}", notation::quoted(&text));
        matches.push(Match { titles: [letter, format!("tree {rank} of {grammar}{arguments}")], run, writing, tree });
        Ok(())
    })?;
    if matches.is_empty() {
        return Err(Diagnostic::error(Code::NoTree, "there is no letter to draw"));
    }
    picture::matches(&system.structure, &matches, medium, job.context.budget)
}
