//! The exact half beside msolve, each on one thread.

use crate::harness::{command, compare, header, measure, output, root, scratch, seconds};
use ideal_regression::Kernel;
use rand::{RngExt, SeedableRng};

/// msolve is fastest with this prime and these flags.
const PRIME: u32 = 1_073_741_827;
const FLAGS: &str = "-g 1 -l 44 -t 1 -o leading.txt -f";

/// Writes m dense random quadrics that vanish on a subspace of dimension d, and returns the file's name.
pub fn write_quadrics(variables: usize, dimension: usize, forms: usize, prime: u32) -> String {
    let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
    let form = |_| {
        let pairs = (0..variables - dimension).flat_map(|i| (i..variables).map(move |j| (i, j)));
        let monomial = |(i, j)| if i == j { format!("x{i}^2") } else { format!("x{i}*x{j}") };
        pairs.map(|pair| format!("{}*{}", rng.random_range(1..prime), monomial(pair))).collect::<Vec<_>>().join("+")
    };
    let forms: Vec<String> = (0..forms).map(form).collect();
    let names: Vec<String> = (0..variables).map(|i| format!("x{i}")).collect();
    let name = format!("quadrics-{variables}-{dimension}-{}-{prime}.ms", forms.len());
    std::fs::write(scratch(&name), format!("{}\n{prime}\n{}\n", names.join(","), forms.join(",\n"))).unwrap();
    name
}

fn msolve(files: &[String]) -> f64 {
    let program = std::env::var_os("MSOLVE").unwrap_or(root().join("target/peers/sage_wheels/bin/msolve").into());
    seconds(|| files.iter().for_each(|file| drop(output(command(&program, FLAGS).arg(file)))))
}

pub fn run() {
    header("Against msolve, on one thread", "Job | frob-check | Memory | msolve | Ratio");
    let mut files = Vec::new();
    for (variables, dimension) in (2..=11).flat_map(|variables| (0..variables).map(move |d| (variables, d))) {
        let most = (variables * (variables + 1) - dimension * (dimension + 1)) / 2;
        files.extend((variables..=most).map(|forms| write_quadrics(variables, dimension, forms, PRIME)));
    }
    let jobs = [
        (
            format!("All 1716 quadric families with D ≤ 11 (msolve: the {} with m ≥ D)", files.len()),
            "--D 11 --quadrics",
            files,
        ),
        (
            "15 quadrics, D = 14, d = 0".into(),
            "case --D 14 --d 0 --m 15 --quadrics",
            vec![write_quadrics(14, 0, 15, PRIME)],
        ),
    ];
    for (job, arguments, files) in jobs {
        let peer = msolve(&files);
        for kernel in Kernel::available() {
            compare(&format!("{job}, {kernel}"), &measure(&format!("{arguments} --threads 1 --kernel {kernel}")), peer);
        }
    }
}
