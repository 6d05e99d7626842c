//! φ-actions on their own, outside a solve.

use super::{Call, Config, Engine, ROUNDING_OF_DATA, ROUNDING_TOLERANCES, Target, Tolerance, Work};
use crate::global::Global;
use crate::kernels::{self, Base};
use crate::linearisation::{Engines, Linearisation, Wanted};
use crate::phi::inverse_factorial;
use crate::{Error, Number, Ode, Operator, Scalar, Stats, Term};
use std::fmt;

/// Beyond this index the weights t^k and 1/k! strain the range of `f64`.
const MAX_INDEX: usize = 64;

/// An engine with its memory, for φ-actions with one output or several.
///
/// The engine's tolerance is relative to each result w, in the 2-norm: ‖error‖ ≤ tolerance · ‖w‖.
/// Rounding adds to this as it would to any method: about ε (100 + ‖tA‖) times the size of the data,
/// Σ |t|^k ‖v_k‖ / k!, and times the growth of e^{tA}. So a result that has decayed to nothing is
/// accurate only relative to the data. Where the engine's estimate of it exceeds both 100 tolerances and 1e-8 of
/// the data, the result is [`Error::Inaccurate`].
pub struct Action<T = f64> {
    evaluator: Evaluator<T>,
}

/// Σ_terms weight · Σ_i c^i φ_{k+i}(chA) h^i `vectors[i]` for each list of terms, where c ≥ 0.
pub struct Request<'a, T> {
    h: f64,
    vectors: &'a [&'a [T]],
    outputs: &'a [&'a [Term]],
    stop: Option<&'a dyn Fn() -> bool>,
}

impl<T: Scalar> Action<T> {
    /// Memory is taken as it is needed, and kept for later calls.
    pub fn new(engine: impl Engine) -> Self {
        Self { evaluator: T::backend().evaluator(engine.config()) }
    }

    /// Σ_k t^k φ_k(tA) `vectors[k]`: the solution at time t of w′ = A w + v₁ + t v₂ + …, w(0) = v₀.
    ///
    /// # Errors
    ///
    /// If an argument is not finite or the lengths differ, the result overflows, or a limit of the
    /// engine keeps it from its tolerance.
    pub fn apply(&mut self, a: &impl Operator<T>, t: f64, vectors: &[&[T]]) -> Result<Vec<T>, Error> {
        Ok(self.augmented(a, &[t], vectors)?.pop().unwrap_or_default())
    }

    /// The sum of [`apply`](Self::apply) at several times of one sign, from a single basis.
    ///
    /// # Errors
    ///
    /// As [`apply`](Self::apply).
    pub fn augmented(
        &mut self,
        a: &impl Operator<T>,
        times: &[f64],
        vectors: &[&[T]],
    ) -> Result<Vec<Vec<T>>, Error> {
        self.augmented_until(a, times, vectors, None)
    }

    /// The same, or [`Error::Finished`] once `stop` returns true.
    pub(super) fn augmented_until(
        &mut self,
        a: &dyn Operator<T>,
        times: &[f64],
        vectors: &[&[T]],
        stop: Option<&dyn Fn() -> bool>,
    ) -> Result<Vec<Vec<T>>, Error> {
        let h = times.iter().fold(0.0_f64, |h, &t| if t.abs() > h.abs() { t } else { h });
        if !times.iter().all(|t| t.is_finite() && (*t == 0.0 || t.signum() == h.signum())) {
            return Err(Error::invalid("t", "the times must be finite, and none may be of the other sign"));
        }
        let terms: Vec<_> =
            times.iter().map(|t| [Term::new(1.0, 0, if h == 0.0 { 0.0 } else { t / h })]).collect();
        let outputs: Vec<&[Term]> = terms.iter().map(|terms| &terms[..]).collect();
        T::backend().evaluate(&mut self.evaluator, a, &Request { h, vectors, outputs: &outputs, stop })
    }

