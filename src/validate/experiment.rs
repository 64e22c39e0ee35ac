//! The paper's experiment: 26 covariance matrices in 10 variables that agree on a subspace.

use super::ValidateOptions;
use crate::approx::grassmann::Frame;
use crate::approx::linalg::{Matrix, eigen, gaussian, generator, largest_angle, orthonormal, scale_columns, svd};
use crate::approx::regress::{Method, Search, covariance};
use crate::approx::restriction::Restriction;
use crate::approx::tensors::{Ladder, Tensors};
use crate::error::Result;
use crate::resources::Resources;
use crate::ssa::divergence::Divergence;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;
use serde::Serialize;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Instant;

const VARIABLES: usize = 10;
const MATRICES: usize = 26;
/// The four panels of the paper's figure.
const NOISE_LEVELS: [f64; 4] = [1e-5, 3.16e-4, 1.58e-2, 0.794];
const METHODS: [(&str, Option<Method>); 4] =
    [("paper", Some(Method::Paper)), ("dual", Some(Method::Dual)), ("refined", Some(Method::Refined)), ("ssa", None)];

/// The error of one method, at one noise level and dimension. Angles are the largest principal ones.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Accuracy {
    /// The standard deviation of the noise in one Bombieri coordinate of a covariance matrix.
    pub noise: f64,
    /// The dimension of the subspace.
    #[serde(rename = "d")]
    pub dimension: usize,
    /// `paper`, `dual`, `refined`, or `ssa` for the optimisation baseline.
    pub method: &'static str,
    /// The lower quartile of the error.
    pub lower_quartile_degrees: f64,
    /// The median error.
    pub median_degrees: f64,
    /// The upper quartile of the error.
    pub upper_quartile_degrees: f64,
    /// The median error of an estimator at the Cramér–Rao bound for Gaussian noise of this size.
    pub cramer_rao_degrees: f64,
    /// The median time of one fit.
    pub seconds: f64,
}

struct Trial {
    /// (degrees, seconds) for each method.
    outcomes: Vec<(f64, f64)>,
    /// Errors drawn from the distribution at the bound.
    at_bound: Vec<f64>,
}

pub(super) fn run(options: &ValidateOptions) -> Result<Vec<Accuracy>> {
    let (ladder, done) = (Ladder::new(VARIABLES, 2), AtomicUsize::new(0));
    let cells: Vec<(f64, usize)> =
        NOISE_LEVELS.iter().flat_map(|&noise| (1..VARIABLES).map(move |dimension| (noise, dimension))).collect();
    let (total, quiet) = (cells.len() * options.trials, Resources::default());
    // Each trial has a thread to itself, so that its clock measures nothing else.
    let next = AtomicUsize::new(0);
    let work = |_: rayon::BroadcastContext| {
        let alone = rayon::ThreadPoolBuilder::new()
            .num_threads(1)
            .build()
            .map_err(|error| crate::Error::Invalid(error.to_string()))?;
        let numbers =
            std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed)).take_while(|&number| number < total);
        let run = |number: usize| {
            let (noise, dimension) = cells[number / options.trials];
            let result =
                alone.install(|| trial(&ladder, noise, dimension, &mut generator(options.seed, number as u64), &quiet));
            options.resources.report((done.fetch_add(1, Ordering::Relaxed) + 1) as f64 / total as f64);
            Ok((number, result?))
        };
        numbers.map(run).collect::<Result<Vec<_>>>()
    };
    let mut trials: Vec<(usize, Trial)> =
        rayon::broadcast(work).into_iter().collect::<Result<Vec<_>>>()?.into_iter().flatten().collect();
    trials.par_sort_by_key(|(number, _)| *number);
    let mut accuracy = Vec::new();
    for (&(noise, dimension), trials) in cells.iter().zip(trials.chunks(options.trials)) {
        let [_, cramer_rao_degrees, _] = quartiles(trials.iter().flat_map(|(_, trial)| trial.at_bound.iter().copied()));
        for (at, (method, _)) in METHODS.into_iter().enumerate() {
            let [lower_quartile_degrees, median_degrees, upper_quartile_degrees] =
                quartiles(trials.iter().map(|(_, trial)| trial.outcomes[at].0));
            let [_, seconds, _] = quartiles(trials.iter().map(|(_, trial)| trial.outcomes[at].1));
            accuracy.push(Accuracy {
                noise,
                dimension,
                method,
                lower_quartile_degrees,
                median_degrees,
                upper_quartile_degrees,
                cramer_rao_degrees,
                seconds,
            });
        }
    }
    Ok(accuracy)
}

