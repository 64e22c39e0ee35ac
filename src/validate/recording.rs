//! Simulated recordings with known stationary sources.

use super::Simulated;
use crate::approx::linalg::{Matrix, gaussian, generator, head, product, random_rotation, scale_columns};
use crate::error::{Result, require};
use crate::resources::{DEFAULT_SEED, Resources};
use nalgebra::DMatrix;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

/// What differs from epoch to epoch in the sources that are not stationary.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Change {
    /// Their standard deviation, which is log-uniform from 0.5 to 2.
    Variance,
    /// Their variance as above, and their mean.
    MeanAndVariance,
    /// Only their skewness, and the cumulants above it.
    Skewness,
    /// Only their kurtosis, and the even cumulants above it.
    Kurtosis,
}

/// A random linear mixture of stationary and changing sources.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RecordingSimulation {
    /// D, the number of channels and of sources.
    pub channels: usize,
    /// d, the number of stationary sources.
    pub dimension: usize,
    /// The number of epochs.
    pub epochs: usize,
    /// The samples in each.
    pub epoch_length: usize,
    /// What changes.
    pub change: Change,
    /// The standard deviation of the stationary part in each changing source. Its weights are drawn anew in each epoch.
    pub coupling: f64,
    /// The coefficient of an AR(1) filter on every source.
    pub autocorrelation: f64,
    /// For the mixture and the sources.
    pub seed: u64,
}

impl RecordingSimulation {
    /// 26 epochs of 1000 independent samples, whose variance changes, without coupling.
    pub fn new(channels: usize, dimension: usize) -> Self {
        Self {
            channels,
            dimension,
            epochs: 26,
            epoch_length: 1000,
            change: Change::Variance,
            coupling: 0.0,
            autocorrelation: 0.0,
            seed: DEFAULT_SEED,
        }
    }

    /// The recording, with a row for each sample, and the true stationary projection.
    ///
    /// # Errors
    /// If a setting is out of range, or the recording would pass the memory limit.
    pub fn run(&self, resources: &Resources) -> Result<Simulated<DMatrix<f64>>> {
        let (size, d, length) = (self.channels, self.dimension, self.epoch_length);
        require!((1..=4096).contains(&size), "the number of channels D must be from 1 to 4096, not {size}");
        require!(
            d <= size,
            "the number of stationary sources d = {d} must be at most the number of channels D = {size}"
        );
        require!(self.epochs > 0 && length > 0, "there must be at least one epoch, of at least one sample");
        require!(
            (0.0..=1e6).contains(&self.coupling) && self.autocorrelation.abs() < 1.0,
            "the coupling must not be negative, and the autocorrelation must be between -1 and 1"
        );
        resources.admit(8.0 * size as f64 * (length as f64 * (self.epochs as f64 + 4.0) + 6.0 * size as f64))?;
        let rng = &mut generator(self.seed, 1 << 43);
        // Sources = unmixing·channels, with singular values from 1/2 to 2.
        let (left, right) = (random_rotation(rng, size), random_rotation(rng, size));
        let gains: Vec<f64> = (0..size).map(|_| 2f64.powf(rng.random_range(-1.0..1.0))).collect();
        let unmixing = scale_columns(left.clone(), gains.iter().copied()) * right.transpose();
        let mixing = scale_columns(left, gains.iter().map(|gain| 1.0 / gain)) * right.transpose();
        let (mut data, mut state) = (Matrix::zeros(self.epochs * length, size), gaussian(rng, 1, size));
        for epoch in 0..self.epochs {
            let mut sources = gaussian(rng, length, size);
            for (mut source, state) in sources.column_iter_mut().zip(state.iter_mut()) {
                for value in source.iter_mut() {
                    *state = self.autocorrelation * *state + (1.0 - self.autocorrelation.powi(2)).sqrt() * *value;
                    *value = *state;
                }
            }
            let coupled =
                product(&head(&sources, d), &gaussian(rng, d, size - d)) * (self.coupling / (d.max(1) as f64).sqrt());
            for (at, mut source) in sources.column_iter_mut().enumerate().skip(d) {
                self.change.apply(source.as_mut_slice(), rng);
                source += coupled.column(at - d);
            }
            data.rows_mut(epoch * length, length).copy_from(&product(&sources, &mixing));
        }
        Ok(Simulated { data, truth: unmixing.rows(0, d).into_owned() })
    }
}

impl Change {
    /// Gives standard Gaussian `values` the distribution of one epoch.
    fn apply(self, values: &mut [f64], rng: &mut ChaCha8Rng) {
        let (amount, other): (f64, f64) = (rng.random_range(-1.0..1.0), rng.random_range(-1.0..1.0));
        let share = (1.0 + amount) / 2.0;
        for value in values {
            let z = *value;
            *value = match self {
                Self::Variance => z * 2f64.powf(amount),
                Self::MeanAndVariance => z * 2f64.powf(amount) + other / 2.0,
                // Both keep the mean 0 and the variance 1.
                Self::Skewness => (1.0 - 0.3 * amount * amount).sqrt() * z + amount * 0.15f64.sqrt() * (z * z - 1.0),
                Self::Kurtosis => (1.0 - share).sqrt() * z + share.sqrt() * if rng.random() { 1.0 } else { -1.0 },
            };
        }
    }
}
