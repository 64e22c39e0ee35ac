//! The exact and the approximate half on the same rational input.

use super::Check;
use crate::approx::grassmann::Frame;
use crate::approx::linalg::{Matrix, generator, largest_angle, orthonormal, right_singular};
use crate::approx::macaulay;
use crate::approx::regress::{Method, RegressOptions, regress};
use crate::approx::tensors::{Ladder, Tensors};
use crate::error::Result;
use crate::exact::{Forms, Rationals, ideal::saturate_exact, macaulay_rank};
use crate::poly::{Polynomial, Polynomials, monomial_count, monomials};
use crate::prove::{ProofOptions, degree};
use crate::resources::Resources;
use crate::series::Family;

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

/// (D, d, degrees). In the last two, N exceeds the paper's bound N′.
const FAMILIES: [(usize, usize, &[usize]); 6] = [
    (4, 1, &[2; 5]),
    (5, 2, &[2; 6]),
    (5, 3, &[2; 8]),
    (4, 2, &[1, 2, 2, 3, 3]),
    (3, 2, &[2, 2, 4, 4]),
    (4, 3, &[2, 2, 3, 3, 4]),
];
/// Singular values below this share of the largest count as zero.
const RANK_TOLERANCE: f64 = 1e-10;
/// In radians.
const SUBSPACE_TOLERANCE: f64 = 1e-9;

/// What one half finds for one input.
#[derive(Clone)]
struct Findings {
    /// dim I_k from degree 1.
    ranks: Vec<usize>,
    /// N, in each way that this half has of finding it.
    degrees: Vec<Option<usize>>,
    /// Likewise an orthonormal basis of S.
    subspaces: Vec<Matrix>,
}

pub(super) fn random_form(rng: &mut ChaCha8Rng, degree: usize, variables: usize) -> Polynomial {
    monomials(degree, variables).map(|monomial| (monomial, rng.random_range(-99..=99).into())).collect()
}

/// Random combinations of `generators`, one of each degree.
pub(super) fn combinations(rng: &mut ChaCha8Rng, generators: &Polynomials, degrees: &[usize]) -> Polynomials {
    let mut combination = |degree: usize| {
        let multiple = |generator: &Polynomial| {
            generator.times(&random_form(rng, degree - generator.degree().unwrap_or(0), generators.variables.len()))
        };
        generators.list.iter().map(multiple).flat_map(Polynomial::into_terms).collect()
    };
    Polynomials::new(generators.variables.clone(), 0, degrees.iter().map(|&degree| combination(degree)).collect())
}

fn both_halves(family: &Family, rng: &mut ChaCha8Rng) -> Result<(Findings, Findings)> {
    let (size, dimension) = (family.variables(), family.dimension());
    let names = (1..=size).map(|index| format!("x{index}")).collect();
    let linear = Polynomials::new(names, 0, (dimension..size).map(|_| random_form(rng, 1, size)).collect());
    let input = combinations(rng, &linear, &family.degrees().collect::<Vec<_>>());
    let proved = degree(family, &ProofOptions::default())?.value;
    let last = proved.unwrap_or(0) + 1;
    let filled =
        |ranks: &[usize]| (1..=last).find(|&k| ranks[k - 1] == monomial_count(k, size) - monomial_count(k, dimension));

    let generators = Forms::of(&Rationals, &input.list);
    let ranks: Vec<usize> = (1..=last).map(|k| macaulay_rank(&Rationals, &generators, size, k)).collect();
    let saturation = saturate_exact(&input, None, &Resources::default())?;
    let subspace = Frame::spanning(&span(&input, &saturation.generators)?).complement();
    let exact = Findings { degrees: vec![proved, filled(&ranks), saturation.degree], ranks, subspaces: vec![subspace] };

    let mut options = RegressOptions { dimension: Some(dimension), ..RegressOptions::default() };
    let (_, mut forms) = Tensors::of_input(&input, size, &options.resources)?;
    forms.iter_mut().for_each(Tensors::normalize);
    let ladder = Ladder::new(size, family.degrees().fold(last, usize::max));
    let rank = |k: usize| {
        let (values, _) = right_singular(&macaulay::matrix(&ladder, &forms, k))?;
        Ok(values.iter().filter(|&&value| value > RANK_TOLERANCE * values[0]).count())
    };
    let ranks: Vec<usize> = (1..=last).map(rank).collect::<Result<_>>()?;
    let mut approximate = Findings { degrees: vec![filled(&ranks)], ranks, subspaces: Vec::new() };
    for method in [Method::Paper, Method::Dual, Method::Refined] {
        options.method = method;
        let found = regress(&input, &options).ok();
        approximate.degrees.push(found.as_ref().and_then(|found| found.degree));
        approximate.subspaces.push(found.map_or(Matrix::zeros(size, 0), |found| found.basis.transpose()));
    }
    Ok((exact, approximate))
}

