//! The matrix of a linear solve: sparse, plus a few dense terms of rank one, less its fixed unknowns.

use super::{Matrix, SparseVector};

/// `factor` × column × rowᵀ. It couples a site to its own mean without filling the matrix.
#[derive(Debug, Clone)]
pub(crate) struct RankOne {
    pub factor: f64,
    pub column: std::sync::Arc<SparseVector>,
    pub row: std::sync::Arc<SparseVector>,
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
    /// which only they hold is not singular there. Empty if there are none.
    pub(super) fn lumped_rank_one(&self) -> Vec<f64> {
        let mut diagonal = vec![0.0; if self.rank_one.is_empty() { 0 } else { self.size() }];
        for term in self.rank_one.iter().filter(|term| term.factor > 0.0) {
            let total = |sign: f64| term.row.values.iter().map(|value| (sign * value).max(0.0)).sum::<f64>();
            let weight = term.factor * total(1.0).max(total(-1.0));
            term.column.entries().for_each(|(i, value)| diagonal[i as usize] += weight * value.abs());
        }
        diagonal
    }
}
