//! Dense linear algebra modulo 251 beside FFLAS-FFPACK, and beside the core's peak.

use crate::harness::{command, figure, header, on_one_thread, output, root, scratch, seconds};
use ideal_regression::{Kernel, benchmark::Square};

const RANK_SIZE: usize = 8192;
const PRODUCT_SIZE: usize = 3072;

fn compile(name: &str, flags: &str) {
    output(
        command("g++", &format!("-O2 -o {name}"))
            .arg(root().join(format!("benches/peers/{name}.cpp")))
            .args(flags.split_whitespace()),
    );
}

pub fn run() {
    compile("peak", "");
    compile(
        "rank",
        &format!("-march=native {} -lopenblas", output(&mut command("pkg-config", "--cflags --libs givaro"))),
    );
    // An older OpenBLAS does not know the newest processors, so it is told which of its kernels they run.
    let core = if Kernel::default() == Kernel::Avx512Vnni { "SkylakeX" } else { "Haswell" };
    let mut fflas = command(scratch("rank"), &RANK_SIZE.to_string());
    let peer: f64 =
        output(fflas.env("OPENBLAS_NUM_THREADS", "1").env("OPENBLAS_CORETYPE", core).env_remove("OPENBLAS_L2_SIZE"))
            .trim()
            .parse()
            .unwrap();
    header(
        "Modulo 251, on one thread",
        "Kernel | Rank of 8192² | FFLAS-FFPACK | Ratio | Product of 3072² | Peak | Share",
    );
    for kernel in Kernel::available() {
        let (large, small) =
            (Square::random(RANK_SIZE, kernel).unwrap(), Square::random(PRODUCT_SIZE, kernel).unwrap());
        let (rank, product) = on_one_thread(|| (seconds(|| large.rank()), seconds(|| small.square())));
        let (rate, peak) = (
            (PRODUCT_SIZE as f64).powi(3) / product,
            output(&mut command(scratch("peak"), &kernel.to_string())).trim().parse::<f64>().unwrap(),
        );
        let [rank, peer, ratio, giga, peak_giga] = [rank, peer, peer / rank, rate / 1e9, peak / 1e9].map(figure);
        println!(
            "| {kernel} | {rank} s | {peer} s | {ratio} | {giga} G/s | {peak_giga} G/s | {:.0}% |",
            100.0 * rate / peak
        );
    }
}
