//! `ssa`: the stationary sources of a recording.

use crate::session::{Session, Status, tell_all};
use crate::table_flags::{TableFlags, read_table};
use crate::text::{counted, figure, name_of, table};
use crate::{csv_out, ssa_report};
use clap::{Args, ValueEnum};
use ideal_regression::{Epochs, Error, Result, Ssa, SsaMethod, SsaOptions, StagedFile, Table, ssa};
use std::path::{Path, PathBuf};

/// The most dimensions that the plain output lists on each side of the chosen one.
const NEIGHBOURS: usize = 6;

/// Find the sources of a recording whose distribution does not change
#[derive(Args)]
#[command(before_help = "Example: frob-check ssa recording.edf --out result")]
pub struct Arguments {
    /// A text table, NPY, EDF or BDF, or - for standard input
    data: PathBuf,
    /// Number of stationary sources [default: the largest that the test does not reject]
    #[arg(long = "d", value_name = "DIMENSION", allow_negative_numbers = true)]
    dimension: Option<usize>,
    #[command(flatten)]
    epochs: EpochFlags,
    /// The cumulants that must not change: 1 mean, 2 covariance, 3 skewness, 4 kurtosis
    #[arg(long, value_name = "LIST", value_delimiter = ',', default_value = "1,2")]
    orders: Vec<usize>,
    /// The estimator
    #[arg(long, value_enum, default_value_t)]
    method: MethodFlag,
    /// Level of the test for d
    #[arg(long, value_name = "ALPHA", default_value_t = SsaOptions::default().level)]
    level: f64,
    /// Keep the rows with a spike, which are otherwise left out with a warning
    #[arg(long)]
    keep_spikes: bool,
    /// Write the sources, the projections, model.json and report.html into this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    table: TableFlags,
}

#[derive(Args)]
#[group(multiple = false)]
struct EpochFlags {
    /// Cut the recording into this many epochs [default: chosen from its size]
    #[arg(long, value_name = "M")]
    epochs: Option<usize>,
    /// Cut it into epochs of this many samples
    #[arg(long, value_name = "L")]
    epoch_length: Option<usize>,
    /// Samples with the same value in this column form an epoch
    #[arg(long, value_name = "NAME")]
    epoch_column: Option<String>,
    /// Likewise for a file with one label for each sample
    #[arg(long, value_name = "FILE")]
    epoch_file: Option<PathBuf>,
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum MethodFlag {
    /// Suits independent and coupled sources alike
    #[default]
    Refined,
    /// The paper's objective alone; for coupled sources
    Unblended,
    /// One decomposition of the Macaulay matrix; for coupled sources
    Dual,
    /// Algorithms 1 and 2 of the paper; for coupled sources
    Paper,
    /// Analytic SSA; for independent sources
    Assa,
    /// The Kullback-Leibler objective of the SSA Toolbox
    Kl,
}

pub fn run(arguments: &Arguments, session: &Session) -> Result<Status> {
    let recording = read_table(&arguments.data, &arguments.table.options())?;
    let mut options = SsaOptions::default();
    let EpochFlags { epochs, epoch_length, epoch_column, epoch_file } = &arguments.epochs;
    let chosen = [
        epochs.map(Epochs::Count),
        epoch_length.map(Epochs::Length),
        epoch_column.clone().map(Epochs::Column),
        epoch_file.clone().map(Epochs::File),
    ];
    options.epochs = chosen.into_iter().flatten().next().unwrap_or_default();
    options.method = match arguments.method {
        MethodFlag::Refined => SsaMethod::Refined,
        MethodFlag::Unblended => SsaMethod::Unblended,
        MethodFlag::Dual => SsaMethod::Dual,
        MethodFlag::Paper => SsaMethod::Paper,
        MethodFlag::Assa => SsaMethod::Assa,
        MethodFlag::Kl => SsaMethod::Kl,
    };
    options.orders.clone_from(&arguments.orders);
    (options.dimension, options.level, options.keep_spikes, options.seed) =
        (arguments.dimension, arguments.level, arguments.keep_spikes, session.seed);
    let found = session.with_resources(|resources| {
        options.resources = resources;
        ssa(&recording, &options)
    })?;
    tell_all("warning", &found.warnings);
    let verdict = verdict(&found, &options);
    if let Some(folder) = &arguments.out {
        write(
            folder,
            &found,
            &recording,
            &ssa_report::page(&found, &arguments.data, &verdict, recording.notes(), options.level)?,
        )?;
    }
    session.show(&found, || {
        let near = found.tests.iter().filter(|test| test.dimension.abs_diff(found.dimension) <= NEIGHBOURS);
        let next =
            arguments.out.as_ref().map_or("Add --out DIR for the sources, the model and a report.".into(), |folder| {
                format!("The sources, the model and report.html are in {}.", folder.display())
            });
        format!(
            "{verdict}\n\n{}\n{next}\n",
            table(&ssa_report::TEST_HEADER, near.map(|test| ssa_report::test_row(test, options.level)))
        )
    })?;
    Ok(Status::Answer)
}

fn verdict(found: &Ssa, options: &SsaOptions) -> String {
    let (d, sources, channels) =
        (found.dimension, found.sources.len(), counted(found.model.channels().len(), "channel", "channels"));
    let answer = match (found.p_value, found.standard_error_degrees) {
        (Some(p), Some(error)) => {
            let claim = if p < options.level { "are the most stationary, but the test rejects that they are stationary" } else { "pass as stationary" };
            format!("d = {d} of {sources} sources {claim} (p = {}).\nStandard error: {}° (method {})", figure(p), figure(error), name_of(found.method))
        }
        (Some(p), None) => format!("Everything passes as stationary: d = {d} (p = {}).", figure(p)),
        (None, _) => "Nothing is stationary: d = 0. The sources are ordered by how stationary they are, and --d picks the best few.".into(),
    };
    format!("{channels}, {} samples, {} epochs\n{answer}", found.samples, found.epochs)
}

/// All the files take their places together, once each is complete.
fn write(folder: &Path, found: &Ssa, recording: &Table, report: &str) -> Result<()> {
    std::fs::create_dir_all(folder).map_err(Error::io(folder))?;
    let (model, names) = (&found.model, found.model.source_names());
    let stage = |name: &str, text: &str| {
        let mut file = StagedFile::create(&folder.join(name))?;
        file.write(text.as_bytes()).map(|()| file)
    };
    let mut sources = stage("sources.csv", &csv_out::header(&names))?;
    model.apply(recording, |block| sources.write(csv_out::rows(block).as_bytes()))?;
    StagedFile::commit(vec![
        sources,
        stage(
            "stationary_projection.csv",
            &csv_out::labelled(&names, model.channels(), model.stationary_projection()),
        )?,
        stage(
            "nonstationary_projection.csv",
            &csv_out::labelled(&names[found.dimension..], model.channels(), model.nonstationary_projection()),
        )?,
        stage("patterns.csv", &csv_out::labelled(&names, model.channels(), model.patterns()))?,
        stage("model.json", &model.to_json())?,
        stage("report.html", report)?,
    ])
}
