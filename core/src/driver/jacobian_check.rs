//! Catching the Jacobian of g where that of A u + g is due. A Rosenbrock scheme would lose its order,
//! and its estimate would not show it.

use super::system::{Point, Split};
use super::vectors::Var;
use super::{Run, Task};
use crate::engine::scatter;
use crate::{Error, Number};

impl<T: Number> Run<T> {
    /// Refuses only a Jacobian that a difference quotient of g confirms, so a kink in g does no harm.
    pub(super) fn check_jacobian(&mut self, task: &Task<'_, '_, T>) -> Result<(), Error> {
        let (ode, machine) = (task.ode, &mut self.machine);
        if ode.linear.is_none() || machine.system.split != Split::Exact {
            return Ok(());
        }
        let (vectors, system, t) = (&mut machine.vectors, &mut machine.system, machine.t);
        let ([v, jv], av) = (Var::TEMP, Var::NEXT);
        vectors.write(v, |v, _| scatter(v));
        vectors.combine(v, [(1e-7 * if self.rms > 0.0 { self.rms } else { 1.0 }, v)]);
        vectors.write(av, |av, all| system.multiply_linear(ode, all.get(v), av));
        vectors.write(jv, |jv, all| {
            let at = Point { t, u: all.get(Var::STATE), value: all.get(Var::F) };
            system.multiply(ode, at, true, all.get(v), jv);
        });
        machine.stats.matvecs += 2;
        system.sentry.verdict(&ode.global)?;
        let linear = ode.global.norm(vectors.get(av));
        vectors.combine(av, [(1.0, av), (-1.0, jv)]);
        // What is left of J v without A v: as large as A v itself only if g is stiff too, or A is missing.
        if ode.global.norm(vectors.get(av)) < 0.1 * linear {
            return Ok(());
        }
        vectors.combine(v, [(1.0, v), (1.0, Var::STATE)]);
        for (sign, at) in [(-1.0, v), (1.0, Var::STATE)] {
            vectors.write(av, |g, all| system.evaluate_g(ode, t, all.get(at), g));
            vectors.combine(jv, [(1.0, jv), (sign, av)]);
        }
        if ode.global.norm(vectors.get(jv)) < 1e-3 * linear {
            let reason = "it is the Jacobian of g alone; add the linear part A to it";
            return Err(Error::invalid("jacobian", reason));
        }
        system.sentry.verdict(&ode.global)
    }
}
