//! Splitting a text into statements, and those into declarations, labels, lists and polynomials.

use super::budget::Budget;
use super::expression::{MAX_NESTING, equation};
use super::lexer::{Kind, Token};
use super::names::Names;
use super::{Fault, Parsed, fault};
use crate::poly::{Polynomial, Polynomials};
use std::collections::HashMap;

/// Words that wrap a list of polynomials.
const LISTS: [&str; 5] = ["ideal", "Ideal", "Matrix", "matrix", "List"];
/// Statements of a script that add no polynomial.
const COMMANDS: [&str; 16] = [
    "LIB",
    "option",
    "quit",
    "exit",
    "short",
    "print",
    "hilb",
    "std",
    "groebner",
    "import",
    "from",
    "restart",
    "hilbertSeries",
    "hilbertFunction",
    "gens",
    "betti",
];

pub(super) struct Document {
    pub names: Names,
    pub characteristic: u32,
    /// Each with the byte at which it starts.
    pub polynomials: Vec<(usize, Polynomial)>,
    pub notes: Vec<String>,
    pub budget: Budget,
    /// For each label, the place of its polynomial in `polynomials`.
    pub bindings: HashMap<String, usize>,
    /// Whether commas part the polynomials, so that a line break inside brackets does not.
    pub has_commas: bool,
    uses_labels: bool,
    ideals: usize,
}

/// Splits at the commas outside brackets.
pub(super) fn items<'a, 't>(tokens: &'a [Token<'t>]) -> impl Iterator<Item = &'a [Token<'t>]> {
    let mut depth = 0;
    tokens.split(move |token| {
        depth += token.nesting();
        depth == 0 && token.is(",")
    })
}

/// If `tokens` start with a bracket: what it encloses, and what follows.
pub(super) fn enclosed<'a, 't>(tokens: &'a [Token<'t>]) -> Option<(&'a [Token<'t>], &'a [Token<'t>])> {
    let mut depth = 0;
    let close = tokens.first().filter(|first| first.nesting() > 0).and(tokens.iter().position(|token| {
        depth += token.nesting();
        depth == 0
    }))?;
    Some((&tokens[1..close], &tokens[close + 1..]))
}

impl Document {
    /// `ring` supplies the variables and the field, if they are already known.
    pub fn read(text: &str, tokens: &[Token], ring: Option<&Polynomials>) -> Parsed<Self> {
        let mut document = Self {
            names: Names::default(),
            characteristic: ring.map_or(0, |ring| ring.characteristic),
            polynomials: Vec::new(),
            notes: Vec::new(),
            budget: Budget::new(tokens.len()),
            bindings: HashMap::new(),
            has_commas: tokens.iter().any(|token| token.is(",")),
            uses_labels: false,
            ideals: 0,
        };
        if let Some(ring) = ring {
            ring.variables.iter().try_for_each(|name| document.names.declare(name, 0))?;
            document.names.declared = true;
        }
        document.printed_singular_ring(text)?;
        let body = document.msolve_header(tokens)?;
        let statements = statements(text, body, body.len() < tokens.len())?;
        // A label occurs in no polynomial, unless it stands alone in a list.
        let mut in_use: HashMap<&str, usize> = HashMap::new();
        for statement in &statements {
            let alone = |at: usize| {
                at > 0
                    && statement[at - 1].is("([{,=")
                    && statement.get(at + 1).is_none_or(|next| next.is(")]},"))
                    && document.has_commas
            };
            for (_, token) in statement.iter().enumerate().filter(|&(at, token)| token.kind == Kind::Name && !alone(at))
            {
                *in_use.entry(token.text).or_default() += 1;
            }
        }
        for statement in statements {
            if let Err(fault) = document.statement(text, statement, &in_use) {
                return Err(Fault {
                    declared: if document.names.declared { document.names.list } else { Vec::new() },
                    ..fault
                });
            }
        }
        if document.uses_labels || (document.ideals > 0 && !document.bindings.is_empty()) {
            let labelled: std::collections::HashSet<usize> = document.bindings.values().copied().collect();
            let kept = document.polynomials.into_iter().enumerate().filter(|(at, _)| !labelled.contains(at));
            document.polynomials = kept.map(|(_, polynomial)| polynomial).collect();
        }
        Ok(document)
    }

    /// The polynomial that a label stands for. Labelled polynomials then count only where they are used.
    pub fn bound(&mut self, label: &str, at: usize) -> Parsed<Polynomial> {
        self.uses_labels = true;
        self.budget.copy(&self.polynomials[self.bindings[label]].1, at)
    }

