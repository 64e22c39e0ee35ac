//! Fitting a subspace of one dimension from several starts, and choosing the dimension.

use crate::approx::grassmann::{Fit, Frame, Objective, Quadratic, minimise};
use crate::approx::linalg::{Matrix, generator, largest_angle};
use crate::approx::macaulay::{self, Dual};
use crate::approx::restriction::Restriction;
use crate::approx::tensors::{Ladder, Tensors};
use crate::error::Result;
use crate::resources::Resources;
use rayon::prelude::*;
use std::collections::BTreeMap;

/// Relative gains at which a fit stops: for comparing fits, and for the answer.
const ROUGH: f64 = 1e-3;
const FINE: f64 = 1e-12;
/// The widest Macaulay matrices that serve as the first start, and as the last resort.
const USUAL_COLUMNS: f64 = 1000.0;
const MOST_COLUMNS: f64 = 3100.0;
/// The noise level must rise by this factor in the next dimension for the gap to be clear.
const CLEAR_RATIO: f64 = 2.0;
/// A rise by this factor is not the work of chance, or of a smaller subspace.
pub(super) const DECISIVE_RATIO: f64 = 15.0;

/// How hard a fit tries.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(crate) enum Effort {
    /// The dual start if it is cheap, and otherwise the spectral one.
    Quick,
    /// Also restarts and larger Macaulay matrices, unless the dual start is beyond doubt.
    Thorough,
}

/// The best fit found in one dimension.
#[derive(Clone)]
pub(crate) struct Found {
    pub fit: Fit,
    /// The other local minima that were met.
    pub rivals: Vec<Fit>,
    pub used_dual: bool,
    effort: Effort,
}

pub(crate) struct Search<'a> {
    pub objective: Restriction<'a>,
    forms: &'a [Tensors],
    size: usize,
    seed: u64,
    resources: &'a Resources,
    duals: BTreeMap<usize, Dual>,
    pub found: BTreeMap<usize, Found>,
}

impl<'a> Search<'a> {
    pub fn new(ladder: &'a Ladder, forms: &'a [Tensors], seed: u64, resources: &'a Resources) -> Self {
        Self {
            objective: Restriction::new(ladder, forms),
            forms,
            size: ladder.variables,
            seed,
            resources,
            duals: BTreeMap::new(),
            found: BTreeMap::new(),
        }
    }

    pub fn degree(&self, dimension: usize) -> Option<usize> {
        macaulay::predicted_degree(self.size, dimension, self.forms.iter().map(|forms| (forms.degree, forms.count())))
    }

    /// The residuals, less the parameters fitted.
    pub fn freedom(&self, dimension: usize) -> f64 {
        self.objective.residual_count(dimension) as f64 - (dimension * (self.size - dimension)) as f64
    }

    pub fn dual(&mut self, degree: usize) -> Result<&Dual> {
        if !self.duals.contains_key(&degree) {
            self.resources.admit(Dual::bytes(self.forms, self.size, degree))?;
            self.duals.insert(degree, Dual::new(self.forms, self.size, degree));
        }
        Ok(&self.duals[&degree])
    }

    fn affords(&self, degree: usize, most_columns: f64) -> bool {
        let (rows, columns) = macaulay::shape(self.forms, self.size, degree);
        columns <= most_columns
            && rows <= 10.0 * most_columns
            && self.resources.admit(Dual::bytes(self.forms, self.size, degree)).is_ok()
    }

    /// Descends from each start, and keeps the best of those and of the earlier fits.
    fn descend(&mut self, starts: Vec<Frame>, effort: Effort, used_dual: bool) {
        let mut fits: Vec<Fit> = starts.into_par_iter().map(|start| minimise(&self.objective, start, ROUGH)).collect();
        let dimension = fits[0].frame.dimension;
        let earlier = self.found.remove(&dimension);
        let used_dual = used_dual || earlier.as_ref().is_some_and(|found| found.used_dual);
        let effort = earlier.as_ref().map_or(effort, |found| if found.effort > effort { found.effort } else { effort });
        fits.extend(earlier.into_iter().flat_map(|found| found.rivals.into_iter().chain([found.fit])));
        fits.sort_by(|a, b| a.value.total_cmp(&b.value));
        self.found.insert(dimension, Found { fit: fits.remove(0), rivals: fits, used_dual, effort });
    }

