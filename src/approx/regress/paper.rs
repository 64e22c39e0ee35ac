//! Algorithms 1 and 2 of the paper, step by step, with the corrections in `docs/mathematics.md`.

use crate::approx::grassmann::Frame;
use crate::approx::linalg::{Matrix, generator, head, inner, random_rotation, right_singular, stack, svd, tail};
use crate::approx::macaulay;
use crate::approx::tensors::{Ladder, Tensors};
use crate::error::Result;
use crate::poly::{monomial_count, monomials};

pub(crate) fn bytes(forms: &[Tensors], variables: usize, degree: usize) -> f64 {
    let (rows, columns) = macaulay::shape(forms, variables, degree);
    40.0 * (rows + columns).powi(2)
}

/// Algorithm 1. Step 1 is the caller's: `degree` is N.
pub(crate) fn estimate(
    forms: &[Tensors],
    variables: usize,
    dimension: usize,
    degree: usize,
    seed: u64,
) -> Result<Frame> {
    let ladder = Ladder::new(variables, forms.iter().map(|forms| forms.degree).fold(degree, usize::max));
    // Dividing by T_i fails when S lies in T_i = 0, so the axes are made generic first.
    let rotation = random_rotation(&mut generator(seed, u64::MAX), variables);
    let turned: Vec<Tensors> = forms.iter().map(|forms| forms.substitute(&ladder, &rotation)).collect();
    // Steps 2 to 7: multiply up.
    let mut q = macaulay::matrix(&ladder, &turned, degree);
    // Steps 8 to 10: divide down.
    for k in (2..=degree).rev() {
        q = reduce_degree(&ladder, &q, k, dimension)?;
    }
    // Steps 11 and 12: the first D − d right singular vectors are the linear forms, and the rest span S.
    Ok(Frame { axes: rotation * right_singular(&q)?.1, dimension })
}

/// The approximate row span matrix of the given rank.
fn row_span(matrix: &Matrix, rank: usize) -> Result<Matrix> {
    let right = svd(matrix, false)?.right;
    Ok(head(&right, rank.min(right.ncols())).transpose())
}

/// Algorithm 2, ReduceDegree: from rows that span s_k to a basis of s_(k−1).
fn reduce_degree(ladder: &Ladder, q: &Matrix, k: usize, dimension: usize) -> Result<Matrix> {
    let ideal_dimension = |k| ladder.count(k) - monomial_count(k, dimension);
    let divided_by = |i: usize| {
        // Step 2: drop the columns of the monomials divisible by T_i.
        let others: Vec<usize> = monomials(k, ladder.variables)
            .enumerate()
            .filter(|(_, m)| m.factors().all(|v| v != i))
            .map(|(at, _)| at)
            .collect();
        let q_i = q.select_columns(&others);
        // Step 3: the left null space, where m is the number of rows of Q.
        let l_i = tail(&svd(&q_i, true)?.left, (q.nrows() + ideal_dimension(k - 1)).saturating_sub(ideal_dimension(k)));
        // Step 4: the multiples of T_i in s_k.
        let multiples = row_span(&inner(&l_i, q), ideal_dimension(k - 1))?;
        // Step 5: keep the columns divisible by T_i, which divides by it.
        Ok(Matrix::from_fn(multiples.nrows(), ladder.count(k - 1), |row, position| {
            let raised = ladder.raise(k - 1, position, i);
            multiples[(row, raised)] * ladder.weights(k)[raised] / ladder.weights(k - 1)[position]
        }))
    };
    let quotients: Vec<Matrix> = (0..ladder.variables).map(divided_by).collect::<Result<_>>()?;
    // Steps 7 and 8, where the rank is dim s_(k−1).
    row_span(&stack(ladder.count(k - 1), &quotients), ideal_dimension(k - 1))
}
