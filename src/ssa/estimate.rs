//! Choosing d, and finding the subspace by each method.

use super::blend::{Blend, Blended};
use super::changes::Changes;
use super::stationarity::{self, MOST_HIDDEN, Outcome};
use super::{DimensionTest, SsaMethod, SsaOptions};
use crate::approx::grassmann::{Frame, Quadratic};
use crate::approx::linalg::{Matrix, largest_angle};
use crate::approx::macaulay::Dual;
use crate::approx::regress::paper;
use crate::error::{Error, Result, require};
use rayon::prelude::*;
use std::sync::atomic::{AtomicUsize, Ordering};

pub(super) struct Estimate {
    pub frame: Frame,
    pub p_value: Option<f64>,
    /// In radians.
    pub standard_error: Option<f64>,
    pub tests: Vec<DimensionTest>,
}

pub(super) fn estimate(changes: &Changes, options: &SsaOptions, warnings: &mut Vec<String>) -> Result<Estimate> {
    let size = changes.ladder.variables;
    let dimensions: Vec<usize> = options.dimension.map_or((1..size).collect(), |d| vec![d]);
    let concurrent = if dimensions.len() > 1 { rayon::current_num_threads() as f64 } else { 1.0 };
    options.resources.admit(Quadratic::bytes(size, options.dimension.unwrap_or(size / 2)) * concurrent)?;
    let blend = Blend::new(changes, dimensions.iter().copied(), options.seed);
    // An order that does not change in the whole space would only dilute the test of a subspace.
    let test =
        |frame: &Frame, fitted: f64| stationarity::test_subspace(changes, &blend.orders(), &frame.basis(), fitted);
    let done = AtomicUsize::new(0);
    let fit = |&dimension: &usize| {
        let blended = blend.fit(dimension)?;
        options.resources.report((done.fetch_add(1, Ordering::Relaxed) + 1) as f64 / dimensions.len() as f64);
        Ok((test(&blended.fit.frame, blended.fitted())?, blended))
    };
    let fits: Vec<(Outcome, Blended)> = dimensions.par_iter().with_max_len(1).map(fit).collect::<Result<_>>()?;
    let everything = Frame { axes: Matrix::identity(size, size), dimension: size };
    let whole =
        stationarity::test_subspace(changes, &changes.orders.iter().collect::<Vec<_>>(), &everything.axes, 0.0)?;
    let outcomes = dimensions.iter().copied().zip(fits.iter().map(|fit| fit.0)).chain([(size, whole)]);
    let tests: Vec<DimensionTest> = outcomes
        .map(|(dimension, outcome)| DimensionTest { dimension, statistic: outcome.statistic, p_value: outcome.p_value })
        .collect();
    if whole.memory > MOST_HIDDEN {
        warnings.push("the epochs are short beside the signals' correlation time, so the test may reject too often; use fewer epochs".into());
    }
    let dimension = options
        .dimension
        .or_else(|| tests.iter().rfind(|test| test.p_value >= options.level).map(|test| test.dimension))
        .unwrap_or(0);
    let Some((outcome, rough)) = fits.iter().find(|fit| fit.1.fit.frame.dimension == dimension) else {
        return Ok(Estimate {
            frame: Frame { dimension, ..everything },
            p_value: (dimension == size).then_some(whole.p_value),
            standard_error: None,
            tests,
        });
    };
    let refined = blend.refine(rough.fit.frame.clone(), 1e-9);
    let converged = |fit: crate::approx::grassmann::Fit| {
        let advice = || {
            Error::NoAnswer(format!(
                "the fit for dimension {dimension} did not converge; try more epochs, or --method assa"
            ))
        };
        fit.converged.then_some(fit.frame).ok_or_else(advice)
    };
    let degree = || {
        let advice = || {
            Error::NoAnswer("there are too few epochs for a degree N to exist; use more, or --method refined".into())
        };
        blend.degree(dimension).ok_or_else(advice)
    };
    let frame = match options.method {
        SsaMethod::Refined => converged(refined.fit.clone())?,
        SsaMethod::Unblended => converged(blend.unblended(&refined.fit.frame)?)?,
        SsaMethod::Assa => {
            let grams = changes.orders.iter().map(|order| order.forms.gram(&changes.ladder) * order.variance);
            Frame::smallest(&grams.fold(Matrix::zeros(size, size), |sum, gram| sum + gram), dimension)?
        }
        SsaMethod::Dual => {
            options.resources.admit(Dual::bytes(&blend.forms, size, degree()?))?;
            require_reach(size, degree()?, 6000)?;
            Dual::new(&blend.forms, size, degree()?).estimate(dimension)?
        }
        SsaMethod::Paper => {
            options.resources.admit(paper::bytes(&blend.forms, size, degree()?))?;
            require_reach(size, degree()?, 2500)?;
            paper::estimate(&blend.forms, size, dimension, degree()?, options.seed)?
        }
        SsaMethod::Kl => {
            if let Some(epoch) = changes.singular_epoch() {
                return Err(Error::Invalid(format!(
                    "the method kl needs a regular covariance in each epoch, and epoch {} has none; use fewer epochs",
                    epoch + 1
                )));
            }
            converged(changes.gaussians.fit(dimension, options.seed))?
        }
    };
    // The other methods add their own error to that of the best estimate.
    let standard_error =
        blend.standard_error(&refined)?.hypot(largest_angle(&frame.basis(), &refined.fit.frame.basis())?);
    let p_value =
        if options.method == SsaMethod::Refined { outcome.p_value } else { test(&frame, refined.fitted())?.p_value };
    Ok(Estimate {
        frame,
        p_value: Some(p_value),
        standard_error: Some(standard_error.min(std::f64::consts::FRAC_PI_2)),
        tests,
    })
}

fn require_reach(size: usize, degree: usize, most: usize) -> Result<()> {
    let columns = crate::poly::monomial_count(degree, size);
    require!(
        columns <= most,
        "this method needs a Macaulay matrix of {columns} columns (N = {degree}), and its limit is {most}; use --method refined"
    );
    Ok(())
}
