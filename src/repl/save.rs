//! `:save`: a program that declares what the REPL holds, in the user's own words.
//!
//! It imports only the library, so it stays true when a loaded file changes. A file declares each name once,
//! so a declaration that has been replaced, but that another was made from, is written under a new name.
//! A guess from a file is written with the terms that the file held.

use crate::check::Declaration;
use crate::interpreter::Interpreter;
use crate::source::{FileId, Span};
use crate::syntax::format::format;
use crate::syntax::lexer::{Lexeme, Token, lex};
use crate::syntax::words::{CLASS_ATOMS, EQUATION_FUNCTIONS, FUNCTIONS, normal_name};
use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

pub fn program(interpreter: &Interpreter) -> String {
    let Interpreter { sources, scope, .. } = interpreter;
    // Where two files of the library share a name, the later import wins.
    let mut imported: Vec<FileId> =
        scope.iter().filter(|(_, entry)| entry.built_in).map(|(_, entry)| entry.span.file).collect();
    imported.sort();
    let imported: IndexSet<&str> = imported.iter().rev().map(|&file| sources.file(file).name.as_str()).collect();
    let text = imported.iter().rev().map(|name| format!("import \"{name}\"\n")).collect();

    let (names, taken, last_numbers) = Default::default();
    let inner = inner_words(interpreter);
    let words = inner.iter().flat_map(|(_, words)| words).cloned().collect();
    let mut writer = Writer { interpreter, text, names, taken, last_numbers, words };
    early_declarations(interpreter, &inner).into_iter().for_each(|declaration| writer.include(declaration));
    scope.iter().filter(|(_, entry)| !entry.built_in).for_each(|(_, entry)| writer.include(&entry.declaration));
    let text = writer.text.trim_start().replace("\r\n", "\n").replace('\r', "\n");
    format(&text, FileId::default()).unwrap_or(text)
}

/// The declarations that mention a built-in word, such as `phi` or `Z`, which an object of the user now hides.
/// They are written first, while the word still has its built-in meaning.
fn early_declarations<'a>(
    interpreter: &Interpreter,
    inner: &[(&'a Declaration, FxHashSet<String>)],
) -> Vec<&'a Declaration> {
    let built_in = FUNCTIONS.into_iter().chain(EQUATION_FUNCTIONS).chain(CLASS_ATOMS);
    let hidden = Vec::from_iter(built_in.filter(|word| interpreter.scope.get(word).is_some()));
    // Writing one of these declarations hides a word, by its own name or by that of a base.
    let mut hiding = FxHashSet::default();
    let mut early = Vec::new();
    for &(declaration, ref words) in inner {
        let name = normal_name(interpreter.sources.text(declaration.name));
        if hidden.contains(&name.as_str()) || declaration.bases.iter().any(|(_, base)| hiding.contains(&base.name)) {
            hiding.insert(declaration.name);
        }
        if hidden.iter().any(|word| words.contains(*word)) {
            early.push(declaration);
        }
    }
    // The order of reading is not enough: an imported file does not see the names that were declared before it.
    early.sort_by_key(|declaration| (hiding.contains(&declaration.name), declaration.name));
    early
}

/// Each declaration that may be written, after its bases. With it come the names in its text, other than its own name
/// and those of its bases.
fn inner_words(interpreter: &Interpreter) -> Vec<(&Declaration, FxHashSet<String>)> {
    let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
    for (_, entry) in interpreter.scope.iter().filter(|(_, entry)| !entry.built_in) {
        for link in entry.declaration.foundations(|link| !seen.insert(link.name)) {
            let text = interpreter.sources.text(link.statement);
            let is_inner = |word: &Lexeme| {
                let start = link.statement.start + word.span.start;
                let is_base = link.bases.binary_search_by_key(&start, |(place, _)| place.start).is_ok();
                word.token == Token::Name && start != link.name.start && !is_base
            };
            let names = lex(text, FileId::default(), &mut Vec::new()).into_iter().filter(is_inner);
            found.push((link, names.map(|name| normal_name(&text[name.span.range()])).collect()));
        }
    }
    found
}

