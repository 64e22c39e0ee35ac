//! Turning a space of polynomials into a basis, and a text, that a person can read.

use super::linalg::{Matrix, early_pivot};
use crate::poly::{Monomial, decimal, text};

/// The reduced echelon form of orthonormal rows, and its pivots: the earliest columns that are not small.
pub(crate) fn echelon(mut rows: Matrix) -> (Matrix, Vec<usize>) {
    let (mut rest, mut pivots) = (rows.clone(), Vec::new());
    for _ in 0..rows.nrows() {
        let pivot = early_pivot(&rest);
        let direction = rest.column(pivot).normalize();
        rest -= &direction * (direction.transpose() * &rest);
        pivots.push(pivot);
    }
    pivots.sort_unstable();
    if rows.select_columns(&pivots).lu().solve_mut(&mut rows) {
        pivots.iter().enumerate().for_each(|(row, &pivot)| {
            rows.set_column(pivot, &nalgebra::DVector::from_fn(pivots.len(), |at, _| f64::from(at == row)))
        });
    }
    (rows, pivots)
}

/// Terms (monomial, coefficient, error), without those within twice their error of zero, and without
/// the digits below a tenth of it.
pub(crate) fn rounded(terms: impl IntoIterator<Item = (Monomial, f64, f64)>, variables: &[String]) -> String {
    let term = |(monomial, value, error): (Monomial, f64, f64)| {
        let digits = (value.abs().log10().floor() - error.log10().floor()).clamp(1.0, 11.0) as usize;
        let value = format!("{value:.digits$e}").parse().unwrap_or(value);
        (value.abs() > 2.0 * error.max(0.0) || value == 1.0).then(|| (monomial, decimal(value)))
    };
    text(terms.into_iter().filter_map(term).collect(), variables)
}

/// Terms with every digit.
pub(crate) fn in_full(terms: impl IntoIterator<Item = (Monomial, f64)>, variables: &[String]) -> String {
    text(
        terms
            .into_iter()
            .filter(|&(_, value)| value != 0.0)
            .map(|(monomial, value)| (monomial, decimal(value)))
            .collect(),
        variables,
    )
}
