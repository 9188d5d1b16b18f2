//! Settles what `*`, `+`, `?` and brackets mean in the alternatives of rules.
//!
//! An alternative may open with factors, as in `(n - 1) * S[n - 2]`. Those are arithmetic on numbers, fields,
//! marks and `for` variables. After them, round brackets hold a group, and `*`, `+`, `?` and `{1,4}` repeat
//! an item. Line ends are settled later, since a line goes on after an arithmetic `*` and not after a repetition.
//!
//! Only the checker knows the fields for sure, since a structure may be declared in another file. The parser takes
//! those that the text shows, and failing that judges a name by its spacing. Each such [`Assumption`] is passed to the
//! checker, which parses the declaration again if one is false. So spacing never changes what a program counts.

use super::fields::Fields;
use super::lexer::Token::{self, *};
use super::lexer::{self, Lexeme, MAX_BRACKET_DEPTH};
use super::words::normal_name;
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use rustc_hash::FxHashSet;
use std::ops::Range;

/// What a name before `*` or `+` was taken for.
#[derive(Clone, Copy, Debug)]
pub struct Assumption {
    pub name: Span,
    pub is_field: bool,
}

pub struct Settled {
    pub lexemes: Vec<Lexeme>,
    /// In the order of the text.
    pub assumptions: Vec<Assumption>,
}

/// `lexemes` has no comments. `fields` are given only for a text that is one declaration.
pub fn settle(lexemes: &[Lexeme], text: &str, fields: Option<&[String]>, errors: &mut Vec<Diagnostic>) -> Settled {
    let lexemes = &with_counts(lexemes);
    let mut settled = Settled { lexemes: Vec::with_capacity(lexemes.len()), assumptions: Vec::new() };
    let (mut shown, mut start) = (Fields::new(text), 0);
    for block in lexemes.chunk_by(|_, next| !matches!(next.token, OpenBrace | CloseBrace)) {
        if block.iter().any(|lexeme| lexeme.token == Arrow) {
            Block::new(block, text, fields.or(shown.latest.as_deref()), &mut settled).settle();
        } else {
            settled.lexemes.extend(block);
        }
        (start..start + block.len()).for_each(|at| shown.read(&lexemes[at..]));
        start += block.len();
    }
    settled.assumptions.sort_by_key(|assumption| assumption.name);
    for misplaced in settled.lexemes.iter_mut().filter(|lexeme| lexeme.token == Question) {
        misplaced.token = Invalid;
        errors.push(lexer::stray(text, misplaced.span));
    }
    settled
}

/// The tokens, with a [`Repeat`] for each `{1,4}` in a rule. Any other brace opens or closes a block.
fn with_counts(lexemes: &[Lexeme]) -> Vec<Lexeme> {
    let mut out = Vec::with_capacity(lexemes.len());
    let mut rest = lexemes;
    let mut is_after_arrow = false;
    while let [first, ..] = *rest {
        let length = count_length(rest).filter(|_| is_after_arrow);
        out.push(length.map_or(first, |length| Lexeme { token: Repeat, span: first.span.to(rest[length - 1].span) }));
        match first.token {
            Arrow => is_after_arrow = true,
            OpenBrace | CloseBrace if length.is_none() => is_after_arrow = false,
            _ => {}
        }
        rest = &rest[length.unwrap_or(1)..];
    }
    out
}

/// How many of these tokens make a count such as `{4}`, `{1,4}`, `{1,}` or `{,4}`, if they start with one.
pub fn count_length(lexemes: &[Lexeme]) -> Option<usize> {
    lexemes.first().filter(|first| first.token == OpenBrace)?;
    match [1, 2, 3, 4].map(|at| lexemes.get(at).map_or(Invalid, |lexeme| lexeme.token)) {
        [Number, CloseBrace, ..] => Some(3),
        [Number, Comma, CloseBrace, _] | [Comma, Number, CloseBrace, _] => Some(4),
        [Number, Comma, Number, CloseBrace] => Some(5),
        _ => None,
    }
}

/// The rules between two braces.
struct Block<'a> {
    lexemes: &'a [Lexeme],
    text: &'a str,
    fields: Option<&'a [String]>,
    heads: FxHashSet<String>,
    marks: FxHashSet<String>,
    /// Those of the current alternative of a rule, and of the groups in it.
    variables: FxHashSet<String>,
    settled: &'a mut Settled,
}

