//! The variables of a document.

use super::{Parsed, fault};
use crate::poly::MAX_VARIABLES;
use std::collections::HashMap;

#[derive(Default)]
pub(super) struct Names {
    /// In the order of their declaration or first use.
    pub list: Vec<String>,
    /// Whether the document declares them, so that no others may occur.
    pub declared: bool,
    numbers: HashMap<String, usize>,
    first_use: Vec<usize>,
}

impl Names {
    pub fn contains(&self, name: &str) -> bool {
        self.numbers.contains_key(name)
    }

    pub fn declare(&mut self, name: &str, at: usize) -> Parsed<()> {
        let name = name.replace(' ', "");
        if self.contains(&name) {
            return fault(at, format!("the variable `{name}` is declared twice"));
        }
        if self.list.len() == MAX_VARIABLES {
            return fault(at, format!("there are more than {MAX_VARIABLES} variables, which is the limit"));
        }
        self.numbers.insert(name.clone(), self.list.len());
        self.list.push(name);
        self.first_use.push(at);
        Ok(())
    }

    /// The number of a variable that is used at `at`.
    pub fn number(&mut self, name: &str, at: usize) -> Parsed<usize> {
        if let Some(&number) = self.numbers.get(name).or_else(|| self.numbers.get(&name.replace(' ', ""))) {
            return Ok(number);
        }
        match name.to_ascii_lowercase().as_str() {
            "nan" | "inf" | "infinity" | "oo" | "zoo" | "indeterminate" | "complexinfinity" => {
                fault(at, format!("`{name}` is not a finite number"))
            }
            _ if self.declared => fault(at, format!("`{name}` is not among the declared variables")),
            "pi" | "π" => fault(
                at,
                format!("`{name}` is not rational; write it as a decimal, or declare it in a line `variables ...`"),
            ),
            _ => self.declare(name, at).map(|()| self.list.len() - 1),
        }
    }

    /// A name that looks like a product of variables, such as `xy` beside x and y, or `x1x2`.
    pub fn composite(&self) -> Option<(&str, usize)> {
        let is_composite = |name: &str| {
            let starts: Vec<usize> =
                name.match_indices(char::is_alphabetic).map(|(at, _)| at).chain([name.len()]).collect();
            let parts = || starts.windows(2).map(|pair| &name[pair[0]..pair[1]]);
            starts.len() > 2
                && parts().all(|part| self.contains(part) || part.ends_with(|last: char| last.is_ascii_digit()))
        };
        self.list
            .iter()
            .zip(&self.first_use)
            .find(|(name, _)| is_composite(name))
            .map(|(name, &at)| (name.as_str(), at))
    }

    /// The names in their final order, and the final position of each number.
    pub fn ordered(&self) -> (Vec<String>, Vec<usize>) {
        let mut order: Vec<usize> = (0..self.list.len()).collect();
        if !self.declared {
            order.sort_by_cached_key(|&number| natural_key(&self.list[number]));
        }
        let mut positions = vec![0; order.len()];
        order.iter().enumerate().for_each(|(position, &number)| positions[number] = position);
        (order.iter().map(|&number| self.list[number].clone()).collect(), positions)
    }
}

/// Sorts x2 before x10, by comparing runs of digits by their length first.
fn natural_key(name: &str) -> Vec<(usize, Vec<u8>)> {
    let runs = name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    runs.map(|run| (if run[0].is_ascii_digit() { run.len() } else { 0 }, run.to_vec())).collect()
}
