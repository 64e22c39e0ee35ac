//! Optimisation SSA: the Kullback–Leibler divergence of the epochs from a standard Gaussian.

use crate::approx::grassmann::{Fit, Frame, Objective, Quadratic, minimise};
use crate::approx::linalg::{Cholesky, Matrix, generator, inner, product};
use rayon::prelude::*;

const RANDOM_STARTS: usize = 5;

/// Σ n_i·(−log det UᵀΣ_iU + ‖Uᵀμ_i‖²), for whitened epochs.
pub(crate) struct Divergence {
    /// n_i and Σ_i, which is positive definite.
    pub covariances: Vec<(f64, Matrix)>,
    /// Σ n_i·μ_iμ_iᵀ.
    pub means: Matrix,
}

impl Divergence {
    /// The best of five random starts, each taken to convergence by Newton steps.
    pub fn fit(&self, dimension: usize, seed: u64) -> Fit {
        let rng = &mut generator(seed, 1 << 32);
        let starts: Vec<Frame> =
            (0..RANDOM_STARTS).map(|_| Frame::random(rng, self.means.nrows(), dimension)).collect();
        let mut fits: Vec<Fit> = starts.into_par_iter().map(|start| minimise(self, start, 1e-9)).collect();
        fits.sort_by(|a, b| a.value.total_cmp(&b.value));
        fits.swap_remove(0)
    }
}

impl Objective for Divergence {
    fn value(&self, frame: &Frame) -> f64 {
        let basis = frame.basis();
        let term = |(count, covariance): &(f64, Matrix)| {
            Cholesky::new(&inner(&basis, &product(covariance, &basis)))
                .map_or(f64::INFINITY, |factor| -count * factor.log_determinant())
        };
        self.covariances.iter().map(term).sum::<f64>() + basis.dot(&(&self.means * &basis))
    }

    fn quadratic(&self, frame: &Frame) -> Quadratic {
        let (c, d, epochs) = (frame.codimension(), frame.dimension, self.covariances.len());
        let mut model = Quadratic::zero(frame);
        let (mut cross, mut outer, mut within) =
            (Matrix::zeros(epochs, c * d), Matrix::zeros(epochs, c * c), Matrix::zeros(epochs, d * d));
        for (epoch, (count, covariance)) in self.covariances.iter().enumerate() {
            let turned = inner(&frame.axes, &product(covariance, &frame.axes));
            let Some(inverse) = Cholesky::new(&turned.view((c, c), (d, d)).into_owned()).map(|factor| factor.inverse())
            else {
                continue;
            };
            // The regression of the complement on S, and the covariance that it leaves.
            let slope = turned.view((0, c), (c, d)) * &inverse;
            let rest = turned.view((0, 0), (c, c)) - &slope * turned.view((c, 0), (d, c));
            model.gradient -= Matrix::from_column_slice(c * d, 1, slope.as_slice()) * *count;
            (0..c * d).for_each(|at| model.hessian[(at, at)] += count);
            cross.row_mut(epoch).copy_from_slice((slope * count.sqrt()).as_slice());
            outer.row_mut(epoch).copy_from_slice((rest * *count).as_slice());
            within.row_mut(epoch).copy_from_slice(inverse.as_slice());
        }
        model.add_transposed(1.0, &cross);
        model.add_kronecker(-1.0, &outer, &within);
        model.add_trace(1.0, &(frame.axes.tr_mul(&self.means) * &frame.axes), true);
        model
    }

    fn resolution(&self) -> f64 {
        1e-14 * self.means.nrows() as f64 * self.covariances.iter().map(|(count, _)| count).sum::<f64>()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::approx::{grassmann::check_derivatives, linalg::gaussian};

    #[test]
    fn derivatives_agree_with_differences() {
        let rng = &mut generator(4, 0);
        let mut square = || Some(gaussian(rng, 9, 5)).map(|factor| factor.tr_mul(&factor)).unwrap();
        let objective = Divergence { covariances: vec![(3.0, square()), (5.0, square())], means: square() };
        check_derivatives(&objective, &Frame::random(rng, 5, 2), rng);
    }
}
