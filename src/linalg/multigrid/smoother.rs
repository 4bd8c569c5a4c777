//! Gauss-Seidel within fixed blocks of rows and Jacobi between them, so that blocks run in parallel.

use rayon::prelude::*;

use crate::linalg::Matrix;
use crate::linalg::vector::{BLOCK, update_blocks};

pub(super) struct GaussSeidel {
    matrix: Matrix<f32>,
    rows: Vec<RowPlan>,
}

/// Where, in its row, the entries of a row's own block start, pass the diagonal and end.
struct RowPlan {
    first: u32,
    diagonal: u32,
    end: u32,
    inverse_diagonal: f32,
}

impl GaussSeidel {
    pub fn new(matrix: &Matrix) -> Self {
        let plan = |row: usize| {
            let (columns, values) = matrix.row(row);
            let before = |column: usize| columns.partition_point(|&c| (c as usize) < column);
            let (first, diagonal, end) =
                (before(row / BLOCK * BLOCK), before(row), before((row / BLOCK + 1) * BLOCK));
            let outside: f64 = values[..first].iter().chain(&values[end..]).map(|value| value.abs()).sum();
            // The l1 correction of Baker, Falgout, Kolev and Yang (2011) keeps the sweep convergent.
            let own = values[diagonal].abs();
            let pivot = if own >= 1.5 * outside { own } else { own + 0.5 * outside };
            let inverse_diagonal = if pivot > 0.0 { pivot.recip() as f32 } else { 0.0 };
            RowPlan { first: first as u32, diagonal: diagonal as u32, end: end as u32, inverse_diagonal }
        };
        Self {
            matrix: matrix.narrowed(),
            rows: (0..matrix.rows()).into_par_iter().with_min_len(1024).map(plan).collect(),
        }
    }

    /// The product of some entries of a row with the block of a vector that begins at `start`.
    #[inline(always)]
    fn within_block(&self, row: usize, from: u32, to: u32, block: &[f64], start: usize) -> f64 {
        let ((columns, values), range) = (self.matrix.row(row), from as usize..to as usize);
        columns[range.clone()]
            .iter()
            .zip(&values[range])
            .map(|(&c, &value)| f64::from(value) * block[c as usize - start])
            .sum()
    }

    /// A forward sweep from zero, and the residual after it.
    pub fn start(&self, right: &[f64], x: &mut [f64], residual: &mut [f64]) {
        update_blocks(x, |start, block| {
            for (row, plan) in (start..start + block.len()).zip(&self.rows[start..]) {
                let earlier = self.within_block(row, plan.first, plan.diagonal, block, start);
                block[row - start] = (right[row] - earlier) * f64::from(plan.inverse_diagonal);
            }
            0.0
        });
        self.matrix.multiply_with(x, residual, |row, _, product| right[row] - product);
    }

    /// A backward sweep from `before`, which makes the cycle symmetric.
    pub fn finish(&self, right: &[f64], before: &[f64], x: &mut [f64]) {
        update_blocks(x, |start, block| {
            for row in (start..start + block.len()).rev() {
                let plan = &self.rows[row];
                let later = self.within_block(row, plan.diagonal + 1, plan.end, block, start);
                block[row - start] = (right[row] - self.matrix.row_times(row, before) - later)
                    * f64::from(plan.inverse_diagonal);
            }
            block.iter_mut().zip(&before[start..]).for_each(|(change, before)| *change += before);
            0.0
        });
    }
}
