//! A cloud of points, and the values and gradients of polynomials on it.

use super::Equations;
use crate::approx::gap::{Gap, Prior};
use crate::approx::linalg::{
    Matrix, head, orthonormal, product, right_singular, scale_columns, stack, svd, tail, triangular_factor,
};
use crate::approx::macaulay;
use crate::approx::readable::{in_full, rounded};
use crate::approx::saturate::relative_spectrum;
use crate::approx::tensors::{Ladder, Tensors};
use crate::error::{Result, require};
use crate::formats::{LeftOut, Table};
use crate::poly::{Monomial, monomials};
use crate::resources::Resources;
use rayon::prelude::*;
use std::collections::BTreeMap;

/// The points, reduced to the triangular factor of their table of monomials.
pub(super) struct Cloud {
    /// In the columns and a last, homogenising variable.
    pub ladder: Ladder,
    degree: usize,
    pub points: usize,
    means: Vec<f64>,
    deviations: Vec<f64>,
    /// ‖factor·f‖ is the root mean square of f, for f in Bombieri coordinates of the top degree.
    factor: Matrix,
}

impl Cloud {
    pub fn read(
        table: &Table,
        columns: &[usize],
        degree: usize,
        resources: &Resources,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let (size, width) = (columns.len(), table.names.len());
        let (mut missing, mut points, mut means, mut deviations) =
            (LeftOut::default(), 0, vec![0.0; size], vec![0.0f64; size]);
        table.for_each_block(|first, block| {
            for (number, row) in (first..).zip(block.chunks_exact(width)) {
                if let Some(&column) = columns.iter().find(|&&column| !row[column].is_finite()) {
                    missing.add(number, column);
                    continue;
                }
                points += 1;
                // Welford's update, with `hypot` so that no unit is too large or too small.
                for ((mean, deviation), &column) in means.iter_mut().zip(&mut deviations).zip(columns) {
                    let step = row[column] - *mean;
                    *mean += step / points as f64;
                    *deviation = deviation.hypot(step * (1.0 - 1.0 / points as f64).sqrt());
                }
            }
            Ok(())
        })?;
        warnings.extend(missing.message(table, "with a missing value left out"));
        require!(points > 0, "{} has no complete row", table.source);
        // A constant column stays zero, and so becomes an equation.
        deviations.iter_mut().for_each(|deviation| {
            *deviation = if *deviation > 0.0 { *deviation / (points as f64).sqrt() } else { 1.0 }
        });
        let ladder = Ladder::new(size + 1, degree);
        let (all, count): (Vec<Monomial>, usize) = (monomials(degree, size + 1).collect(), ladder.count(degree));
        let reduce = |rows: &[f64]| {
            let complete: Vec<&[f64]> =
                rows.chunks_exact(width).filter(|row| columns.iter().all(|&column| row[column].is_finite())).collect();
            let standard = Matrix::from_fn(complete.len(), size + 1, |row, at| {
                if at == size { 1.0 } else { (complete[row][columns[at]] - means[at]) / deviations[at] }
            });
            let mut values = Matrix::repeat(complete.len(), count, 1.0 / (points as f64).sqrt());
            for (mut column, monomial) in values.column_iter_mut().zip(&all) {
                monomial.factors().for_each(|variable| column.component_mul_assign(&standard.column(variable)));
            }
            triangular_factor(&values)
        };
        let (mut factor, chunk) = (Matrix::zeros(0, count), width * (2 * count).max(1024));
        table.for_each_block(|first, block| {
            resources.report(first as f64 / table.rows as f64);
            for part in block.chunks(chunk * rayon::current_num_threads()) {
                let factors: Vec<Matrix> = part.par_chunks(chunk).map(reduce).collect();
                factor = triangular_factor(&stack(count, factors.iter().chain([&factor])));
            }
            Ok(())
        })?;
        Ok(Self {
            factor: scale_columns(factor, ladder.weights(degree).iter().copied()),
            ladder,
            degree,
            points,
            means,
            deviations,
        })
    }

