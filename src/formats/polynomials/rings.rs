//! How each system declares its variables and its field.

use super::document::{Document, enclosed, items};
use super::lexer::{Kind, Token};
use super::{Parsed, fault};
use crate::poly::MAX_VARIABLES;
use malachite::base::num::factorization::traits::IsPrime;

const CHARACTERISTIC_ZERO: [&str; 10] =
    ["0", "QQ", "RR", "RDF", "RR_53", "real", "Rational", "Real", "RationalField", "RealField"];

impl Document {
    fn set_characteristic(&mut self, digits: &str, at: usize) -> Parsed<()> {
        match digits.parse::<u32>() {
            Ok(value) if value == 0 || (value < 1 << 31 && value.is_prime()) => {
                self.characteristic = value;
                Ok(())
            }
            _ => fault(at, "the characteristic must be 0 or a prime below 2^31"),
        }
    }

    /// `QQ`, `ZZ/7`, `GF(7)`, `32003`, `Finite Field of size 7` and the like, in any brackets.
    fn set_field(&mut self, tokens: &[Token], at: usize) -> Parsed<()> {
        let words: Vec<&str> =
            tokens.iter().filter(|token| token.nesting() == 0 && !token.is(",/")).map(|token| token.text).collect();
        match words[..] {
            [first, ref rest @ ..] if CHARACTERISTIC_ZERO.contains(&first) && (first != "0" || rest.is_empty()) => {
                Ok(())
            }
            ["ZZ" | "GF" | "FiniteField", digits] | ["Finite", "Field", "of", "size", digits] | [digits]
                if digits.as_bytes()[0].is_ascii_digit() =>
            {
                self.set_characteristic(digits, at)
            }
            _ => fault(at, "the coefficients must be Q, the reals, or the integers modulo a prime"),
        }
    }

    /// Declares a list such as `x, y`, `x y`, `'x y'`, `x(1..4)`, `x_1..x_5` or `a..d`.
    fn declare_all(&mut self, tokens: &[Token], at: usize) -> Parsed<()> {
        if self.names.declared || !self.polynomials.is_empty() {
            return fault(at, "the variables must be declared once, before the polynomials");
        }
        self.names.declared = true;
        for item in items(tokens) {
            let at = item.first().map_or(at, Token::at);
            let names = match item {
                [option, ..] if option.text == "Degrees" => return fault(at, "every variable must have degree 1"),
                [_, equals, ..] if equals.is("=") => Some(Vec::new()),
                [quoted] if quoted.kind == Kind::Quoted => {
                    let words = quoted.text.split(['\'', '"', ',', ' ']).filter(|word| !word.is_empty());
                    words.map(sympy_range).collect::<Option<Vec<_>>>().map(|lists| lists.concat())
                }
                [first, dots, last] if dots.is("…") => range(first.text, last.text),
                [stem, open, first, dots, last, _] if open.is("(") && dots.is("…") => {
                    range(&format!("{}({})", stem.text, first.text), &format!("{}({})", stem.text, last.text))
                }
                _ => item.iter().map(|token| (token.kind == Kind::Name).then(|| token.text.to_owned())).collect(),
            };
            let Some(names) = names else {
                return fault(at, format!("expected the names of variables, or a range of at most {MAX_VARIABLES}"));
            };
            names.iter().try_for_each(|name| self.names.declare(name, at))?;
        }
        Ok(())
    }

