//! Engines: ways to apply φ-functions of an operator to vectors.

mod action;
mod auto;
mod call;
mod chebyshev;
mod config;
mod dense;
mod diagonal;
mod krylov;
mod leja;
mod linear;
mod marching;
mod pade;
mod rational;
mod scaled;
mod series;
mod store;
mod substeps;

pub use action::{Action, Evaluator, Request};
pub(crate) use call::{Act, Call, ROUNDING_OF_DATA, ROUNDING_TOLERANCES, Target, Tolerance};
pub use config::{Auto, Config, Dense, Diagonal, Engine, Kind, Krylov, Leja, Rational};
pub(crate) use linear::{Coordinates, Facts, Inquiry, Linear, Linearised, Shift, ShiftFailure, Work};

use crate::global::Global;
use crate::kernels::Base;
use crate::{Error, Number};
use auto::Referee;
use substeps::Substeps;

/// The memory of all engines.
#[derive(Default)]
struct Set<T> {
    krylov: Substeps<krylov::Arnoldi<T>, T>,
    leja: Substeps<leja::Newton<T>, T>,
    chebyshev: Substeps<chebyshev::Chebyshev, T>,
    rational: rational::ShiftInvert<T>,
    dense: dense::Matrices<T>,
    diagonal: diagonal::Tables<T>,
}

impl<T: Number> Set<T> {
    #[inline]
    fn get(&mut self, kind: Kind) -> &mut dyn Act<T> {
        match kind {
            Kind::Auto | Kind::Krylov => &mut self.krylov,
            Kind::Leja => &mut self.leja,
            Kind::Chebyshev => &mut self.chebyshev,
            Kind::Rational => &mut self.rational,
            Kind::Dense => &mut self.dense,
            Kind::Diagonal => &mut self.diagonal,
        }
    }
}

/// Gives each call to the engine that the user has named, or else to the one that the referee picks.
#[derive(Default)]
pub(crate) struct Engines<T> {
    named: Kind,
    /// The engine that served the latest call, or is expected to serve the first.
    latest: Kind,
    set: Set<T>,
    scaled: scaled::Scaled<T>,
    referee: Referee,
    /// The targets that add to themselves, as they were before the call.
    saved: Vec<T>,
}

fn check_fit(kind: Kind, facts: &Facts) -> Result<(), Error> {
    let reason = match kind {
        Kind::Diagonal if !facts.diagonal => {
            "the diagonal engine needs a `DiagonalMatrix`: as the linear part for Runge–Kutta and peer schemes, as \
             the Jacobian for Rosenbrock schemes, and as the mass matrix if there is one"
                .into()
        }
        Kind::Dense if facts.distributed || facts.dim > dense::MAX_DIM => format!(
            "the dense engine takes at most {} unknowns, on one process, and a complex one counts twice unless the \
             operator is a stored matrix or the linear part; use `Auto`",
            dense::MAX_DIM
        ),
        _ => return Ok(()),
    };
    Err(Error::invalid("engine", reason))
}

impl<T: Number> Engines<T> {
    /// Forgets all that was learnt about earlier operators.
    pub fn start(&mut self, config: &Config, facts: &Facts) -> Result<(), Error> {
        config.validate()?;
        check_fit(config.kind, facts)?;
        self.named = if config.kind == Kind::Auto && facts.diagonal { Kind::Diagonal } else { config.kind };
        self.referee.start(config);
        self.latest = if self.named == Kind::Auto { auto::first_choice(facts) } else { self.named };
        Kind::ALL.into_iter().for_each(|kind| self.set.get(kind).reset(config));
        Ok(())
    }

    pub fn latest(&self) -> Kind {
        self.latest
    }

    /// Adds its work to `work`, whether or not it succeeds.
    #[inline]
    pub fn act(
        &mut self,
        operator: &mut dyn Linearised<T>,
        global: &Global<'_>,
        call: &Call<'_, T>,
        targets: &mut [Target<'_, T>],
        work: &mut Work,
    ) -> Result<(), Error> {
        if self.named != Kind::Auto {
            return self.attempt(operator, global, call, targets, work).0;
        }
        self.saved.clear();
        targets
            .iter()
            .filter(|target| matches!(target.base, Base::Keep))
            .for_each(|target| self.saved.extend(&*target.out));
        let facts = operator.begin(Coordinates::Plain);
        self.latest = self.referee.open(operator, &facts, call, targets)?;
        loop {
            let (outcome, cost) = self.attempt(operator, global, call, targets, work);
            let facts = operator.begin(Coordinates::Plain);
            match self.referee.close(operator, &facts, outcome, cost, *work)? {
                Some(next) => self.latest = next,
                None => return Ok(()),
            }
            let mut saved = self.saved.chunks_exact(facts.dim.max(1));
            for target in targets.iter_mut() {
                (target.error, target.rounding, target.size) = (0.0, 0.0, 0.0);
                if let Base::Keep = target.base {
                    target.out.copy_from_slice(saved.next().unwrap_or_default());
                }
            }
        }
    }

    /// Runs the latest engine. Returns its outcome and its predicted time.
    #[inline]
    fn attempt(
        &mut self,
        operator: &mut dyn Linearised<T>,
        global: &Global<'_>,
        call: &Call<'_, T>,
        targets: &mut [Target<'_, T>],
        work: &mut Work,
    ) -> (Result<(), Error>, f64) {
        let polynomial = matches!(self.latest, Kind::Krylov | Kind::Leja);
        let facts = operator.begin(if polynomial { Coordinates::Symmetric } else { Coordinates::Plain });
        let referee = (self.named == Kind::Auto).then_some(&mut self.referee);
        let Work { products, solves, radius } = *work;
        let mut a = Linear { operator, facts, global, products, solves, cost: 0.0, radius, referee };
        let engine = self.set.get(self.latest);
        let outcome = if facts.scaled {
            self.scaled.act(engine, &mut a, call, targets)
        } else {
            engine.act(&mut a, call, targets)
        };
        *work = Work { products: a.products, solves: a.solves, radius: a.radius };
        (outcome.and_then(|()| call.tolerance.check_rounding(targets)), a.cost)
    }
}
