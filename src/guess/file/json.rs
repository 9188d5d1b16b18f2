//! The JSON that `count`, `runs` and `lengths` write.

use super::table::Table;
use super::{Place, Reader, Row, without_comment, without_comment_lines};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ir::terms::Terms;
use serde_json::Value;

/// Any other JSON is read as a list, since a JSON parser would round its long numbers.
pub fn is_result(text: &str) -> bool {
    let first = text.lines().map(|line| without_comment(line).trim()).find(|line| !line.is_empty());
    first.is_some_and(|line| line.starts_with('{'))
        && ["\"command\"", "\"arguments\""].iter().any(|key| text.contains(key))
}

pub fn read(text: &str, reader: &mut Reader) -> Result<Terms> {
    let result: Value = serde_json::from_str(&without_comment_lines(text)).map_err(|cause| {
        let message = cause.to_string();
        let what = message.split(" at line ").next().unwrap_or_default();
        reader.fault(Place::Line(cause.line()), format!("is not part of one JSON object: {what}"))
    })?;
    let refusal = |what| Diagnostic::error(Code::BadTerms, format!("`{}` holds {what}", reader.name));
    if !result["modulus"].is_null() {
        return Err(refusal("residues, and `guess` needs whole terms").help("count them again without `mod`"));
    }
    let terms = match (&result["terms"], result["format"].as_str(), result["text"].as_str()) {
        // With `--json`, another format comes wrapped.
        (_, Some("bfile" | "csv" | "oeis"), Some(inner)) => return reader.terms(inner),
        (Value::Array(terms), ..) if terms.iter().all(Value::is_object) => terms,
        _ => return Err(refusal("JSON with no counts").help("`guess` reads that of `count`, `runs` and `lengths`")),
    };
    let cell = |value: &Value| value.as_str().map_or_else(|| value.to_string(), |text| text.trim().into());
    let cells = |list: &Value| Vec::from_iter(list.as_array().into_iter().flatten().map(cell));
    let row = |(term, at): (&Value, usize)| Row {
        place: Place::Term(at),
        cells: [cells(&term["arguments"]), vec![cell(&term["count"])]].concat(),
    };
    let rows: Vec<Row> = terms.iter().zip(1..).map(row).collect();
    let mut names = cells(&result["parameters"]);
    names.resize(rows.first().map_or(0, |row| row.cells.len() - 1), "n".into());
    names.push("count".into());
    Table::new(vec![names], rows).terms(reader)
}
