//! The certificate format: data only. `docs/formats.md` specifies it.

mod read;
mod write;

pub(crate) use read::{ReadError, read_file};

/// The format version that this release writes, and the newest that it reads.
pub(crate) const VERSION: usize = 1;
pub(crate) const EXTENSION: &str = "cert";
const MAGIC: &str = "frob-check certificate";

/// Claims about families in the variables y_1..y_c, x_1..x_d, where s = (y_1..y_c).
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Certificate {
    pub variables: usize,
    pub dimension: usize,
    /// Lets a sweep notice damage without checking the proofs. The checker ignores it.
    pub checksum: Option<u64>,
    pub witnesses: Vec<Witness>,
}

/// A list of forms. A claim about m forms uses the first m.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Witness {
    /// Ranks are taken modulo this, or over Q if it is 0.
    pub modulus: u64,
    pub forms: Vec<Vec<Term>>,
    pub claims: Vec<Claim>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Term {
    pub coefficient: i64,
    /// (variable, exponent). The y's are numbered from 0, and the x's from c.
    pub powers: Vec<(usize, usize)>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Claim {
    pub degrees: Vec<usize>,
    /// The witness's b_k from degree 0, in decimal digits, so that no big-number type is shared.
    pub hilbert: Vec<String>,
    /// `None` claims that the conjecture is proved.
    pub refutation: Option<Refutation>,
}

/// The data of a lower bound.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Refutation {
    pub degree: usize,
    pub rank: usize,
    /// For each Cramer syzygy its c+1 forms, numbered from 0.
    pub syzygies: Vec<Vec<usize>>,
    /// The first coordinates x_1, x_2, … of points of S. The others are zero.
    pub points: Vec<Vec<i64>>,
}

impl Certificate {
    pub fn codimension(&self) -> usize {
        self.variables - self.dimension
    }
}