/// The span of the coefficients of polynomials of one degree, in Bombieri coordinates.
pub(super) fn span(ring: &Polynomials, generators: &[String]) -> Result<Matrix> {
    let (_, mut forms) =
        Tensors::of_input(&ring.parse_in_ring(&generators.join(", "))?, ring.variables.len(), &Resources::default())?;
    forms[0].normalize();
    Ok(orthonormal(&forms[0].coordinates.transpose()))
}

fn compare(findings: &[(Findings, Findings)]) -> Result<Vec<Check>> {
    let ranks: Vec<bool> = findings
        .iter()
        .flat_map(|(exact, approximate)| exact.ranks.iter().zip(&approximate.ranks).map(|(a, b)| a == b))
        .collect();
    let same_degree = |(exact, approximate): &&(Findings, Findings)| {
        exact.degrees.iter().chain(&approximate.degrees).all(|n| n.is_some() && *n == exact.degrees[0])
    };
    let (equal_ranks, equal_degrees) =
        (ranks.iter().filter(|&&equal| equal).count(), findings.iter().filter(same_degree).count());
    let mut worst = 0.0f64;
    for (exact, estimate) in findings
        .iter()
        .flat_map(|(exact, approximate)| approximate.subspaces.iter().map(|estimate| (&exact.subspaces[0], estimate)))
    {
        worst = worst.max(if estimate.shape() == exact.shape() {
            largest_angle(estimate, exact)?
        } else {
            std::f64::consts::FRAC_PI_2
        });
    }
    Ok(vec![
        Check {
            name: "numerical rank against exact rank",
            passed: equal_ranks == ranks.len(),
            detail: format!("equal for {equal_ranks} of {} Macaulay matrices", ranks.len()),
        },
        Check {
            name: "numerical N against exact N",
            passed: equal_degrees == findings.len(),
            detail: format!("equal for {equal_degrees} of {} families", findings.len()),
        },
        Check {
            name: "noiseless estimate against exact subspace",
            passed: worst <= SUBSPACE_TOLERANCE,
            detail: format!("the largest angle of any method is {worst:.1e} radians"),
        },
    ])
}

fn findings(seed: u64) -> Result<Vec<(Findings, Findings)>> {
    let rng = &mut generator(seed, 1 << 41);
    FAMILIES
        .iter()
        .map(|&(size, dimension, degrees)| both_halves(&Family::new(size, dimension, degrees)?, rng))
        .collect()
}

pub(super) fn run(seed: u64) -> Result<Vec<Check>> {
    compare(&findings(seed)?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_check_fails_when_either_side_is_made_wrong() {
        let honest = findings(1).unwrap();
        let passes = |findings: &[(Findings, Findings)]| {
            compare(findings).unwrap().iter().map(|check| check.passed).collect::<Vec<_>>()
        };
        assert_eq!(passes(&honest), [true; 3]);
        let faults: [fn(&mut Findings); 3] = [
            |side| side.ranks[1] += 1,
            |side| side.degrees[0] = side.degrees[0].map(|n| n - 1),
            |side| side.subspaces[0] = orthonormal(&side.subspaces[0].add_scalar(1e-6)),
        ];
        for (check, fault) in faults.iter().enumerate() {
            for exact_side in [true, false] {
                let mut wrong = honest.clone();
                fault(if exact_side { &mut wrong[2].0 } else { &mut wrong[2].1 });
                assert_eq!(passes(&wrong), [0, 1, 2].map(|at| at != check));
            }
        }
    }
}
