//! A class's equations as a function of a program. Each construction is a call that gives the counts of its objects.

use super::dialect::{Runtime, Statement, list};
use super::parts::Program;
use crate::algebra::Arrangement;
use crate::ir::Class;
use crate::ir::class::{Construction, NodeId};
use crate::notation;
use crate::notation::phrase::Phrase;

/// A longer call gets a variable, so that lines stay short and Python's limit on brackets is never met.
const LONGEST_CALL: usize = 70;

struct Writer<'a> {
    class: &'a Class,
    program: &'a mut Program,
    /// The variable of each equation.
    variables: Vec<String>,
    body: Vec<Statement>,
    /// The variables for long calls so far.
    parts: usize,
}

/// Defines the function that sets up the equations that the start leads to, and gives its name.
pub fn write(class: &Class, program: &mut Program) -> String {
    let (dialect, function) = (program.dialect, program.identifiers.function("equations"));
    let variables = class.equations.iter().map(|equation| program.identifiers.value(&equation.name)).collect();
    let mut writer = Writer { class, program, variables, body: Vec::new(), parts: 0 };
    let is_reached = class.reachable();
    let equations = class.equations.iter().zip(writer.variables.clone());
    let equations = Vec::from_iter(equations.filter(|(equation, _)| is_reached[equation.body]));
    for (_, variable) in &equations {
        let unknown = writer.call("unknown", []);
        writer.bind(variable, &unknown);
    }
    for (equation, variable) in &equations {
        let written = notation::class::node(class, equation.body);
        writer.body.push(Statement::Comment(format!("{} = {written}", equation.name)));
        let value = writer.counts(equation.body);
        let definition = writer.call("define", [Phrase::atom(variable), value]);
        writer.body.push(Statement::Line(definition.text));
    }
    writer.body.push(dialect.give(&writer.variables[0]));
    let definition = dialect.function(&format!("{function}()"), &writer.body);
    program.definitions.push(definition);
    function
}

impl Writer<'_> {
    fn call(&mut self, function: &str, arguments: impl IntoIterator<Item = Phrase>) -> Phrase {
        self.program.call(Runtime::Classes, function, arguments)
    }

    fn bind(&mut self, variable: &str, value: &Phrase) {
        let assignment = format!("{variable} = {}", value.text);
        self.body.push(Statement::Line(self.program.dialect.pick(assignment.clone(), format!("my({assignment})"))));
    }

    /// How two objects are put together: a function of the runtime.
    fn pairing(&self) -> Phrase {
        Phrase::atom(self.program.dialect.internal(if self.class.is_labelled { "labelled_pairs" } else { "pairs" }))
    }

    /// A mark counts as 1.
    fn counts(&mut self, node: NodeId) -> Phrase {
        let class = self.class;
        let call = match &class.nodes[node].construction {
            Construction::Name(equation) => return Phrase::atom(&self.variables[*equation]),
            Construction::Atom(_) => self.call("atom", []),
            Construction::Mark { .. } => self.call("constant", [Phrase::number(1)]),
            Construction::Number(number) => {
                self.call("constant", [self.program.dialect.constant(&number.clone().into())])
            }
            Construction::Union(operands) => {
                let operands = list(operands.iter().map(|&operand| self.counts(operand)));
                self.call("union", [operands])
            }
            Construction::Product { factors, least } => {
                let mut factors = Vec::from_iter(factors.iter().map(|&factor| self.counts(factor)));
                let first = least.map(|least| factors.remove(least));
                let others = match <[Phrase; 1]>::try_from(factors) {
                    Ok([only]) => only,
                    Err(factors) => self.call("tuples", [self.pairing(), list(factors)]),
                };
                match first {
                    Some(first) => self.call("least_first", [first, others]),
                    None => others,
                }
            }
            Construction::Power(base, exponent) => {
                let base = self.counts(*base);
                self.call("copies", [self.pairing(), base, Phrase::number(exponent)])
            }
            Construction::Collection(collection, part) => {
                let (runtime, function) = match collection.arrangement {
                    Arrangement::Sequence => (Runtime::Classes, "sequences"),
                    Arrangement::Set => (Runtime::Labels, "labelled_sets"),
                    Arrangement::Cycle => (Runtime::Labels, "labelled_cycles"),
                    Arrangement::Multiset => (Runtime::Symmetries, "multisets"),
                    Arrangement::PowerSet => (Runtime::Symmetries, "powersets"),
                    Arrangement::Necklace => (Runtime::Symmetries, "necklaces"),
                };
                let pairing = (collection.arrangement == Arrangement::Sequence).then(|| self.pairing());
                let no_most = Phrase::atom(self.program.dialect.pick("None", "oo"));
                let bounds = [Phrase::number(collection.least), collection.most.map_or(no_most, Phrase::number)];
                let arguments = pairing.into_iter().chain([self.counts(*part)]).chain(bounds);
                self.program.call(runtime, function, arguments)
            }
            Construction::Copies(..) => unreachable!("a pointed set or cycle is not exported"),
        };
        self.program.runtime.extend(class.is_labelled.then_some(Runtime::Labels));
        if call.text.len() <= LONGEST_CALL {
            return call;
        }
        self.parts += 1;
        let variable = self.program.identifiers.fresh(&format!("part{}", self.parts));
        self.bind(&variable, &call);
        Phrase::atom(variable)
    }
}
