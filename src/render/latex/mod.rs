//! Rules and equations as LaTeX, in the notation of Ghigo's paper. It needs `amsmath` and `amssymb`.

mod class;

use super::display::{LINE_WIDTH, display, width};
use super::tex::{math_symbol, typewriter};
use crate::ir::recurrence::{Term, TermKind};
use crate::ir::{
    Accept, BinaryOp, Comparison, Expr, FactorPart, Guard, Index, Item, Level, Loop, Meaning, Object, Operation,
    Recurrence, Rule, Step, Structure, Symbol, System,
};
use crate::notation::callees::Callees;
use crate::notation::naming::{Connectives, OperationPart, Vocabulary, is_over_nat, variable_names};
use crate::notation::phrase::{Phrase, Precedence, join, visible};
use crate::notation::provenance;
use crate::number::divisors::DivisorFunction;
use num_bigint::BigUint;
use std::convert::Infallible;

pub fn declaration(object: &Object, name: &str) -> String {
    let callees = Callees::of(object, name);
    callees.iter().chain([(name, object)]).map(|(name, object)| alone(object, name, &callees)).collect()
}

/// A recurrence or a class for MathJax, which has no page to fit. It lacks the commands that spell an unusual letter.
pub fn for_screen(object: &Object, name: &str) -> Option<String> {
    let lines = match object {
        Object::Recurrence(recurrence) => equations(recurrence, name, &Callees::of(object, name)),
        Object::Class(class) if class::has_plain_letters(class) => class::equations(class, name),
        _ => return None,
    };
    let lines = lines.join(" \\\\\n  ");
    (!lines.contains("\\textit")).then(|| format!("\\begin{{align*}}\n  {lines}\n\\end{{align*}}\n"))
}

fn alone(object: &Object, name: &str, callees: &Callees) -> String {
    let displays = match object {
        Object::Grammar(grammar) => system(grammar, None, name),
        Object::Transducer(machine) => system(&machine.system, Some(&machine.accepts), name),
        Object::Recurrence(recurrence) => vec![equations(recurrence, name, callees)],
        Object::Class(class) => vec![class::equations(class, name)],
    };
    let mut out: String = provenance(object, name).iter().map(|line| format!("% {}\n", visible(line))).collect();
    out.extend(displays.iter().map(|lines| display(lines)));
    out
}

/// A name in mathematics: `q0` and `q_0` are q with the subscript 0, and `q_a` has the subscript a.
pub fn identifier(name: &str) -> String {
    let unprimed = name.trim_end_matches('\'');
    let is_subscript = |last: &str| last.chars().count() == 1 || last.parse::<BigUint>().is_ok();
    let (stem, subscript) = match unprimed.rsplit_once('_') {
        Some((stem, last)) if !stem.is_empty() && is_subscript(last) => (stem, last),
        _ => unprimed.split_at(unprimed.trim_end_matches(|character: char| character.is_ascii_digit()).len()),
    };
    let letter = |character: char| match math_symbol(character) {
        Some(command) => format!("{{\\{command}}}"),
        None if character == '_' => "\\_".to_string(),
        None if character.is_ascii() => character.to_string(),
        None => format!("\\textit{{{}}}", typewriter(&character.to_string())),
    };
    let [letters, subscript] = [stem, subscript].map(|part| part.chars().map(letter).collect::<String>());
    let base = if stem.chars().count() > 1 { format!("\\mathit{{{letters}}}") } else { letters };
    let primes = &name[unprimed.len()..];
    if subscript.is_empty() { base + primes } else { format!("{base}{primes}_{{{subscript}}}") }
}

/// A line can't break inside a fraction, so a wide one is written with a slash.
fn fraction(above: Phrase, below: Phrase) -> Phrase {
    match width(&above.text).max(width(&below.text)) > 0.8 * LINE_WIDTH {
        true => above.binary(BinaryOp::Div, below),
        false => Phrase::new(Precedence::Power, format!("\\frac{{{}}}{{{}}}", above.text, below.text)),
    }
}

fn code(text: &str) -> String {
    format!("\\texttt{{{}}}", typewriter(&visible(text)))
}

/// Punctuation goes in quotes, to tell it from the notation's own.
fn terminal(letter: &str) -> String {
    let is_plain = letter.chars().all(char::is_alphanumeric) && letter != "ε";
    if is_plain { code(letter) } else { format!("\\text{{`{}'}}", code(letter)) }
}

fn set(members: impl IntoIterator<Item = String>) -> String {
    format!("\\{{{}\\}}", join(members, ", "))
}

