//! `case`: one family, degree by degree.

use crate::family::{FamilyFlags, ProofFlags};
use crate::session::{Session, Status};
use crate::text::table;
use clap::Args;
use ideal_regression::{Case, Family, Result, Verdict, decide, estimate};

/// Decide one family, and explain the verdict degree by degree
#[derive(Args)]
#[command(before_help = "Example: frob-check case --D 3 --d 2 --m 2 --quadrics")]
pub struct Arguments {
    #[command(flatten)]
    family: FamilyFlags,
    #[command(flatten)]
    proof: ProofFlags,
}

pub fn run(arguments: &Arguments, session: &Session) -> Result<Status> {
    let family = arguments.family.family()?;
    if arguments.proof.estimate {
        return arguments.proof.show_estimate(session, |options| estimate(&family, options));
    }
    let case = arguments.proof.run(session, |options| decide(&family, options))?;
    session.show(&case, || {
        format!("{family}: {}\n\n{}\n{}", case.verdict, steps(&case, family.coefficients()), conclusion(&case, &family))
    })?;
    Ok(if case.verdict == Verdict::Unsettled { Status::NoAnswer } else { Status::Answer })
}

fn steps(case: &Case, series: impl Iterator<Item = ideal_regression::Count>) -> String {
    let row = |(k, a): (usize, ideal_regression::Count)| {
        let exact = case.exact_through.is_none_or(|last| k <= last);
        let why = match &case.lower_bound {
            _ if case.degree == Some(k) => "the witness generates all of s".to_owned(),
            Some(bound) if case.first_difference == Some(k) => {
                format!("Cramer syzygies raise the lower bound from a_k to {bound}")
            }
            _ if k == 0 => "s has no constants".to_owned(),
            _ if exact => "the witness meets the lower bound a_k".to_owned(),
            _ => "the witness's value, an upper bound only".to_owned(),
        };
        let mark = if exact || case.hilbert[k] == 0 { "" } else { "≤ " };
        vec![k.to_string(), a.to_string(), case.predicted[k].to_string(), format!("{mark}{}", case.hilbert[k]), why]
    };
    table(&["degree k", "a_k", "predicted", "true b_k", "<why"], series.take(case.hilbert.len()).enumerate().map(row))
}

fn conclusion(case: &Case, family: &Family) -> String {
    let verdict = match (case.first_difference, &case.lower_bound) {
        (Some(k), Some(bound)) => {
            format!(
                "The conjecture is false: in degree {k}, dim s_k − dim I_k is at least {bound}, not {}.",
                case.predicted[k]
            )
        }
        (Some(k), None) => {
            format!("Every witness missed the prediction by degree {k}. That is evidence against it, not a refutation.")
        }
        (None, _) if family.forms() <= family.codimension() => {
            "The conjecture holds in all degrees: the witness y_i^e_i is a regular sequence.".to_owned()
        }
        (None, _) => "The conjecture holds in all degrees.".to_owned(),
    };
    let degree = match case.degree {
        Some(n) if case.degree_is_least() => format!("N = {n}."),
        Some(n) => format!("N ≤ {n}."),
        None if family.has_degree() => "N was not found.".to_owned(),
        None => "No N exists, since there are fewer forms than variables.".to_owned(),
    };
    format!("{verdict}\n{degree}\n")
}
