//! The checker against Macaulay matrices, on honest and on altered certificates.

use super::claim::check;
use super::linear::{Field, Modular, Rationals};
use super::quotient::Quotient;
use crate::certificate::{Certificate, Term, read_file};
use crate::exact::{ByteField, Forms, Matrix, macaulay_rank};
use crate::poly::{Monomial, monomial_count, monomials};
use crate::{Arithmetic, Family, Kernel, ProofOptions, decide, exact, paper};
use rand::{RngExt, SeedableRng, seq::IndexedMutRandom};
use rand_chacha::ChaCha8Rng;

const MEMORY: f64 = 1e9;

/// dim (R/I)_k by the rank of a Macaulay matrix.
fn reference<F: exact::Field>(field: &F, forms: &[Vec<Term>], variables: usize, k: usize) -> usize {
    let convert = |form: &Vec<Term>| {
        let monomial =
            |term: &Term| Monomial::new(term.powers.iter().flat_map(|&(variable, exponent)| vec![variable; exponent]));
        let support: Vec<_> = monomials(monomial(&form[0]).degree(), variables).collect();
        let entry = |_, at: usize| {
            field.integer(form.iter().filter(|term| monomial(term) == support[at]).map(|term| term.coefficient).sum())
        };
        Forms { coefficients: Matrix::from_fn(1, support.len(), entry), support }
    };
    let generators: Vec<_> = forms.iter().filter(|form| !form.is_empty()).map(convert).collect();
    monomial_count(k, variables) - macaulay_rank(field, &generators, variables, k)
}

fn compare<F: Field>(field: &F, twin: &impl exact::Field, rng: &mut ChaCha8Rng) {
    let (variables, density) = (rng.random_range(1..=4), rng.random_range(0.1..1.0));
    let mut forms = Vec::new();
    for _ in 0..rng.random_range(1..6) {
        let support: Vec<_> =
            monomials(rng.random_range(1..=3), variables).filter(|_| rng.random_bool(density)).collect();
        forms.push(
            support
                .iter()
                .map(|monomial| Term { coefficient: rng.random_range(-3..4), powers: monomial.powers().collect() })
                .collect(),
        );
    }
    let mut quotient = Quotient::new(field, variables, &forms, MEMORY);
    for k in 1..=6 {
        let expected = reference(twin, &forms, variables, k);
        assert_eq!(quotient.advance(if rng.random_bool(0.5) { expected } else { 0 }), Ok(expected), "{forms:?}");
    }
}

#[test]
fn the_plain_quotient_agrees_with_macaulay_ranks() {
    let rng = &mut ChaCha8Rng::seed_from_u64(4);
    for prime in [2, 3, 251] {
        let twin = ByteField::new(prime, Kernel::Portable).unwrap();
        (0..150).for_each(|_| compare(&Modular::new(prime.into()).unwrap(), &twin, rng));
    }
    (0..30).for_each(|_| compare(&Rationals, &exact::Rationals, rng));
}

fn certificate(variables: usize, dimension: usize, degrees: &[usize], field: Arithmetic) -> Certificate {
    let folder = tempfile::tempdir().unwrap();
    let options = ProofOptions { proofs: Some(folder.path().into()), field, ..ProofOptions::default() };
    decide(&Family::new(variables, dimension, degrees).unwrap(), &options).unwrap();
    read_file(&folder.path().read_dir().unwrap().next().unwrap().unwrap().path()).unwrap()
}

fn alter(certificate: &mut Certificate, rng: &mut ChaCha8Rng) {
    let witness = &mut certificate.witnesses[0];
    let claim = &mut witness.claims[0];
    let up = rng.random_bool(0.5);
    let nudge = |value: &mut usize| *value = if up { *value + 1 } else { value.saturating_sub(1) };
    let form = rng.random_range(0..witness.forms.len());
    match (rng.random_range(0..17), &mut claim.refutation) {
        (0, _) => witness.forms[form]
            .choose_mut(rng)
            .into_iter()
            .for_each(|term| term.coefficient = if up { 0 } else { term.coefficient + 1 }),
        (1, _) => claim.degrees.choose_mut(rng).into_iter().for_each(nudge),
        (2, _) => nudge(&mut certificate.dimension),
        (3, _) => nudge(&mut certificate.variables),
        (4, _) => claim
            .hilbert
            .choose_mut(rng)
            .into_iter()
            .for_each(|b| *b = (b.parse::<i64>().unwrap() + if up { 1 } else { -1 }).to_string()),
        (5, _) => witness.modulus = [0, 1, 2, 3, 4, 9, 255, 65536, 251 * 241][rng.random_range(0..9)],
        (6, _) => {
            let powers = vec![(certificate.variables.saturating_sub(1), claim.degrees.get(form).copied().unwrap_or(2))];
            witness.forms[form].push(Term { coefficient: 1, powers });
        }
        (7, _) => witness.forms[form] = witness.forms[0].clone(),
        (8, _) => drop(claim.hilbert.pop()),
        (9, _) => drop(claim.degrees.pop()),
        (10, refutation @ Some(_)) => {
            // A forger would also make the values fit the new verdict.
            let degree = refutation.take().unwrap().degree;
            if up {
                claim.hilbert.truncate(degree);
                claim.hilbert.push("0".into());
            }
        }
        (11, Some(refutation)) => nudge(&mut refutation.degree),
        (12, Some(refutation)) => nudge(&mut refutation.rank),
        (13, Some(refutation)) => {
            refutation.syzygies.extend(refutation.syzygies.first().cloned());
            refutation.rank += 1;
        }
        (14, Some(refutation)) => {
            refutation.syzygies.choose_mut(rng).and_then(|subset| subset.choose_mut(rng)).into_iter().for_each(nudge)
        }
        (15, Some(refutation)) => refutation.points.iter_mut().for_each(|point| point.fill(0)),
        (_, refutation) => {
            let c = certificate.variables.saturating_sub(certificate.dimension);
            let degree = rng.random_range(0..claim.hilbert.len() + 1);
            *refutation = Some(crate::certificate::Refutation {
                degree,
                rank: 1,
                syzygies: vec![(0..=c).collect()],
                points: vec![vec![1]],
            });
        }
    }
}