fn tuple(mut parts: Vec<String>) -> String {
    if parts.len() == 1 { parts.remove(0) } else { format!("({})", parts.join(", ")) }
}

/// The base of a power. The braces keep the exponent from meeting a prime as a second superscript.
fn braced(base: Phrase) -> Phrase {
    Phrase::atom(format!("{{{}}}", base.above(Precedence::Power)))
}

fn arithmetic(op: BinaryOp, left: Phrase, right: Phrase) -> Phrase {
    match op {
        BinaryOp::Add | BinaryOp::Sub => left.binary(op, right),
        BinaryOp::Mul => left.infix("\\cdot", Precedence::Product, right),
        BinaryOp::Div => Phrase::atom(format!("\\lfloor {} \\rfloor", left.binary(op, right).text)),
        // Readers differ on how tightly `mod` binds, so it is bracketed inside any arithmetic.
        BinaryOp::Rem => Phrase::new(Precedence::Not, left.infix("\\bmod", Precedence::Product, right).text),
        BinaryOp::Pow => left.power("^", Phrase::atom(format!("{{{}}}", right.text))),
        BinaryOp::Min => Phrase::call("\\min", [left, right]),
        BinaryOp::Max => Phrase::call("\\max", [left, right]),
        BinaryOp::Gcd => Phrase::call("\\gcd", [left, right]),
    }
}

fn equations(recurrence: &Recurrence, name: &str, callees: &Callees) -> Vec<String> {
    let (structure, vocabulary) = (&Structure::nat(), &Vocabulary::new(&Structure::default()));
    let mut writer = Terms { recurrence, callees, scope: Scope { structure, vocabulary, variables: Vec::new() } };
    let first = recurrence.sequences.first().map(|sequence| identifier(&sequence.name)).unwrap_or_default();
    let mut lines = vec![format!("{}(n) &= {first}(n)", identifier(name))];
    for sequence in &recurrence.sequences {
        let name = identifier(&sequence.name);
        lines.extend(
            sequence
                .initial
                .iter()
                .map(|(index, value)| format!("{name}({index}) &= {}", super::display::number(&value.to_string()))),
        );
        if let Some(equation) = &sequence.general {
            let from = sequence.first_gap(equation.shift.max(recurrence.first_index()));
            let otherwise = if sequence.settled() > from { "\\text{, but for the values above}" } else { "" };
            let (index, value) = (Phrase::atom("n").plus(equation.shift), writer.term(&equation.value));
            let range = format!("n \\geq {}{otherwise}", from - equation.shift);
            lines.push(format!("{name}({}) &= {} \\qquad ({range})", index.text, value.text));
        }
    }
    lines
}

struct Terms<'a> {
    recurrence: &'a Recurrence,
    callees: &'a Callees<'a>,
    scope: Scope<'a>,
}

