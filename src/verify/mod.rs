//! The independent checker. It shares only the certificate format with the prover.
//!
//! A sceptic needs to read `claim.rs`, `series.rs`, `quotient.rs`, `cramer.rs` and `linear.rs`, beside
//! the argument in `proofs/README.md`. This file finds the certificates, and `coverage.rs` sums up.

#![forbid(unsafe_code)]

mod claim;
mod coverage;
mod cramer;
mod linear;
mod quotient;
mod series;
mod statement;
#[cfg(test)]
mod tests;

pub use coverage::Coverage;
pub use statement::Statement;

use crate::certificate::{EXTENSION, read_file};
use rayon::prelude::*;
use serde::Serialize;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::{fs, io};

/// What a set of certificates proves.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Verification {
    /// The counts of `statements` and `invalid`.
    pub summary: VerificationSummary,
    /// What was confirmed, once for each family.
    pub statements: Vec<Statement>,
    /// For each degree that all forms of some family share, the ranges that are complete and their holes.
    pub coverage: Vec<Coverage>,
    /// A line for each file or claim that was not confirmed, with its cause.
    pub invalid: Vec<String>,
}

/// How many families were confirmed as proved and as refuted, and how many files or claims were not.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
#[allow(missing_docs)]
pub struct VerificationSummary {
    pub proved: usize,
    pub refuted: usize,
    pub invalid: usize,
}

/// Checks the certificates at `paths`. A folder stands for every `.cert` file below it.
///
/// A claim that would need more than its thread's share of `max_memory` bytes is reported as invalid.
/// `progress` is told the share of the work that is done.
///
/// # Errors
/// If a path cannot be opened or holds no certificate. The message names it.
pub fn verify(paths: &[impl AsRef<Path>], max_memory: u64, progress: impl Fn(f64) + Sync) -> io::Result<Verification> {
    let mut files = Vec::new();
    for path in paths.iter().map(AsRef::as_ref) {
        let before = files.len();
        collect(path, &mut files)
            .map_err(|error| io::Error::new(error.kind(), format!("{}: {error}", path.display())))?;
        if files.len() == before {
            return Err(io::Error::new(
                io::ErrorKind::NotFound,
                format!("{} holds no .{EXTENSION} file", path.display()),
            ));
        }
    }
    if files.is_empty() {
        return Err(io::Error::new(io::ErrorKind::InvalidInput, "there is no certificate to check"));
    }
    let (mut certificates, mut invalid) = (Vec::new(), Vec::new());
    for file in &files {
        match read_file(file) {
            Ok(certificate) => certificates.push((file, certificate)),
            Err(error) => invalid.push(format!("{}: {error}", file.display())),
        }
    }
    let mut jobs = Vec::new();
    for (file, certificate) in &certificates {
        let claims =
            certificate.witnesses.iter().flat_map(|witness| witness.claims.iter().map(move |claim| (witness, claim)));
        jobs.extend((1..).zip(claims).map(|(number, (witness, claim))| (file, number, certificate, witness, claim)));
    }
    let memory = max_memory as f64 / rayon::current_num_threads().min(jobs.len()).max(1) as f64;
    let work =
        |hilbert: &[String]| hilbert.iter().map(|b| b.parse().unwrap_or(0.0f64).min(1e4).powi(3)).sum::<f64>() + 1e4;
    let weight = |witness: &crate::certificate::Witness, hilbert| {
        if witness.forms.iter().any(|form| form.len() > 1) { work(hilbert) } else { 1.0 }
    };
    let total: f64 = jobs.iter().map(|job| weight(job.3, &job.4.hilbert)).sum();
    let done = Mutex::new(0.0);
    let checked = jobs.par_iter().with_max_len(1).map(|&(file, number, certificate, witness, claim)| {
        let result = claim::check(certificate, witness, claim, memory);
        if let Ok(mut done) = done.lock() {
            *done += weight(witness, &claim.hilbert);
            progress(*done / total);
        }
        result.map_err(|cause| format!("{}: claim {number} (m={}): {cause}", file.display(), claim.degrees.len()))
    });
    let mut statements = BTreeMap::new();
    for result in checked.collect::<Vec<_>>() {
        match result {
            Ok(found) => drop(
                statements
                    .entry((found.variables, found.dimension, found.forms, found.degrees.clone()))
                    .or_insert(found),
            ),
            Err(cause) => invalid.push(cause),
        }
    }
    let statements: Vec<Statement> = statements.into_values().collect();
    let refuted = statements.iter().filter(|statement| statement.first_difference.is_some()).count();
    let summary = VerificationSummary { proved: statements.len() - refuted, refuted, invalid: invalid.len() };
    Ok(Verification { summary, coverage: coverage::of(&statements), statements, invalid })
}

fn collect(path: &Path, files: &mut Vec<PathBuf>) -> io::Result<()> {
    if path == Path::new("-") || !fs::metadata(path)?.is_dir() {
        files.push(path.to_owned());
        return Ok(());
    }
    let mut entries = fs::read_dir(path)?.collect::<io::Result<Vec<_>>>()?;
    entries.sort_by_key(fs::DirEntry::file_name);
    // Hidden files are unfinished certificates, or an operating system's companions of real ones.
    for entry in entries.iter().filter(|entry| !entry.file_name().to_string_lossy().starts_with('.')) {
        if entry.path().is_dir() {
            collect(&entry.path(), files)?;
        } else if entry.path().extension().is_some_and(|extension| extension.eq_ignore_ascii_case(EXTENSION)) {
            files.push(entry.path());
        }
    }
    Ok(())
}