    /// Reads msolve's two lines, the variables and the characteristic, and returns what follows them.
    pub(super) fn msolve_header<'a, 't>(&mut self, tokens: &'a [Token<'t>]) -> Parsed<&'a [Token<'t>]> {
        let (names, rest) =
            tokens.split_at(tokens.iter().skip(1).position(|token| token.starts_line).map_or(0, |at| at + 1));
        let is_list = names
            .iter()
            .enumerate()
            .all(|(at, token)| if at % 2 == 0 { token.kind == Kind::Name } else { token.is(",") });
        match rest {
            [number, body @ ..]
                if is_list
                    && !names.is_empty()
                    && number.kind == Kind::Number
                    && body.first().is_none_or(|next| next.starts_line) =>
            {
                if names.len() == 1 && (body.is_empty() || number.text == "1" || names[0].text == "variables") {
                    return Ok(tokens);
                }
                self.set_characteristic(number.text, number.at())?;
                self.declare_all(names, 0).map(|()| body)
            }
            _ => Ok(tokens),
        }
    }

    /// Singular prints a ring as comments, and the field among them.
    pub(super) fn printed_singular_ring(&mut self, text: &str) -> Parsed<()> {
        let mut at = 0;
        for line in text.split_inclusive('\n') {
            let words: Vec<&str> = line
                .strip_prefix("//")
                .unwrap_or("")
                .split([' ', ':', '/', '\n'])
                .filter(|word| !word.is_empty())
                .collect();
            if let ["coefficients", "ZZ", digits] | ["characteristic", digits] = words[..] {
                self.set_characteristic(digits, at)?;
            }
            at += line.len();
        }
        Ok(())
    }

    /// Reads a statement if it is a declaration, and says whether it was.
    pub(super) fn declaration(&mut self, tokens: &[Token]) -> Parsed<bool> {
        let at = tokens[0].at();
        let equals = tokens.iter().position(|token| token.is("="));
        let (left, right) = equals.map_or((&tokens[..0], tokens), |equals| (&tokens[..equals], &tokens[equals + 1..]));
        let call = |names: &[&str]| {
            right.iter().take(3).position(|token| names.contains(&token.text)).and_then(|at| enclosed(&right[at + 1..]))
        };
        let after_keyword = &tokens[1 + usize::from(tokens.get(1).is_some_and(|token| token.is(":=")))..];
        // Sage's `R.<x,y> =`.
        let generators = match left {
            [_, dot, open, names @ .., close] if dot.is(".") && open.is("<") && close.is(">") => Some(names),
            _ => None,
        };
        if ["variables", "vars"].contains(&tokens[0].text) {
            self.declare_all(enclosed(after_keyword).map_or(after_keyword, |(inside, _)| inside), at)?;
        } else if tokens[0].text == "characteristic" {
            self.set_field(after_keyword, at)?;
        } else if tokens[0].text == "ring" && equals.is_some() {
            self.singular_ring(right, at)?;
        } else if let Some((arguments, _)) = call(&["symbols", "var"]) {
            self.declare_all(arguments, at)?;
        } else if let Some((arguments, _)) = call(&["PolynomialRing"]) {
            let mut arguments = items(arguments);
            self.set_field(arguments.next().unwrap_or_default(), at)?;
            let quoted = arguments.find(|item| item.len() == 1 && item[0].kind == Kind::Quoted);
            generators.or(quoted).map_or(Ok(()), |names| self.declare_all(names, at))?;
        } else if right.iter().take(2).any(|token| ["QQ", "ZZ", "RR", "RR_53", "GF", "CC"].contains(&token.text))
            && !self.names.declared
        {
            return self.bracket_ring(right, generators, at);
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    /// `0,(x,y),dp`, or the same in brackets, or `QQ[x,y]`.
    fn singular_ring(&mut self, tokens: &[Token], at: usize) -> Parsed<()> {
        let tokens = enclosed(tokens).filter(|(_, rest)| rest.is_empty()).map_or(tokens, |(inside, _)| inside);
        match items(tokens).collect::<Vec<_>>()[..] {
            [field, names, ..] => {
                self.set_field(field, at)?;
                self.declare_all(enclosed(names).map_or(names, |(inside, _)| inside), at)
            }
            _ if self.bracket_ring(tokens, None, at)? => Ok(()),
            _ => fault(at, "expected a ring such as `0,(x,y,z),dp`"),
        }
    }

    /// `QQ[x,y]` or `ZZ/101[a..d]`.
    fn bracket_ring(&mut self, tokens: &[Token], generators: Option<&[Token]>, at: usize) -> Parsed<bool> {
        let Some(open) = tokens.iter().position(|token| token.is("[")) else { return Ok(false) };
        let Some((names, [])) = enclosed(&tokens[open..]) else {
            return fault(at, "only a polynomial ring over a field can be read");
        };
        self.set_field(&tokens[..open], at)?;
        self.declare_all(generators.unwrap_or(names), at).map(|()| true)
    }

    /// The polynomials in Sage's `Ideal (...) of ... Ring in x, y over ...`, or SymPy's `Poly(p, x, y, modulus=7)`.
    pub(super) fn with_own_ring<'a, 't>(&mut self, tokens: &'a [Token<'t>]) -> Parsed<Option<&'a [Token<'t>]>> {
        let at = tokens[0].at();
        let tokens = if tokens[0].text == "Principal" { &tokens[1..] } else { tokens };
        let Some((word, (inside, rest))) = tokens.first().zip(tokens.get(1..).and_then(enclosed)) else {
            return Ok(None);
        };
        let position = |word: &str| rest.iter().position(|token| token.text == word);
        if let (Some(0), Some(names), Some(field)) = (position("of"), position("in"), position("over")) {
            self.set_field(&rest[field + 1..], rest[field].at())?;
            self.declare_all(rest.get(names + 1..field).unwrap_or_default(), at)?;
            return Ok(Some(inside));
        }
        if !["Poly", "GroebnerBasis"].contains(&word.text) || !rest.is_empty() {
            return Ok(None);
        }
        for argument in items(inside).skip(1) {
            match argument {
                [option, _, value] if option.text == "modulus" => self.set_characteristic(value.text, value.at())?,
                [option, _, value] if option.text == "domain" && value.text.contains("GF(") => {
                    self.set_characteristic(
                        value.text.trim_matches(|character: char| !character.is_ascii_digit()),
                        value.at(),
                    )?;
                }
                [variable] if variable.kind == Kind::Name => drop(self.names.number(variable.text, variable.at())?),
                _ => {}
            }
        }
        Ok(items(inside).next())
    }
}

/// The names from `first` to `last`, which are single letters or differ in their last number.
fn range(first: &str, last: &str) -> Option<Vec<String>> {
    if let (&[from], &[to]) = (first.as_bytes(), last.as_bytes()) {
        return Some((from..=to).map(|letter| char::from(letter).to_string()).collect());
    }
    let split = |name: &str| {
        let numbered = name.trim_end_matches([')', ']', '}']);
        let stem = numbered.trim_end_matches(|character: char| character.is_ascii_digit());
        Some((stem.to_owned(), numbered[stem.len()..].parse::<usize>().ok()?, name[numbered.len()..].to_owned()))
    };
    let ((stem, from, close), (other, to, _)) = (split(first)?, split(last)?);
    (stem == other && to.checked_sub(from)? < MAX_VARIABLES)
        .then(|| (from..=to).map(|index| format!("{stem}{index}{close}")).collect())
}

/// `x`, or `x1:4` for x1, x2, x3.
fn sympy_range(word: &str) -> Option<Vec<String>> {
    let Some((first, end)) = word.split_once(':') else { return Some(vec![word.to_owned()]) };
    let stem = first.trim_end_matches(|character: char| character.is_ascii_digit());
    let Ok(end) = end.parse::<usize>() else { return range(first, end) };
    range(&if stem == first { format!("{stem}0") } else { first.to_owned() }, &format!("{stem}{}", end.checked_sub(1)?))
}
