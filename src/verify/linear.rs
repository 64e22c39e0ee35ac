//! Fields, vectors and Gaussian elimination, written plainly.

use super::claim::ensure;
use num_rational::BigRational;
use num_traits::Zero;

pub(super) trait Field {
    /// Its default value is zero, as is that of `Sum`.
    type Element: Clone + Default + PartialEq;
    /// A sum of products that has not been reduced yet.
    type Sum: Clone + Default;
    /// The largest graded piece, and the highest degree, that the checker takes on.
    const LARGEST: usize;
    const LAST_DEGREE: usize;
    /// About the bytes of one element.
    const BYTES: f64;

    fn integer(&self, value: i64) -> Self::Element;
    fn add_product(&self, sum: &mut Self::Sum, a: &Self::Element, b: &Self::Element);
    fn reduce(&self, sum: &Self::Sum) -> Self::Element;
    fn invert(&self, a: &Self::Element) -> Self::Element;

    fn multiply(&self, a: &Self::Element, b: &Self::Element) -> Self::Element {
        let mut product = Self::Sum::default();
        self.add_product(&mut product, a, b);
        self.reduce(&product)
    }

    fn negate(&self, a: &Self::Element) -> Self::Element {
        self.multiply(a, &self.integer(-1))
    }
}

/// GF(p) with p < 2¹⁶. A product is below 2³², so a `u64` holds more of them than any sum here has.
pub(super) struct Modular(u64);

impl Modular {
    pub fn new(modulus: u64) -> Result<Self, String> {
        ensure!(modulus < 1 << 16, "the modulus {modulus} is not below 65536");
        ensure!(
            modulus >= 2 && (2..modulus).all(|divisor| !modulus.is_multiple_of(divisor)),
            "the modulus {modulus} is not prime"
        );
        Ok(Self(modulus))
    }
}

impl Field for Modular {
    type Element = u16;
    type Sum = u64;
    const LARGEST: usize = 15_000;
    const LAST_DEGREE: usize = 2000;
    const BYTES: f64 = 2.0;

    fn integer(&self, value: i64) -> u16 {
        value.rem_euclid(self.0 as i64) as u16
    }

    fn add_product(&self, sum: &mut u64, a: &u16, b: &u16) {
        *sum += u64::from(*a) * u64::from(*b);
    }

    fn reduce(&self, sum: &u64) -> u16 {
        (sum % self.0) as u16
    }

    /// a^(p−2), by squaring and multiplying.
    fn invert(&self, a: &u16) -> u16 {
        (0..16).rev().fold(1, |power, bit| {
            let square = self.multiply(&power, &power);
            if (self.0 - 2) >> bit & 1 == 1 { self.multiply(&square, a) } else { square }
        })
    }
}

pub(super) struct Rationals;

impl Field for Rationals {
    type Element = BigRational;
    type Sum = BigRational;
    const LARGEST: usize = 130;
    const LAST_DEGREE: usize = 40;
    const BYTES: f64 = 1000.0;

    fn integer(&self, value: i64) -> BigRational {
        BigRational::from_integer(value.into())
    }

    fn add_product(&self, sum: &mut BigRational, a: &BigRational, b: &BigRational) {
        if !b.is_zero() {
            *sum += a * b;
        }
    }

    fn reduce(&self, sum: &BigRational) -> BigRational {
        sum.clone()
    }

    fn invert(&self, a: &BigRational) -> BigRational {
        a.recip()
    }
}

/// A vector without its leading and trailing zeros: `entries` begin at position `start`.
pub(super) struct Vector<F: Field> {
    start: usize,
    entries: Vec<F::Element>,
}

impl<F: Field> Vector<F> {
    pub fn unit(field: &F, position: usize) -> Self {
        Self { start: position, entries: vec![field.integer(1)] }
    }

    pub fn copy(&self) -> Self {
        Self { start: self.start, entries: self.entries.clone() }
    }

    pub fn of(field: &F, sums: &[F::Sum]) -> Self {
        let all: Vec<F::Element> = sums.iter().map(|sum| field.reduce(sum)).collect();
        let end = all.iter().rposition(|entry| *entry != F::Element::default()).map_or(0, |last| last + 1);
        let start = all[..end].iter().position(|entry| *entry != F::Element::default()).unwrap_or(0);
        Self { start, entries: all[start..end].to_vec() }
    }

    /// sums += factor·self.
    pub fn add_to(&self, field: &F, sums: &mut [F::Sum], factor: &F::Element) {
        if *factor != F::Element::default() {
            let sums = &mut sums[self.start..][..self.entries.len()];
            let pairs = sums.iter_mut().zip(&self.entries);
            // `dispatch` just calls the closure, compiled for the vector instructions that this processor has.
            pulp::Arch::new().dispatch(|| pairs.for_each(|(sum, entry)| field.add_product(sum, factor, entry)));
        }
    }

    /// sums += factor·(the image of self under the map that sends basis vector i to `images[i]`).
    pub fn add_image_to(&self, field: &F, sums: &mut [F::Sum], factor: &F::Element, images: &[Self]) {
        for (position, entry) in (self.start..).zip(&self.entries) {
            images[position].add_to(field, sums, &field.multiply(factor, entry));
        }
    }

    pub fn image(&self, field: &F, images: &[Self], length: usize) -> Self {
        let mut sums = vec![F::Sum::default(); length];
        self.add_image_to(field, &mut sums, &field.integer(1), images);
        Self::of(field, &sums)
    }
}

/// A subspace in echelon form: `rows[i]`, if there is one, starts with −1 in position i.
pub(super) struct Echelon<F: Field> {
    pub rows: Vec<Option<Vector<F>>>,
    pub rank: usize,
}

impl<F: Field> Echelon<F> {
    pub fn new(length: usize) -> Self {
        Self { rows: (0..length).map(|_| None).collect(), rank: 0 }
    }

    /// Adds a vector to the subspace.
    pub fn insert(&mut self, field: &F, mut sums: Vec<F::Sum>) {
        for (position, row) in self.rows.iter().enumerate() {
            if let Some(row) = row {
                let factor = field.reduce(&sums[position]);
                row.add_to(field, &mut sums, &factor);
            }
        }
        let Vector { start, entries } = Vector::of(field, &sums);
        if let Some(first) = entries.first() {
            let scale = field.negate(&field.invert(first));
            self.rows[start] =
                Some(Vector { start, entries: entries.iter().map(|entry| field.multiply(entry, &scale)).collect() });
            self.rank += 1;
        }
    }

    /// The image of each unit vector in the quotient, whose basis is the positions without a row.
    pub fn projection(&self, field: &F) -> Vec<Vector<F>> {
        let dimension = self.rows.len() - self.rank;
        let mut images: Vec<Vector<F>> = self.rows.iter().map(|_| Vector::of(field, &[])).collect();
        let mut free = dimension;
        for (position, row) in self.rows.iter().enumerate().rev() {
            // A row equates its first position, whose image is still zero, with the later ones.
            images[position] = if let Some(row) = row {
                row.image(field, &images, dimension)
            } else {
                free -= 1;
                Vector::unit(field, free)
            };
        }
        images
    }
}
