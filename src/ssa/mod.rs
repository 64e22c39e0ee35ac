//! Stationary subspace analysis.

pub(crate) mod divergence;
