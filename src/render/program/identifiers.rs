//! Users' names as identifiers that Python or GP accepts, all different and hiding nothing that is needed.

use super::dialect::Dialect;
use crate::render::tex::math_symbol;
use rustc_hash::{FxHashMap, FxHashSet};
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

/// Python's keywords, and the built-in names that a program uses.
const PYTHON_NAMES: &str = "False None True and as assert async await break class continue def del elif else except \
    finally for from global if import in is lambda nonlocal not or pass raise return try while with yield \
    StopIteration ValueError abs all any callable float int isinstance len map max min range set";

/// GP's built-in functions, none of which can be redefined or be a variable.
const GP_NAMES: &str = include_str!("gp_names.txt");

pub fn is_gp_name(name: &str) -> bool {
    GP_NAMES.split_whitespace().any(|taken| taken == name)
}

pub struct Identifiers {
    dialect: Dialect,
    taken: FxHashSet<String>,
    main: String,
    values: FxHashMap<String, String>,
}

impl Identifiers {
    pub fn new(dialect: Dialect, main: &str) -> Identifiers {
        let taken = dialect.pick(PYTHON_NAMES, GP_NAMES).split_whitespace().map(String::from).collect();
        let mut identifiers = Identifiers { dialect, taken, main: String::new(), values: FxHashMap::default() };
        identifiers.main = identifiers.fresh(main);
        identifiers
    }

    pub fn main(&self) -> &str {
        &self.main
    }

    /// For a parameter, a field or a variable: the same identifier for the same name.
    pub fn value(&mut self, name: &str) -> String {
        if !self.values.contains_key(name) {
            let identifier = self.fresh(name);
            self.values.insert(name.to_string(), identifier);
        }
        self.values[name].clone()
    }

    /// For a non-terminal or a sequence. GP has no modules, so there it starts with the main function's name.
    pub fn function(&mut self, name: &str) -> String {
        self.fresh(&self.dialect.pick(name.to_string(), format!("{}__{name}", self.main)))
    }

    pub fn fresh(&mut self, name: &str) -> String {
        let mut identifier: String = match self.dialect {
            // Python takes two names with one NFKC form to be the same.
            Dialect::Python => name.nfkc().collect(),
            Dialect::Gp => name.nfkd().filter(|&character| !is_combining_mark(character)).map(ascii).collect(),
        };
        identifier = identifier.replace('\'', "_");
        if identifier.starts_with('_') || identifier.starts_with(&self.dialect.internal("")) || identifier == "idx" {
            identifier.insert(0, 'v');
        }
        while !self.taken.insert(identifier.clone()) {
            identifier.push('_');
        }
        identifier
    }
}

fn ascii(character: char) -> String {
    match math_symbol(character) {
        Some(name) => name.to_string(),
        None if character.is_ascii() => character.to_string(),
        None => format!("u{:04x}", character as u32),
    }
}