    /// For each combination, Σ weight · φ_k(scale · tA) v over its [`Term`]s, from a single basis.
    ///
    /// # Errors
    ///
    /// As [`apply`](Self::apply), and if a scale is negative.
    pub fn shared(
        &mut self,
        a: &impl Operator<T>,
        t: f64,
        v: &[T],
        combinations: &[&[Term]],
    ) -> Result<Vec<Vec<T>>, Error> {
        if !t.is_finite() {
            return Err(Error::invalid("t", format!("it is {t}, but must be finite")));
        }
        let usable = |term: &Term| term.weight.is_finite() && term.scale >= 0.0 && term.scale.is_finite();
        if !combinations.iter().copied().flatten().all(|term| usable(term) && term.k <= MAX_INDEX) {
            let reason = format!("each term needs a finite weight, a finite scale ≥ 0 and k ≤ {MAX_INDEX}");
            return Err(Error::invalid("combinations", reason));
        }
        let request = Request { h: t, vectors: &[v], outputs: combinations, stop: None };
        T::backend().evaluate(&mut self.evaluator, a, &request)
    }

    /// The products with the operator that the last call took, whether or not it succeeded.
    pub fn matvecs(&self) -> usize {
        self.evaluator
            .linearisation
            .report(Stats { matvecs: self.evaluator.work.products, ..Stats::default() })
            .matvecs
    }

    /// Its solves with I − γA.
    pub fn solves(&self) -> usize {
        self.evaluator.work.solves
    }

    /// Its factorisations of I − γA.
    pub fn factorisations(&self) -> usize {
        self.evaluator.linearisation.report(Stats::default()).factorisations
    }

    /// The estimated error of each result of the last call, in the 2-norm: truncation and rounding together.
    /// Empty if it failed.
    pub fn error_estimates(&self) -> &[f64] {
        &self.evaluator.errors
    }
}

/// The same engine, with memory of its own.
impl<T: Scalar> Clone for Action<T> {
    fn clone(&self) -> Self {
        Self { evaluator: T::backend().evaluator(self.evaluator.config) }
    }
}

impl<T> fmt::Debug for Action<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Action").field("engine", &self.evaluator.config).finish_non_exhaustive()
    }
}

#[derive(Default)]
pub struct Evaluator<T> {
    config: Config,
    engines: Engines<T>,
    linearisation: Linearisation<T>,
    /// h^i · `vectors[i]`, from i = 1.
    scaled: Vec<Vec<T>>,
    work: Work,
    /// The estimated error of each result.
    errors: Vec<f64>,
}

impl<T: Number> Evaluator<T> {
    pub fn new(config: Config) -> Self {
        Self { config, ..Self::default() }
    }

