//! Tables whose cells are parted by tabs, semicolons, bars, commas or spaces.

use super::numeral::{is_missing, is_number};
use super::table::{Table, has_known_name};
use super::{Place, Reader, Row, list, starts_comment, without_comment_lines};
use crate::diagnostic::Result;
use crate::ir::terms::{MOST_TERMS, too_many_terms};

const DELIMITERS: [char; 5] = ['\t', ';', '|', ',', ' '];
const MOST_CELLS: usize = 20 * MOST_TERMS;

/// `None` if the text is no such table, and so may be a list.
pub fn table(text: &str, reader: &Reader) -> Result<Option<Table>> {
    let text = without_comments(&without_comment_lines(text));
    for delimiter in DELIMITERS.into_iter().filter(|&delimiter| text.contains(delimiter)) {
        let (empty, filled): (Vec<Row>, Vec<Row>) =
            records(&text, delimiter)?.into_iter().partition(|row| row.cells.iter().all(String::is_empty));
        let Some(mut table) = arranged(filled, delimiter, reader)? else { continue };
        table.empty_rows = empty.iter().filter(|row| row.cells.len() > 1).map(|row| row.place).collect();
        // An open quote takes in all the lines after it.
        let is_open = |row: &&Row| row.cells.iter().any(|cell| cell.contains('\n'));
        if let Some(row) = table.rows.last().filter(is_open).filter(|_| text.matches('"').count() % 2 == 1) {
            return Err(reader.fault(row.place, "has a quote that is not closed"));
        }
        return Ok(Some(table));
    }
    Ok(None)
}

/// Comments go before the cells are parted, since they may hold quotes and delimiters. A mark in quotes starts none.
fn without_comments(text: &str) -> String {
    let mut kept = String::with_capacity(text.len());
    let mut is_quoted = false;
    for line in text.lines() {
        let mut end = line.len();
        let mut word = 0;
        for (at, next) in line.char_indices() {
            let (before, rest) = (&line[word..at], &line[at..]);
            if next == '"' && (is_quoted || before.is_empty() || before.ends_with('"')) {
                is_quoted = !is_quoted;
            } else if !is_quoted && DELIMITERS.contains(&next) {
                word = at + 1;
            } else if !is_quoted
                && starts_comment(rest)
                && (before.is_empty() || before.ends_with('"') || is_number(before))
            {
                end = at;
                break;
            }
        }
        kept.extend([&line[..end], "\n"]);
    }
    kept
}

fn records(text: &str, delimiter: char) -> Result<Vec<Row>> {
    let mut format = csv::ReaderBuilder::new();
    format.delimiter(delimiter as u8).has_headers(false).flexible(true);
    // The parser knows a quote only at the very start of a cell.
    let text = text.replace(&format!("{delimiter} \""), &format!("{delimiter}\""));
    let mut rows = Vec::new();
    let mut count = 0;
    for record in format.from_reader(text.as_bytes()).records().flatten() {
        // A record's position is that of the blank lines before it.
        let (line, byte) = record.position().map_or((1, 0), |start| (start.line() as usize, start.byte() as usize));
        let place = Place::Line(line + text.as_bytes()[byte..].iter().take_while(|&&byte| byte == b'\n').count());
        count += record.iter().filter(|cell| delimiter != ' ' || !cell.is_empty()).count();
        if count > MOST_CELLS {
            return Err(too_many_terms());
        }
        let cells = record.iter().map(str::trim).filter(|cell| delimiter != ' ' || !cell.is_empty());
        rows.push(Row { place, cells: cells.map(String::from).collect() });
    }
    Ok(rows)
}

/// Parts the headings from the data. `None` if the delimiter is the wrong one, or the rows are the lines of a list.
fn arranged(mut records: Vec<Row>, delimiter: char, reader: &Reader) -> Result<Option<Table>> {
    let numbers = |row: &Row| Vec::from_iter((0..row.cells.len()).filter(|&at| is_number(&row.cells[at])));
    let in_last = records.last().map(numbers).unwrap_or_default();
    let is_rule = |row: &Row| row.cells.len() > 1 && row.cells.iter().all(|cell| cell == "-" || cell.is_empty());
    let is_data = |row: &Row| {
        is_missing(&row.cells[0]) && !numbers(row).is_empty()
            || !list::is_heading(&row.cells.join(" ")) && !row.cells[0].is_empty() && !is_rule(row)
            || numbers(row).len() > 2
            || numbers(row) == in_last
    };
    let mut start = records.iter().position(is_data).unwrap_or(records.len());
    // Under the names of the columns, a damaged row is still data if it has a number where the last row has one.
    let names = records[..start].iter().rposition(|row| has_known_name(&row.cells)).unwrap_or(start);
    while start > names + 1 && numbers(&records[start - 1]).iter().any(|at| in_last.contains(at)) {
        start -= 1;
    }
    let rows = records.split_off(start);
    let is_part_of_list = |cell: &String| !is_number(cell) && list::holds_only_numbers(cell);
    let lines = || rows.iter().map(|row| (row.place, row.cells.join(&delimiter.to_string())));
    // Tabs also serve to align, and then their number means nothing.
    let is_aligned = delimiter == '\t' && rows.iter().any(|row| row.cells.len() != rows[0].cells.len());
    if rows.len() < 2
        || in_last.is_empty() && rows.iter().all(|row| numbers(row).is_empty())
        || is_aligned
        || rows.iter().flat_map(|row| &row.cells).any(is_part_of_list)
        || list::grouped_number(lines(), delimiter).is_some()
    {
        return Ok(None);
    }
    // A title has spaces too, so with spaces as delimiters only known names make a row of names.
    let headings = records.into_iter().map(|row| row.cells).filter(|cells| delimiter != ' ' || has_known_name(cells));
    Table::recognised(headings.collect(), rows, reader)
}
