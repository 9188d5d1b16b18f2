//! What each name refers to. The checker says so for the lines that it could read; in the others
//! a name is looked up among those that fit its place.

use super::analysis::Analysis;
use super::context::{self, Context, Wanted};
use crate::check::{Occurrence, Role, Shape};
use crate::ir::Kind;
use crate::source::Span;
use crate::syntax::lexer::Token;
use crate::syntax::tokens::Piece;
use crate::syntax::words::normal_name;
use indexmap::IndexMap;
use rustc_hash::FxHashMap;
use std::ops::Range;

/// How many tokens away from its use a `for` variable is looked for.
const LOOP_REACH: usize = 256;

impl Analysis {
    /// Each name in the document that refers to something, in the order of the text.
    pub fn occurrences(&self) -> &[Occurrence] {
        self.occurrences.get_or_init(|| occurrences(self))
    }

    /// The name that a cursor is in, or just after.
    pub fn occurrence_at(&self, offset: u32) -> Option<Occurrence> {
        let all = self.occurrences();
        let before = &all[..all.partition_point(|occurrence| occurrence.span.start <= offset)];
        before.last().filter(|occurrence| offset <= occurrence.span.end).copied()
    }
}

/// The names that one statement can see, apart from the top-level ones.
pub struct Locals<'a> {
    text: &'a str,
    statement: &'a [Piece],
    pub shape: Option<&'a Shape>,
    /// Non-terminals, states, sequences or equations, each with its first line.
    pub heads: IndexMap<String, Span>,
    pub head_role: Role,
    pub parameters: IndexMap<String, Span>,
}

