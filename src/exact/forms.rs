//! Generators of a homogeneous ideal, and the rank of their Macaulay matrix.

use super::{Echelon, Field, Matrix};
use crate::poly::{Monomial, monomial_count, shifted_columns};

/// Forms of one degree on a common support.
#[derive(Clone, Debug)]
pub(crate) struct Forms<E> {
    /// Not empty, and of degree at least 1.
    pub support: Vec<Monomial>,
    /// A row for each form, and a column for each monomial of the support.
    pub coefficients: Matrix<E>,
}

impl<E> Forms<E> {
    pub fn degree(&self) -> usize {
        self.support[0].degree()
    }
}

/// dim I_k, as the rank of all products of a generator and a monomial. The plain twin of the quotient.
pub(crate) fn macaulay_rank<F: Field>(
    field: &F,
    generators: &[Forms<F::Element>],
    variables: usize,
    degree: usize,
) -> usize {
    let width = monomial_count(degree, variables);
    let mut echelon = Echelon::new(width);
    for forms in generators {
        let pattern = shifted_columns(&forms.support, degree, variables);
        for form in 0..forms.coefficients.rows() {
            let mut rows = Matrix::zeros(pattern.len(), width);
            for (at, columns) in pattern.iter().enumerate() {
                for (&column, coefficient) in columns.iter().zip(forms.coefficients.row(form)) {
                    rows.row_mut(at)[column] = coefficient.clone();
                }
            }
            echelon.extend(field, rows.view());
        }
    }
    echelon.rank()
}
