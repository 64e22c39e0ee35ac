//! Power series, cut to a length.

use num_bigint::BigInt;
use num_traits::{Signed, Zero};

/// Multiplies by 1 − t^`degree`.
pub(super) fn multiply(series: &mut [BigInt], degree: usize) {
    for k in (degree..series.len()).rev() {
        series[k] = &series[k] - &series[k - degree];
    }
}

/// 1/(1−t)^`variables`: the numbers of monomials of each degree.
pub(super) fn polynomial_ring(variables: usize, length: usize) -> Vec<BigInt> {
    let mut series = vec![BigInt::from(1)];
    for k in 1..length {
        series.push(&series[k - 1] * (variables + k - 1) / k);
    }
    series
}

/// a_k: the coefficients of ∏(1−t^e_i)/(1−t)^D − 1/(1−t)^d.
pub(super) fn coefficients(variables: usize, dimension: usize, degrees: &[usize], length: usize) -> Vec<BigInt> {
    let mut series = polynomial_ring(variables, length);
    degrees.iter().for_each(|&degree| multiply(&mut series, degree));
    series.into_iter().zip(polynomial_ring(dimension, length)).map(|(all, on_subspace)| all - on_subspace).collect()
}

/// The conjecture: a_k, and zero from the first k ≥ 1 with a_k ≤ 0.
pub(super) fn prediction(a: &[BigInt]) -> Vec<BigInt> {
    let end = (1..a.len()).find(|&k| !a[k].is_positive()).unwrap_or(a.len());
    (0..a.len()).map(|k| if k < end { a[k].clone() } else { BigInt::zero() }).collect()
}
