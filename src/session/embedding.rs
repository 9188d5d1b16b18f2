//! What the Python package needs beyond the public [`Session`]. The two are built together, so this is free to change.

use super::host::Caller;
use super::{Error, Output, Session, Tree};
use crate::budget::{Budget, Limits};
use crate::check::{Binding, Definition, Entry, Mode, Scope};
use crate::diagnostic::explanation;
use crate::ir::Conversion;
use crate::render::picture::{self, Medium};
use crate::syntax::decode::decode;
use crate::threads::stack::on_large_stack;
use std::cell::RefCell;
use std::sync::Arc;

pub use super::host::Form;
pub use super::notebook::MOST_NODES_DRAWN;
pub use super::watch::Watch;
pub use crate::budget::{Metered, memory_ceiling};
pub use crate::notation::quoted;
pub use crate::number::{decimal, parse};
pub use crate::syntax::verb::COMMANDS;
pub use crate::threads::stack::spawn_with_large_stack;

pub struct Request<'a> {
    pub program: &'a str,
    pub form: Form,
    /// If there are any, the program sees these and none of the session's names, and the session keeps none of its.
    pub operands: Option<&'a [Object]>,
    pub watch: &'a Watch,
}

/// A grammar, a transducer, a recurrence or a class. It stays what it is when its name is declared again.
/// It points into the texts of the session that made it, so it is of use only there.
#[derive(Clone)]
pub struct Object {
    entry: Entry,
    definition: Arc<Definition>,
}

impl Object {
    fn of(entry: &Entry) -> Option<Object> {
        let Binding::Object(definition) = &entry.binding else { return None };
        Some(Object { entry: entry.clone(), definition: definition.clone() })
    }

    pub fn name(&self) -> &str {
        &self.definition.name
    }

    pub fn kind(&self) -> &'static str {
        self.definition.kind.word()
    }

    pub fn parameters(&self) -> &[String] {
        &self.definition.parameters
    }

    /// Whether it is a guess, or rests on one.
    pub fn is_guessed(&self) -> bool {
        self.definition.guesses().next().is_some()
    }

    /// Two operands need two names, as `prove` takes objects of one name to be equal.
    pub fn renamed(&self, name: String) -> Object {
        let definition = Arc::new(Definition { name, ..(*self.definition).clone() });
        Object { entry: Entry { binding: Binding::Object(definition.clone()), ..self.entry.clone() }, definition }
    }
}

pub fn conversions() -> Vec<&'static str> {
    Conversion::ALL.iter().map(|(word, _)| *word).collect()
}

pub fn set_limits(session: &mut Session, limits: Limits) {
    session.interpreter.settings.limits = limits;
}

/// In the order of their declarations.
pub fn objects(session: &Session) -> Vec<Object> {
    session.interpreter.scope.iter().filter_map(|(_, entry)| Object::of(entry)).collect()
}

pub fn object(session: &Session, name: &str) -> Option<Object> {
    session.interpreter.scope.get(name).and_then(Object::of)
}

/// Gives the session one of its own objects under that object's name.
pub fn declare(session: &mut Session, object: &Object) {
    session.interpreter.scope.insert(object.name(), object.entry.clone());
}

/// Runs a program, and gives the last object that it declares.
pub fn perform(
    session: &mut Session,
    Request { program, form, operands, watch }: Request,
    receive: &mut (dyn FnMut(Output) + Send),
) -> Result<Option<Object>, Error> {
    let Session { interpreter, writes_files, ledger, .. } = session;
    interpreter.cancel.clone_from(&watch.cancel);
    let text = decode(program.as_bytes(), "input").map_err(|error| Error::new(&error, &interpreter.sources))?;
    let file = interpreter.sources.add("input", None, text);
    let seen = operands.map(|operands| {
        let mut scope = Scope::default();
        operands.iter().for_each(|operand| scope.insert(operand.name(), operand.entry.clone()));
        scope
    });
    on_large_stack(|| {
        let receive = RefCell::new(receive as _);
        let caller = Caller { form, writes_files: *writes_files, ledger, receive, watch, errors: RefCell::default() };
        let (names, outcome) = interpreter.execute_among(seen.as_ref(), file, Mode::Script, &caller);
        let last = names.iter().filter_map(|(_, entry)| Object::of(entry)).last();
        if names.iter().next().is_none() {
            // Or a loop of small questions would fill the memory.
            interpreter.sources.forget(file);
        } else if seen.is_none() {
            interpreter.scope.extend(names);
        }
        outcome.map(|()| last).map_err(|first| Error::with_message(&first, caller.errors.take()))
    })
}

/// As `trees` prints it.
pub fn tree_text(tree: &Tree) -> String {
    tree.drawing().text()
}

pub fn tree_svg(tree: &Tree) -> String {
    picture::trees(&[tree.drawing()], Medium::Svg, &Budget::unlimited()).expect("only a limit stops a drawing")
}

/// What `idx explain` says of a code.
pub fn explain(code: &str) -> Option<String> {
    explanation::code(code).map(explanation::explain)
}