impl<'a> Block<'a> {
    fn new(lexemes: &'a [Lexeme], text: &'a str, fields: Option<&'a [String]>, settled: &'a mut Settled) -> Block<'a> {
        let (heads, marks, variables) = Default::default();
        let mut block = Block { lexemes, text, fields, heads, marks, variables, settled };
        for at in 1..lexemes.len() {
            match (block.token(at - 1), block.token(at), block.token(at + 1)) {
                (Newline | Semicolon | OpenBrace, Name, Arrow | If) => block.heads.insert(block.name(at)),
                (Newline | Semicolon | OpenBrace, Name, Name) if block.name(at) == "mark" => {
                    block.marks.insert(block.name(at + 1))
                }
                _ => false,
            };
        }
        block
    }

    fn token(&self, at: usize) -> Token {
        self.lexemes.get(at).map_or(CloseBrace, |lexeme| lexeme.token)
    }

    fn name(&self, at: usize) -> String {
        normal_name(&self.text[self.lexemes[at].span.range()])
    }

    /// The first position from `at` on that holds no line end.
    fn past_lines(&self, at: usize) -> usize {
        at + self.lexemes.iter().skip(at).take_while(|lexeme| lexeme.token == Newline).count()
    }

    fn settle(mut self) {
        // For each open bracket, whether it holds a group.
        let mut open: Vec<bool> = Vec::new();
        let mut is_among_items = false;
        // The latest token that is no line end, and its position.
        let mut last = (OpenBrace, 0);
        let mut at = 0;
        while let Some(&lexeme) = self.lexemes.get(at) {
            let is_in_alternative = open.last() != Some(&false);
            let is_item_level = is_among_items && is_in_alternative;
            let token = match lexeme.token {
                OpenParen if is_item_level && !(last.0 == Name && self.is_call(last.1, at)) => OpenGroup,
                Star | Plus if last.0 == Name && is_item_level && self.take_for_value(last.1) => lexeme.token,
                Star | Plus | Question
                    if is_item_level && matches!(last.0, Name | Text | Eps | CloseParen | CloseBracket | Repeat) =>
                {
                    Repeat
                }
                other => other,
            };
            self.settled.lexemes.push(Lexeme { token, ..lexeme });
            match token {
                Arrow | Semicolon => open.clear(),
                OpenGroup | OpenParen | OpenBracket => open.push(token == OpenGroup),
                CloseParen | CloseBracket => is_among_items |= open.pop() == Some(true),
                _ => {}
            }
            match token {
                Semicolon => is_among_items = false,
                For | If if is_in_alternative => is_among_items = false,
                Newline if open.is_empty() && !matches!(last.0, Arrow | Bar | Times) => is_among_items = false,
                _ => {}
            }
            if token != Newline {
                last = (token, at);
            }
            at += 1;
            if matches!(token, Arrow | OpenGroup) || (token == Bar && is_in_alternative) {
                is_among_items = true;
                if open.is_empty() {
                    self.variables = self.variables_from(at);
                }
                if let Some(factors) = self.factors(at, !open.is_empty()) {
                    last = (Times, factors.end);
                    at = factors.end + 1;
                    self.push_factors(factors);
                }
            }
        }
    }

    /// The `for` variables of the alternative that starts here. The next rule has its arrow before any `for`.
    fn variables_from(&self, start: usize) -> FxHashSet<String> {
        let mut variables = FxHashSet::default();
        let mut depth = 0;
        for at in start..self.lexemes.len() {
            match self.token(at) {
                OpenParen => depth += 1,
                CloseParen => depth -= 1,
                Bar if depth > 0 => {}
                Bar | Arrow | Semicolon => break,
                For if self.token(self.past_lines(at + 1)) == Name => {
                    variables.insert(self.name(self.past_lines(at + 1)));
                }
                _ => {}
            }
        }
        variables
    }

    /// The factors of the alternative that starts here. The `*` before its first item comes just after them.
    fn factors(&mut self, start: usize, is_in_group: bool) -> Option<Range<usize>> {
        let start = self.past_lines(start);
        let mut end = None;
        let mut depth = 0;
        let mut is_after_value = false;
        for at in start..self.lexemes.len() {
            match (self.token(at), is_after_value) {
                (Newline, _) if depth > 0 || is_in_group || !is_after_value => {}
                (Minus, false) => {}
                (Number, false) => is_after_value = true,
                (Name, false) if self.token(at + 1) == OpenParen => {}
                (Name, false) if self.take_for_factor(at) => is_after_value = true,
                (OpenParen, false) if depth < MAX_BRACKET_DEPTH => depth += 1,
                (CloseParen, true) if depth > 0 => depth -= 1,
                (Comma, true) if depth > 0 => is_after_value = false,
                // A trailing comma may close the arguments of a function.
                (CloseParen, false) if depth > 0 => (depth, is_after_value) = (depth - 1, true),
                (operator @ (Plus | Minus | Star | Slash | Percent | Caret), true) => {
                    let precedes_item = matches!(self.token(self.past_lines(at + 1)), Name | Text | Eps | OpenParen);
                    if operator == Star && depth == 0 && precedes_item {
                        end = Some(at);
                    }
                    is_after_value = false;
                }
                _ => break,
            }
        }
        Some(start..end?)
    }

    fn push_factors(&mut self, factors: Range<usize>) {
        let first = self.lexemes[factors.start].span;
        let out = &mut self.settled.lexemes;
        out.push(Lexeme { token: Factors, span: Span { end: first.start, ..first } });
        out.extend(&self.lexemes[factors.clone()]);
        out.push(Lexeme { token: Times, ..self.lexemes[factors.end] });
    }

    /// Whether a name after an item is a mark, a `for` variable or a field.
    fn take_for_value(&mut self, at: usize) -> bool {
        self.is_local_value(at) || self.assume(at, false)
    }

    /// Whether a name can be part of a factor.
    fn take_for_factor(&mut self, at: usize) -> bool {
        let next = (at + 1..).find(|&next| !matches!(self.token(next), CloseParen | Newline)).unwrap_or(at);
        if !matches!(self.token(next), Star | Plus) || self.is_local_value(at) {
            return true;
        }
        let (is_head, looks_repeating) = (self.heads.contains(&self.name(at)), self.looks_repeating(next));
        // A name that is nothing at all is an error either way, and its spacing chooses the message.
        self.assume(at, !(is_head && looks_repeating)) || !(is_head || looks_repeating)
    }

    fn is_local_value(&self, at: usize) -> bool {
        let name = self.name(at);
        self.marks.contains(&name) || self.variables.contains(&name)
    }

    /// Records and gives whether a name is taken for a field. `guess` counts only where the fields are unknown.
    fn assume(&mut self, at: usize, guess: bool) -> bool {
        let is_field = self.fields.map_or(guess, |fields| fields.contains(&self.name(at)));
        self.settled.assumptions.push(Assumption { name: self.lexemes[at].span, is_field });
        is_field
    }

    /// Whether an operator is spaced as in `A* B`, or ends its line.
    fn looks_repeating(&self, operator: usize) -> bool {
        let is_glued = |at: usize| self.lexemes[at - 1].span.end == self.lexemes[at].span.start;
        matches!(self.token(operator + 1), Newline | Bar | Semicolon | CloseBrace | CloseParen)
            || (is_glued(operator) && !is_glued(operator + 1))
    }

    /// Whether the bracket after a name holds a pattern, or what was meant as an operation, and not a group.
    fn is_call(&self, name: usize, bracket: usize) -> bool {
        let first = self.past_lines(bracket + 1);
        if self.name(name) == "regex" {
            let is_pattern =
                self.token(first) == Text && matches!(self.token(self.past_lines(first + 1)), CloseParen | Comma);
            return is_pattern || !self.heads.contains("regex");
        }
        let is_item = |at: usize| match self.token(at) {
            Name => self.heads.contains(&self.name(at)) || self.name(at) == "label",
            token => matches!(token, Text | Eps | Bar),
        };
        let inside = || (first..).take_while(|&at| !matches!(self.token(at), OpenParen | CloseParen | CloseBrace));
        let is_glued = self.lexemes[name].span.end == self.lexemes[bracket].span.start;
        is_glued && self.token(first) != OpenParen && !inside().any(is_item)
    }
}
