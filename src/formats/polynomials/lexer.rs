//! Characters to tokens.

use super::{Parsed, fault};
use std::borrow::Cow;
use unicode_normalization::UnicodeNormalization;

const MAX_TOKENS: usize = 12_000_000;
const SUPERSCRIPTS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹";
/// Words that are never split into letters.
const KEYWORDS: [&str; 12] =
    ["ideal", "Ideal", "ring", "poly", "variables", "vars", "characteristic", "symbols", "Eq", "nan", "inf", "NaN"];

/// How a run of letters and digits is read.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Spelling {
    /// As one name.
    Words,
    /// `x1x2y` is x1·x2·y.
    Indexed,
    /// `x2y` is x²·y, as Singular prints it.
    Short,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    Number,
    Name,
    /// An exponent without a caret: superscript digits, or the digits of the short spelling.
    Exponent,
    Quoted,
    /// `**` is `^`, `==` is `=`, `:=` is `:`, `&&` is `,`, and `..` is `…`.
    Symbol(char),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub starts_line: bool,
    at: u32,
}

impl Token<'_> {
    /// Its first byte.
    pub fn at(&self) -> usize {
        self.at as usize
    }

    pub fn end(&self) -> usize {
        self.at() + self.text.len()
    }

    pub fn is(&self, symbols: &str) -> bool {
        matches!(self.kind, Kind::Symbol(symbol) if symbols.contains(symbol))
    }

    /// How it changes the depth of brackets.
    pub fn nesting(&self) -> isize {
        isize::from(self.is("([{")) - isize::from(self.is(")]}"))
    }
}

/// Replaces typography by plain characters, one for one so that columns stay, and every line ending by `\n`.
pub(super) fn plain_characters(text: &str) -> Cow<'_, str> {
    if text.is_ascii() && !text.contains(['\r', '\x1a', '\x1b', '\0']) {
        return text.into();
    }
    let plain = |character: char| match character {
        '\r' | '\u{85}' | '\u{2028}' | '\u{2029}' => '\n',
        '\u{feff}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{2062}' | '\x1a' | '\0' => ' ',
        '−' | '‐'..='―' => '-',
        '·' | '×' | '⋅' | '∗' | '∙' | '•' => '*',
        '÷' | '⁄' | '∕' => '/',
        'ˆ' => '^',
        '⟨' | '〈' => '(',
        '⟩' | '〉' => ')',
        '“' | '”' | '‘' | '’' => '"',
        _ if character.is_ascii() || SUPERSCRIPTS.contains(character) => character,
        // Mathematical italics, subscripts, full-width forms and unusual spaces.
        _ => match [character].into_iter().nfkc().collect::<Vec<_>>()[..] {
            [single] if !matches!(character, 'ʰ'..='ʸ' | 'ᴬ'..='ᵡ' | 'ⁱ'..='ⁿ') => single,
            _ => character,
        },
    };
    without_colours(&text.replace("\r\n", "\n")).chars().map(plain).collect::<String>().into()
}

/// `text` without the colour codes that a terminal's log has, such as `ESC[0;31m`.
fn without_colours(text: &str) -> String {
    let mut pieces = text.split("\x1b[");
    let mut plain = pieces.next().unwrap_or("").to_owned();
    for piece in pieces {
        match piece.trim_start_matches(|c: char| c.is_ascii_digit() || c == ';').strip_prefix(['m', 'K']) {
            Some(rest) => plain += rest,
            None => plain.extend(["\x1b[", piece]),
        }
    }
    plain
}

pub(super) fn digits_of(exponent: &str) -> String {
    exponent.nfkc().collect()
}

pub(super) fn is_letter_with_index(name: &str) -> bool {
    name.chars().skip(1).all(|character| !character.is_alphabetic())
}

fn run(text: &str, belongs: impl Fn(char) -> bool) -> usize {
    text.find(|character| !belongs(character)).unwrap_or(text.len())
}

fn digits(text: &str) -> usize {
    text.bytes().take_while(u8::is_ascii_digit).count()
}

/// The length of a decimal number, with its exponent and Mathematica's precision mark.
fn number(text: &str, spelling: Spelling) -> usize {
    let mut end = digits(text);
    if text[end..].starts_with('.') && !text[end..].starts_with("..") {
        end += 1 + digits(&text[end + 1..]);
    }
    if text[end..].starts_with('`') {
        end += run(&text[end..], |character| matches!(character, '`' | '.' | '0'..='9'));
    }
    let markers: &[&str] = if spelling == Spelling::Short { &[] } else { &["e", "E", "*^"] };
    let exponent = markers
        .iter()
        .find_map(|marker| text[end..].strip_prefix(marker))
        .map(|rest| rest.strip_prefix(['+', '-']).unwrap_or(rest));
    exponent.filter(|rest| digits(rest) > 0).map_or(end, |rest| text.len() - rest.len() + digits(rest))
}

