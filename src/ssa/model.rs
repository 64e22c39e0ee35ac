//! A fitted model: saving it, opening it, and projecting new data with it.

use crate::approx::linalg::{Matrix, product, serialize_rows, stack};
use crate::error::{Error, Result, require};
use crate::formats::{LeftOut, Purpose, Table, read_text};
use nalgebra::DMatrix;
use serde::{Deserialize, Serialize};
use std::path::Path;

/// The version of `model.json` that this release writes, and the newest that it reads.
const VERSION: u64 = 1;
const KIND: &str = "ssa-model";

/// The linear map from channels to sources: sources = projection·(channels − mean).
///
/// On the recording that was fitted, the sources have variance 1 within the epochs, and no correlation.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Model {
    pub(super) channels: Vec<String>,
    /// Whether those names came from the recording.
    pub(super) named: bool,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(super) units: Vec<String>,
    pub(super) mean: Vec<f64>,
    #[serde(serialize_with = "serialize_rows")]
    pub(super) stationary_projection: Matrix,
    #[serde(serialize_with = "serialize_rows")]
    pub(super) nonstationary_projection: Matrix,
    #[serde(serialize_with = "serialize_rows")]
    pub(super) patterns: Matrix,
}

#[derive(Deserialize)]
struct Stored {
    channels: Vec<String>,
    named: bool,
    #[serde(default)]
    units: Vec<String>,
    mean: Vec<f64>,
    stationary_projection: Vec<Vec<f64>>,
    nonstationary_projection: Vec<Vec<f64>>,
    patterns: Vec<Vec<f64>>,
}

impl Model {
    /// The names of the channels, one for each column of the projections.
    pub fn channels(&self) -> &[String] {
        &self.channels
    }

    /// The mean of each channel.
    pub fn mean(&self) -> &[f64] {
        &self.mean
    }

    /// A row for each stationary source, the most stationary first.
    pub fn stationary_projection(&self) -> &DMatrix<f64> {
        &self.stationary_projection
    }

    /// A row for each other source, the least stationary last.
    pub fn nonstationary_projection(&self) -> &DMatrix<f64> {
        &self.nonstationary_projection
    }

    /// A row for each source: how it shows in the channels. These are the columns of the mixing matrix.
    pub fn patterns(&self) -> &DMatrix<f64> {
        &self.patterns
    }

    /// s1, s2, … for the stationary sources, then n1, n2, … for the others.
    pub fn source_names(&self) -> Vec<String> {
        let names = |letter: char, count: usize| (1..=count).map(move |number| format!("{letter}{number}"));
        names('s', self.stationary_projection.nrows())
            .chain(names('n', self.nonstationary_projection.nrows()))
            .collect()
    }

    /// The text of `model.json`, which every later release will open.
    pub fn to_json(&self) -> String {
        let mut document = serde_json::json!({ "format": VERSION, "kind": KIND });
        if let (Some(fields), serde_json::Value::Object(own)) = (document.as_object_mut(), serde_json::json!(self)) {
            fields.extend(own);
        }
        format!("{document:#}\n")
    }

