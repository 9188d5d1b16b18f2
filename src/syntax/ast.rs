//! The syntax tree. Values, guards, operations, indices and calls share one expression type, and the
//! checker tells them apart: it knows enough to say what was meant.

use crate::ir::Comparison;
use crate::source::Span;
use num_bigint::BigInt;

/// A name, in Unicode normal form C.
#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum StatementKind {
    Import(Name),
    Structure {
        name: Name,
        definition: StructureExpr,
        members: Vec<Member>,
    },
    Grammar(System),
    Transducer(System),
    Recurrence {
        is_rational: bool,
        name: Name,
        equations: Vec<Option<Equation>>,
    },
    Class(Class),
    Let {
        name: Name,
        value: Expr,
    },
    /// A bare call has no word.
    Command {
        word: Option<Name>,
        subject: Expr,
        text: Option<Name>,
        options: Vec<Setting>,
    },
    /// A `let` gives it a name.
    Guess {
        name: Option<Name>,
        terms: Side,
    },
    Assert(Side, Side),
    Prove(Expr, Expr, Vec<Setting>),
    Compare(Expr, Expr, Vec<Setting>),
    /// It has a syntax error. It may have got as far as the name that it declares.
    Broken(Option<Name>),
}

impl StatementKind {
    pub fn declared_name(&self) -> Option<&Name> {
        match self {
            StatementKind::Structure { name, .. }
            | StatementKind::Recurrence { name, .. }
            | StatementKind::Let { name, .. } => Some(name),
            StatementKind::Grammar(system) | StatementKind::Transducer(system) => Some(&system.name),
            StatementKind::Class(class) => Some(&class.name),
            StatementKind::Broken(name) | StatementKind::Guess { name, .. } => name.as_ref(),
            _ => None,
        }
    }
}

/// `mod 7`, `as bfile`. The value of a flag, such as `distinct`, is `true`.
#[derive(Clone, Debug)]
pub struct Setting {
    pub word: Name,
    pub value: Expr,
}

