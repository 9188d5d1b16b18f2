//! The declaration of a recurrence.

use super::literal::comment;
use crate::ir::Recurrence;
use crate::ir::recurrence::{Term, TermKind};
use crate::render::phrase::{Phrase, Precedence};

/// The block under `name`, ending in a line end. The caller writes the comment on its origin.
pub fn declaration(recurrence: &Recurrence, name: &str) -> String {
    let mut text = format!("recurrence {name} {{\n");
    for sequence in &recurrence.sequences {
        if let Some(meaning) = &sequence.meaning {
            text += &format!("  {}\n", comment(meaning));
        }
        for (index, value) in &sequence.initial {
            text += &format!("  {}({index}) = {}\n", sequence.name, crate::number::decimal(value));
        }
        if let Some(equation) = &sequence.general {
            let (left, right) = (term_at(&sequence.name, equation.shift), phrase(recurrence, &equation.value));
            text += &format!("  {left} = {}\n", right.text);
        }
    }
    text + "}\n"
}

fn term_at(sequence: &str, offset: i64) -> String {
    match offset {
        0 => format!("{sequence}(n)"),
        1.. => format!("{sequence}(n + {offset})"),
        _ => format!("{sequence}(n - {})", offset.unsigned_abs()),
    }
}

fn phrase(recurrence: &Recurrence, term: &Term) -> Phrase {
    let (left, operator, precedence, right) = match &term.kind {
        TermKind::Const(value) => return Phrase::number(value),
        TermKind::Index => return Phrase::atom("n"),
        TermKind::Earlier { sequence, offset } => {
            return Phrase::atom(term_at(&recurrence.sequences[*sequence].name, *offset));
        }
        TermKind::Neg(inner) => return phrase(recurrence, inner).negative(),
        TermKind::Pow(base, exponent) => {
            return phrase(recurrence, base).power("^", Phrase::number(exponent));
        }
        TermKind::Add(left, right) => (left, "+", Precedence::Sum, right),
        TermKind::Sub(left, right) => (left, "-", Precedence::Sum, right),
        TermKind::Mul(left, right) => (left, "*", Precedence::Product, right),
        TermKind::Div(left, right) => (left, "/", Precedence::Product, right),
    };
    phrase(recurrence, left).infix(operator, precedence, phrase(recurrence, right))
}
