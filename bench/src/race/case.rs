//! The problems of the race, as the peers see them, and their reference solutions.

use std::cell::RefCell;
use std::hash::{DefaultHasher, Hasher};

use phistep::methods::Exprb54s4;
use phistep::{Operator, Solver};
use phistep_bench_peers::cvode::{self, Preconditioner};
use phistep_bench_peers::{Grid, System};
use phistep_problems::{Adr, Brusselator, Combustion, GridJacobian, Problem, ReactionDiffusion};

use crate::support::{Result, read_numbers, relative_error, scratch, write_numbers};

/// How closely CVODE must confirm a reference: a tenth of the smallest error that is compared.
const AGREEMENT: f64 = 1e-9;

pub enum Case {
    Adr(Adr),
    Brusselator(Brusselator),
    Combustion(Combustion),
}

impl Case {
    pub const NAMES: [&str; 5] = ["adr", "adr-reactive", "adr-advective", "brusselator", "combustion"];

    pub fn new(name: &str) -> Result<Self> {
        Ok(match name {
            "adr" => Self::Adr(Adr::new()),
            "adr-reactive" => Self::Adr(Adr::reactive()),
            "adr-advective" => Self::Adr(Adr::advective()),
            "brusselator" => Self::Brusselator(Brusselator::new()),
            "combustion" => Self::Combustion(Combustion::new()),
            _ => return Err(format!("{name} is not in the race").into()),
        })
    }

    pub fn problem(&self) -> &dyn Problem<f64> {
        self.parts().0
    }

    fn parts(&self) -> (&dyn Problem<f64>, &ReactionDiffusion) {
        match self {
            Self::Adr(problem) => (problem, problem.system()),
            Self::Brusselator(problem) => (problem, problem.system()),
            Self::Combustion(problem) => (problem, problem.system()),
        }
    }

    /// Where sweeps start. Ignition magnifies errors thousands of times.
    pub fn first_tolerance(&self) -> f64 {
        if matches!(self, Self::Combustion(_)) { 1e-7 } else { 1e-3 }
    }

    pub fn for_peers(&self) -> impl System {
        let (problem, system) = self.parts();
        ForPeers {
            system,
            jacobian: RefCell::new(system.jacobian()),
            caches: matches!(self, Self::Combustion(_)),
            initial: problem.initial_state(),
            end: problem.span().1,
        }
    }

    /// The final state, and its distance from CVODE's. It is kept until the problem changes.
    pub fn reference(&self, name: &str) -> Result<(Vec<f64>, f64)> {
        let path = scratch("references")?.join(format!("{name}-{:016x}", self.fingerprint()));
        if !path.exists() {
            eprintln!("{name}: computing the reference solution, once");
            let problem = self.problem();
            let [ours, theirs] =
                if matches!(self, Self::Combustion(_)) { [1e-13, 3e-15] } else { [1e-12, 1e-13] };
            let mut solver = Solver::new(Exprb54s4).tolerance(ours);
            let solution = solver.solve(&problem.ode(), problem.span(), &problem.initial_state())?;
            let theirs = cvode::solve(&self.for_peers(), theirs, 20, Preconditioner::None)?;
            let distance = relative_error(&theirs, solution.state());
            write_numbers(&path, solution.state().iter().copied().chain([distance]))?;
        }
        let mut state = read_numbers(&path)?;
        let distance = state.pop().ok_or("an empty reference file")?;
        if distance > AGREEMENT || distance.is_nan() {
            return Err(format!("{} is {distance:.1e} from CVODE's solution", path.display()).into());
        }
        Ok((state, distance))
    }

    fn fingerprint(&self) -> u64 {
        let (problem, system) = self.parts();
        let u: Vec<f64> =
            problem.initial_state().iter().zip(0..).map(|(u, i)| u + f64::from(i % 7) / 16.0).collect();
        let mut du = u.clone();
        system.rhs(0.0, &u, &mut du);
        let mut hasher = DefaultHasher::new();
        du.iter().chain([&problem.span().1]).for_each(|value| hasher.write_u64(value.to_bits()));
        hasher.finish()
    }
}

struct ForPeers<'a> {
    system: &'a ReactionDiffusion,
    jacobian: RefCell<GridJacobian<'a>>,
    /// CVODE takes few products at one state, so caching pays only where it saves exponentials.
    caches: bool,
    initial: Vec<f64>,
    end: f64,
}

impl System for ForPeers<'_> {
    fn initial_state(&self) -> &[f64] {
        &self.initial
    }

    fn end(&self) -> f64 {
        self.end
    }

    fn rhs(&self, u: &[f64], du: &mut [f64]) {
        self.system.rhs(0.0, u, du);
    }

    fn prepare_products(&self, u: &[f64]) {
        if self.caches {
            self.jacobian.borrow_mut().refresh(u);
        }
    }

    fn jacobian_product(&self, u: &[f64], v: &[f64], jv: &mut [f64]) {
        if self.caches {
            self.jacobian.borrow().matvec(v, jv)
        } else {
            self.system.jacobian_product(u, v, jv)
        }
    }

    fn reaction_blocks(&self, u: &[f64], visit: &mut dyn FnMut([[f64; 2]; 2])) {
        let mut jacobian = self.jacobian.borrow_mut();
        jacobian.refresh(u);
        (0..u.len() / self.system.weights().len()).for_each(|node| visit(jacobian.reaction_block(node)));
    }

    fn sparsity(&self) -> Vec<(usize, usize)> {
        self.system.sparsity()
    }

    fn grid(&self) -> Grid {
        Grid {
            side: self.system.side(),
            dimensions: self.system.dimensions(),
            weights: self.system.weights().to_vec(),
        }
    }
}
