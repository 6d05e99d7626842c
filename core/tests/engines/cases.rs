//! Hard inputs that have broken other libraries, on every engine that applies.

use crate::operators::Random;
use phistep_core::nalgebra::{DMatrix, dmatrix};
use phistep_core::nalgebra_sparse::{CooMatrix, CscMatrix, CsrMatrix};
use phistep_core::{
    Action, Auto, Complex64, Dense, Diagonal, DiagonalMatrix, Error, Krylov, Leja, Operator, Scalar,
    SparseMatrix, Spectrum, Term, phi,
};
use std::f64::consts::PI;

fn iterative<T: Scalar>(tolerance: f64) -> Vec<Action<T>> {
    let krylov = || Krylov::new().tolerance(tolerance);
    vec![
        Action::new(krylov()),
        Action::new(krylov().orthogonalization(2)),
        Action::new(krylov().orthogonalization(4)),
        Action::new(krylov().full_orthogonalization()),
        Action::new(krylov().max_basis(8)),
        Action::new(Leja::new().tolerance(tolerance)),
    ]
}

pub fn general<T: Scalar>(tolerance: f64) -> Vec<Action<T>> {
    let mut all = iterative(tolerance);
    all.extend([Action::new(Dense::new()), Action::new(Auto::new().tolerance(tolerance))]);
    all
}

pub fn all<T: Scalar>(tolerance: f64) -> Vec<Action<T>> {
    let mut all = general(tolerance);
    all.push(Action::new(Diagonal::new()));
    all
}

pub fn relative_error(got: &[f64], want: &[f64]) -> f64 {
    assert_eq!(got.len(), want.len());
    let norm = |x: &mut dyn Iterator<Item = f64>| x.fold(0.0, f64::hypot);
    norm(&mut got.iter().zip(want).map(|(a, b)| a - b)) / norm(&mut want.iter().copied())
}

/// The second difference with zero ends, scaled to norm `stiffness`.
fn diffusion(n: usize, stiffness: f64) -> CsrMatrix<f64> {
    let mut a = CooMatrix::new(n, n);
    for i in 0..n {
        a.push(i, i, -stiffness / 2.0);
        if i > 0 {
            a.push(i, i - 1, stiffness / 4.0);
            a.push(i - 1, i, stiffness / 4.0);
        }
    }
    CsrMatrix::from(&a)
}

/// Σ φ_k(A) v_k for that operator, from its sine basis.
fn diffused(stiffness: f64, vectors: &[&[f64]]) -> Vec<f64> {
    let n = vectors[0].len();
    let mut sum = vec![0.0; n];
    for mode in 1..=n {
        let angle = |i: usize| PI * (mode * i % (2 * n + 2)) as f64 / (n + 1) as f64;
        let shape: Vec<f64> = (1..=n).map(|i| angle(i).sin()).collect();
        let lambda = -stiffness * (angle(1) / 2.0).sin().powi(2);
        let along = |v: &[f64]| v.iter().zip(&shape).map(|(v, s)| v * s).sum::<f64>() * 2.0 / (n + 1) as f64;
        let weight: f64 = vectors.iter().enumerate().map(|(k, v)| phi(k, lambda) * along(v)).sum();
        sum.iter_mut().zip(&shape).for_each(|(sum, s)| *sum += weight * s);
    }
    sum
}

pub fn rough(n: usize, seed: u64, size: f64) -> Vec<f64> {
    let mut random = Random(seed);
    (0..n).map(|_| size * random.between(-0.5, 1.0)).collect()
}

#[test]
fn a_zero_vector_gives_exactly_zero_on_a_used_engine() {
    let a = DiagonalMatrix::new(rough(70, 1, -30.0));
    for mut action in all(1e-8) {
        action.apply(&a, 1.0, &[&rough(70, 2, 1.0), &rough(70, 3, 1.0)]).unwrap();
        assert_eq!(action.apply(&a, 1.0, &[&[0.0; 70], &[0.0; 70]]).unwrap(), [0.0; 70]);
    }
}

#[test]
fn a_zero_operator_or_time_gives_the_vector_over_a_factorial() {
    let v = rough(60, 1, 1.0);
    let sixth: Vec<f64> = v.iter().map(|v| v / 6.0).collect();
    for (entry, t) in [(0.0, 2.0), (-50.0, 0.0)] {
        let a = DiagonalMatrix::new([entry; 60]);
        for mut action in all(1e-12) {
            let results =
                action.shared(&a, t, &v, &[&[Term::new(1.0, 3, 1.0)], &[Term::new(1.0, 0, 0.5)]]).unwrap();
            assert!(
                relative_error(&results[0], &sixth) < 1e-14 && relative_error(&results[1], &v) < 1e-14,
                "{action:?}"
            );
        }
    }
}

