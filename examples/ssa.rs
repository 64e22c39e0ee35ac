//! Finds the stationary sources of a recording: the file given, or else a simulated one.

use ideal_regression::{Error, ReadOptions, RecordingSimulation, Resources, SsaOptions, Table, ssa};

fn main() -> Result<(), Error> {
    let recording = match std::env::args_os().nth(1) {
        Some(path) => Table::read(path, &ReadOptions::default())?,
        None => Table::from_matrix(&RecordingSimulation::new(6, 2).run(&Resources::default())?.data, &[])?,
    };
    let found = ssa(&recording, &SsaOptions::default())?;
    println!("{} of {} sources pass as stationary", found.dimension, found.sources.len());
    println!("their projection:{:.3}", found.model.stationary_projection());
    Ok(())
}