#[derive(Clone, Debug)]
pub struct Side {
    /// `runs` or `lengths`.
    pub word: Option<Name>,
    pub values: Vec<Expr>,
    pub options: Vec<Setting>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct StructureExpr {
    /// The alphabet of each stack, outermost first.
    pub stacks: Vec<Vec<Name>>,
    /// `None` for a stack without `of`.
    pub base: Option<Base>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Base {
    Named(Name),
    /// Each field with its type.
    Tuple(Vec<(Name, Name)>),
}

#[derive(Clone, Debug)]
pub enum Member {
    /// `pred name = …` or `op name = …`.
    Definition {
        word: Name,
        name: Name,
        body: Operation,
    },
    Broken(Option<Name>),
}

/// Lists of expressions, joined by `then`.
pub type Operation = Vec<Vec<Expr>>;

#[derive(Clone, Debug)]
pub struct System {
    /// The word `labelled`.
    pub labelled: Option<Span>,
    pub name: Name,
    pub parameters: Option<Vec<Name>>,
    pub structure: Option<StructureExpr>,
    pub lines: Vec<Line>,
}

#[derive(Clone, Debug)]
pub enum Line {
    Rule {
        head: Name,
        guard: Option<Expr>,
        alternatives: Vec<Alternative>,
    },
    /// `start`, `accept` or `mark`.
    Directive {
        word: Name,
        head: Name,
        index: Option<Vec<Expr>>,
        guard: Option<Expr>,
        span: Span,
    },
    /// It has a syntax error. It may have got as far as its head.
    Broken(Option<Name>),
}

#[derive(Clone, Debug)]
pub struct Alternative {
    /// The product that opens it.
    pub factors: Option<Expr>,
    pub items: Vec<Item>,
    pub loops: Vec<Loop>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Item {
    /// Empty for `eps`.
    Terminal(String),
    /// `regex("…")`, with the span of all that.
    Pattern(Name),
    /// The texts around its values, and the values.
    Template(Vec<String>, Vec<Expr>),
    Child {
        head: Name,
        operation: Option<Operation>,
    },
    Group(Group),
}

/// Alternatives in brackets, perhaps repeated. `Digit+` is a group of one item.
#[derive(Clone, Debug)]
pub struct Group {
    pub alternatives: Vec<Alternative>,
    pub copies: Copies,
    /// What is repeated, with its brackets.
    pub body: Span,
    /// Its `*`, `+`, `?` or `{1,4}`.
    pub operator: Option<Span>,
}

impl Group {
    pub fn span(&self) -> Span {
        self.body.to(self.operator.unwrap_or(self.body))
    }
}

/// How often a group is repeated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Copies {
    pub least: u32,
    pub most: Option<u32>,
}

impl Copies {
    pub const ONE: Copies = Copies { least: 1, most: Some(1) };

    /// What is left after the first copy, if that is anything.
    pub fn later(self) -> Option<Copies> {
        let most = self.most.map(|most| most.saturating_sub(1));
        (most != Some(0)).then_some(Copies { least: self.least.saturating_sub(1), most })
    }
}

impl std::fmt::Display for Copies {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        match (self.least, self.most) {
            (1, Some(1)) => Ok(()),
            (0, Some(1)) => write!(out, "?"),
            (0, None) => write!(out, "*"),
            (1, None) => write!(out, "+"),
            (least, None) => write!(out, "{{{least},}}"),
            (least, Some(most)) if least == most => write!(out, "{{{least}}}"),
            (least, Some(most)) => write!(out, "{{{least},{most}}}"),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Loop {
    pub variable: Name,
    pub low: Expr,
    pub high: Expr,
    pub filter: Option<Expr>,
}

#[derive(Clone, Debug)]
pub struct Equation {
    pub left: Expr,
    pub right: Expr,
}

#[derive(Clone, Debug)]
pub struct Class {
    pub is_labelled: bool,
    pub name: Name,
    pub lines: Vec<ClassLine>,
}

#[derive(Clone, Debug)]
pub enum ClassLine {
    /// In the right side, `least A` is a call of `least`.
    Equation { left: Expr, right: Expr },
    /// `mark NAME`.
    Directive { word: Name, name: Name },
    /// It has a syntax error.
    Broken,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    Pow,
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
    /// The parser bounds it, so that later passes may recurse.
    pub depth: u32,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Number(BigInt),
    Name(String),
    Text(String),
    Truth(bool),
    Neg(Box<Expr>),
    Binary(Operator, Box<Expr>, Box<Expr>),
    /// `f(a, b)`
    Call(Box<Expr>, Vec<Expr>),
    /// `A[a, b]`
    Indexed(Box<Expr>, Vec<Expr>),
    /// `G.N`
    Dotted(Box<Expr>, Name),
    /// `a..b`
    Range(Box<Expr>, Box<Expr>),
    /// `x for k in a..b`, the argument of `sum` or `product`
    Each(Box<Expr>, Vec<Loop>),
    /// `a < b <= c`
    Chain(Box<Expr>, Vec<(Comparison, Expr)>),
    Not(Box<Expr>),
    And(Vec<Expr>),
    Or(Vec<Expr>),
    /// It has been reported.
    Broken,
}

impl Expr {
    pub fn name(&self) -> Option<&str> {
        match &self.kind {
            ExprKind::Name(name) => Some(name),
            _ => None,
        }
    }

    /// The name, its span and the arguments of `name(arguments)`.
    pub fn named_call(&self) -> Option<(&str, Span, &[Expr])> {
        match &self.kind {
            ExprKind::Call(callee, arguments) => Some((callee.name()?, callee.span, arguments)),
            _ => None,
        }
    }

    /// The name, its span and the arguments, if there are any, of `name` or `name(arguments)`.
    pub fn word(&self) -> Option<(&str, Span, Option<&[Expr]>)> {
        let called = self.named_call().map(|(name, span, arguments)| (name, span, Some(arguments)));
        called.or_else(|| Some((self.name()?, self.span, None)))
    }

    /// What a message calls it where it does not belong.
    pub fn description(&self) -> &'static str {
        match self.kind {
            ExprKind::Number(_) | ExprKind::Neg(_) | ExprKind::Binary(..) | ExprKind::Broken => "a number",
            ExprKind::Name(_) => "a name",
            ExprKind::Text(_) => "a quoted text",
            ExprKind::Call(..) | ExprKind::Dotted(..) => "a call",
            ExprKind::Indexed(..) => "a name with an index",
            ExprKind::Range(..) => "a range",
            ExprKind::Each(..) => "a `for`",
            ExprKind::Truth(_) | ExprKind::Chain(..) | ExprKind::Not(_) | ExprKind::And(_) | ExprKind::Or(_) => {
                "a condition"
            }
        }
    }

    pub fn is_broken(&self) -> bool {
        matches!(self.kind, ExprKind::Broken)
    }
}
