//! Checking one claim: every hypothesis of the argument in `proofs/README.md`, in its order.

use super::linear::{Field, Modular, Rationals};
use super::quotient::Quotient;
use super::{Statement, cramer, series};
use crate::certificate::{Certificate, Claim, Refutation, Term, Witness};
use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive, Zero};

const MAX_VARIABLES: usize = 1000;
const MAX_DEGREE: usize = 1000;
/// Bounds the number of forms times the number of listed degrees, which is the work of a series.
const MAX_SERIES_WORK: usize = 2_000_000;

macro_rules! ensure {
    ($condition:expr, $($message:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err(format!($($message)+));
        }
    };
}
pub(super) use ensure;

/// Returns the statement that the claim proves, or why it proves nothing.
pub(super) fn check(
    certificate: &Certificate,
    witness: &Witness,
    claim: &Claim,
    memory: f64,
) -> Result<Statement, String> {
    match witness.modulus {
        0 => check_in(&Rationals, certificate, witness, claim, memory),
        modulus => check_in(&Modular::new(modulus)?, certificate, witness, claim, memory),
    }
}

fn check_in<F: Field>(
    field: &F,
    certificate: &Certificate,
    witness: &Witness,
    claim: &Claim,
    memory: f64,
) -> Result<Statement, String> {
    let (variables, dimension, c) = (certificate.variables, certificate.dimension, certificate.codimension());
    ensure!(variables <= MAX_VARIABLES, "too large to check: there are more than {MAX_VARIABLES} variables");
    ensure!(
        claim.hilbert.len() * claim.degrees.len() <= MAX_SERIES_WORK,
        "too large to check: too many forms and degrees"
    );
    let forms = checked_forms(witness, &claim.degrees, c)?;
    let b: Vec<BigInt> = claim
        .hilbert
        .iter()
        .map(|digits| digits.parse().map_err(|_| "a dimension is no number"))
        .collect::<Result<_, _>>()?;
    ensure!(b.len() >= 2 && b[0].is_zero(), "the Hilbert function must start with b_0 = 0 and b_1");
    let a = series::coefficients(variables, dimension, &claim.degrees, b.len());
    let predicted = series::prediction(&a);

    // Upper bounds: b is the Hilbert function of the witness.
    let regular = is_regular_sequence(forms);
    if regular {
        ensure!(b == a, "the Hilbert function is not that of the regular sequence");
    } else {
        check_hilbert_function(field, forms, &claim.degrees, (variables, c), &b, memory)?;
    }
    let degree_at_most = (1..b.len()).find(|&k| b[k].is_zero());

    // Lower bounds, from the lemma.
    let mut lower_bound = None;
    match &claim.refutation {
        None => {
            ensure!(b == predicted, "the witness does not meet the prediction");
            ensure!(regular || degree_at_most.is_some(), "the Hilbert function stops before it reaches zero");
        }
        Some(refutation @ Refutation { degree: k, rank, .. }) => {
            ensure!((1..b.len()).contains(k), "degree {k} is not among those listed");
            ensure!(
                b[..*k] == a[..*k] && b[..*k] == predicted[..*k],
                "the witness leaves the series a_k before degree {k}"
            );
            let found = cramer::rank(field, forms, &claim.degrees, (c, dimension), refutation, memory)?;
            ensure!(found == *rank, "the Cramer syzygies have rank {found}, not {rank}");
            let bound = &a[*k] + found;
            ensure!(bound > predicted[*k], "the lower bound {bound} does not exceed the prediction {}", predicted[*k]);
            lower_bound = Some(bound.to_string());
        }
    }
    let first_difference = claim.refutation.as_ref().map(|refutation| refutation.degree);
    let mut degrees = claim.degrees.clone();
    degrees.sort_unstable();
    Ok(Statement {
        variables,
        dimension,
        forms: degrees.len(),
        degrees,
        verdict: if first_difference.is_some() { "refuted" } else { "proved" },
        upper_bounds: b.iter().map(BigInt::to_string).collect(),
        first_difference,
        lower_bound,
        predicted: first_difference.map(|k| predicted[k].to_string()),
        degree_at_least: first_difference.map_or(degree_at_most.unwrap_or(b.len()), |k| k + 1),
        degree_at_most,
    })
}

