//! From the two subspaces to ordered sources in the raw channels.

use super::changes::Changes;
use super::screen::Screen;
use super::{Model, Source, stationarity};
use crate::approx::linalg::{Matrix, eigen, scale_columns, stack};
use crate::approx::tensors::Ladder;
use crate::error::Result;
use crate::formats::Table;
use rayon::prelude::*;

/// A basis of the same span, in which each source is as stationary as those before it allow, with their statistics.
pub(super) fn ordered(changes: &Changes, basis: &Matrix) -> Result<Vec<(f64, Matrix)>> {
    let (count, ladder) = (
        basis.ncols(),
        Ladder::new(basis.ncols(), changes.orders.iter().map(|order| order.forms.degree).max().unwrap_or(1)),
    );
    if count == 0 {
        return Ok(Vec::new());
    }
    let grams = changes.orders.iter().map(|order| order.forms.substitute(&changes.ladder, basis).gram(&ladder));
    let directions = basis * eigen(&grams.fold(Matrix::zeros(count, count), |sum, gram| sum + gram))?.1;
    let scored = |at: usize| {
        let direction = directions.columns(at, 1).into_owned();
        (stationarity::test(changes, &changes.orders, &direction, 0.0).statistic, direction)
    };
    let mut sources: Vec<(f64, Matrix)> = (0..count).into_par_iter().map(scored).collect();
    sources.sort_by(|a, b| a.0.total_cmp(&b.0));
    Ok(sources)
}

/// Takes the whitened directions back to the raw channels.
pub(super) fn assemble(
    changes: &Changes,
    screen: &Screen,
    groups: [Vec<(f64, Matrix)>; 2],
    channels: Vec<String>,
    recording: &Table,
) -> (Model, Vec<Source>) {
    let rows = |group: &[(f64, Matrix)]| {
        let weights = |(_, direction): &(f64, Matrix)| {
            let weights = (&changes.whitening * direction).transpose();
            // The sign is free. This choice does not depend on the units.
            let pattern = &weights * &changes.pooled;
            let strongest = (0..channels.len())
                .map(|at| pattern[at] / changes.pooled[(at, at)].sqrt().max(1e-12))
                .max_by(|a, b| a.abs().total_cmp(&b.abs()));
            weights * strongest.unwrap_or(1.0).signum()
        };
        stack(channels.len(), &group.iter().map(weights).collect::<Vec<_>>())
    };
    let [stationary, others] = [rows(&groups[0]), rows(&groups[1])];
    let spreads = || screen.factors.iter().map(|&factor| if factor > 0.0 { 1.0 / factor } else { 0.0 });
    // Adding zero turns the −0 of a flat channel into 0.
    let raw = |rows: Matrix| scale_columns(rows, screen.factors.iter().copied()).add_scalar(0.0);
    let model = Model {
        mean: screen
            .centres
            .iter()
            .zip(spreads())
            .zip(&changes.mean)
            .map(|((centre, spread), mean)| centre + spread * mean)
            .collect(),
        patterns: scale_columns(stack(channels.len(), [&stationary, &others]) * &changes.pooled, spreads()),
        stationary_projection: raw(stationary),
        nonstationary_projection: raw(others),
        channels,
        named: recording.named,
        units: screen.columns.iter().filter_map(|&column| recording.units.get(column).cloned()).collect(),
    };
    let source = |(name, (nonstationarity, direction)): (String, (f64, Matrix))| {
        let variances = changes
            .gaussians
            .covariances
            .iter()
            .map(|(_, covariance)| direction.dot(&(covariance * &direction)))
            .collect();
        Source { name, nonstationarity, variances }
    };
    let sources = model.source_names().into_iter().zip(groups.into_iter().flatten()).map(source).collect();
    (model, sources)
}
