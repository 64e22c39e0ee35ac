//! Reading a certificate. Only its syntax is checked here.

use super::{Certificate, Claim, MAGIC, Refutation, Term, VERSION, Witness};
use std::io::Read;
use std::{iter::Peekable, path::Path, str::FromStr, vec::IntoIter};

const MAX_BYTES: u64 = 64 << 20;
/// The most values of one Hilbert function.
const MAX_HILBERT: usize = 2000;
/// Bounds the memory of all the claims of one file, in words.
const MAX_NUMBERS: usize = 10_000_000;

#[derive(Debug, thiserror::Error)]
pub(crate) enum ReadError {
    #[error("{0}")]
    Io(#[from] std::io::Error),
    #[error("it has format version {0}, and this release reads versions up to {VERSION}: use a newer frob-check")]
    Newer(usize),
    #[error("line {0}: {1}")]
    Syntax(usize, String),
}

type Result<T> = std::result::Result<T, ReadError>;

/// Reads the file at `path`, or standard input for `-`.
pub(crate) fn read_file(path: &Path) -> Result<Certificate> {
    let source: Box<dyn Read> =
        if path == Path::new("-") { Box::new(std::io::stdin()) } else { Box::new(std::fs::File::open(path)?) };
    let mut bytes = Vec::new();
    if source.take(MAX_BYTES + 1).read_to_end(&mut bytes)? as u64 > MAX_BYTES {
        return Err(std::io::Error::other("it is larger than 64 MiB, which is the limit").into());
    }
    // This follows a byte-order mark, so a file that Windows saved as UTF-16 reads too.
    encoding_rs::UTF_8.decode(&bytes).0.parse()
}

/// The lines that are neither blank nor comments, with their numbers.
struct Lines<'a> {
    rest: Peekable<IntoIter<(usize, &'a str)>>,
    number: usize,
    numbers_listed: usize,
}

impl<'a> Lines<'a> {
    fn error<T>(&self, cause: String) -> Result<T> {
        Err(ReadError::Syntax(self.number, cause))
    }

    /// The rest of the next line, if it starts with `keyword`.
    fn optional(&mut self, keyword: &str) -> Option<&'a str> {
        let starts = |line: &str| {
            line.strip_prefix(keyword).is_some_and(|rest| rest.chars().next().is_none_or(char::is_whitespace))
        };
        let (number, line) = self.rest.next_if(|(_, line)| starts(line))?;
        self.number = number;
        Some(line[keyword.len()..].trim())
    }

