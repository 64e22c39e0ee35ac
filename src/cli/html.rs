//! Self-contained HTML pages with SVG plots. Users' text goes through `escape`, and never into a plot.

use crate::text::{figure, join};
use ideal_regression::{Error, Result};
use plotters::prelude::*;

const STYLE: &str = "body{font:15px/1.5 system-ui,sans-serif;max-width:1100px;margin:2em auto;padding:0 1em;color:#222;background:#fff}\
table{border-collapse:collapse;margin:1em 0;display:block;overflow-x:auto}td,th{padding:.2em .7em;border-bottom:1px solid #ddd;text-align:left}\
svg{max-width:100%;height:auto}figure{display:inline-block;margin:.2em}figcaption{text-align:center}";

/// Colours that stay apart for colour-blind readers.
pub const COLOURS: [RGBColor; 5] =
    [RGBColor(230, 159, 0), RGBColor(0, 158, 115), RGBColor(0, 114, 178), RGBColor(213, 94, 0), RGBColor(90, 90, 90)];

pub fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;").replace('\'', "&#39;")
}

/// `body` is HTML, and `title` is text.
pub fn page(title: &str, body: &str) -> String {
    let title = escape(title);
    format!(
        "<!doctype html>\n<html lang=\"en\"><head><meta charset=\"utf-8\"><meta name=\"viewport\" content=\"width=device-width\">\
         <title>{title}</title><style>{STYLE}</style></head>\n<body><h1>{title}</h1>\n{body}</body></html>\n"
    )
}

/// Every cell is text.
pub fn table(header: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let row = |tag: &str, cells: &[&str]| {
        format!("<tr>{}</tr>\n", join(cells.iter().map(|cell| format!("<{tag}>{}</{tag}>", escape(cell))), ""))
    };
    let body = rows.into_iter().map(|cells| row("td", &cells.iter().map(String::as_str).collect::<Vec<_>>()));
    format!("<table>{}{}</table>\n", row("th", header), join(body, ""))
}

/// A line through (x, y), with a bar from `low` to `high` at each point if it has `bars`.
pub struct Line {
    pub label: &'static str,
    pub colour: RGBColor,
    pub points: Vec<(f64, f64)>,
    pub bars: Vec<(f64, f64)>,
}

pub struct Panel {
    pub title: String,
    pub axes: [&'static str; 2],
    pub lines: Vec<Line>,
    /// `None` fits the vertical axis to the lines.
    pub range: Option<(f64, f64)>,
}

/// Panels with logarithmic vertical axes, `columns` to a row, and a legend above if the lines have labels.
pub fn plot(panels: &[Panel], columns: usize, (width, height): (u32, u32)) -> Result<String> {
    let mut svg = String::new();
    let rows = panels.len().div_ceil(columns);
    let labelled: Vec<&Line> =
        panels.iter().take(1).flat_map(|panel| &panel.lines).filter(|line| !line.label.is_empty()).collect();
    let legend_height = if labelled.is_empty() { 0 } else { 30 };
    let draw = |svg: &mut String| -> std::result::Result<(), DrawingAreaErrorKind<std::io::Error>> {
        let root = SVGBackend::with_string(svg, (width * columns as u32, height * rows as u32 + legend_height))
            .into_drawing_area();
        root.fill(&WHITE)?;
        let (legend, body) = root.split_vertically(legend_height);
        let mut x = 60;
        for line in labelled {
            legend.draw(&PathElement::new([(x, 16), (x + 24, 16)], line.colour.stroke_width(3)))?;
            legend.draw(&Text::new(line.label, (x + 30, 10), ("sans-serif", 17)))?;
            x += 60 + 8 * line.label.chars().count() as i32;
        }
        body.split_evenly((rows, columns)).iter().zip(panels).try_for_each(|(area, panel)| draw_panel(area, panel))?;
        root.present()
    };
    draw(&mut svg).map_err(|error| Error::Invalid(format!("cannot draw a plot: {error}")))?;
    Ok(svg)
}

fn draw_panel(
    area: &DrawingArea<SVGBackend, plotters::coord::Shift>,
    panel: &Panel,
) -> std::result::Result<(), DrawingAreaErrorKind<std::io::Error>> {
    let positive = |y: f64| y.clamp(1e-16, 1e16);
    let extent = |values: &mut dyn Iterator<Item = f64>| {
        values.fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)))
    };
    let points = || panel.lines.iter().flat_map(|line| &line.points);
    let bars = panel.lines.iter().flat_map(|line| &line.bars).flat_map(|&(low, high)| [low, high]);
    let (left, right) = extent(&mut points().map(|point| point.0));
    let (low, high) = panel.range.unwrap_or(extent(&mut points().map(|point| point.1).chain(bars).map(positive)));
    if left > right || low > high {
        return Ok(());
    }
    let mut builder = ChartBuilder::on(area);
    builder.caption(&panel.title, ("sans-serif", 18)).margin(8).x_label_area_size(38).y_label_area_size(62);
    let mut chart = builder.build_cartesian_2d(left - 0.5..right + 0.5, (low / 1.5..high * 1.5).log_scale())?;
    let whole = |x: &f64| if x.fract() == 0.0 { x.to_string() } else { String::new() };
    let mut mesh = chart.configure_mesh();
    mesh.x_desc(panel.axes[0])
        .y_desc(panel.axes[1])
        .x_label_formatter(&whole)
        .y_label_formatter(&|y| figure(*y))
        .label_style(("sans-serif", 14));
    mesh.x_labels(10)
        .y_labels(8)
        .disable_x_mesh()
        .light_line_style(TRANSPARENT)
        .max_light_lines(0)
        .bold_line_style(BLACK.mix(0.1))
        .draw()?;
    for (at, line) in panel.lines.iter().enumerate() {
        // Side by side, so that the bars do not hide each other.
        let shift = if line.bars.is_empty() { 0.0 } else { 0.08 * (at as f64 - 1.5) };
        chart.draw_series(LineSeries::new(
            line.points.iter().map(|&(x, y)| (x + shift, positive(y))),
            line.colour.stroke_width(2),
        ))?;
        let bar = |(&(x, _), &(low, high)): (&(f64, f64), &(f64, f64))| {
            PathElement::new([(x + shift, positive(low)), (x + shift, positive(high))], line.colour)
        };
        chart.draw_series(line.points.iter().zip(&line.bars).map(bar))?;
    }
    Ok(())
}
