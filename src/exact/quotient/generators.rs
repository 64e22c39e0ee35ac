//! The relations that the generators impose.

use super::{Quotient, RELATION_BLOCK};
use crate::exact::linear_map::{Image, LinearMap};
use crate::exact::{Echelon, Field, Forms, Matrix};

/// Generators above the degree k built so far, with the first k factors of each monomial reduced to A_k.
pub(super) struct Pending<'a, E> {
    forms: &'a Forms<E>,
    /// The distinct products of first factors, as elements of A_k.
    prefixes: LinearMap<E>,
    /// Which of them each monomial of the support starts with.
    prefix_of: Vec<usize>,
}

impl<'a, E: Clone + Default + Send + Sync> Pending<'a, E> {
    pub fn new(forms: &'a Forms<E>) -> Self {
        Self { forms, prefixes: LinearMap::identity(1), prefix_of: vec![0; forms.support.len()] }
    }

    /// (variable, prefix, monomial) for the factor of each monomial at `position`, sorted.
    fn factors_at(&self, position: usize) -> Vec<(usize, usize, usize)> {
        let monomials = self.forms.support.iter().zip(&self.prefix_of).enumerate();
        let mut factors: Vec<_> =
            monomials.map(|(at, (monomial, &prefix))| (monomial.factor(position), prefix, at)).collect();
        factors.sort_unstable();
        factors
    }
}

impl<F: Field> Quotient<'_, F> {
    /// Imposes the generators of the next degree.
    pub(super) fn impose_generators(&mut self, echelon: &mut Echelon<F::Element>) {
        let k = self.degree();
        for mut pending in std::mem::take(&mut self.pending) {
            if k > 0 {
                self.lengthen_prefixes(&mut pending);
            }
            if pending.forms.degree() > k + 1 {
                self.pending.push(pending);
                continue;
            }
            let (factors, coefficients) = (pending.factors_at(k), pending.forms.coefficients.view());
            for first in (0..coefficients.count).step_by(RELATION_BLOCK) {
                let block = coefficients.slice(first, RELATION_BLOCK.min(coefficients.count - first));
                let mut cofactors = vec![None; self.variables];
                for group in factors.chunk_by(|a, b| a.0 == b.0) {
                    let cofactor = cofactors[group[0].0].insert(Matrix::zeros(block.count, self.levels[k].dimension()));
                    let terms = group.iter().map(|&(_, prefix, monomial)| (monomial, prefix));
                    pending.prefixes.add_images_of(self.field, cofactor.entries_mut(), block, terms);
                }
                let relations = self.as_candidates(cofactors, block.count);
                echelon.extend(self.field, relations.view());
            }
        }
    }

    /// Multiplies each prefix by its next factor, from degree k − 1 to degree k.
    fn lengthen_prefixes(&mut self, pending: &mut Pending<F::Element>) {
        let k = self.degree();
        let mut longer: Vec<(usize, usize)> = Vec::new();
        for (variable, prefix, monomial) in pending.factors_at(k - 1) {
            if longer.last() != Some(&(variable, prefix)) {
                longer.push((variable, prefix));
            }
            pending.prefix_of[monomial] = longer.len() - 1;
        }
        let (level, below) = (&self.levels[k], &self.levels[k - 1]);
        // Until the ideal begins, every prefix is a basis element and its next multiple a candidate.
        let candidate = |&(variable, prefix): &(usize, usize)| match pending.prefixes.images[prefix] {
            Image::Unit(element) => below.candidates_of(variable).nth(element).map(|at| level.projection.images[at]),
            Image::Dense(_) => None,
        };
        if let Some(images) = longer.iter().map(candidate).collect() {
            pending.prefixes = LinearMap { images, dense: level.projection.dense.clone() };
            return;
        }
        let mut dense = Matrix::zeros(longer.len(), level.dimension());
        let mut filled = 0;
        for group in longer.chunk_by(|a, b| a.0 == b.0) {
            self.prepare_table(k, group[0].0);
            let shorter: Vec<usize> = group.iter().map(|&(_, prefix)| prefix).collect();
            let rows = pending.prefixes.rows(self.field, &shorter);
            self.table(k, group[0].0).add_images(self.field, dense.rows_mut(filled, group.len()), rows.view());
            filled += group.len();
        }
        pending.prefixes = LinearMap { images: (0..filled).map(Image::Dense).collect(), dense };
    }
}
