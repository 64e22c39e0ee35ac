//! The relations that say that multiplication commutes.

use super::{Quotient, RELATION_BLOCK};
use crate::exact::matrix::for_each_row;
use crate::exact::{Echelon, Field, Matrix};

/// Elements Σ x_i·w_i of degree k+1, one to a row: the w_i in A_k for each variable that occurs.
pub(super) type Cofactors<E> = Vec<Option<Matrix<E>>>;

impl<F: Field> Quotient<'_, F> {
    /// Imposes x_i·(x_j β′) = x_j·(x_i β′) for i = `variable`, until the quotient is down to `floor`.
    pub(super) fn impose_commutators(&mut self, echelon: &mut Echelon<F::Element>, variable: usize, floor: usize) {
        let k = self.degree();
        let eliminated = &self.levels[k].eliminated;
        let (mut next, end) = (eliminated.partition_point(|&(class, _)| class <= variable), eliminated.len());
        // Some relations depend on others, so each block that falls short makes the next more generous.
        let mut spare = 2;
        while next < end && echelon.corank() > floor {
            let count = (echelon.corank() - floor + spare).min(RELATION_BLOCK).min(end - next);
            let block = self.levels[k].eliminated[next..next + count].to_vec();
            let cofactors = self.commutators(variable, &block);
            let relations = self.as_candidates(cofactors, count);
            echelon.extend(self.field, relations.view());
            next += count;
            spare = (spare * 4).min(RELATION_BLOCK);
        }
    }

    fn commutators(&mut self, variable: usize, eliminated: &[(usize, usize)]) -> Cofactors<F::Element> {
        let (k, field) = (self.degree(), self.field);
        self.prepare_table(k, variable);
        let (level, below) = (&self.levels[k], &self.levels[k - 1]);
        let mut cofactors = vec![None; self.variables];
        let mut candidates = Vec::with_capacity(eliminated.len());
        let minus_one = field.integer(-1);
        for group in eliminated.chunk_by(|a, b| a.0 == b.0) {
            let class = group[0].0;
            let parents: Vec<usize> = group.iter().map(|&(_, parent)| parent).collect();
            let products = self.table(k, variable).rows(field, &parents);
            let mut cofactor = Matrix::zeros(eliminated.len(), level.dimension());
            let rows = cofactor.rows_mut(candidates.len(), group.len());
            for_each_row(rows, level.dimension(), |at, row| field.add_multiple(row, &minus_one, products.row(at)));
            cofactors[class] = Some(cofactor);
            let first = below.candidates_of(class).start;
            candidates.extend(parents.iter().map(|parent| first + parent));
        }
        cofactors[variable] = Some(level.projection.rows(field, &candidates));
        cofactors
    }

    /// Rewrites Σ x_i·w_i in the candidates, as in Horner's rule: the part of w_i in a class j > i
    /// moves to w_j, since x_i·(x_j β′) = x_j·(x_i β′).
    pub(super) fn as_candidates(&mut self, mut cofactors: Cofactors<F::Element>, rows: usize) -> Matrix<F::Element> {
        let k = self.degree();
        let mut result = Matrix::zeros(rows, self.levels[k].candidates());
        for variable in 0..self.variables {
            let Some(cofactor) = cofactors[variable].take() else { continue };
            // Skipping the classes that do not occur spares a sparse ideal most of its tables.
            let occurs = |&class: &usize| {
                (0..rows).any(|row| {
                    cofactor.row(row)[self.levels[k].members(class)].iter().any(|entry| !self.field.is_zero(entry))
                })
            };
            let classes: Vec<usize> = self.levels[k].classes_above(variable).filter(occurs).collect();
            if !classes.is_empty() {
                self.prepare_table(k, variable);
            }
            let level = &self.levels[k];
            for class in classes {
                let sum = cofactors[class].get_or_insert_with(|| Matrix::zeros(rows, level.dimension()));
                let terms = level.members(class).zip(level.parents_of(class).iter().copied());
                self.table(k, variable).add_images_of(self.field, sum.entries_mut(), cofactor.view(), terms);
            }
            let columns = level.candidates_of(variable);
            if !columns.is_empty() {
                for_each_row(result.entries_mut(), level.candidates(), |at, row| {
                    row[columns.clone()].clone_from_slice(&cofactor.row(at)[..columns.len()]);
                });
            }
        }
        result
    }
}
