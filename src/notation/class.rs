//! The declaration of a class.

use super::quoted;
use crate::algebra::Collection;
use crate::ir::Class;
use crate::ir::class::{Construction, NodeId};
use crate::syntax::format::WIDEST_ALIGNED;
use unicode_width::UnicodeWidthStr;

pub fn declaration(class: &Class, name: &str) -> String {
    let marks = class.marks.iter().map(|mark| format!("  mark {}\n", mark.name));
    let widths = class.equations.iter().map(|equation| equation.name.width());
    let column = widths.filter(|&width| width <= WIDEST_ALIGNED).max().unwrap_or(0);
    let equations = class.equations.iter().map(|equation| {
        let padding = " ".repeat(column.saturating_sub(equation.name.width()));
        format!("  {}{padding} = {}\n", equation.name, node(class, equation.body))
    });
    let labelled = if class.is_labelled { "labelled " } else { "" };
    format!("{labelled}class {name} {{\n{}}}\n", String::from_iter(marks.chain(equations)))
}

/// A node as it is written in an equation.
pub fn node(class: &Class, id: NodeId) -> String {
    let is_declared = |name: &str| {
        class.equations.iter().any(|equation| equation.name == name) || class.marks.iter().any(|mark| mark.name == name)
    };
    match &class.nodes[id].construction {
        Construction::Atom(letter) if &**letter == "Z" && !is_declared("Z") => "Z".into(),
        Construction::Atom(letter) => quoted(letter),
        Construction::Number(number) => number.to_string(),
        Construction::Mark { mark, exponent: 1 } => class.marks[*mark].name.clone(),
        Construction::Mark { mark, exponent } => format!("{}^{exponent}", class.marks[*mark].name),
        Construction::Name(equation) => class.equations[*equation].name.clone(),
        Construction::Union(operands) => {
            let written = Vec::from_iter(operands.iter().map(|&each| operand(class, each, Level::Product)));
            if is_chain(operands) { written.join(" + ") } else { format!("Union({})", written.join(", ")) }
        }
        Construction::Product { factors, least } => {
            let factor = |(position, &each): (usize, &NodeId)| match *least == Some(position) {
                true => format!("least {}", operand(class, each, Level::Primary)),
                false => operand(class, each, Level::Power),
            };
            let written = Vec::from_iter(factors.iter().enumerate().map(factor));
            if is_chain(factors) { written.join(" * ") } else { format!("Prod({})", written.join(", ")) }
        }
        Construction::Power(base, exponent) => format!("{}^{exponent}", operand(class, *base, Level::Primary)),
        Construction::Collection(collection, part) => {
            format!("{}({}{})", collection.arrangement.word(), node(class, *part), bounds(*collection))
        }
        Construction::Copies(copies, part) => {
            format!(
                "{}{} copies of ({})",
                copies.number,
                if copies.or_more { " or more" } else { "" },
                node(class, *part)
            )
        }
    }
}

/// Whether operators can join these operands. A longer chain might pass the parser's limit on their depth.
fn is_chain(operands: &[NodeId]) -> bool {
    (2..=100).contains(&operands.len())
}

/// How tightly an operator binds, loosest first.
#[derive(PartialEq, PartialOrd)]
enum Level {
    Sum,
    Product,
    Power,
    Primary,
}

/// In brackets, if it binds less tightly than its place needs.
fn operand(class: &Class, id: NodeId, needed: Level) -> String {
    let level = match &class.nodes[id].construction {
        Construction::Union(operands) if is_chain(operands) => Level::Sum,
        Construction::Product { factors, .. } if is_chain(factors) => Level::Product,
        Construction::Power(..) | Construction::Mark { exponent: 2.., .. } => Level::Power,
        _ => Level::Primary,
    };
    if level < needed { format!("({})", node(class, id)) } else { node(class, id) }
}

/// `, card >= 2`, or nothing.
pub fn bounds(Collection { arrangement, least, most }: Collection) -> String {
    match (least > arrangement.fewest_parts(), most) {
        (_, Some(most)) if most == least => format!(", card == {most}"),
        (true, Some(most)) => format!(", {least} <= card <= {most}"),
        (false, Some(most)) => format!(", card <= {most}"),
        (true, None) => format!(", card >= {least}"),
        (false, None) => String::new(),
    }
}