    /// Fits one dimension, unless that has been done with as much effort.
    pub fn fit(&mut self, dimension: usize, effort: Effort) -> Result<()> {
        if self.found.get(&dimension).is_some_and(|found| found.effort >= effort) {
            return Ok(());
        }
        self.resources.admit(Quadratic::bytes(self.size, dimension) * rayon::current_num_threads() as f64)?;
        let degree = self.degree(dimension);
        if let Some(degree) = degree.filter(|&degree| self.affords(degree, USUAL_COLUMNS)) {
            let dual = self.dual(degree)?;
            let (start, clear) = match dual.quick_estimate(dimension) {
                Some(start) => (start, true),
                None => (dual.estimate(dimension)?, dual.is_clear(dimension)?),
            };
            self.descend(vec![start], effort, true);
            if clear || effort == Effort::Quick {
                return Ok(());
            }
        }
        let gram = self
            .forms
            .iter()
            .fold(Matrix::zeros(self.size, self.size), |sum, forms| sum + forms.gram(self.objective.ladder));
        let mut starts = vec![Frame::smallest(&gram, dimension)?];
        if effort == Effort::Thorough {
            let rng = &mut generator(self.seed, dimension as u64);
            let restarts = (4e8 / self.step_work(dimension)).clamp(4.0, 60.0) as usize;
            starts.extend((0..restarts).map(|_| Frame::random(rng, self.size, dimension)));
        }
        self.descend(starts, effort, false);
        if let Some(degree) =
            degree.filter(|_| effort == Effort::Thorough && self.noise(dimension) > 0.1 * self.noise(self.size))
        {
            // The next degree has more rows to spare, which matters when the noise is high.
            let next =
                if self.found[&dimension].used_dual { (degree + 1, USUAL_COLUMNS) } else { (degree, MOST_COLUMNS) };
            if self.affords(next.0, next.1) {
                let start = self.dual(next.0)?.estimate(dimension)?;
                self.descend(vec![start], effort, true);
            }
        }
        Ok(())
    }

    /// About the multiply-adds of one Newton step, with an allowance for its bookkeeping.
    fn step_work(&self, dimension: usize) -> f64 {
        let entries: usize = self.forms.iter().map(|forms| forms.coordinates.len() * forms.degree).sum();
        (dimension as f64 * (self.size - dimension) as f64).powi(3) / 3.0 + 4.0 * (entries * self.size) as f64
    }

    /// The sum of squares on the best subspace of a dimension that was fitted, or on the whole space.
    fn squares(&self, dimension: usize) -> f64 {
        let whole = || self.forms.iter().map(|forms| forms.coordinates.norm_squared()).sum();
        self.found.get(&dimension).map_or_else(whole, |found| found.fit.value.max(0.0))
    }

    /// The noise in one coordinate that would explain the fit, and at least rounding error.
    pub fn noise(&self, dimension: usize) -> f64 {
        let variance = |dimension| self.squares(dimension) / self.freedom(dimension).max(1.0);
        variance(dimension).max(1e-31 * variance(self.size)).sqrt()
    }

    /// Whether chance is unlikely to give so large a ratio, though the fit was the best of the many local minima.
    fn is_significant(&self, dimension: usize, ratio: f64) -> bool {
        let highest = self.forms.iter().map(|forms| forms.degree).max().unwrap_or(1) as f64;
        let log_minima = (dimension * (self.size - dimension)) as f64 * highest.ln() / 2.0;
        ratio >= CLEAR_RATIO && self.freedom(dimension) * ratio.ln() >= log_minima + 100f64.ln()
    }

    /// How much better the forms vanish on the best subspace of this dimension than on any larger one, if clearly so.
    pub fn gap(&mut self, dimension: usize) -> Result<Option<f64>> {
        if dimension + 1 < self.size {
            // If a larger subspace fits too, it is most likely one that contains this one.
            let grown = self.objective.grown(&self.found[&dimension].fit.frame)?;
            self.descend(vec![grown], Effort::Quick, false);
        }
        let ratio = self.noise(dimension + 1) / self.noise(dimension);
        // Rounding error is not Gaussian noise, and its ratios mean nothing.
        Ok((self.noise(dimension + 1) > 1e-12 * self.noise(self.size) && self.is_significant(dimension, ratio))
            .then_some(ratio))
    }