#[test]
fn a_basis_that_ends_at_once_is_exact() {
    for mut action in general(1e-12) {
        let w = action.apply(&dmatrix![-1.0, 1.0; 1.0, -1.0], 7.0, &[&[1.0, 1.0]]).unwrap();
        assert!(relative_error(&w, &[1.0, 1.0]) < 1e-13, "{action:?}");
    }
}

#[test]
fn systems_of_size_one_and_zero() {
    for mut action in all(1e-13) {
        let w = action.apply(&DiagonalMatrix::new([-2.0]), 1.0, &[&[0.0], &[1.0]]).unwrap();
        assert!((w[0] - 0.432332358381694_f64).abs() < 1e-13, "{action:?}");
        assert!(action.apply(&DiagonalMatrix::new([]), 1.0, &[&[], &[]]).unwrap().is_empty());
    }
}

#[test]
fn a_quarter_turn() {
    for mut action in all(1e-13) {
        let w = action.apply(&DiagonalMatrix::new([Complex64::I]), PI / 2.0, &[&[Complex64::ONE]]).unwrap();
        assert!((w[0] - Complex64::I).norm() < 1e-13, "{action:?}");
    }
}

#[test]
fn the_tolerance_holds_whatever_the_scales() {
    let a = diffusion(120, 300.0);
    for sizes in [[1e-6, 1.0, 1e6], [1e6, 1e-6, 1.0], [0.0, 1e-12, 1.0]] {
        for factor in [1.0, 1e150, 1e-150, 1e290, 1e-280] {
            let vectors: Vec<_> =
                sizes.iter().zip(0..).map(|(size, seed)| rough(120, seed, size * factor)).collect();
            let vectors: Vec<&[f64]> = vectors.iter().map(|v| &v[..]).collect();
            let exact = diffused(300.0, &vectors);
            for mut action in general(1e-9) {
                let error = relative_error(&action.apply(&a, 1.0, &vectors).unwrap(), &exact);
                assert!(error < 1e-9, "{action:?}, {sizes:?} × {factor:e}: {error:e}");
            }
        }
    }
}

#[test]
fn every_form_of_an_operator_gives_the_same_answer() {
    let (a, v) = (diffusion(90, 500.0), rough(90, 1, 1.0));
    let exact = diffused(500.0, &[&v, &v]);
    for mut action in general(1e-10) {
        let results = [
            action.apply(&a, 1.0, &[&v, &v]),
            action.apply(&CscMatrix::from(&a), 1.0, &[&v, &v]),
            action.apply(&DMatrix::from(&a), 1.0, &[&v, &v]),
            action.apply(&SparseMatrix::try_from(&a).unwrap(), 1.0, &[&v, &v]),
            action.apply(&|x: &[f64], y: &mut [f64]| a.matvec(x, y), 1.0, &[&v, &v]),
        ];
        results.into_iter().for_each(|w| assert!(relative_error(&w.unwrap(), &exact) < 1e-10, "{action:?}"));
    }
}

#[test]
fn a_loose_tolerance_takes_fewer_products() {
    let (a, v) = (diffusion(400, 2000.0), rough(400, 1, 1.0));
    let exact = diffused(2000.0, &[&v]);
    for (mut loose, mut tight) in iterative(1e-3).into_iter().zip(iterative(1e-12)) {
        assert!(relative_error(&loose.apply(&a, 1.0, &[&v]).unwrap(), &exact) < 1e-3, "{loose:?}");
        let error = relative_error(&tight.apply(&a, 1.0, &[&v]).unwrap(), &exact);
        assert!(error < 1e-12, "{tight:?}: {error:e}");
        assert!(loose.matvecs() < tight.matvecs(), "{loose:?}");
    }
}

#[test]
fn products_grow_as_the_root_of_the_stiffness() {
    let v = rough(3000, 1, 1.0);
    for mut action in [Action::new(Krylov::new().tolerance(1e-8)), Action::new(Leja::new().tolerance(1e-8))] {
        let [mild, stiff] = [1e3, 1e5].map(|stiffness| {
            action.apply(&diffusion(3000, stiffness), 1.0, &[&v]).unwrap();
            action.matvecs()
        });
        assert!(mild < 175 && stiff < 12 * mild, "{action:?}: {mild}, {stiff}");
    }
}

#[test]
fn limits_are_named_by_their_errors() {
    let (a, v) = (diffusion(400, 1e4), rough(400, 1, 1.0));
    for mut action in [Action::new(Krylov::new().max_products(5)), Action::new(Leja::new().max_products(5))] {
        let error = action.apply(&a, 1.0, &[&v]).unwrap_err();
        assert!(error.to_string().contains("max_products"));
        let Error::ProductLimit { max_products: 5, estimate, .. } = error else { panic!("{error:?}") };
        assert!(estimate > 1e-3 && estimate.is_finite() && action.matvecs() <= 5, "{action:?}: {estimate}");
    }
    let error = Krylov::new().max_basis(2).apply(&a, 1.0, &[&v]).unwrap_err();
    assert!(
        matches!(error, Error::BasisLimit { max_basis: 2, .. }) && error.to_string().contains("max_basis"),
        "{error:?}"
    );
}

