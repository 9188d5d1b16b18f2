//! Whether rows form a table, and which of its columns hold the indices and the terms.

use super::numeral::{self, Flaw, is_number};
use super::{Place, Reader, Row, excerpt};
use crate::diagnostic::{Diagnostic, Result, listing};
use crate::ir::terms::{FIRST_INDICES, Terms};
use crate::number::integer::brief;
use num_traits::ToPrimitive;

const TERM_NAMES: [&str; 2] = ["count", "a(n)"];
const INDEX_NAMES: [&str; 2] = ["n", "index"];
/// A row that counts up through so many numbers may hold indices.
const FEWEST_ACROSS: usize = 4;
/// The names of the columns are looked for in so many rows above the data.
const MOST_HEADINGS: usize = 4;
const NAME_THEM: &str = "keep only the indices and the terms, or head those columns `n` and `count`";

pub struct Table {
    /// The rows of names above the data.
    headings: Vec<Vec<String>>,
    pub rows: Vec<Row>,
    /// The lines that have only delimiters. Among terms without indices, one is a gap.
    pub empty_rows: Vec<Place>,
    /// For a table that runs across the page, the line that each column was.
    lines: Vec<Place>,
}

pub fn has_known_name(cells: &[String]) -> bool {
    cells.iter().any(|cell| is_among(cell, &TERM_NAMES) || is_among(cell, &INDEX_NAMES))
}

fn is_among(cell: &str, names: &[&str]) -> bool {
    names.iter().any(|name| name.eq_ignore_ascii_case(cell))
}

fn small(cell: &str) -> Option<i64> {
    (cell.len() < 40).then(|| numeral::integer(cell, usize::MAX).ok()?.to_i64())?
}

fn follows(before: &str, after: &str) -> bool {
    small(before).and_then(|before| before.checked_add(1)).is_some_and(|next| Some(next) == small(after))
}

impl Row {
    fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    fn filled(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(String::as_str).filter(|cell| !cell.is_empty())
    }

    /// It ends in a comma, as a line of a list does.
    pub fn goes_on(&self) -> bool {
        self.cells.last().is_some_and(String::is_empty)
    }

    /// Whether its first number is the next index after that of `before`, or its first two are the next pair.
    fn advances(&self, before: &Row) -> bool {
        let [old, new] = [before, self].map(|row| Vec::from_iter(row.filled().filter(|cell| is_number(cell))));
        match (&old[..], &new[..]) {
            _ if old.len() != new.len() => false,
            ([n, k, _, ..], [m, j, ..]) if n == m => follows(k, j),
            ([n, _, ..], [m, ..]) => follows(n, m),
            _ => false,
        }
    }
}

impl Table {
    pub fn new(headings: Vec<Vec<String>>, rows: Vec<Row>) -> Table {
        Table { headings, rows, empty_rows: Vec::new(), lines: Vec::new() }
    }

    /// `None` if nothing tells the rows from the lines of a list: a heading, pairs, or a column of indices.
    pub fn recognised(mut headings: Vec<Vec<String>>, rows: Vec<Row>, reader: &Reader) -> Result<Option<Table>> {
        let [first, second, ..] = &rows[..] else { return Ok(None) };
        if let Some(table) = Table::across(&rows) {
            return Ok(Some(table));
        }
        let are_most = |test: &dyn Fn(&Row) -> bool| 2 * rows.iter().filter(|row| test(row)).count() > rows.len();
        headings.drain(..headings.len().saturating_sub(MOST_HEADINGS));
        headings.retain(|names| names.len() > 1 && are_most(&|row| row.cells.len() <= names.len()));
        let is_headed = headings.iter().any(|names| {
            let is_sure = has_known_name(names) && names.iter().filter(|name| !name.is_empty()).count() > 1;
            are_most(&|row| row.cells.len() == names.len() && (is_sure || row.filled().count() > 1 && !row.goes_on()))
        });
        // One line that is cut short must not make a list of a table.
        let has_pairs = are_most(&|row| row.filled().count() == 2 && !row.goes_on());
        let (last, others) = (&rows[rows.len() - 1], &rows[..rows.len() - 1]);
        let is_one_list = others.iter().all(Row::goes_on) && !last.goes_on() && first.filled().count() > 2;
        let steps = rows.windows(2).filter(|pair| pair[1].advances(&pair[0])).count();
        if is_headed || has_pairs || rows.len() > 2 && !is_one_list && 4 * steps >= 3 * others.len() {
            return Ok(Some(Table::new(headings, rows)));
        }
        let counts_up = first.cells.len() >= FEWEST_ACROSS && first.cells.is_sorted_by(|a, b| follows(a, b));
        if counts_up
            && rows.len() == 2
            && second.cells.len() == first.cells.len()
            && !follows(first.cell(first.cells.len() - 1), second.cell(0))
        {
            let help = "start the lines with the names `n` and `count`; or if all are terms, put them on one line";
            return Err(reader
                .fault(first.place, "may hold the first terms, or the indices of the next line")
                .help(help));
        }
        Ok(None)
    }