impl Terms<'_> {
    fn term(&mut self, whole: &Term) -> Phrase {
        let name = |sequence: &usize| identifier(&self.recurrence.sequences[*sequence].name);
        match &whole.kind {
            TermKind::Const(value) => Phrase::number(value),
            TermKind::Index => Phrase::atom("n"),
            TermKind::Earlier { sequence, offset } => Phrase::call(&name(sequence), [Phrase::atom("n").plus(*offset)]),
            TermKind::At { sequence, index } => Phrase::call(&name(sequence), [self.scope.expr(index)]),
            TermKind::Value(value) => self.scope.expr(value),
            TermKind::Call { object, arguments, .. } => Phrase::call(
                &identifier(self.callees.name(object)),
                arguments.iter().map(|value| self.scope.expr(value)),
            ),
            TermKind::Neg(inner) => self.term(inner).negative(),
            TermKind::Add(left, right) => arithmetic(BinaryOp::Add, self.term(left), self.term(right)),
            TermKind::Sub(left, right) => arithmetic(BinaryOp::Sub, self.term(left), self.term(right)),
            TermKind::Mul(left, right) => arithmetic(BinaryOp::Mul, self.term(left), self.term(right)),
            TermKind::Div(left, right) => fraction(self.term(left), self.term(right)),
            TermKind::Pow(base, exponent) => arithmetic(BinaryOp::Pow, self.base(base), Phrase::number(exponent)),
            TermKind::Power(base, exponent) => arithmetic(BinaryOp::Pow, self.base(base), self.term(exponent)),
            TermKind::Factorial(inner) => {
                Phrase::new(Precedence::Power, self.term(inner).above(Precedence::Power) + "!")
            }
            TermKind::Binomial(top, bottom) => {
                Phrase::atom(format!("\\binom{{{}}}{{{}}}", self.term(top).text, self.term(bottom).text))
            }
            TermKind::OfDivisors(function, arguments) => {
                let mut arguments = Vec::from_iter(arguments.iter().map(|argument| self.term(argument)));
                let symbol = match function {
                    DivisorFunction::Gcd => "\\gcd".into(),
                    DivisorFunction::Phi => "\\varphi".into(),
                    DivisorFunction::Moebius => "\\mu".into(),
                    DivisorFunction::Sigma if arguments.len() == 1 => "\\sigma".into(),
                    DivisorFunction::Sigma => format!("\\sigma_{{{}}}", arguments.remove(1).text),
                };
                Phrase::call(&symbol, arguments)
            }
            TermKind::Sum(each, body) => self.repeated("sum", each, body),
            TermKind::Product(each, body) => self.repeated("prod", each, body),
        }
    }

    /// The braces keep an exponent from meeting a variable's prime as a second superscript.
    fn base(&mut self, base: &Term) -> Phrase {
        match (&base.kind, self.term(base)) {
            (TermKind::Value(Expr::Var(_)), name) => Phrase::atom(format!("{{{}}}", name.text)),
            (_, base) => base,
        }
    }

    /// It binds as a sum does, so that it is bracketed as a factor.
    fn repeated(&mut self, sign: &str, each: &Loop, body: &Term) -> Phrase {
        let name = self.callees.variable(&each.name, &self.scope.variables);
        let mut below = format!("{} = {}", identifier(&name), self.scope.expr(&each.low).text);
        let above = self.scope.expr(&each.high).text;
        self.scope.variables.push(name);
        if each.filter != Guard::TRUE {
            below = format!("\\substack{{{below} \\\\ {}}}", self.scope.guard(&each.filter));
        }
        let body = match body.kind {
            TermKind::Sum(..) | TermKind::Product(..) => self.term(body).text,
            _ => self.term(body).at_least(Precedence::Product),
        };
        self.scope.variables.pop();
        Phrase::new(Precedence::Sum, format!("\\{sign}_{{{below}}}^{{{above}}} {body}"))
    }
}

/// Two displays: the structure, the start and the members that rules name; then the rules.
fn system(system: &System, accepts: Option<&[Accept]>, name: &str) -> Vec<Vec<String>> {
    let structure = &*system.structure;
    let vocabulary = Vocabulary::new(structure);
    let scope = Scope { structure, vocabulary: &vocabulary, variables: system.parameters.clone() };
    let head = |head| identifier(system.head_name(head));
    let rules = system.rules.iter().map(|rule| {
        Scope { variables: variable_names(structure, &rule.loops), ..scope }.rule(system, rule, accepts.is_some())
    });
    let rules: Vec<String> = rules.collect();

    let parameters = join(system.parameters.iter().map(|name| identifier(name)), ", ");
    let called = if parameters.is_empty() { identifier(name) } else { format!("{}({parameters})", identifier(name)) };
    let start = scope.atom(head(system.start.head), &system.start.index, structure.height());
    let labelled = if system.is_labelled { " is labelled, and" } else { "" };
    let mut heading = vec![format!("{called} &\\text{{{labelled} starts at }} {start}")];
    heading.extend(domain(structure).map(|domain| format!("\\mathbb{{A}} &= {domain}")));
    let mut ends: Vec<String> = (accepts.unwrap_or_default().iter())
        .map(|accept| format!("({}, {})", head(accept.state), scope.guard(&accept.guard)))
        .collect();
    if let (Some([]), Some(outermost)) = (accepts, structure.height().checked_sub(1)) {
        ends.push(format!("(q, {}) \\mid q \\in \\mathcal{{Q}}", scope.guard(&Guard::Empty(outermost))));
    }
    heading.extend(accepts.map(|_| format!("\\mathit{{End}} &= {}", set(ends))));
    let nameless = Vocabulary::new(&Structure::default());
    let plain = Scope { vocabulary: &nameless, variables: Vec::new(), structure };
    heading.extend(vocabulary.used().map(|member| match &member.meaning {
        Meaning::Predicate(guard) => {
            format!("{} &: {}", identifier(&member.name), plain.guard(guard))
        }
        Meaning::Operation(operation) => {
            format!("{} &: {}", identifier(&member.name), plain.operation(operation))
        }
    }));
    vec![heading, rules]
}

