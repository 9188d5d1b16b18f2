//! A list of terms, or of pairs in brackets, as it is typed or as a program prints it.

use super::numeral::{Flaw, GROUP_MARKS, is_digits, is_grouped, is_missing, is_number, precision};
use super::table::Table;
use super::{Place, Reader, Row, excerpt, without_comment};
use crate::diagnostic::Result;
use crate::ir::terms::{MOST_TERMS, Terms, too_many_terms};

const COMMAS: [char; 2] = [',', ';'];
const OPENERS: [char; 3] = ['(', '[', '{'];
const CLOSERS: [char; 3] = [')', ']', '}'];
/// What follows the terms on a page of the OEIS, and in an array of NumPy's.
const TRAILERS: [&str; 3] = ["(list;", "dtype", "shape="];

/// A line that holds data, without its label and its comment.
type Line<'a> = (Place, &'a str);

pub fn read(text: &str, reader: &mut Reader) -> Result<Terms> {
    let text = text.replace("np.int64", "").replace("]~", "]");
    let lines = body(&text, reader)?;
    let bare = || lines.iter().map(|&(place, code)| (place, Vec::from_iter(code.split('"').step_by(2)).join("\"")));
    let mut marks = GROUP_MARKS.into_iter().filter(|&mark| is_separator(mark) && text.contains(mark));
    if let Some((place, number)) =
        marks.find_map(|mark| grouped_number(bare(), mark)).or_else(|| joined_fraction(&lines))
    {
        let what = format!("has `{}`, which may be one term or several", excerpt(&number));
        return Err(reader
            .fault(place, what)
            .help("write each term in digits alone, with a comma and a space between two terms"));
    }
    let rows = rows(&lines)?;
    let precision = precision(rows.iter().flat_map(|row| &row.cells).map(String::as_str));
    let mut values = Vec::new();
    for row in &rows {
        for cell in row.cells.iter().filter(|cell| !cell.is_empty()) {
            values.push(reader.term(cell, precision, row.place)?);
        }
    }
    let remark = remark(&rows, &text, reader.name);
    let is_vector_of_r = text.lines().any(|line| line.trim_start().starts_with("[1] "));
    if !is_vector_of_r && let Some(table) = Table::recognised(Vec::new(), rows, reader)? {
        reader.remarks.clear();
        return table.terms(reader);
    }
    check_no_gap(&lines, reader)?;
    reader.remarks.extend(remark);
    Ok(Terms { first: 0, values })
}

fn is_separator(mark: char) -> bool {
    !mark.is_ascii_alphanumeric() && (mark.is_whitespace() || ",;\"()[]{}".contains(mark))
}

pub fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(is_separator).filter(|word| !word.is_empty())
}

/// Whether it has nothing but numbers, brackets and separators.
pub fn holds_only_numbers(text: &str) -> bool {
    !text.is_empty() && words(text.trim_end_matches(['.', '…'])).all(is_number)
}

/// To skip a damaged line of data would shift every term. So a line is data if it starts with a number, has three
/// in a row, has digits but no letters, or stands for a term that is missing.
pub fn is_heading(line: &str) -> bool {
    let start = line.trim_start_matches(['[', '(', '{', '"', '-', '−', '+', ' ']);
    let lengthened = |run: u8, word| if is_number(word) { (run < 2).then_some(run + 1) } else { Some(0) };
    let has_gap = words(line).all(|word| is_number(word) || is_missing(word)) && words(line).any(is_missing);
    !start.starts_with(char::is_numeric)
        && words(line).try_fold(0, lengthened).is_some()
        && (line.contains(char::is_alphabetic) || !line.contains(char::is_numeric))
        && !has_gap
        && line != "\"\""
}

