//! Big numbers from malachite.

use malachite::base::num::arithmetic::traits::{DivisibleBy, Lcm};
pub(crate) use malachite::{Integer, Rational};

/// The numerator, and the positive denominator.
pub(super) fn parts(value: &Rational) -> (Integer, Integer) {
    (Integer::from_sign_and_abs_ref(*value >= 0, value.numerator_ref()), value.denominator_ref().into())
}

pub(super) fn ratio(numerator: Integer, denominator: Integer) -> Rational {
    Rational::from_integers(numerator, denominator)
}

pub(super) fn lcm(a: Integer, b: &Integer) -> Integer {
    if (&a).divisible_by(b) { a } else { a.unsigned_abs_ref().lcm(b.unsigned_abs_ref()).into() }
}

pub(super) fn import(value: &Rational) -> Rational {
    value.clone()
}

pub(super) use import as export;
