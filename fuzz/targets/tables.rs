//! Text tables and NPY arrays: any input is refused, or gives a table that can be gone through.
#![no_main]

mod file;

use ideal_regression::{EquationOptions, ReadOptions, Table, equations};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(table) = Table::read(file::holding(bytes), &ReadOptions::default()) {
        // With no memory to spend, this stops after it has classified every column.
        let mut options = EquationOptions::default();
        options.resources.max_memory = 0;
        assert!(equations(&table, 1, &options).is_err());
    }
});
