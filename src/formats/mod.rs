//! Bytes in and out: polynomial text, tables, NPY and EDF.

mod polynomials;
mod text;