fn body<'a>(text: &'a str, reader: &mut Reader) -> Result<Vec<Line<'a>>> {
    let mut lines = Vec::new();
    let mut heading = None;
    for (whole, line) in text.lines().zip(1..) {
        let code = without_comment(without_label(whole.trim_start(), lines.is_empty())).trim();
        let data = TRAILERS.iter().fold(code, |code, trailer| code.split(trailer).next().unwrap_or(code)).trim_end();
        // R writes `""` for the name of a column, so before a heading that is no missing term.
        if lines.is_empty() && is_heading(data)
            || matches!(lines[..], [(_, "\"\"")]) && !data.is_empty() && is_heading(data)
        {
            lines.clear();
            heading = words(data).last().map(|last| (line, last)).or(heading);
            continue;
        }
        lines.extend((!data.is_empty()).then_some((Place::Line(line), data)));
        if lines.len() > 4 * MOST_TERMS {
            return Err(too_many_terms());
        } else if code.contains(TRAILERS[0]) {
            break;
        }
    }
    if let Some((line, last)) = heading.filter(|(_, last)| is_number(last)) {
        let name = reader.name;
        let last = excerpt(last);
        reader.remarks.push(format!("line {line} of `{name}` is read as a heading, so its {last} is no term"));
    }
    Ok(lines)
}

/// Without what a program prints before its numbers: R's `[12]` on each line, and on the first `%1 =`, `a =`,
/// `Catalan:` or `array(`.
fn without_label(line: &str, is_first: bool) -> &str {
    // `Offset: 0,3` and `Walks T(2, 3)` are titles.
    let opens_list = |mark: char, rest: &str| {
        let has_more = words(rest).nth(2).is_some();
        let in_brackets = rest.trim_start().starts_with(OPENERS) && (!rest.contains(CLOSERS) || has_more);
        let has_commas = rest.contains(',') && (mark == '=' || has_more || rest.trim_end().ends_with(','));
        let starts_with_term = words(rest).next().is_some_and(|word| is_number(word) || is_missing(word));
        (has_commas || in_brackets) && starts_with_term && !rest.contains(") =")
    };
    let is_name = |label: &str| {
        label.strip_prefix('%').map_or(label.starts_with(char::is_alphabetic), |number| is_digits(number.trim()))
            && !label.contains([',', '#'])
    };
    match line.strip_prefix('[').and_then(|rest| rest.split_once("] ")) {
        Some((place, rest))
            if is_digits(place.trim())
                && words(rest).next().is_some_and(|word| is_number(word) || is_missing(word)) =>
        {
            rest
        }
        _ => ['=', ':', '(']
            .into_iter()
            .find_map(|mark| {
                let labels = line.match_indices(mark).take(8).map(|(at, _)| (&line[..at], &line[at + 1..]));
                labels.filter(|(label, rest)| is_first && is_name(label) && opens_list(mark, rest)).last()
            })
            .map_or(line, |(_, rest)| rest),
    }
}

/// The first text such as `1,430` that may be one number. There is none if `mark` surely parts terms: where it stands
/// between digits that are no group of thousands, where a number as long is written without it, or where nothing else
/// parts the terms.
pub fn grouped_number(lines: impl Iterator<Item = (Place, String)>, mark: char) -> Option<(Place, String)> {
    let mut first = None;
    let mut shortest = usize::MAX;
    let mut has_padding = false;
    let mut plain = 0;
    let mut longest_plain = 0;
    for (place, line) in lines {
        for word in line.split(|each| each != mark && is_separator(each)) {
            let word = word.trim_end_matches(['.', '…']).trim_matches(mark).trim_start_matches(['-', '−', '+']);
            if is_grouped(word, mark) {
                shortest = shortest.min(word.chars().filter(char::is_ascii_digit).count());
                has_padding |= word.split(mark).any(|group| group.starts_with('0'));
                first.get_or_insert_with(|| (place, word.to_string()));
            } else if word.contains(mark) {
                return None;
            } else if is_digits(word) {
                (plain, longest_plain) = (plain + 1, word.len().max(longest_plain));
            }
        }
    }
    first.filter(|_| has_padding || plain > 1 && longest_plain < shortest)
}

/// The first text such as `1 1/2` or `1/2,000` that stands between two terms of a line, and may be one fraction.
fn joined_fraction(lines: &[Line]) -> Option<(Place, String)> {
    lines.iter().find_map(|&(place, line)| {
        let is_joined = |part: &&str| part.contains('/') && !part.contains(OPENERS) && words(part).nth(1).is_some();
        let part =
            line.split(';').flat_map(|part| part.split(", ")).filter(|part| part.len() < line.len()).find(is_joined)?;
        Some((place, part.trim().to_string()))
    })
}

