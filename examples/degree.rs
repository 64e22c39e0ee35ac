//! Computes N for a family where it exceeds the paper's bound, and predicts it for a large one.

use ideal_regression::{Error, Family, ProofOptions, degree, predict_degree};

fn main() -> Result<(), Error> {
    let (small, large) = (Family::uniform(7, 6, 8, 3)?, Family::uniform(200, 50, 300, 2)?);
    for (family, found) in [(&small, degree(&small, &ProofOptions::default())?), (&large, predict_degree(&large)?)] {
        println!("{family}: N = {:?} ({:?}), N′ = {:?}", found.value, found.status, found.bound);
    }
    Ok(())
}
