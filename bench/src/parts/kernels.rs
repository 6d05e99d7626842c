//! The cost of one iteration of an engine, and of one sparse product.

use std::hint::black_box;
use std::mem::swap;

use phistep::nalgebra::DVector;
use phistep::nalgebra_sparse::ops::{Op, serial::spmm_csr_dense};
use phistep::{Action, Krylov, Leja, Operator, SparseMatrix};
use phistep_problems::{Adr, Problem};
use pulp::{Arch, Simd, WithSimd};

use super::Polynomial;
use crate::page::{Goal, Page, Targets, duration};
use crate::support::{Result, relative_error, typical};

pub fn run(page: &Page) -> Result<()> {
    let problem = Adr::new();
    let mut targets = Targets::new();
    iterations(&problem, &mut targets)?;
    sparse_product(&problem, &mut targets)?;
    page.fill("kernels", targets)
}

/// The least that a Newton iteration adds to the product y = Aq: y ← scale·y + shift·q, p ← p + d·y, ‖y‖².
struct FusedPass<'a> {
    q: &'a [f64],
    y: &'a mut [f64],
    p: &'a mut [f64],
    weights: [f64; 3],
}

impl WithSimd for FusedPass<'_> {
    type Output = f64;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> f64 {
        let [scale, shift, d] = self.weights;
        let (q, q_tail) = S::as_simd_f64s(self.q);
        let ((y, y_tail), (p, p_tail)) = (S::as_mut_simd_f64s(self.y), S::as_mut_simd_f64s(self.p));
        let mut tail = 0.0;
        for ((q, y), p) in q_tail.iter().zip(y_tail).zip(p_tail) {
            *y = scale * *y + shift * q;
            *p += d * *y;
            tail += *y * *y;
        }
        let (scale, shift, d) = (simd.splat_f64s(scale), simd.splat_f64s(shift), simd.splat_f64s(d));
        // Two sums take turns, so that neither waits for its last addition.
        let (mut sum, mut other) = (simd.splat_f64s(0.0), simd.splat_f64s(0.0));
        for ((&q, y), p) in q.iter().zip(y).zip(p) {
            *y = simd.mul_add_f64s(scale, *y, simd.mul_f64s(shift, q));
            *p = simd.mul_add_f64s(d, *y, *p);
            (sum, other) = (other, simd.mul_add_f64s(*y, *y, sum));
        }
        tail + simd.reduce_sum_f64s(simd.add_f64s(sum, other))
    }
}

/// Times whole actions of the length of a typical step, so that every overhead is counted.
fn iterations(problem: &Adr, targets: &mut Targets) -> Result<()> {
    const T: f64 = 0.03;
    const TOLERANCE: f64 = 1e-8;
    const PASSES: usize = 100;
    let (jacobian, u) = (problem.system().jacobian(), problem.initial_state());
    let (lower, upper) = problem.system().weights()[0];
    // These weights make it a stable Euler step, so the values stay of ordinary size.
    let weights = black_box([0.2 / (lower + upper), 1.0, 1e-3]);
    let (mut q, mut y, mut p) = (u.clone(), u.clone(), u.clone());
    for (engine, bound) in [(Polynomial::Leja, 1.25), (Polynomial::Krylov, 2.5)] {
        let products = engine.products(&jacobian, T, &u, TOLERANCE)?;
        let mut least = || {
            for _ in 0..PASSES {
                jacobian.matvec(&q, &mut y);
                black_box(Arch::new().dispatch(FusedPass { q: &q, y: &mut y, p: &mut p, weights }));
                swap(&mut q, &mut y);
            }
            Ok(())
        };
        let mut kept = match engine {
            Polynomial::Leja => Action::new(Leja::new().tolerance(TOLERANCE)),
            Polynomial::Krylov => Action::new(Krylov::new().tolerance(TOLERANCE)),
        };
        let [action, fresh, passes] = typical(
            1.5,
            [
                &mut || Ok(kept.apply(&jacobian, T, &[&u]).map(drop)?),
                &mut || engine.exponential(&jacobian, T, &u, TOLERANCE).map(drop),
                &mut least,
            ],
        )?;
        let (iteration, least) = (action / products as f64, passes / PASSES as f64);
        let [warm, floor, fresh] = [iteration, least, fresh / products as f64].map(duration);
        let from = format!("{warm} against {floor}, over {products} products; {fresh} in fresh memory");
        targets.row(
            &format!("A {engine:?} iteration over a product and a fused pass"),
            iteration / least,
            Goal::AtMost(bound),
            &from,
        );
    }
    Ok(())
}

fn sparse_product(problem: &Adr, targets: &mut Targets) -> Result<()> {
    let csr = problem.system().linear_part();
    let packed = SparseMatrix::try_from(&csr)?;
    let x = DVector::from_fn(csr.nrows(), |i, _| (i as f64).sin());
    let (mut y, mut expected) = (x.clone(), x.clone());
    let mut ours = || {
        packed.matvec(x.as_slice(), black_box(y.as_mut_slice()));
        Ok(())
    };
    let mut theirs = || {
        spmm_csr_dense(0.0, black_box(&mut expected), 1.0, Op::NoOp(&csr), Op::NoOp(&x));
        Ok(())
    };
    // Not in turns: an engine multiplies by one matrix many times, and finds it in the cache.
    let ([ours], [theirs]) = (typical(0.3, [&mut ours])?, typical(0.3, [&mut theirs])?);
    assert!(relative_error(y.as_slice(), expected.as_slice()) < 1e-14, "the two products differ");
    let from = format!("{} against {}", duration(ours), duration(theirs));
    targets.row("Speed of a sparse product over nalgebra-sparse", theirs / ours, Goal::AtLeast(1.5), &from);
    Ok(())
}
