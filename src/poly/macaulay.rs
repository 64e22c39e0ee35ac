//! The pattern of a Macaulay matrix.

use super::{Monomial, MonomialIndex, monomials};

/// For each monomial M that lifts `support` to `degree`, the columns of the terms of M·f.
///
/// `support` lists the monomials of f, all of one degree. There are no rows if that is past `degree`.
pub(crate) fn shifted_columns(support: &[Monomial], degree: usize, variables: usize) -> Vec<Vec<usize>> {
    let Some(shift) = support.first().and_then(|monomial| degree.checked_sub(monomial.degree())) else {
        return Vec::new();
    };
    let index = MonomialIndex::new(degree, variables);
    monomials(shift, variables)
        .map(|multiplier| support.iter().map(|term| index.position(&term.times(&multiplier))).collect())
        .collect()
}
