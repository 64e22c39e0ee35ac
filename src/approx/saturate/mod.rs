//! Approximate saturation: choosing the degree N, and presenting the generators.

mod descent;

pub(super) use descent::relative_spectrum;

use super::gap::Gap;
use super::macaulay;
use super::readable::{self, in_full, rounded};
use super::tensors::{Ladder, MAX_DEGREE, Tensors};
use crate::error::{Error, Result, require};
use crate::poly::{Polynomials, monomial_count};
use crate::resources::Resources;
use descent::{Descent, Problem};
use serde::Serialize;

/// A result is checked in further degrees up to the first width, and sought up to the second.
const CHEAP_COLUMNS: f64 = 260.0;
const MOST_COLUMNS: f64 = 1400.0;

/// Settings for [`saturate`]. Start from the default, and set fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SaturateOptions {
    /// Saturate by this one form (see [`Polynomials::parse_in_ring`]). `None` saturates by all the variables.
    pub by: Option<Polynomials>,
    /// The noise in each polynomial as a share of its norm, if it is known.
    pub noise: Option<f64>,
    /// The Hilbert function of R modulo the saturation from degree 0, as far as it is known.
    pub hilbert: Vec<usize>,
    /// The degree N to multiply up to, if it is known.
    pub at: Option<usize>,
    /// The memory limit and the progress callback.
    pub resources: Resources,
}

/// The saturation of noisy polynomials, as far as degree N shows it. Nothing here is proved.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Saturation {
    /// The variables of R.
    pub variables: Vec<String>,
    /// Minimal generators in echelon form, with every digit.
    pub generators: Vec<String>,
    /// The same, without the terms and digits that are within the noise.
    pub rounded: Vec<String>,
    /// The Hilbert function of R modulo the generators, from degree 0.
    pub hilbert: Vec<usize>,
    /// The degree from which the result stayed the same.
    #[serde(rename = "N")]
    pub degree: usize,
    /// The highest degree that confirmed it. A higher one could still add generators.
    pub computed_through: usize,
    /// The evidence for each rank.
    pub gaps: Vec<Gap>,
}

/// Finds minimal generators of the saturation of noisy homogeneous polynomials.
///
/// It takes singular value decompositions of Macaulay matrices of up to 1400 columns, or larger with `at`.
///
/// # Errors
/// [`Error::NoAnswer`] if some rank has no clear gap. [`Error::Invalid`] for an impossible hint.
///
/// ```
/// use ideal_regression::{Polynomials, SaturateOptions, saturate};
///
/// let input = Polynomials::parse("x*(x - y) + 1e-8*z^2, y*(x - y), z*(x - y)")?;
/// assert_eq!(saturate(&input, &SaturateOptions::default())?.rounded, ["x - y"]);
/// # Ok::<(), ideal_regression::Error>(())
/// ```
pub fn saturate(input: &Polynomials, options: &SaturateOptions) -> Result<Saturation> {
    input.require_homogeneous()?;
    let variables = input.variables.len();
    require!(variables > 0, "there are no variables");
    require!(
        options.noise.is_none_or(|noise| (0.0..1.0).contains(&noise)),
        "the noise is a share of a polynomial's norm, from 0 to below 1"
    );
    for (k, &value) in options.hilbert.iter().enumerate() {
        let most = monomial_count(k, variables);
        require!(
            value <= most,
            "the Hilbert function starts at degree 0, and in degree {k} it can be at most {most}, not {value}"
        );
    }
    let normalized = |polynomials: &Polynomials| {
        let mut forms = Tensors::of_input(polynomials, variables, &options.resources)?.1;
        forms.iter_mut().for_each(Tensors::normalize);
        Ok::<_, Error>(forms)
    };
    let forms = normalized(input)?;
    let by = options.by.as_ref().map(|by| input.single_form(by).and_then(|_| normalized(by))).transpose()?;
    let by = by.as_ref().map(|by| &by[0]);
    require!(by.is_none_or(|by| by.degree > 0), "a constant saturates nothing; give a form of degree at least 1");
    let problem = Problem { forms: &forms, variables, by, noise: options.noise, hilbert: &options.hilbert };
    let highest = forms[forms.len() - 1].degree;
    let (found, degree, computed_through) = match options.at {
        Some(top) => {
            require!(
                (highest..=MAX_DEGREE).contains(&top),
                "N must be from {highest}, the highest degree of the input, to {MAX_DEGREE}, not {top}"
            );
            options.resources.admit(bytes(&problem, top))?;
            (problem.descend(top)?.map_err(|gap| unclear(Some(gap)))?, top, top)
        }
        None => search(&problem, highest, &options.resources)?,
    };
    let ladder = Ladder::new(variables, found.generators.last().map_or(0, |last| last.degree));
    let (mut generators, mut short) = (Vec::new(), Vec::new());
    for (at, new) in found.generators.iter().enumerate() {
        let lower = ladder.count(new.degree) - found.hilbert[new.degree] - new.count();
        for terms in readable::basis(&ladder, &found.generators[..at], lower, new)? {
            short.push(rounded(
                terms.iter().map(|(monomial, value)| (monomial.clone(), *value, 2.0 * found.error.max(1e-12))),
                &input.variables,
            ));
            generators.push(in_full(terms, &input.variables));
        }
    }
    Ok(Saturation {
        variables: input.variables.clone(),
        generators,
        rounded: short,
        hilbert: found.hilbert,
        degree,
        computed_through,
        gaps: found.gaps,
    })
}

