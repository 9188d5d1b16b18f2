//! Counts as LaTeX that needs no package: a list for one range, and tables for more.

use super::INFINITE;
use crate::answer::Table;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::notation::phrase::join;
use crate::render::display::{self, LINE_WIDTH, breakable, width};
use crate::render::latex::identifier;

/// TeX breaks no page inside a table.
const ROWS_PER_TABLE: usize = 40;
/// Twice `\tabcolsep`, in points.
const COLUMN_GAP: f64 = 12.0;

type Terms = [(Vec<i64>, String)];

pub fn latex(table: &Table, ranges: &[usize], terms: &Terms, budget: &Budget) -> Result<String> {
    let Some((&axis, others)) = ranges.split_last().filter(|(_, others)| !others.is_empty()) else {
        return list("", terms, budget);
    };
    let rows: Vec<&Terms> = terms.chunk_by(|(first, _), (second, _)| first[..axis] == second[..axis]).collect();
    let name = |at: usize| identifier(&table.parameters[at]);
    let label = |row: &Terms| join(others.iter().map(|&at| row[0].0[at].to_string()), ", ");
    let names = join(others.iter().map(|&at| name(at)), ", ");
    let corner = format!("{names} \\backslash {}", name(axis));
    let margin = rows.iter().map(|row| width(&label(row))).fold(width(&corner), f64::max) + COLUMN_GAP;
    let widths: Vec<f64> = budget.collect(terms.iter().map(|(_, digits)| width(&cell(digits))))?;
    if widths.iter().any(|width| margin + width + COLUMN_GAP > LINE_WIDTH) {
        return rows.iter().map(|row| list(&format!("${names} = {}$: ", label(row)), row, budget)).collect();
    }

    let mut out = String::new();
    for rows in rows.chunks(ROWS_PER_TABLE) {
        for columns in blocks(rows, axis, LINE_WIDTH - margin) {
            let heading = join(columns.iter().map(|column| format!("${column}$")), " & ");
            let letters = "r".repeat(columns.len());
            out += &format!(
                "\\begin{{center}}\n\\begin{{tabular}}{{r|{letters}}}\n  ${corner}$ & {heading} \\\\ \\hline\n"
            );
            for row in rows {
                budget.spend(columns.len() as u64)?;
                let entry = |column: &i64| match row.binary_search_by_key(column, |(arguments, _)| arguments[axis]) {
                    Ok(at) => format!("${}$", cell(&row[at].1)),
                    Err(_) => String::new(),
                };
                let entries: Vec<String> = columns.iter().map(entry).collect();
                if let Some(last) = entries.iter().rposition(|entry| !entry.is_empty()) {
                    out += &format!("  ${}$ & {} \\\\\n", label(row), entries[..=last].join(" & "));
                }
            }
            out += "\\end{tabular}\n\\end{center}\n";
        }
    }
    Ok(out)
}

fn cell(digits: &str) -> String {
    if digits == INFINITE { "\\infty".into() } else { display::number(digits) }
}

fn list(heading: &str, terms: &Terms, budget: &Budget) -> Result<String> {
    let number =
        |digits: &str| budget.spend(1 + digits.len() as u64 / 64).map(|()| format!("${}$", breakable(&cell(digits))));
    let numbers = terms.iter().map(|(_, digits)| number(digits)).collect::<Result<Vec<_>>>()?.join(",\n  ");
    Ok(format!("\\begin{{flushleft}}\n  {heading}{numbers}\n\\end{{flushleft}}\n"))
}

/// The values of the last range, in blocks that each fit in `room`.
fn blocks(rows: &[&Terms], axis: usize, room: f64) -> Vec<Vec<i64>> {
    let mut widths = std::collections::BTreeMap::new();
    for (arguments, digits) in rows.iter().copied().flatten() {
        let widest = widths.entry(arguments[axis]).or_insert_with(|| width(&arguments[axis].to_string()));
        *widest = width(&cell(digits)).max(*widest);
    }
    let (mut blocks, mut left) = (Vec::<Vec<i64>>::new(), 0.0);
    for (column, width) in widths {
        left -= width + COLUMN_GAP;
        match blocks.last_mut().filter(|_| left >= 0.0) {
            Some(block) => block.push(column),
            None => {
                blocks.push(vec![column]);
                left = room - width - COLUMN_GAP;
            }
        }
    }
    blocks
}
