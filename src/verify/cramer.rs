//! The rank of Cramer syzygies at points of S.

use super::claim::ensure;
use super::linear::{Echelon, Field, Vector};
use crate::certificate::{Refutation, Term};

/// Bounds the work of one refutation, in field operations modulo a prime.
const MAX_WORK: f64 = 2e11;

/// Checks that each syzygy has the stated degree, and returns the rank of their values at the points.
pub(super) fn rank<F: Field>(
    field: &F,
    forms: &[Vec<Term>],
    degrees: &[usize],
    (c, d): (usize, usize),
    refutation: &Refutation,
    memory: f64,
) -> Result<usize, String> {
    let Refutation { degree, syzygies, points, .. } = refutation;
    for subset in syzygies {
        let ascending =
            subset.windows(2).all(|pair| pair[0] < pair[1]) && subset.iter().all(|&form| form < forms.len());
        ensure!(
            subset.len() == c + 1 && ascending,
            "a syzygy must list c + 1 = {} different forms, in ascending order",
            c + 1
        );
        ensure!(
            subset.iter().map(|&form| degrees[form]).sum::<usize>() == degree + c,
            "a syzygy does not have degree {degree}"
        );
    }
    ensure!(points.iter().all(|point| point.len() <= d), "a point has more than d = {d} coordinates");
    let (count, terms) = (syzygies.len() as f64, forms.iter().map(Vec::len).sum::<usize>() as f64);
    let work = points.len() as f64
        * (count * (c as f64 + 1.0).powi(4)
            + (count * count + 100.0 * c as f64) * forms.len() as f64
            + terms * *degree as f64);
    ensure!(
        syzygies.len() <= 4 * F::LARGEST && work * F::BYTES <= MAX_WORK,
        "too large to check: there are too many syzygies and points"
    );

    let bytes = (8.0 + F::BYTES) * (count + c as f64) * forms.len() as f64 + F::BYTES * count * count;
    ensure!(bytes <= memory, "too large to check: the syzygies need about {bytes:.1e} bytes of memory");

    // A column for each syzygy, and a row for each coordinate of a syzygy at each point.
    let mut echelon = Echelon::new(syzygies.len());
    for point in points {
        let a: Vec<Vec<F::Element>> = forms.iter().map(|form| row_of_a(field, form, c, point)).collect();
        let mut rows = vec![vec![F::Sum::default(); syzygies.len()]; forms.len()];
        for (column, subset) in syzygies.iter().enumerate() {
            for (position, &form) in subset.iter().enumerate() {
                let minor: Vec<_> = subset.iter().filter(|&&other| other != form).map(|&other| &a[other][..]).collect();
                let sign = field.integer(if position % 2 == 0 { 1 } else { -1 });
                Vector::unit(field, column).add_to(
                    field,
                    &mut rows[form],
                    &field.multiply(&sign, &determinant(field, &minor)),
                );
            }
        }
        rows.into_iter().for_each(|row| echelon.insert(field, row));
    }
    Ok(echelon.rank)
}

/// Writing f = Σ A_j·y_j, the A_j at a point of S. There only the terms y_j·(monomial in x) count.
fn row_of_a<F: Field>(field: &F, form: &[Term], c: usize, point: &[i64]) -> Vec<F::Element> {
    let mut sums = vec![F::Sum::default(); c];
    for Term { coefficient, powers } in form {
        let (ys, xs): (Vec<_>, Vec<_>) = powers.iter().partition(|&&(variable, _)| variable < c);
        if let [(j, 1)] = ys[..] {
            let factors = xs
                .iter()
                .flat_map(|&(variable, exponent)| vec![point.get(variable - c).copied().unwrap_or(0); exponent]);
            let value = factors.fold(field.integer(1), |product, x| field.multiply(&product, &field.integer(x)));
            field.add_product(&mut sums[j], &field.integer(*coefficient), &value);
        }
    }
    sums.iter().map(|sum| field.reduce(sum)).collect()
}

fn determinant<F: Field>(field: &F, matrix: &[&[F::Element]]) -> F::Element {
    let mut rows: Vec<Vec<F::Element>> = matrix.iter().map(|row| row.to_vec()).collect();
    let (zero, one) = (F::Element::default(), field.integer(1));
    let mut determinant = one.clone();
    for column in 0..rows.len() {
        let Some(found) = (column..rows.len()).find(|&row| rows[row][column] != zero) else { return zero };
        if found != column {
            rows.swap(found, column);
            determinant = field.negate(&determinant);
        }
        let pivot = rows[column].clone();
        determinant = field.multiply(&determinant, &pivot[column]);
        let scale = field.negate(&field.invert(&pivot[column]));
        for row in &mut rows[column + 1..] {
            let factor = field.multiply(&row[column], &scale);
            for (entry, term) in row.iter_mut().zip(&pivot) {
                let mut sum = F::Sum::default();
                field.add_product(&mut sum, entry, &one);
                field.add_product(&mut sum, &factor, term);
                *entry = field.reduce(&sum);
            }
        }
    }
    determinant
}
