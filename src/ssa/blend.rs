//! The default method: one objective for sources that are coupled, independent, or in between.
//!
//! It minimises Σ‖UᵀA U‖² + 2λ‖WᵀA U‖², and the like for the other orders. Where the cross block
//! changes no more than by sampling, λ = 1 and its vanishing is evidence. Where it changes much, λ is near 0.

use super::changes::{Changes, Order};
use super::stationarity;
use crate::approx::grassmann::{Fit, Frame, Objective, minimise};
use crate::approx::linalg::{Matrix, generator, svd};
use crate::approx::macaulay::{self, Dual};
use crate::approx::restriction::Restriction;
use crate::approx::tensors::Tensors;
use crate::error::Result;
use crate::poly::monomial_count;
use rand::RngExt;
use rayon::prelude::*;
use std::collections::BTreeMap;

/// The widest Macaulay matrix that serves as a start.
const MOST_COLUMNS: usize = 800;
/// Fits with up to this many parameters get random restarts when they need them.
const MOST_RESTARTED: usize = 120;
/// An order takes part in the fit if it changes at this level.
const CHANGE_LEVEL: f64 = 1e-3;
/// λ comes from this many contrasts, and the standard error from this many resamplings.
const CONTRASTS: usize = 72;
const RESAMPLINGS: usize = 16;
/// λ is estimated again until it moves by less than this share, or this many times.
const SETTLED: f64 = 0.03;
const ROUNDS: usize = 12;

/// An order that takes part, with its Gram matrix, and the same for a sample of its noise.
struct Part<'a> {
    order: &'a Order,
    gram: Matrix,
    noise: Tensors,
    noise_gram: Matrix,
}

pub(super) struct Blend<'a> {
    changes: &'a Changes,
    parts: Vec<Part<'a>>,
    /// The forms of the parts. Orders that do not change are pure noise, and must not count towards N.
    pub forms: Vec<Tensors>,
    duals: BTreeMap<usize, Dual>,
    seed: u64,
}

#[derive(Clone)]
pub(super) struct Blended {
    pub fit: Fit,
    /// λ for each part.
    lambdas: Vec<f64>,
}

impl Blended {
    /// How many parameters were in effect spent on the block that the test looks at.
    pub fn fitted(&self) -> f64 {
        let lambda = self.lambdas.iter().copied().fold(0.0, f64::max);
        (1.0 - lambda) * (self.fit.frame.dimension * self.fit.frame.codimension()) as f64
    }
}

