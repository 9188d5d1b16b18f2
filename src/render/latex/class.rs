//! A class's equations, in the notation of Flajolet and Sedgewick's *Analytic Combinatorics*.

use super::{braced, identifier, terminal};
use crate::algebra::{Arrangement, Collection};
use crate::ir::Class;
use crate::ir::class::{Construction, Copies, NodeId};
use crate::notation::phrase::{Phrase, Precedence, join};

pub fn equations(class: &Class, name: &str) -> Vec<String> {
    let kind = if class.is_labelled { "labelled" } else { "unlabelled" };
    let start = format!("{} &= {} \\qquad \\text{{({kind})}}", identifier(name), identifier(&class.equations[0].name));
    let equations = (class.equations.iter())
        .map(|equation| format!("{} &= {}", identifier(&equation.name), node(class, equation.body).text));
    [start].into_iter().chain(equations).collect()
}

/// Whether MathJax can set its letters. It lacks the commands that spell punctuation and other scripts.
pub fn has_plain_letters(class: &Class) -> bool {
    class.nodes.iter().all(|node| match &node.construction {
        Construction::Atom(letter) => letter.bytes().all(|byte| byte.is_ascii_alphanumeric()),
        _ => true,
    })
}

fn node(class: &Class, id: NodeId) -> Phrase {
    let raised = |base: Phrase, exponent: &str| braced(base).power("^", Phrase::atom(format!("{{{exponent}}}")));
    match &class.nodes[id].construction {
        Construction::Atom(letter) if &**letter == "Z" => Phrase::atom("\\mathcal{Z}"),
        Construction::Atom(letter) => Phrase::atom(terminal(letter)),
        Construction::Number(number) => Phrase::number(number),
        Construction::Mark { mark, exponent } => match Phrase::atom(identifier(&class.marks[*mark].name)) {
            name if *exponent == 1 => name,
            name => raised(name, &exponent.to_string()),
        },
        Construction::Name(equation) => Phrase::atom(identifier(&class.equations[*equation].name)),
        Construction::Union(operands) => {
            Phrase::new(Precedence::Sum, join(operands.iter().map(|&operand| node(class, operand).text), " + "))
        }
        Construction::Product { factors, least } => {
            let factor = |(position, &factor): (usize, &NodeId)| match *least == Some(position) {
                true => raised(node(class, factor), "\\square").text,
                false => node(class, factor).above(Precedence::Product),
            };
            let sign = if class.is_labelled { " \\star " } else { " \\times " };
            Phrase::new(Precedence::Product, join(factors.iter().enumerate().map(factor), sign))
        }
        Construction::Power(base, exponent) => raised(node(class, *base), &exponent.to_string()),
        Construction::Collection(collection, part) => {
            let word = format!("\\operatorname{{{}}}{}", collection.arrangement.word(), bounds(*collection));
            Phrase::call(&word, [node(class, *part)])
        }
        // Δ is the book's diagonal: the objects that are made of equal parts.
        Construction::Copies(Copies { arrangement, number, or_more, power }, part) => {
            let weight = match arrangement {
                Arrangement::PowerSet => "(-1)^{k - 1} ",
                Arrangement::Necklace => "\\varphi(k) ",
                _ => "",
            };
            let power = match power {
                0 => String::new(),
                1 => "k ".into(),
                _ => format!("k^{{{power}}} "),
            };
            let range = format!("k {} {number}", if *or_more { "\\geq" } else { "=" });
            Phrase::new(
                Precedence::Sum,
                format!("\\sum_{{{range}}} {weight}{power}\\Delta_k({})", node(class, *part).text),
            )
        }
    }
}

/// The subscript that bounds the number of parts, or nothing.
fn bounds(Collection { arrangement, least, most }: Collection) -> String {
    match (least > arrangement.fewest_parts(), most) {
        (_, Some(most)) if most == least => format!("_{{{most}}}"),
        (true, Some(most)) => format!("_{{{least}..{most}}}"),
        (false, Some(most)) => format!("_{{\\leq {most}}}"),
        (true, None) => format!("_{{\\geq {least}}}"),
        (false, None) => String::new(),
    }
}
