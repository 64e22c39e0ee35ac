//! `saturate`: minimal generators of a saturation, from noisy or from exact polynomials.

use crate::session::{Session, Status, read_polynomials};
use crate::text::{counted, figure, join, listed, ring, table};
use clap::Args;
use ideal_regression::{ExactSaturation, Gap, Result, SaturateOptions, Saturation, saturate, saturate_exact};
use std::path::PathBuf;

/// Find minimal generators of the saturation of a homogeneous ideal
#[derive(Args)]
#[command(before_help = "Example: frob-check saturate examples/noisy-cubics.txt")]
pub struct Arguments {
    /// The polynomials, or - for standard input
    file: PathBuf,
    /// Saturate by this form [default: by all the variables]
    #[arg(long, value_name = "POLY", allow_hyphen_values = true)]
    by: Option<String>,
    /// The noise in each polynomial, as a share of its norm [default: found from the gaps]
    #[arg(long, value_name = "EPS", allow_negative_numbers = true)]
    noise: Option<f64>,
    /// The Hilbert function of the result from degree 0, such as 1,4,7,10,13
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    hilbert: Vec<usize>,
    /// The degree to multiply up to
    #[arg(long, value_name = "N")]
    at: Option<usize>,
    /// Take the coefficients as exact, and prove the result complete
    #[arg(long, conflicts_with_all = ["noise", "hilbert", "at"])]
    exact: bool,
}

pub fn run(arguments: &Arguments, session: &Session) -> Result<Status> {
    let input = read_polynomials(&arguments.file)?;
    let by = arguments.by.as_ref().map(|by| input.parse_in_ring(by)).transpose()?;
    if arguments.exact {
        let found = session.with_resources(|resources| saturate_exact(&input, by.as_ref(), &resources))?;
        // The same fields as for noisy input, though no rank here rests on a gap.
        #[derive(serde::Serialize)]
        struct Document<'a> {
            #[serde(flatten)]
            found: &'a ExactSaturation,
            gaps: [Gap; 0],
        }
        session.show(&Document { found: &found, gaps: [] }, || describe_exact(&found))?;
    } else {
        let found = session.with_resources(|resources| {
            let mut options = SaturateOptions::default();
            (options.by, options.noise, options.at, options.resources) = (by, arguments.noise, arguments.at, resources);
            options.hilbert.clone_from(&arguments.hilbert);
            saturate(&input, &options)
        })?;
        session.show(&found, || describe(&found))?;
    }
    Ok(Status::Answer)
}

fn generators(polynomials: &[String]) -> String {
    format!("{}:\n\n{}", counted(polynomials.len(), "minimal generator", "minimal generators"), listed(polynomials, ""))
}

fn describe_exact(found: &ExactSaturation) -> String {
    let degree = found.degree.map_or("The input differs from it in all high degrees.".into(), |n| {
        format!("The input agrees with it from degree N = {n} on.")
    });
    let ring = ring(&found.variables, found.characteristic);
    format!(
        "The saturation in {ring}, proved complete, has {}\nHilbert function: {}, …\n{degree}\n",
        generators(&found.generators),
        join(&found.hilbert, ", ")
    )
}

fn describe(found: &Saturation) -> String {
    let row = |gap: &Gap| {
        vec![
            gap.step.into(),
            gap.degree.to_string(),
            gap.rank.to_string(),
            figure(gap.above),
            figure(gap.below),
            figure(gap.ratio),
        ]
    };
    format!(
        "The estimated saturation (N = {}, computed through degree {}) has {}\nHilbert function: {}\n\n{}",
        found.degree,
        found.computed_through,
        generators(&found.rounded),
        join(&found.hilbert, ", "),
        table(&["<step", "degree", "rank", "last value kept", "next", "gap"], found.gaps.iter().map(row))
    )
}
