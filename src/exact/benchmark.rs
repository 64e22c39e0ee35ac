//! Hooks for `cargo bench`. They are not part of the library's API, and may change.

use super::field::Span;
use super::{ByteField, Echelon, Field, Kernel, Matrix};
use crate::error::Result;
use rand::{RngExt, SeedableRng};

/// A dense random square matrix modulo 251.
pub struct Square(ByteField, Matrix<u8>);

impl Square {
    /// Fails if this processor cannot run `kernel`.
    pub fn random(size: usize, kernel: Kernel) -> Result<Self> {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        Ok(Self(ByteField::new(251, kernel)?, Matrix::from_fn(size, size, |_, _| rng.random_range(0..251))))
    }

    /// Its rank, from a reduced echelon form.
    pub fn rank(&self) -> usize {
        Echelon::of(&self.0, self.1.view()).rank()
    }

    /// Squares it, and returns one entry.
    pub fn square(&self) -> u8 {
        let (size, matrix) = (self.1.rows(), self.1.view());
        let mut product = Matrix::zeros(size, size);
        self.0.add_product(product.entries_mut(), matrix, matrix, &[Span { from: 0, to: 0, length: size }]);
        product.row(0)[0]
    }
}
