//! The graded algebra A = R/I, built degree by degree without Macaulay matrices.
//!
//! Each basis element of A_k is x_j·β′ for a basis element β′ of A_(k−1), and j is its *class*. The
//! *candidates* x_i·β with i ≥ class(β) span A_(k+1). The relations among them are the generators of
//! degree k+1, and x_i·(x_j β′) = x_j·(x_i β′) for each candidate x_j·β′ of degree k that was
//! eliminated and each i < j. `docs/mathematics.md` shows that there are no others.

mod generators;
mod inspect;
mod level;
mod relations;

use super::linear_map::LinearMap;
use super::{Echelon, Field, Forms, Matrix};
use generators::Pending;
use level::Level;

/// The most relations that are formed at once, which bounds the memory of a step.
pub(crate) const RELATION_BLOCK: usize = 1536;

/// How far a step must go.
#[derive(Clone, Copy, Default)]
pub(crate) struct Goal {
    /// A proved lower bound on the next dimension. Once it is met, no further relation can be new.
    pub floor: usize,
    /// If set, the caller has no use for a dimension above this one, and the step may give up when
    /// all the relations of one variable bring it no nearer.
    pub wanted: Option<usize>,
}

pub(crate) struct Quotient<'a, F: Field> {
    field: &'a F,
    variables: usize,
    levels: Vec<Level<F::Element>>,
    pending: Vec<Pending<'a, F::Element>>,
}

impl<'a, F: Field> Quotient<'a, F> {
    /// A in degree 0. It is fastest if the last variables are the nearest to a regular sequence on A.
    pub fn new(field: &'a F, variables: usize, generators: &'a [Forms<F::Element>]) -> Self {
        let pending = generators.iter().map(Pending::new).collect();
        Self { field, variables, levels: vec![Level::constants(variables)], pending }
    }

    /// The highest degree built so far.
    pub fn degree(&self) -> usize {
        self.levels.len() - 1
    }

    /// Builds the next degree and returns its dimension, or `None` if it gave up (see [`Goal::wanted`]).
    pub fn advance(&mut self, goal: Goal) -> Option<usize> {
        let k = self.degree();
        let mut echelon = Echelon::new(self.levels[k].candidates());
        self.impose_generators(&mut echelon);
        // The last variables come first: their tables are cheapest, and usually they are enough.
        let mut was_rising = false;
        for variable in (0..self.variables).rev() {
            let before = echelon.rank();
            self.impose_commutators(&mut echelon, variable, goal.floor);
            let rising = echelon.rank() > before;
            if was_rising && !rising && goal.wanted.is_some_and(|wanted| echelon.corank() > wanted) {
                return None;
            }
            was_rising = rising;
        }
        let dimension = echelon.corank();
        self.levels.push(self.levels[k].next(echelon.projection));
        Some(dimension)
    }

    /// Multiplication by `variable` from degree k − 1 to degree k, once `prepare_table` has built it.
    fn table(&self, k: usize, variable: usize) -> &LinearMap<F::Element> {
        self.levels[k].tables[variable].as_ref().expect("the table was prepared")
    }

    /// Builds a table, and those that it needs, unless it is there.
    fn prepare_table(&mut self, k: usize, variable: usize) {
        if self.levels[k].tables[variable].is_some() {
            return;
        }
        let classes: Vec<usize> = self.levels[k - 1].classes_above(variable).collect();
        if !classes.is_empty() {
            // Upwards from the last degree that has it, which keeps the recursion shallow.
            let known = (1..k).rfind(|&lower| self.levels[lower].tables[variable].is_some()).unwrap_or(0);
            (known + 1..k).for_each(|lower| self.prepare_table(lower, variable));
        }
        classes.iter().rev().for_each(|&class| self.prepare_table(k, class));
        let source = &self.levels[k - 1];
        let (mut table, mut filled) = self.levels[k].partial_table(source, variable);
        for class in classes {
            // x_i·(x_j β′) = x_j·(x_i β′).
            for parents in source.parents_of(class).chunks(RELATION_BLOCK) {
                let products: Matrix<F::Element> = self.table(k - 1, variable).rows(self.field, parents);
                self.table(k, class).add_images(
                    self.field,
                    table.dense.rows_mut(filled, parents.len()),
                    products.view(),
                );
                filled += parents.len();
            }
        }
        self.levels[k].tables[variable] = Some(table);
        if self.levels[k].tables.iter().all(Option::is_some) {
            self.levels[..k].iter_mut().for_each(Level::forget_maps);
        }
    }
}
