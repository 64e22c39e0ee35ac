//! What deciding a family is expected to find and to cost. Nothing here enters a verdict.

use super::witness::ideal_dimension;
use super::{Arithmetic, ProofOptions};
use crate::error::Result;
use crate::exact::RELATION_BLOCK;
use crate::poly::monomial_count;
use crate::series::{Count, Family};
use serde::Serialize;

/// The memory of the process before it has done anything.
pub(super) const BASE_MEMORY: f64 = 12e6;
/// The most that an allocator holds back for one family, beyond what is in use.
const ALLOCATOR_SLACK: f64 = 35e6;
/// Passing over one matrix entry takes about as long as this many multiply-adds in a product.
const ENTRY_COST: f64 = 150.0;
/// The time of the bookkeeping in one degree, in multiply-adds.
const DEGREE_COST: f64 = 2e6;

/// A forecast of a job's size, from the corrected series.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Estimate {
    /// Peak memory, in bytes.
    pub memory: f64,
    /// Time, in units of one multiply-add of a large modular matrix product.
    pub work: f64,
}

/// Forecasts the size of [`decide`](super::decide) for `family`, without computing a rank.
///
/// # Errors
/// If the family's series is past the limits of [`Family::corrected`].
pub fn estimate(family: &Family, options: &ProofOptions) -> Result<Estimate> {
    let plan = Plan::new(family, options.field)?;
    Ok(Estimate { memory: BASE_MEMORY + plan.memory, work: plan.work() })
}

pub(super) struct Plan {
    pub family: Family,
    /// The corrected b_k of the family's core, to its first zero. Empty if no ranks are needed.
    pub expected: Vec<Count>,
    /// The work up to the end of each degree.
    pub work_through: Vec<f64>,
    pub memory: f64,
}

impl Plan {
    pub fn new(family: &Family, field: Arithmetic) -> Result<Self> {
        let mut plan =
            Self { family: family.clone(), expected: Vec::new(), work_through: vec![DEGREE_COST], memory: 0.0 };
        let length = (family.variables() + 3).max(family.search_limit()) as f64;
        plan.memory = 16.0 * family.forms() as f64 + 4.0 * length * (24.0 + family.variables() as f64 / 4.0);
        if family.forms() > family.codimension() {
            let core = family.core();
            plan.expected = core.corrected_to_zero()?;
            plan.model(&core, field);
        } else if family.has_degree() {
            family.corrected_to_zero()?;
        }
        Ok(plan)
    }

    pub fn work(&self) -> f64 {
        self.work_through[self.work_through.len() - 1]
    }

    /// Follows the quotient algorithm on the class sizes that generic coordinates give.
    fn model(&mut self, core: &Family, field: Arithmetic) {
        let variables = core.variables();
        let on_subspace = |k| monomial_count(k, core.dimension()) as f64;
        let h: Vec<f64> = self.expected.iter().enumerate().map(|(k, b)| b.to_f64() + on_subspace(k)).collect();
        let sections = sections(&h, variables);
        let section = |cut: usize, k: usize| sections.get(cut).map_or(f64::from(k == 0), |series| series[k]);
        // Past the first Cramer syzygy no lower bound ends a step, so it uses every relation.
        let complete_from = core.cramer_degree().filter(|&k| self.expected.get(k).is_some_and(|b| *b != 0));
        let (mut tables_used, mut tables, mut peak) = (0, 0.0, 0.0f64);
        let mut work = vec![0.0; h.len()];
        for k in (1..h.len()).rev() {
            let candidates: f64 = (0..variables).map(|cut| section(cut, k - 1)).sum();
            let rank = (candidates - h[k]).max(0.0);
            let (mut relations, mut per_variable, mut used) = (0.0, 0.0, 0);
            while k > 1 && used < variables && (relations < 1.1 * rank || complete_from.is_some_and(|first| k >= first))
            {
                relations += per_variable;
                per_variable += (section(used, k - 2) - section(used, k - 1) + section(used + 1, k - 1)).max(0.0);
                used += 1;
            }
            if complete_from.is_none_or(|first| k < first) {
                relations = rank;
            }
            let classes = (0..variables).filter(|&cut| section(cut, k - 1) > 0.0).count() as f64;
            let block = relations.min(RELATION_BLOCK as f64);
            if rank > 0.0 {
                tables_used = tables_used.max(used);
            }
            let (source, target) = (if k > 1 { h[k - 2] } else { 0.0 }, h[k - 1]);
            let table_entries = (tables_used as f64 - 1.0).max(0.0) * source * target;
            work[k] = DEGREE_COST
                + 0.6 * relations * classes * target * source
                + relations * rank * (candidates - 2.0 * rank / 3.0)
                + 0.25 * table_entries * target
                + ENTRY_COST * (table_entries + relations * (candidates * 4.0 + target * classes));
            tables += table_entries + rank * h[k];
            peak = peak.max(candidates * candidates / 2.0 + block * (3.0 * candidates + (classes + 2.0) * target));
        }
        let mut witness = 0.0;
        for &(degree, count) in core.groups() {
            let terms = ideal_dimension(degree, variables, core.dimension()) as f64;
            let prefixes = if degree > core.groups()[0].0 + 1 { 2.0 * h.get(degree - 1).unwrap_or(&0.0) } else { 0.0 };
            witness += terms * (3.0 * count as f64 + prefixes);
            self.memory += terms * (96.0 + 2.0 * degree as f64);
        }
        let largest = h.iter().copied().fold(0.0, f64::max);
        // A rational entry is a ratio of minors, whose length grows with the dimension.
        let entry_bytes = if field == Arithmetic::Rational { 64.0 + 4.0 * largest } else { 1.0 };
        self.memory += (tables + peak) * entry_bytes + witness * entry_bytes.min(64.0);
        self.memory += ALLOCATOR_SLACK.min(3.0 * self.memory);
        work[0] = DEGREE_COST + ENTRY_COST * witness;
        self.work_through = work.iter().scan(0.0, |sum, step| Some(*sum + step).inspect(|next| *sum = *next)).collect();
    }
}

/// The Hilbert functions of A modulo its last 0, 1, 2, … variables, if each multiplication has maximal rank.
fn sections(h: &[f64], variables: usize) -> Vec<Vec<f64>> {
    let cut = |series: &Vec<f64>| {
        let mut next = vec![0.0; series.len()];
        next[0] = 1.0;
        for k in (1..series.len()).take_while(|&k| series[k] > series[k - 1]) {
            next[k] = series[k] - series[k - 1];
        }
        Some(next)
    };
    std::iter::successors(Some(h.to_vec()), cut).take(variables.min(256)).collect()
}
