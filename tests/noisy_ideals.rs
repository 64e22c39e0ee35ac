//! `saturate` and `equations`.

mod common;

use common::{pipe, run};
use ideal_regression::{
    DMatrix, EquationOptions, Equations, Error, Polynomials, Resources, SaturateOptions, Saturation, Table, equations,
    saturate, saturate_exact, subspace_angle,
};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use std::f64::consts::TAU;

const TWISTED_CUBIC: &str = "variables x, y, z, w\nx*z - y^2, y*w - z^2, x*w - y*z";
const SKEW_LINES: &str = "variables x, y, z, w\nx*z, x*w, y*z, y*w";
const FIVE_POINTS: &str = "variables x, y, z, w\nx*y - z*w, x*z - z*w, x*w - z*w, y*z - z*w, y*w - z*w";
const THREE_POINTS: &str = "variables x, y, z, w\nw - x - y - z, x*y, x*z, y*z";
const VERONESE: &str = "variables a, b, c, d, e, f\na*d - b^2, a*e - b*c, a*f - c^2, b*e - c*d, b*f - c*e, d*f - e^2";

fn monomials(variables: &[String], degree: usize) -> Vec<String> {
    let extend = |at: usize| {
        monomials(&variables[at..], degree - 1).into_iter().map(move |rest| format!("{}*{rest}", variables[at]))
    };
    if degree == 0 { vec!["1".into()] } else { (0..variables.len()).flat_map(extend).collect() }
}

fn noisy(ideal: &Polynomials, degree: usize, count: usize, noise: f64, seed: u64) -> Polynomials {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let mut form = |degree, size: f64| {
        monomials(ideal.variables(), degree)
            .iter()
            .map(|monomial| format!("{:e}*{monomial}", size * rng.sample::<f64, _>(StandardNormal)))
            .collect::<Vec<_>>()
            .join("+")
    };
    let mut combination = |_| {
        let own = |text: &String| if text.contains(['*', '^']) { 2 } else { 1 };
        ideal.texts().iter().map(|text| format!("({text})*({})+", form(degree - own(text), 1.0))).collect::<String>()
            + &form(degree, noise)
    };
    ideal.parse_in_ring(&(0..count).map(&mut combination).collect::<Vec<_>>().join(", ")).unwrap()
}

/// The value of each polynomial at some fixed points: a row for each.
fn values(ring: &Polynomials, texts: &[String]) -> DMatrix<f64> {
    let value = |row: usize, point: usize| {
        let coordinate = |at: usize| format!("({:.3})", ((point * 7 + at) as f64).powi(2).sin());
        let text = ring
            .variables()
            .iter()
            .enumerate()
            .rev()
            .fold(texts[row].replace("e-", "E-"), |text, (at, name)| text.replace(name, &coordinate(at)));
        let exact = Polynomials::parse(&text).unwrap().texts().remove(0);
        let (numerator, denominator) = exact.split_once('/').unwrap_or((&exact, "1"));
        numerator.parse::<f64>().unwrap() / denominator.parse::<f64>().unwrap()
    };
    DMatrix::from_fn(texts.len(), 30, value)
}

fn error(ideal: &Polynomials, found: &Saturation) -> f64 {
    let exact = saturate_exact(ideal, None, &Resources::default()).unwrap();
    assert_eq!(found.generators.len(), exact.generators.len(), "{found:?}");
    assert!(exact.hilbert.iter().zip(&found.hilbert).all(|(exact, &found)| *exact == found as i64), "{found:?}");
    // Past the lowest degree generators are fixed only modulo the others.
    let lowest = if exact.generators[0].contains(['*', '^']) { exact.generators.len() } else { 1 };
    subspace_angle(&values(ideal, &found.generators[..lowest]), &values(ideal, &exact.generators[..lowest]))
        .unwrap()
        .to_radians()
}

#[test]
fn without_hints_the_error_is_in_proportion_to_the_noise() {
    for (ideal, degree, count, seeds) in [
        (TWISTED_CUBIC, 3, 6, 10),
        (SKEW_LINES, 3, 7, 5),
        (FIVE_POINTS, 3, 6, 5),
        (FIVE_POINTS, 4, 10, 3),
        (THREE_POINTS, 3, 8, 3),
        (VERONESE, 3, 18, 1),
    ] {
        let ideal = Polynomials::parse(ideal).unwrap();
        for (noise, seed) in [1e-10, 1e-6, 1e-3].into_iter().flat_map(|noise| (0..seeds).map(move |seed| (noise, seed)))
        {
            let found = saturate(&noisy(&ideal, degree, count, noise, seed), &SaturateOptions::default());
            let ratio =
                error(&ideal, &found.unwrap_or_else(|error| panic!("{ideal} {degree} {noise} {seed}: {error}")))
                    / noise;
            assert!((0.02..15.0).contains(&ratio), "{ideal} {noise} {seed}: {ratio}");
        }
    }
}

#[test]
fn high_noise_needs_a_hint() {
    let ideal = Polynomials::parse(TWISTED_CUBIC).unwrap();
    for seed in 0..10 {
        let lost = saturate(&noisy(&ideal, 3, 6, 0.3, seed), &SaturateOptions::default());
        assert!(matches!(&lost, Err(Error::NoAnswer(advice)) if advice.contains("--noise")), "{lost:?}");
    }
    let (input, mut options) = (noisy(&ideal, 3, 8, 0.05, 1), SaturateOptions::default());
    options.hilbert = vec![1, 4, 7, 10, 13];
    assert!(error(&ideal, &saturate(&input, &options).unwrap()) < 0.2);
    (options.hilbert, options.noise, options.at) = (Vec::new(), Some(0.04), Some(4));
    assert!(error(&ideal, &saturate(&input, &options).unwrap()) < 0.2);
}

