//! Minimising over subspaces by damped Newton steps.

use super::linalg::{Cholesky, Matrix, eigen, head, inner, orthonormal, random_rotation, tail};
use crate::error::Result;
use rand_chacha::ChaCha8Rng;

const MAX_STEPS: usize = 200;
const MAX_DAMPINGS: usize = 40;

/// A subspace as an orthonormal frame [W U]: its complement W, then its own basis U.
///
/// Nearby subspaces are the spans of U + W·X, and X is listed column by column.
#[derive(Clone, Debug)]
pub(crate) struct Frame {
    pub axes: Matrix,
    pub dimension: usize,
}

impl Frame {
    /// The span of the columns of `basis`, which are independent.
    pub fn spanning(basis: &Matrix) -> Self {
        // Householder's Q is orthogonal whatever the rank, so zero columns become a complement.
        let (size, dimension) = basis.shape();
        Self::starting_with(&orthonormal(&basis.clone().resize_horizontally(size, 0.0)), dimension)
    }

    /// The span of the first `dimension` columns of an orthogonal matrix.
    pub fn starting_with(axes: &Matrix, dimension: usize) -> Self {
        let size = axes.ncols();
        Self { axes: Matrix::from_fn(size, size, |row, column| axes[(row, size - 1 - column)]), dimension }
    }

    /// The span of the eigenvectors of the smallest eigenvalues.
    pub fn smallest(matrix: &Matrix, dimension: usize) -> Result<Self> {
        Ok(Self::starting_with(&eigen(matrix)?.1, dimension))
    }

    pub fn random(rng: &mut ChaCha8Rng, size: usize, dimension: usize) -> Self {
        Self { axes: random_rotation(rng, size), dimension }
    }

    pub fn codimension(&self) -> usize {
        self.axes.ncols() - self.dimension
    }

    pub fn basis(&self) -> Matrix {
        tail(&self.axes, self.dimension)
    }

    pub fn complement(&self) -> Matrix {
        head(&self.axes, self.codimension())
    }

    pub fn moved(&self, step: &Matrix) -> Self {
        let step = Matrix::from_column_slice(self.codimension(), self.dimension, step.as_slice());
        Self::spanning(&(self.basis() + self.complement() * step))
    }
}

/// f(X) ≈ f(0) + 2·gradientᵀX + XᵀHX. X has c rows p, q and d columns a, b.
pub(crate) struct Quadratic {
    c: usize,
    d: usize,
    pub gradient: Matrix,
    pub hessian: Matrix,
}

impl Quadratic {
    pub fn zero(frame: &Frame) -> Self {
        let (c, d) = (frame.codimension(), frame.dimension);
        Self { c, d, gradient: Matrix::zeros(c * d, 1), hessian: Matrix::zeros(c * d, c * d) }
    }

    /// The memory that a minimisation takes.
    pub fn bytes(size: usize, dimension: usize) -> f64 {
        48.0 * ((size - dimension) as f64 * dimension as f64).powi(2)
    }

    fn add_entries(&mut self, entry: impl Fn(usize, usize, usize, usize) -> f64) {
        let (c, size) = (self.c, self.c * self.d);
        for (at, column) in self.hessian.as_mut_slice().chunks_exact_mut(size.max(1)).enumerate() {
            for (a, part) in column.chunks_exact_mut(c).enumerate() {
                part.iter_mut().enumerate().for_each(|(p, value)| *value += entry(p, a, at % c, at / c));
            }
        }
    }

    /// Adds scale·tr(UᵀBU), for B given in the frame. Without `curved` it leaves out the term in UᵀBU.
    pub fn add_trace(&mut self, scale: f64, matrix: &Matrix, curved: bool) {
        let (c, d) = (self.c, self.d);
        for (p, a) in (0..d).flat_map(|a| (0..c).map(move |p| (p, a))) {
            self.gradient[a * c + p] += scale * matrix[(p, c + a)];
            (0..c).for_each(|q| self.hessian[(a * c + q, a * c + p)] += scale * matrix[(p, q)]);
            if curved {
                (0..d).for_each(|b| self.hessian[(b * c + p, a * c + p)] -= scale * matrix[(c + a, c + b)]);
            }
        }
    }

