//! What is left of a condition: a sum of tensor products of φ-functions.

use std::collections::BTreeMap;
use std::sync::Arc;

use phistep_tableau::print::{Notation, Printer, subscript};
use phistep_tableau::{Basis, Number, Phi, Rational, budget};

/// One function for each inner vertex of a tree, root first, as positions in a table of functions.
pub(crate) type Key = Vec<u32>;

/// Non-zero weights, by ascending key.
pub(crate) type Tensor = Vec<(Key, Number)>;

/// Adds up weights by key.
#[derive(Default)]
pub(crate) struct Accumulator(BTreeMap<Key, Number>);

impl Accumulator {
    pub fn add(&mut self, key: Key, weight: &Number) {
        budget::charge(8 + (2 + key.len()) * (self.0.len() + 1).ilog2() as usize);
        *self.0.entry(key).or_insert(Number::ZERO) += weight;
    }

    pub fn finish(self) -> Tensor {
        self.0.into_iter().filter(|term| !term.1.is_zero()).collect()
    }
}

/// A tensor with the table that its keys refer to.
#[derive(Clone, Debug)]
pub(crate) struct Residual {
    pub terms: Arc<Tensor>,
    pub functions: Arc<Vec<Basis>>,
}

impl Residual {
    pub fn is_zero(&self) -> bool {
        self.terms.is_empty()
    }

    pub fn weights(&self) -> impl Iterator<Item = &Number> + Clone {
        self.terms.iter().map(|term| &term.1)
    }

    /// The largest modulus of a weight, if all are fractions.
    pub fn size(&self) -> Option<Rational> {
        self.weights().try_fold(Rational::ZERO, |size, weight| Some(size.max(weight.as_rational()?.abs())))
    }

    /// The value when the root's own z is 0.
    pub fn weak(&self) -> Self {
        let mut sum = Accumulator::default();
        for (key, weight) in self.terms.iter().take_while(|_| !budget::is_spent()) {
            let at_zero = Number::from(Rational::factorial(self.functions[key[0] as usize].k));
            sum.add(key[1..].to_vec(), &(weight / at_zero));
        }
        Self { terms: sum.finish().into(), functions: self.functions.clone() }
    }

    /// At most `most` terms as text. With several inner vertices the variables are z₁, z₂, …; those
    /// before the keys' first are the `fixed` ones that have been set to 0.
    pub fn print(&self, printer: Printer<'_>, fixed: usize, most: usize) -> String {
        match &self.terms[..] {
            [(key, number)] if key.iter().all(|&id| self.functions[id as usize].is_constant()) => {
                printer.number(number)
            }
            _ => self.print_terms(printer, fixed, most, |weight, factors| printer.term(weight, factors)),
        }
    }

    fn print_terms(
        &self,
        printer: Printer<'_>,
        fixed: usize,
        most: usize,
        write: impl Fn(&Number, Vec<String>) -> (bool, String),
    ) -> String {
        let term = |(key, weight): &(Key, Number)| {
            let variable = |i: usize| match printer.notation() {
                _ if fixed + key.len() == 1 => "z".to_owned(),
                Notation::Text => format!("z{}", subscript(fixed + i + 1)),
                Notation::Latex => format!("z_{{{}}}", fixed + i + 1),
                _ => format!("z{}", fixed + i + 1),
            };
            let factor =
                |(i, &id): (usize, &u32)| printer.basis(&self.functions[id as usize], &variable(i), None);
            write(weight, key.iter().enumerate().filter_map(factor).collect())
        };
        printer.sum(self.terms.iter().take(most).map(term))
    }

    /// As much as a line or two can show.
    pub fn excerpt(&self, printer: Printer<'_>, fixed: usize) -> String {
        const MOST: usize = 8;
        /// A fraction of more characters is rounded.
        const LONGEST: usize = 20;
        let print = || {
            let is_long =
                |weight: &Number| weight.as_rational().is_some_and(|x| x.to_string().len() > LONGEST);
            let fits = |weight: &Number| weight.to_f64().is_some_and(f64::is_normal);
            if !self.weights().take(MOST).any(is_long) || !self.weights().take(MOST).all(fits) {
                return self.print(printer, fixed, MOST);
            }
            let rounded = |weight: &Number, factors: Vec<String>| {
                let value = weight.to_f64().unwrap_or(f64::NAN);
                (value < 0.0, [vec![format!("{:.1e}", value.abs())], factors].concat().join("·"))
            };
            format!("≈ {}", self.print_terms(printer, fixed, MOST, rounded))
        };
        let text = budget::within(200_000, || phistep_tableau::print::shorten(print()));
        match (text.0, self.terms.len()) {
            (Err(_), _) => "too long to show".to_owned(),
            (Ok(text), ..=MOST) => text,
            (Ok(text), count) => {
                format!("{} + … ({count} terms)", text.trim_end_matches([' ', '…', '+', '−']))
            }
        }
    }
}

impl From<Phi> for Residual {
    fn from(phi: Phi) -> Self {
        let terms: Tensor =
            phi.terms().zip(0..).map(|((_, weight), id)| (vec![id], weight.clone())).collect();
        Self { terms: terms.into(), functions: Arc::new(phi.terms().map(|term| term.0.clone()).collect()) }
    }
}
