//! The polynomial equations that noisy points satisfy.
//!
//! The columns are standardised first. A polynomial f is judged by √(Σf²/Σ|∇f|²) over the points, which
//! to first order is their distance from its zeros. Each degree is searched modulo the equations found.

use super::gap::{Gap, Prior};
use super::linalg::{Matrix, head, product, right_singular, scale_columns, stack, svd, tail, triangular_factor};
use super::macaulay;
use super::readable::{self, in_full, rounded};
use super::saturate::relative_spectrum;
use super::tensors::{Ladder, Tensors};
use crate::error::{Error, Result, require};
use crate::formats::{LeftOut, Purpose, Table};
use crate::poly::{Monomial, monomial_count, monomials};
use crate::resources::Resources;
use rayon::prelude::*;
use serde::Serialize;
use std::collections::BTreeMap;

const MAX_DEGREE: usize = 12;
const MAX_MONOMIALS: usize = 3000;
/// Without a given noise, an equation must lie this near the points, in standard deviations,
/// and this many times nearer than the next polynomial.
const FARTHEST: f64 = 0.2;
const CLEAR_RATIO: f64 = 4.0;
/// Distances below this are rounding error.
const ROUNDING: f64 = 1e-11;

/// Settings for [`equations`]. Start from the default, and set fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct EquationOptions {
    /// The noise in each coordinate, as a share of that column's standard deviation. `None` looks for a gap.
    pub noise: Option<f64>,
    /// The memory limit and the progress callback.
    pub resources: Resources,
}

/// The minimal equations of a cloud of points.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Equations {
    /// The columns' names, changed where a polynomial could not hold them.
    pub variables: Vec<String>,
    /// The number of points used.
    pub points: usize,
    /// Polynomials in the columns' own units, with every digit.
    pub generators: Vec<String>,
    /// The same, without the terms and digits that are within the noise.
    pub rounded: Vec<String>,
    /// For each, the root mean square distance of the points from its zeros, in standard deviations of the columns.
    pub residuals: Vec<f64>,
    /// For each degree searched, from 1, that distance for the best polynomial that was not accepted.
    pub nearest_rejected: Vec<Option<f64>>,
    /// What was left out, and why.
    pub warnings: Vec<String>,
}

/// The points, reduced to the triangular factor of their table of monomials.
struct Cloud {
    /// In the columns and a last, homogenising variable.
    ladder: Ladder,
    degree: usize,
    points: usize,
    means: Vec<f64>,
    deviations: Vec<f64>,
    /// ‖factor·f‖ is the root mean square of f, for f in Bombieri coordinates of the top degree.
    factor: Matrix,
}

/// Finds the minimal polynomial equations of degree at most `up_to` that the rows of `points` nearly satisfy.
///
/// The result does not depend on the columns' units or origins. Time is in proportion to the number of
/// points, and memory does not grow with it.
///
/// # Errors
/// Unless `up_to` is from 1 to 12, there are at most 3000 monomials, and the cells are numbers.
///
/// ```
/// use ideal_regression::{DMatrix, EquationOptions, Table, equations};
///
/// let circle = DMatrix::from_fn(50, 2, |row, column| (row as f64 + column as f64 * std::f64::consts::FRAC_PI_2).sin());
/// let found = equations(&Table::from_matrix(&circle, &["x", "y"])?, 3, &EquationOptions::default())?;
/// assert_eq!(found.rounded, ["x^2 + y^2 - 1"]);
/// # Ok::<(), ideal_regression::Error>(())
/// ```
pub fn equations(points: &Table, up_to: usize, options: &EquationOptions) -> Result<Equations> {
    require!((1..=MAX_DEGREE).contains(&up_to), "the highest degree must be from 1 to {MAX_DEGREE}, not {up_to}");
    require!(
        options.noise.is_none_or(|noise| (0.0..1.0).contains(&noise)),
        "the noise is a share of each column's standard deviation, from 0 to below 1"
    );
    let mut warnings = Vec::new();
    let columns = points.measurements(Purpose::Coordinates, None, &mut warnings)?;
    let count = monomial_count(up_to, columns.len() + 1);
    require!(
        count <= MAX_MONOMIALS,
        "degree {up_to} in {} columns has {count} monomials, and the limit is {MAX_MONOMIALS}; lower the degree, or choose columns",
        columns.len()
    );
    let gradient_rows = (columns.len() * monomial_count(up_to - 1, columns.len() + 1)) as f64;
    options.resources.admit(
        8.0 * count as f64 * (12.0 * count as f64 + 5.0 * gradient_rows + 4096.0 * rayon::current_num_threads() as f64),
    )?;
    let cloud = Cloud::read(points, &columns, up_to, &options.resources, &mut warnings)?;
    let variables = identifiers(columns.iter().map(|&column| &points.names[column]));
    let mut result = Equations {
        variables,
        points: cloud.points,
        generators: Vec::new(),
        rounded: Vec::new(),
        residuals: Vec::new(),
        nearest_rejected: Vec::new(),
        warnings,
    };
    let (mut found, mut farthest, mut ratio) = (Vec::<Tensors>::new(), FARTHEST, CLEAR_RATIO);
    for k in 1..=up_to {
        let rest = cloud.beyond(&found, k)?;
        // With hardly more points than polynomials, some polynomial passes through them by chance.
        if cloud.points < rest.ncols() + if options.noise.is_some() { 0 } else { 2 + rest.ncols() / 2 } {
            let cause =
                format!("{} points are too few to judge the {} polynomials of degree {k}", cloud.points, rest.ncols());
            if k == 1 {
                return Err(Error::NoAnswer(cause));
            }
            result.warnings.push(format!("{cause}, so the search stopped at degree {}", k - 1));
            break;
        }
        let (distances, candidates) = cloud.nearest(&rest, k)?;
        let mut accepted = accept(&distances, options.noise, farthest, ratio);
        while accepted > 0
            && options.noise.is_none()
            && distances[accepted - 1] > ROUNDING
            && cloud.is_only_approximate(&found, &head(&candidates, accepted), k)?
        {
            // Its multiples will lie about as near, and the true equation nearer than they.
            accepted -= 1;
            (farthest, ratio) = (farthest.min(distances[accepted] / 2.0), CLEAR_RATIO / 2.0);
        }
        result.nearest_rejected.push(distances.get(accepted).copied().filter(|distance| *distance < 1e6));
        if accepted > 0 {
            // Once the noise has shown itself, a polynomial much farther away is only an approximation.
            farthest = if distances[accepted - 1] > ROUNDING {
                farthest.min(30.0 * distances[accepted - 1])
            } else {
                farthest
            };
            let new = Tensors {
                degree: k,
                coordinates: super::linalg::orthonormal(&head(&candidates, accepted)).transpose(),
            };
            for terms in readable::basis(&cloud.ladder, &found, cloud.ladder.count(k) - rest.ncols(), &new)? {
                cloud.report(terms, k, &mut result);
            }
            found.push(new);
        }
    }
    Ok(result)
}

