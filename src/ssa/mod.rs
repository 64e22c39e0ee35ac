//! Stationary subspace analysis: the sources of a recording whose distribution does not change.

mod blend;
mod changes;
mod cumulants;
pub(crate) mod divergence;
mod epochs;
mod estimate;
mod model;
mod screen;
mod sources;
mod stationarity;

pub use epochs::Epochs;
pub use model::Model;

use crate::approx::tensors::Ladder;
use crate::error::{Result, require};
use crate::formats::{Purpose, Table};
use crate::resources::{DEFAULT_SEED, Resources};
use changes::Changes;
use cumulants::Moments;
use epochs::{BLOCKS, LEAST_LENGTH, Schedule};
use screen::Screen;
use serde::Serialize;
use sources::{assemble, ordered};

/// An estimator of the stationary subspace.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum SsaMethod {
    /// Blends the paper's objective with ASSA's, by how much the coupling of the sources changes.
    #[default]
    Refined,
    /// The paper's objective alone (λ = 0), from the same starts. It needs sources whose coupling changes.
    Unblended,
    /// The null space of the Macaulay matrix. It needs sources whose coupling changes.
    Dual,
    /// Algorithms 1 and 2 of the paper. It needs the same.
    Paper,
    /// Analytic SSA: one eigenvalue problem. It assumes that the coupling does not change.
    Assa,
    /// Minimises the Kullback–Leibler divergence between the epochs, from five random starts.
    Kl,
}

/// Settings for [`ssa`]. Start from the default, and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SsaOptions {
    /// The number d of stationary sources. `None` takes the largest that the test does not reject.
    pub dimension: Option<usize>,
    /// How to cut the recording.
    pub epochs: Epochs,
    /// The orders of the cumulants that must not change, from 1 to 4. The default is means and covariances.
    pub orders: Vec<usize>,
    /// The estimator. The choice of d always rests on the refined one.
    pub method: SsaMethod,
    /// The level of the test for d.
    pub level: f64,
    /// Keep the rows with a spike, which are otherwise left out with a warning.
    pub keep_spikes: bool,
    /// For restarts and resampling.
    pub seed: u64,
    /// The memory limit and the progress callback.
    pub resources: Resources,
}

impl Default for SsaOptions {
    fn default() -> Self {
        Self {
            dimension: None,
            epochs: Epochs::default(),
            orders: vec![1, 2],
            method: SsaMethod::default(),
            level: 0.01,
            keep_spikes: false,
            seed: DEFAULT_SEED,
            resources: Resources::default(),
        }
    }
}

/// The test of whether the best subspace of one dimension is stationary.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct DimensionTest {
    /// The dimension.
    #[serde(rename = "d")]
    pub dimension: usize,
    /// The spread between epochs over that within them. It is near 1 if nothing changes.
    pub statistic: f64,
    /// From an approximate F distribution.
    pub p_value: f64,
}

/// One source of the recording.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Source {
    /// As in [`Model::source_names`].
    pub name: String,
    /// The test's statistic for this source alone.
    pub nonstationarity: f64,
    /// Its variance in each epoch.
    pub variances: Vec<f64>,
}

/// The result of [`ssa`].
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Ssa {
    /// The projections.
    #[serde(flatten)]
    pub model: Model,
    /// The samples in the recording.
    pub samples: usize,
    /// Those that were not left out.
    pub samples_used: usize,
    /// The number of epochs.
    pub epochs: usize,
    /// The number of stationary sources, which may be none or all.
    #[serde(rename = "d")]
    pub dimension: usize,
    /// The estimator that was used.
    pub method: SsaMethod,
    /// For the hypothesis that these d sources are stationary. `None` if d = 0.
    pub p_value: Option<f64>,
    /// The typical largest principal angle to the true subspace, after whitening. `None` if it is all or nothing.
    pub standard_error_degrees: Option<f64>,
    /// The test for each dimension that was fitted, and for the whole space.
    pub tests: Vec<DimensionTest>,
    /// In the order of the projections' rows.
    pub sources: Vec<Source>,
    /// What was left out, and what the reader should know before trusting the result.
    pub warnings: Vec<String>,
}

