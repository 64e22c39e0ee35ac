//! The polynomial equations that noisy points satisfy.
//!
//! The columns are standardised first. A polynomial f is judged by √(Σf²/Σ|∇f|²) over the points, which
//! to first order is their distance from its zeros. Each degree is searched modulo the equations found.

mod cloud;

use super::linalg::{head, orthonormal};
use super::readable;
use super::tensors::Tensors;
use crate::error::{Error, Result, require};
use crate::formats::{Purpose, Table};
use crate::poly::monomial_count;
use crate::resources::Resources;
use cloud::Cloud;
use serde::Serialize;

const MAX_DEGREE: usize = 12;
const MAX_MONOMIALS: usize = 3000;
/// Without a given noise, an equation must lie this near the points, in standard deviations,
/// and this many times nearer than the next polynomial.
const FARTHEST: f64 = 0.2;
const CLEAR_RATIO: f64 = 4.0;
/// For the first equations a smaller ratio will do, if they lie nearer than any polynomial does to a cloud.
const NEAR: f64 = 0.05;
const NEAR_RATIO: f64 = 3.0;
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
    let (mut found, mut farthest, mut ratio) = (Vec::<Tensors>::new(), FARTHEST, NEAR_RATIO);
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
            && cloud.is_only_approximate(&found, &head(&candidates, accepted), distances[accepted - 1], k)?
        {
            // Its multiples will lie about as near, and the true equation nearer than they.
            accepted -= 1;
            (farthest, ratio) = (farthest.min(distances[accepted] / 2.0), 2.0);
        }
        result.nearest_rejected.push(distances.get(accepted).copied().filter(|distance| *distance < 1e6));
        if accepted > 0 {
            // Once the noise has shown itself, a polynomial much farther away is only an approximation.
            farthest = if distances[accepted - 1] > ROUNDING {
                farthest.min(30.0 * distances[accepted - 1])
            } else {
                farthest
            };
            let new = Tensors { degree: k, coordinates: orthonormal(&head(&candidates, accepted)).transpose() };
            for terms in readable::basis(&cloud.ladder, &found, cloud.ladder.count(k) - rest.ncols(), &new)? {
                cloud.report(terms, k, &mut result);
            }
            found.push(new);
            ratio = CLEAR_RATIO;
        }
    }
    Ok(result)
}

/// How many of the ascending `distances` belong to equations.
fn accept(distances: &[f64], noise: Option<f64>, farthest: f64, least_ratio: f64) -> usize {
    if let Some(noise) = noise {
        return distances.iter().take_while(|&&distance| distance <= (2.0 * noise).max(ROUNDING)).count();
    }
    let ratio =
        |count: usize| distances.get(count).map_or(1.0, |next| next.min(1.0)) / distances[count - 1].max(ROUNDING);
    let within = |limit: f64| 1..=distances.partition_point(|&distance| distance <= limit);
    let widest = within(farthest.min(NEAR))
        .max_by(|&a, &b| ratio(a).total_cmp(&ratio(b)))
        .filter(|&count| ratio(count) >= least_ratio);
    within(farthest).rfind(|&count| ratio(count) >= CLEAR_RATIO).or(widest).unwrap_or(0)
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