    /// Opens a `model.json`, or the one in a folder. `-` is standard input.
    ///
    /// # Errors
    /// If it is damaged, no model, or of a newer format version.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = if path.as_ref().is_dir() { path.as_ref().join("model.json") } else { path.as_ref().to_owned() };
        let (source, text) = read_text(&path, 1 << 30)?;
        let damaged = |error: serde_json::Error| {
            Error::Invalid(format!("{source} is not a model that `ssa --out` wrote: {error}"))
        };
        #[derive(Deserialize)]
        struct Label {
            format: u64,
            kind: String,
        }
        let Label { format, kind } = serde_json::from_str(&text).map_err(damaged)?;
        require!(kind == KIND, "{source} is not a model that `ssa --out` wrote");
        require!(
            (1..=VERSION).contains(&format),
            "{source} has format version {format}, and this release reads versions up to {VERSION}: use a newer frob-check"
        );
        let stored: Stored = serde_json::from_str(&text).map_err(damaged)?;
        let (width, sources) =
            (stored.channels.len(), stored.stationary_projection.len() + stored.nonstationary_projection.len());
        let matrix = |name: &str, rows: &[Vec<f64>]| {
            require!(
                rows.iter().all(|row| row.len() == width),
                "{source}: each row of `{name}` must have a number for each of the {width} channels"
            );
            Ok(Matrix::from_fn(rows.len(), width, |row, column| rows[row][column]))
        };
        require!(
            stored.mean.len() == width && stored.patterns.len() == sources && (1..=width).contains(&sources),
            "{source}: the sizes of the model's parts do not agree"
        );
        Ok(Self {
            stationary_projection: matrix("stationary_projection", &stored.stationary_projection)?,
            nonstationary_projection: matrix("nonstationary_projection", &stored.nonstationary_projection)?,
            patterns: matrix("patterns", &stored.patterns)?,
            channels: stored.channels,
            named: stored.named,
            units: stored.units,
            mean: stored.mean,
        })
    }

    /// The column of `data` for each channel: by name, or by position if one side has no names.
    fn columns(&self, data: &Table, warnings: &mut Vec<String>) -> Result<Vec<usize>> {
        let find = |name: &String| data.names.iter().position(|other| other == name);
        let same_naming = self.named == data.named && (self.named || data.chosen.is_none());
        if let Some(columns) = self.channels.iter().map(find).collect::<Option<Vec<usize>>>().filter(|_| same_naming) {
            return data.require_numbers(&columns).map(|()| columns);
        }
        if let Some(name) = self.channels.iter().find(|name| find(name).is_none()).filter(|_| self.named && data.named)
        {
            return Err(Error::Invalid(format!("{} has no channel `{name}`, which the model needs", data.source)));
        }
        let columns = data.measurements(Purpose::Signals, None, warnings)?;
        require!(
            columns.len() == self.channels.len(),
            "the model has {} channels and {} has {}; choose them with --channels",
            self.channels.len(),
            data.source,
            columns.len()
        );
        warnings.push("the channels are matched by position, since the model or the data has no names".into());
        Ok(columns)
    }

    /// Projects `data`, and passes the sources to `visit` in blocks, with a row for each sample.
    ///
    /// A row with a missing value gives a row of NaN. The result is a list of warnings.
    ///
    /// # Errors
    /// If a channel is absent or holds text, and any error of `visit`.
    pub fn apply(&self, data: &Table, mut visit: impl FnMut(&DMatrix<f64>) -> Result<()>) -> Result<Vec<String>> {
        let (mut warnings, mut missing, width) = (Vec::new(), LeftOut::default(), data.names.len());
        let columns = self.columns(data, &mut warnings)?;
        for (unit, &column) in self.units.iter().zip(&columns) {
            let other = data.units.get(column).filter(|&other| other != unit && !other.is_empty() && !unit.is_empty());
            warnings.extend(other.map(|other| {
                format!(
                    "`{}` is in {other:?}, and the model was fitted in {unit:?}; it is not converted",
                    data.names[column]
                )
            }));
        }
        let projection = stack(columns.len(), [&self.stationary_projection, &self.nonstationary_projection]);
        let used: Vec<usize> =
            (0..columns.len()).filter(|&at| projection.column(at).iter().any(|&weight| weight != 0.0)).collect();
        let weights = projection.select_columns(&used).transpose();
        data.for_each_block(|first, block| {
            for (number, row) in (first..).zip(block.chunks_exact(width)) {
                used.iter()
                    .map(|&at| columns[at])
                    .find(|&column| !row[column].is_finite())
                    .into_iter()
                    .for_each(|column| missing.add(number, column));
            }
            let centred = Matrix::from_fn(block.len() / width, used.len(), |row, at| {
                block[row * width + columns[used[at]]] - self.mean[used[at]]
            });
            visit(&product(&centred, &weights).map(|value| if value.is_finite() { value } else { f64::NAN }))
        })?;
        warnings.extend(missing.message(data, "with a missing value, and so without sources"));
        Ok(warnings)
    }
}
