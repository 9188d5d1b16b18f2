//! The mean and the variance of a statistic.

use super::writer::Writer;
use crate::answer::Format;
use crate::answer::moments::{Moments, MomentsTable};
use crate::diagnostic::Result;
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
