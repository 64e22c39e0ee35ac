//! The AVX2 kernel: `vpmaddwd` sums two products of 16-bit integers.

use super::Modulus;
use super::portable::Portable;
use super::product::{DEPTH, TILE_ROWS, Target, Tile};
use std::arch::x86_64::*;

/// Proof that the processor has the instructions.
#[derive(Clone, Copy)]
pub(in crate::exact) struct Avx2(());

// A sum is below DEPTH·p². It must fit 31 bits. Its quotient by p must stay below 2²¹, so that three
// roundings to 24 bits move it by less than 1/2 (see `remainder`).
const _: () = assert!(DEPTH * 255 * 255 < 1 << 31 && DEPTH * 255 < 1 << 21);

impl Avx2 {
    pub fn detect() -> Option<Self> {
        is_x86_feature_detected!("avx2").then_some(Self(()))
    }
}

impl Tile for Avx2 {
    type Lane = i16;
    const COLUMNS: usize = 16;
    const STEP: usize = 2;

    fn pack(self, _: Modulus, rows: &[&[u8]], first: usize, panel: &mut [i16]) {
        // SAFETY: `self` proves that the feature is present.
        unsafe { pack(rows, first, panel) }
    }

    fn multiply(self, modulus: Modulus, a: [&[i16]; TILE_ROWS], b: &[i16], c: Target) {
        // SAFETY: as above.
        unsafe { multiply(modulus, a, b, c) }
    }

    fn add_multiple(self, modulus: Modulus, y: &mut [u8], factor: u8, x: &[u8]) {
        // SAFETY: as above.
        unsafe { add_multiple(modulus, y, factor, x) }
    }
}

/// The first 16 bytes as 16-bit words, padded with zeros.
#[inline]
#[target_feature(enable = "avx2")]
fn widen(bytes: &[u8]) -> __m256i {
    let sixteen = bytes.first_chunk::<16>().copied().unwrap_or_else(|| {
        let mut padded = [0; 16];
        padded[..bytes.len()].copy_from_slice(bytes);
        padded
    });
    // SAFETY: both types are 16 bytes of plain data.
    _mm256_cvtepu8_epi16(unsafe { std::mem::transmute::<[u8; 16], __m128i>(sixteen) })
}

/// Stores as many words as fit, each as a byte.
#[inline]
#[target_feature(enable = "avx2")]
fn narrow(bytes: &mut [u8], words: __m256i) {
    let packed = _mm_packus_epi16(_mm256_castsi256_si128(words), _mm256_extracti128_si256::<1>(words));
    // SAFETY: both types are 16 bytes of plain data.
    let sixteen = unsafe { std::mem::transmute::<__m128i, [u8; 16]>(packed) };
    match bytes.first_chunk_mut::<16>() {
        Some(whole) => *whole = sixteen,
        None => bytes.copy_from_slice(&sixteen[..bytes.len()]),
    }
}

/// Interleaves two rows. Unpacking permutes the columns, and the packing in `multiply` is its inverse.
#[target_feature(enable = "avx2")]
fn pack(rows: &[&[u8]], first: usize, panel: &mut [i16]) {
    for (rows, step) in rows.chunks(2).zip(panel.as_chunks_mut::<32>().0) {
        let upper = widen(&rows[0][first..]);
        let lower = if let Some(row) = rows.get(1) { widen(&row[first..]) } else { _mm256_setzero_si256() };
        let pairs = [_mm256_unpacklo_epi16(upper, lower), _mm256_unpackhi_epi16(upper, lower)];
        // SAFETY: both types are 64 bytes of plain data.
        *step = unsafe { std::mem::transmute::<[__m256i; 2], [i16; 32]>(pairs) };
    }
}

#[target_feature(enable = "avx2")]
fn multiply(modulus: Modulus, a: [&[i16]; TILE_ROWS], b: &[i16], mut c: Target) {
    let steps = b.as_chunks::<32>().0;
    assert!(a.iter().all(|row| row.len() >= 2 * steps.len()));
    let mut sums = [[_mm256_setzero_si256(); 2]; TILE_ROWS];
    for (at, &step) in steps.iter().enumerate() {
        // SAFETY: both types are 64 bytes of plain data.
        let columns = unsafe { std::mem::transmute::<[i16; 32], [__m256i; 2]>(step) };
        for (sums, row) in sums.iter_mut().zip(a) {
            // SAFETY: the assertion above puts these two words inside the row.
            let factors = _mm256_set1_epi32(unsafe { row.as_ptr().add(2 * at).cast::<i32>().read_unaligned() });
            for (sum, column) in sums.iter_mut().zip(columns) {
                *sum = _mm256_add_epi32(*sum, _mm256_madd_epi16(factors, column));
            }
        }
    }
    let (prime, inverse) = (_mm256_set1_epi16(modulus.prime.into()), _mm256_set1_ps(1.0 / f32::from(modulus.prime)));
    // A value strictly between −p and p, since the rounded quotient is less than 1 off.
    let remainder = |sum| {
        let quotient = _mm256_cvtps_epi32(_mm256_mul_ps(_mm256_cvtepi32_ps(sum), inverse));
        _mm256_sub_epi32(sum, _mm256_mullo_epi32(quotient, _mm256_set1_epi32(modulus.prime.into())))
    };
    let mut products = [_mm256_setzero_si256(); TILE_ROWS];
    for (product, [left, right]) in products.iter_mut().zip(sums) {
        let signed = _mm256_packs_epi32(remainder(left), remainder(right));
        *product = _mm256_min_epu16(signed, _mm256_add_epi16(signed, prime));
    }
    for (row, &product) in products.iter().enumerate().take(c.rows) {
        let entries = c.row(row);
        let sum = _mm256_add_epi16(widen(entries), product);
        narrow(entries, _mm256_min_epu16(sum, _mm256_sub_epi16(sum, prime)));
    }
}

/// The portable loop, which the compiler vectorises well once it may use AVX2.
#[target_feature(enable = "avx2")]
fn add_multiple(modulus: Modulus, y: &mut [u8], factor: u8, x: &[u8]) {
    Portable.add_multiple(modulus, y, factor, x);
}
