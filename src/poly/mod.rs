//! Monomials, polynomials and the pattern of a Macaulay matrix.

mod macaulay;
mod monomial;

pub(crate) use macaulay::shifted_columns;
pub(crate) use monomial::{Monomial, MonomialIndex, monomial_count, monomials};
