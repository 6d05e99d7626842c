//! What the tests of solves share.

use phistep::methods::{self, Method};
use phistep::{Auto, Dense, Diagonal, Krylov, Leja, Scalar, Scheme, Solver};
use phistep_problems::{AnyProblem, Field, Problem};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum With {
    Auto,
    Krylov,
    Leja,
    Dense,
    Diagonal,
}

impl With {
    /// The engines that take any operator.
    pub const GENERAL: [Self; 3] = [Self::Krylov, Self::Leja, Self::Dense];

    pub fn solver<T: Scalar>(self, scheme: impl Scheme + 'static) -> Solver<T> {
        let solver = Solver::new(scheme);
        match self {
            Self::Auto => solver.engine(Auto::new()),
            Self::Krylov => solver.engine(Krylov::new()),
            Self::Leja => solver.engine(Leja::new()),
            Self::Dense => solver.engine(Dense::new()),
            Self::Diagonal => solver.engine(Diagonal::new()),
        }
    }
}

pub fn method(name: &str) -> Method {
    methods::find(name).unwrap()
}

/// The schemes that can meet a tolerance.
pub fn adaptive() -> impl Iterator<Item = Method> {
    methods::all().iter().copied().filter(|method| method.calls_with_estimate().is_some())
}

pub fn real(name: &str, size: Option<usize>) -> Box<dyn Problem<f64>> {
    match phistep_problems::find(name).unwrap().build(size).unwrap() {
        AnyProblem::Real(problem) => problem,
        AnyProblem::Complex(_) => panic!("{name} is complex"),
    }
}

/// A state's values at the nodes, as real numbers.
pub fn values<T: Scalar>(problem: &dyn Problem<T>, state: &[T]) -> Vec<f64> {
    match problem.physical(state) {
        Field::Real(values) => values,
        Field::Complex(values) => values.iter().flat_map(|z| [z.re, z.im]).collect(),
    }
}

pub fn relative_error(got: &[f64], want: &[f64]) -> f64 {
    assert_eq!(got.len(), want.len());
    let difference: f64 = got.iter().zip(want).map(|(a, b)| (a - b) * (a - b)).sum();
    (difference / want.iter().map(|b| b * b).sum::<f64>()).sqrt()
}

pub fn max_error(got: &[f64], want: &[f64]) -> f64 {
    assert_eq!(got.len(), want.len());
    got.iter().zip(want).map(|(a, b)| (a - b).abs()).max_by(f64::total_cmp).unwrap()
}

/// The final state by the classical Runge–Kutta method, which shares nothing with phistep. The steps
/// are doubled until two results agree to `accuracy`.
pub fn explicit_reference<T: Scalar>(problem: &dyn Problem<T>, mut steps: usize, accuracy: f64) -> Vec<f64> {
    let (mut rhs, (start, end)) = (problem.equations().rhs, problem.span());
    let mut previous = None::<Vec<f64>>;
    loop {
        let (mut u, h) = (problem.initial_state(), (end - start) / steps as f64);
        let (mut slope, mut stage, mut next) = (u.clone(), u.clone(), u.clone());
        for step in 0..steps {
            stage.copy_from_slice(&u);
            // Evaluations stay just inside the step, on their own side of any jump at its ends.
            for (node, weight, onward) in
                [(1e-9, 1.0, 0.5), (0.5, 2.0, 0.5), (0.5, 2.0, 1.0), (1.0 - 1e-9, 1.0, 0.0)]
            {
                rhs(start + (step as f64 + node) * h, &stage, &mut slope);
                let [weight, onward] = [h * weight / 6.0, h * onward].map(|x| T::from_complex(x.into()));
                for i in 0..u.len() {
                    next[i] += slope[i] * weight;
                    stage[i] = u[i] + slope[i] * onward;
                }
            }
            u.copy_from_slice(&next);
        }
        let result = values(problem, &u);
        if previous.is_some_and(|previous| relative_error(&previous, &result) < 15.0 * accuracy) {
            return result;
        }
        assert!(steps < 1 << 23, "the reference does not converge");
        (previous, steps) = (Some(result), 2 * steps);
    }
}
