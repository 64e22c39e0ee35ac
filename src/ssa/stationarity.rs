//! An approximate F-test of whether a subspace is stationary, which allows for autocorrelation.
//!
//! It compares the spread of the cumulants between epochs with that between blocks of one epoch.
//! Satterthwaite's degrees of freedom allow for coordinates that are correlated or unequally noisy.

use super::changes::{Changes, Order};
use crate::approx::linalg::{Matrix, eigen, product, tail};
use crate::approx::tensors::Ladder;
use crate::error::Result;
use statrs::distribution::{ContinuousCDF, FisherSnedecor};

/// The correction for short blocks is trusted while they hide at most this share of the variance.
pub(super) const MOST_HIDDEN: f64 = 0.6;

#[derive(Clone, Copy)]
pub(super) struct Outcome {
    /// Near 1 if nothing changes.
    pub statistic: f64,
    pub p_value: f64,
    /// The share of the sampling variance that short blocks hide.
    pub memory: f64,
}

/// Estimates of tr V and tr V² from the Gram matrix of independent vectors with covariance V.
fn traces(gram: &Matrix) -> (f64, f64) {
    let count = gram.nrows() as f64;
    let first = (gram.trace() / count).max(1e-100);
    (
        first,
        ((gram.norm_squared() - gram.diagonal().norm_squared()) / (count * (count - 1.0)))
            .clamp(1e-6 * first * first, first * first),
    )
}

/// Tests the span of `basis` as a whole and in its least stationary direction, and corrects for taking the worse.
///
/// One source that changes among many that do not would be lost in the test of the whole.
pub(super) fn test_subspace(changes: &Changes, orders: &[&Order], basis: &Matrix, fitted: f64) -> Result<Outcome> {
    let (whole, dimension) = (test(changes, orders.iter().copied(), basis, fitted), basis.ncols());
    // Higher cumulants are too far from Gaussian for so small a tail probability.
    let low = || orders.iter().copied().filter(|order| order.forms.degree <= 2);
    if dimension == 1 || low().next().is_none() {
        return Ok(whole);
    }
    let ladder = Ladder::new(dimension, 2);
    let gram = low().fold(Matrix::zeros(dimension, dimension), |sum, order| {
        sum + order.forms.substitute(&changes.ladder, basis).gram(&ladder)
    });
    let worst = test(changes, low(), &(basis * tail(&eigen(&gram)?.1, 1)), 0.0);
    // About the number of directions that chance gets to try, by the tube formula for a χ² field on the sphere.
    let directions = 3.0 * 8f64.powi(dimension.min(300) as i32 - 1);
    Ok(Outcome { p_value: (whole.p_value / 0.8).min(worst.p_value * directions / 0.2).min(1.0), ..whole })
}

/// Tests the span of `basis` on `orders`, after `fitted` parameters were chosen to make it pass.
pub(super) fn test<'a>(
    changes: &Changes,
    orders: impl IntoIterator<Item = &'a Order>,
    basis: &Matrix,
    fitted: f64,
) -> Outcome {
    let (epochs, contrasts) = (changes.sizes.len() as f64, changes.orders[0].noise.count());
    let length = epochs / changes.sizes.iter().map(|size| 1.0 / size).sum::<f64>();
    let (mut between, mut gram, mut coordinates, mut memory) = (0.0, Matrix::zeros(contrasts, contrasts), 0.0, 0.0f64);
    for order in orders {
        let noise = order.noise.substitute(&changes.ladder, basis).coordinates;
        let own = product(&noise, &noise.transpose());
        let (first, second) = traces(&own);
        // For an AR(1) process with correlation time τ, these multiples of τ/n are the shares of the variance
        // that neighbouring blocks and neighbouring epochs hide. Removing the mean hides more in the higher orders.
        let (in_blocks, in_epochs) = if order.forms.degree == 1 { (2.5, 0.5) } else { (10.5, 4.5) };
        // τ is measured on the blocks, and so is itself too small by that share.
        let share_given = |share: f64| {
            in_blocks * (order.variance * second / first / (1.0 - share.min(MOST_HIDDEN)) - 1.0).max(0.0) / length
        };
        let share = share_given(share_given(share_given(0.0)));
        let hidden = (1.0 - share.min(MOST_HIDDEN) * in_epochs / in_blocks) / (1.0 - share.min(MOST_HIDDEN));
        // Even for independent samples, removing the mean costs the blocks 3/n more than the epochs.
        let hidden = if order.forms.degree == 1 { hidden } else { hidden * (1.0 + 3.0 / length) };
        between += order.forms.substitute(&changes.ladder, basis).coordinates.norm_squared() / hidden * first / second;
        gram += own * (first / second);
        (coordinates, memory) = (coordinates + noise.ncols() as f64, memory.max(share));
    }
    let (first, second) = traces(&gram);
    let (effective, freedom) = ((first * first / second).min(coordinates), epochs - 1.0 - fitted / coordinates);
    let statistic = between / (first * freedom);
    // With as many parameters as equations any recording passes.
    let distribution =
        FisherSnedecor::new(effective * freedom, effective * contrasts as f64).ok().filter(|_| statistic >= 0.0);
    Outcome {
        statistic,
        p_value: distribution.map_or(1.0, |distribution| distribution.sf(statistic.min(1e100))),
        memory,
    }
}
