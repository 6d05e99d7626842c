//! Scalar and dense-matrix φ-functions.

use crate::operators::{Kind, Random};
use crate::reference::{HIGHEST, Reference};
use phistep_core::nalgebra::{DMatrix, DVector};
use phistep_core::{Action, Complex64, Diagonal, DiagonalMatrix, Error, Term, phi, phi_matrix};

/// Lines of k, Re z, Im z, Re φ_k(z), Im φ_k(z), from mpmath at 400 digits.
const TABLE: &str = include_str!("phi.csv");

#[test]
fn scalar_phi_is_accurate_over_the_complex_plane() {
    assert!((phi(3, -2e-5) - 0.166665833336667_f64).abs() < 1e-15);
    assert_eq!(phi(4, 0.0), 1.0 / 24.0);
    assert!(TABLE.lines().count() > 400);
    for line in TABLE.lines() {
        let row: Vec<f64> = line.split(',').map(|field| field.parse().unwrap()).collect();
        let (k, z, exact) = (row[0] as usize, Complex64::new(row[1], row[2]), Complex64::new(row[3], row[4]));
        // Near a zero of φ_k the scale is that of its polynomial part.
        let polynomial =
            if k == 0 { 0.0 } else { 1.0 / ((1..k).product::<usize>() as f64 * (k as f64 + z.norm())) };
        let mut values = vec![phi(k, z)];
        if z.im == 0.0 {
            values.push(phi(k, z.re).into());
        }
        if z.re < 700.0 {
            let terms = [Term::new(1.0, k, 1.0)];
            let tables = Action::new(Diagonal::new()).shared(
                &DiagonalMatrix::new([z]),
                1.0,
                &[Complex64::ONE],
                &[&terms, &[Term::new(1.0, 10, 1.0)]],
            );
            values.push(tables.unwrap()[0][0]);
        }
        for value in values {
            assert!(
                (value - exact).norm() <= 1e-14 * exact.norm().max(polynomial),
                "φ_{k}({z}) = {exact}, not {value}"
            );
        }
    }
}

#[test]
fn matrix_phi_matches_high_precision() {
    let random = &mut Random(7);
    for kind in Kind::ALL {
        for size in [1e-9, 0.7, 40.0] {
            let a = kind.build(9, size, random);
            let v: Vec<Complex64> = (0..9).map(|_| random.signed().into()).collect();
            let reference = Reference::new(&a, std::slice::from_ref(&v));
            for k in 0..=HIGHEST {
                let exact = DVector::from_vec(reference.values[0][k][0].clone());
                let error = (phi_matrix(k, &a).unwrap() * DVector::from_vec(v.clone()) - &exact).norm();
                assert!(error <= 1e-13 * exact.norm(), "{kind:?}, {size}, φ_{k}: {error:e}");
            }
        }
    }
}

#[test]
fn matrix_phi_refuses_what_it_cannot_do() {
    assert_eq!(phi_matrix(2, &DMatrix::<f64>::zeros(0, 0)).unwrap().len(), 0);
    let name = |a: DMatrix<f64>, k| match phi_matrix(k, &a) {
        Err(Error::InvalidArgument { name, .. }) => name,
        other => panic!("{other:?}"),
    };
    assert_eq!(name(DMatrix::zeros(2, 3), 1), "a");
    assert_eq!(name(DMatrix::from_element(2, 2, f64::NAN), 1), "a");
    assert_eq!(name(DMatrix::from_element(2, 2, f64::INFINITY), 1), "a");
    assert_eq!(name(DMatrix::zeros(2, 2), usize::MAX), "k");
    for huge in [1e3, 1e300, f64::MAX] {
        assert!(matches!(phi_matrix(1, &DMatrix::from_element(2, 2, huge)), Err(Error::NonFinite { .. })));
    }
}
