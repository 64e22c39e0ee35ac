//! How the whitened cumulants change between epochs, and how much they vary within them.

use super::cumulants::Moments;
use super::divergence::Divergence;
use super::epochs::BLOCKS;
use crate::approx::linalg::{Cholesky, Matrix, eigen, inner, scale_columns, tail};
use crate::approx::tensors::{Ladder, Tensors};
use crate::error::{Result, require};
use crate::poly::monomials;

/// The contrasts of at most this many epochs measure the sampling variance.
const MOST_SAMPLED: usize = 160;

/// One order of cumulants, scaled so that its sampling variance is 1 on average.
pub(super) struct Order {
    /// For each epoch, √(n/k!) times its cumulant less the mean one. They nearly vanish on S.
    pub forms: Tensors,
    /// Contrasts between blocks of one epoch: what the forms would be if nothing changed.
    pub noise: Tensors,
    /// The sampling variance that was divided out. It is 1 for independent Gaussian samples.
    pub variance: f64,
}

pub(super) struct Changes {
    /// In the whitened variables.
    pub ladder: Ladder,
    pub orders: Vec<Order>,
    /// The samples in each epoch.
    pub sizes: Vec<f64>,
    /// The overall mean and the pooled covariance of the standardised channels.
    pub mean: Matrix,
    pub pooled: Matrix,
    /// A column for each whitened variable.
    pub whitening: Matrix,
    /// Each epoch's whitened covariance, and Σ n·μμᵀ of their means.
    pub gaussians: Divergence,
}

fn symmetric(ladder: &Ladder, quadrics: &Matrix, row: usize) -> Matrix {
    Matrix::from_fn(ladder.variables, ladder.variables, |i, j| {
        quadrics[(row, ladder.raise(1, i, j))] / ladder.weights(2)[ladder.raise(1, i, j)]
    })
}

impl Changes {
    /// Uses the `epochs` of `moments`, which are in the variables of `channels`. `names` are for messages.
    pub fn new(
        moments: &Moments,
        channels: &Ladder,
        epochs: &[usize],
        orders: &[usize],
        names: &[String],
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let whole: Vec<_> = epochs.iter().map(|epoch| epoch * BLOCKS..(epoch + 1) * BLOCKS).collect();
        let sizes: Vec<f64> =
            whole.iter().map(|group| moments.counts[group.clone()].iter().sum::<usize>() as f64).collect();
        let total: f64 = sizes.iter().sum();
        let shares = Matrix::from_iterator(1, sizes.len(), sizes.iter().map(|size| size / total));
        let mut cumulants = moments.cumulants(&whole);
        cumulants[1].coordinates.row_iter_mut().zip(&sizes).for_each(|(mut row, size)| row *= size / (size - 1.0));
        let pooled = symmetric(channels, &(&shares * &cumulants[1].coordinates), 0);
        let whitening = whitening(&pooled, names, warnings)?;
        let ladder = Ladder::new(whitening.ncols(), cumulants.len());

        let sampled: Vec<usize> = (0..epochs.len()).step_by(epochs.len().div_ceil(MOST_SAMPLED)).collect();
        let blocks: Vec<_> = sampled.iter().flat_map(|&at| whole[at].clone().map(|block| block..block + 1)).collect();
        let mut parts = moments.cumulants(&blocks);
        // About the epoch's mean a block's covariance is linear in the samples, and its spread is not understated.
        let offsets = Matrix::from_fn(blocks.len(), channels.variables, |row, at| {
            parts[0].coordinates[(row, at)] - cumulants[0].coordinates[(sampled[row / BLOCKS], at)]
        });
        for (at, pair) in monomials(2, channels.variables).enumerate() {
            parts[1].coordinates.column_mut(at).cmpy(
                channels.weights(2)[at],
                &offsets.column(pair.factor(0)),
                &offsets.column(pair.factor(1)),
                1.0,
            );
        }
        let counts: Vec<f64> = blocks.iter().map(|block| moments.counts[block.start] as f64).collect();

        let deviations = |cumulant: &Tensors| {
            let mean = &shares * &cumulant.coordinates;
            let coordinates = Matrix::from_fn(sizes.len(), mean.ncols(), |row, at| {
                (cumulant.coordinates[(row, at)] - mean[at]) * sizes[row].sqrt()
            });
            Tensors { degree: cumulant.degree, coordinates }.substitute(channels, &whitening)
        };
        let order = |&k: &usize| {
            let (mut forms, mut noise) =
                (deviations(&cumulants[k - 1]), contrasts(&parts[k - 1], &counts).substitute(channels, &whitening));
            let factorial = (1..=k).product::<usize>() as f64;
            // Signals without noise, such as whole periods of a sine, must not divide by zero.
            let variance = (noise.coordinates.norm_squared() / noise.coordinates.len() as f64 / factorial).max(1e-12);
            forms.coordinates /= (variance * factorial).sqrt();
            noise.coordinates /= (variance * factorial).sqrt();
            Order { forms, noise, variance }
        };
        let (means, covariances) =
            (deviations(&cumulants[0]).coordinates, cumulants[1].substitute(channels, &whitening).coordinates);
        let covariances =
            sizes.iter().enumerate().map(|(row, &size)| (size, symmetric(&ladder, &covariances, row))).collect();
        let (orders, gaussians) =
            (orders.iter().map(order).collect(), Divergence { covariances, means: inner(&means, &means) });
        Ok(Self {
            ladder,
            orders,
            mean: (&shares * &cumulants[0].coordinates).transpose(),
            sizes,
            pooled,
            whitening,
            gaussians,
        })
    }