struct Writer<'a> {
    interpreter: &'a Interpreter,
    text: String,
    /// What the program calls each declaration that it has so far, by the place of its name.
    names: FxHashMap<Span, String>,
    taken: FxHashSet<String>,
    /// For each stem of a new name, the last number that was put after it.
    last_numbers: FxHashMap<String, usize>,
    /// The names inside declarations. A new name is none of them, since an equation or a sequence would hide it.
    words: FxHashSet<String>,
}

impl Writer<'_> {
    /// Adds a declaration, after those that it needs.
    fn include(&mut self, declaration: &Declaration) {
        let mut given = Vec::new();
        let missing = declaration.foundations(|link| {
            let is_new = !self.names.contains_key(&link.name);
            let is_given = is_new && self.standing(link) == Standing::BuiltIn;
            given.extend(is_given.then(|| (link.name, self.name(link))));
            is_given || !is_new
        });
        self.names.extend(given);
        missing.into_iter().for_each(|link| self.write(link));
    }

    fn write(&mut self, declaration: &Declaration) {
        let (old_name, is_replaced) = (self.name(declaration), self.standing(declaration) == Standing::Replaced);
        let name = if is_replaced { self.fresh_name(&old_name) } else { old_name.clone() };
        self.names.insert(declaration.name, name.clone());
        if !self.taken.insert(name.clone()) {
            return;
        }
        let whole = declaration.statement;
        let mut statement = self.interpreter.sources.text(whole).to_string();
        if let Some(guess) = &declaration.guess
            && let Some(terms) = guess.read.get()
        {
            let list: Vec<String> = terms.values.iter().map(ToString::to_string).collect();
            statement.truncate((guess.span.start - whole.start) as usize);
            statement = format!("{} {} from {}", statement.trim_end(), list.join(", "), terms.first);
        }
        let bases = declaration.bases.iter().rev().map(|(place, base)| (*place, &self.names[&base.name]));
        // The name comes first in a statement, so it is replaced last.
        for (place, name) in bases.chain([(declaration.name, &name)]) {
            statement.replace_range((place.start - whole.start) as usize..(place.end - whole.start) as usize, name);
        }
        let comment =
            if is_replaced { format!("# An earlier {old_name}, which is still in use.\n") } else { String::new() };
        self.text += &format!("\n{comment}{statement}\n");
    }

    fn name(&self, declaration: &Declaration) -> String {
        normal_name(self.interpreter.sources.text(declaration.name))
    }

    fn fresh_name(&mut self, name: &str) -> String {
        let stem = name.trim_end_matches('\'');
        let number = self.last_numbers.entry(stem.to_string()).or_default();
        loop {
            *number += 1;
            let fresh = format!("{stem}_{number}");
            if self.interpreter.scope.get(&fresh).is_none() && !self.words.contains(&fresh) {
                return fresh;
            }
        }
    }

    /// A declaration that was read again, word for word, has not been replaced.
    fn standing(&self, declaration: &Declaration) -> Standing {
        let Interpreter { sources, scope, prelude, .. } = self.interpreter;
        let name = self.name(declaration);
        let Some(entry) = scope.get(&name).or(prelude.get(&name)) else { return Standing::Replaced };
        let texts = |top: &Declaration| -> Vec<&str> {
            top.foundations(|_| false).into_iter().map(|link| sources.text(link.statement)).collect()
        };
        let is_same = entry.span == declaration.name || texts(&entry.declaration) == texts(declaration);
        match (is_same, entry.built_in) {
            (false, _) => Standing::Replaced,
            (true, true) => Standing::BuiltIn,
            (true, false) => Standing::Current,
        }
    }
}

#[derive(PartialEq, Eq)]
enum Standing {
    /// The prelude or an import gives it.
    BuiltIn,
    Current,
    Replaced,
}
