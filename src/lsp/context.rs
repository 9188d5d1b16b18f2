//! What kind of name belongs at a place, judged from the tokens before it. It needs no syntax
//! tree, so it works in a line that is half typed.

use crate::ir::Conversion;
use crate::syntax::lexer::Token::{self, *};
use crate::syntax::tokens::Piece;
use crate::syntax::verb::Usage;
use crate::syntax::words::FUNCTIONS;
use crate::syntax::words::stack_word;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wanted<'a> {
    /// A new name, or no name at all.
    Nothing,
    Keywords(&'static [&'static str]),
    Statement,
    Path,
    Structure,
    Object,
    /// An option of the command that starts with this word, or one of its formats.
    Option(&'a str),
    Format(&'a str),
    Constant,
    /// The head of a rule, `start` or `accept`.
    Line,
    /// A non-terminal or a state; after an arrow, other things too.
    Head {
        in_alternative: bool,
    },
    /// What follows `G.`, and what stands inside this many square brackets after that.
    HeadOf(&'a str),
    IndexOf(&'a str, usize),
    /// What stands inside this many square brackets after `start`.
    StartIndex(usize),
    /// In the arguments of a stack word, given as its stem and digits.
    Symbol(&'a str, &'a str),
    Guard,
    Operation,
    Value,
    /// A sequence, or a part of a recurrence's equation.
    Term,
    /// A part of the right side of a class's equation.
    Part,
}

/// The state of a walk through one statement.
pub struct Context<'a> {
    text: &'a str,
    first: Piece,
    /// The current rule, member or equation so far; outside braces, the statement so far.
    line: Vec<Piece>,
    /// Each open bracket, with the word before it.
    brackets: Vec<(Token, &'a str)>,
    /// The latest keyword or mark that opens a part of the line.
    clause: Option<Token>,
    /// The word before the latest `.`.
    owner: &'a str,
    in_alphabet: bool,
    /// How many brackets were open where the bounds on `card` began, while those last.
    bounds: Option<usize>,
}

impl<'a> Context<'a> {
    pub fn new(text: &'a str, first: Piece) -> Context<'a> {
        let (line, brackets) = (Vec::new(), Vec::new());
        Context { text, first, line, brackets, clause: None, owner: "", in_alphabet: false, bounds: None }
    }

    fn written(&self, piece: Option<&Piece>) -> &'a str {
        piece.map_or("", |piece| &self.text[piece.span.range()])
    }

    fn previous(&self) -> Option<Token> {
        self.line.last().map(|piece| piece.token)
    }

    /// Moves past a token, and says what belongs in its place.
    pub fn advance(&mut self, piece: Piece) -> Wanted<'a> {
        if piece.starts_line && !self.in_alphabet {
            (self.line, self.brackets, self.clause) = (Vec::new(), Vec::new(), None);
        }
        self.bounds = self.bounds.filter(|&depth| depth <= self.brackets.len());
        let wanted = match self.first.token {
            _ if self.in_alphabet => Wanted::Nothing,
            _ if !piece.in_braces => self.outside_braces(piece),
            Recurrence => Wanted::Term,
            Class => self.in_class(),
            Structure => self.in_member(),
            _ => self.in_rule(),
        };
        let before = self.written(self.line.last());
        match piece.token {
            OpenParen | OpenBracket => self.brackets.push((piece.token, before)),
            OpenGroup => self.clause = Some(Bar),
            // This closes a group, and with it any `for` inside.
            CloseParen if self.brackets.is_empty() && self.line.iter().any(|earlier| earlier.token == OpenGroup) => {
                self.clause = Some(Bar)
            }
            CloseParen | CloseBracket => drop(self.brackets.pop()),
            If | For | In | Arrow | Bar | Over => self.clause = Some(piece.token),
            Assign => self.clause = self.clause.or(Some(Assign)),
            Comma if self.brackets.last().is_some_and(|(_, word)| !matches!(*word, "Union" | "Prod")) => {
                self.bounds = self.bounds.or(Some(self.brackets.len()));
            }
            Dot => self.owner = before,
            OpenBrace | CloseBrace => self.in_alphabet = piece.token == OpenBrace && self.previous() == Some(Stack),
            _ => {}
        }
        self.line.push(piece);
        wanted
    }

    fn square_depth(&self) -> usize {
        self.brackets.iter().filter(|(bracket, _)| *bracket == OpenBracket).count()
    }

    fn after_value(&self) -> bool {
        self.line.last().is_some_and(Piece::ends_value)
    }

    fn outside_braces(&self, piece: Piece) -> Wanted<'a> {
        let Some(previous) = self.line.last() else { return Wanted::Statement };
        let command = self.written(Some(&self.first));
        match (self.first.token, previous.token) {
            (Labelled, _) => Wanted::Keywords(&["grammar", "class"]),
            (Name | Rational, Name | Rational) if self.line.len() == 1 && command == "rational" => {
                Wanted::Keywords(&["recurrence"])
            }
            (Import, Import) => Wanted::Path,
            (Structure, Assign) | (_, Over | Of) => Wanted::Structure,
            (_, Colon) => Wanted::Keywords(&["nat", "int"]),
            (_, CloseBrace) => Wanted::Keywords(&["of"]),
            (Grammar | Transducer, Name | CloseParen) if self.clause.is_none() => Wanted::Keywords(&["over"]),
            (Import | Structure | Grammar | Transducer | Recurrence | Class, _) => Wanted::Nothing,
            (Let, _) if self.clause.is_none() || self.after_value() => Wanted::Nothing,
            (_, Dot) => Wanted::HeadOf(self.owner),
            _ if self.square_depth() > 0 => Wanted::IndexOf(self.owner, self.square_depth()),
            _ if piece.is_option => Wanted::Option(command),
            _ if previous.is_option && self.written(Some(previous)) == "as" => Wanted::Format(command),
            _ if previous.is_option && self.written(Some(previous)) == "with" => {
                Wanted::Keywords(Usage::of(command).with())
            }
            _ if previous.is_option && previous.token != Flag => Wanted::Constant,
            _ => match self.brackets.last() {
                Some((_, callee)) if Conversion::from_word(callee).is_none() => Wanted::Constant,
                _ => Wanted::Object,
            },
        }
    }

    fn in_member(&self) -> Wanted<'a> {
        match (self.line.len(), self.written(self.line.first())) {
            (0, _) => Wanted::Keywords(&["pred", "op"]),
            _ if self.clause.is_none() => Wanted::Nothing,
            (_, "pred") => self.in_guard(),
            _ => self.in_operation(),
        }
    }

    fn in_class(&self) -> Wanted<'a> {
        match self.clause {
            None if self.line.is_empty() => Wanted::Line,
            None => Wanted::Nothing,
            Some(_) if self.bounds.is_some() => Wanted::Keywords(&["card"]),
            Some(_) if self.square_depth() > 0 || self.previous() == Some(Caret) => Wanted::Nothing,
            Some(_) => Wanted::Part,
        }
    }

    fn in_rule(&self) -> Wanted<'a> {
        let word = self.written(self.line.first());
        match self.clause {
            None if self.line.is_empty() => Wanted::Line,
            None if self.line.len() == 1 && matches!(word, "start" | "accept") => {
                Wanted::Head { in_alternative: false }
            }
            None if self.square_depth() > 0 => Wanted::StartIndex(self.square_depth()),
            None => Wanted::Keywords(&["if"]),
            Some(If) => self.in_guard(),
            Some(For) if self.after_value() => Wanted::Keywords(&["in"]),
            Some(In) if self.after_value() => Wanted::Keywords(&["if", "for"]),
            Some(In) => Wanted::Value,
            Some(Arrow | Bar) if self.square_depth() > 0 => self.in_operation(),
            Some(Arrow | Bar)
                if !self.brackets.is_empty() || matches!(self.previous(), Some(Caret | Slash | Percent)) =>
            {
                Wanted::Value
            }
            Some(Arrow | Bar) => Wanted::Head { in_alternative: true },
            Some(_) => Wanted::Nothing,
        }
    }

    fn in_guard(&self) -> Wanted<'a> {
        let in_call = self.brackets.iter().any(|(_, before)| FUNCTIONS.contains(before));
        let opens = matches!(self.previous(), Some(If | Assign | And | Or | Not | OpenParen));
        self.in_formula(&["and", "or"], (opens && !in_call).then_some(Wanted::Guard))
    }

    fn in_operation(&self) -> Wanted<'a> {
        let opens = matches!(self.previous(), Some(OpenBracket | Then | Assign));
        self.in_formula(&["then"], opens.then_some(Wanted::Operation))
    }

    /// `whole` is what may start here, if that is more than a value.
    fn in_formula(&self, joiners: &'static [&'static str], whole: Option<Wanted<'a>>) -> Wanted<'a> {
        let callee = self.brackets.last().filter(|(bracket, _)| *bracket == OpenParen);
        match callee.and_then(|(_, word)| stack_word(word)) {
            Some((stem, digits)) => Wanted::Symbol(stem, digits),
            None if self.after_value() => Wanted::Keywords(joiners),
            None => whole.unwrap_or(Wanted::Value),
        }
    }
}

/// An opener such as `labelled class` or `rational recurrence` is taken as one token, so that every declaration has its name second.
fn with_one_opener(mut statement: Vec<Piece>) -> Vec<Piece> {
    if let [
        first @ Piece { token: Labelled | Rational, .. },
        second @ Piece { token: Grammar | Class | Recurrence, .. },
        ..,
    ] = statement[..]
    {
        statement.splice(..2, [Piece { token: second.token, span: first.span.to(second.span), ..first }]);
    }
    statement
}

/// The tokens of each top-level statement, without comments and line ends.
pub fn statements(pieces: &[Piece]) -> Vec<Vec<Piece>> {
    let statements = pieces.chunk_by(|_, next| !next.starts_line || next.in_braces);
    let is_kept = |piece: &Piece| piece.is_code() && piece.token != Semicolon;
    let code = statements.map(|all| with_one_opener(all.iter().copied().filter(is_kept).collect()));
    code.filter(|statement| !statement.is_empty()).collect()
}