    fn statement(&mut self, text: &str, tokens: &[Token], in_use: &HashMap<&str, usize>) -> Parsed<()> {
        let numbered = |token: &Token, letter: char| {
            token.text.strip_prefix(letter).is_some_and(|rest| rest.parse::<u32>().is_ok())
        };
        // Prompts of Macaulay2, Sage and Python. `o2 : Ideal of R` only gives a type.
        let tokens = match tokens {
            [prompt, colon, ..] if numbered(prompt, 'o') && colon.is(":") => return Ok(()),
            [prompt, equals, ..] if numbered(prompt, 'o') && equals.is("=") && has_exponent_line(text, prompt.at()) => {
                return fault(prompt.at(), "the exponents are on the line above; print the ideal with `toString`");
            }
            [prompt, colon, rest @ ..] if (numbered(prompt, 'i') || prompt.text == "sage") && colon.is(":") => rest,
            _ => &tokens[tokens.iter().take_while(|token| token.is(">")).count()..],
        };
        let Some(first) = tokens.first() else { return Ok(()) };
        if (COMMANDS.contains(&first.text)
            && !self.names.contains(first.text)
            && tokens.get(1).is_none_or(|next| !next.is("+-*/^")))
            || self.declaration(tokens)?
        {
            return Ok(());
        }
        let (label, body) = self.split_label(tokens, in_use);
        let Some(start) = body.first() else {
            return fault(tokens[tokens.len() - 1].end(), "a polynomial is missing here");
        };
        let is_ideal = first.text == "ideal"
            || (label.is_some() && body.iter().take(3).any(|token| token.text.eq_ignore_ascii_case("ideal")));
        self.ideals += usize::from(is_ideal);
        if is_ideal && self.ideals > 1 {
            return fault(first.at(), "this is a second ideal; keep only the one that you mean");
        }
        let before = self.polynomials.len();
        let body = self.with_own_ring(body)?.unwrap_or(body);
        self.list(body, 0)?;
        if let Some(label) = label.filter(|_| !is_ideal && self.polynomials.len() == before + 1 && !start.is("[{")) {
            self.bindings.entry(label.to_owned()).or_insert(before);
        }
        Ok(())
    }

    /// Parts `f1 = ...`, `f(x,y) := ...` or `ideal I = ...` from what it names. `z = x^2` is an equation.
    fn split_label<'a, 't>(
        &mut self,
        tokens: &'a [Token<'t>],
        in_use: &HashMap<&str, usize>,
    ) -> (Option<&'t str>, &'a [Token<'t>]) {
        let (typed, named) = match tokens {
            [kind, name, ..] if ["ideal", "poly"].contains(&kind.text) && name.kind == Kind::Name => {
                (true, &tokens[1..])
            }
            _ => (false, tokens),
        };
        let name = named[0].text;
        let arguments = enclosed(&named[1..])
            .filter(|(inside, _)| inside.iter().all(|token| token.kind == Kind::Name || token.is(",")));
        let [sign, body @ ..] = arguments.map_or(&named[1..], |(_, rest)| rest) else { return (None, tokens) };
        if named[0].kind != Kind::Name || !sign.is("=:") || sign.text == "==" {
            return (None, tokens);
        }
        let stem = name.split(|character: char| !character.is_alphabetic()).next().unwrap_or(name);
        let usual =
            ["", "f", "g", "h", "p", "q", "F", "G", "P", "Q", "I", "J", "eq", "poly", "Out", "o"].contains(&stem);
        let equals_number = body.iter().all(|token| token.kind == Kind::Number || token.is("+-/"));
        let certain = typed || sign.is(":") || list_body(body).is_some() || body.iter().any(|token| token.is("="));
        let likely = if self.names.declared {
            !self.names.contains(name)
        } else {
            (usual || arguments.is_some()) && in_use.get(name) == Some(&1) && !equals_number
        };
        if likely
            && !certain
            && !self.names.declared
            && arguments.is_none()
            && !name.ends_with(']')
            && self.notes.is_empty()
        {
            self.notes.push(format!(
                "`{name} =` was read as a label, not as an equation; a first line `variables ...` says otherwise"
            ));
        }
        if certain || likely { (Some(name), body) } else { (None, tokens) }
    }

    /// Polynomials that commas separate, each of which may be a list again.
    fn list(&mut self, tokens: &[Token], depth: usize) -> Parsed<()> {
        for item in items(tokens).filter(|item| !item.is_empty()) {
            // Lists of lists come from matrices. Any deeper, the brackets only group.
            let inside = if depth < 4 { self.with_own_ring(item)?.or_else(|| list_body(item)) } else { None };
            if let Some(inside) = inside {
                self.list(inside, depth + 1)?;
            } else {
                let polynomial = equation(self, item)?;
                self.polynomials.push((item[0].at(), polynomial));
            }
        }
        Ok(())
    }
}