    /// A table whose rows each start with a name, and one of which counts up, turned on its side.
    fn across(rows: &[Row]) -> Option<Table> {
        let is_named = |row: &Row| row.cell(0).starts_with(char::is_alphabetic) && !numeral::is_missing(row.cell(0));
        let holds_indices = |row: &Row| {
            let numbers = Vec::from_iter(row.filled().skip(1));
            numbers.len() >= FEWEST_ACROSS
                && (is_among(row.cell(0), &INDEX_NAMES) || numbers.is_sorted_by(|a, b| follows(a, b)))
        };
        let width = rows.iter().map(|row| row.cells.len()).max()?;
        if rows.len() >= width || !rows.iter().all(is_named) || !rows.iter().any(holds_indices) {
            return None;
        }
        let column = |at| Vec::from_iter(rows.iter().map(|row| row.cell(at).to_string()));
        let turned = (1..width).map(|at| Row { place: rows[0].place, cells: column(at) });
        let turned = turned.filter(|row| row.filled().next().is_some()).collect();
        Some(Table { lines: rows.iter().map(|row| row.place).collect(), ..Table::new(vec![column(0)], turned) })
    }

    pub fn terms(&self, reader: &Reader) -> Result<Terms> {
        if self.rows.is_empty() {
            return Ok(Terms { first: 0, values: Vec::new() });
        }
        let (index, term) = self.choose(&self.numeric_columns(reader)?, reader)?;
        let first = match index {
            Some(index) => self.first_index(index, reader)?,
            None => self.check_no_gap(term, reader).map(|()| 0)?,
        };
        if self.column(term).all(|cell| cell.ends_with(",000") && cell.matches(',').count() == 1) {
            return Err(reader.flawed(
                self.rows[0].cell(term),
                self.place(&self.rows[0], term),
                Flaw::DecimalsOrThousands,
            ));
        }
        let precision = numeral::precision(self.column(term));
        let value = |(row, due): (&Row, i64)| {
            if let Some(index) = index
                && let written = reader.index(row.cell(index), self.place(row, index))?
                && written != due.into()
            {
                let what = format!("has the index {}, where {due} is due", brief(&written));
                let note = "each term is read with its index, and no index may be missing";
                return Err(reader.fault(self.place(row, index), what).note(note));
            }
            reader.term(row.cell(term), precision, self.place(row, term))
        };
        Ok(Terms { first, values: self.rows.iter().zip(first..).map(value).collect::<Result<_>>()? })
    }

    /// Without indices, nothing else would show that a row was dropped, or taken for a heading.
    fn check_no_gap(&self, term: usize, reader: &Reader) -> Result<()> {
        let (first, last) = (self.rows[0].place, self.rows[self.rows.len() - 1].place);
        if let Some(&place) = self.empty_rows.iter().find(|place| (first..last).contains(place)) {
            return Err(reader.flawed("", place, Flaw::Empty));
        }
        match self.headings.last().and_then(|names| names.get(term)) {
            Some(above) if self.headings.len() > 1 && (above.is_empty() || numeral::is_missing(above)) => Err(reader
                .fault(first, "follows a row that has no term")
                .help("delete that row, or give the terms indices")),
            _ => Ok(()),
        }
    }

    fn place(&self, row: &Row, column: usize) -> Place {
        self.lines.get(column).copied().unwrap_or(row.place)
    }

    fn column(&self, column: usize) -> impl Iterator<Item = &str> {
        self.rows.iter().map(move |row| row.cell(column))
    }

    fn names(&self, column: usize) -> impl Iterator<Item = &str> {
        self.headings
            .iter()
            .filter_map(move |names| names.get(column))
            .map(String::as_str)
            .filter(|name| !name.is_empty())
    }

    fn is_named(&self, column: usize, names: &[&str]) -> bool {
        self.names(column).any(|name| is_among(name, names))
    }

    fn counts_up(&self, column: usize) -> bool {
        self.column(column).is_sorted_by(|before, after| follows(before, after))
    }

