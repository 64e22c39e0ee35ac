//! The kernel in plain Rust: the twin of the others, and the one that ARM runs.

use super::Modulus;
use super::product::{TILE_ROWS, Target, Tile};

#[derive(Clone, Copy)]
pub(in crate::exact) struct Portable;

/// The most terms that are summed before a reduction.
const TERMS: usize = 256;
// The lanes are floats, which compilers vectorise well on any processor. They are exact on integers below 2²⁴,
// which must hold the products, one residue, and the p by which a multiple of p in `remainder` may exceed their sum.
const _: () = assert!(TERMS * 255 * 255 + 2 * 255 < 1 << 24);

impl Tile for Portable {
    type Lane = f32;
    const COLUMNS: usize = 32;
    const STEP: usize = 1;

    fn pack(self, _: Modulus, rows: &[&[u8]], first: usize, panel: &mut [f32]) {
        for (row, lanes) in rows.iter().zip(panel.chunks_exact_mut(Self::COLUMNS)) {
            lanes.iter_mut().zip(&row[first..]).for_each(|(lane, &entry)| *lane = entry.into());
        }
    }

    fn multiply(self, modulus: Modulus, a: [&[f32]; TILE_ROWS], b: &[f32], mut c: Target) {
        let prime = f32::from(modulus.prime);
        for (part, steps) in b.as_chunks::<{ Self::COLUMNS }>().0.chunks(TERMS).enumerate() {
            for (row, factors) in a.iter().enumerate().take(c.rows) {
                let mut sums = [0.0; Self::COLUMNS];
                for (&factor, lanes) in factors[part * TERMS..].iter().zip(steps) {
                    sums.iter_mut().zip(lanes).for_each(|(sum, &lane)| *sum += factor * lane);
                }
                for (entry, sum) in c.row(row).iter_mut().zip(sums) {
                    *entry = remainder(sum + f32::from(*entry), prime);
                }
            }
        }
    }

    /// y + factor·x is at most 255 + 255², which fits 16 bits.
    #[inline(always)]
    fn add_multiple(self, modulus: Modulus, y: &mut [u8], factor: u8, x: &[u8]) {
        y.iter_mut().zip(x).for_each(|(y, &x)| *y = modulus.reduce(u16::from(*y) + u16::from(factor) * u16::from(x)));
    }
}

/// The quotient is below 2¹⁷, so its estimate is less than 1 off, and the rest lies strictly between −p and p.
#[inline(always)]
fn remainder(sum: f32, prime: f32) -> u8 {
    // From 2²³ to 2²⁴ the floats are the integers, so adding this rounds, and leaves the integer in the low bits.
    const SHIFT: f32 = (1 << 23) as f32;
    let quotient = sum * prime.recip() + SHIFT - SHIFT;
    let rest = sum - quotient * prime;
    (if rest < 0.0 { rest + prime } else { rest } + SHIFT).to_bits() as u8
}
