//! diffsol's BDF with faer's sparse LU, and its explicit Tsit45.

use diffsol::matrix::sparsity::MatrixSparsity;
use diffsol::{
    ConstantOp, DiffsolError, FaerContext, FaerSparseLU, FaerSparseMat, FaerVec, JacobianColoring, Matrix,
    NonLinearOp, NonLinearOpJacobian, OdeBuilder, OdeEquations, OdeEquationsRef, OdeSolverMethod,
    OdeSolverProblem, OdeSolverStopReason, Op, ParameterisedOp, UnitCallable, Vector,
};

use crate::{Outcome, System};

type M = FaerSparseMat<f64>;
type V = FaerVec<f64>;
type Sparsity = <M as Matrix>::Sparsity;

/// The system with its Jacobian's pattern. diffsol's closure builder would detect the pattern
/// itself, with N × N memory. Making this is not timed.
pub struct Equations<'a> {
    system: &'a dyn System,
    context: FaerContext,
    sparsity: Sparsity,
    coloring: JacobianColoring<M>,
}

impl<'a> Equations<'a> {
    pub fn new(system: &'a dyn System) -> Self {
        let (n, entries, context) = (system.initial_state().len(), system.sparsity(), FaerContext::new());
        let sparsity = <Sparsity as MatrixSparsity<M>>::try_from_indices(n, n, entries.clone())
            .expect("a valid pattern");
        let coloring = JacobianColoring::new(&sparsity, &entries, context);
        Self { system, context, sparsity, coloring }
    }

    /// Solves by BDF with equal absolute and relative tolerances.
    pub fn bdf(&self, tolerance: f64) -> Outcome {
        let solve = || finish(self.problem(tolerance)?.bdf::<FaerSparseLU<f64>>()?, self.system.end());
        solve().map_err(|error| error.to_string())
    }

    /// Solves by Tsit45 with equal absolute and relative tolerances.
    pub fn tsit45(&self, tolerance: f64) -> Outcome {
        let solve = || finish(self.problem(tolerance)?.tsit45()?, self.system.end());
        solve().map_err(|error| error.to_string())
    }

    fn problem(&self, tolerance: f64) -> Result<OdeSolverProblem<Handle<'_>>, DiffsolError> {
        let mut problem =
            OdeBuilder::<M>::new().rtol(tolerance).atol([tolerance]).build_from_eqn(Handle(self))?;
        problem.ode_options.max_number_timesteps = 10_000_000;
        Ok(problem)
    }
}

/// Steps to the end and keeps only the last state.
fn finish<'a>(mut solver: impl OdeSolverMethod<'a, Handle<'a>>, end: f64) -> Result<Vec<f64>, DiffsolError> {
    solver.set_stop_time(end)?;
    while !matches!(solver.step()?, OdeSolverStopReason::TstopReached) {}
    Ok(solver.state().y.clone_as_vec())
}

/// Serves diffsol as the equations, their right-hand side and their initial state.
#[derive(Clone, Copy)]
struct Handle<'a>(&'a Equations<'a>);

impl Op for Handle<'_> {
    type T = f64;
    type V = V;
    type M = M;
    type C = FaerContext;

    fn context(&self) -> &FaerContext {
        &self.0.context
    }

    fn nstates(&self) -> usize {
        self.0.system.initial_state().len()
    }

    fn nout(&self) -> usize {
        self.nstates()
    }

    fn nparams(&self) -> usize {
        0
    }
}

impl NonLinearOp for Handle<'_> {
    fn call_inplace(&self, u: &V, _: f64, du: &mut V) {
        du.for_each_batch_host([u], |du, [u], _| self.0.system.rhs(u, du));
    }
}

impl NonLinearOpJacobian for Handle<'_> {
    fn jac_mul_inplace(&self, u: &V, _: f64, v: &V, jv: &mut V) {
        jv.for_each_batch_host([u, v], |jv, [u, v], _| {
            self.0.system.prepare_products(u);
            self.0.system.jacobian_product(u, v, jv);
        });
    }

    fn jacobian_inplace(&self, u: &V, t: f64, jacobian: &mut M) {
        self.0.coloring.jacobian_inplace(self, u, t, jacobian);
    }

    fn jacobian_sparsity(&self) -> Option<Sparsity> {
        Some(self.0.sparsity.clone())
    }
}

impl ConstantOp for Handle<'_> {
    fn call_inplace(&self, _: f64, u: &mut V) {
        u.for_each_batch_host([], |u, [], _| u.copy_from_slice(self.0.system.initial_state()));
    }
}

impl<'b> OdeEquationsRef<'b> for Handle<'_> {
    type Rhs = Self;
    type Init = Self;
    type Mass = ParameterisedOp<'b, UnitCallable<M>>;
    type Root = Self::Mass;
    type Out = Self::Mass;
    type Reset = Self::Mass;
}

impl OdeEquations for Handle<'_> {
    fn rhs(&self) -> Self {
        *self
    }

    fn init(&self) -> Self {
        *self
    }

    fn mass(&self) -> Option<<Self as OdeEquationsRef<'_>>::Mass> {
        None
    }

    fn set_params(&mut self, _: &V) {}

    fn get_params(&self, _: &mut V) {}
}
