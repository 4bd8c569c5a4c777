//! Products of sparse matrices.

use super::Matrix;

/// A sparse row that sums what is added to it.
pub(super) struct RowSum {
    values: Vec<f64>,
    present: Vec<bool>,
    /// The columns in use are `columns[..count]`; the slot after them is scratch.
    columns: Vec<u32>,
    count: usize,
}

impl RowSum {
    pub fn new(length: usize) -> Self {
        Self {
            values: vec![0.0; length],
            present: vec![false; length],
            columns: vec![0; length + 1],
            count: 0,
        }
    }

    /// Adds `factor` times the entries. Whether a column is new cannot be predicted, so nothing branches on it.
    #[inline]
    pub fn add(&mut self, factor: f64, entries: impl Iterator<Item = (u32, f64)>) {
        let mut count = self.count;
        for (column, value) in entries {
            self.columns[count] = column;
            count += usize::from(!std::mem::replace(&mut self.present[column as usize], true));
            self.values[column as usize] += factor * value;
        }
        self.count = count;
    }

    /// The entries in the order of their first addition; the row is empty afterwards.
    #[inline]
    pub fn drain(&mut self) -> impl Iterator<Item = (u32, f64)> + '_ {
        self.columns[..std::mem::take(&mut self.count)].iter().map(|&column| {
            self.present[column as usize] = false;
            (column, std::mem::take(&mut self.values[column as usize]))
        })
    }

    pub fn drain_sorted(&mut self) -> impl Iterator<Item = (u32, f64)> + '_ {
        self.columns[..self.count].sort_unstable();
        self.drain()
    }
}

/// R (Σ `matrices` + diag(shift)) P, row by row, so that no intermediate product is stored. `shift` may be empty.
pub(super) fn galerkin(
    restriction: &Matrix,
    matrices: &[&Matrix],
    shift: &[f64],
    prolongation: &Matrix,
) -> Matrix {
    Matrix::build(restriction.rows(), prolongation.columns(), |range, rows| {
        let (mut fine, mut coarse) = (RowSum::new(prolongation.rows()), RowSum::new(prolongation.columns()));
        for row in range {
            let is_covered = matrices[1..]
                .iter()
                .any(|matrix| restriction.row(row).0.iter().any(|&i| !matrix.row(i as usize).0.is_empty()));
            for (i, weight) in restriction.entries(row) {
                // Where another matrix has the entries, most rows of the first are a lone zero.
                let filled = matrices
                    .iter()
                    .filter(|matrix| !(is_covered && matches!(matrix.row(i as usize).1, [0.0])));
                filled.for_each(|matrix| fine.add(weight, matrix.entries(i as usize)));
                fine.add(weight, shift.get(i as usize).map(|&value| (i, value)).into_iter());
            }
            fine.drain().for_each(|(j, value)| coarse.add(value, prolongation.entries(j as usize)));
            rows.push(coarse.drain_sorted());
        }
    })
}
