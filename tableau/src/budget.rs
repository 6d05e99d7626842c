//! A deterministic bound on exact arithmetic.
//!
//! Every operation charges its cost before it runs. Once the budget of the enclosing [`within`] is
//! spent, operations return at once with meaningless values and `within` discards the result. That
//! keeps `+` and `*` infallible without unwinding, which a `panic = "abort"` program could not survive.
//! A loop whose end depends on computed values must poll [`is_spent`].

use std::cell::Cell;
use std::fmt;

use crate::{Diagnostic, Header, limits};

/// The limit that a calculation ran into.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exceeded {
    /// [`limits::WORK`].
    Work,
    /// [`limits::BITS`].
    Bits,
    /// [`limits::DEGREE`].
    Degree,
}

impl Exceeded {
    /// The error for a scheme that ran into this limit while `doing` something.
    pub fn diagnostic(self, doing: &str, header: &Header) -> Diagnostic {
        Diagnostic::new(header.name_span, format!("{doing} `{}` goes past {self}", header.name))
            .help("use fewer parameters, fewer holes in a row, shorter numbers or lower powers")
    }
}

impl fmt::Display for Exceeded {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Work => write!(f, "the limit of {} units of exact arithmetic", limits::WORK),
            Self::Bits => write!(f, "the limit of {} bits on the size of a number", limits::BITS),
            Self::Degree => write!(f, "the limit of {} on the degree of a polynomial", limits::DEGREE),
        }
    }
}

#[derive(Clone, Copy)]
enum State {
    Unbounded,
    Left(u64),
    /// With the units that were left when the limit was met.
    Spent(Exceeded, u64),
}

thread_local! {
    static STATE: Cell<State> = const { Cell::new(State::Unbounded) };
}

/// Runs `calculation` on a budget of its own, and returns its result and the units that it used.
pub fn within<T>(units: u64, calculation: impl FnOnce() -> T) -> (Result<T, Exceeded>, u64) {
    struct Restore(State);
    impl Drop for Restore {
        fn drop(&mut self) {
            STATE.set(self.0);
        }
    }
    let _outer = Restore(STATE.replace(State::Left(units)));
    let value = calculation();
    match STATE.get() {
        State::Spent(limit, left) => (Err(limit), units - left),
        State::Left(left) => (Ok(value), units - left),
        State::Unbounded => (Ok(value), 0),
    }
}

/// Pays for work about to be done. If this returns `false`, skip the work.
pub fn charge(units: usize) -> bool {
    STATE.with(|state| match state.get() {
        State::Unbounded => true,
        State::Spent(..) => false,
        State::Left(left) if left >= units as u64 => {
            state.set(State::Left(left - units as u64));
            true
        }
        State::Left(left) => {
            state.set(State::Spent(Exceeded::Work, left));
            false
        }
    })
}

/// Whether values computed from now on are meaningless.
pub fn is_spent() -> bool {
    matches!(STATE.get(), State::Spent(..))
}

/// Ends the enclosing budget, if there is one, and says whether there is.
pub(crate) fn exceed(limit: Exceeded) -> bool {
    match STATE.get() {
        State::Unbounded => return false,
        State::Left(left) => STATE.set(State::Spent(limit, left)),
        State::Spent(..) => {}
    }
    true
}