/// A row for each line, for each pair of brackets on it, and for each row of GP's matrix `[0, 1; 1, 1]`. A row that
/// ends in a comma gets an empty last cell.
fn rows(lines: &[Line]) -> Result<Vec<Row>> {
    let mut rows: Vec<Row> = Vec::new();
    let mut count = 0;
    for (nth, &(place, code)) in lines.iter().enumerate() {
        let is_matrix = code.starts_with('[') && code.contains(',');
        for group in code.trim_end_matches(['.', '…']).split(|mark| OPENERS.contains(&mark) || is_matrix && mark == ';')
        {
            let mut cells = Vec::new();
            for (part, is_quoted) in group.split('"').zip([false, true].into_iter().cycle()) {
                match is_quoted && is_number(part) {
                    true => cells.push(part.to_string()),
                    false => cells.extend(words(part).take(2 * MOST_TERMS + 1).map(String::from)),
                }
                if count + cells.len() > 2 * MOST_TERMS {
                    return Err(too_many_terms());
                }
            }
            count += cells.len();
            // Indented JSON gives each half of a pair a line, and the closing bracket a third.
            let ends_pair = is_number(code) && lines.get(nth + 1).is_some_and(|(_, next)| next.starts_with(CLOSERS));
            match rows.last_mut().filter(|row| ends_pair && row.cells.len() == 2 && row.goes_on()) {
                Some(first_half) => first_half.cells[1] = code.to_string(),
                None if cells.is_empty() => {}
                None => {
                    cells.extend(group.trim_end().ends_with(',').then(String::new));
                    rows.push(Row { place, cells });
                }
            }
        }
    }
    Ok(rows)
}

/// An empty cell or an ellipsis would shift all the terms after it.
fn check_no_gap(lines: &[Line], reader: &Reader) -> Result<()> {
    // A row that is copied from a spreadsheet has one tab between two cells.
    let has_tabs = matches!(lines, [(_, only)] if only.replace("\t\t", "").contains('\t') && !only.contains(COMMAS));
    let mut gap = None;
    let mut wants_term = true;
    let mut depth = 0_usize;
    for &(place, line) in lines {
        let code = line.trim_end_matches(['.', '…']);
        for (at, mark) in code.char_indices() {
            if COMMAS.contains(&mark) || has_tabs && mark == '\t' || code[at..].starts_with("\"\"") {
                gap = gap.or((wants_term || mark == '"').then_some((place, Flaw::Empty)));
                wants_term = true;
            } else if OPENERS.contains(&mark) {
                (depth, wants_term) = (depth + 1, true);
            } else if CLOSERS.contains(&mark) {
                (depth, wants_term) = (depth.saturating_sub(1), false);
            } else if !is_separator(mark) {
                if let Some((place, flaw)) = gap {
                    return Err(reader.flawed("...", place, flaw));
                }
                wants_term = false;
            }
        }
        // Inside brackets, MATLAB goes on to the next line that way.
        if (line.ends_with("..") || line.ends_with('…')) && (depth == 0 || code.is_empty()) {
            gap = gap.or(Some((place, Flaw::Missing)));
        }
    }
    Ok(())
}

/// Says how the rows are read, if they might be a table without indices, or a column with an empty cell.
fn remark(rows: &[Row], text: &str, name: &str) -> Option<String> {
    let (last, others) = rows.split_last()?;
    if others.iter().any(|row| row.cells.len() > 1 && !row.goes_on() && row.place != last.place) {
        return Some(format!("the rows of `{name}` are read one after another, as one sequence"));
    }
    let (Place::Line(first), Place::Line(last)) = (rows[0].place, last.place) else { return None };
    let (_, blank) = text.lines().zip(1..last).skip(first).find(|(line, _)| line.trim().is_empty())?;
    let is_column = rows.iter().all(|row| row.cells.len() == 1);
    is_column.then(|| format!("line {blank} of `{name}` is blank, and is not read as a missing term"))
}
