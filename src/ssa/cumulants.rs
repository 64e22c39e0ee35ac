//! Cumulants of orders 1 to 4, from sums that one pass collects.
//!
//! Each epoch's sums are taken about the mean of its first samples, so that no large terms cancel.
//! Cumulants past the first do not depend on that shift.

use super::epochs::BLOCKS;
use crate::approx::linalg::{Matrix, product, scale_columns};
use crate::approx::tensors::{Ladder, Tensors};
use crate::poly::{Monomial, monomials};

/// The most samples that are multiplied out at once.
const CHUNK: usize = 1024;

pub(super) struct Moments<'a> {
    ladder: &'a Ladder,
    /// For each order from 2, each monomial as a product of two of lower degree: their positions.
    halves: Vec<Vec<(usize, usize)>>,
    /// A column for each epoch.
    shifts: Matrix,
    pub counts: Vec<usize>,
    /// For each order from 1, a row for each monomial and a column for each block.
    sums: Vec<Matrix>,
}

impl<'a> Moments<'a> {
    /// `highest` is from 2 to 4.
    pub fn new(ladder: &'a Ladder, highest: usize, epochs: usize) -> Self {
        let position = |factors: &[usize]| ladder.index.position(&Monomial::new(factors.iter().copied()));
        let halve = |monomial: Monomial| {
            let factors: Vec<usize> = monomial.factors().collect();
            (position(&factors[..factors.len() / 2]), position(&factors[factors.len() / 2..]))
        };
        let halves = (2..=highest).map(|order| monomials(order, ladder.variables).map(halve).collect()).collect();
        let sums = (1..=highest).map(|order| Matrix::zeros(ladder.count(order), epochs * BLOCKS)).collect();
        Self { ladder, halves, shifts: Matrix::zeros(ladder.variables, epochs), counts: vec![0; epochs * BLOCKS], sums }
    }

    /// Adds samples, one after another, to a block.
    pub fn add(&mut self, block: usize, values: &[f64]) {
        let (size, epoch) = (self.ladder.variables, block / BLOCKS);
        for chunk in values.chunks(CHUNK * size) {
            let mut samples = Matrix::from_column_slice(size, chunk.len() / size, chunk);
            if self.counts[epoch * BLOCKS..][..BLOCKS] == [0; BLOCKS] {
                self.shifts.set_column(epoch, &samples.column_mean());
            }
            samples.column_iter_mut().for_each(|mut sample| sample -= self.shifts.column(epoch));
            self.counts[block] += samples.ncols();
            self.sums[0].column_mut(block).axpy(1.0, &samples.column_sum(), 1.0);
            let pair = |at: usize, sample: usize| {
                samples[(self.halves[0][at].0, sample)] * samples[(self.halves[0][at].1, sample)]
            };
            let pairs =
                Matrix::from_fn(if self.sums.len() > 2 { self.ladder.count(2) } else { 0 }, samples.ncols(), pair);
            let factors = [(&samples, &samples), (&samples, &pairs), (&pairs, &pairs)];
            for ((sums, halves), (left, right)) in self.sums[1..].iter_mut().zip(&self.halves).zip(factors) {
                let products = product(left, &right.transpose());
                sums.column_mut(block).iter_mut().zip(halves).for_each(|(sum, &at)| *sum += products[at]);
            }
        }
    }

    /// The cumulants of each order, with a form for each group of consecutive blocks in one epoch.
    pub fn cumulants(&self, groups: &[std::ops::Range<usize>]) -> Vec<Tensors> {
        let counts: Vec<f64> =
            groups.iter().map(|group| self.counts[group.clone()].iter().sum::<usize>() as f64).collect();
        let mean = |sums: &Matrix| {
            Matrix::from_fn(groups.len(), sums.nrows(), |at, row| {
                groups[at].clone().map(|block| sums[(row, block)]).sum::<f64>() / counts[at]
            })
        };
        let moments: Vec<Matrix> = self.sums.iter().map(mean).collect();
        let mut cumulants: Vec<Matrix> = Vec::new();
        for (order, moment) in (1..).zip(&moments) {
            // A moment is the sum, over the subsets B that hold its first factor, of κ(B) times the moment of the rest.
            let mut cumulant = moment.clone();
            for (at, monomial) in monomials(order, self.ladder.variables).enumerate() {
                for subset in (1..(1 << order) - 1).step_by(2) {
                    let part = |inside: usize| {
                        Monomial::new(
                            monomial
                                .factors()
                                .enumerate()
                                .filter(|(bit, _)| subset >> bit & 1 == inside)
                                .map(|(_, factor)| factor),
                        )
                    };
                    let (own, rest) = (part(1), part(0));
                    let own = cumulants[own.degree() - 1].column(self.ladder.index.position(&own));
                    cumulant.column_mut(at).cmpy(
                        -1.0,
                        &own,
                        &moments[rest.degree() - 1].column(self.ladder.index.position(&rest)),
                        1.0,
                    );
                }
            }
            cumulants.push(cumulant);
        }
        for (mut mean, group) in cumulants[0].row_iter_mut().zip(groups) {
            mean += self.shifts.column(group.start / BLOCKS).transpose();
        }
        (1..)
            .zip(cumulants)
            .map(|(degree, entries)| Tensors {
                degree,
                coordinates: scale_columns(entries, self.ladder.weights(degree).iter().copied()),
            })
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::approx::linalg::{gaussian, generator};

    #[test]
    fn the_forms_are_the_cumulants_of_each_projection_despite_an_offset() {
        let (rng, ladder) = (&mut generator(5, 0), Ladder::new(3, 4));
        let (samples, direction) = (gaussian(rng, 3, 3000).map(f64::exp), gaussian(rng, 3, 1));
        let mut moments = Moments::new(&ladder, 4, 1);
        samples
            .add_scalar(1e6)
            .as_slice()
            .chunks(3 * 1100)
            .enumerate()
            .for_each(|(block, values)| moments.add(block, values));
        let projected = direction.tr_mul(&samples);
        let central = |order: i32| projected.add_scalar(-projected.mean()).map(|value| value.powi(order)).mean();
        let expected =
            [projected.mean() + 1e6 * direction.sum(), central(2), central(3), central(4) - 3.0 * central(2).powi(2)];
        for (forms, expected) in moments.cumulants(std::slice::from_ref(&(0..BLOCKS))).iter().zip(expected) {
            assert!(
                (forms.substitute(&ladder, &direction).coordinates[0] / expected - 1.0).abs() < 1e-8,
                "order {}",
                forms.degree
            );
        }
    }
}
