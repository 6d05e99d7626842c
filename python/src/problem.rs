//! An `Ode`, from the `Problem` of `phistep._problem`.

use crate::host::Host;
use crate::matrix::{self, AnyOperator};
use crate::{Number, copied};
use numpy::PyArray1;
use phistep::nalgebra_sparse::pattern::SparsityPattern;
use phistep::{Event, Ode, Operator};
use pyo3::{intern, prelude::*};
use std::sync::Arc;

/// The most by which a time that the solver computes is off, as a part of the largest.
const ROUNDING: f64 = 64.0 * f64::EPSILON;

/// Unlike the `Ode` that it becomes, it is `Send`, as all must be that is used without the GIL.
pub struct Problem<T> {
    pub host: Arc<Host>,
    pub span: (f64, f64),
    pub u0: Vec<T>,
    linear: Option<AnyOperator<T>>,
    mass: Option<AnyOperator<T>>,
    jacobian: Option<AnyOperator<T>>,
    sparsity: Option<SparsityPattern>,
    facts: Facts,
}

#[derive(FromPyObject)]
struct Facts {
    has_function: bool,
    band: Option<(usize, usize)>,
    matrix_free: bool,
    autonomous: bool,
    breakpoints: Vec<f64>,
    /// The direction of each, and whether it is terminal.
    events: Vec<(f64, bool)>,
}

/// The end of the span, if `t` has passed it only by rounding. Interpolators of data refuse such times.
fn within((start, end): (f64, f64), t: f64) -> f64 {
    let (inside, rounding) = (t.clamp(start.min(end), start.max(end)), ROUNDING * start.abs().max(end.abs()));
    if (t - inside).abs() <= rounding { inside } else { t }
}

fn plain<T: Number>(operator: AnyOperator<T>) -> Box<dyn Operator<T>> {
    operator
}

fn event<T: Number>(
    host: Arc<Host>,
    index: usize,
    (direction, is_terminal): (f64, bool),
) -> Event<'static, T> {
    let event = Event::new(move |t, u: &[T]| {
        let indicator = |callbacks: &Bound<'_, PyAny>| {
            callbacks.call_method1("event", (index, t, PyArray1::from_slice(callbacks.py(), u)))?.extract()
        };
        host.call(indicator).unwrap_or(f64::NAN)
    });
    let event = match direction {
        0.0 => event,
        ..0.0 => event.falling(),
        _ => event.rising(),
    };
    if is_terminal { event.terminal() } else { event }
}

fn refresh<T: Number>(host: &Arc<Host>, t: f64, u: &[T], jacobian: &mut Box<dyn Operator<T>>) {
    host.call(|callbacks| {
        let new = callbacks.call_method1("jacobian", (t, PyArray1::from_slice(callbacks.py(), u)))?;
        if !new.is_none() {
            *jacobian = matrix::operator(&new, host)?;
        }
        Ok(())
    });
}

impl<T: Number> Problem<T> {
    pub fn new(problem: &Bound<'_, PyAny>) -> PyResult<Self> {
        let host = Host::new(problem.getattr("callbacks")?.unbind());
        let given = |name: &str| problem.getattr(name).map(|value| (!value.is_none()).then_some(value));
        let operator = |name: &str| given(name)?.map(|value| matrix::operator(&value, &host)).transpose();
        Ok(Self {
            span: problem.getattr("span")?.extract()?,
            u0: copied(&problem.getattr("y0")?)?,
            linear: operator("linear")?,
            mass: operator("mass")?,
            jacobian: operator("jacobian")?,
            sparsity: given("sparsity")?.map(|value| matrix::pattern(&value)).transpose()?,
            facts: problem.extract()?,
            host,
        })
    }

    /// The problem, its span and its initial state. All that the `Ode` holds is `Send`.
    pub fn into_parts(self) -> (Ode<'static, T>, (f64, f64), Vec<T>) {
        let Self { host, span, u0, linear, mass, jacobian, sparsity, facts } = self;
        let (for_function, for_jacobian) = (Arc::clone(&host), Arc::clone(&host));
        let function = move |t: f64, u: &[T], du: &mut [T]| {
            let t = within(span, t);
            for_function
                .map(u, du, |callbacks, u| callbacks.call_method1(intern!(u.py(), "function"), (t, u)));
        };
        let mut ode = match linear.map(plain) {
            Some(a) if facts.has_function => Ode::semilinear(a, function),
            Some(a) => Ode::linear(a),
            None => Ode::new(function),
        };
        if let Some(mass) = mass {
            ode = ode.mass(plain(mass));
        }
        if let Some(first) = jacobian {
            ode = ode.jacobian(plain(first), move |t, u, jacobian| refresh(&for_jacobian, t, u, jacobian));
        }
        ode = match (sparsity, facts.band) {
            (Some(pattern), _) => ode.sparsity(&pattern),
            (_, Some((lower, upper))) => ode.bandwidth(lower, upper),
            _ if facts.matrix_free => ode.matrix_free(),
            _ => ode,
        };
        if facts.autonomous {
            ode = ode.autonomous();
        }
        for (index, kind) in facts.events.into_iter().enumerate() {
            ode = ode.event(event(Arc::clone(&host), index, kind));
        }
        (ode.breakpoints(facts.breakpoints).abort_when(host.watch()), span, u0)
    }
}
