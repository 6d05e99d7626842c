//! `adr` in strips under `mpirun`, against a serial solve of the test problem. See scripts/check-mpi.

#[path = "../examples/adr_mpi/strip.rs"]
mod strip;

use mpi::topology::SimpleCommunicator;
use mpi::traits::Communicator as _;
use phistep::{Communicator as _, Error, Krylov, Leja, Mpi, SolveError, Solver, Stats, methods};
use phistep_problems::{Adr, Problem};
use strip::{Strip, reaction};

/// Neither two ranks nor three divide it.
const NODES: usize = 47;
const SPAN: (f64, f64) = (0.0, 0.3);
const TOLERANCE: f64 = 1e-7;

fn solver(scheme: &str, engine: &str) -> Solver {
    let solver = Solver::new(methods::find(scheme).unwrap()).tolerance(TOLERANCE);
    if engine == "Leja" { solver.engine(Leja::new()) } else { solver.engine(Krylov::new()) }
}

fn assert_same_on_all_ranks(world: &SimpleCommunicator, what: &str) {
    let hash =
        f64::from(what.bytes().fold(0_u32, |hash, byte| hash.wrapping_mul(31).wrapping_add(byte.into())));
    let mut extremes = [hash, -hash];
    Mpi::new(world).max(&mut extremes);
    assert_eq!(extremes[0], -extremes[1], "the ranks differ; this one has {what}");
}

fn matches_the_serial_solve(world: &SimpleCommunicator, scheme: &str, engine: &str) -> Stats {
    let (strip, whole) = (Strip::new(world, NODES), Adr::with_size(NODES).unwrap());
    let serial = solver(scheme, engine).solve(&whole.ode(), SPAN, &whole.initial_state()).unwrap();
    let split = solver(scheme, engine).solve(&strip.ode(reaction), SPAN, &strip.initial_state()).unwrap();

    assert_eq!(split.state().len(), strip.rows.len() * NODES);
    for (own, serial) in split.state().iter().zip(&serial.state()[strip.rows.start * NODES..]) {
        assert!((own - serial).abs() <= 10.0 * TOLERANCE, "{scheme} on {engine}: {own} against {serial}");
    }
    assert_same_on_all_ranks(world, &format!("{:?}", split.stats()));
    split.stats()
}

fn reductions_are_batched(engine: &str, work: Stats) {
    let iterations = if engine == "Leja" { work.matvecs / 4 } else { work.matvecs };
    let limit = iterations + 2 * work.phi_calls + 5 * (work.steps + work.rejected) + 30;
    assert!(work.reductions > work.steps && work.reductions <= limit, "{engine}: {work:?}, limit {limit}");
}

fn a_nan_on_one_rank_ends_all(world: &SimpleCommunicator, scheme: &str, engine: &str) {
    let (strip, is_last) = (Strip::new(world, NODES), world.rank() == world.size() - 1);
    let agreed = |failure: SolveError| {
        assert_same_on_all_ranks(world, &format!("{failure:?}"));
        failure
    };

    let mut u0 = strip.initial_state();
    u0[5] = if is_last { f64::NAN } else { u0[5] };
    let failure = agreed(solver(scheme, engine).solve(&strip.ode(reaction), SPAN, &u0).unwrap_err());
    assert!(matches!(failure.error(), Error::InvalidArgument { name: "u0", .. }), "{failure}");

    let ode = strip.ode(|t, u, g| {
        reaction(t, u, g);
        g[5] = if is_last && t > 0.01 { f64::NAN } else { g[5] };
    });
    let failure = agreed(solver(scheme, engine).solve(&ode, SPAN, &strip.initial_state()).unwrap_err());
    assert!(matches!(failure.error(), Error::NonFinite { .. }), "{failure}");
    assert!((0.009..=0.01).contains(&failure.last_good().time()), "{failure}");
    assert!(failure.last_good().state().iter().all(|u| u.is_finite()));
}

fn main() {
    let (universe, _) = mpi::initialize_with_threading(mpi::Threading::Funneled).unwrap();
    let world = universe.world();
    // Unwinding would wait in MPI_Finalize for ranks that never come.
    std::panic::set_hook(Box::new(|panic| {
        eprintln!("{panic}");
        SimpleCommunicator::world().abort(1);
    }));

    for scheme in ["Exprb43", "ExpRk4s6", "Peer4a"] {
        for engine in ["Krylov", "Leja"] {
            let work = matches_the_serial_solve(&world, scheme, engine);
            if world.rank() == 0 {
                println!(
                    "{scheme} on {engine}, {} ranks: {} steps, {} calls, {} products, {} reductions",
                    world.size(),
                    work.steps + work.rejected,
                    work.phi_calls,
                    work.matvecs,
                    work.reductions
                );
            }
            reductions_are_batched(engine, work);
            a_nan_on_one_rank_ends_all(&world, scheme, engine);
        }
    }
}
