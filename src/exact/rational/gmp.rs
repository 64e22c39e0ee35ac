//! Big numbers from GMP, through rug.

use malachite::Natural;
use rug::integer::Order;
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

pub(super) fn import(value: &malachite::Rational) -> Rational {
    let integer = |natural: &Natural| Integer::from_digits(&natural.to_limbs_asc(), Order::Lsf);
    let size = ratio(integer(value.numerator_ref()), integer(value.denominator_ref()));
    if *value < 0 { -size } else { size }
}

pub(super) fn export(value: &Rational) -> malachite::Rational {
    let natural = |integer: &Integer| Natural::from_owned_limbs_asc(integer.to_digits(Order::Lsf));
    malachite::Rational::from_sign_and_naturals(*value >= 0, natural(value.numer()), natural(value.denom()))
}
