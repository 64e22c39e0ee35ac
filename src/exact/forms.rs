//! Generators of a homogeneous ideal, and the rank of their Macaulay matrix.

use super::{Echelon, Field, Matrix};
use crate::poly::{Monomial, Polynomial, monomial_count, shifted_columns};
use std::collections::{BTreeMap, BTreeSet};

/// Forms of one degree on a common support.
#[derive(Clone, Debug)]
pub(crate) struct Forms<E> {
    /// Not empty, and of degree at least 1.
    pub support: Vec<Monomial>,
    /// A row for each form, and a column for each monomial of the support.
    pub coefficients: Matrix<E>,
}

impl<E> Forms<E> {
    pub fn degree(&self) -> usize {
        self.support[0].degree()
    }
}

impl<E: Clone + Default> Forms<E> {
    /// About the memory that [`Forms::of`] takes.
    pub fn bytes(polynomials: &[Polynomial]) -> f64 {
        let support: BTreeSet<&Monomial> =
            polynomials.iter().flat_map(Polynomial::terms).map(|(monomial, _)| monomial).collect();
        (size_of::<E>() * polynomials.len()) as f64 * support.len() as f64
    }

    /// Homogeneous polynomials by degree, without the constants. No denominator may vanish in the field.
    pub fn of<F: Field<Element = E>>(field: &F, polynomials: &[Polynomial]) -> Vec<Self> {
        let mut by_degree: BTreeMap<usize, Vec<&Polynomial>> = BTreeMap::new();
        polynomials
            .iter()
            .for_each(|polynomial| by_degree.entry(polynomial.degree().unwrap_or(0)).or_default().push(polynomial));
        let forms = |members: &Vec<&Polynomial>| {
            let support: BTreeSet<&Monomial> =
                members.iter().flat_map(|polynomial| polynomial.terms()).map(|(monomial, _)| monomial).collect();
            let support: Vec<Monomial> = support.into_iter().cloned().collect();
            let entry = |row: usize, at: usize| {
                members[row].coefficient(&support[at]).map_or_else(E::default, |value| field.rational(value))
            };
            Self { coefficients: Matrix::from_fn(members.len(), support.len(), entry), support }
        };
        by_degree.range(1..).map(|(_, members)| forms(members)).collect()
    }
}

/// dim I_k, as the rank of all products of a generator and a monomial. The plain twin of the quotient.
pub(crate) fn macaulay_rank<F: Field>(
    field: &F,
    generators: &[Forms<F::Element>],
    variables: usize,
    degree: usize,
) -> usize {
    let width = monomial_count(degree, variables);
    let mut echelon = Echelon::new(width);
    for forms in generators {
        let pattern = shifted_columns(&forms.support, degree, variables);
        for form in 0..forms.coefficients.rows() {
            let mut rows = Matrix::zeros(pattern.len(), width);
            for (at, columns) in pattern.iter().enumerate() {
                for (&column, coefficient) in columns.iter().zip(forms.coefficients.row(form)) {
                    rows.row_mut(at)[column] = coefficient.clone();
                }
            }
            echelon.extend(field, rows.view());
        }
    }
    echelon.rank()
}
