//! The equations of a loading, written out. The functions are F, F1, F2, …, and their variables u, v, w or u1, u2, ….

use crate::algebra::expression::Expression;
use crate::algebra::{Monomial, Polynomial};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::Rational;
use crate::shape::stacks::{EMPTY, Loading, Unknown};
use indexmap::IndexSet;
use num_bigint::BigInt;

/// The variables have these names if they are no more.
const LETTERS: [char; 3] = ['u', 'v', 'w'];

struct Writer<'l, 'a> {
    loading: &'l Loading<'a>,
    functions: IndexSet<usize>,
    variables: IndexSet<Unknown>,
    budget: &'l Budget,
}

/// The two sides of each equation, and a sentence that says what the names stand for.
pub fn equations(loading: &Loading, budget: &Budget) -> Result<(Vec<[Expression; 2]>, String)> {
    let all = &loading.poppers.functions;
    let mut functions = IndexSet::from_iter(loading.functions());
    // The loaders come before the poppers.
    functions.sort_by_key(|&function| (function < loading.root, function));
    let mut variables =
        IndexSet::from_iter(functions.iter().flat_map(|&function| all[function].variables.iter().copied()));
    variables.sort_unstable();
    let writer = Writer { loading, functions, variables, budget };
    let equation = |(nth, &function): (usize, &usize)| {
        let variables = all[function].variables.iter().map(|&variable| writer.variable(variable)).collect();
        Ok([Expression::Unknown(nth, variables), writer.series(&all[function].value)?])
    };
    Ok((writer.functions.iter().enumerate().map(equation).collect::<Result<_>>()?, writer.legend()))
}

impl Writer<'_, '_> {
    fn name(&self, position: usize) -> (char, Option<usize>) {
        if self.variables.len() <= LETTERS.len() { (LETTERS[position], None) } else { ('u', Some(position + 1)) }
    }

    fn variable(&self, variable: Unknown) -> Expression {
        let (letter, number) =
            self.variables.get_index_of(&variable).map_or(('x', None), |position| self.name(position));
        Expression::Letter(letter, number)
    }

    /// The terms without a call come first.
    fn series(&self, series: &Polynomial<Unknown>) -> Result<Expression> {
        let mut terms = Vec::from_iter(series.terms());
        terms.sort_by_cached_key(|(monomial, _)| {
            Vec::from_iter(monomial.powers().collect::<Vec<_>>().into_iter().rev())
        });
        Ok(Expression::sum(terms.into_iter().map(|term| self.term(term)).collect::<Result<Vec<_>>>()?))
    }

    fn term(&self, (monomial, copies): (&Monomial<Unknown>, &BigInt)) -> Result<Expression> {
        let mut factors = vec![Rational::from(copies.clone()).into()];
        for (unknown, power) in monomial.powers() {
            self.budget.spend(200)?;
            let base = match unknown {
                Unknown::Call(call) => {
                    let call = self.loading.poppers.call(call);
                    let arguments =
                        call.arguments.iter().map(|argument| self.series(argument)).collect::<Result<_>>()?;
                    Expression::Unknown(
                        self.functions.get_index_of(&call.function).expect("the root needs it"),
                        arguments,
                    )
                }
                variable => self.variable(variable),
            };
            factors.push(base.power(Rational::from(BigInt::from(power))));
        }
        Ok(Expression::product(factors))
    }

    fn legend(&self) -> String {
        let (poppers, pushdown) = (&self.loading.poppers, &self.loading.poppers.pushdown);
        let title = |head: crate::ir::HeadId| pushdown.heads[head.index()].title();
        let heads = Vec::from_iter(self.functions.iter().skip(1).map(|&function| poppers.functions[function].node));
        let function = |(nth, &(head, top)): (usize, &(_, _))| {
            let (number, symbol) = (self.functions[nth + 1], pushdown.symbol_name(top));
            let has_twin = heads.iter().filter(|(other, _)| *other == head).count() > 1;
            match (nth + 1, title(head)) {
                // The variables of a popper are series on the stack beneath its top.
                (nth, name) if number < self.loading.root && !poppers.functions[number].variables.is_empty() => {
                    format!("F{nth} for `{name}[push({symbol}, _)]`")
                }
                (nth, name) if has_twin && top == EMPTY => format!("F{nth} for `{name}` on the empty stack"),
                (nth, name) if has_twin => format!("F{nth} for `{name}` with `{symbol}` on top"),
                (nth, name) => format!("F{nth} for `{name}`"),
            }
        };
        let variable = |(position, variable): (usize, &Unknown)| {
            let (letter, number) = self.name(position);
            let name = format!("{letter}{}", number.map(|number| number.to_string()).unwrap_or_default());
            match *variable {
                Unknown::Beneath(head) => format!("{name} for `{}[pop]`", title(head)),
                Unknown::Here(head) => format!("{name} for `{}`", title(head)),
                Unknown::X | Unknown::Call(_) => name,
            }
        };
        let names = heads.iter().enumerate().map(function).chain(self.variables.iter().enumerate().map(variable));
        format!(
            "no closed sum is found, so these are the equations that the rules give, with {}",
            Vec::from_iter(names).join(", ")
        )
    }
}