impl<'a> Locals<'a> {
    /// `text` is the document's, perhaps with a change after the start of the statement.
    pub fn new(analysis: &'a Analysis, text: &'a str, statement: &'a [Piece]) -> Locals<'a> {
        let named = |piece: &Piece| (normal_name(&text[piece.span.range()]), piece.span);
        let starts = |piece: &Piece| piece.starts_line && piece.in_braces && piece.token == Token::Name;
        let pairs = || statement.windows(2).filter(|pair| starts(&pair[0]));
        let with_rules = pairs().filter(|pair| !is_directive(pair)).map(|pair| &pair[0]);
        let accepts = |pair: &&[Piece]| is_directive(pair) && &text[pair[0].span.range()] == "accept";
        let first = statement[0];
        let block = statement.iter().rposition(|piece| piece.token == Token::OpenBrace);
        let in_block = |piece: &&Piece| block.is_some_and(|at| statement[at].span < piece.span);
        let head_role = match first.token {
            Token::Transducer => Role::State,
            Token::Recurrence => Role::Sequence,
            Token::Class => Role::Equation,
            _ => Role::NonTerminal,
        };
        let mut heads = IndexMap::new();
        for head in with_rules.chain(pairs().filter(accepts).map(|pair| &pair[1])).filter(in_block) {
            let (name, span) = named(head);
            heads.entry(name + subscript(text, span, head_role)).or_insert(span);
        }
        let listed = statement
            .iter()
            .skip(2)
            .take_while(|piece| matches!(piece.token, Token::OpenParen | Token::Name | Token::Comma));
        Locals {
            text,
            statement,
            shape: analysis.checked.blocks.around(Span { end: first.span.start, ..first.span }),
            heads,
            head_role,
            parameters: listed.filter(|piece| piece.token == Token::Name).map(named).collect(),
        }
    }

    /// The offset at which the statement starts.
    pub fn start(&self) -> u32 {
        self.statement[0].span.start
    }

    pub fn is_labelled(&self) -> bool {
        self.text[self.statement[0].span.range()].starts_with("label")
    }

    /// Whether no item comes before this position in its alternative.
    pub fn may_be_factor(&self, at: usize) -> bool {
        let before = self.statement[..at].last().map(|before| before.token);
        matches!(before, Some(Token::Arrow | Token::Bar | Token::OpenGroup | Token::Star | Token::Times))
    }

    pub fn marks(&self) -> Vec<String> {
        self.declared_marks().map(|(name, _)| name).collect()
    }

    fn declared_marks(&self) -> impl Iterator<Item = (String, Span)> {
        let marks =
            self.statement.windows(2).filter(|pair| is_directive(pair) && &self.text[pair[0].span.range()] == "mark");
        marks.map(|pair| (normal_name(&self.text[pair[1].span.range()]), pair[1].span))
    }

    /// The first token of the rule or member that holds the token at a position.
    pub fn line_start(&self, at: usize) -> Span {
        let first = self.statement[..=at].iter().rfind(|piece| piece.starts_line);
        first.unwrap_or(&self.statement[0]).span
    }

    /// The `for` variables of the alternative that holds the token at a position.
    pub fn variables(&self, at: usize) -> impl Iterator<Item = (String, Span)> {
        let opens = |at: &usize| {
            let piece = self.statement[*at];
            piece.starts_line || matches!(piece.token, Token::Bar | Token::Arrow)
        };
        let near = at.saturating_sub(LOOP_REACH)..self.statement.len().min(at + LOOP_REACH);
        let start = (near.start..=at).rfind(opens).unwrap_or(near.start);
        let end = (at + 1..near.end).find(opens).unwrap_or(near.end);
        let pairs = self.statement[start..end].windows(2);
        let loops = pairs.filter(|pair| (pair[0].token, pair[1].token) == (Token::For, Token::Name));
        loops.map(|pair| (normal_name(&self.text[pair[1].span.range()]), pair[1].span))
    }

    /// The levels whose symbols belong at a place: none, one, or all if the order is left out.
    pub fn levels(&self, wanted: Wanted) -> Range<usize> {
        let height = self.shape.map_or(0, |shape| shape.symbols.len());
        let order = match wanted {
            Wanted::Symbol(_, "") => return 0..height,
            Wanted::Symbol(_, digits) => digits.parse().unwrap_or(0),
            Wanted::StartIndex(depth) => depth,
            _ => 0,
        };
        if (1..=height).contains(&order) { height - order..height - order + 1 } else { 0..0 }
    }

    fn look_up(&self, name: &str, at: usize, wanted: Wanted) -> Option<(Span, Role)> {
        let variable = || self.variables(at).find(|(known, _)| known == name).map(|(_, span)| span);
        let local = || {
            let &(local, span) = self.shape?.locals.get(name)?;
            let broken = if wanted == Wanted::Guard { Role::Predicate } else { Role::Operation };
            Some((span, self.shape?.role(local).unwrap_or(broken)))
        };
        let symbol = self.levels(wanted).find_map(|level| self.shape?.symbols[level].get(name));
        match wanted {
            _ if symbol.is_some() => Some((*symbol?, Role::Symbol)),
            Wanted::Line if is_directive(&self.statement[at..]) => None,
            Wanted::Line | Wanted::Part if self.head_role == Role::Equation => {
                let whole = format!("{name}{}", subscript(self.text, self.statement[at].span, Role::Equation));
                let mark = || self.declared_marks().find(|(mark, _)| mark == name);
                let equation = self.heads.get(&whole).map(|span| (*span, Role::Equation));
                equation.or_else(|| Some((mark()?.1, Role::Variable)))
            }
            Wanted::Line | Wanted::Head { .. } | Wanted::Term => Some((*self.heads.get(name)?, self.head_role)),
            Wanted::StartIndex(_) => self.parameters.get(name).map(|span| (*span, Role::Parameter)).or_else(local),
            Wanted::Guard | Wanted::Operation | Wanted::Value => {
                variable().map(|span| (span, Role::Variable)).or_else(local)
            }
            _ => None,
        }
    }

    /// What the name at a position declares, if it declares something.
    fn declared_role(&self, at: usize) -> Option<Role> {
        let before = self.statement[..at].last()?;
        Some(match (before.token, &self.text[before.span.range()]) {
            (Token::Structure, _) => Role::Structure,
            (Token::Grammar, _) => Role::Object(Kind::Grammar),
            (Token::Transducer, _) => Role::Object(Kind::Transducer),
            (Token::Recurrence, _) => Role::Object(Kind::Recurrence),
            (Token::Class, _) => Role::Object(Kind::Class),
            (Token::For, _) => Role::Variable,
            _ if self.statement[0].token != Token::Structure || !before.starts_line => return None,
            (_, "pred") => Role::Predicate,
            (_, "op") => Role::Operation,
            _ => return None,
        })
    }
}

/// Whether a line starts with two names, as in `start S` or `pred zero`: the first is a keyword.
pub fn is_directive(line: &[Piece]) -> bool {
    matches!(line, [word, name, ..]
        if word.starts_line && word.in_braces && name.token == Token::Name && !name.starts_line)
}

/// The `[1]` that follows the name of an equation such as `A[1]`, or nothing.
pub fn subscript(text: &str, name: Span, role: Role) -> &str {
    let rest = &text[name.end as usize..];
    let digits = rest.strip_prefix('[').map_or(0, |inside| inside.bytes().take_while(u8::is_ascii_digit).count());
    if role == Role::Equation && digits > 0 && rest[1 + digits..].starts_with(']') { &rest[..digits + 2] } else { "" }
}

fn occurrences(analysis: &Analysis) -> Vec<Occurrence> {
    let mut found = analysis.checked.occurrences.clone();
    let tidy = |found: &mut Vec<Occurrence>| {
        found.sort_by_key(|occurrence| occurrence.span);
        found.dedup_by_key(|occurrence| occurrence.span);
    };
    tidy(&mut found);
    if analysis.checked.has_errors() {
        found.extend(passed_over(analysis, &found));
        tidy(&mut found);
    }
    found
}

/// The occurrences that the checker did not reach.
fn passed_over(analysis: &Analysis, known: &[Occurrence]) -> Vec<Occurrence> {
    let text = &analysis.source().text;
    let mut found = Vec::new();
    // A broken declaration has no role but the one that its keyword shows.
    let mut declared: FxHashMap<Span, Role> = FxHashMap::default();
    let statements = context::statements(analysis.pieces());
    // By the name in each declaration, for what follows `G.` when G is broken.
    let mut owners: FxHashMap<Span, Locals> = FxHashMap::default();
    for statement in &statements {
        let mut locals = Locals::new(analysis, text, statement);
        let known = &known[known.partition_point(|known| known.span < statement[0].span)..];
        let inside = known.iter().take_while(|known| known.span <= statement[statement.len() - 1].span);
        for head in inside.filter(|known| known.role == locals.head_role) {
            locals.heads.insert(analysis.name(head.span) + subscript(text, head.span, head.role), head.definition);
        }
        let mut context = Context::new(text, statement[0]);
        for (at, &piece) in statement.iter().enumerate() {
            let (wanted, span) = (context.advance(piece), piece.span);
            if piece.token != Token::Name || known.binary_search_by_key(&span, |known| known.span).is_ok() {
                continue;
            }
            let name = analysis.name(span);
            let top_level = || {
                let entry = analysis.entry(&name)?;
                let role = entry.binding.role().or(declared.get(&entry.span).copied());
                Some((entry.span, role?))
            };
            let inside = |owner: &str, wanted| {
                let owner = owners.get(&analysis.entry(&normal_name(owner))?.span)?;
                owner.look_up(&name, 0, wanted).filter(|(_, role)| !matches!(role, Role::Parameter | Role::Field))
            };
            let meaning = match wanted {
                Wanted::HeadOf(owner) => inside(owner, Wanted::Head { in_alternative: false }),
                Wanted::IndexOf(owner, depth) => inside(owner, Wanted::StartIndex(depth)),
                Wanted::Statement | Wanted::Structure | Wanted::Object => top_level(),
                Wanted::Nothing => locals.declared_role(at).map(|role| (span, role)),
                Wanted::Part => (locals.look_up(&name, at, wanted))
                    .or_else(|| top_level().filter(|(_, role)| *role == Role::Object(Kind::Class))),
                _ => locals.look_up(&name, at, wanted),
            };
            if let Some((definition, role)) = meaning {
                declared.insert(definition, role);
                found.push(Occurrence { span, definition, role });
            }
        }
        owners.extend(statement.get(1).map(|name| (name.span, locals)));
    }
    found
}

/// What hover and completion call a name's kind.
pub fn noun(role: Role) -> &'static str {
    match role {
        Role::Structure => "structure",
        Role::Object(kind) => kind.word(),
        Role::NonTerminal => "non-terminal",
        Role::State => "state",
        Role::Sequence => "sequence",
        Role::Equation => "equation",
        Role::Field => "field",
        Role::Predicate => "predicate",
        Role::Operation => "operation",
        Role::Symbol => "stack symbol",
        Role::Parameter => "parameter",
        Role::Variable => "variable",
    }
}
