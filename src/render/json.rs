//! An object as JSON. `docs/exports.md` describes the layout, which the version of every JSON result covers.

use crate::ir::class::{Construction, NodeId};
use crate::ir::recurrence::{Sequence, Standing, Term, TermKind};
use crate::ir::{
    BinaryOp, Class, Expr, FactorPart, Guard, Index, Item, Level, Loop, Object, Recurrence, Rule, Step, Structure,
    Symbol, System,
};
use crate::notation;
use crate::notation::callees::Callees;
use crate::notation::naming::variable_names;
use serde_json::{Value, json};

pub fn declaration(object: &Object, name: &str) -> Value {
    let callees = Callees::of(object, name);
    let mut whole = alone(object, name, &callees);
    if callees.iter().next().is_some() {
        whole["callees"] = callees.iter().map(|(name, callee)| alone(callee, name, &callees)).collect();
    }
    whole["text"] = notation::declaration(object, name).into();
    whole
}

fn alone(object: &Object, name: &str, callees: &Callees) -> Value {
    let mut whole = json!({
        "kind": object.kind().word(),
        "object": name,
        "conversion": object.origin().map(|_| object.name()),
        "parameters": object.parameters(),
    });
    if let Some(system) = object.system() {
        let scope = Scope { structure: &system.structure, variables: system.parameters.clone() };
        whole["structure"] = structure(&system.structure);
        whole["heads"] = system.heads.iter().map(|head| head.name.as_str()).collect();
        let index = scope.index(&system.start.index, system.structure.height());
        whole["start"] = json!({ "head": system.head_name(system.start.head), "index": index });
        if let Object::Transducer(machine) = object {
            let accepting = system.heads.iter().zip(machine.acceptance()).filter(|(_, guard)| *guard != Guard::FALSE);
            whole["accept"] =
                accepting.map(|(head, guard)| json!({ "head": head.name, "guard": scope.guard(&guard) })).collect();
        }
        let is_plain = system.is_plain();
        if !is_plain {
            (whole["labelled"], whole["marks"]) =
                (system.is_labelled.into(), system.marks.iter().map(|mark| mark.name.as_str()).collect());
        }
        whole["rules"] = system.rules.iter().map(|each| rule(system, each, is_plain)).collect();
    }
    if let Object::Recurrence(recurrence) = object {
        let scope = Scope { structure: &Structure::nat(), variables: Vec::new() };
        if let Standing::Guessed { given, confirmed } = recurrence.standing {
            (whole["given"], whole["confirmed"]) = (given.into(), confirmed.into());
        }
        if recurrence.is_rational {
            whole["rational"] = true.into();
        }
        let mut writer = Terms { recurrence, callees, scope };
        whole["sequences"] = recurrence.sequences.iter().map(|each| writer.sequence(each)).collect();
    }
    if let Object::Class(class) = object {
        whole["labelled"] = class.is_labelled.into();
        whole["marks"] = class.marks.iter().map(|mark| mark.name.as_str()).collect();
        let equations = class.equations.iter();
        whole["equations"] =
            equations.map(|each| json!({ "name": each.name, "value": node(class, each.body) })).collect();
    }
    whole
}

fn node(class: &Class, id: NodeId) -> Value {
    let operands = || class.operands(id).iter().map(|&operand| node(class, operand));
    match &class.nodes[id].construction {
        Construction::Atom(letter) => form("atom", [(&**letter).into()]),
        Construction::Number(number) => integer(number),
        Construction::Mark { mark, exponent } => {
            form("mark", [class.marks[*mark].name.as_str().into(), (*exponent).into()])
        }
        Construction::Name(equation) => form("name", [class.equations[*equation].name.as_str().into()]),
        Construction::Union(_) => form("+", operands()),
        Construction::Product { least, .. } => {
            let factor = |(position, factor)| if *least == Some(position) { form("least", [factor]) } else { factor };
            form("*", operands().enumerate().map(factor))
        }
        Construction::Power(_, exponent) => form("^", operands().chain([(*exponent).into()])),
        Construction::Collection(collection, _) => {
            form(collection.arrangement.word(), operands().chain([collection.least.into(), collection.most.into()]))
        }
        Construction::Copies(copies, _) => {
            let most = (!copies.or_more).then_some(copies.number);
            let rest = [copies.arrangement.word().into(), copies.number.into(), most.into(), copies.power.into()];
            form("copies", operands().chain(rest))
        }
    }
}

