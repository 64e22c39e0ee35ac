//! The whole Hilbert series of a graded quotient, as a rational function.

use crate::series::{Count, ProductSeries, divided};

/// numerator(t)/(1−t)^variables.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct HilbertSeries {
    /// Without trailing zeros.
    numerator: Vec<Count>,
    variables: usize,
}

impl HilbertSeries {
    pub fn zero(variables: usize) -> Self {
        Self { numerator: Vec::new(), variables }
    }

    /// ∏(1−t^e)/(1−t)^D: the series of a regular sequence of these degrees.
    pub fn regular(variables: usize, degrees: impl IntoIterator<Item = usize>) -> Self {
        let mut series = Self { numerator: vec![Count::from(1)], variables };
        for degree in degrees {
            series.add(&series.clone(), -1, degree);
        }
        series
    }

    /// 1/(1−t)^`free`: the series of a polynomial ring in some of the variables.
    pub fn free(variables: usize, free: usize) -> Self {
        let numerator = ProductSeries::new(0, &[(1, variables - free)]).take(variables - free + 1).map(Count).collect();
        Self { numerator, variables }
    }

    /// self += factor·t^shift·other.
    pub fn add(&mut self, other: &Self, factor: i64, shift: usize) {
        self.numerator.resize(self.numerator.len().max(shift + other.numerator.len()), Count::default());
        self.numerator[shift..]
            .iter_mut()
            .zip(&other.numerator)
            .for_each(|(sum, term)| sum.0 += &term.0 * Count::from(factor).0);
        while self.numerator.last().is_some_and(|last| *last == 0) {
            self.numerator.pop();
        }
    }

    /// The coefficients in degrees 0 to `through`.
    pub fn values(&self, through: usize) -> Vec<Count> {
        divided(&self.numerator, self.variables, through + 1)
    }

    /// Two series that agree through the larger of their horizons are equal.
    pub fn horizon(&self) -> usize {
        self.numerator.len()
    }

    /// The order of the pole at t = 1, which is the Krull dimension.
    pub fn dimension(&self) -> usize {
        let (mut quotient, mut dimension) = (self.numerator.clone(), self.variables);
        while dimension > 0 {
            quotient = divided(&quotient, 1, quotient.len());
            if quotient.pop().is_some_and(|remainder| remainder != 0) {
                break;
            }
            dimension -= 1;
        }
        dimension
    }

    /// The least degree from which both series have the same coefficients, if there is one.
    pub fn agrees_from(&self, other: &Self) -> Option<usize> {
        let mut difference = self.clone();
        difference.add(other, -1, 0);
        (difference.dimension() == 0).then(|| difference.horizon().saturating_sub(self.variables))
    }
}