    /// The first epoch whose covariance is singular, if there is one.
    pub fn singular_epoch(&self) -> Option<usize> {
        self.gaussians
            .covariances
            .iter()
            .position(|(size, covariance)| *size <= covariance.nrows() as f64 || Cholesky::new(covariance).is_none())
    }
}

/// For each epoch's four blocks: first half against second, and the two blocks of each half against each other.
fn contrasts(blocks: &Tensors, counts: &[f64]) -> Tensors {
    let weights = |row: usize| {
        let n = &counts[row / 3 * BLOCKS..][..BLOCKS];
        let sides: [f64; BLOCKS] = [[1.0, 1.0, -1.0, -1.0], [1.0, -1.0, 0.0, 0.0], [0.0, 0.0, 1.0, -1.0]][row % 3];
        let total = |side: f64| (0..BLOCKS).filter(|&at| sides[at] == side).map(|at| n[at]).sum::<f64>();
        let scale = (1.0 / total(1.0) + 1.0 / total(-1.0)).sqrt();
        std::array::from_fn(|at| if sides[at] == 0.0 { 0.0 } else { sides[at] * n[at] / total(sides[at]) / scale })
    };
    let weights: Vec<[f64; BLOCKS]> = (0..counts.len() / BLOCKS * 3).map(weights).collect();
    let entry = |row: usize, column: usize| {
        (0..BLOCKS).map(|at| weights[row][at] * blocks.coordinates[(row / 3 * BLOCKS + at, column)]).sum()
    };
    Tensors { degree: blocks.degree, coordinates: Matrix::from_fn(weights.len(), blocks.coordinates.ncols(), entry) }
}

/// Whitens the channels, without the combinations of them that are zero up to rounding.
fn whitening(pooled: &Matrix, names: &[String], warnings: &mut Vec<String>) -> Result<Matrix> {
    let live: Vec<usize> = (0..pooled.nrows()).filter(|&at| pooled[(at, at)] > 1e-24).collect();
    require!(!live.is_empty(), "no channel varies within the epochs");
    let scales: Vec<f64> = live.iter().map(|&at| 1.0 / pooled[(at, at)].sqrt()).collect();
    let (values, vectors) =
        eigen(&Matrix::from_fn(live.len(), live.len(), |i, j| pooled[(live[i], live[j])] * scales[i] * scales[j]))?;
    // Rounding to single precision beside a large offset leaves a variance that is small, and far below the next.
    let largest = values[live.len() - 1];
    let is_null =
        |at: usize| values[at] < 1e-11 * largest || (values[at] < 1e-6 * largest && values[at + 1] > 1e6 * values[at]);
    let null = (0..live.len() - 1).rfind(|&at| is_null(at)).map_or(0, |last| last + 1);
    if null > 0 {
        let involved: Vec<&str> = (0..live.len())
            .filter(|&i| vectors.view((i, 0), (1, null)).norm() > 0.02)
            .map(|i| names[live[i]].as_str())
            .collect();
        let which = if involved.len() > 6 {
            format!("{} channels, from `{}` on,", involved.len(), involved[0])
        } else {
            format!("`{}`", involved.join("`, `"))
        };
        warnings.push(format!(
            "{which} are linearly dependent, as with a copy or an average reference, so there are only {} sources",
            live.len() - null
        ));
    }
    let kept = scale_columns(tail(&vectors, live.len() - null), values[null..].iter().map(|value| 1.0 / value.sqrt()));
    let mut whitening = Matrix::zeros(pooled.nrows(), kept.ncols());
    live.iter().enumerate().for_each(|(i, &at)| whitening.set_row(at, &(kept.row(i) * scales[i])));
    Ok(whitening)
}
