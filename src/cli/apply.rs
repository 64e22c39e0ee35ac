//! `apply`: project new data with a saved model.

use crate::csv_out;
use crate::session::{Session, Sink, Status, tell_all};
use crate::table_flags::{TableFlags, read_table};
use clap::Args;
use ideal_regression::{Model, Result};
use std::path::{Path, PathBuf};

/// Project new data with the model.json that `ssa --out` wrote, and print the sources as CSV
#[derive(Args)]
#[command(before_help = "Example: frob-check apply result/model.json new-recording.edf > sources.csv")]
pub struct Arguments {
    /// The model, or the folder that holds it
    model: PathBuf,
    /// The recording, or - for standard input. Its channels are matched by name
    data: PathBuf,
    /// Write the sources here [default: standard output]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    #[command(flatten)]
    table: TableFlags,
}

pub fn run(arguments: &Arguments, session: &Session) -> Result<Status> {
    let (model, mut options) = (Model::read(&arguments.model)?, arguments.table.options());
    let data = read_table(&arguments.data, &options).or_else(|error| {
        // A file with several sampling rates reads once the model has chosen among its channels.
        let can_retry = options.channels.is_empty() && arguments.data != Path::new("-");
        options.channels = model.channels().to_vec();
        can_retry.then(|| read_table(&arguments.data, &options).ok()).flatten().ok_or(error)
    })?;
    let (names, as_json) = (model.source_names(), session.json && arguments.out.is_none());
    let (mut sink, mut header, mut values) =
        (Sink::new(arguments.out.as_deref())?, csv_out::header(&names), Vec::new());
    let warnings = model.apply(&data, |sources| {
        if as_json {
            values.extend(sources.row_iter().map(|row| row.iter().copied().collect::<Vec<f64>>()));
            return Ok(());
        }
        sink.write(&(std::mem::take(&mut header) + &csv_out::rows(sources)))
    })?;
    Sink::finish([sink])?;
    tell_all("warning", &warnings);
    let document = serde_json::json!({ "names": names, "d": model.stationary_projection().nrows(), "samples": data.rows(), "sources": as_json.then_some(values) });
    session.show(&document, String::new)?;
    Ok(Status::Answer)
}
