//! An advection–diffusion–reaction equation on 201 × 201 nodes, split into strips over MPI ranks.
//!
//! ```sh
//! cargo build --release --features mpi --example adr_mpi
//! mpirun -n 2 target/release/examples/adr_mpi
//! ```

mod strip;

use mpi::traits::Communicator as _;
use phistep::{Communicator as _, Error, Krylov, Leja, Mpi, Solver, methods::Exprb43};
use std::time::Instant;
use strip::{Strip, reaction};

const NODES: usize = 201;

fn main() -> Result<(), Error> {
    // The solver may split long vectors among threads, but only this one calls MPI.
    let (universe, _) = mpi::initialize_with_threading(mpi::Threading::Funneled).expect("MPI starts once");
    let world = universe.world();
    let strip = Strip::new(&world, NODES);
    let (ode, u0) = (strip.ode(reaction), strip.initial_state());

    let solver = || Solver::new(Exprb43).tolerance(1e-7);
    for (engine, mut solver) in
        [("Krylov", solver().engine(Krylov::new())), ("Leja", solver().engine(Leja::new()))]
    {
        let clock = Instant::now();
        // If this fails, it fails on every rank.
        let solution = solver.solve(&ode, (0.0, 0.3), &u0)?;
        let (seconds, work) = (clock.elapsed().as_secs_f64(), solution.stats());

        let mut squares = [solution.state().iter().map(|u| u * u).sum()];
        Mpi::new(&world).sum(&mut squares);
        if world.rank() == 0 {
            println!(
                "{engine} on {} ranks: rms {:.7}, {} steps, {} calls, {} products, {} reductions, {seconds:.3} s",
                world.size(),
                squares[0].sqrt() / NODES as f64,
                work.steps + work.rejected,
                work.phi_calls,
                work.matvecs,
                work.reductions,
            );
        }
    }
    Ok(())
}
