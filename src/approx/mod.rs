//! Floating point: decompositions, regression, saturation and the equations of points.

pub(crate) mod equations;
pub(crate) mod gap;
pub(crate) mod grassmann;
pub(crate) mod linalg;
pub(crate) mod macaulay;
pub(crate) mod readable;
pub(crate) mod regress;
pub(crate) mod restriction;
pub(crate) mod saturate;
pub(crate) mod tensors;
