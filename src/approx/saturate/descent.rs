//! Algorithms 5 and 6 from one degree: multiply up, divide down, and keep the minimal generators.
//!
//! A space of forms is held by its orthogonal complement. Dividing the space by g, as ReduceDegreeHom
//! does with a left null space, is then contracting the complement by g.

use crate::approx::gap::{Gap, Prior, ROUNDING};
use crate::approx::linalg::{Matrix, head, inner, product, right_singular, svd, tail};
use crate::approx::macaulay;
use crate::approx::tensors::{Ladder, Tensors};
use crate::error::Result;
use crate::series::ProductSeries;

/// Without a hint, a Macaulay matrix of full rank counts as such only if its smallest value is this large.
const CLEARLY_FULL: f64 = 0.25;

pub(super) struct Problem<'a> {
    /// Each of norm 1.
    pub forms: &'a [Tensors],
    pub variables: usize,
    /// Of norm 1. `None` divides by all the variables.
    pub by: Option<&'a Tensors>,
    pub noise: Option<f64>,
    pub hilbert: &'a [usize],
}

/// A finding, or the gap that was not clear enough for it.
pub(super) type IfClear<T> = std::result::Result<T, Gap>;

/// The saturation as far as one degree shows it.
pub(super) struct Descent {
    /// With orthonormal rows, by ascending degree.
    pub generators: Vec<Tensors>,
    /// From degree 0 to the top.
    pub hilbert: Vec<usize>,
    pub gaps: Vec<Gap>,
    /// About the angle by which the noise has turned the generators.
    pub error: f64,
}

/// The singular values as shares of the largest, and the right singular vectors.
pub(crate) fn relative_spectrum(matrix: &Matrix) -> Result<(Vec<f64>, Matrix)> {
    let (values, vectors) = right_singular(matrix)?;
    let largest = values.first().copied().filter(|&largest| largest > 0.0).unwrap_or(1.0);
    Ok((values.iter().map(|value| value / largest).collect(), vectors))
}

impl Problem<'_> {
    /// The rank that `--hilbert` gives in degree k, as that of the space or of its complement.
    fn given(&self, k: usize, rank: impl Fn(usize) -> usize) -> Option<Prior> {
        self.hilbert.get(k).map(|&value| Prior::Rank(rank(value)))
    }

    /// The complement of I_k, with its gap and the error that this suggests.
    pub fn multiply(&self, ladder: &Ladder, k: usize) -> Result<IfClear<(Matrix, Gap, Option<f64>)>> {
        let (values, vectors) = relative_spectrum(&macaulay::matrix(ladder, self.forms, k))?;
        let prior = self
            .given(k, |value| values.len() - value)
            .or(self.noise.map(|noise| Prior::Noise(noise / 2.0)))
            .unwrap_or(Prior::Nothing);
        let (gap, mut clear) = Gap::find(&values, prior, k, "multiply");
        let groups: Vec<_> = self.forms.iter().map(|forms| (forms.degree, forms.count())).collect();
        let generic =
            ProductSeries::new(self.variables, &groups).take(k + 1).take_while(|h| *h > 0).nth(k).unwrap_or_default();
        // Noise would raise the rank to the generic one. Below that, values at rounding error show that there is none.
        let exact = gap.below <= ROUNDING && generic < values.len() - gap.rank;
        if matches!(prior, Prior::Nothing) {
            clear = exact || if gap.rank == values.len() { gap.above >= CLEARLY_FULL } else { clear };
        }
        let noise = if gap.below > ROUNDING || exact { Some(gap.below) } else { self.noise };
        let error = noise.map(|noise| noise.max(f64::EPSILON) / gap.above);
        Ok(if clear { Ok((tail(&vectors, values.len() - gap.rank), gap, error)) } else { Err(gap) })
    }

    pub fn descend(&self, top: usize) -> Result<IfClear<Descent>> {
        let ladder = Ladder::new(
            self.variables,
            self.forms.iter().chain(self.by).map(|forms| forms.degree).fold(top, usize::max),
        );
        let (complement, gap, mut error) = match self.multiply(&ladder, top)? {
            Ok(found) => found,
            Err(gap) => return Ok(Err(gap)),
        };
        let (mut complements, mut gaps) = (vec![Matrix::zeros(0, 0); top], vec![gap]);
        complements.push(complement);
        let prior = |error: Option<f64>| error.map_or(Prior::Nothing, |error| Prior::Noise(error / 3.0));
        for k in (0..top).rev() {
            let contractions = match self.by.filter(|by| k + by.degree <= top) {
                Some(by) => product(
                    &macaulay::matrix(&ladder, std::slice::from_ref(by), k + by.degree),
                    &complements[k + by.degree],
                ),
                None => by_each_variable(&ladder, &complements[k + 1], k + 1),
            };
            let found = svd(&contractions, false)?;
            let (gap, clear) =
                Gap::find(&found.values, self.given(k, |value| value).unwrap_or(prior(error)), k, "divide");
            if !clear {
                return Ok(Err(gap));
            }
            if gap.below > ROUNDING {
                error = Some(error.unwrap_or(0.0).max(gap.below / gap.above));
            }
            complements[k] = head(&found.left, gap.rank);
            gaps.push(gap);
        }
        let (mut generators, mut hilbert) = (Vec::new(), Vec::new());
        for (k, complement) in complements.iter().enumerate() {
            let mut rest = Matrix::identity(ladder.count(k), ladder.count(k));
            if !generators.is_empty() {
                let (values, vectors) = relative_spectrum(&macaulay::matrix(&ladder, &generators, k))?;
                let (gap, clear) = Gap::find(&values, prior(error), k, "generate");
                if !clear && self.hilbert.len() <= k {
                    return Ok(Err(gap));
                }
                rest = tail(&vectors, values.len() - gap.rank);
                gaps.push(gap);
            }
            // What the lower generators leave, less its part in the complement, is new.
            let outside = svd(&(&rest - product(complement, &inner(complement, &rest))), false)?;
            let count = outside.values.iter().filter(|&&value| value > 0.5).count();
            if count > 0 {
                generators.push(Tensors { degree: k, coordinates: head(&outside.left, count).transpose() });
            }
            hilbert.push(rest.ncols() - count);
        }
        Ok(Ok(Descent { generators, hilbert, gaps, error: error.unwrap_or(0.0) }))
    }
}

/// The contractions of the columns, which have `degree`, by every variable, as columns.
fn by_each_variable(ladder: &Ladder, columns: &Matrix, degree: usize) -> Matrix {
    let flat = Tensors { degree, coordinates: columns.transpose() }.flatten(ladder, ladder.variables);
    let count = columns.ncols();
    Matrix::from_fn(ladder.count(degree - 1), count * ladder.variables, |position, at| {
        flat[(position * count + at % count, at / count)]
    })
}