pub fn structure_declaration(declared: &Structure, name: &str) -> Value {
    json!({ "kind": "structure", "object": name, "structure": structure(declared), "text": notation::structure(declared, name) })
}

fn structure(structure: &Structure) -> Value {
    let fields = structure
        .fields
        .iter()
        .map(|field| json!({ "name": field.name, "type": if field.natural { "nat" } else { "int" } }));
    json!({ "stacks": structure.stacks.iter().rev().collect::<Vec<_>>(), "fields": fields.collect::<Value>() })
}

/// A formula: its operator, then its operands.
fn form(operator: &str, operands: impl IntoIterator<Item = Value>) -> Value {
    [Value::from(operator)].into_iter().chain(operands).collect()
}

fn operator(op: BinaryOp) -> &'static str {
    match op {
        BinaryOp::Add => "+",
        BinaryOp::Sub => "-",
        BinaryOp::Mul => "*",
        BinaryOp::Div => "div",
        BinaryOp::Rem => "mod",
        BinaryOp::Pow => "^",
        BinaryOp::Min => "min",
        BinaryOp::Max => "max",
        BinaryOp::Gcd => "gcd",
    }
}

/// Integers are strings, since many readers round a number past 2^53.
fn integer(value: impl ToString) -> Value {
    form("int", [value.to_string().into()])
}

fn rule(system: &System, rule: &Rule, is_plain: bool) -> Value {
    let scope = Scope { structure: &system.structure, variables: variable_names(&system.structure, &rule.loops) };
    let loops = rule.loops.iter().zip(&scope.variables).map(|(each, name)| scope.range(each, name));
    let items = rule.items.iter().map(|item| match item {
        Item::Letter(letter) => json!({ "letter": &**letter }),
        Item::Template(template) => {
            let values: Value = template.values().iter().map(|value| scope.expr(value)).collect();
            json!({ "letter": &**template.blank(), "texts": template.texts(), "values": values })
        }
        Item::Label => json!({ "letter": item.letter().map(|blank| &**blank), "label": true }),
        Item::Child(child) => {
            let steps: Value = child.operation.steps.iter().map(|step| scope.step(step)).collect();
            json!({ "head": system.head_name(child.head), "operation": steps })
        }
    });
    let (loops, items): (Value, Value) = (loops.collect(), items.collect());
    let mut whole =
        json!({ "head": system.head_name(rule.head), "guard": scope.guard(&rule.guard), "for": loops, "items": items });
    if !is_plain {
        let mark = |(mark, exponent): &(usize, Expr)| json!({ "mark": system.marks[*mark].name, "exponent": scope.expr(exponent) });
        whole["factors"] = rule.factors.iter().map(|factor| scope.factor(factor)).collect();
        whole["marks"] = rule.marks.iter().map(mark).collect();
        whole["least"] = rule.least_item().into();
    }
    whole
}

struct Scope<'a> {
    structure: &'a Structure,
    variables: Vec<String>,
}