#[test]
fn no_altered_certificate_proves_a_false_statement() {
    let rng = &mut ChaCha8Rng::seed_from_u64(5);
    let families: [(usize, usize, &[usize]); 8] = [
        (3, 2, &[2, 2]),
        (3, 1, &[2, 2, 2]),
        (4, 2, &[2, 2, 2]),
        (4, 1, &[2, 3]),
        (3, 0, &[2; 4]),
        (4, 3, &[2, 2, 3, 3]),
        (4, 2, &[1, 2, 2, 2]),
        (4, 3, &[2; 3]),
    ];
    let (mut accepted, mut rejected, mut truths) = (0, 0, std::collections::HashMap::new());
    let options = ProofOptions::default();
    for ((variables, dimension, degrees), field) in
        families.into_iter().zip([Arithmetic::Modular, Arithmetic::Rational, Arithmetic::Modular].into_iter().cycle())
    {
        let honest = certificate(variables, dimension, degrees, field);
        check(&honest, &honest.witnesses[0], &honest.witnesses[0].claims[0], MEMORY).unwrap();
        for _ in 0..600 {
            let mut altered = honest.clone();
            (0..rng.random_range(1..=3)).for_each(|_| alter(&mut altered, rng));
            // Through the text, as a user's file would come.
            let read = (altered.dimension <= altered.variables)
                .then(|| altered.to_string().parse::<Certificate>().ok())
                .flatten();
            let Some((read, Ok(statement))) =
                read.as_ref().map(|read| (read, check(read, &read.witnesses[0], &read.witnesses[0].claims[0], MEMORY)))
            else {
                rejected += 1;
                continue;
            };
            accepted += 1;
            let family = Family::new(statement.variables, statement.dimension, &statement.degrees).unwrap();
            let truth: &Vec<usize> = truths
                .entry(family.clone())
                .or_insert_with(|| (0..=8).map(|k| paper::check_conjecture(&family, k, &options).unwrap()).collect());
            let difference = family.prediction(8).iter().zip(truth).position(|(predicted, &b)| *predicted != b as i64);
            assert_eq!(statement.first_difference, difference, "{read}");
            assert!(
                statement.upper_bounds.iter().zip(truth).all(|(bound, &b)| bound.parse::<usize>().unwrap() >= b),
                "{read}"
            );
            assert!(
                difference
                    .is_none_or(|k| statement.lower_bound.as_ref().unwrap().parse::<usize>().unwrap() <= truth[k]),
                "{read}"
            );
            assert!(truth.iter().take(statement.degree_at_least).skip(1).all(|&b| b > 0), "{read}");
        }
    }
    assert!(accepted > 100 && rejected > 3000, "{accepted} accepted, {rejected} rejected");
}

#[test]
fn each_hypothesis_is_checked() {
    let honest = certificate(3, 2, &[2, 2], Arithmetic::Modular).to_string();
    for (from, to, cause) in [
        ("modulus 251", "modulus 255", "not prime"),
        ("form ", "form +1*x1^2 ", "not in s"),
        ("form ", "form +1*y1^3 ", "whose degree is not 2"),
        ("hilbert 0 1 1 1 1 1", "hilbert 0 1 2 2 2 2", "b_2 is not the stated one"),
        ("rank 1", "rank 2", "have rank 1, not 2"),
        ("in-degree 3", "in-degree 4", "leaves the series a_k before degree 4"),
        ("in-degree 3", "in-degree 2", "does not have degree 2"),
        ("syzygy 1 2", "syzygy 1 1", "different forms"),
        ("D 3\nd 2", "D 3000\nd 2999", "too large"),
    ] {
        let altered: Certificate = honest.replacen(from, to, 1).parse().unwrap();
        let error = check(&altered, &altered.witnesses[0], &altered.witnesses[0].claims[0], MEMORY).unwrap_err();
        assert!(error.contains(cause), "{to}: {error}");
    }
}
