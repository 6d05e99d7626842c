//! One rank's rows of u_t = εΔu − α(u_x + u_y) + ρu(u − ½)(1 − u), mirrored at the boundary of the
//! unit square (Caliari and Ostermann, 2009).

use mpi::point_to_point::send_receive_into;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, Destination, Source};
use phistep::{Mpi, Ode, Operator};
use std::cell::RefCell;
use std::ops::Range;

const EPSILON: f64 = 0.1;
const ALPHA: f64 = -1.0;
const RHO: f64 = 1.0;

/// The linear part on this rank's rows of an n × n grid.
pub struct Strip<'a> {
    world: &'a SimpleCommunicator,
    n: usize,
    pub rows: Range<usize>,
    /// The row below the strip and the row above it.
    halos: RefCell<[Vec<f64>; 2]>,
}

impl<'a> Strip<'a> {
    pub fn new(world: &'a SimpleCommunicator, n: usize) -> Self {
        let (rank, ranks) = (world.rank() as usize, world.size() as usize);
        assert!(n >= 2 * ranks, "each rank needs two rows");
        let rows = rank * n / ranks..(rank + 1) * n / ranks;
        Self { world, n, rows, halos: RefCell::new([vec![0.0; n], vec![0.0; n]]) }
    }

    pub fn initial_state(&self) -> Vec<f64> {
        let (n, cells) = (self.n, (self.n - 1) as f64);
        let bump = |i: usize| i as f64 / cells * (1.0 - i as f64 / cells);
        let nodes = self.rows.start * n..self.rows.end * n;
        nodes.map(|i| 0.3 + 256.0 * (bump(i % n) * bump(i / n)).powi(2)).collect()
    }

    /// The problem with the reaction term `g`, which is [`reaction`] for the equation above.
    pub fn ode(&self, g: impl FnMut(f64, &[f64], &mut [f64]) + 'a) -> Ode<'_> {
        Ode::semilinear(|x: &[f64], y: &mut [f64]| self.matvec(x, y), g)
            // An exact product also saves the global sum that a finite difference needs.
            .jacobian_product(|_t, u, v, jv| {
                self.matvec(v, jv);
                for ((jv, u), v) in jv.iter_mut().zip(u).zip(v) {
                    *jv += RHO * (3.0 * u * (1.0 - u) - 0.5) * v;
                }
            })
            .autonomous()
            .distributed(Mpi::new(self.world))
    }

    /// Sends `row` to the rank `step` away, and fills `halo` from the other side if a rank is there.
    fn shift(&self, step: i32, row: &[f64], halo: &mut [f64]) {
        let neighbour =
            |rank| (0..self.world.size()).contains(&rank).then(|| self.world.process_at_rank(rank));
        match (neighbour(self.world.rank() + step), neighbour(self.world.rank() - step)) {
            (Some(to), Some(from)) => _ = send_receive_into(row, &to, halo, &from),
            (Some(to), None) => to.send(row),
            (None, Some(from)) => _ = from.receive_into(halo),
            (None, None) => {}
        }
    }
}

impl Operator<f64> for Strip<'_> {
    fn matvec(&self, v: &[f64], out: &mut [f64]) {
        let (n, last) = (self.n, self.rows.len() - 1);
        let row = |y: usize| &v[y * n..][..n];
        // The mirror images stay where there is no neighbour.
        let [lower, upper] = &mut *self.halos.borrow_mut();
        lower.copy_from_slice(row(1));
        upper.copy_from_slice(row(last - 1));
        self.shift(1, row(last), lower);
        self.shift(-1, row(0), upper);

        let cells = (n - 1) as f64;
        let (diffusion, advection) = (EPSILON * cells * cells, 0.5 * ALPHA * cells);
        for (y, out) in out.chunks_exact_mut(n).enumerate() {
            let below = if y == 0 { &lower[..n] } else { row(y - 1) };
            let (here, above) = (row(y), if y == last { &upper[..n] } else { row(y + 1) });
            let node = |x: usize, left: usize, right: usize| {
                (diffusion + advection) * (here[left] + below[x])
                    + (diffusion - advection) * (here[right] + above[x])
                    - 4.0 * diffusion * here[x]
            };
            (out[0], out[n - 1]) = (node(0, 1, 1), node(n - 1, n - 2, n - 2));
            (1..n - 1).for_each(|x| out[x] = node(x, x - 1, x + 1));
        }
    }
}

pub fn reaction(_t: f64, u: &[f64], g: &mut [f64]) {
    g.iter_mut().zip(u).for_each(|(g, u)| *g = RHO * u * (u - 0.5) * (1.0 - u));
}
