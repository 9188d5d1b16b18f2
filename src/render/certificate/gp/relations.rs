//! The data of a proof by relations, for `checker/relations.gp`.

use super::{Checker, LETTERS, Script, descending, in_x, list, quotient};
use crate::algebra::Polynomial;
use crate::answer::certificate::Side;
use crate::answer::relations::{Name, Reason, Relations, Step, Symbol, Value};
use crate::notation::formula::Notation::Text;

fn name(Name { position, side }: Name) -> String {
    format!("{}{}", LETTERS[side], position + 1)
}

fn polynomial(polynomial: &Polynomial<Symbol>) -> String {
    Text.sum(&descending(Text, polynomial, |symbol| match symbol {
        Symbol::X => "x".into(),
        Symbol::Relation(nth) => format!("g({})", nth + 1),
        Symbol::Series { order, stride, name: own } => {
            let pointed = (0..order).fold(name(own), |inner, _| format!("D({inner})"));
            if stride == 1 { pointed } else { format!("At({pointed}, {stride})") }
        }
    }))
}

fn value(value: &Value) -> String {
    quotient(polynomial(&value.numerator), (!value.numerator.is_zero()).then(|| polynomial(&value.denominator)))
}

fn step(Step { reason, members }: &Step) -> String {
    let mut arguments = Vec::from_iter(members.iter().map(|member| value(&member.combination)));
    let (function, first) = match reason {
        Reason::Cancelling => ("byCancelling", Vec::new()),
        Reason::Equation(own, multiple) => ("byEquation", vec![name(*own), polynomial(multiple)]),
        Reason::Derivative => ("byDerivative", Vec::new()),
        Reason::Inflating(power) => ("byInflating", vec![power.to_string()]),
        Reason::Operands(names) => ("byOperands", names.map(name).into()),
        Reason::Lambert(parts, rest) => {
            let parts = parts.iter().map(|part| list([part.weight.to_string(), name(part.name), in_x(&part.preimage)]));
            ("byLambert", vec![list(parts), in_x(rest)])
        }
    };
    arguments.splice(..0, first);
    format!("{function}({});", arguments.join(", "))
}

impl Script {
    /// Returns what the script takes on trust.
    pub(super) fn relations(
        &mut self,
        sides: &[Side; 2],
        proof: &Relations,
        [left, right]: [&str; 2],
        from: i64,
    ) -> String {
        self.side(&sides[0], LETTERS[0], left);
        self.side(&sides[1], LETTERS[1], right);
        self.checkers.insert(Checker::Relations);
        if !proof.solutions.is_empty() {
            self.comment("These series are rational functions.");
        }
        for solution in &proof.solutions {
            let names = list(solution.iter().map(|(own, _)| name(*own)));
            self.lines.push(format!("solution({names}, {});", list(solution.iter().map(|(_, own)| value(own)))));
        }
        self.comment(
            "These polynomials g(1), g(2), ... in the series are zero. D(F) is x * dF/dx, and At(F, m) is F(x^m).",
        );
        self.lines
            .push(format!("relations([{}]);", Vec::from_iter(proof.relations.iter().map(polynomial)).join(",\n    ")));
        self.comment("If they have no term before x^n, each step gives a linear equation for their nth terms.");
        self.lines.extend(proof.steps.iter().map(step));
        self.comment(
            "Those equations leave only 0, and the difference of the two series is a combination of the relations.",
        );
        self.lines.push(format!("conclusion(A1, B1, {}, {});", from.max(0), value(&proof.difference.combination)));
        let kind = if proof.is_exponential { "exponential " } else { "" };
        format!(
            "that the equations below say what the rules do, so that A1 is the {kind}generating function of {left}, and B1 that of {right}"
        )
    }
}
