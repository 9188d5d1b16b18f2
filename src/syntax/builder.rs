//! Makes the nodes of the syntax tree for the parser, and collects its errors.

use super::ast::{Alternative, Copies, Expr, ExprKind, Group, Item, Name, Operation, Operator};
use super::lexer::{Lexeme, Token};
use super::syntax_error;
use super::words::normal_name;
use crate::diagnostic::{Code, Diagnostic};
use crate::source::{FileId, Span};
use lalrpop_util::ParseError;
use rustc_hash::FxHashSet;
use unicode_normalization::UnicodeNormalization;

const MAX_EXPRESSION_DEPTH: u32 = 500;

/// The largest number in a count such as `{1,4}`.
const MAX_COPIES: u32 = 10_000;

/// The largest constant, written out or computed: about 315,000 digits.
pub const MAX_CONSTANT_BITS: u64 = 1 << 20;

pub struct Builder<'a> {
    text: &'a str,
    file: FileId,
    lexemes: &'a [Lexeme],
    errors: Vec<Diagnostic>,
    /// Where each statement or rule that already has an error ends. One error for each is enough.
    faulty_lines: FxHashSet<usize>,
    line_ends: Vec<u32>,
    pub head_indices: Vec<Span>,
}

impl<'a> Builder<'a> {
    pub fn new(text: &'a str, file: FileId, lexemes: &'a [Lexeme], errors: Vec<Diagnostic>) -> Builder<'a> {
        let ends = lexemes.iter().filter(|lexeme| matches!(lexeme.token, Token::End | Token::Break));
        let line_ends = ends.map(|end| end.span.start).collect();
        let mut builder = Builder {
            text,
            file,
            lexemes,
            errors: Vec::new(),
            faulty_lines: FxHashSet::default(),
            line_ends,
            head_indices: Vec::new(),
        };
        for error in &errors {
            // A foreign operator is read as ours, so its line can be parsed, unless it began a comment.
            let span = error.span().unwrap_or_default();
            if error.code != Some(Code::ForeignOperator) || &text[span.range()] == "//" {
                builder.first_in_line(span.start);
            }
        }
        builder.errors = errors;
        builder
    }

    pub fn finish(mut self) -> Vec<Diagnostic> {
        self.errors.sort_by_key(Diagnostic::span);
        self.errors
    }

    fn first_in_line(&mut self, offset: u32) -> bool {
        self.faulty_lines.insert(self.line_ends.partition_point(|&end| end < offset))
    }

    pub fn span(&self, start: u32, end: u32) -> Span {
        Span { file: self.file, start, end: end.max(start) }
    }

    fn written(&self, start: u32, end: u32) -> &'a str {
        &self.text[start as usize..end as usize]
    }

    pub fn name(&self, start: u32, end: u32) -> Name {
        Name { text: normal_name(self.written(start, end)), span: self.span(start, end) }
    }

    pub fn unquote(&mut self, start: u32, end: u32) -> Name {
        let mut characters = self.written(start, end).char_indices();
        characters.next();
        characters.next_back();
        // What stands before an escaped character is normalised by itself, so that the character is kept.
        let (mut normal, mut text) = (String::new(), String::new());
        while let Some((at, character)) = characters.next() {
            if character != '\\' {
                text.push(character);
                continue;
            }
            match characters.next().map_or('\\', |(_, escaped)| escaped) {
                'n' => text.push('\n'),
                't' => text.push('\t'),
                escaped @ ('"' | '\\') => text.push(escaped),
                'u' if let Some((character, length)) = code_point(characters.as_str()) => {
                    normal.extend(std::mem::take(&mut text).nfc().chain([character]));
                    characters.nth(length - 1);
                }
                other => {
                    let backslash = self.span(start + at as u32, start + at as u32 + 1);
                    let error = Diagnostic::error(Code::BadTerminal, format!("unknown escape `\\{other}`"))
                        .label(backslash, r#"the escapes are `\"`, `\\`, `\n`, `\t` and `\u{…}`"#);
                    let value =
                        (other == '(').then_some(r"`\(n)` writes a value, in a terminal of a rule; it needs its `)`");
                    let error = value.into_iter().fold(error, Diagnostic::note);
                    self.errors.push(error.help(r"a backslash itself is written `\\`").fix(backslash, r"\\"));
                }
            }
        }
        Name { text: normal.chars().chain(text.nfc()).collect(), span: self.span(start, end) }
    }

    pub fn number(&mut self, start: u32, end: u32) -> ExprKind {
        crate::number::parse(self.written(start, end)).map_or(ExprKind::Broken, ExprKind::Number)
    }

    fn too_large(&mut self, start: u32, end: u32, message: &str, label: &str) -> ExprKind {
        if self.first_in_line(start) {
            self.errors.push(Diagnostic::error(Code::SourceTooLarge, message).label(self.span(start, end), label));
        }
        ExprKind::Broken
    }

    pub fn expr(&mut self, start: u32, kind: ExprKind, end: u32) -> Expr {
        let deepest = |parts: &[Expr]| parts.iter().map(|part| part.depth).max().unwrap_or(0);
        let depth = 1 + match &kind {
            ExprKind::Neg(inner) | ExprKind::Not(inner) | ExprKind::Dotted(inner, _) => inner.depth,
            ExprKind::Binary(_, left, right) | ExprKind::Range(left, right) => left.depth.max(right.depth),
            ExprKind::Call(first, rest) | ExprKind::Indexed(first, rest) => first.depth.max(deepest(rest)),
            ExprKind::Chain(first, rest) => rest.iter().fold(first.depth, |depth, (_, next)| depth.max(next.depth)),
            ExprKind::Each(body, loops) => {
                let parts = loops.iter().flat_map(|each| [&each.low, &each.high].into_iter().chain(&each.filter));
                parts.fold(body.depth, |depth, part| depth.max(part.depth)) + loops.len() as u32
            }
            ExprKind::And(parts) | ExprKind::Or(parts) => deepest(parts),
            _ => 0,
        };
        let span = self.span(start, end);
        if depth <= MAX_EXPRESSION_DEPTH {
            return Expr { kind, span, depth };
        }
        let label = format!("it has more than {MAX_EXPRESSION_DEPTH} operators one inside another");
        // The depth is kept, so that every node around this one is broken too.
        Expr {
            kind: self.too_large(start, end, "this expression is too deep", &label),
            span,
            depth: MAX_EXPRESSION_DEPTH,
        }
    }

    pub fn bracketed(&self, start: u32, inner: Expr, end: u32) -> Expr {
        // A name keeps its own span, which is what a rename replaces.
        if inner.name().is_some() { inner } else { Expr { span: self.span(start, end), ..inner } }
    }

    pub fn binary(&mut self, operator: Operator, left: Expr, right: Expr) -> Expr {
        let (start, end) = (left.span.start, right.span.end);
        self.expr(start, ExprKind::Binary(operator, Box::new(left), Box::new(right)), end)
    }

    pub fn wrap(&mut self, (start, inner, end): (u32, Expr, u32), kind: fn(Box<Expr>) -> ExprKind) -> Expr {
        self.expr(start, kind(Box::new(inner)), end)
    }

    /// `parts` is not empty.
    pub fn join(&mut self, parts: Vec<Expr>, kind: fn(Vec<Expr>) -> ExprKind) -> Expr {
        let (start, end) = (parts[0].span.start, parts[parts.len() - 1].span.end);
        self.expr(start, kind(parts), end)
    }

    pub fn single_equals(&mut self, start: u32, end: u32) {
        let span = self.span(start, end);
        let error = Diagnostic::error(Code::ForeignOperator, "`=` defines; `==` compares").label(span, "this compares");
        self.errors.push(error.fix(span, "=="));
    }

    pub fn index_on_head(&mut self, start: u32, end: u32) {
        let span = self.span(start, end);
        self.head_indices.push(span);
        let error = Diagnostic::error(Code::Syntax, "the left side of a rule takes no index")
            .label(span, "the rule sees the whole index")
            .help("test the index with a guard, as in `A if n == 0 -> …`");
        self.errors.push(error);
    }

    /// `name(…)` among the items of a rule. An operation is never a text, so a non-terminal may be called `regex`.
    pub fn round_item(&mut self, head: Name, start: u32, operation: Operation, end: u32) -> Item {
        let span = self.span(start, end);
        if let ("regex", [step]) = (head.text.as_str(), &operation[..])
            && let [Expr { kind: ExprKind::Text(text), .. }] = &step[..]
        {
            return Item::Pattern(Name { text: text.clone(), span: head.span.to(span) });
        }
        let error =
            Diagnostic::error(Code::Syntax, "an operation goes in square brackets").label(span, "these are round");
        self.errors.push(error.fix(span, format!("[{}]", self.written(start + 1, end - 1))));
        Item::Child { head, operation: Some(operation) }
    }

    /// An item, with the `*`, `+`, `?` or `{1,4}` after it.
    pub fn repeated(&mut self, item: Item, body: Span, operator: Span) -> Item {
        let alternatives = match item {
            Item::Group(group) => group.alternatives,
            item => vec![Alternative { factors: None, items: vec![item], loops: Vec::new(), span: body }],
        };
        Item::Group(Group { alternatives, copies: self.copies(operator), body, operator: Some(operator) })
    }

    fn copies(&mut self, span: Span) -> Copies {
        let (least, most) = match self.written(span.start, span.end) {
            "?" => ("0", "1"),
            "+" => ("1", ""),
            count if count.starts_with('{') => {
                let inside = count.trim_matches(['{', '}']);
                inside.split_once(',').unwrap_or((inside, inside))
            }
            _ => ("0", ""),
        };
        let [least, most] = [least, most].map(|digits| {
            let digits = digits.trim().replace('_', "");
            (!digits.is_empty()).then(|| digits.parse().unwrap_or(u32::MAX))
        });
        let copies = Copies { least: least.unwrap_or(0), most };
        let error = match most {
            _ if least.max(most) > Some(MAX_COPIES) => {
                Diagnostic::error(Code::SourceTooLarge, format!("a repetition has at most {MAX_COPIES} copies"))
                    .label(span, "too many")
                    .help("a field can count more, as in `Many if n == 0 -> ε; Many -> A Many[n - 1]`")
            }
            Some(most) if most < copies.least => {
                Diagnostic::error(Code::Syntax, "the least number of copies comes first")
                    .label(span, "these are in the wrong order")
                    .fix(span, format!("{{{most},{}}}", copies.least))
            }
            _ => return copies,
        };
        self.errors.push(error);
        Copies::ONE
    }

    pub fn unexpected(&mut self, error: ParseError<u32, Token, std::convert::Infallible>) {
        let (offset, expected) = match error {
            ParseError::UnrecognizedToken { token: (start, ..), expected } => (start, expected),
            ParseError::UnrecognizedEof { location, expected } => (location, expected),
            ParseError::ExtraToken { token: (start, ..) } | ParseError::InvalidToken { location: start } => {
                (start, Vec::new())
            }
        };
        let found = self.lexemes.partition_point(|lexeme| lexeme.span.start < offset);
        if self.first_in_line(offset) && !self.lexemes.is_empty() {
            let so_far = &self.lexemes[..=found.min(self.lexemes.len() - 1)];
            self.errors.push(syntax_error::describe(so_far, &expected, self.text));
        }
    }
}

/// The character of a text that starts as in `{3B5}`, and the length of that start.
fn code_point(text: &str) -> Option<(char, usize)> {
    let digits = text.strip_prefix('{')?.split_once('}')?.0;
    Some((char::from_u32(u32::from_str_radix(digits, 16).ok()?)?, digits.len() + 2))
}
