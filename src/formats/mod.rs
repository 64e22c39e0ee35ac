//! Bytes in and out: polynomial text, tables, NPY and EDF.

mod columns;
mod delimited;
mod polynomials;
mod table;
mod text;

pub(crate) use columns::{LeftOut, Purpose};
pub use table::{Layout, ReadOptions, Table};
