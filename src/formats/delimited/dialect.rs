//! Finding a table's separator, decimal mark and header from its first lines.

use super::cell::{self, Cell};
use super::lines::{Line, Splitter};
use crate::error::{Error, Result};
use crate::formats::table::MAX_COLUMNS;
use std::collections::BTreeMap;

/// Of two that fit equally, the earlier wins: it is the less likely to stand inside a cell.
const SEPARATORS: [u8; 5] = [b'\t', b';', b'|', b',', b' '];

pub(super) struct Dialect {
    pub splitter: Splitter,
    pub decimal_comma: bool,
    /// The cells in a row of data.
    pub width: usize,
    pub header: Option<Vec<String>>,
    /// The number of the first line of data.
    pub first_line: usize,
    pub notes: Vec<String>,
}

struct Row<'a> {
    line: &'a Line,
    cells: Vec<String>,
    width: usize,
}

fn is_number(cell: &str, decimal_comma: bool) -> bool {
    matches!(cell::read(cell, decimal_comma), Cell::Number(_))
}

impl Row<'_> {
    fn numbers(&self) -> usize {
        self.cells.iter().filter(|cell| is_number(cell, false) || is_number(cell, true)).count()
    }
}

fn split<'a>(lines: &[&'a Line], separator: u8) -> Vec<Row<'a>> {
    let mut splitter = Splitter::new(separator);
    let row = |&line: &&'a Line| {
        let (cells, width) = splitter.cells(&line.text, MAX_COLUMNS + 1);
        Row { line, cells, width }
    };
    lines.iter().map(row).collect()
}

/// The width that holds the most numbers, and how well rows of that width explain the lines.
fn usual_width(rows: &[Row]) -> (usize, f64) {
    let mut widths: BTreeMap<usize, (usize, f64)> = BTreeMap::new();
    for row in rows {
        let (numbers, filled) = (row.numbers(), row.cells.iter().filter(|cell| !cell.is_empty()).count());
        let entry = widths.entry(row.width).or_default();
        // A separator that leaves other separators inside its cells explains less.
        let clean = row.cells.iter().filter(|cell| !cell.contains([';', '\t', '|'])).count() == row.cells.len();
        *entry = (
            entry.0 + numbers,
            entry.1 + if clean { 1.0 } else { 0.1 } * (numbers as f64 / filled.max(1) as f64).powf(0.1),
        );
    }
    widths.into_iter().max_by_key(|&(_, (numbers, _))| numbers).map_or((0, 0.0), |(width, (_, score))| (width, score))
}