    /// Adds scale·Σ tr(RᵀX·RᵀX) over the rows of `cross`, each a c × d matrix R.
    pub fn add_transposed(&mut self, scale: f64, cross: &Matrix) {
        let (c, sums) = (self.c, inner(cross, cross));
        self.add_entries(|p, a, q, b| scale * sums[(b * c + p, a * c + q)]);
    }

    /// Adds scale·Σ tr(XᵀEX·P) over the rows of `outer` and `within`, each a c × c matrix E and a d × d matrix P.
    pub fn add_kronecker(&mut self, scale: f64, outer: &Matrix, within: &Matrix) {
        let (c, d, sums) = (self.c, self.d, inner(outer, within));
        self.add_entries(|p, a, q, b| scale * sums[(q * c + p, b * d + a)]);
    }

    pub fn damped(&self, damping: f64) -> Option<Cholesky> {
        let mut hessian = self.hessian.clone();
        (0..hessian.nrows()).for_each(|at| hessian[(at, at)] += damping);
        Cholesky::new(&hessian)
    }
}

/// A function of a subspace.
pub(crate) trait Objective: Sync {
    fn value(&self, frame: &Frame) -> f64;
    fn quadratic(&self, frame: &Frame) -> Quadratic;
    /// Changes of the value below this are rounding.
    fn resolution(&self) -> f64;
}

#[derive(Clone, Debug)]
pub(crate) struct Fit {
    pub frame: Frame,
    pub value: f64,
    pub converged: bool,
}

/// Descends from `frame` until a step would gain less than `tolerance` of the value.
pub(crate) fn minimise(objective: &impl Objective, mut frame: Frame, tolerance: f64) -> Fit {
    let mut value = objective.value(&frame);
    if frame.dimension == 0 || frame.codimension() == 0 {
        return Fit { frame, value, converged: true };
    }
    let mut damping = 0.0;
    for _ in 0..MAX_STEPS {
        let model = objective.quadratic(&frame);
        let scale = model.hessian.diagonal().abs().mean().max(f64::MIN_POSITIVE);
        let negligible = tolerance * value.abs() + objective.resolution();
        let mut descended = false;
        for _ in 0..MAX_DAMPINGS {
            if let Some(step) = model.damped(damping * scale).map(|factor| -factor.solve(&model.gradient)) {
                let (gain, moved) = (-step.dot(&model.gradient), frame.moved(&step));
                let new_value = objective.value(&moved);
                if gain <= negligible && damping <= 1.0 {
                    // The values can no longer judge this step, and the model is at its most accurate.
                    let (frame, value) =
                        if new_value <= value + negligible { (moved, new_value) } else { (frame, value) };
                    return Fit { frame, value, converged: true };
                }
                if value - new_value > 0.1 * gain {
                    damping = if value - new_value > 0.7 * gain { damping / 6.0 } else { damping };
                    (frame, value, descended) = (moved, new_value, true);
                    break;
                }
            }
            damping = (damping * 4.0).max(if damping == 0.0 { 0.02 } else { 1e-9 });
        }
        if !descended {
            break;
        }
    }
    Fit { frame, value, converged: false }
}

#[cfg(test)]
pub(crate) fn check_derivatives(objective: &impl Objective, frame: &Frame, rng: &mut ChaCha8Rng) {
    let model = objective.quadratic(frame);
    let step = super::linalg::gaussian(rng, model.gradient.len(), 1) * 1e-4;
    let [ahead, here, behind] =
        [frame.moved(&step), frame.clone(), frame.moved(&-&step)].map(|frame| objective.value(&frame));
    let (slope, curvature) = (4.0 * model.gradient.dot(&step), 2.0 * step.dot(&(&model.hessian * &step)));
    assert!((ahead - behind - slope).abs() < 1e-4 * slope.abs(), "{} against {slope}", ahead - behind);
    assert!(
        (ahead + behind - 2.0 * here - curvature).abs() < 1e-3 * curvature.abs(),
        "{} against {curvature}",
        ahead + behind - 2.0 * here
    );
}
