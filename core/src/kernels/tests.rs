//! Each kernel, with and without SIMD, against plain loops.

use super::*;
use num_complex::Complex64;
use std::cell::Cell;

thread_local! {
    /// Makes this thread behave like a CPU without AVX2.
    pub static WITHOUT_SIMD: Cell<bool> = const { Cell::new(false) };
}

fn vector<T: Number>(len: usize, seed: usize) -> Vec<T> {
    let entry = |i: usize| Complex64::from_polar(1.0 + (i % 7) as f64, (i * (seed + 3) + seed) as f64);
    (0..len).map(|i| T::from_complex(entry(i))).collect()
}

fn assert_close<T: Number>(got: &[T], want: impl Iterator<Item = T>, scale: f64) {
    for (got, want) in got.iter().zip(want) {
        assert!((*got - want).modulus() <= 1e-13 * scale, "{got} is not {want}");
    }
}

fn check<T: Number>(len: usize, count: usize) {
    let x: Vec<Vec<T>> = (0..count).map(|j| vector(len, j)).collect();
    let (weights, start) = (vector::<T>(count, 40), vector::<T>(len, 50));
    let terms: Vec<_> = weights.iter().zip(&x).map(|(w, x)| (*w, &x[..])).collect();
    let sum = |i: usize| terms.iter().fold(T::ZERO, |sum, (w, x)| sum + *w * x[i]);
    let dot = |a: &[T], b: &[T]| a.iter().zip(b).fold(T::ZERO, |sum, (a, b)| sum + a.conjugate() * *b);

    let mut y = vec![T::from_real(f64::NAN); len];
    combine(&mut y, 0.0, &terms);
    assert_close(&y, (0..len).map(sum), 10.0);

    let mut y = start.clone();
    let measured = combine_measured(&mut y, 0.5, &terms);
    assert_close(&y, (0..len).map(|i| start[i].scale(0.5) + sum(i)), 10.0);
    if count > 0 {
        let square = dot(&y, &y).real();
        assert_close(&measured, [square, dot(&x[0], &y).real()].into_iter(), 100.0 * square);
    }

    let (mut a, mut b, mut c) = (start.clone(), start.clone(), vec![T::ZERO; len]);
    let bases = [Base::Zero, Base::Keep, Base::Zero, Base::Other(&start)];
    project([&mut a, &mut b, &mut [], &mut c], bases, count, &|_, j| terms[j]);
    assert_close(&a, (0..len).map(sum), 10.0);
    assert_close(&b, (0..len).map(|i| start[i] + sum(i)), 10.0);
    assert_close(&c, (0..len).map(|i| start[i] + sum(i)), 10.0);

    let group: Vec<&[T]> = x.iter().take(GROUP).map(|x| &x[..]).collect();
    let mut out = [T::ZERO; GROUP];
    let [square, _] = dots(&start, &group, &mut out);
    assert_close(&[square], [dot(&start, &start).real()].into_iter(), 100.0 * square);
    assert_close(&out, group.iter().map(|x| dot(x, &start)), 100.0 * square);

    let pairs: Vec<_> = x.iter().map(|x| [&x[..], &start[..]]).collect();
    hadamard(&mut y, Base::Other(&start), &pairs);
    assert_close(&y, (0..len).map(|i| x.iter().fold(start[i], |sum, x| sum + x[i] * start[i])), 10.0);
}

fn check_gemm<T: Number>(n: usize, columns: usize) {
    let (a, b, mut c) = (vector::<T>(n * n, 1), vector::<T>(n * columns, 2), vector::<T>(n * columns, 3));
    gemm(&mut c, &a, &b, n);
    let entry = |at: usize| (0..n).fold(T::ZERO, |sum, k| sum + a[k * n + at % n] * b[at / n * n + k]);
    assert_close(&c, (0..c.len()).map(entry), 100.0);
}

#[test]
fn simd_and_scalar_kernels_match_plain_loops() {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    for without_simd in [false, true] {
        pool.install(|| {
            WITHOUT_SIMD.set(without_simd);
            for (n, columns) in [(1, 1), (7, 7), (19, 1), (19, 19)] {
                check_gemm::<f64>(n, columns);
                check_gemm::<Complex64>(n, columns);
            }
            for len in [0, 1, 3, 8, 13, 2100, 140_001] {
                for count in [0, 1, 2, 3, 4, 5, 9] {
                    check::<f64>(len, count);
                    check::<Complex64>(len, count);
                }
            }
        });
    }
}