    /// An orthonormal basis of the polynomials of degree at most k, modulo the multiples of `found`.
    pub fn beyond(&self, found: &[Tensors], k: usize) -> Result<Matrix> {
        let (values, vectors) = relative_spectrum(&macaulay::matrix(&self.ladder, found, k))?;
        Ok(tail(&vectors, values.len() - Gap::find(&values, Prior::Noise(0.01), k, "generate").0.rank))
    }

    /// A matrix with the same column norms and angles as the values of `polynomials`, or of their
    /// derivatives by `variable`, at the points.
    fn values(&self, polynomials: &Matrix, k: usize, variable: Option<usize>) -> Matrix {
        let last = self.ladder.variables - 1;
        let mut lifted = Matrix::zeros(self.ladder.count(self.degree), polynomials.ncols());
        for (at, monomial) in monomials(k, self.ladder.variables).enumerate() {
            let multiplicity =
                variable.map_or(1, |variable| monomial.factors().filter(|&factor| factor == variable).count());
            let lower = variable.map_or(monomial.clone(), |variable| monomial.without(variable, 1));
            let position = self
                .ladder
                .index
                .position(&Monomial::new(lower.factors().chain(std::iter::repeat(last)).take(self.degree)));
            let scale = multiplicity as f64 * self.ladder.weights(k)[at] / self.ladder.weights(self.degree)[position];
            lifted.row_mut(position).zip_apply(&polynomials.row(at), |sum, value| *sum += scale * value);
        }
        let used: Vec<usize> =
            (0..lifted.nrows()).filter(|&row| lifted.row(row).iter().any(|&value| value != 0.0)).collect();
        product(&triangular_factor(&self.factor.select_columns(&used)), &lifted.select_rows(&used))
    }

    fn gradients(&self, polynomials: &Matrix, k: usize) -> Matrix {
        stack(
            polynomials.ncols(),
            &(0..self.ladder.variables - 1)
                .map(|variable| self.values(polynomials, k, Some(variable)))
                .collect::<Vec<_>>(),
        )
    }

    /// The stationary values of the distance on the span of `rest`, ascending, with their polynomials.
    pub fn nearest(&self, rest: &Matrix, k: usize) -> Result<(Vec<f64>, Matrix)> {
        // The generalised SVD of the pair (values, gradients), through that of the two stacked.
        let values = self.values(rest, k, None);
        let both = svd(&stack(rest.ncols(), [&values, &self.gradients(rest, k)]), false)?;
        let rank = both.values.iter().filter(|&&value| value > 1e-13 * both.values[0]).count();
        let (cosines, vectors) = right_singular(&both.left.view((0, 0), (values.nrows(), rank)).into_owned())?;
        let whitening = scale_columns(head(&both.right, rank), both.values.iter().map(|value| 1.0 / value));
        let ascending = Matrix::from_fn(rank, rank, |row, column| vectors[(row, rank - 1 - column)]);
        // A fit comes nearer to its own points than to fresh ones.
        let unbiased = (self.points as f64 / (self.points + 1).saturating_sub(rank).max(1) as f64).sqrt();
        let distances =
            cosines.iter().rev().map(|cosine| unbiased * cosine / (1.0 - cosine * cosine).max(1e-30).sqrt()).collect();
        Ok((distances, product(rest, &product(&whitening, &ascending))))
    }

