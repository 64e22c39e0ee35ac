//! The European Data Format: EDF, EDF+, and BioSemi's 24-bit BDF.
//!
//! A header of 256 bytes is followed by 256 for each signal, stored field by field, and then by
//! records. A record holds each signal's samples in turn, as little-endian two's-complement integers.

use super::table::{MAX_COLUMNS, ReadOptions, Spool, Table, find_channels, unique_names};
use super::text::{Input, decode};
use crate::error::{Error, Result, require};
use std::collections::BTreeMap;
use std::io::{BufReader, Read};
use std::path::Path;

const FIXED: usize = 256;
const MAX_RECORD: usize = 256 << 20;
/// The widths of a signal's fields: label, transducer, unit, physical range, digital range, filters, samples.
const FIELDS: [usize; 9] = [16, 80, 8, 8, 8, 8, 8, 80, 8];

/// By the version field. A table may start like EDF's, so there the size of the header or the date must fit too.
pub(super) fn is_edf(head: &[u8]) -> bool {
    let is_dated = || head.len() >= 184 && [170, 173, 178, 181].iter().all(|&at| head[at] == b'.');
    let is_sized =
        || head.len() >= FIXED && number(&head[184..192]) == FIXED as f64 * (number(&head[252..FIXED]) + 1.0);
    head.starts_with(b"\xffBIOSEMI") || (head.starts_with(b"0       ") && (is_dated() || is_sized()))
}

struct Signal {
    label: String,
    unit: String,
    /// Where its samples start in a record, in bytes, and how many there are.
    start: usize,
    samples: usize,
    /// A stored value v stands for physical_min + (v − digital_min)·gain. The gain is not finite if the ranges are unusable.
    physical_min: f64,
    digital_min: f64,
    gain: f64,
}

struct Header {
    sample_bytes: usize,
    /// `None` if the recording was never closed, which the specification marks with −1 and some writers with 0.
    records: Option<usize>,
    duration: f64,
    discontinuous: bool,
    record_bytes: usize,
    signals: Vec<Signal>,
}

fn field(bytes: &[u8]) -> String {
    decode(bytes).trim_matches([' ', '\0']).to_owned()
}

/// Some writers use a decimal comma, against the specification.
fn number(bytes: &[u8]) -> f64 {
    field(bytes).replace(',', ".").parse().unwrap_or(f64::NAN)
}

/// Up to `count` bytes. Memory follows what the file holds, not what it promises.
fn take(reader: &mut impl Read, count: usize, source: &str) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader.take(count as u64).read_to_end(&mut bytes).map_err(Error::io(Path::new(source)))?;
    Ok(bytes)
}

fn read_header(reader: &mut impl Read, source: &str) -> Result<Header> {
    let whole = |bytes: &[u8], at: usize, name: &str, least: f64| match number(bytes) {
        value if value >= least && value.fract() == 0.0 && value < 1e9 => Ok(value),
        _ => Err(Error::Invalid(format!(
            "{source}: at byte {at} of the EDF header, the {name} is `{}`",
            field(bytes).escape_debug()
        ))),
    };
    let fixed = take(reader, FIXED, source)?;
    require!(fixed.len() == FIXED, "{source}: the EDF header is cut short");
    let count = whole(&fixed[252..], 252, "number of signals", 1.0)? as usize;
    require!(count <= MAX_COLUMNS, "{source} has {count} channels, and the limit is {MAX_COLUMNS}");
    let size = whole(&fixed[184..192], 184, "size of the header", 0.0)? as usize;
    require!(
        size == FIXED * (count + 1),
        "{source}: the EDF header gives its size as {size} bytes, where {count} signals need {}",
        FIXED * (count + 1)
    );
    let records = whole(&fixed[236..244], 236, "number of records", -1.0)?;
    let rest = take(reader, FIXED * count, source)?;
    require!(
        rest.len() == FIXED * count,
        "{source}: the header promises {count} signals, and the file ends inside their descriptions"
    );
    let (sample_bytes, mut record_bytes, mut signals) = (if fixed[0] == 0xFF { 3 } else { 2 }, 0usize, Vec::new());
    for signal in 0..count {
        let at = |index: usize| count * FIELDS[..index].iter().sum::<usize>() + signal * FIELDS[index];
        let bytes = |index: usize| &rest[at(index)..][..FIELDS[index]];
        let samples = whole(bytes(8), FIXED + at(8), "number of samples in a record", 0.0)? as usize;
        let [physical_min, physical_max, digital_min, digital_max] = [3, 4, 5, 6].map(|index| number(bytes(index)));
        // The physical range may run backwards, but neither may be empty.
        let usable = digital_max > digital_min && physical_max != physical_min;
        let gain = if usable { (physical_max - physical_min) / (digital_max - digital_min) } else { f64::NAN };
        signals.push(Signal {
            label: field(bytes(0)),
            unit: field(bytes(2)),
            start: record_bytes,
            samples,
            physical_min,
            digital_min,
            gain,
        });
        record_bytes += samples * sample_bytes;
        require!(
            record_bytes <= MAX_RECORD,
            "{source}: the header promises records of more than {} MiB, which is the limit",
            MAX_RECORD >> 20
        );
    }
    let (records, discontinuous) = ((records > 0.0).then_some(records as usize), fixed[193..].starts_with(b"DF+D"));
    Ok(Header { sample_bytes, records, duration: number(&fixed[244..252]), discontinuous, record_bytes, signals })
}

