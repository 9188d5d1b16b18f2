//! `top`, `empty`, `push` and `pop`: which stack each means, and which symbols it may name.

use super::formula::{Formulas, each, takes_no_arguments};
use super::report::{self, Role};
use crate::diagnostic::{Code, Diagnostic, listing, plural};
use crate::ir::{Guard, Level, Step, Symbol};
use crate::source::Span;
use crate::syntax::ast::Expr;
use crate::syntax::words::stack_word;

/// A stack word as the user wrote it.
#[derive(Clone, Copy)]
struct Word<'a> {
    stem: &'a str,
    span: Span,
}

impl Formulas<'_> {
    /// The forms of a word that this structure has: `pop`, or `pop1` and `pop2`.
    pub fn stack_words(&self, stem: &str) -> Vec<String> {
        (0..self.shape.structure.height()).rev().map(|level| self.spell(stem, level)).collect()
    }

    fn spell(&self, stem: &str, level: Level) -> String {
        match self.shape.structure.height() {
            1 => stem.to_string(),
            _ => format!("{stem}{}", self.shape.structure.order(level)),
        }
    }

    /// The level of a symbol that only one stack has.
    fn only_level_of(&self, symbol: &str) -> Option<Level> {
        let mut levels = (0..self.shape.symbols.len()).filter(|&level| self.shape.symbols[level].contains_key(symbol));
        levels.next().filter(|_| levels.next().is_none())
    }

    pub fn test_for_symbol(&self, symbol: &str) -> Option<String> {
        self.only_level_of(symbol).map(|level| format!("{}({symbol})", self.spell("top", level)))
    }

    /// The error for a stack word or a symbol where a number belongs, if the name is one.
    pub fn stack_word_as_value(&self, name: &str, span: Span) -> Option<Diagnostic> {
        let wrong = |found, help: &str| report::wrong_kind(span, "a number", found).help(help);
        match stack_word(name).filter(|_| self.shape.structure.height() > 0) {
            Some(("top" | "empty", _)) => {
                Some(wrong("a stack test", "a test is a condition by itself, as in `if top(A)`"))
            }
            Some(_) => Some(wrong("an operation", "`then` joins operations")),
            None => self
                .test_for_symbol(name)
                .map(|test| wrong("a stack symbol", &format!("`{test}` tests for it, and a push puts it on top"))),
        }
    }

    pub fn stack_test(&mut self, name: &str, span: Span, arguments: Option<&[Expr]>, whole: Span) -> Option<Guard> {
        let (word, level) = self.level(name, span, arguments.unwrap_or_default())?;
        match (word.stem, arguments) {
            ("empty", None) => Some(Guard::Empty(level)),
            ("empty", Some(_)) => self.report.refuse(takes_no_arguments(name, whole)),
            (_, Some([symbol])) => Some(Guard::Top(level, self.symbol_after(Some(word), symbol, level)?)),
            _ => {
                let example = self.shape.symbols[level].keys().next().map_or("A", String::as_str);
                let error = Diagnostic::error(Code::WrongArgumentCount, format!("`{name}` tests for one symbol"));
                self.report.refuse(error.label(whole, format!("as in `{name}({example})`")))
            }
        }
    }

    pub fn stack_step(&mut self, name: &str, span: Span, arguments: Option<&[Expr]>, whole: Span) -> Option<Step> {
        let (word, level) = self.level(name, span, arguments.unwrap_or_default())?;
        match (word.stem, arguments) {
            ("pop", None) => Some(Step::Pop(level)),
            ("pop", Some(_)) => self.report.refuse(takes_no_arguments(name, whole)),
            (_, Some(symbols @ [_, ..])) => {
                let symbols = each(symbols, |symbol| match symbol.name() {
                    Some("_") => Some(None),
                    _ => self.symbol_after(Some(word), symbol, level).map(Some),
                });
                Some(Step::Push(level, symbols?))
            }
            _ => {
                let error = Diagnostic::error(Code::WrongArgumentCount, format!("`{name}` needs at least one symbol"))
                    .label(whole, "it replaces the top atom by the symbols listed")
                    .help(format!("`{}` removes the top atom", self.spell("pop", level)));
                self.report.refuse(error)
            }
        }
    }

    fn level<'w>(&mut self, name: &'w str, span: Span, symbols: &[Expr]) -> Option<(Word<'w>, Level)> {
        let (stem, digits) = stack_word(name)?;
        let height = self.shape.structure.height();
        let order = if digits.is_empty() && height == 1 { Some(1) } else { digits.parse().ok() };
        if let Some(order) = order.filter(|order| (1..=height).contains(order)) {
            return Some((Word { stem, span }, height - order));
        }
        let message = match height {
            0 => format!("`{name}` needs a stack, and this structure has none"),
            _ if digits.is_empty() => {
                format!("`{name}` must say which of the {height} stacks it means")
            }
            _ => format!("there is no order {digits}: this structure has {}", plural(height, "stack")),
        };
        let error = Diagnostic::error(Code::WrongOrder, message);
        if height == 0 {
            return self
                .report
                .refuse(error.label(span, "no stack").help("declare one, as in `over stack {A, B} of Nat`"));
        }
        let error = error.label(span, "order 1 is the outermost stack");
        let meant = symbols.iter().find_map(|symbol| self.only_level_of(symbol.name()?)).or((height == 1).then_some(0));
        self.report.refuse(match meant {
            Some(level) => error.fix(span, self.spell(stem, level)),
            None => {
                error.help(format!("write {}", listing(self.stack_words(stem), "or"))).fix(span, self.spell(stem, 0))
            }
        })
    }

    pub fn symbol(&mut self, written: &Expr, level: Level) -> Option<Symbol> {
        self.symbol_after(None, written, level)
    }

    fn symbol_after(&mut self, word: Option<Word>, written: &Expr, level: Level) -> Option<Symbol> {
        let Some(name) = written.name() else { return self.misplaced(written, "a stack symbol") };
        let alphabet = &self.shape.symbols[level];
        if let Some((symbol, _, &definition)) = alphabet.get_full(name) {
            self.report.occurs(written.span, definition, Role::Symbol);
            return Some(symbol as Symbol);
        }
        let order = |level| self.shape.structure.order(level);
        let error = match self.shape.symbols.iter().position(|other| other.contains_key(name)) {
            Some(actual) => {
                let message = format!("`{name}` is a symbol of order {}, not {}", order(actual), order(level));
                let error =
                    Diagnostic::error(Code::WrongOrder, message).label(written.span, "a symbol of another stack");
                match word {
                    Some(word) => error.fix(word.span, self.spell(word.stem, actual)),
                    None => error,
                }
            }
            None => report::unknown(name, written.span, "a stack symbol", alphabet.keys().map(String::as_str)),
        };
        self.report.refuse(error.note(format!(
            "the stack of order {} has {}",
            order(level),
            listing(alphabet.keys(), "and")
        )))
    }
}