    /// Whether what the last candidate leaves is a smooth function of the place, as a line leaves of an arc.
    /// Then it is not noise, and a higher degree has the true equation.
    pub fn is_only_approximate(&self, found: &[Tensors], candidates: &Matrix, distance: f64, k: usize) -> Result<bool> {
        let mut all = found.to_vec();
        all.push(Tensors { degree: k, coordinates: orthonormal(candidates).transpose() });
        let places = self.beyond(&all, self.degree)?;
        if k == self.degree || 2 * places.ncols() > self.points {
            return Ok(false);
        }
        // A polynomial that lies about as near would measure the noise, and not the place.
        let (distances, functions) = self.nearest(&places, self.degree)?;
        let places = tail(&functions, distances.iter().filter(|&&other| other > 1.5 * distance).count());
        let one = Tensors::group(
            &self.ladder,
            &[vec![(Monomial::new(vec![self.ladder.variables - 1; self.degree - k]), 1.0)]],
        );
        let lifted = macaulay::matrix(&self.ladder, &one, self.degree).tr_mul(&tail(candidates, 1));
        let (residual, smooth) = (product(&self.factor, &lifted), svd(&product(&self.factor, &places), false)?);
        let span = head(&smooth.left, smooth.values.iter().filter(|&&value| value > 0.0).count());
        let unexplained = (&residual - &span * span.tr_mul(&residual)).norm_squared() / residual.norm_squared();
        Ok(unexplained < 0.2 * (1.0 - places.ncols() as f64 / self.points as f64))
    }

    /// Adds one equation to `result`, in the columns' own units and with leading coefficient 1.
    pub fn report(&self, terms: Vec<(Monomial, f64)>, k: usize, result: &mut Equations) {
        let last = self.ladder.variables - 1;
        let column = Tensors::group(&self.ladder, std::slice::from_ref(&terms))[0].coordinates.transpose();
        let size = self.values(&column, k, None).norm();
        result.residuals.push(size / self.gradients(&column, k).norm().max(f64::MIN_POSITIVE));
        let error = (size * (self.ladder.count(k) as f64 / self.points as f64).sqrt() * 2.0).max(1e-12);
        // The leading term is the first of full degree that is not small.
        let full = || terms.iter().filter(|(monomial, _)| monomial.factors().all(|variable| variable < last));
        let largest = full().fold(0.0f64, |largest, (_, value)| largest.max(value.abs()));
        let unit = |monomial: &Monomial| monomial.factors().map(|variable| self.deviations[variable]).product::<f64>();
        let lead = full()
            .find(|(_, value)| value.abs() > 0.3 * largest)
            .map_or(1.0, |(monomial, value)| unit(monomial) / value);
        result.generators.push(in_full(self.in_own_units(terms.iter().cloned(), lead), &result.variables));
        // An error in a coefficient matters as much as its monomial is large on the points.
        let typical =
            |monomial: &Monomial| monomial.factors().map(|v| self.means[v].hypot(self.deviations[v])).product::<f64>();
        let significant = self.in_own_units(terms.into_iter().filter(|(_, value)| value.abs() > 2.0 * error), lead);
        result.rounded.push(rounded(
            significant
                .iter()
                .map(|(monomial, &value)| (monomial.clone(), value, error * lead.abs() / typical(monomial))),
            &result.variables,
        ));
    }

    /// Substitutes (x − mean)/deviation for each variable and 1 for the last, and multiplies by `scale`.
    fn in_own_units(&self, terms: impl Iterator<Item = (Monomial, f64)>, scale: f64) -> BTreeMap<Monomial, f64> {
        let mut sum = BTreeMap::new();
        for (monomial, value) in terms {
            let variables = monomial.factors().filter(|&variable| variable < self.means.len());
            let mut parts = vec![(
                Monomial::default(),
                value * scale / variables.clone().map(|variable| self.deviations[variable]).product::<f64>(),
            )];
            for variable in variables {
                parts = parts
                    .into_iter()
                    .flat_map(|(part, value)| {
                        [(part.times(&Monomial::new([variable])), value), (part, -value * self.means[variable])]
                    })
                    .collect();
            }
            parts.into_iter().for_each(|(part, value)| *sum.entry(part).or_insert(0.0) += value);
        }
        sum
    }
}
