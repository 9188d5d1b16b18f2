//! An object as a Python or PARI/GP program that counts what it counts.
//!
//! Each non-terminal or sequence becomes a function that reads like its rules, and so do a class's equations.
//! The driver that follows them, from `runtime/`, memoises and keeps its own stack.

mod class;
mod dialect;
mod grammar;
mod identifiers;
mod parts;
mod recurrence;

pub use dialect::Dialect;

pub use identifiers::is_gp_name;

use crate::diagnostic::Result;
use crate::ir::{Grammar, Object};
use crate::notation;
use crate::notation::phrase::{Phrase, join};
use dialect::{Runtime, Statement};
use identifiers::Identifiers;
use parts::Program;
use recurrence::Callees;
use std::collections::BTreeSet;

/// What a program is made from.
pub struct Export<'a> {
    pub name: String,
    pub object: &'a Object,
    /// What is counted: the object itself or, for a transducer, its grammar.
    pub counted: Object,
    /// The transducers that the count rests on, by name, each with a grammar that has one tree where
    /// its run accepts.
    pub runs: Vec<(&'a str, Grammar)>,
    /// What a recurrence calls, directly or not, each after those that it calls in turn.
    pub callees: Vec<Export<'a>>,
}

/// The program's text, and the name of its main function. That is the object's, if the language allows it.
pub fn program(export: &Export, dialect: Dialect) -> Result<(String, String)> {
    let mut identifiers = Identifiers::new(dialect, &export.name);
    let own = parameters(export, &mut identifiers);
    let main = identifiers.main().to_string();
    let mut program = Program {
        dialect,
        identifiers,
        parameters: own,
        rational: Vec::new(),
        definitions: Vec::new(),
        runtime: BTreeSet::new(),
    };

    let mut callees = Callees::default();
    for callee in &export.callees {
        let function = match &callee.counted {
            Object::Recurrence(recurrence) => recurrence::write(recurrence, &callees, &mut program),
            _ => {
                let function = program.identifiers.function(&callee.name);
                program.parameters = parameters(callee, &mut program.identifiers);
                let body = counting(callee, &callees, &mut program)?;
                program
                    .definitions
                    .push(dialect.function(&format!("{function}({})", program.parameters.join(", ")), &body));
                function
            }
        };
        callees.insert(callee.object.address(), function);
    }
    program.parameters = parameters(export, &mut program.identifiers);
    let body = counting(export, &callees, &mut program)?;

    let call = format!("{main}({})", program.parameters.join(", "));
    let meaning = match export.object {
        Object::Grammar(_) => "the number of derivation trees of the grammar",
        Object::Transducer(_) => "the number of letters written by the transducer",
        Object::Recurrence(_) => "a term of the recurrence",
        Object::Class(_) => "the number of objects of size n in the class",
    };
    let mut opening = vec![format!("{call} is {meaning} {}. Made by idx.", export.name)];
    opening.extend(notation::provenance(export.object, &export.name));
    let opening: String = opening.iter().map(|line| dialect.comment(line) + "\n").collect();
    let mut parts = vec![opening, dialect.function(&call, &body)];
    parts.extend(program.definitions);
    parts.extend(program.runtime.iter().map(|&part| dialect.runtime(part).to_string()));
    if !program.rational.is_empty() {
        let sequences = join(program.rational.iter().map(|function| dialect.reference(function).text), ", ");
        parts.push(match dialect {
            Dialect::Python => format!("_rational = {{{sequences}}}\n"),
            Dialect::Gp => format!("idx_rational = Set([{sequences}]);\n"),
        });
    }
    Ok((join(parts, dialect.pick("\n\n", "\n")), main))
}

fn parameters(export: &Export, identifiers: &mut Identifiers) -> Vec<String> {
    export.object.parameters().iter().map(|name| identifiers.value(name)).collect()
}

/// Defines what an object's count needs, and gives the body of the function for that count.
fn counting(export: &Export, callees: &Callees, program: &mut Program) -> Result<Vec<Statement>> {
    let dialect = program.dialect;
    let mut starts = Vec::new();
    let result = match &export.counted {
        Object::Recurrence(recurrence) => {
            let arguments = [
                dialect.reference(&recurrence::write(recurrence, callees, program)),
                Phrase::atom(&program.parameters[0]),
            ];
            program.call(Runtime::Terms, "solve", arguments).text
        }
        Object::Grammar(grammar) => grammar::write(grammar, program, &mut starts)?,
        Object::Class(class) => {
            let arguments = [dialect.reference(&class::write(class, program)), Phrase::atom(&program.parameters[0])];
            program.call(Runtime::Classes, "objects", arguments).text
        }
        Object::Transducer(_) => unreachable!("a transducer is exported through its grammar"),
    };
    let mut checks = Vec::new();
    for (transducer, grammar) in &export.runs {
        let heading = format!("These non-terminals have one tree where the run of {transducer} accepts.");
        program.definitions.push(dialect.comment(&heading) + "\n");
        let accepted = grammar::write(grammar, program, &mut starts)?;
        let problem = format!("the run of {transducer} is stuck, has a choice of rules or never ends");
        checks.push(Statement::If(format!("{accepted} != 1"), vec![dialect.fail(&problem)]));
    }
    starts.sort();
    starts.dedup();
    let negative = |test| Statement::If(test, vec![dialect.fail("a natural field of the start index is negative")]);
    Ok(starts.into_iter().map(negative).chain(checks).chain([dialect.give(&result)]).collect())
}
