//! IR from text, for unit tests.

use super::{Binding, Body, Mode, Scope, World};
use crate::files::NoFiles;
use crate::ir::Object;
use crate::source::Sources;

/// The object that `text` declares under `name`.
pub fn object(text: &str, name: &str) -> Object {
    let mut sources = Sources::default();
    let prelude = super::prelude(&mut sources);
    let file = sources.add("test", None, text.to_string());
    let world = World { sources: &mut sources, files: &NoFiles, prelude: &prelude };
    let checked = super::check(world, file, &Scope::default(), Mode::Library);
    assert!(!checked.has_errors(), "{:?} in\n{text}", checked.diagnostics);
    match checked.names.get(name).map(|entry| &entry.binding) {
        Some(Binding::Object(definition)) => match &*definition.body {
            Body::Declared(object) => object.clone(),
            _ => panic!("`{name}` is converted, not declared"),
        },
        _ => panic!("no object is called `{name}`"),
    }
}
