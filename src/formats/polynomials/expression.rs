//! The tokens of one polynomial or equation, expanded.

use super::document::Document;
use super::lexer::{Kind, Token, digits_of};
use super::{Parsed, fault};
use crate::poly::{Monomial, Polynomial};
use malachite::Rational;
use malachite::base::num::arithmetic::traits::Reciprocal;

pub(super) const MAX_NESTING: usize = 200;
const FUNCTIONS: [&str; 14] =
    ["sqrt", "sin", "cos", "tan", "exp", "log", "ln", "abs", "std", "groebner", "gens", "diff", "det", "random"];

struct Parser<'a, 't> {
    document: &'a mut Document,
    tokens: &'a [Token<'t>],
    next: usize,
    depth: usize,
}

/// Reads all of `tokens`, which are not empty, as `p` or `p = q`.
pub(super) fn equation(document: &mut Document, tokens: &[Token]) -> Parsed<Polynomial> {
    let mut parser = Parser { document, tokens, next: 0, depth: 0 };
    let mut difference = parser.sum()?;
    if let Some(sign) = parser.take("=") {
        let right = parser.sum()?;
        parser.document.budget.add(&mut difference, right, true, sign.at())?;
    }
    if parser.peek().is_some() { parser.expected("an operator or the end of the polynomial") } else { Ok(difference) }
}

fn as_constant(polynomial: &Polynomial) -> Option<Rational> {
    (polynomial.degree() <= Some(0)).then(|| polynomial.coefficient(&Monomial::default()).cloned().unwrap_or_default())
}