pub(super) fn detect(sample: &[Line], source: &str, decimal_comma: Option<bool>) -> Result<Dialect> {
    // Excel's own way to name the separator.
    let named = sample
        .first()
        .and_then(|line| line.text.trim_matches('"').strip_prefix("sep=")?.bytes().next())
        .filter(u8::is_ascii);
    let lines: Vec<&Line> = sample
        .iter()
        .skip(named.map_or(0, |_| 1))
        .filter(|line| !line.is_blank() && line.comment().is_none())
        .collect();
    let fit = |separator: u8| match usual_width(&split(&lines, separator)) {
        // One column of numbers splits into nothing, and with decimal commas only its header says so.
        (1, score) => score * 0.5,
        (2, score)
            if separator == b','
                && lines.first().is_some_and(|line| !line.text.contains([',', ' ', ';', '\t']))
                && lines.iter().all(|line| !line.text.contains('.')) =>
        {
            score * 0.4
        }
        (_, score) => score,
    };
    let best = SEPARATORS
        .map(fit)
        .into_iter()
        .zip(SEPARATORS)
        .fold((0.0, b','), |best, next| if next.0 > 1.03 * best.0 { next } else { best });
    let separator = named.unwrap_or(best.1);
    let rows = split(&lines, separator);
    let width = usual_width(&rows).0;
    let full = || rows.iter().filter(|row| row.width == width);
    let most = full().map(Row::numbers).max().unwrap_or(0);
    if most == 0 {
        return Err(Error::Invalid(format!("{source} is empty: it holds no numbers")));
    }
    // A first row with a slip in it is still data, and gets its error later.
    let is_data = |row: &Row| {
        let texts = row
            .cells
            .iter()
            .filter(|cell| cell::read(cell, false) == Cell::Text && cell::read(cell, true) == Cell::Text)
            .count();
        if row.width == width {
            2 * row.numbers() >= most || (texts == 0 && row.numbers() > 0)
        } else {
            texts == 0 && 2 * row.numbers() >= most
        }
    };
    // A title may hold a number, but then a line without any comes after it.
    let is_title = |at: usize| rows[at].numbers() < most && rows.iter().skip(at + 1).take(3).any(|row| !is_data(row));
    let mut start = (0..rows.len()).find(|&at| is_data(&rows[at]) && !is_title(at)).unwrap_or(0);
    let mut notes = Vec::new();
    let counts_columns = |row: &Row| {
        row.cells.iter().skip_while(|cell| cell.is_empty()).enumerate().all(|(at, cell)| *cell == at.to_string())
    };
    let has_fractions = rows[start..].iter().skip(1).flat_map(|row| &row.cells).any(|cell| cell.contains(['.', ',']));
    let mut header = None;
    if start == 0 && width > 1 && counts_columns(&rows[0]) && has_fractions {
        notes.push(format!("line {} counts the columns, so it is not data", rows[0].line.number));
        start = 1;
    } else {
        // Under the names there may be a line of units. R leaves out the name of its first column.
        let names_all = |row: &&Row| {
            (width.saturating_sub(1).max(1)..=width + 1).contains(&row.width)
                && 2 * row.cells.iter().filter(|cell| !cell.is_empty()).count() > width.min(most + 1).min(MAX_COLUMNS)
        };
        let above = rows[..start].iter().rev().take_while(names_all).take(2).collect::<Vec<_>>();
        let names = above
            .iter()
            .rfind(|row| row.width == above[0].width && (separator != b' ' || row.line.number == above[0].line.number));
        let names = names.filter(|row| row.width >= width || separator != b' ' || row.line.text.contains('"'));
        for row in
            rows[..start].iter().filter(|row| names.is_none_or(|names| names.line.number != row.line.number)).take(3)
        {
            notes
                .push(format!("line {} is above the numbers and is not the header, so it is skipped", row.line.number));
        }
        header = names.map(|row| {
            let trailing_separator = full().all(|row| row.cells.last().is_some_and(String::is_empty));
            let missing = usize::from(row.width < width && !trailing_separator);
            std::iter::repeat_n(String::new(), missing).chain(row.cells.iter().cloned()).collect()
        });
    }
    let Some(first_line) = rows.get(start).map(|row| row.line.number) else {
        return Err(Error::Invalid(format!("{source} is empty: it holds no numbers")));
    };
    let mut splitter = Splitter::new(separator);
    // NumPy writes the header as a comment.
    let commented = sample
        .iter()
        .rfind(|line| line.number + 1 == first_line)
        .and_then(Line::comment)
        .map(|text| splitter.cells(text.trim(), MAX_COLUMNS));
    let header = header.or(commented
        .filter(|(cells, count)| *count == width && width > 1 && cells.iter().all(|cell| !is_number(cell, false)))
        .map(|(cells, _)| cells));
    let decimal_comma = decimal_comma.map_or_else(|| decimal_mark(&rows[start..], separator, source), Ok)?;
    Ok(Dialect { splitter, decimal_comma, width, header, first_line, notes })
}

/// Whether the comma is the decimal mark, by the cells that can be read only one way.
fn decimal_mark(rows: &[Row], separator: u8, source: &str) -> Result<bool> {
    let cells =
        || rows.iter().flat_map(|row| row.cells.iter().enumerate().map(|(at, cell)| (row.line.number, at + 1, cell)));
    let only = |comma: bool| cells().filter(|(_, _, cell)| is_number(cell, comma) && !is_number(cell, !comma)).count();
    let (commas, points) = (only(true), only(false));
    match cells().find(|(_, _, cell)| cell.contains(',') && is_number(cell, true)) {
        Some((line, column, cell)) if commas + points == 0 && separator != b';' => {
            let cause = format!(
                "in `{cell}` the comma may mark decimals or thousands; say which with --decimal comma or --decimal point"
            );
            Err(Error::Parse { file: source.into(), line, column, cause })
        }
        found => Ok(commas > points || (commas == points && found.is_some())),
    }
}
