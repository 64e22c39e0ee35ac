//! `case`: one family, degree by degree.

use crate::family::{ProofFlags, Subject, SubjectFlags};
use crate::session::{Session, Status};
use crate::text::table;
use clap::Args;
use ideal_regression::{Case, Count, Family, Result, Verdict, decide, estimate};

/// Decide one family, and explain the verdict degree by degree
#[derive(Args)]
#[command(before_help = "Example: frob-check case --D 3 --d 2 --m 2 --quadrics")]
pub struct Arguments {
    #[command(flatten)]
    family: SubjectFlags,
    #[command(flatten)]
    proof: ProofFlags,
}

pub fn run(arguments: &Arguments, session: &Session) -> Result<Status> {
    let subject = arguments.family.subject(session)?;
    let (case, title, series, linear) = match &subject {
        Subject::Linear(family) if arguments.proof.estimate => {
            return arguments.proof.show_estimate(session, |options| estimate(family, options));
        }
        Subject::Linear(family) => {
            let case = arguments.proof.run(session, |options| decide(family, options))?;
            let series = family.coefficients().take(case.hilbert.len()).collect();
            (case, family.to_string(), series, Some(family))
        }
        Subject::General(family, title) => {
            let case = arguments.proof.run(session, |options| family.decide(options))?;
            let series = family.coefficients(case.hilbert.len() - 1);
            (case, title.clone(), series, None)
        }
    };
    session.show(&case, || {
        format!("{title}: {}\n\n{}\n{}", case.verdict, steps(&case, series), conclusion(&case, linear))
    })?;
    Ok(if case.verdict == Verdict::Unsettled { Status::NoAnswer } else { Status::Answer })
}

fn steps(case: &Case, series: Vec<Count>) -> String {
    let row = |(k, a): (usize, Count)| {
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
    table(&["degree k", "a_k", "predicted", "true b_k", "<why"], series.into_iter().enumerate().map(row))
}

fn conclusion(case: &Case, family: Option<&Family>) -> String {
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
        (None, _) if family.is_some_and(|family| family.forms() <= family.codimension()) => {
            "The conjecture holds in all degrees: the witness y_i^e_i is a regular sequence.".to_owned()
        }
        (None, _) => "The conjecture holds in all degrees.".to_owned(),
    };
    let degree = match case.degree {
        Some(n) if case.degree_is_least() => format!("N = {n}."),
        Some(n) => format!("N ≤ {n}."),
        None if family.is_none_or(Family::has_degree) => {
            "No witness generated all of s in the degrees searched.".to_owned()
        }
        None => "No N exists, since there are fewer forms than variables.".to_owned(),
    };
    format!("{verdict}\n{degree}\n")
}
