//! The HTML report of `ssa --out`.

use crate::html::{self, COLOURS, Line, Panel, escape};
use crate::text::{figure, join};
use ideal_regression::{DMatrix, DimensionTest, Result, Ssa};
use std::path::Path;

pub const TEST_HEADER: [&str; 4] = ["d", "change over sampling noise", "p-value", "<"];

pub fn test_row(test: &DimensionTest, level: f64) -> Vec<String> {
    vec![
        test.dimension.to_string(),
        figure(test.statistic),
        figure(test.p_value),
        if test.p_value < level { "rejected" } else { "" }.into(),
    ]
}

/// `verdict` and `notes` are text.
pub fn page(found: &Ssa, data: &Path, verdict: &str, notes: &[String], level: f64) -> Result<String> {
    let remarks = join(notes.iter().chain(&found.warnings).map(|remark| format!("<li>{}</li>", escape(remark))), "");
    let line = |colour, points: Vec<(f64, f64)>| Line { label: "", colour, points, bars: Vec::new() };
    // One scale for all, so that a stationary source looks flat.
    let all = || found.sources.iter().flat_map(|source| &source.variances).copied();
    let range = Some((all().fold(0.14, f64::min).max(1e-3), all().fold(7.0, f64::max)));
    let panel = |(at, source): (usize, &ideal_regression::Source)| {
        let points = (1..).map(f64::from).zip(source.variances.iter().map(|variance| variance.max(1e-3))).collect();
        let title = format!("{} (change {})", source.name, figure(source.nonstationarity));
        Panel {
            title,
            axes: ["epoch", "variance"],
            lines: vec![line(COLOURS[if at < found.dimension { 2 } else { 3 }], points)],
            range,
        }
    };
    let variances = html::plot(&found.sources.iter().enumerate().map(panel).collect::<Vec<_>>(), 4, (275, 190))?;
    let dimensions = || found.tests.iter().map(|test| test.dimension as f64);
    let lines = vec![
        Line {
            label: "p-value (cut off at 1e-12)",
            ..line(COLOURS[2], dimensions().zip(found.tests.iter().map(|test| test.p_value.max(1e-12))).collect())
        },
        Line { label: "level", ..line(COLOURS[4], dimensions().map(|d| (d, level)).collect()) },
    ];
    let test = html::plot(
        &[Panel { title: String::new(), axes: ["dimension d", "p-value"], lines, range: None }],
        1,
        (620, 280),
    )?;
    let model = &found.model;
    let (names, stationary) = (model.source_names(), model.stationary_projection());
    let projection =
        DMatrix::from_fn(names.len(), model.channels().len(), |row, at| match row.checked_sub(stationary.nrows()) {
            Some(row) => model.nonstationary_projection()[(row, at)],
            None => stationary[(row, at)],
        });
    let body = format!(
        "<p>{}</p><ul>{remarks}</ul><h2>Each source's variance over the epochs</h2>\
         <p>Stationary sources are blue. A change near 1 is what sampling alone gives.</p>{variances}\
         <h2>The test for d</h2>{test}<details><summary>Its figures</summary>{}</details>\
         <h2>Channel weights</h2><p>The projection, for channels scaled to variance 1. Each row is shaded by its own largest weight.</p>{}",
        escape(verdict).replace('\n', "<br>"),
        html::table(
            &TEST_HEADER.map(|title| title.trim_start_matches('<')),
            found.tests.iter().map(|test| test_row(test, level))
        ),
        weights(&names, model.channels(), &projection, model.patterns()),
    );
    Ok(html::page(
        &format!("Stationary subspace analysis of {}", data.file_name().unwrap_or_default().to_string_lossy()),
        &body,
    ))
}

fn weights(sources: &[String], channels: &[String], projection: &DMatrix<f64>, patterns: &DMatrix<f64>) -> String {
    let row = |(at, name): (usize, &String)| {
        // The sources have variance 1 and no correlation, so the patterns give each channel's deviation.
        let scaled: Vec<f64> = (0..channels.len())
            .map(|channel| {
                (patterns.column(channel) * projection[(at, channel)]).norm().copysign(projection[(at, channel)])
            })
            .collect();
        let largest = scaled.iter().fold(f64::MIN_POSITIVE, |largest, weight| largest.max(weight.abs()));
        let cell = |weight: &f64| {
            let colour = if *weight < 0.0 { "0,114,178" } else { "213,94,0" };
            format!("<td style=\"background:rgba({colour},{:.2})\">{weight:.2}</td>", 0.6 * weight.abs() / largest)
        };
        format!("<tr><th>{name}</th>{}</tr>\n", join(scaled.iter().map(cell), ""))
    };
    let header = join(channels.iter().map(|channel| format!("<th>{}</th>", escape(channel))), "");
    format!("<table><tr><th></th>{header}</tr>\n{}</table>", join(sources.iter().enumerate().map(row), ""))
}
