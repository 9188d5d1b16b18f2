//! Statements in, results and diagnostics out. It knows no terminal: a [`Console`] stands for one.

mod assert;
mod draft;
mod numbers;
mod objects;
mod prove;
mod reply;
mod run;
mod show;

pub use draft::replace_file;
pub use numbers::measure;
pub use reply::{shortened, unwritable};

use crate::budget::Engine;
use crate::budget::{Budget, Limits};
use crate::check::program::{Action, Call, Verb};
use crate::check::{self, Body, Definition, Disk, Mode, Scope, World};
use crate::convert;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ir::Object;
use crate::source::{FileId, Sources};
use reply::Reply;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

/// Where results and diagnostics go.
pub trait Console {
    fn print(&mut self, text: &str) -> std::io::Result<()>;
    fn report(&mut self, diagnostic: &Diagnostic, sources: &Sources);

    /// Whether a person is reading at a prompt, for whom a huge number is shortened.
    fn is_prompt(&self) -> bool {
        false
    }

    /// If not, what a command sends `to` a file is printed instead.
    fn writes_files(&self) -> bool {
        true
    }

    /// A command begins, under this budget.
    fn begin(&mut self, _budget: &Budget) {}

    /// The command is over, and what it printed must be passed on.
    fn end(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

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

    /// Checks a text, then runs its commands until one fails. Every diagnostic goes to the console,
    /// and the first error is also given back. A text that fails declares nothing, unless the user
    /// stopped it.
    pub fn execute(&mut self, file: FileId, mode: Mode, console: &mut dyn Console) -> Result<()> {
        let world = World { sources: &mut self.sources, files: &Disk, prelude: &self.prelude };
        let checked = check::check(world, file, &self.scope, mode);
        checked.diagnostics.iter().for_each(|diagnostic| console.report(diagnostic, &self.sources));
        if let Some(first) = checked.diagnostics.into_iter().find(Diagnostic::is_error) {
            return Err(first);
        }
        let outcome = checked.actions.iter().try_for_each(|action| {
            let budget = Budget::new(self.settings.limits, self.settings.engine, self.cancel.clone());
            Context { sources: &self.sources, settings: self.settings, budget: &budget, console }.perform(action)
        });
        if let Err(error) = &outcome {
            console.report(error, &self.sources);
        }
        if outcome.as_ref().err().is_none_or(|error| error.code == Some(Code::Interrupted)) {
            self.scope.extend(checked.names);
        }
        outcome
    }
}

/// All that one command needs.
pub struct Context<'a> {
    pub sources: &'a Sources,
    pub settings: Settings,
    pub budget: &'a Budget,
    pub console: &'a mut dyn Console,
}

impl Context<'_> {
    /// Runs one checked statement. Its error is given back, not reported.
    pub fn perform(&mut self, action: &Action) -> Result<()> {
        self.console.begin(self.budget);
        let outcome = self.dispatch(action);
        let flushed = self.console.end().map_err(|cause| reply::unwritable(&cause));
        outcome.and(flushed).map_err(|error| error.or_label(action.span(), "in this statement"))
    }

    fn dispatch(&mut self, action: &Action) -> Result<()> {
        match action {
            Action::Define(definition, _) => self.object(definition).map(drop),
            Action::Assert { sides, modulus, .. } => assert::assert(self, sides, modulus.as_ref()),
            Action::Prove { sides, options, .. } => prove::prove(self, sides, options),
            Action::ShowStructure { name, shape, options, .. } => show::structure(self, name, shape, options),
            Action::Command(command) => {
                let object = self.subject(&command.call)?;
                let mut reply = Reply::open(self, command.verb.word(), &command.options)?;
                match command.verb {
                    Verb::Count | Verb::Runs => numbers::count(&object, command, &mut reply),
                    Verb::Plan => numbers::plan(&object, command, &mut reply),
                    Verb::Show => show::show(&object, command, &mut reply),
                    Verb::Run => run::run(&object, command, &mut reply),
                    Verb::Trace => run::trace(&object, command, &mut reply),
                    _ => objects::answer(&object, command, &mut reply),
                }?;
                reply.finish()
            }
        }
    }

    /// The object that a call counts: for `G.N[index]`, one that starts there.
    pub fn subject(&mut self, call: &Call) -> Result<Object> {
        let object = self.object(&call.definition)?;
        call.place.as_ref().map_or(Ok(object.clone()), |place| check::start_at(&object, place))
    }

    /// What a definition stands for. A conversion is made once, and kept.
    pub fn object(&mut self, definition: &Definition) -> Result<Object> {
        match &*definition.body {
            Body::Declared(object) => Ok(object.clone()),
            Body::Broken => Err(Diagnostic::error(Code::UnknownName, format!("`{}` has errors", definition.name))),
            Body::Converted { conversion, source, result } => {
                if let Some(object) = result.get() {
                    return Ok(object.clone());
                }
                let object = convert::convert(*conversion, &self.object(source)?, self.budget)?;
                for warning in convert::warnings(&object, self.budget) {
                    self.console.report(&warning, self.sources);
                }
                Ok(result.get_or_init(|| object).clone())
            }
        }
    }
}
