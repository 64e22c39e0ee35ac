//! Turning a space of polynomials into a basis, and a text, that a person can read.

use super::linalg::{Matrix, early_pivot, head, orthonormal, right_singular};
use super::macaulay;
use super::tensors::{Ladder, Tensors};
use crate::error::Result;
use crate::poly::{Monomial, decimal, monomials, text};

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

/// The terms of a basis of `new`, reduced modulo the multiples of `lower`, which have rank `rank` in its degree.
///
/// Up to the noise it is what exact elimination gives, unless a leading coefficient would be small.
pub(crate) fn basis(
    ladder: &Ladder,
    lower: &[Tensors],
    rank: usize,
    new: &Tensors,
) -> Result<Vec<Vec<(Monomial, f64)>>> {
    let mut order: Vec<(usize, Monomial)> = monomials(new.degree, ladder.variables).enumerate().collect();
    order.sort_by(|a, b| b.1.grevlex(&a.1));
    let plain = |rows: &Matrix| {
        Matrix::from_fn(rows.nrows(), order.len(), |row, at| {
            rows[(row, order[at].0)] * ladder.weights(new.degree)[order[at].0]
        })
    };
    let reduced = |rows: Matrix| echelon(orthonormal(&rows.transpose()).transpose());
    let mut rows = plain(&new.coordinates);
    if rank > 0 {
        let (known, pivots) =
            reduced(plain(&head(&right_singular(&macaulay::matrix(ladder, lower, new.degree))?.1, rank).transpose()));
        rows -= rows.select_columns(&pivots) * known;
    }
    let (rows, _) = reduced(rows);
    let terms =
        |row: usize| order.iter().enumerate().map(|(at, (_, monomial))| (monomial.clone(), rows[(row, at)])).collect();
    Ok((0..rows.nrows()).map(terms).collect())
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
