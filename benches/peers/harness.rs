//! Timing commands, and printing the table.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// A folder for inputs, which later runs reuse.
pub fn scratch(name: &str) -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join(name)
}

pub fn command(program: impl AsRef<std::ffi::OsStr>, arguments: &str) -> Command {
    let mut command = Command::new(program);
    command.args(arguments.split_whitespace()).current_dir(scratch("")).stdin(Stdio::null());
    command
}

/// The output of a command that must succeed.
pub fn output(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}; run benches/install-peers"));
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8_lossy(&output.stdout).into_owned()
}

pub fn frob_check(arguments: &str) -> String {
    output(&mut command(env!("CARGO_BIN_EXE_frob-check"), arguments))
}

/// The median time of up to five runs, in seconds. A slow job runs once.
pub fn seconds<T>(mut job: impl FnMut() -> T) -> f64 {
    let mut times: Vec<f64> = Vec::new();
    while times.len() < 5 && times.iter().sum::<f64>() < 4.0 {
        let start = Instant::now();
        std::hint::black_box(job());
        times.push(start.elapsed().as_secs_f64());
    }
    times.sort_by(f64::total_cmp);
    times[times.len() / 2]
}

pub fn on_one_thread<T: Send>(job: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap().install(job)
}

pub struct Measured {
    pub output: String,
    pub seconds: f64,
    pub megabytes: f64,
}

/// The time and the peak memory of `frob-check`, the latter from GNU time.
pub fn measure(arguments: &str) -> Measured {
    let mut printed = String::new();
    let seconds = seconds(|| {
        printed =
            output(command("time", "-f %M -o memory").arg(env!("CARGO_BIN_EXE_frob-check")).args(arguments.split(' ')))
    });
    let kibibytes: f64 = std::fs::read_to_string(scratch("memory")).unwrap().trim().parse().unwrap();
    Measured { output: printed, seconds, megabytes: kibibytes * 1024e-6 }
}

pub fn header(title: &str, columns: &str) {
    println!("\n### {title}\n\n| {} |\n|{}", columns, "---|".repeat(columns.split('|').count()));
}

/// Three significant digits.
pub fn figure(value: f64) -> String {
    format!("{value:.*}", (2.0 - value.log10().floor()).clamp(0.0, 6.0) as usize)
}

pub fn compare(job: &str, ours: &Measured, peer: f64) {
    let (ours, memory, ratio) = (figure(ours.seconds), ours.megabytes, figure(peer / ours.seconds));
    println!("| {job} | {ours} s | {memory:.0} MB | {} s | {ratio} |", figure(peer));
}

/// A row with the time and memory of a job that has no peer.
pub fn report(job: &str, arguments: &str) {
    let measured = measure(arguments);
    println!("| {job} | {} s | {:.0} MB |", figure(measured.seconds), measured.megabytes);
}