/// The structure as a set; nothing for Unit.
fn domain(structure: &Structure) -> Option<String> {
    let numbers = structure.fields.iter().map(|field| if field.natural { "\\mathbb{N}" } else { "\\mathbb{Z}" });
    let names = tuple(structure.fields.iter().map(|field| identifier(&field.name)).collect());
    let (inner, fields) = match structure.fields.len() {
        0 if structure.height() == 0 => return None,
        0 => ("\\{()\\}".to_string(), String::new()),
        _ if is_over_nat(structure) => ("\\mathbb{N}".to_string(), String::new()),
        _ => (join(numbers, " \\times "), format!("\\text{{, with fields }} {names}")),
    };
    let stacked = structure.stacks.iter().enumerate().fold(inner, |inner, (level, alphabet)| {
        let symbols = alphabet.iter().map(|symbol| ordered(structure, &identifier(symbol), level));
        format!("\\mathbb{{P}}({}, {inner})", set(symbols))
    });
    Some(stacked + &fields)
}

/// With several stacks, a symbol or an operation has its order as a subscript.
fn ordered(structure: &Structure, text: &str, level: Level) -> String {
    match structure.height() {
        1 => text.to_string(),
        _ if text.contains("_{") => format!("{{{text}}}_{{,{}}}", structure.order(level)),
        _ => format!("{text}_{{{}}}", structure.order(level)),
    }
}

struct Scope<'a> {
    structure: &'a Structure,
    vocabulary: &'a Vocabulary,
    variables: Vec<String>,
}

