//! The lines of a text table, and their cells.

use crate::error::{Error, Result, require};
use crate::formats::text::decode;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

const MAX_LINE: usize = 256 << 20;

#[derive(Clone)]
pub(super) struct Line {
    pub number: usize,
    pub text: String,
}

impl Line {
    /// What follows the mark, if this is a comment. `#N/A` is a cell.
    pub fn comment(&self) -> Option<&str> {
        let text = self.text.trim_start();
        ["#", "%", "//"]
            .iter()
            .find_map(|mark| text.strip_prefix(mark))
            .filter(|_| !super::cell::is_spreadsheet_error(text))
    }

    /// Whether it has nothing but separators.
    pub fn is_blank(&self) -> bool {
        self.text
            .chars()
            .all(|character| character.is_whitespace() || matches!(character, ',' | ';' | '|' | '"' | '\x1a' | '\0'))
    }
}

/// Reads lines that end in LF, CRLF or CR. A line break inside a quoted cell does not end one.
pub(super) struct Lines<R> {
    reader: BufReader<R>,
    source: String,
    number: usize,
    after_return: bool,
}

impl<R: Read> Lines<R> {
    pub fn new(reader: R, source: &str) -> Self {
        Self {
            reader: BufReader::with_capacity(1 << 18, reader),
            source: source.into(),
            number: 0,
            after_return: false,
        }
    }

    /// Appends one line of the file to `bytes`, and says whether there was one.
    fn append(&mut self, bytes: &mut Vec<u8>) -> Result<bool> {
        let start = bytes.len();
        self.number += 1;
        loop {
            let buffer = self.reader.fill_buf().map_err(Error::io(Path::new(&self.source)))?;
            if buffer.is_empty() {
                return Ok(bytes.len() > start);
            }
            if std::mem::take(&mut self.after_return) && buffer[0] == b'\n' {
                self.reader.consume(1);
                continue;
            }
            let end = memchr::memchr2(b'\n', b'\r', buffer);
            let taken = end.unwrap_or(buffer.len());
            bytes.extend_from_slice(&buffer[..taken]);
            self.after_return = buffer.get(taken) == Some(&b'\r');
            self.reader.consume(taken + usize::from(end.is_some()));
            require!(
                bytes.len() <= MAX_LINE,
                "{}, line {}: this line is longer than {} MiB, which is the limit",
                self.source,
                self.number,
                MAX_LINE >> 20
            );
            if end.is_some() {
                return Ok(true);
            }
        }
    }

    pub fn next(&mut self) -> Result<Option<Line>> {
        let mut bytes = Vec::new();
        if !self.append(&mut bytes)? {
            return Ok(None);
        }
        let number = self.number;
        for _ in 0..100 {
            if bytes.starts_with(b"#") || !has_open_quote(&bytes) {
                return Ok(Some(Line { number, text: decode(&bytes).trim_start_matches('\u{feff}').to_owned() }));
            }
            bytes.push(b' ');
            self.append(&mut bytes)?;
        }
        Err(Error::Invalid(format!("{}, line {number}: a quotation mark here is never closed", self.source)))
    }
}

/// Whether a cell starts with a quotation mark that has no partner. One inside a cell, as in 12", opens nothing.
fn has_open_quote(bytes: &[u8]) -> bool {
    let mut closed_at = None;
    memchr::memchr_iter(b'"', bytes).fold(false, |open, at| {
        let opens = !open && (at == 0 || b",;\t| ".contains(&bytes[at - 1]) || closed_at == Some(at - 1));
        closed_at = open.then_some(at);
        opens
    })
}

/// Splits lines at one separator, where a space stands for any run of white space.
pub(super) struct Splitter {
    pub separator: u8,
    /// Built when the first quotation mark is met.
    quoted: Option<csv_core::Reader>,
}

impl Splitter {
    pub fn new(separator: u8) -> Self {
        Self { separator, quoted: None }
    }

    /// Visits the trimmed cells of `line`, which may end in a comment.
    pub fn for_each(&mut self, line: &str, mut visit: impl FnMut(&str)) {
        if !line.contains('"') {
            let is_comment = |&(at, _): &(usize, &str)| {
                line[..at].ends_with([' ', '\t'])
                    && line[at + 1..].starts_with(' ')
                    && line[..at].trim_end().ends_with(char::is_numeric)
            };
            let line = line.match_indices('#').find(is_comment).map_or(line, |(at, _)| &line[..at]);
            match self.separator {
                b' ' => line.split_ascii_whitespace().for_each(visit),
                separator => line.split(char::from(separator)).map(str::trim).for_each(visit),
            }
            return;
        }
        let spaced = if self.separator == b' ' {
            line.replace('\t', " ")
        } else {
            line.replace(&format!("{} \"", char::from(self.separator)), &format!("{}\"", char::from(self.separator)))
        };
        let (mut input, mut cell, mut filled) = (spaced.as_bytes(), vec![0; line.len() + 1], 0);
        let quoted =
            self.quoted.get_or_insert_with(|| csv_core::ReaderBuilder::new().delimiter(self.separator).build());
        quoted.reset();
        loop {
            let (result, read, written) = quoted.read_field(input, &mut cell[filled..]);
            (input, filled) = (&input[read..], filled + written);
            match result {
                csv_core::ReadFieldResult::Field { .. } if filled == 0 && self.separator == b' ' => {}
                csv_core::ReadFieldResult::Field { .. } => {
                    visit(String::from_utf8_lossy(&cell[..std::mem::take(&mut filled)]).trim())
                }
                csv_core::ReadFieldResult::InputEmpty => {}
                csv_core::ReadFieldResult::End | csv_core::ReadFieldResult::OutputFull => return,
            }
        }
    }

    /// The first `most` cells, and how many there are in all.
    pub fn cells(&mut self, line: &str, most: usize) -> (Vec<String>, usize) {
        let (mut cells, mut count) = (Vec::new(), 0);
        self.for_each(line, |cell| {
            count += 1;
            if count <= most {
                cells.push(cell.to_owned());
            }
        });
        (cells, count)
    }
}