/// What `ideal(...)`, `R.ideal(...)`, `[...]`, `{...}`, `<...>` or `(..., ...)` encloses, if that is all of `tokens`.
fn list_body<'a, 't>(tokens: &'a [Token<'t>]) -> Option<&'a [Token<'t>]> {
    let (named, bracketed) = match tokens {
        [open, inside @ .., close] if open.is("<") && close.is(">") => return Some(inside),
        [_, dot, word, rest @ ..] if dot.is(".") && LISTS.contains(&word.text) => (true, rest),
        [word, rest @ ..] if LISTS.contains(&word.text) => (true, rest),
        _ => (false, tokens),
    };
    match enclosed(bracketed) {
        Some((inside, [])) if named || !bracketed[0].is("(") || items(inside).nth(1).is_some() => Some(inside),
        _ => (named && !bracketed.is_empty()).then_some(bracketed),
    }
}

fn has_exponent_line(text: &str, at: usize) -> bool {
    let above =
        text[..at].trim_end_matches(' ').strip_suffix('\n').and_then(|before| before.rsplit('\n').next()).unwrap_or("");
    above.starts_with(' ')
        && !above.trim().is_empty()
        && above.chars().all(|character| character == ' ' || character.is_ascii_digit())
}

/// Splits at semicolons, and at the line breaks outside brackets that do not continue a polynomial.
fn statements<'a, 't>(text: &str, tokens: &'a [Token<'t>], is_msolve: bool) -> Parsed<Vec<&'a [Token<'t>]>> {
    let is_singular = tokens.windows(2).any(|pair| pair[0].text == "ring" && pair[1].kind == Kind::Name)
        && tokens.iter().any(|token| token.is(";"));
    let indent =
        |token: &Token| text[..token.at()].bytes().rev().take_while(|&byte| byte == b' ' || byte == b'\t').count();
    let mut depth = 0;
    let terminated = tokens.windows(2).any(|pair| {
        depth += pair[0].nesting();
        depth == 0 && pair[0].is(",;") && pair[1].starts_line
    });
    let (mut statements, mut start, mut open) = (Vec::new(), 0, Vec::new());
    for (at, token) in tokens.iter().enumerate() {
        if token.starts_line && at > start && open.is_empty() && !is_msolve {
            let first = &tokens[start];
            let previous = &tokens[at - 1];
            let labelled = token.kind == Kind::Name && tokens.get(at + 1).is_some_and(|next| next.is("=:"));
            let continues = (is_singular && !labelled)
                || (previous.is("+-*/=^") && first.text != "from")
                || (previous.is(",") && !labelled)
                || token.is("*/^=,")
                || (token.is("+-") && (terminated || indent(token) > indent(first)))
                || first.text == "Ideal" && token.text != "Ideal" && token.kind == Kind::Name;
            if !continues {
                statements.push(&tokens[start..at]);
                start = at;
            }
        }
        match token.nesting() {
            1 if open.len() == MAX_NESTING => {
                return fault(
                    token.at(),
                    format!("brackets are nested more than {MAX_NESTING} deep, which is the limit"),
                );
            }
            1 => open.push(token),
            -1 => match open.pop() {
                Some(opening) if "()[]{}".contains(&[opening.text, token.text].concat()) => {}
                _ => return fault(token.at(), format!("this `{}` closes no bracket of its kind", token.text)),
            },
            _ if token.is(";") && open.is_empty() => {
                statements.push(&tokens[start..at]);
                start = at + 1;
            }
            _ => {}
        }
        let is_digits =
            |token: &Token| token.kind == Kind::Number && token.text.bytes().all(|byte| byte.is_ascii_digit());
        let tight = at >= 2 && tokens[at - 1].is(",") && tokens[at - 2].end() + 1 == token.at();
        if tight
            && open.is_empty()
            && !is_msolve
            && !is_singular
            && token.kind == Kind::Number
            && is_digits(&tokens[at - 2])
            && !tokens[at.saturating_sub(3)].is("^")
        {
            return fault(
                token.at() - 1,
                "this may be a decimal comma; write 0.5 for a number, or put a space after a comma between polynomials",
            );
        }
    }
    if let Some(opening) = open.pop() {
        return fault(opening.at(), format!("this `{}` is never closed", opening.text));
    }
    statements.push(&tokens[start..]);
    // A sentence's full stop, or the colon that ends msolve's output.
    Ok(statements
        .into_iter()
        .map(|statement| statement.split_last().filter(|(last, _)| last.is(".:")).map_or(statement, |(_, rest)| rest))
        .collect())
}
