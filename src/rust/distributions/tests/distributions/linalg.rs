//! The factorisations, by multiplying their results back together.

use distributions::draw::standard_normal;
use distributions::linalg::*;

use crate::support::{assert_all_close, generator};

fn matrix(n: usize, cell: impl Fn(usize, usize) -> f64) -> Vec<f64> {
    (0..n * n).map(|at| cell(at % n, at / n)).collect()
}

fn identity(n: usize) -> Vec<f64> {
    matrix(n, |i, j| f64::from(i == j))
}

fn transpose(a: &[f64], n: usize) -> Vec<f64> {
    matrix(n, |i, j| a[i * n + j])
}

fn product(a: &[f64], b: &[f64], n: usize) -> Vec<f64> {
    matrix(n, |i, j| (0..n).map(|k| a[k * n + i] * b[j * n + k]).sum())
}

fn positive_definite(n: usize) -> Vec<f64> {
    let rng = &mut generator();
    let root: Vec<f64> = (0..n * n).map(|_| standard_normal(rng)).collect();
    let square = product(&root, &transpose(&root, n), n);
    matrix(n, |i, j| square[j * n + i] + f64::from(i == j))
}

fn with_upper(a: &[f64], n: usize, value: f64) -> Vec<f64> {
    matrix(n, |i, j| if i < j { value } else { a[j * n + i] })
}

#[test]
fn cholesky_factors_solves_and_inverts_without_the_upper_triangle() {
    for n in (0..22).chain([67]) {
        let a = positive_definite(n);
        let mut factor = with_upper(&a, n, f64::NAN);
        assert!(cholesky(&mut factor, n));
        assert_all_close(&factor, &with_upper(&factor, n, f64::NAN), 0.0);
        let lower = with_upper(&factor, n, 0.0);
        assert_all_close(&product(&lower, &transpose(&lower, n), n), &a, 1e-13);

        let mut inverse = vec![f64::NAN; n * n];
        inverse_from_cholesky(&factor, n, &mut inverse);
        assert_all_close(&product(&a, &inverse, n), &identity(n), 1e-12);

        let mut solution = vec![1.0; n];
        solve_lower(&factor, n, &mut solution);
        solve_lower_transposed(&factor, n, &mut solution);
        let recovered: Vec<f64> = (0..n).map(|j| dot(&a[j * n..][..n], &solution)).collect();
        assert_all_close(&recovered, &vec![1.0; n], 1e-12);

        let from_eigenvalues = symmetric_eigen(&a, n)
            .unwrap()
            .values
            .iter()
            .map(|value| value.ln())
            .sum();
        assert_all_close(
            &[log_determinant_from_cholesky(&factor, n)],
            &[from_eigenvalues],
            1e-12,
        );
    }
}

#[test]
fn cholesky_refuses_what_is_not_positive_definite() {
    for n in [2, 5, 13] {
        for bad in [1e6, f64::NAN, f64::INFINITY] {
            let mut a = positive_definite(n);
            a[n - 1] = bad;
            assert!(!cholesky(&mut a, n), "{n} {bad}");
        }
        assert!(!cholesky(&mut vec![1.0; n * n], n));
    }
}

#[test]
fn eigenvectors_rebuild_the_matrix() {
    for n in [0, 1, 2, 3, 9, 40] {
        let graded = matrix(n, |i, j| 0.01_f64.powi((i + j) as i32) / (1 + i + j) as f64);
        let path = matrix(n, |i, j| f64::from(i.abs_diff(j) == 1));
        for a in [
            positive_definite(n),
            identity(n),
            vec![0.0; n * n],
            vec![1.0; n * n],
            graded,
            path,
        ] {
            let Eigen { values, vectors } =
                symmetric_eigen(&with_upper(&a, n, f64::NAN), n).unwrap();
            assert!(values.is_sorted());
            let scaled = matrix(n, |i, j| vectors[j * n + i] * values[j]);
            assert_all_close(&product(&scaled, &transpose(&vectors, n), n), &a, 1e-12);
            assert_all_close(
                &product(&transpose(&vectors, n), &vectors, n),
                &identity(n),
                1e-13,
            );
        }
    }
    assert_eq!(symmetric_eigen(&[1.0, f64::NAN, 0.0, 1.0], 2), None);
}

#[test]
fn matrix_exp_matches_closed_forms() {
    let mut out = [0.0; 4];
    for t in [0.0_f64, 1e-3, 1.0, 40.0] {
        matrix_exp(&[0.0, t, -t, 0.0], 2, &mut out);
        assert_all_close(&out, &[t.cos(), t.sin(), -t.sin(), t.cos()], 1e-13);
        matrix_exp(&[-t, 0.0, t, 0.0], 2, &mut out);
        assert_all_close(&out, &[(-t).exp(), 0.0, 1.0 - (-t).exp(), 1.0], 1e-13);
    }
    matrix_exp(&[f64::INFINITY, 0.0, 0.0, 0.0], 2, &mut out);
    assert!(out.iter().all(|cell| cell.is_nan()));
}
