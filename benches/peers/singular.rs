//! `hilbert` beside Singular's `std`, modulo 32003.

use crate::harness::{command, compare, header, measure, output, scratch, seconds};
use crate::msolve::write_quadrics;

/// The homogenised cyclic n-roots.
fn cyclic(n: usize) -> String {
    let product = |first: usize, length: usize| {
        (0..length).map(|at| format!("x{}", (first + at) % n)).collect::<Vec<_>>().join("*")
    };
    let sums = (1..n).map(|length| (0..n).map(|first| product(first, length)).collect::<Vec<_>>().join("+"));
    sums.chain([format!("{}-x{n}^{n}", product(0, n))]).collect::<Vec<_>>().join(",\n")
}

/// The 2 × 2 minors of a generic 3 × 4 matrix.
fn minors() -> String {
    let pairs = |count: usize| (0..count).flat_map(move |first| (first + 1..count).map(move |second| (first, second)));
    let minor = |(i, j): (usize, usize)| {
        pairs(4).map(move |(k, l)| format!("x{}*x{}-x{}*x{}", 4 * i + k, 4 * j + l, 4 * i + l, 4 * j + k))
    };
    pairs(3).flat_map(minor).collect::<Vec<_>>().join(",\n")
}

pub fn run() {
    header("`hilbert --up-to 12` modulo 32003, on one thread", "Ideal | frob-check | Memory | Singular | Ratio");
    let dense = |variables, dimension, forms| {
        let text = std::fs::read_to_string(scratch(&write_quadrics(variables, dimension, forms, 32003))).unwrap();
        (
            format!("{forms} dense quadrics, D = {variables}, d = {dimension}"),
            variables,
            text.splitn(3, '\n').nth(2).unwrap().to_owned(),
        )
    };
    let sparse = [
        ("Sparse: cyclic 7-roots".into(), 8, cyclic(7)),
        ("Sparse: 2 × 2 minors of a 3 × 4 matrix".into(), 12, minors()),
    ];
    for (name, variables, generators) in
        [dense(10, 0, 11), dense(11, 3, 12), dense(12, 0, 18)].into_iter().chain(sparse)
    {
        let script = format!(
            "ring r = 32003, ({}), dp;\nideal I = {generators};\n",
            (0..variables).map(|at| format!("x{at}")).collect::<Vec<_>>().join(",")
        );
        std::fs::write(scratch("ours.sing"), &script).unwrap();
        std::fs::write(scratch("theirs.sing"), script + "degBound = 12; hilb(std(I), 1); quit;\n").unwrap();
        compare(
            &name,
            &measure("hilbert ours.sing --up-to 12 --threads 1"),
            seconds(|| output(&mut command("Singular", "-q theirs.sing"))),
        );
    }
}
