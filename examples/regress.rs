//! Recovers a plane from six noisy quadrics that should vanish on it.

use ideal_regression::{Error, Polynomials, RegressOptions, regress};

fn main() -> Result<(), Error> {
    let input = Polynomials::parse(include_str!("noisy-quadrics.txt"))?;
    let found = regress(&input, &RegressOptions::default())?;
    println!("d = {}, standard error {:.3}°", found.dimension, found.standard_error_degrees.unwrap_or(f64::NAN));
    for equation in &found.equations {
        println!("{equation} = 0");
    }
    Ok(())
}
