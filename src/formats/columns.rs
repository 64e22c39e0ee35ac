//! Telling the columns that hold measurements from those that hold times, indices and labels.

use super::table::{Table, is_text};
use crate::error::{Error, Result, require};

const INDEX_WORDS: [&str; 9] = ["index", "idx", "id", "row", "sample", "unnamed", "no", "nr", "frame"];
const TIME_WORDS: [&str; 12] =
    ["time", "t", "timestamp", "date", "datetime", "seconds", "sec", "s", "ms", "times", "zeit", "n"];
const LABEL_WORDS: [&str; 17] = [
    "class",
    "label",
    "labels",
    "target",
    "epoch",
    "trial",
    "condition",
    "marker",
    "event",
    "trigger",
    "status",
    "stim",
    "annotation",
    "group",
    "segment",
    "session",
    "subject",
];
/// The most rows that one message lists.
const LISTED_ROWS: usize = 5;

/// What the columns are wanted for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    Signals,
    /// Coordinates may run over a grid, so only a name marks a numeric column as an index.
    Coordinates,
}

/// Whether a recorder's channel of this name carries events.
pub(super) fn is_trigger(name: &str) -> bool {
    ["status", "trigger", "stim", "sti 014", "marker", "event"].iter().any(|word| word.eq_ignore_ascii_case(name))
}

/// What one pass learns about a column.
#[derive(Clone, Default)]
struct Summary {
    numbers: usize,
    texts: usize,
    last: Option<f64>,
    /// The least and the greatest difference between neighbours.
    steps: Option<(f64, f64)>,
    changes: usize,
    has_fraction: bool,
}

impl Summary {
    fn add(&mut self, value: f64) {
        if !value.is_finite() {
            self.texts += usize::from(is_text(value));
            return;
        }
        if let Some(step) = self.last.replace(value).map(|last| value - last) {
            self.steps = Some(self.steps.map_or((step, step), |(least, most)| (least.min(step), most.max(step))));
            self.changes += usize::from(step != 0.0);
        }
        self.numbers += 1;
        self.has_fraction = self.has_fraction || value.fract() != 0.0;
    }

    /// Why the column is no measurement, if it is none.
    fn role(&self, name: &str, purpose: Purpose, is_first: bool) -> Option<&'static str> {
        let lower = name.to_lowercase();
        let word =
            lower.split(|character: char| !character.is_alphanumeric()).find(|word| !word.is_empty()).unwrap_or("");
        let (least, most) = self.steps.unwrap_or((-1.0, 0.0));
        let (rises, is_signal) = (least >= 0.0 && most > 0.0, purpose == Purpose::Signals);
        let counts_rows = least == 1.0 && most == 1.0 && !self.has_fraction;
        if self.numbers + self.texts == 0 {
            Some("is empty")
        } else if self.texts >= self.numbers {
            Some("holds text")
        } else if (rises && INDEX_WORDS.contains(&word)) || (counts_rows && is_first) {
            Some("is an index")
        } else if is_signal
            && rises
            && (TIME_WORDS.contains(&word) || lower.contains("time") || (self.numbers > 10 && most <= 2.1 * least))
        {
            Some("is a time or an index")
        } else if is_trigger(name)
            || !self.has_fraction
                && (LABEL_WORDS.contains(&word) || (is_signal && self.changes > 0 && self.changes * 50 <= self.numbers))
        {
            Some("holds labels")
        } else {
            None
        }
    }
}

impl Table {
    /// The columns that hold measurements, apart from `reserved`, with a note for each that is left out.
    pub(crate) fn measurements(
        &self,
        purpose: Purpose,
        reserved: Option<usize>,
        notes: &mut Vec<String>,
    ) -> Result<Vec<usize>> {
        let mut summaries = vec![Summary::default(); self.names.len()];
        self.for_each_block(|_, block| {
            block
                .chunks_exact(summaries.len())
                .for_each(|row| summaries.iter_mut().zip(row).for_each(|(summary, &value)| summary.add(value)));
            Ok(())
        })?;
        let mut columns = self.chosen.clone().unwrap_or_else(|| (0..self.names.len()).collect());
        columns.retain(|&column| {
            let name = &self.names[column];
            let unnamed = *name == format!("x{}", column + 1);
            // An unnamed first column that counts the rows is an index. As a coordinate it needs named neighbours for that.
            let is_first = column == 0
                && unnamed
                && (purpose == Purpose::Signals || (self.named && self.names.get(1).is_some_and(|next| next != "x2")));
            let role = summaries[column].role(name, purpose, is_first).filter(|_| self.chosen.is_none());
            if let Some(role) = role.filter(|&role| Some(column) != reserved && !(unnamed && role == "is empty")) {
                notes.push(format!("the column `{name}` {role}, so it is left out"));
            }
            role.is_none() && Some(column) != reserved
        });
        require!(!columns.is_empty(), "{} has no column of measurements", self.source);
        self.require_numbers(&columns)?;
        Ok(columns)
    }

    pub(crate) fn require_numbers(&self, columns: &[usize]) -> Result<()> {
        let Some((column, (line, position, text))) = columns.iter().find_map(|column| self.texts.get_key_value(column))
        else {
            return Ok(());
        };
        let cause = format!(
            "`{text}` in `{}` is not a number; mend it, or leave the cell empty if it is missing",
            self.names[*column]
        );
        Err(Error::Parse { file: self.source.clone(), line: *line, column: *position, cause })
    }
}

/// Rows that are left out for one cause, with the channel that was to blame in the first few.
#[derive(Default)]
pub(crate) struct LeftOut {
    pub count: usize,
    first: Vec<(usize, usize)>,
}

impl LeftOut {
    pub fn add(&mut self, row: usize, column: usize) {
        self.count += 1;
        if self.first.len() < LISTED_ROWS {
            self.first.push((row, column));
        }
    }

    /// "2 rows `what`: `Cz` in row 5; `Fz` in row 9", if there are any.
    pub fn message(&self, table: &Table, what: &str) -> Option<String> {
        let places: Vec<String> = self
            .first
            .iter()
            .map(|&(row, column)| format!("`{}` in {}", table.names[column], table.place(row)))
            .collect();
        let (rows, more) =
            (if self.count == 1 { "row" } else { "rows" }, if self.count > LISTED_ROWS { "; …" } else { "" });
        (self.count > 0).then(|| format!("{} {rows} {what}: {}{more}", self.count, places.join("; ")))
    }
}
