//! Statements in, answers and diagnostics out. It knows no terminal and no disk: a [`Host`] stands for both.

mod advice;
mod assert;
mod bijection;
mod calculate;
mod compare;
mod context;
mod definitions;
mod deliver;
mod formulas;
mod guess;
mod guesses;
mod host;
mod hypotheses;
mod inputs;
mod letters;
mod library;
mod marked_series;
mod members;
mod moments;
mod numbers;
mod objects;
mod pointing;
mod prove;
mod run;
mod show;
mod statistics;

pub use context::Context;
pub use host::Host;
#[cfg(feature = "cli")]
pub use numbers::send as send_numbers;

use crate::answer::Answer;
use crate::budget::{Budget, Engine, Limits};
use crate::check::program::Instruction;
use crate::check::{self, Mode, Scope, World};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ir::Object;
use crate::source::{FileId, Sources};
use crate::syntax::verb::Verb;
use context::Job;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

#[derive(Clone, Copy, Debug, Default)]
pub struct Settings {
    pub limits: Limits,
    pub engine: Engine,
    /// Each command prints one JSON object.
    pub json: bool,
}

/// The names declared so far, and the texts that they came from.
pub struct Interpreter {
    pub sources: Sources,
    pub prelude: Scope,
    pub scope: Scope,
    pub settings: Settings,
    /// Setting this stops the running command. Whoever sets it clears it.
    pub cancel: Arc<AtomicBool>,
}

impl Interpreter {
    pub fn new(settings: Settings) -> Interpreter {
        let mut sources = Sources::default();
        let prelude = check::prelude(&mut sources);
        Interpreter { sources, prelude, scope: Scope::default(), settings, cancel: Arc::default() }
    }

    /// Checks a text, then runs its commands until one fails. Every diagnostic goes to the host,
    /// and the first error is also given back. A text that fails declares nothing, unless the user
    /// stopped it.
    pub fn execute(&mut self, file: FileId, mode: Mode, host: &dyn Host) -> Result<()> {
        let (names, outcome) = self.execute_among(None, file, mode, host);
        self.scope.extend(names);
        outcome
    }

    /// The same, but what the text declares is given back and not kept. It sees `names` in place of the scope.
    pub fn execute_among(
        &mut self,
        names: Option<&Scope>,
        file: FileId,
        mode: Mode,
        host: &dyn Host,
    ) -> (Scope, Result<()>) {
        let world = World { sources: &mut self.sources, files: host.files(), prelude: &self.prelude };
        let checked = check::check(world, file, names.unwrap_or(&self.scope), mode);
        checked.diagnostics.iter().for_each(|diagnostic| host.report(diagnostic, &self.sources));
        inputs::announce(&checked, file, &self.sources, host);
        if let Some(first) = checked.diagnostics.into_iter().find(Diagnostic::is_error) {
            return (Scope::default(), Err(first));
        }
        let outcome = checked.instructions.iter().try_for_each(|instruction| {
            let budget = &Budget::new(self.settings.limits, self.settings.engine, self.cancel.clone());
            // A short command would end before it looked.
            if self.cancel.load(Relaxed) {
                budget.poll()?;
            }
            perform(
                instruction,
                &Context {
                    sources: &self.sources,
                    json: self.settings.json,
                    budget,
                    host,
                    guesses: Default::default(),
                },
            )
        });
        if let Err(error) = &outcome {
            host.report(error, &self.sources);
        }
        let is_kept = outcome.as_ref().err().is_none_or(|error| error.code == Some(Code::Interrupted));
        let names = if is_kept { checked.names } else { Scope::default() };
        inputs::settle(&names, &self.sources, host);
        (names, outcome)
    }
}

/// Runs one checked statement. Its error is given back, not reported.
pub fn perform(instruction: &Instruction, context: &Context) -> Result<()> {
    context.host.begin(context.budget);
    let outcome = match instruction {
        Instruction::Define(definition, _) => context.object(definition).map(drop),
        Instruction::Guess { definition, options, .. } => guess::command(context, definition, options),
        Instruction::Assert { sides, modulus, .. } => assert::assert(context, sides, modulus.as_ref()),
        Instruction::Calculate { verb, value, expected, options, .. } => {
            calculate::calculate(context, *verb, value, expected.as_ref(), options)
        }
        Instruction::Prove { sides, options, .. } => prove::prove(context, sides, options),
        Instruction::ProveOnStacks { sides, options, .. } => prove::on_all_stacks(context, sides, options),
        Instruction::Compare { sides, options, .. } => compare::compare(context, sides, options),
        Instruction::ShowStructure { name, shape, options, .. } => {
            context.deliver(Verb::Show, options, || Ok(Answer::Structure { name, structure: &shape.structure }))
        }
        Instruction::Command(command) => context.subject(&command.call).and_then(|object| {
            let job = Job { context, command, object, point: command.call.point() };
            context.deliver(command.verb, &command.options, || answer(&job))
        }),
    };
    context.remarks(context.guesses.take_notes());
    outcome.and(context.host.end()).map_err(|error| error.or_label(instruction.span(), "in this statement"))
}

fn answer<'a>(job: &'a Job) -> Result<Answer<'a>> {
    match job.command.verb {
        Verb::Asymptotics if let Some(by) = &job.command.options.by => moments::limit(job, by),
        _ if let Some(by) = &job.command.options.by
            && job.command.options.with_moments =>
        {
            moments::moments(job, by)
        }
        Verb::Gf | Verb::Egf if let Some(by) = &job.command.options.by => marked_series::generating_function(job, by),
        _ if let Some(by) = &job.command.options.by => statistics::split(job, by),
        Verb::Words | Verb::Trees | Verb::Sample | Verb::Parse | Verb::Empty | Verb::Member
            if let Object::Class(class) = &job.object =>
        {
            members::answer(job, class)
        }
        Verb::Count | Verb::Runs => numbers::count(job),
        Verb::Plan => numbers::plan(job),
        Verb::Show => show::show(job),
        Verb::Run => run::run(job),
        Verb::Trace => run::trace(job),
        Verb::Words | Verb::Trees => objects::list(job),
        Verb::Sample => objects::sample(job),
        Verb::Parse => objects::parse(job),
        Verb::Ambiguous => objects::ambiguous(job),
        Verb::Lengths => objects::lengths(job),
        Verb::Empty => objects::empty(job),
        Verb::Member => objects::member(job),
        Verb::Gf | Verb::Egf => formulas::generating_function(job),
        Verb::Formula => formulas::closed_form(job),
        Verb::Asymptotics => formulas::asymptotics(job),
        Verb::Computing => hypotheses::computing(job),
        Verb::Finite => hypotheses::finite(job),
        Verb::Bijection => bijection::bijection(job),
        Verb::Assert | Verb::Prove | Verb::Compare | Verb::Guess => {
            unreachable!("a command with sides is a statement of its own")
        }
    }
}