impl Scope<'_> {
    fn order(&self, level: Level) -> Value {
        self.structure.order(level).into()
    }

    fn symbol(&self, level: Level, symbol: Symbol) -> Value {
        self.structure.stacks[level][symbol as usize].as_str().into()
    }

    fn field(&self, field: usize) -> &str {
        &self.structure.fields[field].name
    }

    fn index(&self, index: &Index<Expr>, height: usize) -> Value {
        let atom = |(symbol, inner): &(Symbol, _)| json!({ "symbol": self.symbol(height - 1, *symbol), "index": self.index(inner, height - 1) });
        match index {
            Index::Tuple(values) => values.iter().map(|value| self.expr(value)).collect(),
            Index::Stack(atoms) => atoms.iter().map(atom).collect(),
        }
    }

    fn expr(&self, expr: &Expr) -> Value {
        match expr {
            Expr::Const(value) => integer(value),
            Expr::Field(field) => form("field", [self.field(*field).into()]),
            Expr::Var(var) => form("var", [self.variables[*var].as_str().into()]),
            Expr::Neg(inner) => form("neg", [self.expr(inner)]),
            Expr::Abs(inner) => form("abs", [self.expr(inner)]),
            Expr::Binary(op, left, right) => form(operator(*op), [self.expr(left), self.expr(right)]),
        }
    }

    fn factor(&self, factor: &Term) -> Value {
        factor.fold_factor(&mut |part| match part {
            FactorPart::Number(number) => integer(number),
            FactorPart::Value(value) => self.expr(value),
            FactorPart::Neg(inner) => form("neg", [inner]),
            FactorPart::Binary(BinaryOp::Div, left, right) => form("/", [left, right]),
            FactorPart::Binary(op, left, right) => form(operator(op), [left, right]),
            FactorPart::Factorial(inner) => form("factorial", [inner]),
            FactorPart::Binomial(top, bottom) => form("binomial", [top, bottom]),
        })
    }

    fn guard(&self, guard: &Guard) -> Value {
        match guard {
            Guard::Const(value) => (*value).into(),
            Guard::Compare(comparison, left, right) => form(comparison.symbol(), [self.expr(left), self.expr(right)]),
            Guard::Top(level, symbol) => form("top", [self.order(*level), self.symbol(*level, *symbol)]),
            Guard::Empty(level) => form("empty", [self.order(*level)]),
            Guard::Oracle(oracle) => form("extra", [oracle.0.name().into()]),
            Guard::Not(inner) => form("not", [self.guard(inner)]),
            Guard::And(parts) => form("and", parts.iter().map(|part| self.guard(part))),
            Guard::Or(parts) => form("or", parts.iter().map(|part| self.guard(part))),
        }
    }

    fn range(&self, each: &Loop, name: &str) -> Value {
        json!({ "variable": name, "low": self.expr(&each.low), "high": self.expr(&each.high), "filter": self.guard(&each.filter) })
    }

    fn step(&self, step: &Step) -> Value {
        match step {
            Step::Assign(changes) => {
                form("assign", [changes.iter().map(|(field, value)| (self.field(*field), self.expr(value))).collect()])
            }
            Step::Push(level, symbols) => {
                let symbols = symbols.iter().map(|symbol| symbol.map(|symbol| self.symbol(*level, symbol)));
                form("push", [self.order(*level), symbols.collect()])
            }
            Step::Pop(level) => form("pop", [self.order(*level)]),
        }
    }
}

struct Terms<'a> {
    recurrence: &'a Recurrence,
    callees: &'a Callees<'a>,
    scope: Scope<'a>,
}

impl Terms<'_> {
    fn sequence(&mut self, sequence: &Sequence) -> Value {
        let initial: Value =
            sequence.initial.iter().map(|(index, value)| (index.to_string(), value.to_string())).collect();
        let general = (sequence.general.as_ref())
            .map(|equation| json!({ "shift": equation.shift.to_string(), "value": self.term(&equation.value) }));
        json!({ "name": sequence.name, "initial": initial, "general": general })
    }

    fn term(&mut self, whole: &Term) -> Value {
        let name = |sequence: &usize| Value::from(self.recurrence.sequences[*sequence].name.as_str());
        let operator = match &whole.kind {
            TermKind::Const(value) => return integer(value),
            TermKind::Index => return form("var", ["n".into()]),
            TermKind::Earlier { sequence, offset } => return form("term", [name(sequence), offset.to_string().into()]),
            TermKind::At { sequence, index } => return form("at", [name(sequence), self.scope.expr(index)]),
            TermKind::Value(value) => return self.scope.expr(value),
            TermKind::Call { object, arguments, .. } => {
                let arguments = arguments.iter().map(|argument| self.scope.expr(argument)).collect();
                return form("call", [self.callees.name(object).into(), arguments]);
            }
            TermKind::Pow(base, exponent) => return form("^", [self.term(base), integer(exponent)]),
            TermKind::Sum(each, body) => return self.repeated("sum", each, body),
            TermKind::Product(each, body) => return self.repeated("product", each, body),
            TermKind::Neg(_) => "neg",
            TermKind::Add(..) => "+",
            TermKind::Sub(..) => "-",
            TermKind::Mul(..) => "*",
            TermKind::Div(..) => "/",
            TermKind::Power(..) => "^",
            TermKind::Factorial(_) => "factorial",
            TermKind::Binomial(..) => "binomial",
            TermKind::OfDivisors(function, _) => function.word(),
        };
        form(operator, whole.operands().map(|operand| self.term(operand)))
    }

    fn repeated(&mut self, operator: &str, each: &Loop, body: &Term) -> Value {
        let name = self.callees.variable(&each.name, &self.scope.variables);
        self.scope.variables.push(name.clone());
        let whole = form(operator, [self.scope.range(each, &name), self.term(body)]);
        self.scope.variables.pop();
        whole
    }
}
