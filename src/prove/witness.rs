//! Witnesses: explicit forms with small integer coefficients.

use super::Arithmetic;
use crate::exact::{Field, Forms, Matrix};
use crate::poly::{monomial_count, monomials};
use crate::series::Family;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// One try at a witness.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Attempt {
    pub number: usize,
    /// `None` for Q.
    pub prime: Option<u8>,
    /// No coefficient is larger in size.
    bound: u8,
}

impl Attempt {
    /// Every try that a family gets. Over Q the first have tiny coefficients, which keeps the minors small.
    pub fn all(field: Arithmetic) -> [Self; 8] {
        std::array::from_fn(|number| match field {
            Arithmetic::Modular => {
                Self { number, prime: Some([251, 251, 251, 251, 241, 241, 239, 239][number]), bound: 99 }
            }
            Arithmetic::Rational => Self { number, prime: None, bound: [2, 4, 9, 9, 99, 99, 127, 127][number] },
        })
    }
}

/// Runs `$body` with `$field` bound to the field of an attempt.
macro_rules! in_field {
    ($attempt:expr, $kernel:expr, $field:ident => $body:expr) => {
        match $attempt.prime {
            Some(prime) => {
                let $field = &$crate::exact::ByteField::new(prime, $kernel)?;
                $body
            }
            None => {
                let $field = &$crate::exact::Rationals;
                $body
            }
        }
    };
}
pub(super) use in_field;

/// A stream of random numbers for one purpose, the same on every machine.
pub(super) fn stream(seed: u64, purpose: [usize; 3], attempt: Attempt) -> ChaCha8Rng {
    let mut key = [0; 32];
    for (bytes, word) in key.chunks_mut(8).zip([seed].into_iter().chain(purpose.map(|word| word as u64))) {
        bytes.copy_from_slice(&word.to_le_bytes());
    }
    let mut rng = ChaCha8Rng::from_seed(key);
    rng.set_stream(attempt.number as u64);
    rng
}

/// Random integers of size at most the attempt's bound. More of them start with the same ones.
pub(super) fn integers(rng: &mut ChaCha8Rng, attempt: Attempt, rows: usize, columns: usize) -> Matrix<i8> {
    let mut bytes = vec![0u8; rows * columns];
    rng.fill_bytes(&mut bytes);
    let bound = i32::from(attempt.bound);
    let mut matrix = Matrix::zeros(rows, columns);
    for (entry, byte) in matrix.entries_mut().iter_mut().zip(bytes) {
        *entry = (((i32::from(byte) * (2 * bound + 1)) >> 8) - bound) as i8;
    }
    matrix
}

/// dim s_k. With the variables of S last, these are the first monomials of degree k.
pub(super) fn ideal_dimension(degree: usize, variables: usize, dimension: usize) -> usize {
    match monomial_count(degree, variables) {
        usize::MAX => usize::MAX,
        all => all - monomial_count(degree, dimension),
    }
}

/// Random forms in s, by ascending degree. A family with more forms of a degree starts with the same ones.
pub(super) fn draw(family: &Family, seed: u64, attempt: Attempt) -> Vec<Forms<i8>> {
    let (variables, dimension) = (family.variables(), family.dimension());
    let forms = |&(degree, count): &(usize, usize)| {
        let support: Vec<_> =
            monomials(degree, variables).take(ideal_dimension(degree, variables, dimension)).collect();
        let coefficients =
            integers(&mut stream(seed, [variables, dimension, degree], attempt), attempt, count, support.len());
        Forms { support, coefficients }
    };
    family.groups().iter().map(forms).collect()
}

/// The witness's image in a field.
pub(super) fn reduce<F: Field>(field: &F, witness: Vec<Forms<i8>>) -> Vec<Forms<F::Element>> {
    let forms = |Forms { support, coefficients }: Forms<i8>| Forms {
        support,
        coefficients: coefficients.map(|&value| field.integer(value.into())),
    };
    witness.into_iter().map(forms).collect()
}