/// The first m forms, once each is known to have its degree and to lie in s.
fn checked_forms<'a>(witness: &'a Witness, degrees: &[usize], c: usize) -> Result<&'a [Vec<Term>], String> {
    ensure!(
        (1..=witness.forms.len()).contains(&degrees.len()),
        "the claim needs from one form to as many as the witness has"
    );
    for (number, (form, &degree)) in (1..).zip(witness.forms.iter().zip(degrees)) {
        ensure!((1..=MAX_DEGREE).contains(&degree), "the degree of form {number} is not from 1 to {MAX_DEGREE}");
        for Term { powers, .. } in form {
            ensure!(
                powers.iter().map(|&(_, exponent)| exponent).sum::<usize>() == degree,
                "form {number} has a term whose degree is not {degree}"
            );
            ensure!(
                powers.iter().any(|&(variable, exponent)| variable < c && exponent > 0),
                "form {number} is not in s: a term has no y"
            );
        }
    }
    Ok(&witness.forms[..degrees.len()])
}

/// Whether form i is a power of variable i, for every i. Such forms give b_k = a_k in all degrees.
fn is_regular_sequence(forms: &[Vec<Term>]) -> bool {
    let is_power =
        |i: usize, term: &Term| term.coefficient == 1 && term.powers.iter().all(|&(variable, _)| variable == i);
    forms.iter().enumerate().all(|(i, form)| matches!(&form[..], [term] if is_power(i, term)))
}

/// Recomputes b, in just the variables up to the last that occurs. Each further one divides the series by 1 − t.
fn check_hilbert_function<F: Field>(
    field: &F,
    forms: &[Vec<Term>],
    degrees: &[usize],
    (variables, c): (usize, usize),
    b: &[BigInt],
    memory: f64,
) -> Result<(), String> {
    let used =
        forms.iter().flatten().flat_map(|term| &term.powers).fold(c, |used, &(variable, _)| used.max(variable + 1));
    let mut b = b.to_vec();
    (used..variables).for_each(|_| series::multiply(&mut b, 1));
    let a = series::coefficients(used, used - c, degrees, b.len());
    let on_subspace = series::polynomial_ring(used - c, b.len());
    // s is generated in degree 1, so after b_k = 0 it stays zero.
    let end = (1..b.len()).find(|&k| b[k].is_zero()).unwrap_or(b.len() - 1);
    ensure!(b[end + 1..].iter().all(Zero::is_zero), "the Hilbert function rises again after a zero");
    let dimension = |k: usize, b: &BigInt| (b + &on_subspace[k]).to_usize().unwrap_or(usize::MAX);
    ensure!(!b.iter().any(Signed::is_negative), "no forms in {used} variables have this Hilbert function");
    let factors: usize = forms.iter().zip(degrees).map(|(form, degree)| form.len() * (degree + 4)).sum();
    ensure!(24.0 * factors as f64 <= memory, "too large to check: the forms alone need more than the memory limit");
    ensure!(end <= F::LAST_DEGREE, "too large to check: it goes past degree {}", F::LAST_DEGREE);
    let mut quotient = Quotient::new(field, used, forms, memory);
    (1..=end).try_for_each(|k| quotient.admit(dimension(k - 1, &b[k - 1]), dimension(k, &b[k])))?;
    for k in 1..=end {
        let lemma_applies = b[..k] == a[..k] && a[k].is_positive();
        let floor = if lemma_applies { dimension(k, &a[k]) } else { dimension(k, &BigInt::zero()) };
        ensure!(quotient.advance(floor)? == dimension(k, &b[k]), "the witness's b_{k} is not the stated one");
    }
    Ok(())
}
