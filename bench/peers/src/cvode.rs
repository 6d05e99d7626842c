//! CVODE's BDF with GMRES and exact Jacobian products.

use std::ffi::{c_int, c_void};
use std::hint::black_box;
use std::ptr::null_mut;
use std::slice;
use std::time::Instant;

use sundials_sys::*;

use crate::adi::Adi;
use crate::{Outcome, System};

/// How GMRES is preconditioned. ADI needs a square with Neumann boundaries.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Preconditioner {
    None,
    Adi { with_reaction: bool },
}

struct Callbacks<'a> {
    system: &'a dyn System,
    adi: Adi,
}

/// # Safety
/// `vector` is a live serial vector to which no other reference exists.
unsafe fn values<'a>(vector: N_Vector) -> &'a mut [f64] {
    unsafe { slice::from_raw_parts_mut(N_VGetArrayPointer(vector), N_VGetLength(vector) as usize) }
}

/// # Safety
/// `data` is the pointer that `solve` gave to CVODE, which makes one call back at a time.
unsafe fn callbacks<'a>(data: *mut c_void) -> &'a mut Callbacks<'a> {
    unsafe { &mut *data.cast() }
}

unsafe extern "C" fn rhs(_: f64, u: N_Vector, du: N_Vector, data: *mut c_void) -> c_int {
    unsafe { callbacks(data).system.rhs(values(u), values(du)) };
    0
}

unsafe extern "C" fn prepare_products(_: f64, u: N_Vector, _: N_Vector, data: *mut c_void) -> c_int {
    unsafe { callbacks(data).system.prepare_products(values(u)) };
    0
}

unsafe extern "C" fn product(
    v: N_Vector,
    jv: N_Vector,
    _: f64,
    u: N_Vector,
    _: N_Vector,
    data: *mut c_void,
    _: N_Vector,
) -> c_int {
    unsafe { callbacks(data).system.jacobian_product(values(u), values(v), values(jv)) };
    0
}

unsafe extern "C" fn set_up_adi(
    _: f64,
    u: N_Vector,
    _: N_Vector,
    _: c_int,
    is_current: *mut c_int,
    gamma: f64,
    data: *mut c_void,
) -> c_int {
    unsafe {
        let Callbacks { system, adi } = callbacks(data);
        adi.set_up(*system, values(u), gamma);
        *is_current = 1;
    }
    0
}

unsafe extern "C" fn solve_adi(
    _: f64,
    _: N_Vector,
    _: N_Vector,
    r: N_Vector,
    z: N_Vector,
    gamma: f64,
    _: f64,
    _: c_int,
    data: *mut c_void,
) -> c_int {
    unsafe { callbacks(data).adi.solve(gamma, values(r), values(z)) };
    0
}

/// Solves with equal absolute and relative tolerances and a GMRES basis of `basis` vectors.
pub fn solve(system: &dyn System, tolerance: f64, basis: i32, preconditioner: Preconditioner) -> Outcome {
    let with_reaction = preconditioner == Preconditioner::Adi { with_reaction: true };
    let mut callbacks = Callbacks { system, adi: Adi::new(system.grid(), with_reaction) };
    let mut state = system.initial_state().to_vec();
    let preconditioned = preconditioner != Preconditioner::None;
    // SAFETY: `state` and `callbacks` outlive every SUNDIALS object, each of which is freed once.
    let flag = unsafe {
        let mut context = null_mut();
        assert_eq!(SUNContext_Create(comm_no_mpi(), &mut context), 0);
        let u = N_VMake_Serial(state.len() as _, state.as_mut_ptr(), context);
        let mut cvode = CVodeCreate(CV_BDF, context);
        let side = if preconditioned { SUN_PREC_LEFT } else { SUN_PREC_NONE };
        let gmres = SUNLinSol_SPGMR(u, side as _, basis, context);
        let flags = [
            CVodeInit(cvode, Some(rhs), 0.0, u),
            CVodeSStolerances(cvode, tolerance, tolerance),
            CVodeSetUserData(cvode, (&raw mut callbacks).cast()),
            CVodeSetMaxNumSteps(cvode, 1_000_000),
            CVodeSetStopTime(cvode, system.end()),
            CVodeSetLinearSolver(cvode, gmres, null_mut()),
            CVodeSetJacTimes(cvode, Some(prepare_products), Some(product)),
            if preconditioned { CVodeSetPreconditioner(cvode, Some(set_up_adi), Some(solve_adi)) } else { 0 },
        ];
        assert_eq!(flags, [0; 8], "CVODE refused its set-up");
        let flag = CVode(cvode, system.end(), u, &mut 0.0, CV_NORMAL);
        CVodeFree(&mut cvode);
        SUNLinSolFree(gmres);
        N_VDestroy(u);
        SUNContext_Free(&mut context);
        flag
    };
    if flag < 0 { Err(format!("CVODE failed with flag {flag}")) } else { Ok(state) }
}

/// The version of SUNDIALS.
pub fn version() -> String {
    format!("{SUNDIALS_VERSION_MAJOR}.{SUNDIALS_VERSION_MINOR}.{SUNDIALS_VERSION_PATCH}")
}

/// The time of `N_VLinearSum` over that of the same loop in Rust, on vectors in the first cache.
/// It is near 1 only if the C compiler optimised and vectorised SUNDIALS.
pub fn linear_sum_slowdown() -> f64 {
    let [mut x, mut y, mut z] = [1.0, 2.0, 0.0].map(|value| vec![value; 1000]);
    let fastest = |pass: &mut dyn FnMut()| {
        let sample = |_| {
            let start = Instant::now();
            (0..100).for_each(|_| pass());
            start.elapsed().as_secs_f64()
        };
        (0..200).map(sample).fold(f64::INFINITY, f64::min)
    };
    let rust = fastest(&mut || {
        black_box(&mut z).iter_mut().zip(&x).zip(&y).for_each(|((z, x), y)| *z = 0.3f64.mul_add(*x, 0.6 * y));
    });
    // SAFETY: the three vectors are distinct and outlive their wrappers.
    unsafe {
        let mut context = null_mut();
        assert_eq!(SUNContext_Create(comm_no_mpi(), &mut context), 0);
        let [x, y, z] =
            [&mut x, &mut y, &mut z].map(|v| N_VMake_Serial(v.len() as _, v.as_mut_ptr(), context));
        let sundials = fastest(&mut || N_VLinearSum(0.3, x, 0.6, y, z));
        [x, y, z].into_iter().for_each(|vector| N_VDestroy(vector));
        SUNContext_Free(&mut context);
        sundials / rust
    }
}