    fn required(&mut self, keyword: &str) -> Result<&'a str> {
        match (self.optional(keyword), self.rest.peek().copied()) {
            (Some(rest), _) => Ok(rest),
            (None, Some((number, line))) => {
                Err(ReadError::Syntax(number, format!("expected `{keyword}`, found {}", quoted(line))))
            }
            (None, None) => self.error(format!("the file is cut short: expected `{keyword}` after this line")),
        }
    }

    fn integer<T: FromStr>(&self, word: &str) -> Result<T> {
        word.parse().or_else(|_| self.error(format!("expected an integer in range, found {}", quoted(word))))
    }

    fn field<T: FromStr>(&mut self, keyword: &str) -> Result<T> {
        let word = self.required(keyword)?;
        self.integer(word)
    }

    /// All the next lines that start with `keyword`, each as a list of words that `parse` reads.
    fn lists<T>(&mut self, keyword: &str, parse: impl Fn(&Self, &str) -> Result<T>) -> Result<Vec<Vec<T>>> {
        let mut lists = Vec::new();
        while let Some(rest) = self.optional(keyword) {
            lists.push(rest.split_whitespace().map(|word| parse(self, word)).collect::<Result<_>>()?);
        }
        Ok(lists)
    }

    /// An index that the text counts from 1 up to `count`.
    fn index(&self, word: &str, count: usize, what: &str) -> Result<usize> {
        match self.integer::<usize>(word)? {
            index if (1..=count).contains(&index) => Ok(index - 1),
            index => self.error(format!("there is no {what}{index}")),
        }
    }

    fn term(&self, word: &str, codimension: usize, dimension: usize) -> Result<Term> {
        let mut factors = word.split('*');
        let coefficient = self.integer(factors.next().unwrap_or(""))?;
        let power = |factor: &str| {
            let (name, exponent) = factor.split_once('^').unwrap_or((factor, "1"));
            let variable = match name.split_at_checked(1) {
                Some(("y", index)) => self.index(index, codimension, "variable y")?,
                Some(("x", index)) => codimension + self.index(index, dimension, "variable x")?,
                _ => return self.error(format!("expected a variable such as y1 or x2, found {}", quoted(name))),
            };
            Ok((variable, usize::from(self.integer::<std::num::NonZeroU16>(exponent)?.get())))
        };
        Ok(Term { coefficient, powers: factors.map(power).collect::<Result<_>>()? })
    }

    fn claim(&mut self, groups: &str, forms: usize) -> Result<Claim> {
        let mut degrees = Vec::new();
        for group in groups.split_whitespace() {
            let (degree, count) = group.split_once('x').unwrap_or((group, "1"));
            let count: usize = self.integer(count)?;
            if count > forms - degrees.len() {
                return self.error(format!("the claim has more degrees than the witness has forms ({forms})"));
            }
            degrees.extend(std::iter::repeat_n(self.integer::<usize>(degree)?, count));
        }
        let hilbert: Vec<String> =
            self.required("hilbert")?.split_whitespace().take(MAX_HILBERT + 1).map(str::to_owned).collect();
        self.numbers_listed += degrees.len() + 8 * hilbert.len();
        if hilbert.len() > MAX_HILBERT || self.numbers_listed > MAX_NUMBERS {
            return self.error("too large to check: the claims list too many forms or Hilbert values".into());
        }
        if let Some(word) =
            hilbert.iter().find(|word| word.len() > 20_000 || !word.bytes().all(|byte| byte.is_ascii_digit()))
        {
            return self.error(format!("expected a dimension, found {}", quoted(word)));
        }
        let refutation = match self.required("verdict")? {
            "proved" => None,
            "refuted" => Some(Refutation {
                degree: self.field("in-degree")?,
                rank: self.field("rank")?,
                syzygies: self.lists("syzygy", |lines, word| lines.index(word, degrees.len(), "form "))?,
                points: self.lists("point", Self::integer)?,
            }),
            other => return self.error(format!("expected `proved` or `refuted`, found {}", quoted(other))),
        };
        Ok(Claim { degrees, hilbert, refutation })
    }

    fn witness(&mut self, modulus: &str, codimension: usize, dimension: usize) -> Result<Witness> {
        let modulus = self.integer(modulus)?;
        let forms = self.lists("form", |lines, word| lines.term(word, codimension, dimension))?;
        let mut claims = Vec::new();
        let mut next = Some(self.required("degrees")?);
        while let Some(groups) = next {
            claims.push(self.claim(groups, forms.len())?);
            next = self.optional("degrees");
        }
        Ok(Witness { modulus, forms, claims })
    }
}

fn quoted(text: &str) -> String {
    format!("`{}`", text.chars().take(40).flat_map(char::escape_debug).collect::<String>())
}

impl FromStr for Certificate {
    type Err = ReadError;

    fn from_str(text: &str) -> Result<Self> {
        let ending = if text.contains('\n') { '\n' } else { '\r' };
        let numbered = (1..).zip(text.split(ending).map(str::trim));
        let rest: Vec<_> = numbered.filter(|(_, line)| !line.is_empty() && !line.starts_with('#')).collect();
        let mut lines = Lines { rest: rest.into_iter().peekable(), number: 1, numbers_listed: 0 };
        match lines.field(MAGIC)? {
            0 => return lines.error("there is no format version 0".into()),
            1..=VERSION => {}
            newer => return Err(ReadError::Newer(newer)),
        }
        let checksum = lines.optional("checksum").and_then(|digits| u64::from_str_radix(digits, 16).ok());
        let (variables, dimension): (usize, usize) = (lines.field("D")?, lines.field("d")?);
        if dimension >= variables {
            return lines.error("the subspace's dimension d must be less than the number of variables D".into());
        }
        let mut witnesses = Vec::new();
        let mut next = Some(lines.required("modulus")?);
        while let Some(modulus) = next {
            witnesses.push(lines.witness(modulus, variables - dimension, dimension)?);
            next = lines.optional("modulus");
        }
        if !lines.required("end")?.is_empty() || lines.rest.next().is_some() {
            return lines.error("there is text after `end`".into());
        }
        Ok(Self { variables, dimension, checksum, witnesses })
    }
}
