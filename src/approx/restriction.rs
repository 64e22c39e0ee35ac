//! The objective Σ‖f_i restricted to S‖², and its derivatives on the Grassmannian.

use super::grassmann::{Frame, Objective, Quadratic};
use super::linalg::{Matrix, inner};
use super::tensors::{Ladder, Tensors};
use crate::error::Result;
use crate::poly::monomial_count;

/// Σ weight·‖forms restricted to S‖² + tr(Uᵀ·trace·U).
pub(crate) struct Restriction<'a> {
    pub ladder: &'a Ladder,
    pub terms: Vec<(f64, &'a Tensors)>,
    pub trace: Option<Matrix>,
}

impl<'a> Restriction<'a> {
    pub fn new(ladder: &'a Ladder, forms: &'a [Tensors]) -> Self {
        Self { ladder, terms: forms.iter().map(|forms| (1.0, forms)).collect(), trace: None }
    }

    /// How many coordinates the forms have on a subspace.
    pub fn residual_count(&self, dimension: usize) -> usize {
        self.terms.iter().map(|(_, forms)| forms.count() * monomial_count(forms.degree, dimension)).sum()
    }

    /// The Gauss–Newton model. Its Hessian is the Fisher information for noise of variance 1.
    pub fn information(&self, frame: &Frame) -> Quadratic {
        self.model(frame, false)
    }

    /// With `curved`, it adds the terms in the residuals, which keep convergence quadratic at any noise.
    fn model(&self, frame: &Frame, curved: bool) -> Quadratic {
        let (c, size) = (frame.codimension(), self.ladder.variables);
        let mut model = Quadratic::zero(frame);
        for &(weight, forms) in &self.terms {
            let (turned, k) = (forms.substitute(self.ladder, &frame.axes), forms.degree as f64);
            let flat = turned.flatten(self.ladder, frame.dimension);
            model.add_trace(weight * k, &inner(&flat, &flat), curved);
            if forms.degree > 1 {
                let slices = |rows, columns| self.slices(&turned, frame.dimension, rows, columns);
                model.add_transposed(weight * k * (k - 1.0), &slices(0..c, c..size));
                if curved {
                    model.add_kronecker(weight * k * (k - 1.0), &slices(0..c, 0..c), &slices(c..size, c..size));
                }
            }
        }
        if let Some(trace) = &self.trace {
            model.add_trace(1.0, &(frame.axes.tr_mul(trace) * &frame.axes), curved);
        }
        model
    }

    /// A block of the matrices T[·, ·, γ] for the monomials γ on S: a row for each γ and each form.
    fn slices(
        &self,
        forms: &Tensors,
        dimension: usize,
        rows: std::ops::Range<usize>,
        columns: std::ops::Range<usize>,
    ) -> Matrix {
        let (ladder, k, count) = (self.ladder, forms.degree, forms.count());
        let rest = ladder.last(k - 2, dimension);
        let mut entries = Vec::with_capacity(count * rest.len() * rows.len() * columns.len());
        for (i, j) in columns.clone().flat_map(|j| rows.clone().map(move |i| (i, j))) {
            for position in rest.clone() {
                let raised = ladder.raise(k - 1, ladder.raise(k - 2, position, i), j);
                let scale = ladder.weights(k - 2)[position] / ladder.weights(k)[raised];
                entries
                    .extend(forms.coordinates.as_slice()[raised * count..][..count].iter().map(|value| value * scale));
            }
        }
        Matrix::from_vec(count * rest.len(), rows.len() * columns.len(), entries)
    }

    /// In the frame, the matrix whose cross block is the gradient and whose other blocks price each direction.
    fn first_order(&self, frame: &Frame) -> Matrix {
        let size = self.ladder.variables;
        let mut sum =
            self.trace.as_ref().map_or(Matrix::zeros(size, size), |trace| frame.axes.tr_mul(trace) * &frame.axes);
        for &(weight, forms) in &self.terms {
            let flat = forms.substitute(self.ladder, &frame.axes).flatten(self.ladder, frame.dimension);
            sum += inner(&flat, &flat) * (weight * forms.degree as f64);
        }
        sum
    }

    /// The gradient of [`Objective::quadratic`], without the cost of its Hessian.
    pub fn gradient(&self, frame: &Frame) -> Matrix {
        let (c, d) = (frame.codimension(), frame.dimension);
        Matrix::from_iterator(c * d, 1, self.first_order(frame).view((0, c), (c, d)).iter().copied())
    }

    /// The subspace with the one further direction that costs least, to first order.
    pub fn grown(&self, frame: &Frame) -> Result<Frame> {
        let c = frame.codimension();
        let turn = Frame::smallest(&self.first_order(frame).view((0, 0), (c, c)).into_owned(), 1)?.axes;
        let mut axes = frame.axes.clone();
        axes.columns_mut(0, c).copy_from(&(frame.complement() * turn));
        Ok(Frame { axes, dimension: frame.dimension + 1 })
    }
}

impl Objective for Restriction<'_> {
    fn value(&self, frame: &Frame) -> f64 {
        let basis = frame.basis();
        let restricted: f64 = self
            .terms
            .iter()
            .map(|(weight, forms)| weight * forms.substitute(self.ladder, &basis).coordinates.norm_squared())
            .sum();
        restricted + self.trace.as_ref().map_or(0.0, |trace| basis.dot(&(trace * &basis)))
    }

    fn quadratic(&self, frame: &Frame) -> Quadratic {
        self.model(frame, true)
    }

    fn resolution(&self) -> f64 {
        let total: f64 = self.terms.iter().map(|(weight, forms)| weight.abs() * forms.coordinates.norm_squared()).sum();
        1e-26 * total + self.trace.as_ref().map_or(0.0, |trace| 1e-14 * trace.trace())
    }
}

#[cfg(test)]
mod tests {
    use super::super::grassmann::check_derivatives;
    use super::super::linalg::{gaussian, generator};
    use super::*;

    #[test]
    fn derivatives_agree_with_differences() {
        let (rng, ladder) = (&mut generator(3, 0), Ladder::new(5, 4));
        for (degree, dimension) in (1..=4).flat_map(|degree| [(degree, 1), (degree, 3)]) {
            let forms = [Tensors { degree, coordinates: gaussian(rng, 3, ladder.count(degree)) }];
            let objective =
                Restriction { trace: Some(forms[0].gram(&ladder) * 0.1), ..Restriction::new(&ladder, &forms) };
            let frame = Frame::random(rng, 5, dimension);
            check_derivatives(&objective, &frame, rng);
            assert!((objective.gradient(&frame) - objective.quadratic(&frame).gradient).amax() < 1e-12);
        }
    }
}
