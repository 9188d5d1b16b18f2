//! Generating functions, closed forms and leading terms as JSON.

use crate::algebra::Dense;
use crate::algebra::expression::{ClosedForm, Expression, Leading};
use crate::answer::formula::{Bivariate, GeneratingFunction};
use crate::notation::formula::{Notation, closed, equations};
use crate::number::{Rational, decimal};
use indexmap::IndexSet;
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
        GeneratingFunction::Bivariate(own) => return bivariate(object, function, own),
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

fn bivariate(object: &str, function: &GeneratingFunction, own: &Bivariate) -> Value {
    let texts = |all: &Vec<Expression>| all.iter().map(|each| Notation::Text.expression(each)).collect::<Value>();
    let kind = match own.coefficients.len() {
        0 => "system",
        2 => "rational",
        _ => "algebraic",
    };
    let mut fields = json!({ "object": object, "kind": kind, "variable": own.variable });
    if !own.coefficients.is_empty() {
        fields["coefficients"] = own.coefficients.iter().map(texts).collect();
    }
    fields["terms"] = texts(&own.terms);
    fields["equations"] = equations(function, Notation::Text).iter().map(|sides| sides.join(" = ")).collect();
    if own.coefficients.is_empty() {
        let name = |[left, _]: &[Expression; 2]| Notation::Text.expression(&unknown_of(left));
        fields["unknowns"] = IndexSet::<String>::from_iter(own.equations.iter().map(name)).into_iter().collect();
    }
    if let Some(closed) = closed(function, Notation::Text) {
        fields["closed"] = closed.into();
    }
    fields
}

/// The left side of an equation, without its arguments and derivatives.
fn unknown_of(left: &Expression) -> Expression {
    match left {
        Expression::Unknown(nth, _) => Expression::Unknown(*nth, Vec::new()),
        Expression::Named(name, _) => Expression::Named(name.clone(), Vec::new()),
        _ => unknown_of(left.parts()[0]),
    }
}

pub fn closed_form(object: &str, form: &ClosedForm) -> Value {
    json!({ "object": object, "from": form.from, "formula": Notation::Text.expression(&form.formula) })
}

pub fn asymptotics(object: &str, classes: &[Leading], constants: &[Option<Expression>]) -> Value {
    let classes: Value = classes.iter().map(|class| Notation::Text.leading(class)).collect();
    let exact = |constant: &Option<Expression>| constant.as_ref().map(|exact| Notation::Text.expression(exact));
    json!({ "object": object, "classes": classes, "constants": constants.iter().map(exact).collect::<Value>() })
}