    pub fn evaluate(&mut self, a: &dyn Operator<T>, request: &Request<'_, T>) -> Result<Vec<Vec<T>>, Error> {
        let Request { h, vectors, outputs, stop } = *request;
        let ode = &stop.into_iter().fold(Ode::linear(a), Ode::abort_when);
        let global = &ode.global;
        self.work = Work::default();
        self.errors.clear();
        self.linearisation.reset();
        let dim = validate(vectors, global)?;
        self.linearisation.start(ode, Wanted::OneAction, dim, self.config.max_memory())?;
        self.engines.start(&mut self.linearisation, ode, &self.config)?;

        self.scaled.resize_with(vectors.len() - 1, Vec::new);
        for ((scaled, v), i) in self.scaled.iter_mut().zip(&vectors[1..]).zip(1..) {
            scaled.clear();
            scaled.extend(v.iter().map(|v| (0..i).fold(*v, |v, _| v.scale(h))));
        }
        let inputs = std::iter::once(vectors[0]).chain(self.scaled.iter().map(|v| &v[..]));
        let chain: Vec<_> = inputs.clone().map(Some).collect();
        let norms: Vec<f64> = inputs.map(|v| global.norm(v)).collect();

        // Terms at time zero need no engine.
        let moves = |term: &Term| term.scale * h != 0.0;
        let moving: Vec<Vec<Term>> =
            outputs.iter().map(|terms| terms.iter().copied().filter(moves).collect()).collect();
        let data = |terms: &[Term]| -> f64 {
            let size = |t: &Term, i: usize| {
                t.weight.abs() * t.scale.powi(i as i32) * inverse_factorial(t.k + i) * norms[i]
            };
            terms.iter().flat_map(|term| (0..norms.len()).map(move |i| size(term, i))).sum()
        };

        let mut results = vec![vec![T::ZERO; dim]; outputs.len()];
        let (tolerance, mut errors) = (self.config.tolerance(), vec![0.0; outputs.len()]);
        let mut relative = 0.5 * tolerance.min(0.1);
        // An engine knows the size of a result only roughly, so check afterwards and repeat if need be.
        for attempt in 0.. {
            if dim == 0 || moving.iter().all(Vec::is_empty) {
                break;
            }
            let mut targets: Vec<_> = results
                .iter_mut()
                .zip(&moving)
                .filter(|(_, terms)| !terms.is_empty())
                .map(|(out, terms)| Target { slack: data(terms), ..Target::new(out, Base::Zero, terms) })
                .collect();
            let tolerance_now = Tolerance {
                absolute: 0.1 * f64::EPSILON,
                relative,
                rounding: [ROUNDING_OF_DATA, ROUNDING_TOLERANCES * tolerance],
                lasting: 1.0,
            };
            let call = Call { h, factor: 1.0, chain: &chain, tolerance: tolerance_now, position: 0 };
            let outcome = self.engines.act(&mut self.linearisation, ode, &call, &mut targets, &mut self.work);
            self.linearisation.system_mut().verdict(ode).and(outcome)?;
            let (mut excess, mut estimate) = (0.0_f64, 0.0_f64);
            for target in &targets {
                let size = global.norm(target.out);
                if !size.is_finite() {
                    return Err(Error::NonFinite { quantity: "the result of the φ-action" });
                }
                excess = excess
                    .max(target.error / (tolerance * size + f64::EPSILON * target.slack + target.rounding));
                estimate = estimate.max(target.error / target.slack);
            }
            if excess <= 1.0 {
                let moved = errors.iter_mut().zip(&moving).filter(|(_, terms)| !terms.is_empty());
                moved.zip(&targets).for_each(|((error, _), target)| *error = target.error + target.rounding);
                break;
            } else if attempt == 4 {
                return Err(Error::Inaccurate { estimate });
            }
            relative *= 0.2 / excess;
        }
        for (result, terms) in results.iter_mut().zip(outputs) {
            for term in terms.iter().filter(|term| !moves(term)) {
                kernels::combine(
                    result,
                    1.0,
                    &[(T::from_real(term.weight * inverse_factorial(term.k)), vectors[0])],
                );
            }
        }
        self.errors.extend(
            errors.iter().zip(&results).map(|(error, result)| error + f64::EPSILON * global.norm(result)),
        );
        Ok(results)
    }
}

/// Returns the common length.
fn validate<T: Number>(vectors: &[&[T]], global: &Global<'_>) -> Result<usize, Error> {
    if vectors.is_empty() || vectors.len() > MAX_INDEX + 1 {
        let reason = format!("there are {}, but there must be from 1 to {}", vectors.len(), MAX_INDEX + 1);
        return Err(Error::invalid("vectors", reason));
    }
    let dim = vectors[0].len();
    for (k, v) in vectors.iter().enumerate() {
        if v.len() != dim {
            let reason = format!("vector {k} has length {}, but vector 0 has length {dim}", v.len());
            return Err(Error::invalid("vectors", reason));
        }
        if !global.norm(v).is_finite() {
            return Err(Error::invalid("vectors", format!("vector {k} holds a NaN or an infinity")));
        }
    }
    Ok(dim)
}
