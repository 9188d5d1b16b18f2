//! Generating functions, closed forms and leading terms as JSON.

use crate::algebra::Dense;
use crate::algebra::expression::{ClosedForm, Expression, Leading};
use crate::answer::formula::GeneratingFunction;
use crate::notation::formula::{Notation, closed, equations};
use crate::number::{Rational, decimal};
use serde_json::{Value, json};

pub fn generating_function(object: &str, function: &GeneratingFunction) -> Value {
    let (kind, coefficients, terms) = match function {
        GeneratingFunction::Algebraic { coefficients, terms, .. } => {
            (if coefficients.len() == 2 { "rational" } else { "algebraic" }, Some(coefficients), terms)
        }
        GeneratingFunction::Differential { coefficients, terms } => ("differential", Some(coefficients), terms),
        GeneratingFunction::System(equations) => ("system", None, &equations[0].terms),
        GeneratingFunction::Functional { terms, .. } => ("system", None, terms),
        GeneratingFunction::Symbolic { terms, .. } => ("system", None, terms),
        GeneratingFunction::Solved { function, closed } => {
            let mut fields = generating_function(object, function);
            fields["closed"] = Notation::Text.closed(closed).into();
            return fields;
        }
        GeneratingFunction::Restated { system, simpler } => {
            let mut fields = generating_function(object, system);
            match closed(simpler, Notation::Text) {
                Some(closed) => fields["closed"] = closed.into(),
                None => fields["symbolic"] = generating_function(object, simpler)["equations"].take(),
            }
            return fields;
        }
    };
    let mut fields = json!({ "object": object, "kind": kind });
    if let Some(coefficients) = coefficients {
        let strings =
            |each: &Dense| (0..=each.degree()).map(|power| decimal(each.coefficient(power))).collect::<Value>();
        fields["coefficients"] = coefficients.iter().map(strings).collect();
    }
    fields["terms"] = terms.iter().map(Rational::to_string).collect();
    fields["equations"] = equations(function, Notation::Text).iter().map(|sides| sides.join(" = ")).collect();
    if let GeneratingFunction::Symbolic { equations, .. } = function {
        fields["unknowns"] = equations.iter().map(|[unknown, _]| Notation::Text.expression(unknown)).collect();
    }
    if let Some(closed) = closed(function, Notation::Text) {
        fields["closed"] = closed.into();
    }
    fields
}

pub fn closed_form(object: &str, form: &ClosedForm) -> Value {
    json!({ "object": object, "from": form.from, "formula": Notation::Text.expression(&form.formula) })
}

pub fn asymptotics(object: &str, classes: &[Leading], constants: &[Option<Expression>]) -> Value {
    let classes: Value = classes.iter().map(|class| Notation::Text.leading(class)).collect();
    let exact = |constant: &Option<Expression>| constant.as_ref().map(|exact| Notation::Text.expression(exact));
    json!({ "object": object, "classes": classes, "constants": constants.iter().map(exact).collect::<Value>() })
}