#[test]
fn hopeless_actions_end_promptly_with_an_error() {
    let v = rough(400, 1, 1.0);
    let turning =
        DiagonalMatrix::new((0..400).map(|i| Complex64::new(0.0, 1e20 * f64::from(i))).collect::<Vec<_>>());
    for mut action in [Action::new(Krylov::new()), Action::new(Leja::new())] {
        assert!(action.apply(&turning, 1.0, &[&[Complex64::ONE; 400]]).is_err());
    }
    for mut action in general(1e-8) {
        assert!(action.apply(&diffusion(400, 900.0), -1.0, &[&v]).is_err(), "e^900 on {action:?}");
        let poisoned = |_: &[f64], y: &mut [f64]| y.fill(f64::NAN);
        assert!(matches!(action.apply(&poisoned, 1.0, &[&v]), Err(Error::NonFinite { .. })), "{action:?}");
        assert!(action.matvecs() < 500);
    }
}

#[test]
fn wrong_spectrum_bounds_do_no_harm() {
    let (a, v) = (diffusion(200, 2000.0), rough(200, 1, 1.0));
    let wrong = [
        (-1.0, 0.0, 0.0),
        (-1900.0, 0.0, 0.0),
        (-2000.0, -1000.0, 0.0),
        (0.0, 500.0, 0.0),
        (0.0, 0.0, 0.0),
        (-1.0, 0.0, 300.0),
        (-1e9, 0.0, 0.0),
    ];
    for (t, stiffness) in [(1.0, 2000.0), (-0.01, -20.0)] {
        let exact = diffused(stiffness, &[&v]);
        for (left, right, tall) in wrong {
            for tolerance in [1e-3, 1e-10] {
                let leja =
                    Leja::new().tolerance(tolerance).spectrum(Spectrum::new(left..=right, -tall..=tall));
                let error = relative_error(&leja.apply(&a, t, &[&v]).unwrap(), &exact);
                assert!(error < tolerance, "{leja:?}, t = {t}: {error:e}");
            }
        }
    }
}

#[test]
fn results_have_the_same_bits_each_time_and_on_any_number_of_threads() {
    let (a, v) = (diffusion(150_000, 60.0), rough(150_000, 1, 1.0));
    for mut action in [Action::new(Krylov::new().tolerance(1e-6)), Action::new(Leja::new().tolerance(1e-6))] {
        let first = action.apply(&a, 1.0, &[&v, &v]).unwrap();
        action.apply(&diffusion(70, 9000.0), 1.0, &[&v[..70]]).unwrap();
        for threads in [1, 2, 3] {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            assert!(
                pool.install(|| action.apply(&a, 1.0, &[&v, &v]).unwrap()) == first,
                "{action:?} on {threads}"
            );
        }
    }
}

#[test]
fn bad_arguments_are_named() {
    let (a, v) = (diffusion(3, 1.0), [1.0; 3]);
    let name = |result: Result<Vec<f64>, Error>| match result {
        Err(Error::InvalidArgument { name, .. }) => name,
        other => panic!("{other:?}"),
    };
    for mut action in general(1e-8) {
        assert_eq!(name(action.apply(&a, f64::NAN, &[&v])), "t");
        assert_eq!(name(action.apply(&a, 1.0, &[])), "vectors");
        assert_eq!(name(action.apply(&a, 1.0, &[&v, &v[..2]])), "vectors");
        assert_eq!(name(action.apply(&a, 1.0, &[&v, &[0.0, f64::NAN, 0.0]])), "vectors");
        assert_eq!(name(action.apply(&a, 1.0, &[&v[..2]])), "a");
        assert_eq!(name(action.apply(&DMatrix::zeros(3, 2), 1.0, &[&v])), "a");
        assert_eq!(name(action.augmented(&a, &[1.0, -0.5], &[&v]).map(|w| w.concat())), "t");
        assert_eq!(
            name(action.shared(&a, 1.0, &v, &[&[Term::new(1.0, 1, -1.0)]]).map(|w| w.concat())),
            "combinations"
        );
    }
    for tolerance in [0.0, -1.0, f64::NAN] {
        all(tolerance)
            .into_iter()
            .take(6)
            .for_each(|mut action| assert_eq!(name(action.apply(&a, 1.0, &[&v])), "tolerance"));
    }
    assert_eq!(name(Diagonal::new().apply(&a, 1.0, &[&v])), "engine");
    assert_eq!(name(Leja::new().spectrum(Spectrum::real(f64::NAN..=0.0)).apply(&a, 1.0, &[&v])), "spectrum");
}