fn bytes(problem: &Problem, top: usize) -> f64 {
    let (rows, columns) = macaulay::shape(problem.forms, problem.variables, top);
    8.0 * columns * (4.0 * rows + (8.0 + 3.0 * problem.variables as f64) * columns)
}

fn unclear(gap: Option<Gap>) -> Error {
    let cause = gap.map_or("the result did not settle in the degrees within reach".into(), |gap| {
        format!(
            "the singular values in degree {} show no clear gap (near rank {} they go from {:.1e} to {:.1e})",
            gap.degree, gap.rank, gap.above, gap.below
        )
    });
    Error::NoAnswer(format!(
        "{cause}: the noise is too high, the polynomials too few, or they have no common zero. \
         Give the noise with --noise, the Hilbert function with --hilbert or the degree with --at, or use --exact for exact input"
    ))
}

/// A result, the degree from which it held, and the last that confirmed it.
type Run = (Descent, usize, usize);

/// Tries one top degree after another.
///
/// Agreement alone is not enough, since in low degrees any forms look like a complete intersection. A
/// result counts once it is larger than the input's ideal, or past Macaulay's bound, or as far as can be reached.
fn search(problem: &Problem, highest: usize, resources: &Resources) -> Result<Run> {
    let Problem { forms, variables, .. } = *problem;
    let stride = problem.by.map_or(1, |by| by.degree);
    let degrees = forms.iter().rev().flat_map(|forms| std::iter::repeat_n(forms.degree, forms.count()));
    let bound = degrees.take(variables).map(|degree| degree.saturating_sub(1)).sum::<usize>()
        + problem.by.map_or(1, |_| highest * stride + 1);
    let columns = |top: usize| monomial_count(top, variables) as f64;
    resources.admit(bytes(problem, highest))?;
    // dim (R/I)_k, where it is clear.
    let mut own: Vec<Option<usize>> = Vec::new();
    for k in 0..highest {
        let unhinted = Problem { hilbert: &[], ..*problem };
        own.push(
            unhinted.multiply(&Ladder::new(variables, highest), k)?.ok().map(|(complement, ..)| complement.ncols()),
        );
    }
    let (mut run, mut settled, mut last_gap): (Option<Run>, Option<Run>, _) = (None, None, None);
    for top in highest..=(bound + stride + 2).max(highest + stride).min(MAX_DEGREE) {
        let reach = if run.as_ref().is_some_and(|run| is_conclusive(run, &own, stride, bound)) || settled.is_some() {
            CHEAP_COLUMNS
        } else {
            MOST_COLUMNS
        };
        if top > highest && (columns(top) > reach || resources.admit(bytes(problem, top)).is_err()) {
            break;
        }
        resources.report(columns(top) / MOST_COLUMNS);
        let found = match problem.descend(top)? {
            Ok(found) if top < problem.hilbert.len() => return Ok((found, top, top)),
            Ok(found) => found,
            Err(gap) => {
                // Higher degrees amplify the noise, which does not undo what was clear before.
                settled = run.take().filter(|run| is_conclusive(run, &own, stride, bound)).or(settled);
                last_gap = Some(gap);
                own.push(None);
                continue;
            }
        };
        own.push(Some(monomial_count(top, variables) - found.gaps[0].rank));
        settled = settled.filter(|(earlier, ..)| found.hilbert.starts_with(&earlier.hilbert));
        run = Some(match run {
            Some((earlier, from, _))
                if found.hilbert.starts_with(&earlier.hilbert) && same_degrees(&earlier, &found) =>
            {
                let hilbert = found.hilbert.clone();
                (
                    Descent {
                        hilbert,
                        ..if found.error <= earlier.error || earlier.error == 0.0 { found } else { earlier }
                    },
                    from,
                    top,
                )
            }
            _ => (found, top, top),
        });
        if run.as_ref().is_some_and(|&(_, from, _)| top >= from + stride && top > bound) {
            break;
        }
    }
    match (settled, run) {
        (Some(run), _) => Ok(run),
        (_, Some(run)) if run.2 >= run.1 + stride => Ok(run),
        (_, Some((_, from, through))) if columns(through + 1) > MOST_COLUMNS => Err(Error::NoAnswer(format!(
            "the result of degree {from} is not confirmed: the search stops at {MOST_COLUMNS} columns, and degree {} has {}. \
             --at {from} prints that result, and a higher --at goes further",
            through + 1,
            columns(through + 1)
        ))),
        _ => Err(unclear(last_gap)),
    }
}

fn same_degrees(a: &Descent, b: &Descent) -> bool {
    let shape = |forms: &Tensors| (forms.degree, forms.count());
    a.generators.iter().map(shape).eq(b.generators.iter().map(shape))
}

fn is_conclusive((found, from, through): &Run, own: &[Option<usize>], stride: usize, bound: usize) -> bool {
    let grew = found.hilbert.iter().zip(own).any(|(&value, own)| own.is_some_and(|own| value < own));
    *through >= from + stride && (grew || *through > bound)
}
