//! Decides the smallest family for which the conjecture is false.

use ideal_regression::{Error, Family, ProofOptions, decide};

fn main() -> Result<(), Error> {
    // Two quadrics in 3 variables that vanish on a plane.
    let family = Family::uniform(3, 2, 2, 2)?;
    let case = decide(&family, &ProofOptions::default())?;
    println!("{family}: {}", case.verdict);
    println!("predicted {:?}", case.predicted);
    println!("witness   {:?}", case.hilbert);
    Ok(())
}