impl<'a> Blend<'a> {
    /// Prepares the starts for each of `dimensions`.
    pub fn new(changes: &'a Changes, dimensions: impl Iterator<Item = usize>, seed: u64) -> Self {
        let (ladder, size) = (&changes.ladder, changes.ladder.variables);
        let changing = |order: &&Order| {
            stationarity::test(changes, [*order], &Matrix::identity(size, size), 0.0).p_value < CHANGE_LEVEL
        };
        let mut orders: Vec<&Order> = changes.orders.iter().filter(changing).collect();
        if orders.is_empty() {
            orders.extend(&changes.orders);
        }
        let part = |order: &'a Order| {
            let rows: Vec<usize> = (0..order.noise.count()).step_by(order.noise.count().div_ceil(CONTRASTS)).collect();
            let noise = Tensors { degree: order.noise.degree, coordinates: order.noise.coordinates.select_rows(&rows) };
            Part { order, gram: order.forms.gram(ladder), noise_gram: noise.gram(ladder), noise }
        };
        let forms = orders.iter().map(|order| order.forms.clone()).collect();
        let mut blend =
            Self { changes, parts: orders.into_iter().map(part).collect(), forms, duals: BTreeMap::new(), seed };
        for degree in dimensions.flat_map(|dimension| blend.start_degrees(dimension)).collect::<Vec<_>>() {
            blend.duals.entry(degree).or_insert_with(|| Dual::new(&blend.forms, size, degree));
        }
        blend
    }

    /// The orders that take part.
    pub fn orders(&self) -> Vec<&Order> {
        self.parts.iter().map(|part| part.order).collect()
    }

    /// N. Means often change in few directions, so they count only if the other orders give no N.
    pub fn degree(&self, dimension: usize) -> Option<usize> {
        let from = |least: usize| {
            let counts =
                self.forms.iter().filter(|forms| forms.degree >= least).map(|forms| (forms.degree, forms.count() - 1));
            macaulay::predicted_degree(self.changes.ladder.variables, dimension, counts)
        };
        from(2).or_else(|| from(1))
    }

    /// N and N + 1, as far as they are affordable.
    fn start_degrees(&self, dimension: usize) -> Vec<usize> {
        let affordable = |&degree: &usize| {
            let (rows, columns) = macaulay::shape(&self.forms, self.changes.ladder.variables, degree);
            columns <= MOST_COLUMNS as f64 && rows <= 30.0 * MOST_COLUMNS as f64
        };
        self.degree(dimension).into_iter().flat_map(|degree| [degree, degree + 1]).filter(affordable).collect()
    }

    /// With tr(UᵀΓU) = ‖UᵀAU‖² + ‖WᵀAU‖² for the Gram matrix Γ, the blend needs no block of its own.
    fn objective<'b>(&'b self, forms: &'b [Tensors], grams: &[&Matrix], lambdas: &[f64]) -> Restriction<'b> {
        let shares = || forms.iter().zip(lambdas).map(|(forms, lambda)| forms.degree as f64 * lambda);
        let trace = grams.iter().zip(shares()).map(|(&gram, share)| gram * share).reduce(|sum, term| sum + term);
        Restriction {
            ladder: &self.changes.ladder,
            terms: shares().map(|share| 1.0 - share).zip(forms).collect(),
            trace,
        }
    }

    fn own_objective(&self, lambdas: &[f64]) -> Restriction<'_> {
        self.objective(&self.forms, &self.parts.iter().map(|part| &part.gram).collect::<Vec<_>>(), lambdas)
    }

    /// The sums of squares of `forms` on S, and in the cross block.
    fn blocks(&self, forms: &Tensors, gram: &Matrix, basis: &Matrix) -> (f64, f64) {
        let within = forms.substitute(&self.changes.ladder, basis).coordinates.norm_squared();
        (within, (basis.dot(&(gram * basis)) - within).max(0.0))
    }

    /// The sampling variance over the observed variance in the cross block, up to 1. Means have no cross block.
    fn lambdas(&self, frame: &Frame) -> Vec<f64> {
        let basis = frame.basis();
        let lambda = |part: &Part| {
            let observed = self.blocks(&part.order.forms, &part.gram, &basis).1 / (part.order.forms.count() - 1) as f64;
            (self.blocks(&part.noise, &part.noise_gram, &basis).1 / part.noise.count() as f64 / observed).min(1.0)
        };
        self.parts.iter().map(|part| if part.noise.degree == 1 { 0.0 } else { lambda(part) }).collect()
    }

    /// Minus twice the Gaussian log-likelihood: S at the sampling variance, and the other blocks each at their own.
    fn deviance(&self, frame: &Frame) -> f64 {
        let (c, d, basis) = (frame.codimension(), frame.dimension, frame.basis());
        let deviance = |part: &Part| {
            let (forms, k) = (&part.order.forms, part.order.forms.degree);
            let block = |squares: f64, coordinates: usize| {
                let count = (coordinates * (forms.count() - 1)) as f64;
                let variance = (squares / count).max(1.0);
                count * variance.ln() + squares / variance
            };
            let (within, cross) = self.blocks(forms, &part.gram, &basis);
            let (rest, others) = (part.gram.trace() - within, monomial_count(k, c + d) - monomial_count(k, d));
            within
                + if k == 2 {
                    block(2.0 * cross, c * d) + block(rest - 2.0 * cross, others - c * d)
                } else {
                    block(rest, others)
                }
        };
        self.parts.iter().map(deviance).sum()
    }

    /// Alternates between λ and the subspace.
    pub fn refine(&self, mut frame: Frame, tolerance: f64) -> Blended {
        let (mut lambdas, mut rounds) = (self.lambdas(&frame), 1);
        loop {
            let fit = minimise(&self.own_objective(&lambdas), frame, tolerance);
            let next = self.lambdas(&fit.frame);
            if rounds == ROUNDS || next.iter().zip(&lambdas).all(|(new, old)| (new - old).abs() <= SETTLED * old) {
                return Blended { fit, lambdas };
            }
            (frame, lambdas, rounds) = (fit.frame, next, rounds + 1);
        }
    }

    fn dual_starts(&self, dimension: usize) -> Result<Vec<Frame>> {
        self.start_degrees(dimension).iter().map(|degree| self.duals[degree].estimate(dimension)).collect()
    }

    /// The least value of the paper's objective, from `start` and from the dual estimates.
    pub fn unblended(&self, start: &Frame) -> Result<Fit> {
        let objective = Restriction::new(&self.changes.ladder, &self.forms);
        let others = self.dual_starts(start.dimension)?.into_iter().map(|start| minimise(&objective, start, 1e-9));
        Ok(others.fold(
            minimise(&objective, start.clone(), 1e-9),
            |best, next| if next.value < best.value { next } else { best },
        ))
    }

    /// The likeliest of the fits from ASSA and from the dual estimates, to a rough tolerance.
    pub fn fit(&self, dimension: usize) -> Result<Blended> {
        const ROUGH: f64 = 1e-4;
        let size = self.changes.ladder.variables;
        let spectral = Frame::smallest(
            &self.parts.iter().fold(Matrix::zeros(size, size), |sum, part| sum + &part.gram),
            dimension,
        )?;
        let unblended = Restriction::new(&self.changes.ladder, &self.forms);
        let improved = |best: Blended, starts: Vec<Frame>| {
            let fits: Vec<Blended> = starts
                .into_par_iter()
                .map(|start| self.refine(minimise(&unblended, start, 10.0 * ROUGH).frame, ROUGH))
                .collect();
            let scored = |blended: Blended| (self.deviance(&blended.fit.frame), blended);
            fits.into_iter().map(scored).fold(scored(best), |best, next| if next.0 < best.0 { next } else { best }).1
        };
        let (first, parameters) = (self.refine(spectral.clone(), ROUGH), dimension * (size - dimension));
        let mut starts = self.dual_starts(dimension)?;
        // Coupled sources can mislead ASSA, so then something must stand in for a missing dual start.
        if starts.len() < 2 && first.fitted() > 0.5 * parameters as f64 {
            starts.push(spectral);
        }
        let best = improved(first, starts);
        // A fit that leaves more than sampling noise may be a local minimum. Small problems can afford to look further.
        if parameters > MOST_RESTARTED
            || stationarity::test(self.changes, self.orders(), &best.fit.frame.basis(), best.fitted()).p_value > 0.01
        {
            return Ok(best);
        }
        let rng = &mut generator(self.seed, dimension as u64);
        Ok(improved(
            best,
            (0..(4 * MOST_RESTARTED / parameters).min(60)).map(|_| Frame::random(rng, size, dimension)).collect(),
        ))
    }

    /// The root mean square of the largest angle by which the fit moves, to first order, when each
    /// epoch gets as much noise again from its own blocks. In radians.
    pub fn standard_error(&self, Blended { fit, lambdas }: &Blended) -> Result<f64> {
        let (frame, rng) = (&fit.frame, &mut generator(self.seed, 1 << 34));
        let model = self.own_objective(lambdas).quadratic(frame);
        let Some(factor) = model.damped(0.0) else { return Ok(std::f64::consts::FRAC_PI_2) };
        let (epochs, sampled) = (self.changes.sizes.len(), self.parts[0].order.noise.count() / 3);
        let mut pick = |epoch: usize| {
            (epoch * sampled / epochs * 3 + rng.random_range(0..3), if rng.random() { 1.0 } else { -1.0 })
        };
        let picks: Vec<Vec<(usize, f64)>> = (0..RESAMPLINGS).map(|_| (0..epochs).map(&mut pick).collect()).collect();
        let squared_angle = |picks: &Vec<(usize, f64)>| {
            let perturbed = |Part { order: Order { forms, noise, .. }, .. }: &Part| {
                let entry = |row: usize, at: usize| {
                    forms.coordinates[(row, at)] + picks[row].1 * noise.coordinates[(picks[row].0, at)]
                };
                Tensors { degree: forms.degree, coordinates: Matrix::from_fn(epochs, forms.coordinates.ncols(), entry) }
            };
            let forms: Vec<Tensors> = self.parts.iter().map(perturbed).collect();
            let grams: Vec<Matrix> = forms.iter().map(|forms| forms.gram(&self.changes.ladder)).collect();
            let tilt = factor.solve(
                &(self.objective(&forms, &grams.iter().collect::<Vec<_>>(), lambdas).gradient(frame) - &model.gradient),
            );
            Ok(svd(&Matrix::from_column_slice(frame.codimension(), frame.dimension, tilt.as_slice()), false)?.values[0]
                .atan()
                .powi(2))
        };
        Ok((picks.par_iter().map(squared_angle).collect::<Result<Vec<f64>>>()?.iter().sum::<f64>()
            / RESAMPLINGS as f64)
            .sqrt())
    }
}