/// Finds the stationary sources of a recording.
///
/// Time grows in proportion to the number of samples, and memory does not grow with it.
///
/// # Errors
/// If the options do not suit the recording or the job is past the memory limit, and
/// [`Error::NoAnswer`](crate::Error::NoAnswer) if the fit does not converge.
///
/// ```
/// use ideal_regression::{RecordingSimulation, Resources, SsaOptions, Table, ssa, subspace_angle};
///
/// let simulated = RecordingSimulation::new(5, 2).run(&Resources::default())?;
/// let mut options = SsaOptions::default();
/// options.dimension = Some(2);
/// let found = ssa(&Table::from_matrix(&simulated.data, &[])?, &options)?;
/// assert!(subspace_angle(found.model.stationary_projection(), &simulated.truth)? < 10.0);
/// # Ok::<(), ideal_regression::Error>(())
/// ```
pub fn ssa(recording: &Table, options: &SsaOptions) -> Result<Ssa> {
    let mut orders = options.orders.clone();
    orders.sort_unstable();
    orders.dedup();
    require!(
        !orders.is_empty() && orders.iter().all(|order| (1..=4).contains(order)),
        "the orders of the cumulants must be from 1 to 4"
    );
    require!(options.method != SsaMethod::Kl || orders == [1, 2], "the method kl always uses the orders 1 and 2");
    require!(options.level > 0.0 && options.level < 1.0, "the level of the test must be between 0 and 1");
    let mut warnings = Vec::new();
    let reserved = if let Epochs::Column(name) = &options.epochs { Some(recording.column(name)?) } else { None };
    let columns = recording.measurements(Purpose::Signals, reserved, &mut warnings)?;
    let channels: Vec<String> = columns.iter().map(|&column| recording.names[column].clone()).collect();
    let schedule = Schedule::new(&options.epochs, recording, channels.len(), options.dimension, &mut warnings)?;
    let highest = orders[orders.len() - 1].max(2);
    Ladder::admit(channels.len(), highest, (BLOCKS + 1) * schedule.sizes.len(), &options.resources)?;

    let mut screen = Screen::new(recording, columns, options.keep_spikes, &mut warnings)?;
    let ladder = Ladder::new(channels.len(), highest);
    let moments = collect(recording, &mut screen, &schedule, Moments::new(&ladder, highest, schedule.sizes.len()))?;
    screen.report(recording, &mut warnings);
    let epochs = usable_epochs(&moments.counts, channels.len(), &mut warnings)?;
    let changes = Changes::new(&moments, &ladder, &epochs, &orders, &channels, &mut warnings)?;
    let size = changes.ladder.variables;
    if let Some(d) = options.dimension {
        require!(
            (1..size).contains(&d),
            "the number of stationary sources d must be at least 1 and below the number of independent channels, {size}, not {d}"
        );
    }

    let found = estimate::estimate(&changes, options, &mut warnings)?;
    let dimension = found.frame.dimension;
    let needed =
        if orders.contains(&1) && orders.len() > 1 { (size - dimension + 2) / 2 + 1 } else { size - dimension + 2 };
    if epochs.len() < needed && dimension > 0 {
        warnings.push(format!("{} epochs are too few to identify {dimension} of {size} sources as stationary, so some may only seem so; use at least {needed}", epochs.len()));
    }
    let [stationary, others] = [found.frame.basis(), found.frame.complement()].map(|basis| ordered(&changes, &basis));
    let (model, sources) = assemble(&changes, &screen, [stationary?, others?], channels, recording);
    Ok(Ssa {
        model,
        samples: recording.rows,
        samples_used: changes.sizes.iter().sum::<f64>() as usize,
        epochs: epochs.len(),
        dimension,
        method: options.method,
        p_value: found.p_value,
        standard_error_degrees: found.standard_error.map(f64::to_degrees),
        tests: found.tests,
        sources,
        warnings,
    })
}

/// The one pass that sums the moments.
fn collect<'a>(
    recording: &Table,
    screen: &mut Screen,
    schedule: &Schedule,
    mut moments: Moments<'a>,
) -> Result<Moments<'a>> {
    let (mut blocks, mut current, mut values) = (schedule.blocks(), 0, Vec::new());
    recording.for_each_block(|first, rows| {
        for ((number, row), block) in (first..).zip(rows.chunks_exact(recording.names.len())).zip(&mut blocks) {
            if block != current {
                moments.add(std::mem::replace(&mut current, block), &values);
                values.clear();
            }
            screen.admit(number, row, &mut values);
        }
        moments.add(current, &values);
        values.clear();
        Ok(())
    })?;
    Ok(moments)
}

fn usable_epochs(counts: &[usize], channels: usize, warnings: &mut Vec<String>) -> Result<Vec<usize>> {
    let (usable, short): (Vec<usize>, Vec<usize>) = (0..counts.len() / BLOCKS)
        .partition(|epoch| counts[epoch * BLOCKS..][..BLOCKS].iter().all(|&count| count >= 2));
    require!(
        usable.len() >= 2,
        "fewer than two epochs have the {LEAST_LENGTH} samples that an epoch needs; use fewer epochs, or a longer recording"
    );
    let samples: usize = usable.iter().flat_map(|epoch| &counts[epoch * BLOCKS..][..BLOCKS]).sum();
    require!(
        samples >= channels + usable.len(),
        "{samples} samples are too few for {channels} channels; if the channels lie the other way, say so with --channels-in"
    );
    if let Some(first) = short.first() {
        warnings.push(format!(
            "{} of the epochs, the first being number {}, have a quarter with under two samples, and are left out",
            short.len(),
            first + 1
        ));
    }
    Ok(usable)
}
