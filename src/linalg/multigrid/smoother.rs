//! Gauss-Seidel from slice to slice within fixed blocks of rows. Within a slice and between blocks
//! it is Jacobi's method, so that vector units and threads can share the work.

use rayon::prelude::*;

use crate::linalg::vector::{BLOCK, update_blocks};
use crate::linalg::{Matrix, Sliced};

pub(super) trait Smoother: Send + Sync {
    /// Sets x to a first answer to `right`, and `residual` to what that leaves.
    fn start(&self, right: &[f64], x: &mut [f64], residual: &mut [f64]);
    /// Sets x to a better answer than `before`. It may use up `right`.
    fn finish(&self, right: &mut [f64], before: &[f64], x: &mut [f64]);
}

pub(super) struct GaussSeidel {
    /// The entries in each row's own block, with columns that count from its start, and the others.
    inside: Sliced<f32>,
    outside: Sliced<f32>,
    inverse_pivots: Vec<f32>,
}

impl GaussSeidel {
    pub fn new(matrix: &Matrix) -> Self {
        let (size, is_inside) =
            (matrix.rows(), |row: usize, column: u32| column as usize / BLOCK == row / BLOCK);
        let inside = Sliced::of_rows(size, |row| {
            let own = matrix.entries(row).filter(move |&(column, _)| is_inside(row, column));
            own.map(|(column, value)| (column % BLOCK as u32, value))
        });
        let outside = Sliced::of_rows(size, |row| {
            matrix.entries(row).filter(move |&(column, _)| !is_inside(row, column))
        });
        let slices = inside.slice_of_each_row();
        let inverse_pivot = |row: usize| {
            let (mut own, mut beside) = (0.0, 0.0);
            for (column, value) in matrix.entries(row) {
                let at_once = !is_inside(row, column) || slices[column as usize] == slices[row];
                own += if column as usize == row { value.abs() } else { 0.0 };
                beside += if at_once { value.abs() } else { 0.0 };
            }
            // The l1 correction of Baker, Falgout, Kolev and Yang (2011) keeps the sweep convergent.
            let others = beside - own;
            let pivot = if own >= 1.5 * others { own } else { own + 0.5 * others };
            if pivot > 0.0 { pivot.recip() as f32 } else { 0.0 }
        };
        let inverse_pivots = (0..size).into_par_iter().with_min_len(1024).map(inverse_pivot).collect();
        Self { inside, outside, inverse_pivots }
    }
}

/// The first sweep runs forward and the second backward, which makes the cycle symmetric.
impl Smoother for GaussSeidel {
    fn start(&self, right: &[f64], x: &mut [f64], residual: &mut [f64]) {
        update_blocks(x, |start, block| {
            block.fill(0.0);
            self.inside.sweep(false, start, &right[start..], &self.inverse_pivots[start..], block);
            0.0
        });
        update_blocks(residual, |start, block| {
            block.copy_from_slice(&right[start..][..block.len()]);
            self.inside.add_to_block(-1.0, &x[start..], start, block);
            self.outside.add_to_block(-1.0, x, start, block);
            0.0
        });
    }

    fn finish(&self, right: &mut [f64], before: &[f64], x: &mut [f64]) {
        x.par_chunks_mut(BLOCK).zip(right.par_chunks_mut(BLOCK)).enumerate().for_each(
            |(index, (x, right))| {
                let start = index * BLOCK;
                self.outside.add_to_block(-1.0, before, start, right);
                x.copy_from_slice(&before[start..][..x.len()]);
                self.inside.sweep(true, start, right, &self.inverse_pivots[start..], x);
            },
        );
    }
}
