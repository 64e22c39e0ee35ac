//! Cutting a recording into epochs, and each epoch into blocks.

use crate::error::{Result, require};
use crate::formats::{Table, is_text, label_runs};
use std::collections::HashMap;
use std::path::PathBuf;

/// The blocks of an epoch. Their spread gives the sampling variance, whatever the autocorrelation.
pub(super) const BLOCKS: usize = 4;
pub(super) const LEAST_LENGTH: usize = 2 * BLOCKS;
const MAX_EPOCHS: usize = 10_000;

/// How a recording is cut into the epochs whose distributions are compared.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Epochs {
    /// √(((D−d)/2 + 3)·T/2D) equal epochs for T samples, as in the SSA Toolbox, but at most 100 or D + 2.
    #[default]
    Automatic,
    /// This many, of equal length.
    Count(usize),
    /// Of this many samples. A rest under half that length joins the last.
    Length(usize),
    /// Samples with the same value in this column form an epoch.
    Column(String),
    /// Likewise for a file with one label for each sample.
    File(PathBuf),
}

/// The epoch and the block of each row in turn.
pub(super) struct Schedule {
    /// (epoch, rows) for each stretch.
    runs: Vec<(usize, usize)>,
    pub sizes: Vec<usize>,
}

impl Schedule {
    /// `dimension` is d if it is known.
    pub fn new(
        epochs: &Epochs,
        table: &Table,
        channels: usize,
        dimension: Option<usize>,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let rows = table.rows;
        let even = |count: usize| {
            require!((2..=MAX_EPOCHS).contains(&count), "there must be from 2 to {MAX_EPOCHS} epochs, not {count}");
            Ok((0..count).map(|epoch| (epoch, (epoch + 1) * rows / count - epoch * rows / count)).collect())
        };
        let runs: Vec<(usize, usize)> = match epochs {
            Epochs::Automatic => {
                let changing = dimension.map_or(channels as f64 / 2.0, |d| channels.saturating_sub(d) as f64);
                let toolbox = ((changing / 2.0 + 3.0) * rows as f64 / (2.0 * channels as f64)).sqrt().round() as usize;
                even(toolbox.min((channels + 2).max(100)).min(rows / (4 * LEAST_LENGTH)).max(2))?
            }
            Epochs::Count(count) => even(*count)?,
            Epochs::Length(length) => {
                require!(
                    (1..=rows).contains(length),
                    "the length of an epoch must be from {LEAST_LENGTH} to the number of samples, {rows}"
                );
                let count = (rows + length / 2) / length;
                even(count)?
                    .into_iter()
                    .map(|(epoch, _)| (epoch, if epoch + 1 < count { *length } else { rows - epoch * length }))
                    .collect()
            }
            Epochs::Column(name) => numbered(column_runs(table, table.column(name)?)?),
            Epochs::File(path) => label_runs(path, rows, MAX_EPOCHS, warnings)?,
        };
        let mut sizes = vec![0; runs.iter().map(|&(epoch, _)| epoch + 1).max().unwrap_or(0)];
        runs.iter().for_each(|&(epoch, count)| sizes[epoch] += count);
        require!(
            (2..=MAX_EPOCHS).contains(&sizes.len()),
            "there must be from 2 to {MAX_EPOCHS} epochs, and the labels give {}",
            sizes.len()
        );
        Ok(Self { runs, sizes })
    }

    /// For each row, its block, numbered through all the epochs.
    pub fn blocks(&self) -> impl Iterator<Item = usize> + '_ {
        let mut seen = vec![0; self.sizes.len()];
        self.runs.iter().flat_map(|&(epoch, count)| std::iter::repeat_n(epoch, count)).map(move |epoch| {
            seen[epoch] += 1;
            epoch * BLOCKS + (seen[epoch] - 1) * BLOCKS / self.sizes[epoch]
        })
    }
}

/// Numbers the labels in the order in which they first occur.
fn numbered(runs: Vec<(u64, usize)>) -> Vec<(usize, usize)> {
    let mut numbers = HashMap::new();
    let number = |(label, count)| {
        let next = numbers.len();
        (*numbers.entry(label).or_insert(next), count)
    };
    runs.into_iter().map(number).collect()
}

fn column_runs(table: &Table, column: usize) -> Result<Vec<(u64, usize)>> {
    let mut runs: Vec<(u64, usize)> = Vec::new();
    table.for_each_block(|first, block| {
        for (row, &value) in (first..).zip(block[column..].iter().step_by(table.names.len())) {
            require!(
                !value.is_nan() || is_text(value),
                "{}: the epoch in `{}` is missing in {}",
                table.source,
                table.names[column],
                table.place(row)
            );
            let label = if value == 0.0 { 0 } else { value.to_bits() };
            match runs.last_mut() {
                Some((last, count)) if *last == label => *count += 1,
                _ => runs.push((label, 1)),
            }
        }
        Ok(())
    })?;
    Ok(runs)
}
