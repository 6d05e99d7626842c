//! What nalgebra and nalgebra-sparse allow a stored matrix to be.

use crate::cases::{all, general, relative_error, rough};
use crate::operators::Random;
use phistep_core::nalgebra::{DMatrix, DVector};
use phistep_core::nalgebra_sparse::{CooMatrix, CscMatrix, CsrMatrix};
use phistep_core::{DiagonalMatrix, Error, Operator, SparseMatrix};

fn every_form(entries: &CooMatrix<f64>) -> [Box<dyn Operator<f64>>; 4] {
    let rows = CsrMatrix::from(entries);
    let packed = SparseMatrix::try_from(&rows).unwrap();
    [Box::new(DMatrix::from(entries)), Box::new(rows), Box::new(CscMatrix::from(entries)), Box::new(packed)]
}

#[test]
fn matrices_without_entries_are_zero() {
    for n in [0, 1, 70] {
        let (mut explicit_zeros, v) = (CooMatrix::new(n, n), rough(n, 1, 1.0));
        (0..n).for_each(|i| explicit_zeros.push(i, n - 1 - i, -0.0));
        for a in [CooMatrix::new(n, n), explicit_zeros].iter().flat_map(every_form) {
            for mut action in general(1e-12) {
                let w = action.apply(&a, 2.0, &[&v, &v]).unwrap();
                assert!(
                    w.len() == n && w.iter().zip(&v).all(|(w, v)| (w - 3.0 * v).abs() < 1e-11),
                    "{action:?}"
                );
            }
        }
    }
}

#[test]
fn a_matrix_needs_no_diagonal_and_may_repeat_an_entry() {
    // A shift, each entry in two halves: e^{tA} e₀ holds the terms of the series of e^t.
    let (n, t) = (60, 3.0);
    let mut entries = CooMatrix::new(n, n);
    (2..2 * n).for_each(|i| entries.push(i / 2, i / 2 - 1, 0.5));
    let v: Vec<f64> = (0..n).map(|i| f64::from(i == 0)).collect();
    let exact: Vec<f64> = (0..n).map(|i| (1..=i).map(|k| t / k as f64).product()).collect();
    for a in every_form(&entries) {
        for mut action in general(1e-10) {
            assert!(relative_error(&action.apply(&a, t, &[&v]).unwrap(), &exact) < 1e-10, "{action:?}");
        }
    }
}

#[test]
fn an_entry_that_is_not_finite_is_an_error() {
    let refused = |result: Result<Vec<f64>, Error>| matches!(result, Err(Error::NonFinite { .. }));
    for (n, bad) in [(3, f64::NAN), (3, f64::INFINITY), (70, f64::NAN), (70, f64::INFINITY)] {
        let (mut entries, v) = (CooMatrix::new(n, n), rough(n, 1, 1.0));
        (0..n).for_each(|i| entries.push(i, i, -(i as f64)));
        entries.push(1, 2, bad);
        for a in every_form(&entries) {
            for mut action in general(1e-8) {
                assert!(refused(action.apply(&a, 1.0, &[&v])), "{bad} in {n} rows, {action:?}");
            }
        }
        let diagonal: DiagonalMatrix = (0..n).map(|i| if i == 1 { bad } else { -1.0 }).collect();
        for mut action in all(1e-8) {
            assert!(refused(action.apply(&diagonal, 1.0, &[&v])), "{bad} in {n} rows, {action:?}");
        }
    }
}

#[test]
fn packed_products_match_nalgebra() {
    let random = &mut Random(5);
    // Explicit zeros, empty rows, missing diagonals and corners that wrap around; few diagonals and many.
    for (n, offsets) in [(1, 1), (7, 3), (50, 2), (50, 9), (50, 45), (3000, 7), (3000, 60)] {
        let offsets: Vec<usize> = (0..offsets).map(|_| random.below(n)).collect();
        let mut entries = CooMatrix::new(n, n);
        for i in (0..n).filter(|i| i % 11 != 5) {
            offsets.iter().for_each(|offset| {
                entries.push(i, (i + offset) % n, if i % 13 == 3 { 0.0 } else { random.signed() })
            });
        }
        let (rows, columns, x) = (CsrMatrix::from(&entries), CscMatrix::from(&entries), rough(n, 2, 1.0));
        let exact = &rows * DVector::from_vec(x.clone());
        let packed = [SparseMatrix::try_from(&rows).unwrap(), SparseMatrix::try_from(&columns).unwrap()];
        for a in [&rows as &dyn Operator<f64>, &columns, &packed[0], &packed[1]] {
            let mut y = vec![f64::NAN; n];
            a.matvec(&x, &mut y);
            assert!(relative_error(&y, exact.as_slice()) < 1e-14);
        }
        assert_eq!(packed[0].is_hermitian(), n == 1);
        assert!(SparseMatrix::try_from(&(&rows + rows.transpose())).unwrap().is_hermitian());
    }
    assert!(SparseMatrix::try_from(&CsrMatrix::<f64>::zeros(2, 3)).is_err());
}