#[test]
fn saturating_by_one_form_removes_its_components() {
    let ideal = Polynomials::parse(SKEW_LINES).unwrap();
    for (by, expected) in [("x", &["z", "w"][..]), ("z^2 + w^2", &["x", "y"]), ("x*z", &["1"])] {
        let mut options = SaturateOptions::default();
        options.by = Some(ideal.parse_in_ring(by).unwrap());
        assert_eq!(saturate(&noisy(&ideal, 3, 8, 1e-7, 1), &options).unwrap().rounded, expected);
    }
}

#[test]
fn the_command_prints_the_gap_behind_each_rank() {
    let found = run("saturate examples/noisy-cubics.txt --json").json();
    assert_eq!(
        (&found["N"], found["generators"].as_array().unwrap().len(), &found["hilbert"][4]),
        (&4.into(), 3, &13.into())
    );
    assert!(found["gaps"].as_array().unwrap().iter().all(|gap| gap["ratio"].as_f64().unwrap() > 100.0));
    assert_eq!(pipe("saturate - --json", "x^2 + y^2 - z^2").json()["rounded"][0], "x^2 + y^2 - z^2");
    run("saturate examples/noisy-cubics.txt --hilbert 4,7").fails(2, "starts at degree 0");
}

#[test]
fn a_result_too_wide_to_confirm_is_offered_through_at() {
    let multiples: String = (1..=20).map(|at| format!("x{at}*(x1 - x2)\n")).collect();
    pipe("saturate -", &multiples).fails(3, "degree 3 has 1540. --at 2 prints that result");
    assert_eq!(pipe("saturate - --at 2 --json", &multiples).json()["rounded"], serde_json::json!(["x1 - x2"]));
}

fn cloud(seed: u64, noise: f64, point: impl Fn(&mut ChaCha8Rng) -> Vec<f64>) -> DMatrix<f64> {
    let rng = &mut ChaCha8Rng::seed_from_u64(seed);
    let rows: Vec<Vec<f64>> = (0..500).map(|_| point(rng)).collect();
    DMatrix::from_fn(500, rows[0].len(), |row, column| rows[row][column] + noise * rng.sample::<f64, _>(StandardNormal))
}

fn fit(points: &DMatrix<f64>, up_to: usize) -> Equations {
    equations(
        &Table::from_matrix(points, &["x", "y", "z"][..points.ncols()]).unwrap(),
        up_to,
        &EquationOptions::default(),
    )
    .unwrap()
}

#[test]
fn equations_finds_each_shape_and_nothing_else() {
    type Shape = fn(f64, bool) -> Vec<f64>;
    let shapes: [(Shape, &[&str]); 4] = [
        (|t, _| vec![(TAU * t).cos(), (TAU * t).sin()], &["x^2 + y^2 - 1"]),
        (
            |t, _| vec![0.6 * (TAU * t).cos(), (TAU * t).sin(), 0.8 * (TAU * t).cos()],
            &["x - 0.75*z", "y^2 + 1.5625*z^2 - 1"],
        ),
        (|t, side| vec![2.0 * t - 1.0, if side { 2.0 * t - 1.0 } else { 1.0 - 2.0 * t }], &["x^2 - y^2"]),
        (|t, _| vec![t, 2.0 * t + 1.0, -t], &["x + z", "y + 2*z - 1"]),
    ];
    for ((shape, expected), seed) in shapes.into_iter().flat_map(|shape| (0..5).map(move |seed| (shape, seed))) {
        for up_to in 2..=4 {
            let found = fit(&cloud(seed, 0.01, |rng| shape(rng.random(), rng.random())), up_to);
            assert_eq!(found.generators.len(), expected.len(), "{expected:?}: {found:?}");
            let ring = Polynomials::parse("x + y + z").unwrap();
            let expected: Vec<String> = expected.iter().map(|&text| text.into()).collect();
            let angle = subspace_angle(&values(&ring, &found.generators), &values(&ring, &expected)).unwrap();
            assert!(angle < 3.0, "{angle}: {found:?}");
        }
    }
    for seed in 0..10 {
        // A line comes near this arc, but only a conic comes as near as the noise. So short an arc does not say which conic.
        let arc = fit(
            &cloud(seed, 0.01, |rng| Some(rng.random::<f64>()).map(|t| vec![4.0 * t, 4.0 * t + 2.0 * t * t]).unwrap()),
            2,
        );
        assert!(arc.generators.len() == 1 && arc.generators[0].contains("^2") && arc.residuals[0] < 0.02, "{arc:?}");
        let (gaussian, uniform) =
            (cloud(seed, 1.0, |_| vec![0.0; 3]), cloud(seed, 0.0, |rng| vec![rng.random(), rng.random()]));
        assert!(fit(&gaussian, 5).generators.is_empty() && fit(&uniform, 6).generators.is_empty());
    }
}

#[test]
fn equations_ignores_units_and_origin() {
    let points = cloud(1, 0.01, |rng| {
        Some(TAU * rng.random::<f64>()).map(|t| vec![t.cos(), t.sin(), t.cos() + t.sin()]).unwrap()
    });
    let moved = DMatrix::from_fn(500, 3, |row, column| {
        points[(row, column)] * [1e-13, -1e3, 1.0][column] + [0.0, 5e4, 1e6][column]
    });
    let (plain, other) = (fit(&points, 3), fit(&moved, 3));
    assert_eq!((plain.residuals.len(), other.residuals.len()), (2, 2));
    assert!(plain.residuals.iter().zip(&other.residuals).all(|(a, b)| (a / b - 1.0).abs() < 1e-6));
    assert_eq!(fit(&DMatrix::from_fn(20, 2, |row, column| [row as f64, 7.0][column]), 2).rounded, ["y - 7"]);
}
