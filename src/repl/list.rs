//! `:list`: the names that are declared, and the library.

use crate::check::library::LIBRARY;
use crate::check::{Binding, Body, Definition, Entry, Scope};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::interpreter::Interpreter;
use indexmap::IndexMap;
use std::sync::Arc;

/// A line for each of the user's names, and one for each file of the library that is imported.
pub fn names(interpreter: &Interpreter) -> String {
    let (mut text, mut imported) = (String::new(), IndexMap::<&str, Vec<&str>>::new());
    for (name, entry) in interpreter.scope.iter() {
        match entry.built_in {
            true => imported.entry(&interpreter.sources.file(entry.span.file).name).or_default().push(name),
            false => text += &format!("{}\n", signature(name, entry, &interpreter.scope)),
        }
    }
    text.extend(imported.iter().map(|(file, names)| format!("{file}: {}\n", names.join(", "))));
    if text.is_empty() { "nothing is declared; `:list std` lists the library\n".into() } else { text }
}

fn signature(name: &str, entry: &Entry, scope: &Scope) -> String {
    let Binding::Object(definition) = &entry.binding else { return format!("structure {name}") };
    let mut text = format!("{} {name}", definition.kind.word());
    if !definition.parameters.is_empty() {
        text += &format!("({})", definition.parameters.join(", "));
    }
    if let Body::Converted { conversion, source, selectors, .. } = &*definition.body {
        text += &format!(" = {}", crate::notation::conversion(*conversion, &source.name, selectors));
    } else if let Body::Substituted { substitution, .. } = &*definition.body {
        text += &format!(" = {}", substitution.name);
    }
    if definition.guesses().next().is_some() {
        text += "  # guessed";
    }
    let is_replaced = |source: &&Definition| match scope.get(&source.name).map(|entry| &entry.binding) {
        Some(Binding::Object(current)) => !Arc::ptr_eq(&current.body, &source.body),
        other => other.is_some(),
    };
    if let Some(earlier) = definition.lineage().skip(1).find(is_replaced) {
        text += &format!("  # of an earlier {}", earlier.name);
    }
    text
}

/// For `std`, a line on each file of the library; for `std/NAME`, that file.
pub fn library(wanted: &str) -> Result<String> {
    if wanted.trim_end_matches('/') == "std" {
        let width = LIBRARY.iter().map(|(name, _)| name.len()).max().unwrap_or(0);
        let about = |text: &'static str| text.lines().next().unwrap_or_default().trim_start_matches(['#', ' ']);
        return Ok(LIBRARY.iter().map(|(name, text)| format!("std/{name:width$}  {}\n", about(text))).collect());
    }
    let file = LIBRARY.iter().find(|(name, _)| wanted.strip_prefix("std/") == Some(name));
    file.map(|(_, text)| text.to_string()).ok_or_else(|| {
        Diagnostic::error(Code::Import, format!("`{wanted}` is not a file of the library"))
            .help("`:list std` lists the library, and `show NAME` prints a declaration")
    })
}
