//! NumPy's `.npy` arrays of floats or integers, in either byte order and memory order.

use super::table::{ReadOptions, Spool, Table};
use super::text::Input;
use crate::error::{Error, Result, require};
use npyz::{DType, Endianness, NpyHeader, Order, TypeChar};
use std::io::{BufReader, Cursor, ErrorKind, Read};
use std::path::Path;

pub(super) const MAGIC: &[u8] = b"\x93NUMPY";
/// NumPy's own limit on a header.
const MAX_HEADER: usize = 10_000;

/// The whole header, once it is known to be too plain to trouble the parser.
fn plain_header(reader: &mut impl Read, head: &[u8], source: &str) -> Result<Vec<u8>> {
    let length = match head[MAGIC.len()..] {
        [1, _, a, b, ..] => 10 + usize::from(u16::from_le_bytes([a, b])),
        [2 | 3, _, a, b, c, d, ..] => (u32::from_le_bytes([a, b, c, d]) as usize).saturating_add(12),
        _ => {
            return Err(Error::Invalid(format!(
                "{source}: the NPY header is cut short, or has a version other than 1, 2 or 3"
            )));
        }
    };
    require!(length <= MAX_HEADER, "{source}: the NPY header claims {length} bytes, and the limit is {MAX_HEADER}");
    let mut header = vec![0; length];
    reader.read_exact(&mut header).map_err(|_| Error::Invalid(format!("{source}: the NPY header is cut short")))?;
    let start = if head[MAGIC.len()] == 1 { 10 } else { 12 };
    // Python 2 wrote its sizes as `4000L`.
    for at in start + 1..length {
        if header[at] == b'L' && header[at - 1].is_ascii_digit() {
            header[at] = b' ';
        }
    }
    let text = String::from_utf8_lossy(&header[start..]);
    require!(
        !text.contains('[') && text.matches(['(', '{']).count() <= 2,
        "{source}: only a plain array of numbers can be read, not one of records"
    );
    let sizes = text.split(['(', ')']).nth(1).unwrap_or("").split(',').map(str::trim).filter(|size| !size.is_empty());
    let count = sizes.map(|size| size.parse::<u64>().map_or(f64::INFINITY, |size| size.max(1) as f64)).product::<f64>();
    require!(count < 1e18, "{source}: the NPY header promises a shape that no file can hold");
    Ok(header)
}

/// IEEE half precision.
fn half(bits: u64) -> f64 {
    let (exponent, fraction) = ((bits >> 10 & 31) as i32, (bits & 1023) as f64 / 1024.0);
    let size = match exponent {
        0 => fraction * 2f64.powi(-14),
        31 => f64::NAN,
        _ => (1.0 + fraction) * 2f64.powi(exponent - 15),
    };
    if bits >> 15 == 1 { -size } else { size }
}

pub(super) fn read(input: Input, options: &ReadOptions) -> Result<Table> {
    let (source, head) = (input.name.clone(), input.head.clone());
    let mut reader = BufReader::new(input.bytes());
    let header = NpyHeader::from_reader(Cursor::new(plain_header(&mut reader, &head, &source)?));
    let header = header.map_err(|error| {
        Error::Invalid(format!(
            "{source}: the NPY header is damaged ({})",
            error.to_string().lines().next().unwrap_or("")
        ))
    })?;
    let DType::Plain(kind) = header.dtype() else {
        return Err(Error::Invalid(format!("{source}: only a plain array of numbers can be read")));
    };
    let size = kind.size_field() as usize;
    let convert: fn(u64, usize) -> f64 = match (kind.type_char(), size) {
        (TypeChar::Float, 8) => |bits, _| f64::from_bits(bits),
        (TypeChar::Float, 4) => |bits, _| f32::from_bits(bits as u32).into(),
        (TypeChar::Float, 2) => |bits, _| half(bits),
        (TypeChar::Int, 1..=8) => |bits, size| ((bits << (64 - 8 * size)) as i64 >> (64 - 8 * size)) as f64,
        (TypeChar::Uint | TypeChar::Bool, 1..=8) => |bits, _| bits as f64,
        _ => {
            return Err(Error::Invalid(format!(
                "{source}: the array holds `{kind}`, and only real floats and integers can be read; use astype(float)"
            )));
        }
    };
    let mut shape: Vec<usize> = header.shape().iter().map(|&size| size as usize).collect();
    while let Some(axis) = shape.iter().position(|&size| size == 1).filter(|_| shape.len() > 2) {
        shape.remove(axis);
    }
    let (rows, columns) = match shape[..] {
        [] => (1, 1),
        [count] => (count, 1),
        [rows, columns] => (rows, columns),
        _ => {
            return Err(Error::Invalid(format!(
                "{source}: the array has the shape {:?}; reshape it to samples × channels",
                header.shape()
            )));
        }
    };
    let (mut spool, mut bytes) = (Spool::new(), [0; 8]);
    for index in 0..rows * columns {
        reader.read_exact(&mut bytes[..size]).map_err(|error| match error.kind() {
            ErrorKind::UnexpectedEof => Error::Invalid(format!(
                "{source}: the header promises {rows} × {columns} values, and the file ends after {index}"
            )),
            _ => Error::io(Path::new(&source))(error),
        })?;
        if kind.endianness() == Endianness::Big {
            bytes[..size].reverse();
        }
        spool.push_number(convert(u64::from_le_bytes(bytes), size))?;
    }
    let transposed = options.transposes(rows, columns);
    let shape = if transposed { (columns, rows) } else { (rows, columns) };
    let mut table = spool.finish(&source, shape, (header.order() == Order::Fortran) != transposed, None)?;
    table.notes.extend(
        (transposed && options.layout.is_none())
            .then(|| format!("{source}: its {rows} rows are taken as the channels, since there are more columns")),
    );
    table.notes.extend(
        reader
            .read(&mut bytes)
            .is_ok_and(|count| count > 0)
            .then(|| format!("{source}: the bytes after the first array are skipped")),
    );
    Ok(table)
}
