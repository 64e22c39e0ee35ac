//! The Hilbert function of R/I.

use super::monomial_ideal::MonomialIdeal;
use super::{Walk, in_characteristic};
use crate::error::{Result, require};
use crate::exact::{Field, Forms};
use crate::poly::{Polynomial, Polynomials};
use crate::resources::Resources;
use crate::series::{Count, ProductSeries};
use serde::Serialize;

const MAX_THROUGH: usize = 10_000;
/// Primes at which an ideal over Q is tried first.
const TRIAL_PRIMES: [u32; 3] = [251, 241, 239];

/// The exact dimensions of the graded pieces of R/I.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct HilbertFunction {
    /// The variables of R.
    pub variables: Vec<String>,
    /// The prime p of GF(p), or 0 for Q.
    pub characteristic: u32,
    /// dim (R/I)_k from degree 0.
    pub hilbert: Vec<Count>,
}

/// Computes dim (R/I)_k for k from 0 to `up_to`, exactly, over the field of `ideal`.
///
/// Over Q a prime gives upper bounds. They are the answer if they meet the lemma's lower bounds, as
/// for generic forms. Otherwise the elimination is done in Q, which is much slower.
///
/// # Errors
/// If a polynomial is not homogeneous, `up_to` is past 10,000, or a degree would pass the memory limit.
///
/// ```
/// use ideal_regression::{Polynomials, Resources, hilbert};
///
/// let twisted_cubic = Polynomials::parse("x*z - y^2, y*w - z^2, x*w - y*z")?;
/// assert_eq!(hilbert(&twisted_cubic, 4, &Resources::default())?.hilbert, [1, 4, 7, 10, 13]);
/// # Ok::<(), ideal_regression::Error>(())
/// ```
pub fn hilbert(ideal: &Polynomials, up_to: usize, resources: &Resources) -> Result<HilbertFunction> {
    require!(up_to <= MAX_THROUGH, "the last degree must be at most {MAX_THROUGH}, not {up_to}");
    ideal.require_homogeneous()?;
    let variables = ideal.variables.len();
    let relevant = ideal.list.iter().filter(|polynomial| polynomial.degree().is_some_and(|degree| degree <= up_to));
    let generators: Vec<Polynomial> = relevant.map(Polynomial::without_denominators).collect();
    resources.admit(Forms::<u32>::bytes(&generators) + 8.0 * (generators.len() * variables) as f64)?;
    let hilbert = if generators.iter().any(|generator| generator.degree() == Some(0)) {
        vec![Count::default(); up_to + 1]
    } else if generators.iter().all(|generator| generator.terms().len() == 1) {
        MonomialIdeal::new(variables, generators.iter().flat_map(Polynomial::terms).map(|(monomial, _)| monomial))
            .series()?
            .values(up_to)
    } else if let Some(values) = certified_modulo_a_prime(ideal, &generators, up_to, resources)? {
        values
    } else {
        in_characteristic!(ideal.characteristic, field => values(field, variables, &generators, up_to, false, resources))?
    };
    Ok(HilbertFunction { variables: ideal.variables.clone(), characteristic: ideal.characteristic, hilbert })
}

/// With `only_generic`, the list ends at the first value above the lemma's bound.
fn values<F: Field>(
    field: &F,
    variables: usize,
    generators: &[Polynomial],
    up_to: usize,
    only_generic: bool,
    resources: &Resources,
) -> Result<Vec<Count>> {
    let forms = Forms::of(field, generators);
    Walk::new(field, variables, &forms, resources).values(up_to, |_| 0, |walk, _| only_generic && !walk.at_lower_bound)
}

/// The values over Q, if some prime's upper bounds are ∏(1−t^e_i)/(1−t)^D, cut at its first zero.
/// By induction on the degree the lemma makes those lower bounds too.
fn certified_modulo_a_prime(
    ideal: &Polynomials,
    generators: &[Polynomial],
    up_to: usize,
    resources: &Resources,
) -> Result<Option<Vec<Count>>> {
    if ideal.characteristic != 0 {
        return Ok(None);
    }
    let groups: Vec<_> = generators.iter().filter_map(Polynomial::degree).map(|degree| (degree, 1)).collect();
    let mut lower: Vec<Count> =
        ProductSeries::new(ideal.variables.len(), &groups).take(up_to + 1).take_while(|h| *h > 0).map(Count).collect();
    lower.resize(up_to + 1, Count::default());
    for prime in TRIAL_PRIMES {
        if in_characteristic!(prime, field => values(field, ideal.variables.len(), generators, up_to, true, resources))?
            == lower
        {
            return Ok(Some(lower));
        }
    }
    Ok(None)
}
