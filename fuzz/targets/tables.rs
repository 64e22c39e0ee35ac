//! Text tables, NPY arrays and epoch labels: any input is refused, or gives a table that can be gone through.
#![no_main]

mod file;

use ideal_regression::{DMatrix, Epochs, EquationOptions, ReadOptions, SsaOptions, Table, equations, ssa};
use std::sync::LazyLock;

// A default asks the system for its free memory, which takes longer than reading a table.
static POINTS: LazyLock<EquationOptions> = LazyLock::new(EquationOptions::default);
static SIGNALS: LazyLock<SsaOptions> = LazyLock::new(SsaOptions::default);

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let file = file::holding(bytes);
    // With no memory to spend, each job stops once it has classified the columns or cut the epochs.
    if let Ok(table) = Table::read(&file, &ReadOptions::default()) {
        let mut options = POINTS.clone();
        options.resources.max_memory = 0;
        assert!(equations(&table, 1, &options).is_err());
    }
    let recording = Table::from_matrix(&DMatrix::from_fn(6, 2, |i, j| (i * i % (5 + j)) as f64), &[]).unwrap();
    let mut options = SIGNALS.clone();
    (options.epochs, options.resources.max_memory) = (Epochs::File(file.path().into()), 0);
    assert!(ssa(&recording, &options).is_err());
});
