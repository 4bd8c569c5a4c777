//! The matrix of a linear solve: sparse, plus a few dense terms of rank one, less its fixed unknowns.

use std::sync::Arc;

use super::vector::largest;
use super::{Matrix, SparseVector};

/// `factor` × column × rowᵀ. It couples a site to its own mean without filling the matrix.
#[derive(Debug, Clone)]
pub(crate) struct RankOne {
    pub factor: f64,
    pub column: Arc<SparseVector>,
    pub row: Arc<SparseVector>,
}

/// Acts on vectors that are zero at the fixed unknowns, and gives such vectors.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Operator<'a> {
    pub matrix: &'a Matrix,
    pub rank_one: &'a [RankOne],
    pub fixed: &'a [u32],
    pub symmetric: bool,
}

impl Operator<'_> {
    pub fn size(&self) -> usize {
        self.matrix.rows()
    }

    pub fn apply(&self, x: &[f64], y: &mut [f64]) {
        self.matrix.multiply(x, y);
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
        let (own, mut shift) = (self.matrix.diagonal(), vec![0.0; self.size()]);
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
