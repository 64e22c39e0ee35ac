//! The AVX-512 VNNI kernel: `vpdpbusd` sums four products of an unsigned and a signed byte.

use super::Modulus;
use super::product::{DEPTH, TILE_ROWS, Target, Tile};
use std::arch::x86_64::*;

/// Proof that the processor has the instructions.
#[derive(Clone, Copy)]
pub(in crate::exact) struct Avx512(());

// With a < p and |b| ≤ p/2 a sum is below DEPTH·p²/2. It must fit 31 bits. Its quotient by p must
// stay below 2²¹, so that three roundings to 24 bits move it by less than 1/2 (see `remainder`).
const _: () = assert!(DEPTH * 255 * 127 < 1 << 31 && DEPTH * 127 < 1 << 21);

impl Avx512 {
    pub fn detect() -> Option<Self> {
        (is_x86_feature_detected!("avx512bw") && is_x86_feature_detected!("avx512vnni")).then_some(Self(()))
    }
}

impl Tile for Avx512 {
    type Lane = u8;
    const COLUMNS: usize = 64;
    const STEP: usize = 4;

    fn pack(self, modulus: Modulus, rows: &[&[u8]], first: usize, panel: &mut [u8]) {
        // SAFETY: `self` proves that the features are present.
        unsafe { pack(modulus, rows, first, panel) }
    }

    fn multiply(self, modulus: Modulus, a: [&[u8]; TILE_ROWS], b: &[u8], c: Target) {
        // SAFETY: as above.
        unsafe { multiply(modulus, a, b, c) }
    }

    fn add_multiple(self, modulus: Modulus, y: &mut [u8], factor: u8, x: &[u8]) {
        // SAFETY: as above.
        unsafe { add_multiple(modulus, y, factor, x) }
    }
}

/// Selects the bytes of a register that lie inside a slice of `length` bytes.
#[inline(always)]
fn mask(length: usize) -> u64 {
    if length >= 64 { u64::MAX } else { (1 << length) - 1 }
}

/// The first 64 bytes, padded with zeros.
#[inline]
#[target_feature(enable = "avx512bw")]
fn load(bytes: &[u8]) -> __m512i {
    // SAFETY: bytes outside the mask are not accessed, and those inside it are in the slice.
    unsafe { _mm512_maskz_loadu_epi8(mask(bytes.len()), bytes.as_ptr().cast()) }
}

/// Stores as many bytes as fit.
#[inline]
#[target_feature(enable = "avx512bw")]
fn store(bytes: &mut [u8], value: __m512i) {
    if bytes.len() >= 64 {
        // SAFETY: the slice has the 64 bytes. A store without a mask can be forwarded to the next load.
        unsafe { _mm512_storeu_si512(bytes.as_mut_ptr().cast(), value) }
    } else {
        // SAFETY: as for `load`.
        unsafe { _mm512_mask_storeu_epi8(bytes.as_mut_ptr().cast(), mask(bytes.len()), value) }
    }
}

/// Interleaves four rows as signed residues. Unpacking permutes the columns, and the packing in
/// `multiply` is its inverse.
#[target_feature(enable = "avx512bw")]
fn pack(modulus: Modulus, rows: &[&[u8]], first: usize, panel: &mut [u8]) {
    let (prime, half) = (_mm512_set1_epi8(modulus.prime as i8), _mm512_set1_epi8((modulus.prime / 2) as i8));
    for (rows, step) in rows.chunks(4).zip(panel.as_chunks_mut::<256>().0) {
        let mut signed = [_mm512_setzero_si512(); 4];
        for (signed, row) in signed.iter_mut().zip(rows) {
            let entries = load(&row[first..]);
            *signed = _mm512_mask_sub_epi8(entries, _mm512_cmpgt_epu8_mask(entries, half), entries, prime);
        }
        let [r0, r1, r2, r3] = signed;
        let (low01, low23) = (_mm512_unpacklo_epi8(r0, r1), _mm512_unpacklo_epi8(r2, r3));
        let (high01, high23) = (_mm512_unpackhi_epi8(r0, r1), _mm512_unpackhi_epi8(r2, r3));
        store(&mut step[..], _mm512_unpacklo_epi16(low01, low23));
        store(&mut step[64..], _mm512_unpackhi_epi16(low01, low23));
        store(&mut step[128..], _mm512_unpacklo_epi16(high01, high23));
        store(&mut step[192..], _mm512_unpackhi_epi16(high01, high23));
    }
}

