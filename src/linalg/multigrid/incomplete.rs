//! Incomplete LU factors without fill, within fixed blocks of rows. Where material flows, the
//! diagonal no longer dominates and Gauss-Seidel diverges.

use rayon::prelude::*;

use super::smoother::Smoother;
use crate::linalg::Matrix;
use crate::linalg::matrix::row_product;

/// Large, because each cut between blocks breaks the streamlines.
const BLOCK: usize = 1 << 16;

pub(super) struct IncompleteLu {
    matrix: Matrix,
    blocks: Vec<Factors>,
}

/// L and U in the pattern of one diagonal block, with the inverse of U's diagonal.
#[derive(Default)]
struct Factors {
    starts: Vec<usize>,
    diagonals: Vec<usize>,
    columns: Vec<u32>,
    values: Vec<f64>,
}

impl Factors {
    fn new(matrix: &Matrix, rows: std::ops::Range<usize>) -> Self {
        let (mut factors, mut slots) =
            (Self { starts: vec![0], ..Self::default() }, vec![usize::MAX; rows.len()]);
        for (local, row) in rows.clone().enumerate() {
            let start = factors.columns.len();
            for (column, value) in
                matrix.entries(row).filter(|(column, _)| rows.contains(&(*column as usize)))
            {
                slots[column as usize - rows.start] = factors.columns.len();
                factors.columns.push(column - rows.start as u32);
                factors.values.push(value);
            }
            let (diagonal, mut dropped) = (slots[local], 0.0);
            for at in start..diagonal {
                let earlier = factors.columns[at] as usize;
                let multiplier = factors.values[at] * factors.values[factors.diagonals[earlier]];
                factors.values[at] = multiplier;
                for upper in factors.diagonals[earlier] + 1..factors.starts[earlier + 1] {
                    let change = multiplier * factors.values[upper];
                    match slots[factors.columns[upper] as usize] {
                        slot if slot != usize::MAX && slot >= start => factors.values[slot] -= change,
                        _ => dropped += change.abs(),
                    }
                }
            }
            // Some of the fill that is dropped strengthens the pivot, which keeps the factors stable.
            let size: f64 = matrix.entries(row).map(|(_, value)| value.abs()).sum();

            factors.values[diagonal] = (factors.values[diagonal] + 0.3 * dropped).max(0.02 * size).recip();
            factors.diagonals.push(diagonal);
            factors.starts.push(factors.columns.len());
        }
        factors
    }

    fn solve(&self, x: &mut [f64]) {
        let product = |range: std::ops::Range<usize>, x: &[f64]| {
            row_product(&self.columns[range.clone()], &self.values[range], x)
        };
        for row in 0..x.len() {
            x[row] -= product(self.starts[row]..self.diagonals[row], x);
        }
        for row in (0..x.len()).rev() {
            x[row] = (x[row] - product(self.diagonals[row] + 1..self.starts[row + 1], x))
                * self.values[self.diagonals[row]];
        }
    }
}

impl IncompleteLu {
    pub fn new(matrix: Matrix) -> Self {
        let blocks = (0..matrix.rows().div_ceil(BLOCK))
            .into_par_iter()
            .map(|block| Factors::new(&matrix, block * BLOCK..matrix.rows().min((block + 1) * BLOCK)));
        Self { blocks: blocks.collect(), matrix }
    }

    fn solve(&self, x: &mut [f64]) {
        x.par_chunks_mut(BLOCK).zip(&self.blocks).for_each(|(x, factors)| factors.solve(x));
    }
}

impl Smoother for IncompleteLu {
    fn start(&self, right: &[f64], x: &mut [f64], residual: &mut [f64]) {
        x.copy_from_slice(right);
        self.solve(x);
        self.matrix.multiply_with(x, residual, |row, _, product| right[row] - product);
    }

    fn finish(&self, right: &mut [f64], before: &[f64], x: &mut [f64]) {
        self.matrix.multiply_with(before, x, |row, _, product| right[row] - product);
        self.solve(x);
        crate::linalg::vector::add_scaled(x, 1.0, before);
    }
}
