//! The dimensions of A = R/I, degree by degree. `proofs/README.md` explains the method.
//!
//! Each basis element of A_k is x_j·β′, for a basis element β′ of A_(k−1); j is its class. The
//! candidates x_i·β with i ≥ class(β) span A_(k+1). Every relation imposed on them holds in A, so
//! each dimension found here is an upper bound, whether or not the relations are complete.

use super::claim::ensure;
use super::linear::{Echelon, Field, Vector};
use crate::certificate::Term;
use std::collections::BTreeMap;

/// (j, β′): the variable x_j times basis element number β′ of the degree below.
type Product = (usize, usize);

pub(super) struct Quotient<'a, F: Field> {
    field: &'a F,
    variables: usize,
    memory: f64,
    /// The generators, with each monomial as a sorted list of variables.
    forms: Vec<Vec<(i64, Vec<usize>)>>,
    /// k, the degree reached.
    degree: usize,
    basis: Vec<Product>,
    /// The candidates of degree k that are not in the basis.
    eliminated: Vec<Product>,
    /// `tables[i][β′]` is x_i·β′ in A_k.
    tables: Vec<Vec<Vector<F>>>,
    /// The product of the first k factors of each monomial of a higher generator, in A_k.
    prefixes: BTreeMap<Vec<usize>, Vector<F>>,
    /// The candidates and relations of degree k + 1, if `advance` has found them.
    next: Option<(Vec<Product>, Echelon<F>)>,
}

impl<'a, F: Field> Quotient<'a, F> {
    pub fn new(field: &'a F, variables: usize, forms: &[Vec<Term>], memory: f64) -> Self {
        let term = |term: &Term| {
            let mut factors: Vec<usize> =
                term.powers.iter().flat_map(|&(variable, exponent)| vec![variable; exponent]).collect();
            factors.sort_unstable();
            (term.coefficient, factors)
        };
        let forms = forms.iter().map(|form| form.iter().map(term).collect()).collect();
        let prefixes = BTreeMap::from([(Vec::new(), Vector::unit(field, 0))]);
        // The element 1 counts as class 0, so that every variable times it is a candidate.
        Self {
            field,
            variables,
            memory,
            forms,
            degree: 0,
            basis: vec![(0, 0)],
            eliminated: Vec::new(),
            tables: Vec::new(),
            prefixes,
            next: None,
        }
    }

    /// Refuses a step from dimension `from` to `to` that is too large.
    pub fn admit(&self, from: usize, to: usize) -> Result<(), String> {
        ensure!(
            from.max(to) <= F::LARGEST,
            "too large to check: R/I has a graded piece of dimension over {}",
            F::LARGEST
        );
        let terms: usize = self.forms.iter().map(Vec::len).max().unwrap_or(0);
        let bytes = F::BYTES * (2 * self.variables * from + terms) as f64 * to as f64;
        ensure!(bytes <= self.memory, "too large to check: it needs about {bytes:.1e} bytes of memory");
        Ok(())
    }

    /// The dimension in the next degree. No relation is sought once `floor`, a lower bound on it, is met.
    pub fn advance(&mut self, floor: usize) -> Result<usize, String> {
        if let Some((candidates, relations)) = self.next.take() {
            self.move_up(&candidates, &relations);
        }
        let (field, k) = (self.field, self.degree);
        let all = (0..self.variables).flat_map(|i| (0..self.basis.len()).map(move |element| (i, element)));
        let candidates: Vec<Product> = all.filter(|&(i, element)| self.basis[element].0 <= i).collect();
        let length = candidates.len();
        let bytes = F::BYTES * length as f64 * (length + self.variables * self.basis.len()) as f64 / 2.0;
        ensure!(
            length <= 8 * F::LARGEST && bytes <= self.memory,
            "too large to check: degree {} has {length} candidates",
            k + 1
        );
        let mut relations = Echelon::new(length);
        // `products[i][β]` is x_i·β in terms of the candidates.
        let mut products: Vec<Vec<Vector<F>>> = (0..self.variables).map(|_| Vec::new()).collect();
        for i in (0..self.variables).rev() {
            if length - relations.rank <= floor {
                break;
            }
            products[i] = self.multiples(i, &candidates, length, &products, |position| Vector::unit(field, position));
            // x_i·(x_j β′) = x_j·(x_i β′).
            for &(j, parent) in self.eliminated.iter().filter(|&&(j, _)| j > i) {
                if length - relations.rank > floor {
                    let mut sums = vec![F::Sum::default(); length];
                    self.tables[j][parent].add_image_to(field, &mut sums, &field.integer(1), &products[i]);
                    self.tables[i][parent].add_image_to(field, &mut sums, &field.integer(-1), &products[j]);
                    relations.insert(field, sums);
                }
            }
        }
        for form in self.forms.iter().filter(|form| form.first().is_some_and(|(_, factors)| factors.len() == k + 1)) {
            if length - relations.rank > floor {
                let mut sums = vec![F::Sum::default(); length];
                for (coefficient, factors) in form {
                    self.prefixes[&factors[..k]].add_image_to(
                        field,
                        &mut sums,
                        &field.integer(*coefficient),
                        &products[factors[k]],
                    );
                }
                relations.insert(field, sums);
            }
        }
        let dimension = length - relations.rank;
        self.next = Some((candidates, relations));
        Ok(dimension)
    }

    /// x_i·β for each basis element β, given `higher[j]` for all j > i and the value of each candidate.
    fn multiples(
        &self,
        i: usize,
        candidates: &[Product],
        length: usize,
        higher: &[Vec<Vector<F>>],
        value: impl Fn(usize) -> Vector<F>,
    ) -> Vec<Vector<F>> {
        let multiple = |(element, &(j, parent)): (usize, &Product)| match candidates.binary_search(&(i, element)) {
            Ok(position) => value(position),
            // Here j > i, and x_i·(x_j β′) = x_j·(x_i β′).
            Err(_) => self.tables[i][parent].image(self.field, &higher[j], length),
        };
        self.basis.iter().enumerate().map(multiple).collect()
    }

    /// Makes the candidates that `relations` leave free the basis of the next degree.
    fn move_up(&mut self, candidates: &[Product], relations: &Echelon<F>) {
        let (field, k, dimension) = (self.field, self.degree, candidates.len() - relations.rank);
        let projection = relations.projection(field);
        let mut tables: Vec<Vec<Vector<F>>> = (0..self.variables).map(|_| Vec::new()).collect();
        for i in (0..self.variables).rev() {
            tables[i] = self.multiples(i, candidates, dimension, &tables, |position| projection[position].copy());
        }
        let mut prefixes = BTreeMap::new();
        for (_, factors) in self.forms.iter().flatten().filter(|(_, factors)| factors.len() > k + 1) {
            prefixes
                .entry(factors[..=k].to_vec())
                .or_insert_with(|| self.prefixes[&factors[..k]].image(field, &tables[factors[k]], dimension));
        }
        let select = |free: bool| {
            candidates
                .iter()
                .zip(&relations.rows)
                .filter(|(_, row)| row.is_none() == free)
                .map(|(&product, _)| product)
                .collect()
        };
        (self.basis, self.eliminated) = (select(true), select(false));
        (self.tables, self.prefixes, self.degree) = (tables, prefixes, k + 1);
    }
}