    /// A weaker test for a dimension that the user gave: one more adds coordinates far above the noise.
    pub fn stands_out(&self, dimension: usize) -> bool {
        let added = self.objective.residual_count(dimension + 1) - self.objective.residual_count(dimension);
        let level = ((self.squares(dimension + 1) - self.squares(dimension)) / added as f64).sqrt();
        self.is_significant(dimension, level / self.noise(dimension))
    }

    /// The dimension below the widest gap. From the top down, the first decisive gap ends the search.
    pub fn choose(&mut self, efforts: &[Effort]) -> Result<Option<usize>> {
        let mut best: Option<(usize, f64)> = None;
        for &effort in efforts {
            for mut dimension in (1..self.size).rev() {
                // Inside a subspace that fits, a smaller one has further parameters with which to fit the noise.
                let spare = best.map_or(0, |(larger, _)| dimension * larger.saturating_sub(dimension));
                if self.freedom(dimension) <= (2 * spare) as f64 {
                    continue;
                }
                self.resources.report(1.0 - dimension as f64 / self.size as f64);
                self.fit(dimension, effort)?;
                // Growing a good fit may improve those above, whose own starts missed.
                while self.noise(dimension) * CLEAR_RATIO <= self.noise(self.size) {
                    let before = self.noise(dimension + 1);
                    let gap = self.gap(dimension)?;
                    if self.noise(dimension + 1) * CLEAR_RATIO > before {
                        best = best
                            .into_iter()
                            .chain(gap.map(|ratio| (dimension, ratio)))
                            .max_by(|a, b| a.1.total_cmp(&b.1));
                        break;
                    }
                    dimension += 1;
                }
                if best.is_some_and(|(_, ratio)| ratio >= DECISIVE_RATIO) {
                    return Ok(best.map(|(dimension, _)| dimension));
                }
            }
            // A modest gap may hide a far wider one that only a thorough fit finds.
            if best.is_some_and(|(_, ratio)| ratio >= 2.0 * CLEAR_RATIO) {
                break;
            }
        }
        Ok(best.map(|(dimension, _)| dimension))
    }

    /// Takes the best fit to full accuracy.
    pub fn polish(&mut self, dimension: usize) -> Option<&Found> {
        let found = self.found.get_mut(&dimension)?;
        found.fit = minimise(&self.objective, found.fit.frame.clone(), FINE);
        Some(found)
    }

    /// How far away, in radians, another subspace lies that fits about as well, if one lies beyond `near`.
    pub fn rival(&self, dimension: usize, near: f64) -> Result<Option<f64>> {
        let found = &self.found[&dimension];
        let allowance = (10.0 + 4.0 * self.freedom(dimension).sqrt()) * self.noise(dimension).powi(2)
            + 100.0 * self.objective.resolution();
        for rival in found.rivals.iter().filter(|rival| rival.value <= found.fit.value + allowance) {
            let angle = largest_angle(
                &minimise(&self.objective, rival.frame.clone(), FINE).frame.basis(),
                &found.fit.frame.basis(),
            )?;
            if angle > near {
                return Ok(Some(angle));
            }
        }
        Ok(None)
    }

    /// The estimate of one method, with no judgement of it. `None` if the method needs an N and there is none.
    pub fn estimate(&mut self, method: super::Method, dimension: usize) -> Result<Option<Frame>> {
        match (method, self.degree(dimension)) {
            (super::Method::Refined, _) => {
                self.fit(dimension, Effort::Thorough)?;
                Ok(self.polish(dimension).map(|found| found.fit.frame.clone()))
            }
            (_, None) => Ok(None),
            (super::Method::Dual, Some(degree)) => self.dual(degree)?.estimate(dimension).map(Some),
            (super::Method::Paper, Some(degree)) => {
                self.resources.admit(super::paper::bytes(self.forms, self.size, degree))?;
                super::paper::estimate(self.forms, self.size, dimension, degree, self.seed).map(Some)
            }
        }
    }
}