impl<'t> Parser<'_, 't> {
    fn peek(&self) -> Option<Token<'t>> {
        self.tokens.get(self.next).copied()
    }

    fn take(&mut self, symbols: &str) -> Option<Token<'t>> {
        self.peek().filter(|token| token.is(symbols)).inspect(|_| self.next += 1)
    }

    fn expected<T>(&self, what: &str) -> Parsed<T> {
        match self.peek() {
            Some(token) => fault(
                token.at(),
                format!(
                    "expected {what}, found `{}`",
                    token.text.chars().take(30).flat_map(char::escape_debug).collect::<String>()
                ),
            ),
            None => fault(
                self.tokens[self.tokens.len() - 1].end(),
                format!("expected {what}, but the polynomial ends here"),
            ),
        }
    }

    fn require(&mut self, symbol: &str) -> Parsed<()> {
        self.take(symbol).map_or_else(|| self.expected(&format!("`{symbol}`")), |_| Ok(()))
    }

    fn sum(&mut self) -> Parsed<Polynomial> {
        let mut sum = self.product()?;
        while let Some(sign) = self.take("+-") {
            let term = self.product()?;
            self.document.budget.add(&mut sum, term, sign.is("-"), sign.at())?;
        }
        Ok(sum)
    }

    fn product(&mut self) -> Parsed<Polynomial> {
        let mut product = self.signed()?;
        while let Some(token) = self.peek() {
            let factor = if self.take("*").is_some() {
                self.signed()?
            } else if self.take("/").is_some() {
                match as_constant(&self.signed()?) {
                    Some(divisor) if divisor != 0 => Polynomial::constant(divisor.reciprocal()),
                    Some(_) => return fault(token.at(), "this divides by zero"),
                    None => {
                        return fault(token.at(), "only a number may divide; multiply the equation by its denominator");
                    }
                }
            } else if token.kind == Kind::Number {
                return fault(
                    token.at(),
                    "a sign is missing before this number; write an exponent as x^2, and a product as x*2",
                );
            } else if token.kind == Kind::Name || token.is("(") {
                if token.starts_line && !self.document.has_commas {
                    return fault(
                        token.at(),
                        "put a comma before this line if it starts a polynomial, or * if it goes on with a product",
                    );
                }
                self.power()?
            } else {
                break;
            };
            product = self.document.budget.product(&product, &factor, token.at())?;
        }
        Ok(product)
    }

    /// Whether the signs that come next amount to a minus.
    fn signs(&mut self) -> bool {
        std::iter::from_fn(|| self.take("+-")).filter(|sign| sign.is("-")).count() % 2 == 1
    }

    fn signed(&mut self) -> Parsed<Polynomial> {
        let negative = self.signs();
        let value = self.power()?;
        Ok(if negative {
            value.into_terms().map(|(monomial, coefficient)| (monomial, -coefficient)).collect()
        } else {
            value
        })
    }

    fn power(&mut self) -> Parsed<Polynomial> {
        let base = self.atom()?;
        let Some(token) = self.peek().filter(|token| token.kind == Kind::Exponent || token.is("^")) else {
            return Ok(base);
        };
        self.next += 1;
        let (negative, size) = if token.kind == Kind::Exponent {
            (false, Some(self.document.budget.number(&digits_of(token.text), token.at())?))
        } else {
            let negative = self.signs();
            if !self.peek().is_some_and(|next| next.kind == Kind::Number || next.is("({")) {
                return fault(token.at(), "`^` must be followed by a whole number");
            }
            (negative, as_constant(&self.atom()?))
        };
        let Some(size) = size.filter(|size| *size.denominator_ref() == 1u32) else {
            return fault(token.at(), "an exponent must be a whole number");
        };
        let base = match as_constant(&base) {
            _ if size == 0 || negative == (size < 0) => base,
            Some(number) if number != 0 => Polynomial::constant(number.reciprocal()),
            _ => return fault(token.at(), "only a number other than zero may have a negative exponent"),
        };
        self.document.budget.power(
            &base,
            usize::try_from(size.numerator_ref()).unwrap_or(usize::MAX).min(1 << 20),
            token.at(),
        )
    }

    fn atom(&mut self) -> Parsed<Polynomial> {
        let Some(token) =
            self.peek().filter(|token| matches!(token.kind, Kind::Number | Kind::Name) || token.is("({["))
        else {
            return self.expected("a number, a variable or `(`");
        };
        self.next += 1;
        if token.kind == Kind::Number {
            return Ok(Polynomial::constant(self.document.budget.number(token.text, token.at())?));
        }
        self.depth += 1;
        if self.depth > MAX_NESTING {
            return fault(token.at(), format!("brackets are nested more than {MAX_NESTING} deep, which is the limit"));
        }
        let value = if token.kind == Kind::Name {
            self.named(token)?
        } else {
            let inside = self.sum()?;
            self.require(if token.is("(") {
                ")"
            } else if token.is("[") {
                "]"
            } else {
                "}"
            })?;
            inside
        };
        self.depth -= 1;
        Ok(value)
    }

    fn named(&mut self, token: Token) -> Parsed<Polynomial> {
        let at = token.at();
        let stem = token.text.split(['(', '[']).next().unwrap_or(token.text);
        let called = self.peek().is_some_and(|next| next.is("([") && next.at() == token.end());
        let is_function =
            || FUNCTIONS.iter().any(|function| function.eq_ignore_ascii_case(stem)) && (called || stem != token.text);
        let variable = match token.text {
            name if self.document.names.contains(name) => self.document.names.number(name, at)?,
            name if self.document.bindings.contains_key(name) => return self.document.bound(name, at),
            "Eq" | "Rational" | "Integer" if called => return self.call(token),
            "Subscript" if called => {
                let Some([_, letter, _, index, _]) = self.tokens[self.next..]
                    .first_chunk()
                    .filter(|parts| parts[1].kind == Kind::Name && parts[4].is("]"))
                else {
                    return self.expected("a name and one index");
                };
                self.next += 5;
                self.document.names.number(&format!("{}[{}]", letter.text, index.text), at)?
            }
            name if is_function() || (called && name.chars().filter(|letter| letter.is_alphabetic()).count() > 2) => {
                return fault(
                    at,
                    format!("`{stem}` is a function here, and only polynomials with rational coefficients can be read"),
                );
            }
            name => self.document.names.number(name, at)?,
        };
        Ok(Polynomial::term(Monomial::new([variable]), 1))
    }

    /// SymPy's `Eq(p, q)`, `Rational(a, b)` and `Integer(a)`.
    fn call(&mut self, function: Token) -> Parsed<Polynomial> {
        self.require("(")?;
        let mut value = self.sum()?;
        if let Some(comma) = self.take(",") {
            let second = self.sum()?;
            match as_constant(&second) {
                _ if function.text == "Eq" => self.document.budget.add(&mut value, second, true, comma.at())?,
                Some(divisor) if divisor != 0 => {
                    value =
                        self.document.budget.product(&value, &Polynomial::constant(divisor.reciprocal()), comma.at())?
                }
                _ => return fault(comma.at(), "a denominator must be a number other than zero"),
            }
        }
        self.require(")").map(|()| value)
    }
}