/// The one number of samples in a record that all of `wanted` have.
fn common_rate(header: &Header, wanted: &[usize], source: &str) -> Result<usize> {
    let mut rates: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    wanted.iter().for_each(|&at| rates.entry(header.signals[at].samples).or_default().push(at));
    let Some((&samples, most)) =
        rates.iter().max_by_key(|(_, members)| members.len()).filter(|&(&samples, _)| samples > 0)
    else {
        return Err(Error::Invalid(format!("{source} has no signal with samples")));
    };
    let describe = |(&samples, members): (&usize, &Vec<usize>)| {
        let names: Vec<String> =
            members.iter().take(4).map(|&at| format!("{} `{}`", at + 1, header.signals[at].label)).collect();
        format!(
            "{} Hz: {}{}",
            samples as f64 / header.duration,
            names.join(", "),
            if members.len() > 4 { ", …" } else { "" }
        )
    };
    let runs = most.chunk_by(|a, b| a + 1 == *b).map(|run| {
        if let [first, .., last] = run { format!("{}-{}", first + 1, last + 1) } else { (run[0] + 1).to_string() }
    });
    require!(
        rates.len() == 1,
        "{source} mixes sampling rates ({}); choose channels of one rate, as in --channels {}",
        rates.iter().map(describe).collect::<Vec<_>>().join("; "),
        runs.collect::<Vec<_>>().join(",")
    );
    Ok(samples)
}

pub(super) fn read(input: Input, options: &ReadOptions) -> Result<Table> {
    let source = input.name.clone();
    let mut reader = BufReader::new(input.bytes());
    let mut header = read_header(&mut reader, &source)?;
    let mut notes = Vec::new();
    let names = unique_names(header.signals.iter().map(|signal| signal.label.clone()).collect(), &mut notes);
    let is_annotation = |signal: &Signal| matches!(signal.label.as_str(), "EDF Annotations" | "BDF Annotations");
    let annotations: Vec<bool> = header.signals.iter().map(is_annotation).collect();
    header.signals.iter_mut().zip(&names).for_each(|(signal, name)| signal.label.clone_from(name));
    let wanted = if options.channels.is_empty() {
        (0..names.len()).filter(|&at| !annotations[at] && !super::columns::is_trigger(&names[at])).collect()
    } else {
        find_channels(&names, &options.channels, &source)?
    };
    let samples = common_rate(&header, &wanted, &source)?;
    let mut kept = Vec::new();
    for (at, signal) in header.signals.iter().enumerate() {
        let usable = !annotations[at] && signal.samples == samples && signal.gain.is_finite();
        require!(
            usable || !wanted.contains(&at),
            "{source}: `{}` holds annotations, or has no usable range; leave it out with --channels",
            signal.label
        );
        if usable {
            kept.push(at);
        } else if options.channels.is_empty() {
            notes.push(format!(
                "{source}: the channel `{}` holds annotations or events, so it is left out",
                signal.label
            ));
        }
    }
    notes.extend(
        header
            .discontinuous
            .then(|| format!("{source}: the recording may have gaps (EDF+D), and its records are joined end to end")),
    );

    let (mut spool, mut row, mut records) = (Spool::new(), vec![0.0; kept.len()], 0);
    loop {
        let record = take(&mut reader, header.record_bytes, &source)?;
        if header.records == Some(records) || record.len() < header.record_bytes {
            let promised = header.records.unwrap_or(records);
            require!(
                promised == records,
                "{source}: the header promises {promised} records, and the file ends after {records}"
            );
            notes.extend(
                (!record.is_empty()).then(|| format!("{source}: the bytes after record {records} are skipped")),
            );
            break;
        }
        for sample in 0..samples {
            for (value, signal) in row.iter_mut().zip(kept.iter().map(|&at| &header.signals[at])) {
                // Placed at the top of 32 bits, so that shifting down extends the sign.
                let mut word = [0; 4];
                word[4 - header.sample_bytes..]
                    .copy_from_slice(&record[signal.start + sample * header.sample_bytes..][..header.sample_bytes]);
                let stored = i32::from_le_bytes(word) >> (32 - 8 * header.sample_bytes);
                *value = signal.physical_min + (f64::from(stored) - signal.digital_min) * signal.gain;
            }
            spool.push(&row)?;
        }
        records += 1;
    }
    let mut table = spool.finish(
        &source,
        (records * samples, kept.len()),
        false,
        Some(kept.iter().map(|&at| names[at].clone()).collect()),
    )?;
    table.chosen =
        (!options.channels.is_empty()).then(|| wanted.iter().filter_map(|at| kept.binary_search(at).ok()).collect());
    table.units = kept.iter().map(|&at| header.signals[at].unit.clone()).collect();
    table.notes = notes;
    Ok(table)
}
