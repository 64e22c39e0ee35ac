//! Deciding whether a fit identifies the subspace, and how well.

use super::search::{DECISIVE_RATIO, Effort, Search};
use crate::approx::grassmann::Frame;
use crate::approx::linalg::{Cholesky, Matrix, eigen};
use crate::approx::restriction::Restriction;
use crate::error::{Error, Result};
use statrs::distribution::{ContinuousCDF, StudentsT};

/// A fit whose standard error is larger, in radians, is no answer.
const LARGEST_ERROR: f64 = 0.35;

/// A fit that passed every check.
pub(super) struct Accepted {
    pub frame: Frame,
    /// In radians. `None` if the fit leaves no residual to estimate the noise from.
    pub standard_error: Option<f64>,
    pub warnings: Vec<String>,
}

fn refuse<T>(cause: String) -> Result<T> {
    Err(Error::NoAnswer(format!("the input does not identify the subspace: {cause}")))
}

/// The covariance of the tilt X for noise of variance 1: the Cramér–Rao bound. `None` if it is infinite.
pub(crate) fn covariance(objective: &Restriction, frame: &Frame) -> Option<Matrix> {
    Cholesky::new(&objective.information(frame).hessian).map(|factor| factor.inverse())
}

/// About the root mean square of the largest principal angle, and a little above it.
fn spread(covariance: &Matrix, c: usize, d: usize) -> Result<f64> {
    let rows = Matrix::from_fn(c, c, |p, q| (0..d).map(|a| covariance[(a * c + p, a * c + q)]).sum());
    let columns = Matrix::from_fn(d, d, |a, b| (0..c).map(|p| covariance[(a * c + p, b * c + p)]).sum());
    // The usual bound on the norm of a Gaussian matrix, unless its Frobenius norm is smaller.
    Ok((eigen(&rows)?.0[c - 1].sqrt() + eigen(&columns)?.0[d - 1].sqrt()).min(covariance.trace().sqrt()))
}

/// Fits the `given` dimension, or chooses one. Messages subtract `shift`, which is 1 for affine input.
pub(super) fn accept(search: &mut Search, given: Option<usize>, shift: usize) -> Result<Accepted> {
    let size = search.objective.ladder.variables;
    let all_linear = search.objective.terms.iter().all(|(_, forms)| forms.degree == 1);
    // As many linear forms as the codimension fit exactly, and still define the subspace.
    let determined =
        size.checked_sub(search.objective.residual_count(1)).filter(|&dimension| all_linear && dimension > 0);
    let mut warnings = Vec::new();
    let dimension = match given {
        Some(dimension) => dimension,
        None => match search.choose(&[Effort::Quick, Effort::Thorough])?.or(determined) {
            Some(dimension) => dimension,
            None => {
                return refuse(format!(
                    "no dimension shows a clear gap{}; more polynomials would help, or give the dimension with --d",
                    levels(search, shift)
                ));
            }
        },
    };
    let (freedom, d) = (search.freedom(dimension), dimension - shift);
    if freedom <= 0.0 && determined != Some(dimension) {
        let (equations, unknowns) = (search.objective.residual_count(dimension), dimension * (size - dimension));
        return refuse(format!(
            "there are too few polynomials: for dimension {d} they give {equations} equations in {unknowns} unknowns"
        ));
    }
    search.fit(dimension, Effort::Thorough)?;
    if !search.polish(dimension).is_some_and(|found| found.fit.converged) {
        return refuse(format!("the fit in dimension {d} did not converge"));
    }
    let gap = search.gap(dimension)?;
    if given.is_some() && freedom > 0.0 && gap.is_none_or(|ratio| ratio < DECISIVE_RATIO) {
        match search.choose(&[Effort::Quick])? {
            Some(other) if other != dimension => {
                let (other, cause) =
                    (other - shift, if other > dimension { "also vanish" } else { "vanish far better" });
                return refuse(format!(
                    "there is no clear gap at dimension {d}, since the polynomials {cause} on a subspace of dimension {other}; try --d {other}"
                ));
            }
            _ if gap.is_some() => {}
            _ if search.stands_out(dimension) => {
                warnings.push(format!("the noise is high, so the dimension {d} rests on your word"))
            }
            _ => {
                return refuse(format!(
                    "there is no clear gap at dimension {d}{}; more polynomials would help",
                    levels(search, shift)
                ));
            }
        }
        search.polish(dimension);
    }
    let frame = search.found[&dimension].fit.frame.clone();
    let unit_error = covariance(&search.objective, &frame)
        .map_or(Ok(f64::INFINITY), |covariance| spread(&covariance, size - dimension, dimension))?;
    // With few residuals the noise is itself uncertain. Student's factor keeps the 95% of two standard errors.
    let factor = StudentsT::new(0.0, 1.0, freedom.min(1e4)).map_or(1.0, |student| student.inverse_cdf(0.975) / 1.96);
    let error = unit_error * search.noise(dimension) * factor;
    if error > LARGEST_ERROR || unit_error * search.noise(size) > 1e7 {
        return refuse(format!(
            "subspaces of dimension {d} far from the best one fit about as well; more, or more varied, polynomials would help"
        ));
    }
    if let Some(angle) = search.rival(dimension, (6.0 * error).max(1e-6))? {
        return refuse(format!(
            "two subspaces of dimension {d} that are {:.3}° apart fit about equally well",
            angle.to_degrees()
        ));
    }
    if !search.found[&dimension].used_dual {
        let cause = if search.degree(dimension).is_some() {
            "the Macaulay matrix is too large"
        } else {
            "no degree N exists for so few polynomials"
        };
        warnings.push(format!("{cause}, so the fit started from the spectral estimate and seeded restarts"));
    }
    if freedom <= 0.0 {
        warnings.push("the polynomials fit exactly whatever their noise, so there is no standard error".into());
    }
    Ok(Accepted { frame, standard_error: (freedom > 0.0).then_some(error), warnings })
}

/// The relative noise that each of a few fitted dimensions would need.
fn levels(search: &Search, shift: usize) -> String {
    let whole = search.noise(search.objective.ladder.variables);
    let fitted = search.found.keys().filter(|&&dimension| search.freedom(dimension) > 0.0).take(12);
    let levels: Vec<String> =
        fitted.map(|&dimension| format!("{}: {:.1e}", dimension - shift, search.noise(dimension) / whole)).collect();
    if levels.is_empty() {
        ", since there are too few polynomials".into()
    } else {
        format!(" (relative residuals by dimension: {})", levels.join(", "))
    }
}