fn quartiles(values: impl Iterator<Item = f64>) -> [f64; 3] {
    use statrs::statistics::{Data, OrderStatistics};
    let mut data = Data::new(values.collect::<Vec<_>>());
    [data.lower_quartile(), data.median(), data.upper_quartile()]
}

fn trial(ladder: &Ladder, noise: f64, dimension: usize, rng: &mut ChaCha8Rng, resources: &Resources) -> Result<Trial> {
    let truth = Frame::random(rng, VARIABLES, dimension);
    let (clean, noisy) = covariances(&truth, noise, rng);
    let (forms, seed) = ([differences(ladder, &noisy)], rng.random());
    let mut outcomes = Vec::new();
    for (_, method) in METHODS {
        let start = Instant::now();
        let estimate = match method {
            Some(method) => {
                Search::new(ladder, &forms, seed, resources).estimate(method, dimension)?.map(|frame| frame.basis())
            }
            None => Some(baseline(&noisy, dimension, seed)?),
        };
        let seconds = start.elapsed().as_secs_f64();
        outcomes.push((
            estimate.map_or(Ok(f64::NAN), |basis| largest_angle(&basis, &truth.basis()))?.to_degrees(),
            seconds,
        ));
    }
    let mut at_bound = Vec::new();
    if let Some(factor) =
        covariance(&Restriction::new(ladder, &[differences(ladder, &clean)]), &truth).and_then(Matrix::cholesky)
    {
        for _ in 0..20 {
            let tilt = factor.l() * gaussian(rng, dimension * (VARIABLES - dimension), 1) * noise;
            at_bound.push(
                svd(&Matrix::from_column_slice(VARIABLES - dimension, dimension, tilt.as_slice()), false)?.values[0]
                    .atan()
                    .to_degrees(),
            );
        }
    }
    Ok(Trial { outcomes, at_bound })
}

/// Cholesky factors are uniform in (−1, 1), with the first d rows the same in all. The basis is a random
/// one in which their mean is the identity. The noise is a Wishart matrix, which keeps them positive definite.
fn covariances(truth: &Frame, noise: f64, rng: &mut ChaCha8Rng) -> (Vec<Matrix>, Vec<Matrix>) {
    let triangular = |rng: &mut ChaCha8Rng| {
        Matrix::from_fn(VARIABLES, VARIABLES, |_, _| rng.random_range(-1.0..1.0)).lower_triangle()
    };
    let common = triangular(rng);
    let mut transposed = Matrix::zeros(MATRICES * VARIABLES, VARIABLES);
    for at in 0..MATRICES {
        let mut factor = triangular(rng);
        factor.rows_mut(0, truth.dimension).copy_from(&common.rows(0, truth.dimension));
        transposed.rows_mut(at * VARIABLES, VARIABLES).copy_from(&factor.transpose());
    }
    // Orthonormalising the stacked factors whitens them, and keeps the span of the first d coordinates.
    let whitened =
        orthonormal(&transposed) * Frame::starting_with(&truth.axes, 0).axes.transpose() * (MATRICES as f64).sqrt();
    let pair = |at: usize| {
        let (factor, samples) = (whitened.rows(at * VARIABLES, VARIABLES), gaussian(rng, VARIABLES + 2, VARIABLES));
        let clean = factor.tr_mul(&factor);
        let noisy = &clean + samples.tr_mul(&samples) * (noise / (2.0 * samples.nrows() as f64).sqrt());
        (clean, noisy)
    };
    (0..MATRICES).map(pair).unzip()
}

/// Helmert's 25 orthonormal contrasts, whose noise is uncorrelated and as large as that of one matrix.
fn differences(ladder: &Ladder, matrices: &[Matrix]) -> Tensors {
    let contrast =
        |k: usize| (matrices[..k].iter().sum::<Matrix>() - &matrices[k] * k as f64) / ((k * (k + 1)) as f64).sqrt();
    Tensors::quadrics(ladder, &(1..matrices.len()).map(contrast).collect::<Vec<_>>())
}

/// Optimisation SSA after whitening, as a basis in the original coordinates.
fn baseline(matrices: &[Matrix], dimension: usize, seed: u64) -> Result<Matrix> {
    let (values, vectors) = eigen(&(matrices.iter().sum::<Matrix>() / matrices.len() as f64))?;
    let whitening = scale_columns(vectors, values.iter().map(|value| 1.0 / value.sqrt()));
    let covariances = matrices.iter().map(|matrix| (1.0, whitening.tr_mul(matrix) * &whitening)).collect();
    let fit = Divergence { covariances, means: Matrix::zeros(VARIABLES, VARIABLES) }.fit(dimension, seed);
    Ok(orthonormal(&(whitening * fit.frame.basis())))
}
