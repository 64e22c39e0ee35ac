//! Deciding every family of one degree, in batches that share a witness and a certificate.

use super::decide::Decision;
use super::plan::{BASE_MEMORY, Plan};
use super::witness::ideal_dimension;
use super::{Case, Estimate, ProofOptions, Verdict, store};
use crate::error::{Result, require};
use crate::series::Family;
use rayon::prelude::*;
use serde::Serialize;
use std::ops::RangeInclusive;
use std::sync::Mutex;

const MAX_FAMILIES: usize = 1_000_000;
/// A batch ends once it holds this much work, about a second's. So a long family has a file to itself.
const BATCH_WORK: f64 = 2e11;
/// Batches that need more memory than this run one at a time, each on all threads.
const SHARED_MEMORY: f64 = 1e9;

/// Every family of forms of one degree e, with 0 ≤ d < D and 1 ≤ m ≤ dim s_e.
///
/// ```
/// use ideal_regression::{ProofOptions, Sweep};
///
/// let result = Sweep::new(1..=4, 2).run(&ProofOptions::default())?;
/// assert_eq!((result.summary.proved, result.summary.refuted), (46, 4));
/// # Ok::<(), ideal_regression::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Sweep {
    /// The values of D.
    pub variables: RangeInclusive<usize>,
    /// The degree of every form.
    pub degree: usize,
    /// Keep only m > D.
    pub overdetermined: bool,
    /// (I, N): do only share I of N, counted from 1. The shares have about equal estimated work.
    pub shard: (usize, usize),
}

/// How many families have each verdict.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
#[allow(missing_docs)]
pub struct Summary {
    pub proved: usize,
    pub refuted: usize,
    pub unsettled: usize,
}

impl Summary {
    /// Counts the verdicts of `cases`.
    pub fn of(cases: &[Case]) -> Self {
        let count = |verdict| cases.iter().filter(|case| case.verdict == verdict).count();
        Self { proved: count(Verdict::Proved), refuted: count(Verdict::Refuted), unsettled: count(Verdict::Unsettled) }
    }
}

/// What a sweep found.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct SweepResult {
    /// By D, then d, then m.
    pub cases: Vec<Case>,
    /// Their verdicts, counted.
    pub summary: Summary,
    /// How many cases were read from certificates with an intact checksum, and not computed again.
    #[serde(skip)]
    pub resumed: usize,
    /// A line for each damaged certificate that was replaced.
    #[serde(skip)]
    pub warnings: Vec<String>,
}

/// Families with the same D and d, and consecutive m.
struct Batch {
    plans: Vec<Plan>,
    work: f64,
    memory: f64,
}

impl Sweep {
    /// All families with D in `variables` and forms of `degree`.
    pub fn new(variables: RangeInclusive<usize>, degree: usize) -> Self {
        Self { variables, degree, overdetermined: false, shard: (1, 1) }
    }

    /// Forecasts the size of [`Sweep::run`] on the current thread pool.
    ///
    /// # Errors
    /// If the range or the shard is impossible, or there are more than a million families.
    pub fn estimate(&self, options: &ProofOptions) -> Result<Estimate> {
        Ok(Self::total(&self.batches(options)?, options))
    }

    /// Decides every family. The result does not depend on the threads or the kernel.
    ///
    /// # Errors
    /// Those of [`Sweep::estimate`] and [`decide`](super::decide).
    pub fn run(&self, options: &ProofOptions) -> Result<SweepResult> {
        // One large family is enough to refuse an absurd sweep, before all the others are planned.
        let top = *self.variables.end();
        if self.degree > 1 && top > 1 {
            let plan = Plan::new(&Family::uniform(top, 0, top.saturating_add(1), self.degree)?, options.field)?;
            options.resources.admit(plan.memory / self.shard.1.max(1) as f64)?;
        }
        let mut batches = self.batches(options)?;
        options.resources.admit(Self::total(&batches, options).memory)?;
        let mut result = SweepResult::default();
        if let Some(folder) = &options.proofs {
            store::prepare(folder)?;
            store::remove_leftovers(folder, &batches.iter().map(Batch::name).collect())?;
            batches = resume(batches, folder, &mut result)?;
        }
        result.cases.extend(compute(&batches, options)?);
        result.cases.sort_by_key(|case| (case.variables, case.dimension, case.forms));
        result.summary = Summary::of(&result.cases);
        Ok(result)
    }