    /// The columns that are not notes. Only a column with a name can be one of notes.
    fn numeric_columns(&self, reader: &Reader) -> Result<Vec<usize>> {
        let first = &self.rows[0];
        let width = self.headings.iter().map(Vec::len).fold(first.cells.len().max(2), usize::max);
        let mut numbers = vec![0; width];
        // A column of quotients may hold dates or ratios beside the terms.
        let is_plain = |cell: &str| is_number(cell) && !cell.contains('/');
        for row in &self.rows {
            (0..row.cells.len().min(width)).for_each(|at| numbers[at] += usize::from(is_plain(row.cell(at))));
        }
        // Unless a name picks the terms, a damaged column of them must not pass for notes, and leave another in its place.
        let has_named_terms = (0..width).any(|at| self.is_named(at, &TERM_NAMES));
        let is_like_number = |cell: &&str| cell.trim_start_matches(['-', '−']).starts_with(char::is_numeric);
        let is_damaged = |at: usize| {
            let doubtful =
                self.column(at).filter(|cell| is_like_number(cell) || cell.len() > 1 && numeral::is_missing(cell));
            !has_named_terms && (is_like_number(&first.cell(at)) || 2 * doubtful.count() > self.rows.len())
        };
        let is_numeric = |at: usize| match self.names(at).next() {
            _ if 2 * numbers[at] > self.rows.len() => true,
            Some(_) => self.is_named(at, &TERM_NAMES) || self.is_named(at, &INDEX_NAMES) || is_damaged(at),
            None => !first.cell(at).is_empty(),
        };
        let are_numeric = Vec::from_iter((0..width).map(is_numeric));
        for row in &self.rows {
            // A term whose thousands are set off by the delimiter spills into the next cell.
            let is_stray = |&at: &usize| match self.names(at).next() {
                _ if row.cell(at).is_empty() || are_numeric.get(at) == Some(&true) => false,
                Some(_) => at > 0 && are_numeric[at - 1] && row.cell(at).len() == 3 && numeral::is_digits(row.cell(at)),
                None => true,
            };
            if let Some(at) = (0..row.cells.len()).find(is_stray) {
                let what = format!("has `{}` in a cell where the other lines have no number", excerpt(row.cell(at)));
                let help = "write each term in digits alone; a column of notes needs a heading, and a comment a `#`";
                return Err(reader.fault(self.place(row, at), what).help(help));
            }
        }
        Ok((0..width).filter(|&at| are_numeric[at]).collect())
    }

    /// The column of the indices, if there is one, and that of the terms.
    fn choose(&self, columns: &[usize], reader: &Reader) -> Result<(Option<usize>, usize)> {
        let named = Vec::from_iter(columns.iter().copied().filter(|&at| self.is_named(at, &TERM_NAMES)));
        let is_index = |at: usize| self.is_named(at, &INDEX_NAMES);
        let term = match (columns, &named[..]) {
            (&[left, right], _) if self.counts_up(left) && !(named == [left] && is_index(right)) => right,
            (_, &[named]) => named,
            (_, [_, _, ..]) => return Err(self.too_many(&named, "columns of terms", reader).help(NAME_THEM)),
            (&[left, right], _) if is_index(right) && !is_index(left) => left,
            (&[_, right], _) => right,
            (&[only], _) if !is_index(only) && !self.counts_up(only) => only,
            // A program's own numbering of the rows has no name.
            (&[numbering, index, term], _) if self.names(numbering).next().is_none() && is_index(index) => term,
            ([] | [_], _) => return Err(reader.fault(self.rows[0].place, "has no term beside its index")),
            _ => return Err(self.too_many(columns, "columns of numbers", reader).help(NAME_THEM)),
        };
        let mut indices = Vec::from_iter(columns.iter().copied().filter(|&at| at != term));
        let mut prefer = |test: &dyn Fn(usize) -> bool| {
            if indices.iter().any(|&at| test(at)) {
                indices.retain(|&at| test(at));
            }
        };
        prefer(&|at| self.column(at).any(|cell| cell != self.rows[0].cell(at)));
        prefer(&|at| at < term || is_index(at));
        prefer(&|at| self.names(at).next().is_some());
        // A column that is named as the index is never overruled by one of row numbers.
        let has_index =
            columns.iter().any(|&at| is_index(at) && self.column(at).any(|cell| cell != self.rows[0].cell(at)));
        prefer(&|at| self.counts_up(at) && (is_index(at) || !has_index));
        match indices[..] {
            [] => Ok((None, term)),
            [index] => Ok((Some(index), term)),
            _ => Err(self
                .too_many(&indices, "indices", reader)
                .help("`guess` takes one sequence: keep one row or column")),
        }
    }

    fn too_many(&self, columns: &[usize], what: &str, reader: &Reader) -> Diagnostic {
        let names: Option<Vec<_>> = columns.iter().take(6).map(|&at| self.names(at).next().map(excerpt)).collect();
        let names = names.filter(|names| names.len() == columns.len());
        let names = names.map(|names| format!(": {}", listing(names.iter().map(String::as_str), "and")));
        reader.fault(self.rows[0].place, format!("has {} {what}{}", columns.len(), names.unwrap_or_default()))
    }

    fn first_index(&self, column: usize, reader: &Reader) -> Result<i64> {
        let place = self.place(&self.rows[0], column);
        let first = reader.index(self.rows[0].cell(column), place)?.to_i64();
        first.filter(|first| FIRST_INDICES.contains(first)).ok_or_else(|| {
            let (low, high) = FIRST_INDICES.into_inner();
            reader.fault(place, format!("has a first index that is not between {low} and {high}"))
        })
    }
}
