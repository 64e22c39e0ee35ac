//! `simulate`: synthetic input, and its true subspace.

use crate::family::FamilyFlags;
use crate::session::{Session, Status};
use crate::text::join;
use clap::{Args, Subcommand};
use ideal_regression::{DMatrix, PolynomialSimulation, Result, StagedFile};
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
            files.write(session, &simulated.data, "basis", &simulated.truth)
        }
    }
}

impl Files {
    /// `field` is the JSON field in which the estimating command gives what `truth` is.
    fn write(&self, session: &Session, data: &str, field: &str, truth: &DMatrix<f64>) -> Result<Status> {
        let rows: Vec<Vec<f64>> = truth.row_iter().map(|row| row.iter().copied().collect()).collect();
        let lines = |prefix: &str| join(rows.iter().map(|row| format!("{prefix}{}\n", join(row, ","))), "");
        let text = format!(
            "# Simulated with seed {}. The true {} is\n{}{data}",
            session.seed,
            field.replace('_', " "),
            lines("#   ")
        );
        let mut staged = Vec::new();
        for (path, content) in [(&self.out, &text), (&self.truth, &lines(""))] {
            if let Some(path) = path {
                let mut file = StagedFile::create(path)?;
                file.write(content.as_bytes())?;
                staged.push(file);
            }
        }
        StagedFile::commit(staged)?;
        let printed = self.out.is_none().then_some(&text);
        session
            .show(&json!({ "d": rows.len(), field: rows, "text": printed }), || printed.cloned().unwrap_or_default())?;
        Ok(Status::Answer)
    }
}
