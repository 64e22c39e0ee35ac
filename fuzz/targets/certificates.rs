//! Whatever the checker confirms, the prover finds too.
#![no_main]

mod file;

use ideal_regression::{Family, ProofOptions, decide, verify};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for statement in verify(&[file::holding(bytes)], 1 << 22, |_| ()).unwrap().statements {
        if statement.variables <= 4 && statement.degrees.iter().all(|&degree| degree <= 4) {
            let family = Family::new(statement.variables, statement.dimension, &statement.degrees).unwrap();
            assert_eq!(decide(&family, &ProofOptions::default()).unwrap().first_difference, statement.first_difference);
        }
    }
});
