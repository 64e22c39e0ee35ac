//! The result for one family, and the rule that turns evidence into a verdict.

use crate::series::{Count, Family};
use serde::Serialize;
use std::fmt;

/// What is known of the conjecture for one family.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    /// A witness meets the prediction in every degree.
    Proved,
    /// A proved lower bound exceeds the prediction.
    Refuted,
    /// Neither.
    Unsettled,
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Proved => "proved",
            Self::Refuted => "refuted",
            Self::Unsettled => "unsettled",
        })
    }
}

/// One family, decided. Lists run from degree 0, and b_k is dim s_k − dim I_k.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Case {
    /// D, the number of variables.
    #[serde(rename = "D")]
    pub variables: usize,
    /// d, the dimension of the subspace.
    #[serde(rename = "d")]
    pub dimension: usize,
    /// m, the number of forms.
    #[serde(rename = "m")]
    pub forms: usize,
    /// The degrees of the forms, ascending.
    pub degrees: Vec<usize>,
    /// What is known of the conjecture.
    pub verdict: Verdict,
    /// The paper's prediction of b_k, as far as `hilbert` goes.
    pub predicted: Vec<Count>,
    /// The witness's b_k, an upper bound on the generic one. It ends at its first zero past degree 0.
    /// If there is none, it runs through degree D + 2 and the first difference.
    pub hilbert: Vec<Count>,
    /// The last degree in which `hilbert` is proved generic. `None` means in all.
    pub exact_through: Option<usize>,
    /// The first degree in which `hilbert` and `predicted` differ.
    pub first_difference: Option<usize>,
    /// The degree of the witness's first zero: an upper bound on N. See [`Case::degree_is_least`].
    #[serde(rename = "N")]
    pub degree: Option<usize>,
    /// The proved lower bound on the generic b_k at the first difference, if it refutes the prediction.
    pub lower_bound: Option<Count>,
}

impl Case {
    /// Judges a witness's b_k, given how many independent Cramer syzygies lie at the first difference.
    ///
    /// `hilbert` must end in a zero, show a difference, or belong to a regular sequence.
    pub(super) fn judge(family: &Family, hilbert: Vec<Count>, syzygies: usize) -> Self {
        let predicted = family.prediction(hilbert.len() - 1);
        let first_difference = hilbert.iter().zip(&predicted).position(|(found, predicted)| found != predicted);
        let degree = (1..hilbert.len()).find(|&k| hilbert[k] == 0);
        let lower_bound = first_difference.and_then(|k| {
            let bound = Count(family.coefficients().nth(k)?.0 + Count::of(syzygies).0);
            (bound > predicted[k]).then_some(bound)
        });
        let (verdict, exact_through) = match (first_difference, &lower_bound) {
            (None, _) => (Verdict::Proved, None),
            (Some(k), None) => (Verdict::Unsettled, Some(k - 1)),
            (Some(k), Some(bound)) if *bound < hilbert[k] => (Verdict::Refuted, Some(k - 1)),
            (Some(k), Some(_)) => (Verdict::Refuted, (degree != Some(k + 1)).then_some(k)),
        };
        Self {
            variables: family.variables(),
            dimension: family.dimension(),
            forms: family.forms(),
            degrees: family.degrees().collect(),
            verdict,
            predicted,
            hilbert,
            exact_through,
            first_difference,
            degree,
            lower_bound,
        }
    }

    /// Whether `degree` is proved to be the least N, because the generic b_k is positive just below it.
    pub fn degree_is_least(&self) -> bool {
        self.degree.is_some_and(|n| {
            self.exact_through.is_none_or(|k| k + 1 >= n)
                || (self.lower_bound.is_some() && self.first_difference == Some(n - 1))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn judge(family: &Family, hilbert: &[i64], syzygies: usize) -> Case {
        Case::judge(family, hilbert.iter().map(|&value| value.into()).collect(), syzygies)
    }

    #[test]
    fn a_witness_that_falls_short_refutes_nothing() {
        let family = Family::uniform(3, 2, 2, 2).unwrap();
        let case = judge(&family, &[0, 1, 1, 1, 1, 1], 0);
        assert_eq!((case.verdict, case.exact_through), (Verdict::Unsettled, Some(2)));
        assert_eq!(judge(&family, &[0, 1, 1, 1, 1, 1], 1).verdict, Verdict::Refuted);
    }

    #[test]
    fn a_gap_between_the_bounds_leaves_that_degree_open() {
        let family = Family::uniform(7, 6, 8, 3).unwrap();
        let case = judge(&family, &[0, 1, 7, 20, 28, 14, 0], 20);
        assert_eq!((case.verdict, case.exact_through, case.degree_is_least()), (Verdict::Refuted, Some(4), true));
        assert_eq!(judge(&family, &[0, 1, 7, 20, 28, 14, 0], 28).exact_through, None);
        assert!(!judge(&family, &[0, 1, 7, 20, 28, 14, 0], 14).degree_is_least());
    }
}
