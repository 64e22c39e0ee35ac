//! The kernel in plain Rust: the twin of the others, and the one that ARM runs.

use super::Modulus;
use super::product::{DEPTH, TILE_ROWS, Target, Tile};

#[derive(Clone, Copy)]
pub(in crate::exact) struct Portable;

// An accumulator sums DEPTH products of bytes, and one residue.
const _: () = assert!(DEPTH * 255 * 255 + 255 <= u32::MAX as usize);

impl Tile for Portable {
    type Lane = u16;
    const COLUMNS: usize = 32;
    const STEP: usize = 1;

    fn pack(self, _: Modulus, rows: &[&[u8]], first: usize, panel: &mut [u16]) {
        for (row, lanes) in rows.iter().zip(panel.chunks_exact_mut(Self::COLUMNS)) {
            lanes.iter_mut().zip(&row[first..]).for_each(|(lane, &entry)| *lane = entry.into());
        }
    }

    fn multiply(self, modulus: Modulus, a: [&[u16]; TILE_ROWS], b: &[u16], mut c: Target) {
        for (row, factors) in a.iter().enumerate().take(c.rows) {
            let mut sums = [0u32; Self::COLUMNS];
            for (&factor, lanes) in factors.iter().zip(b.as_chunks::<{ Self::COLUMNS }>().0) {
                sums.iter_mut().zip(lanes).for_each(|(sum, &lane)| *sum += u32::from(factor * lane));
            }
            for (entry, sum) in c.row(row).iter_mut().zip(sums) {
                *entry = ((sum + u32::from(*entry)) % u32::from(modulus.prime)) as u8;
            }
        }
    }

    /// y + factor·x is at most 255 + 255², which fits 16 bits.
    #[inline(always)]
    fn add_multiple(self, modulus: Modulus, y: &mut [u8], factor: u8, x: &[u8]) {
        y.iter_mut().zip(x).for_each(|(y, &x)| *y = modulus.reduce(u16::from(*y) + u16::from(factor) * u16::from(x)));
    }
}
