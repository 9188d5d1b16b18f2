//! The mean and the variance of a statistic.

use super::writer::Writer;
use crate::algebra::expression::Expression;
use crate::answer::Format;
use crate::answer::moments::{LimitMoments, Moments, MomentsTable};
use crate::diagnostic::Result;
use crate::notation::formula::Notation;
use crate::notation::phrase::join;
use crate::number::{Rational, decimal};
use crate::render::display::{LINE_WIDTH, breakable, width};
use crate::render::latex::identifier;
use serde_json::{Value, json};

pub fn table(table: &MomentsTable, out: &mut Writer) -> Result<()> {
    let budget = out.style.budget;
    let texts = |row: &Moments| row.values.as_ref().map(|values| values.each_ref().map(Rational::to_string));
    let place = |row: &Moments, name: fn(&str) -> String| {
        join(table.parameters.iter().zip(&row.arguments).map(|(own, at)| format!("{} = {at}", name(own))), ", ")
    };
    match out.style.format {
        Format::Json => {
            let entry = |row: &Moments| {
                let [mean, variance] = texts(row).map_or([None, None], |texts| texts.map(Some));
                json!({ "arguments": row.arguments, "mean": mean, "variance": variance })
            };
            let rows: Value = budget.collect(table.rows.iter().map(entry))?;
            let MomentsTable { name, statistic, parameters, .. } = table;
            out.json(json!({ "object": name, "statistic": statistic, "parameters": parameters, "moments": rows }))
        }
        Format::Csv => {
            out.line(&join(table.parameters.iter().cloned().chain(["mean".into(), "variance".into()]), ","))?;
            table.rows.iter().try_for_each(|row| {
                budget.tick()?;
                out.line(&join(row.arguments.iter().map(i64::to_string).chain(texts(row).unwrap_or_default()), ","))
            })
        }
        Format::Latex => {
            let line = |row: &Moments| {
                let heading = if table.has_range { format!("${}$: ", place(row, identifier)) } else { String::new() };
                let values = row.values.as_ref().map(|values| values.each_ref().map(latex_fraction));
                let values = values.map(|[mean, variance]| format!("mean ${mean}$, variance ${variance}$"));
                format!("  {heading}{}", values.as_deref().unwrap_or(NO_OBJECT))
            };
            let lines: Vec<String> = budget.collect(table.rows.iter().map(line))?;
            out.document(&format!("\\begin{{flushleft}}\n{}\n\\end{{flushleft}}\n", lines.join(" \\\\\n")))
        }
        _ => table.rows.iter().try_for_each(|row| {
            budget.tick()?;
            if table.has_range {
                out.write(&format!("{}: ", place(row, str::to_string)))?;
            }
            let Some([mean, variance]) = texts(row) else { return out.line(NO_OBJECT) };
            out.write("mean ")?;
            out.number(&mean)?;
            out.write(", variance ")?;
            out.number(&variance)?;
            out.write("\n")
        }),
    }
}

const NO_OBJECT: &str = "no object";

/// A long fraction has a slash, so that lines may break in it.
fn latex_fraction(value: &Rational) -> String {
    let [top, bottom] = [value.numerator(), value.denominator()].map(decimal);
    match value.as_integer() {
        Some(_) => breakable(&top),
        None if width(&top).max(width(&bottom)) < LINE_WIDTH / 4.0 => format!("\\frac{{{top}}}{{{bottom}}}"),
        None => format!("{} / \\allowbreak {}", breakable(&top), breakable(&bottom)),
    }
}

pub fn limit_fields(limit: &LimitMoments) -> Value {
    let text =
        |class: &Option<[Expression; 2]>, moment: usize| Some(Notation::Text.expression(&class.as_ref()?[moment]));
    // One formula serves if the classes that have objects share it. Otherwise GP picks the entry for n.
    let formula = |moment: usize| {
        let all = Vec::from_iter(limit.classes.iter().map(|class| text(class, moment)));
        let first = all.iter().flatten().next()?;
        if all.iter().flatten().all(|own| own == first) {
            return Some(first.clone());
        }
        Some(format!(
            "[{}][n % {} + 1]",
            join(all.iter().map(|own| own.clone().unwrap_or("0".into())), ", "),
            all.len()
        ))
    };
    let class = |class| text(class, 0).map(|mean| json!({ "mean": mean, "variance": text(class, 1) }));
    json!({
        "object": limit.name,
        "statistic": limit.statistic,
        "mean": formula(0),
        "variance": formula(1),
        "residues": Vec::from_iter(limit.classes.iter().map(class)),
        "law": limit.theorem.map(|_| "gaussian"),
        "theorem": limit.theorem,
    })
}

pub fn limit_lines(limit: &LimitMoments, notation: Notation) -> String {
    let is_text = notation == Notation::Text;
    let mut lines = Vec::new();
    for (residue, class) in limit.classes.iter().enumerate() {
        let conditions = notation.conditions(residue, limit.classes.len(), None);
        let Some(values) = class else {
            lines.push(if is_text { NO_OBJECT.into() } else { format!("&\\text{{{NO_OBJECT}}}") } + &conditions);
            continue;
        };
        for (name, value) in ["mean", "variance"].into_iter().zip(values) {
            let name = if is_text { format!("{name} ") } else { format!("\\text{{{name}}} &") };
            let relation = if *value == 0.into() { "=" } else { notation.either("~", "\\sim") };
            lines.push(format!("{name}{relation} {}{conditions}", notation.expression(value)));
        }
    }
    lines.extend(
        limit
            .theorem
            .map(|_| notation.either("the limit law is Gaussian", "&\\text{the limit law is Gaussian}").into()),
    );
    notation.lines(lines.into_iter())
}