/// How many of the ascending `distances` belong to equations.
fn accept(distances: &[f64], noise: Option<f64>, farthest: f64, clear: f64) -> usize {
    if let Some(noise) = noise {
        return distances.iter().take_while(|&&distance| distance <= (2.0 * noise).max(ROUNDING)).count();
    }
    let ratio =
        |count: usize| distances.get(count).map_or(1.0, |next| next.min(1.0)) / distances[count - 1].max(ROUNDING);
    (1..=distances.len()).rfind(|&count| distances[count - 1] <= farthest && ratio(count) >= clear).unwrap_or(0)
}

/// Names that the reader of polynomials takes for one variable each.
fn identifiers<'a>(names: impl Iterator<Item = &'a String>) -> Vec<String> {
    let mut identifiers: Vec<String> = Vec::new();
    for name in names {
        let words: Vec<&str> = name
            .split(|character: char| !character.is_alphabetic() && !character.is_ascii_digit())
            .filter(|word| !word.is_empty())
            .collect();
        let mut identifier = words.join("_");
        if !identifier.starts_with(char::is_alphabetic) {
            identifier.insert(0, 'x');
        }
        while identifiers.contains(&identifier) {
            identifier.push('_');
        }
        identifiers.push(identifier);
    }
    identifiers
}

impl Cloud {
    fn read(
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
    fn beyond(&self, found: &[Tensors], k: usize) -> Result<Matrix> {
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
    fn nearest(&self, rest: &Matrix, k: usize) -> Result<(Vec<f64>, Matrix)> {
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
    fn is_only_approximate(&self, found: &[Tensors], candidates: &Matrix, k: usize) -> Result<bool> {
        let mut all = found.to_vec();
        all.push(Tensors { degree: k, coordinates: super::linalg::orthonormal(candidates).transpose() });
        let places = self.beyond(&all, self.degree)?;
        if k == self.degree || 2 * places.ncols() > self.points {
            return Ok(false);
        }
        let one = Tensors::group(
            &self.ladder,
            &[vec![(Monomial::new(vec![self.ladder.variables - 1; self.degree - k]), 1.0)]],
        );
        let lifted = macaulay::matrix(&self.ladder, &one, self.degree).tr_mul(&tail(candidates, 1));
        let (residual, smooth) = (product(&self.factor, &lifted), svd(&product(&self.factor, &places), false)?);
        let span = head(&smooth.left, smooth.values.iter().filter(|&&value| value > 1e-9 * smooth.values[0]).count());
        let unexplained = (&residual - &span * span.tr_mul(&residual)).norm_squared() / residual.norm_squared();
        Ok(unexplained < 0.2 * (1.0 - places.ncols() as f64 / self.points as f64))
    }

    /// Adds one equation to `result`, in the columns' own units.
    fn report(&self, terms: Vec<(Monomial, f64)>, k: usize, result: &mut Equations) {
        let last = self.ladder.variables - 1;
        let column = Tensors::group(&self.ladder, std::slice::from_ref(&terms))[0].coordinates.transpose();
        let size = self.values(&column, k, None).norm();
        result.residuals.push(size / self.gradients(&column, k).norm().max(f64::MIN_POSITIVE));
        let error = (size * (self.ladder.count(k) as f64 / self.points as f64).sqrt() * 2.0).max(1e-12);
        let lead = terms.iter().find(|(_, value)| *value == 1.0).map_or(1.0, |(monomial, _)| {
            monomial.factors().filter(|&v| v < last).map(|v| self.deviations[v]).product()
        });
        result.generators.push(in_full(self.in_own_units(terms.iter().cloned(), lead), &result.variables));
        // An error in a coefficient matters as much as its monomial is large on the points.
        let typical =
            |monomial: &Monomial| monomial.factors().map(|v| self.means[v].hypot(self.deviations[v])).product::<f64>();
        let significant = self.in_own_units(terms.into_iter().filter(|(_, value)| value.abs() > 2.0 * error), lead);
        result.rounded.push(rounded(
            significant.iter().map(|(monomial, &value)| (monomial.clone(), value, error * lead / typical(monomial))),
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