impl Scope<'_> {
    /// `(A, g) → (γ, op)` and `(q, g) → (p, a, op)`. Children with different operations carry their own.
    fn rule(&self, system: &System, rule: &Rule, is_move: bool) -> String {
        let id = Operation::ID;
        let first = rule.children().next().map_or(&id, |child| &child.operation);
        let shared = rule.children().all(|child| child.operation == *first);
        let item = |item: &Item| match item {
            Item::Letter(letter) => terminal(letter),
            Item::Template(template) => {
                let text = |text: &str| if text.is_empty() { String::new() } else { code(text) };
                let Ok(inside) = template
                    .spell::<Infallible>(text, |value| Ok(format!("\\langle {} \\rangle", self.expr(value).text)));
                format!("\\text{{`}}{inside}\\text{{'}}")
            }
            Item::Label => "\\mathcal{Z}".to_string(),
            Item::Child(child) if shared => identifier(system.head_name(child.head)),
            Item::Child(child) => {
                format!("{}[{}]", identifier(system.head_name(child.head)), self.operation(&child.operation))
            }
        };
        // The box is Greene's sign for the item with the least label.
        let least = rule.least_item().map(|at| &rule.items[at]);
        let item = |each: &Item| match least.is_some_and(|least| std::ptr::eq(least, each)) {
            true => format!("{{{}}}^{{\\square}}", item(each)),
            false => item(each),
        };
        let word = |items: Vec<&Item>, between| match items.is_empty() {
            true => "\\varepsilon".to_string(),
            false => join(items.into_iter().map(item), between),
        };
        let (letters, children) = rule.items.iter().partition(|item| item.letter().is_some());
        let mut right = match is_move {
            true => vec![word(children, " \\wedge "), word(letters, "\\,")],
            false => vec![word(rule.items.iter().collect(), "\\,")],
        };
        right.extend(shared.then(|| self.operation(first)));
        let ranges = rule.loops.iter().zip(&self.variables).map(|(each, name)| {
            let range = format!(
                "{} \\leq {} \\leq {}",
                self.expr(&each.low).text,
                identifier(name),
                self.expr(&each.high).text
            );
            if each.filter == Guard::TRUE { range } else { format!("{range},\\ {}", self.guard(&each.filter)) }
        });
        let ranges = if rule.loops.is_empty() { String::new() } else { format!(" \\quad ({})", join(ranges, ",\\ ")) };
        let head = identifier(system.head_name(rule.head));
        let mark =
            |(mark, exponent): &(usize, Expr)| match (Phrase::atom(identifier(&system.marks[*mark].name)), exponent) {
                (name, Expr::Const(1)) => name,
                (name, _) => arithmetic(BinaryOp::Pow, braced(name), self.expr(exponent)),
            };
        let factors = rule.factors.iter().map(|factor| self.factor(factor)).chain(rule.marks.iter().map(mark));
        let factors: String = factors.map(|factor| factor.at_least(Precedence::Product) + " \\cdot ").collect();
        format!("({head}, {}) &\\to {factors}{}{ranges}", self.guard(&rule.guard), tuple(right))
    }

    fn factor(&self, factor: &Term) -> Phrase {
        factor.fold_factor(&mut |part: FactorPart<Phrase>| match part {
            FactorPart::Number(number) => Phrase::number(number),
            FactorPart::Value(value) => self.expr(value),
            FactorPart::Neg(inner) => inner.negative(),
            FactorPart::Binary(BinaryOp::Div, above, below) => fraction(above, below),
            FactorPart::Binary(BinaryOp::Pow, base, exponent) => arithmetic(BinaryOp::Pow, braced(base), exponent),
            FactorPart::Binary(op, left, right) => arithmetic(op, left, right),
            FactorPart::Factorial(inner) => Phrase::new(Precedence::Power, inner.above(Precedence::Power) + "!"),
            FactorPart::Binomial(top, bottom) => Phrase::atom(format!("\\binom{{{}}}{{{}}}", top.text, bottom.text)),
        })
    }

    fn symbol(&self, level: Level, symbol: Option<Symbol>) -> String {
        let name = |symbol: Symbol| identifier(&self.structure.stacks[level][symbol as usize]);
        symbol.map_or("\\_".to_string(), |symbol| ordered(self.structure, &name(symbol), level))
    }

    /// `name[index]`, for an index with `height` stacks.
    fn atom(&self, name: String, index: &Index<Expr>, height: usize) -> String {
        let atom = |(symbol, inner): &(Symbol, _)| self.atom(self.symbol(height - 1, Some(*symbol)), inner, height - 1);
        match index {
            Index::Tuple(values) if values.is_empty() => name,
            Index::Tuple(values) => {
                format!("{name}[{}]", join(values.iter().map(|value| self.expr(value).text), ", "))
            }
            Index::Stack(atoms) => format!("{name}[{}]", join(atoms.iter().map(atom), "\\,")),
        }
    }

    fn expr(&self, expr: &Expr) -> Phrase {
        match expr {
            Expr::Const(value) => Phrase::number(value),
            Expr::Field(field) => Phrase::atom(identifier(&self.structure.fields[*field].name)),
            Expr::Var(var) => Phrase::atom(identifier(&self.variables[*var])),
            Expr::Neg(inner) => self.expr(inner).negative(),
            Expr::Abs(inner) => Phrase::atom(format!("\\lvert {} \\rvert", self.expr(inner).text)),
            Expr::Binary(BinaryOp::Pow, base, exponent) => {
                arithmetic(BinaryOp::Pow, braced(self.expr(base)), self.expr(exponent))
            }
            Expr::Binary(op, left, right) => arithmetic(*op, self.expr(left), self.expr(right)),
        }
    }

    fn guard(&self, guard: &Guard) -> String {
        let connectives = Connectives { not: "\\neg ", and: " \\wedge ", or: " \\vee " };
        let name = |name: &str| Phrase::atom(identifier(name));
        self.vocabulary.condition(guard).phrase(&connectives, &name, &|test| self.test(test)).text
    }

    fn test(&self, test: &Guard) -> Phrase {
        let predicate = |subscript: String| Phrase::atom(format!("\\mathcal{{P}}_{{{subscript}}}"));
        match test {
            Guard::Compare(comparison, left, right) => {
                let sign = match comparison {
                    Comparison::Eq => "=",
                    Comparison::Ne => "\\neq",
                    Comparison::Le => "\\leq",
                    Comparison::Ge => "\\geq",
                    Comparison::Lt | Comparison::Gt => comparison.symbol(),
                };
                self.expr(left).infix(sign, Precedence::Comparison, self.expr(right))
            }
            Guard::Top(level, symbol) => predicate(self.symbol(*level, Some(*symbol))),
            Guard::Empty(level) => predicate(ordered(self.structure, "\\#", *level)),
            Guard::Oracle(oracle) => Phrase::atom(code(&oracle.0.name())),
            constant => Phrase::atom(if *constant == Guard::TRUE { "\\top" } else { "\\bot" }),
        }
    }

    fn operation(&self, operation: &Operation) -> String {
        let written = |action| match action {
            OperationPart::Named(name) => identifier(name),
            OperationPart::Step(Step::Pop(level)) => ordered(self.structure, "\\mathit{pop}", *level),
            OperationPart::Step(Step::Push(level, symbols)) => {
                let symbols = join(symbols.iter().map(|symbol| self.symbol(*level, *symbol)), "\\,");
                format!("{}({symbols})", ordered(self.structure, "\\mathit{push}", *level))
            }
            OperationPart::Step(Step::Assign(changes)) => {
                let fields = changes.iter().map(|(field, _)| self.expr(&Expr::Field(*field)).text).collect();
                let values = changes.iter().map(|(_, value)| self.expr(value).text).collect();
                format!("{} \\mapsto {}", tuple(fields), tuple(values))
            }
        };
        match operation.is_id() {
            true => "\\mathit{id}".to_string(),
            false => join(self.vocabulary.actions(operation).into_iter().map(written), ";\\ "),
        }
    }
}
