//! Algorithms 3 and 4 as the paper gives them, by ranks of Macaulay matrices, but with bounded loops.
//!
//! They are the reference for small families. [`decide`](super::decide) reaches far larger ones.

use super::ProofOptions;
use super::witness::{self, Attempt, ideal_dimension, in_field};
use crate::error::Result;
use crate::exact::macaulay_rank;
use crate::poly::monomial_count;
use crate::series::Family;

/// Samples forms from s, stacks their multiples of degree `k` in Q, and returns dim s_k − rank Q.
fn sample(family: &Family, k: usize, attempt: Attempt, options: &ProofOptions) -> Result<usize> {
    let highest = family.degrees().last().unwrap_or(1).max(k);
    let width = monomial_count(highest, family.variables()) as f64;
    let entry_bytes = if attempt.prime.is_some() { 3.0 } else { 200.0 };
    options.resources.admit(entry_bytes * width * (width + family.forms() as f64))?;
    let forms = witness::draw(family, options.seed, attempt);
    let rank = in_field!(attempt, options.kernel, field => macaulay_rank(field, &witness::reduce(field, forms), family.variables(), k));
    Ok(ideal_dimension(k, family.variables(), family.dimension()) - rank)
}

/// Algorithm 3 in degree `k`: the least b_k of up to eight samples, stopping at the prediction.
///
/// The result is an upper bound on the generic b_k. Where it is above the prediction the paper's
/// loop would go on for ever, and nothing is proved.
///
/// # Errors
/// If the Macaulay matrix is past the memory limit.
pub fn check_conjecture(family: &Family, k: usize, options: &ProofOptions) -> Result<usize> {
    let mut least = usize::MAX;
    for attempt in Attempt::all(options.field) {
        least = least.min(sample(family, k, attempt, options)?);
        if family.prediction(k)[k].0 >= least {
            break;
        }
    }
    Ok(least)
}

/// Algorithm 4: from N′ upwards, the first degree in which a sample generates all of s.
///
/// The result is an upper bound on N. It is `None` if the search passes Macaulay's bound Σ(e_i − 1) + 1.
///
/// # Errors
/// If a Macaulay matrix is past the memory limit.
pub fn find_degree(family: &Family, options: &ProofOptions) -> Result<Option<usize>> {
    let Some(bound) = family.bound() else { return Ok(None) };
    for k in bound..=family.search_limit() {
        if check_conjecture(family, k, options)? == 0 {
            return Ok(Some(k));
        }
    }
    Ok(None)
}
