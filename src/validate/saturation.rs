//! Approximate against exact saturation, as the noise goes to zero.

use super::Check;
use super::cross_checks::{combinations, span};
use crate::approx::linalg::{Matrix, gaussian, generator, largest_angle};
use crate::approx::readable::in_full;
use crate::approx::saturate::{SaturateOptions, saturate};
use crate::approx::tensors::Tensors;
use crate::error::Result;
use crate::exact::ideal::saturate_exact;
use crate::poly::Polynomials;

const TWISTED_CUBIC: &str = "variables x, y, z, w\nx*z - y^2, y*w - z^2, x*w - y*z";
const NOISE_LEVELS: [f64; 4] = [1e-4, 1e-6, 1e-8, 1e-10];
/// The angle may be this many times the noise.
const ALLOWANCE: f64 = 30.0;

/// The exact saturation's generators, and the approximate one's at each noise level.
fn both_halves(seed: u64) -> Result<(Matrix, Vec<Matrix>)> {
    let (rng, options) = (&mut generator(seed, 1 << 42), SaturateOptions::default());
    let input = combinations(rng, &Polynomials::parse(TWISTED_CUBIC)?, &[3; 7]);
    let exact = span(&input, &saturate_exact(&input, None, &options.resources)?.generators)?;
    let (ladder, mut forms) = Tensors::of_input(&input, input.variables.len(), &options.resources)?;
    forms[0].normalize();
    let (rows, columns) = forms[0].coordinates.shape();
    let approximate = |noise: f64| {
        let noisy = Tensors {
            degree: 3,
            coordinates: &forms[0].coordinates + gaussian(rng, rows, columns) * (noise / (columns as f64).sqrt()),
        };
        let texts: Vec<String> = (0..rows).map(|form| in_full(noisy.terms(&ladder, form), &input.variables)).collect();
        saturate(&input.parse_in_ring(&texts.join(", "))?, &options)
            .map_or(Ok(Matrix::zeros(0, 0)), |found| span(&input, &found.generators))
    };
    Ok((exact, NOISE_LEVELS.into_iter().map(approximate).collect::<Result<_>>()?))
}

fn compare(exact: &Matrix, approximate: &[Matrix]) -> Result<Check> {
    let mut worst = 0.0f64;
    for (estimate, noise) in approximate.iter().zip(NOISE_LEVELS) {
        worst = worst.max(if estimate.shape() == exact.shape() {
            largest_angle(estimate, exact)? / noise
        } else {
            f64::INFINITY
        });
    }
    let detail = format!("the angle is at most {worst:.1} times the noise, from 1e-4 down to 1e-10");
    Ok(Check { name: "approximate against exact saturation", passed: worst <= ALLOWANCE, detail })
}

pub(super) fn run(seed: u64) -> Result<Check> {
    let (exact, approximate) = both_halves(seed)?;
    compare(&exact, &approximate)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::approx::linalg::orthonormal;

    #[test]
    fn the_check_fails_when_either_side_is_made_wrong() {
        let (exact, mut approximate) = both_halves(1).unwrap();
        assert!(compare(&exact, &approximate).unwrap().passed);
        assert!(!compare(&orthonormal(&exact.add_scalar(1e-7)), &approximate).unwrap().passed);
        // An error that stops shrinking with the noise.
        approximate[3] = approximate[1].clone();
        assert!(!compare(&exact, &approximate).unwrap().passed);
    }
}
