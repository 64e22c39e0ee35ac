//! Reading generators and normal forms off the quotient.

use super::Quotient;
use crate::exact::linear_map::{Image, LinearMap};
use crate::exact::{Echelon, Field};

/// A candidate x_`variable`·β′ of the current degree that is not in the basis.
pub(crate) struct Eliminated<'a, E> {
    pub variable: usize,
    pub parent: usize,
    /// What it equals, in the basis.
    pub normal_form: &'a [E],
    /// The rows of the echelon form are numbered in the order in which they were found.
    pub row: usize,
}

impl<F: Field> Quotient<'_, F> {
    /// As [`Quotient::advance`], but with the generators last. Returns how many rows of the echelon form
    /// come from lower degrees: those after them are the minimal generators of this degree.
    pub fn advance_minimally(&mut self, floor: usize) -> usize {
        let k = self.degree();
        let mut echelon = Echelon::new(self.levels[k].candidates());
        (0..self.variables).rev().for_each(|variable| self.impose_commutators(&mut echelon, variable, floor));
        let inherited = echelon.rank();
        self.impose_generators(&mut echelon);
        self.levels.push(self.levels[k].next(echelon.projection));
        inherited
    }

    /// How many candidates the next degree has.
    pub fn candidates(&self) -> usize {
        self.levels[self.degree()].candidates()
    }

    /// (class, parent) for each basis element. As monomials they descend in the reverse lexicographic order.
    pub fn basis(&self) -> impl Iterator<Item = (usize, usize)> + '_ {
        let level = &self.levels[self.degree()];
        (0..self.variables).flat_map(move |class| level.parents_of(class).iter().map(move |&parent| (class, parent)))
    }

    pub fn eliminated(&self) -> impl Iterator<Item = Eliminated<'_, F::Element>> {
        let level = &self.levels[self.degree()];
        let rows = level
            .projection
            .images
            .iter()
            .filter_map(|image| if let Image::Dense(row) = image { Some(*row) } else { None });
        level.eliminated.iter().zip(rows).map(|(&(variable, parent), row)| Eliminated {
            variable,
            parent,
            normal_form: level.projection.dense.row(row),
            row,
        })
    }

    /// Multiplication by each variable, into the current degree.
    pub fn tables(&mut self) -> Vec<LinearMap<F::Element>> {
        let k = self.degree();
        (0..self.variables).rev().for_each(|variable| self.prepare_table(k, variable));
        (0..self.variables).map(|variable| self.table(k, variable).clone()).collect()
    }
}