    /// This shard's batches, largest first. Their bounds depend only on D, d and the degree.
    fn batches(&self, options: &ProofOptions) -> Result<Vec<Batch>> {
        let (first, last) = (*self.variables.start(), *self.variables.end());
        Family::uniform(last, 0, 1, self.degree).and(Family::uniform(first, 0, 1, self.degree))?;
        require!(first <= last, "the range {first}..{last} of numbers of variables D is empty");
        let (share, shares) = self.shard;
        require!((1..=shares).contains(&share), "in a shard I/N, I must be from 1 to N, not {share}/{shares}");
        let (mut runs, mut families) = (Vec::new(), 0usize);
        for (variables, dimension) in self.variables.clone().flat_map(|top| (0..top).map(move |d| (top, d))) {
            let most = ideal_dimension(self.degree, variables, dimension);
            families = families.saturating_add(most);
            require!(families <= MAX_FAMILIES, "this sweep has more than {MAX_FAMILIES} families, which is the limit");
            if !self.overdetermined {
                runs.push((variables, dimension, 1..=most.min(variables)));
            }
            runs.push((variables, dimension, variables + 1..=most));
        }
        let split = |(variables, dimension, forms): (usize, usize, RangeInclusive<usize>)| {
            let mut batches: Vec<Batch> = Vec::new();
            for m in forms {
                let plan = Plan::new(&Family::uniform(variables, dimension, m, self.degree)?, options.field)?;
                match batches.last_mut().filter(|batch| batch.work + plan.work() <= BATCH_WORK) {
                    Some(batch) => {
                        (batch.work, batch.memory) = (batch.work + plan.work(), batch.memory.max(plan.memory));
                        batch.plans.push(plan);
                    }
                    None => batches.push(Batch { work: plan.work(), memory: plan.memory, plans: vec![plan] }),
                }
            }
            Ok(batches)
        };
        let mut batches: Vec<Batch> =
            runs.into_par_iter().map(split).collect::<Result<Vec<_>>>()?.into_iter().flatten().collect();
        batches.sort_by(|a, b| b.work.total_cmp(&a.work));
        // Each batch in turn goes to the shard with the least work so far.
        let mut loads = vec![0.0f64; shares.min(batches.len())];
        batches.retain(|batch| {
            let lightest = (0..loads.len()).min_by(|&a, &b| loads[a].total_cmp(&loads[b])).unwrap_or(0);
            loads[lightest] += batch.work;
            lightest + 1 == share
        });
        Ok(batches)
    }

    fn total(batches: &[Batch], options: &ProofOptions) -> Estimate {
        let (alone, shared): (Vec<_>, Vec<_>) = batches.iter().partition(|batch| batch.runs_alone(options));
        let mut sizes: Vec<f64> = shared.iter().map(|batch| batch.memory).collect();
        sizes.sort_by(|a, b| b.total_cmp(a));
        let together: f64 = sizes.iter().take(rayon::current_num_threads()).sum();
        let results: usize =
            batches.iter().flat_map(|batch| &batch.plans).map(|plan| 1200 + 8 * plan.family.forms()).sum();
        let memory = BASE_MEMORY + results as f64 + alone.iter().map(|batch| batch.memory).fold(together, f64::max);
        Estimate { memory, work: batches.iter().map(|batch| batch.work).sum() }
    }
}

impl Batch {
    fn name(&self) -> String {
        store::batch_name(&self.plans[0].family, self.plans[self.plans.len() - 1].family.forms())
    }

    fn runs_alone(&self, options: &ProofOptions) -> bool {
        self.memory > SHARED_MEMORY.min(options.resources.max_memory as f64 / (rayon::current_num_threads() + 1) as f64)
    }

    /// `progress` is told each new amount of work that is done.
    fn run(&self, options: &ProofOptions, progress: &dyn Fn(f64)) -> Result<Vec<Case>> {
        let mut decisions: Vec<Decision> = Vec::new();
        for plan in &self.plans {
            let reported = std::cell::Cell::new(0.0f64);
            let report = |work: f64| progress((work - reported.replace(work.max(reported.get()))).max(0.0));
            decisions.push(Decision::reach(plan, options, decisions.last(), &report)?);
            report(plan.work());
        }
        if let Some(folder) = &options.proofs {
            store::write(&folder.join(self.name()), &decisions, options)?;
        }
        Ok(decisions.into_iter().map(|decision| decision.case).collect())
    }
}

/// Takes what `folder` already proves into `result`, and returns the batches that remain.
fn resume(batches: Vec<Batch>, folder: &std::path::Path, result: &mut SweepResult) -> Result<Vec<Batch>> {
    let mut remaining = Vec::new();
    for batch in batches {
        let families: Vec<&Family> = batch.plans.iter().map(|plan| &plan.family).collect();
        match store::read(&folder.join(batch.name()), &families)? {
            store::Stored::Complete(cases) => result.cases.extend(cases),
            store::Stored::Missing => remaining.push(batch),
            store::Stored::Damaged(warning) => {
                result.warnings.push(warning);
                remaining.push(batch);
            }
        }
    }
    result.resumed = result.cases.len();
    Ok(remaining)
}

fn compute(batches: &[Batch], options: &ProofOptions) -> Result<Vec<Case>> {
    let (total, done) = (batches.iter().map(|batch| batch.work).sum::<f64>(), Mutex::new(0.0));
    let progress = |work: f64| {
        if let Ok(mut done) = done.lock() {
            *done += work;
            options.resources.report(*done / total);
        }
    };
    let (alone, shared): (Vec<_>, Vec<_>) = batches.iter().partition(|batch| batch.runs_alone(options));
    let mut cases = Vec::new();
    for batch in alone {
        cases.extend(batch.run(options, &progress)?);
    }
    // One worker to a thread bounds the memory, which nested parallel iterators would not.
    let queue = Mutex::new(shared.into_iter());
    let take = || queue.lock().ok()?.next();
    let work = |_: rayon::BroadcastContext| -> Result<Vec<Case>> {
        let mut cases = Vec::new();
        while let Some(batch) = take() {
            cases.extend(batch.run(options, &progress).inspect_err(|_| while take().is_some() {})?);
        }
        Ok(cases)
    };
    for found in rayon::broadcast(work) {
        cases.extend(found?);
    }
    Ok(cases)
}
