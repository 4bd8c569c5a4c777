//! The kernels against nalgebra-sparse.

use nalgebra_sparse::{CooMatrix, CsrMatrix};

use super::product::galerkin;
use super::{Matrix, Sliced};

fn scattered(rows: usize, columns: usize, seed: usize) -> (Matrix, CsrMatrix<f64>) {
    let mut entries = CooMatrix::new(rows, columns);
    for (row, k) in (0..rows).flat_map(|row| (0..(row * seed) % 23).map(move |k| (row, k))) {
        entries.push(row, (row * 31 + k * k * seed) % columns, ((row + 3 * k) % 17) as f64 - 8.0);
    }
    let oracle = CsrMatrix::from(&entries);
    let ours = Matrix::build(rows, columns, |range, built| {
        range.map(|row| oracle.row(row)).for_each(|row| {
            built.push(row.col_indices().iter().map(|&c| c as u32).zip(row.values().iter().copied()))
        });
    });
    (ours, oracle)
}

/// The entries are small whole numbers, so every sum is exact.
fn assert_same(ours: &Matrix, oracle: &CsrMatrix<f64>) {
    let entries = (0..ours.rows())
        .flat_map(|row| ours.entries(row).map(move |(column, value)| (row, column as usize, value)));
    assert!(entries.eq(oracle.triplet_iter().map(|(row, column, value)| (row, column, *value))));
}

#[test]
fn transposes_and_triple_products_match() {
    let ((a, a_oracle), (p, p_oracle)) = (scattered(900, 900, 7), scattered(900, 300, 5));
    assert_same(&p.transposed(), &p_oracle.transpose());
    assert_same(&galerkin(&p.transposed(), &[&a], &[], &p), &(p_oracle.transpose() * a_oracle * p_oracle));
}

#[test]
fn products_with_a_vector_match() {
    let (a, oracle) = scattered(20_000, 700, 7);
    let x: Vec<f64> = (0..700).map(|i| f64::from(i % 13) - 6.0).collect();
    let expected = oracle * nalgebra_sparse::na::DVector::from_column_slice(&x);
    let (mut y, mut narrow) = (vec![0.0; 20_000], vec![0.0; 20_000]);
    a.multiply(&x, &mut y);
    Sliced::<f32>::new(&a).multiply(&x, &mut narrow);
    assert!(y == expected.as_slice() && narrow == y);
}