#[target_feature(enable = "avx512bw,avx512vnni")]
fn multiply(modulus: Modulus, a: [&[u8]; TILE_ROWS], b: &[u8], mut c: Target) {
    let steps = b.as_chunks::<256>().0;
    assert!(a.iter().all(|row| row.len() >= 4 * steps.len()));
    for row in 0..c.rows {
        _mm_prefetch::<_MM_HINT_T0>(c.row(row).as_ptr().cast());
    }
    let mut sums = [[_mm512_setzero_si512(); 4]; TILE_ROWS];
    for (at, step) in steps.iter().enumerate() {
        let columns = [load(&step[..]), load(&step[64..]), load(&step[128..]), load(&step[192..])];
        for (sums, row) in sums.iter_mut().zip(a) {
            // SAFETY: the assertion above puts these four bytes inside the row.
            let factors = _mm512_set1_epi32(unsafe { row.as_ptr().add(4 * at).cast::<i32>().read_unaligned() });
            for (sum, column) in sums.iter_mut().zip(columns) {
                *sum = _mm512_dpbusd_epi32(*sum, factors, column);
            }
        }
    }
    let (prime, inverse) = (modulus.prime, _mm512_set1_ps(1.0 / f32::from(modulus.prime)));
    // A value strictly between −p and p, since the rounded quotient is less than 1 off.
    let remainder = |sum| {
        let quotient = _mm512_cvtps_epi32(_mm512_mul_ps(_mm512_cvtepi32_ps(sum), inverse));
        _mm512_sub_epi32(sum, _mm512_mullo_epi32(quotient, _mm512_set1_epi32(prime.into())))
    };
    let residues = |left, right| {
        let signed = _mm512_packs_epi32(remainder(left), remainder(right));
        _mm512_min_epu16(signed, _mm512_add_epi16(signed, _mm512_set1_epi16(prime.into())))
    };
    let mut products = [_mm512_setzero_si512(); TILE_ROWS];
    for (product, [s0, s1, s2, s3]) in products.iter_mut().zip(sums) {
        *product = _mm512_packus_epi16(residues(s0, s1), residues(s2, s3));
    }
    for (row, &product) in products.iter().enumerate().take(c.rows) {
        let entries = c.row(row);
        store(entries, add(modulus, load(entries), product));
    }
}

/// x + y as x − (p − y), plus p where that borrows.
#[inline]
#[target_feature(enable = "avx512bw")]
fn add(modulus: Modulus, x: __m512i, y: __m512i) -> __m512i {
    let prime = _mm512_set1_epi8(modulus.prime as i8);
    let complement = _mm512_sub_epi8(prime, y);
    let difference = _mm512_sub_epi8(x, complement);
    _mm512_mask_add_epi8(difference, _mm512_cmplt_epu8_mask(x, complement), difference, prime)
}

#[target_feature(enable = "avx512bw")]
fn add_multiple(modulus: Modulus, y: &mut [u8], factor: u8, x: &[u8]) {
    let (zero, prime) = (_mm512_setzero_si512(), _mm512_set1_epi16(modulus.prime.into()));
    // The vector form of `Modulus::reduce`.
    let scale = |words| {
        let product = _mm512_mullo_epi16(words, _mm512_set1_epi16(factor.into()));
        let quotient = _mm512_mulhi_epu16(product, _mm512_set1_epi16(modulus.reciprocal as i16));
        let rest = _mm512_sub_epi16(product, _mm512_mullo_epi16(quotient, prime));
        _mm512_min_epu16(rest, _mm512_sub_epi16(rest, prime))
    };
    for (y, x) in y.chunks_mut(64).zip(x.chunks(64)) {
        let mut x = load(x);
        if factor != 1 {
            x = _mm512_packus_epi16(scale(_mm512_unpacklo_epi8(x, zero)), scale(_mm512_unpackhi_epi8(x, zero)));
        }
        store(y, add(modulus, load(y), x));
    }
}
