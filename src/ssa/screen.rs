//! The habits of real data: mixed units, offsets, flat channels, missing values and spikes.

use crate::error::{Result, require};
use crate::formats::{LeftOut, Table};

/// The centre and the spread of each channel come from at most this many values in all.
const SAMPLE_VALUES: usize = 1 << 20;
/// A spike is this many times farther from the median than the half-range of the middle 98%: 23σ for a Gaussian.
const SPIKE: f64 = 10.0;

/// Puts each channel on one scale, and sorts out the rows that cannot be used.
pub(super) struct Screen {
    pub columns: Vec<usize>,
    pub centres: Vec<f64>,
    /// One over the spread, or zero for a flat channel.
    pub factors: Vec<f64>,
    keep_spikes: bool,
    missing: LeftOut,
    spikes: LeftOut,
}

impl Screen {
    pub fn new(table: &Table, columns: Vec<usize>, keep_spikes: bool, warnings: &mut Vec<String>) -> Result<Self> {
        let stride = table.rows.div_ceil(SAMPLE_VALUES / columns.len());
        let mut samples = vec![Vec::new(); columns.len()];
        let mut extents = vec![(f64::INFINITY, f64::NEG_INFINITY, 0); columns.len()];
        table.for_each_block(|first, block| {
            for (number, row) in (first..).zip(block.chunks_exact(table.names.len())) {
                for (at, value) in
                    columns.iter().map(|&column| row[column]).enumerate().filter(|(_, value)| value.is_finite())
                {
                    let (low, high, count) = extents[at];
                    extents[at] = (low.min(value), high.max(value), count + 1);
                    if number % stride == 0 || count == 0 {
                        samples[at].push(value);
                    }
                }
            }
            Ok(())
        })?;
        let (mut centres, mut factors) = (Vec::new(), Vec::new());
        for ((mut sample, (low, high, count)), &column) in samples.into_iter().zip(extents).zip(&columns) {
            let name = &table.names[column];
            require!(
                2 * count > table.rows,
                "{}: `{name}` has a value in only {count} of {} rows; leave it out with --channels",
                table.source,
                table.rows
            );
            let (last, margin) = (sample.len() - 1, sample.len().div_ceil(100).min((sample.len() - 1) / 2));
            let [lower, centre, upper] =
                [margin, last / 2, last - margin].map(|rank| *sample.select_nth_unstable_by(rank, f64::total_cmp).1);
            let (spread, whole) = (upper / 2.0 - lower / 2.0, high / 2.0 - low / 2.0);
            let flat = whole <= 4.0 * f64::EPSILON * centre.abs() || whole < f64::MIN_POSITIVE;
            warnings.extend(flat.then(|| format!("`{name}` is flat, so it gets the weight 0")));
            centres.push(centre);
            factors.push(if flat { 0.0 } else { 1.0 / if spread >= f64::MIN_POSITIVE { spread } else { whole } });
        }
        Ok(Self { columns, centres, factors, keep_spikes, missing: LeftOut::default(), spikes: LeftOut::default() })
    }

    /// Appends the standardised channels of a row to `values`, unless the row is to be left out.
    pub fn admit(&mut self, number: usize, row: &[f64], values: &mut Vec<f64>) {
        let start = values.len();
        values.extend(
            self.columns
                .iter()
                .zip(self.centres.iter().zip(&self.factors))
                .map(|(&column, (centre, factor))| (row[column] - centre) * factor),
        );
        if values[start..].iter().all(|value| value.abs() <= SPIKE) {
            return;
        }
        if let Some(&column) = self.columns.iter().find(|&&column| !row[column].is_finite()) {
            self.missing.add(number, column);
            return values.truncate(start);
        }
        let worst = (0..self.columns.len())
            .max_by(|&a, &b| values[start + a].abs().total_cmp(&values[start + b].abs()))
            .unwrap_or(0);
        self.spikes.add(number, self.columns[worst]);
        if !self.keep_spikes {
            values.truncate(start);
        }
    }

    /// Names the rows that `admit` has objected to.
    pub fn report(&self, table: &Table, warnings: &mut Vec<String>) {
        warnings.extend(self.missing.message(table, "with a missing value left out"));
        warnings.extend(self.spikes.message(
            table,
            if self.keep_spikes { "with a spike kept" } else { "with a spike left out (--keep-spikes keeps them)" },
        ));
    }
}
