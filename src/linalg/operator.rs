//! The matrix of a linear solve: sparse, plus cells that are not assembled and a few dense terms of
//! rank one, less its fixed unknowns.

use std::sync::Arc;

use super::vector::largest;
use super::{Matrix, Sliced, SparseVector};

/// `factor` × column × rowᵀ. It couples a site to its own mean without filling the matrix.
#[derive(Debug, Clone)]
pub(crate) struct RankOne {
    pub factor: f64,
    pub column: Arc<SparseVector>,
    pub row: Arc<SparseVector>,
}

/// A symmetric sum of the matrices of quadratic cells, which is applied cell by cell.
pub(crate) trait Unassembled: Sync {
    /// y = A x
    fn multiply(&self, x: &[f64], y: &mut [f64]);
    fn add_diagonal(&self, diagonal: &mut [f64]);
    /// The matrix of the linear elements on the same corners. Other unknowns have no entries.
    fn on_corners(&self) -> Matrix;
    fn assembled(&self) -> Matrix;
}

/// Acts on vectors that are zero at the fixed unknowns, and gives such vectors.
#[derive(Clone, Copy)]
pub(crate) struct Operator<'a> {
    pub matrix: &'a Matrix,
    pub cells: Option<&'a dyn Unassembled>,
    pub rank_one: &'a [RankOne],
    pub fixed: &'a [u32],
    pub symmetric: bool,
}

impl Operator<'_> {
    pub fn size(&self) -> usize {
        self.matrix.rows()
    }

    /// Without the terms of rank one.
    pub fn diagonal(&self) -> Vec<f64> {
        let mut diagonal = self.matrix.diagonal();
        self.cells.inspect(|cells| cells.add_diagonal(&mut diagonal));
        diagonal
    }

    /// A copy of `matrix` for products, unless they are too cheap for that to pay.
    pub(super) fn sliced(&self) -> Option<Sliced<f64>> {
        (self.cells.is_some() || self.size() > 50_000).then(|| Sliced::new(self.matrix))
    }

    pub(super) fn apply(&self, sliced: Option<&Sliced<f64>>, x: &[f64], y: &mut [f64]) {
        match (self.cells, sliced) {
            (Some(cells), _) => {
                cells.multiply(x, y);
                sliced.expect("the solver keeps the copy").add_product(x, y);
            }
            (None, Some(sliced)) => sliced.multiply(x, y),
            (None, None) => self.matrix.multiply(x, y),
        }
        for term in self.rank_one {
            term.column.add_to(y, term.factor * term.row.dot(x));
        }
        self.fixed.iter().for_each(|&i| y[i as usize] = 0.0);
    }

    /// A diagonal that stands in for the terms of rank one in a preconditioner, so that a body
    /// which only they hold is not singular there. Each term goes to a single unknown, which leaves
    /// a difference of low rank for the Krylov method. Empty if there are none.
    pub(super) fn lumped_rank_one(&self) -> Vec<f64> {
        if self.rank_one.is_empty() {
            return Vec::new();
        }
        let (own, mut shift) = (self.diagonal(), vec![0.0; self.size()]);
        for term in
            self.rank_one.iter().filter(|term| term.factor > 0.0 && Arc::ptr_eq(&term.column, &term.row))
        {
            let heaviest = term.column.indices[largest(&term.column.values).0] as usize;
            shift[heaviest] += if term.column.indices.len() == 1 || own[heaviest] <= 0.0 {
                term.factor
            } else {
                term.factor.min(own[heaviest])
            };
        }
        shift
    }
}