/// The length of indices such as `(1)`, `[1,2]` or the `{12}` of `x_{12}`.
fn indices(text: &str) -> usize {
    let mut end = 0;
    while let Some(close) =
        [("(", ')'), ("[", ']'), ("{", '}')].iter().find(|(open, _)| text[end..].starts_with(open)).map(|pair| pair.1)
    {
        let inside =
            run(&text[end + 1..], |character| character.is_ascii_digit() || character == ',' || character == ' ');
        if digits(&text[end + 1..]) == 0 || !text[end + 1 + inside..].starts_with(close) {
            break;
        }
        end += inside + 2;
    }
    end
}

fn in_word(character: char) -> bool {
    character.is_alphabetic() || character.is_ascii_digit() || character == '_'
}

/// The length of the name at the start of `text`, which is the rest of a word if `continued`.
fn name(text: &str, spelling: Spelling, continued: bool, declared: &[String]) -> usize {
    let word = run(text, in_word);
    if !continued && KEYWORDS.contains(&&text[..word]) {
        return word;
    }
    let is_product =
        || text[..word].matches(char::is_alphabetic).all(|letter| declared.iter().any(|name| name.starts_with(letter)));
    let spelling = if continued || declared.is_empty() || is_product() { spelling } else { Spelling::Words };
    let letter = text.chars().next().map_or(0, char::len_utf8);
    let end = match spelling {
        Spelling::Words => word,
        Spelling::Indexed => letter + run(&text[letter..], |character| character.is_ascii_digit() || character == '_'),
        Spelling::Short => letter,
    };
    let is_call = text[..end].len() > 5 && !text[..end].ends_with('_') || &text[..end] == "GF";
    if is_call { end } else { end + indices(&text[end..]) }
}

/// The length of the comment at the start of `text`, if there is one.
fn comment(text: &str, starts_line: bool, dashes: bool, at: usize) -> Parsed<Option<usize>> {
    for (open, close) in [("/*", "*/"), ("(*", "*)")] {
        if let Some(rest) = text.strip_prefix(open) {
            return rest.find(close).map_or_else(|| fault(at, "this comment never ends"), |end| Ok(Some(end + 4)));
        }
    }
    let dashed = text.starts_with("--") && (dashes || (starts_line && text[2..].starts_with([' ', '-'])));
    let is_comment =
        dashed || text.starts_with('#') || text.starts_with("//") || (starts_line && text.starts_with('%'));
    Ok(is_comment.then(|| run(text, |character| character != '\n')))
}

/// If variables are `declared`, only words made of their letters are split.
pub(super) fn tokens<'a>(text: &'a str, spelling: Spelling, declared: &[String]) -> Parsed<Vec<Token<'a>>> {
    // Elsewhere two dashes are a double negation.
    let dashes = ["QQ[", "ZZ/", "RR[", "ideal(", "ideal (", "ideal{", "ideal {"].iter().any(|mark| text.contains(mark));
    let (mut tokens, mut at, mut starts_line) = (Vec::<Token>::new(), 0, true);
    while let Some(first) = text[at..].chars().next() {
        let rest = &text[at..];
        if first.is_whitespace() || rest.starts_with("\\\n") {
            starts_line |= first == '\n';
            at += if first == '\\' { 2 } else { first.len_utf8() };
            continue;
        }
        if let Some(length) = comment(rest, starts_line, dashes, at)? {
            at += length;
            continue;
        }
        let continued =
            tokens.last().is_some_and(|last| last.end() == at && matches!(last.kind, Kind::Name | Kind::Exponent));
        let double = || {
            [("**", '^'), ("==", '='), (":=", ':'), ("&&", ','), ("..", '…')]
                .into_iter()
                .find(|(pair, _)| rest.starts_with(pair))
        };
        let (kind, length) = match first {
            '0'..='9' if continued && spelling == Spelling::Short => (Kind::Exponent, digits(rest)),
            '0'..='9' => (Kind::Number, number(rest, spelling)),
            '.' if digits(&rest[1..]) > 0 => (Kind::Number, number(rest, spelling)),
            '"' | '\'' if !continued => {
                match rest[1..].find([first, '\n']).filter(|&end| rest[1 + end..].starts_with(first)) {
                    Some(end) => (Kind::Quoted, end + 2),
                    None => return fault(at, "this quotation never ends"),
                }
            }
            _ if SUPERSCRIPTS.contains(first) => {
                (Kind::Exponent, run(rest, |character| SUPERSCRIPTS.contains(character)))
            }
            _ if in_word(first) => (Kind::Name, name(rest, spelling, continued, declared)),
            _ => double().map_or((Kind::Symbol(first), first.len_utf8()), |(_, symbol)| (Kind::Symbol(symbol), 2)),
        };
        if tokens.len() == MAX_TOKENS {
            return fault(
                at,
                format!("the text has more than {MAX_TOKENS} numbers, names and signs, which is the limit"),
            );
        }
        tokens.push(Token { kind, text: &rest[..length], starts_line, at: at as u32 });
        (at, starts_line) = (at + length, false);
    }
    Ok(tokens)
}
