//! `hilbert`: the Hilbert function of a user's ideal.

use crate::session::{Session, Status, read_polynomials};
use crate::text::{ring, table};
use clap::Args;
use ideal_regression::{Result, hilbert};
use std::path::PathBuf;

/// Compute the exact Hilbert function of R/I for your own homogeneous ideal
#[derive(Args)]
#[command(before_help = "Example: frob-check hilbert examples/twisted-cubic.txt --up-to 5")]
pub struct Arguments {
    /// The generators, or - for standard input. The field is Q unless the file names a prime
    file: PathBuf,
    /// The last degree
    #[arg(long, value_name = "K", allow_negative_numbers = true)]
    up_to: usize,
}

pub fn run(arguments: &Arguments, session: &Session) -> Result<Status> {
    let ideal = read_polynomials(&arguments.file)?;
    let found = session.with_resources(|resources| hilbert(&ideal, arguments.up_to, &resources))?;
    session.show(&found, || {
        let rows = found.hilbert.iter().enumerate().map(|(k, value)| vec![k.to_string(), value.to_string()]);
        format!("R = {}\n\n{}", ring(&found.variables, found.characteristic), table(&["degree k", "dim (R/I)_k"], rows))
    })?;
    Ok(Status::Answer)
}
