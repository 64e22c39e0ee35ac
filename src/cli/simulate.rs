//! `simulate`: synthetic input, and its true subspace.

use crate::csv_out;
use crate::family::FamilyFlags;
use crate::session::{Session, Sink, Status};
use crate::text::join;
use clap::{Args, Subcommand, ValueEnum};
use ideal_regression::{Change, DMatrix, PolynomialSimulation, RecordingSimulation, Result};
use serde_json::json;
use std::path::PathBuf;

/// Write synthetic input, and its true subspace
#[derive(Subcommand)]
#[command(
    before_help = "Example: frob-check simulate polynomials --D 10 --d 3 --m 25 --quadrics | frob-check regress -"
)]
pub enum Kind {
    /// Noisy forms that vanish on a random subspace
    #[command(
        before_help = "Example: frob-check simulate polynomials --D 10 --d 3 --m 25 --quadrics --out input.txt --truth truth.csv"
    )]
    Polynomials {
        #[command(flatten)]
        family: FamilyFlags,
        /// Size of the noise, relative to a coefficient
        #[arg(long, value_name = "EPS", default_value_t = 1e-3, allow_negative_numbers = true)]
        noise: f64,
        /// Let the subspace be that of the last d axes
        #[arg(long)]
        axis_aligned: bool,
        #[command(flatten)]
        files: Files,
    },
    /// A mixture of stationary and changing sources, as CSV
    #[command(before_help = "Example: frob-check simulate recording --D 8 --d 3 --out recording.csv --truth truth.csv")]
    Recording {
        /// Number of channels
        #[arg(long = "D", value_name = "CHANNELS", default_value_t = 10)]
        channels: usize,
        /// Number of stationary sources [default: half the channels]
        #[arg(long = "d", value_name = "DIMENSION")]
        dimension: Option<usize>,
        /// Number of epochs
        #[arg(long, value_name = "M", default_value_t = 26)]
        epochs: usize,
        /// Samples in each
        #[arg(long, value_name = "L", default_value_t = 1000)]
        epoch_length: usize,
        /// What differs between the epochs
        #[arg(long, value_enum, default_value_t)]
        change: ChangeFlag,
        /// Size of the stationary part in each changing source, drawn anew in each epoch
        #[arg(long, value_name = "SIZE", default_value_t = 0.0)]
        coupling: f64,
        /// Coefficient of an AR(1) filter on every source
        #[arg(long, value_name = "RHO", default_value_t = 0.0, allow_negative_numbers = true)]
        autocorrelation: f64,
        #[command(flatten)]
        files: Files,
    },
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub enum ChangeFlag {
    #[default]
    Variance,
    MeanAndVariance,
    Skewness,
    Kurtosis,
}

#[derive(Args)]
pub struct Files {
    /// Write the input here [default: standard output]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Also write the d rows that span the true subspace here, as CSV. The input has them as comments
    #[arg(long, value_name = "FILE")]
    truth: Option<PathBuf>,
}

pub fn run(kind: &Kind, session: &Session) -> Result<Status> {
    match kind {
        Kind::Polynomials { family, noise, axis_aligned, files } => {
            let mut simulation = PolynomialSimulation::new(family.family()?, *noise);
            (simulation.axis_aligned, simulation.seed) = (*axis_aligned, session.seed);
            let simulated = session.with_resources(|resources| simulation.run(&resources))?;
            files.write(session, [simulated.data].into_iter(), "basis", &simulated.truth)
        }
        Kind::Recording { channels, dimension, epochs, epoch_length, change, coupling, autocorrelation, files } => {
            let mut simulation = RecordingSimulation::new(*channels, dimension.unwrap_or(channels / 2));
            (simulation.epochs, simulation.epoch_length, simulation.seed) = (*epochs, *epoch_length, session.seed);
            (simulation.coupling, simulation.autocorrelation) = (*coupling, *autocorrelation);
            simulation.change = match change {
                ChangeFlag::Variance => Change::Variance,
                ChangeFlag::MeanAndVariance => Change::MeanAndVariance,
                ChangeFlag::Skewness => Change::Skewness,
                ChangeFlag::Kurtosis => Change::Kurtosis,
            };
            let simulated = session.with_resources(|resources| simulation.run(&resources))?;
            let header = join((1..=*channels).map(|number| format!("x{number}")), ",") + "\n";
            let epoch = |at: usize| csv_out::rows(&simulated.data.rows(at * epoch_length, *epoch_length).into_owned());
            files.write(
                session,
                [header].into_iter().chain((0..*epochs).map(epoch)),
                "stationary_projection",
                &simulated.truth,
            )
        }
    }
}

impl Files {
    /// `field` is the JSON field in which the estimating command gives what `truth` is.
    fn write(
        &self,
        session: &Session,
        parts: impl Iterator<Item = String>,
        field: &str,
        truth: &DMatrix<f64>,
    ) -> Result<Status> {
        let lines = csv_out::rows(truth);
        let comment = format!("# Simulated with seed {}. The true {} is\n", session.seed, field.replace('_', " "));
        let mut parts = [comment].into_iter().chain(lines.lines().map(|line| format!("#   {line}\n"))).chain(parts);
        let text = (session.json && self.out.is_none()).then(|| parts.by_ref().collect::<String>());
        let mut sinks = vec![Sink::new(self.out.as_deref())?];
        if let Some(path) = &self.truth {
            sinks.push(Sink::new(Some(path))?);
            sinks[1].write(&lines)?;
        }
        parts.try_for_each(|part| sinks[0].write(&part))?;
        Sink::finish(sinks)?;
        let rows: Vec<Vec<f64>> = truth.row_iter().map(|row| row.iter().copied().collect()).collect();
        session.show(&json!({ "d": rows.len(), field: rows, "text": text }), String::new)?;
        Ok(Status::Answer)
    }
}
