//! Big numbers from GMP, through rug.

pub(crate) use rug::{Integer, Rational};

/// The numerator, and the positive denominator.
pub(super) fn parts(value: &Rational) -> (Integer, Integer) {
    value.clone().into_numer_denom()
}

pub(super) fn ratio(numerator: Integer, denominator: Integer) -> Rational {
    Rational::from((numerator, denominator))
}

pub(super) fn lcm(a: Integer, b: &Integer) -> Integer {
    if a.is_divisible(b) { a } else { a.lcm(b) }
}
