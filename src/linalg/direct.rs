//! Sparse factorisations by faer.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::solvers::Solve;
use faer::perm::PermRef;
use faer::sparse::linalg::cholesky::{
    LltRef, SymbolicCholesky, SymmetricOrdering, factorize_symbolic_cholesky,
};
use faer::sparse::linalg::solvers::{Lu, SymbolicLu};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use faer::{Conj, MatMut, Par, Side};

use super::{Matrix, Unsolved};

/// Factors of one sparsity pattern. The symbolic phases are kept from one matrix to the next.
/// The work is serial, because faer's threaded sums depend on the number of threads.
#[derive(Default)]
pub(super) struct Direct {
    cholesky: Option<(SymbolicCholesky<usize>, MemBuffer)>,
    lu: Option<SymbolicLu<usize>>,
    factors: Factors,
}

#[derive(Default)]
enum Factors {
    #[default]
    Empty,
    Cholesky(Vec<f64>),
    /// Of the transpose, because faer reads our rows as columns.
    Lu(Box<Lu<usize, f64>>),
}

/// Nested dissection, which halves the fill of minimum degree in 3D. `None` leaves the choice to faer.
fn nested_dissection(matrix: &Matrix) -> Option<Vec<usize>> {
    const WORTHWHILE: usize = 4000;
    let pattern = matrix.pattern();
    (matrix.rows() > WORTHWHILE).then_some(())?;
    let starts: Vec<i32> =
        pattern.starts.iter().map(|&start| i32::try_from(start).ok()).collect::<Option<_>>()?;
    let graph = feral_metis::CscPattern::new(matrix.rows(), &starts, bytemuck::cast_slice(&pattern.items))?;
    Some(feral_metis::metis_order(&graph).ok()?.into_iter().map(|i| i as usize).collect())
}

impl Direct {
    /// `matrix` has the same symmetric pattern at every call.
    pub fn factor(&mut self, matrix: &Matrix, symmetric: bool) -> Result<(), Unsolved> {
        let size = matrix.rows();
        self.factors = Factors::Empty;
        if size == 0 {
            return Ok(());
        }
        let indices: Vec<usize> = matrix.pattern().items.iter().map(|&column| column as usize).collect();
        let pattern =
            SymbolicSparseColMatRef::new_checked(size, size, &matrix.pattern().starts, None, &indices);
        let view = SparseColMatRef::new(pattern, &matrix.values);
        if symmetric && let Some(factors) = self.factor_cholesky(matrix, view)? {
            self.factors = Factors::Cholesky(factors);
            return Ok(());
        }
        // faer's pivoting cannot take a row of zeros.
        if (0..size).any(|row| !matrix.entries(row).any(|(_, value)| value.is_normal())) {
            return Err(Unsolved::Singular);
        }
        let symbolic = match &self.lu {
            Some(symbolic) => symbolic,
            None => self.lu.insert(SymbolicLu::try_new(pattern).map_err(|_| Unsolved::OutOfMemory)?),
        };
        let lu = Lu::try_new_with_symbolic(symbolic.clone(), view).map_err(|_| Unsolved::Singular)?;
        self.factors = Factors::Lu(Box::new(lu));
        Ok(())
    }

    /// `None` if the matrix is not positive definite.
    fn factor_cholesky(
        &mut self,
        matrix: &Matrix,
        view: SparseColMatRef<usize, f64>,
    ) -> Result<Option<Vec<f64>>, Unsolved> {
        let (symbolic, _) = match &self.cholesky {
            Some(kept) => kept,
            None => {
                let order = nested_dissection(matrix);
                let mut inverse = vec![0; matrix.rows()];
                order.iter().flatten().enumerate().for_each(|(new, &old)| inverse[old] = new);
                let permutation =
                    order.as_ref().map(|order| PermRef::new_checked(order, &inverse, order.len()));
                let ordering = permutation.map_or(SymmetricOrdering::Amd, SymmetricOrdering::Custom);
                let symbolic =
                    factorize_symbolic_cholesky(view.symbolic(), Side::Lower, ordering, Default::default());
                let symbolic = symbolic.map_err(|_| Unsolved::OutOfMemory)?;
                let scratch = MemBuffer::new(symbolic.solve_in_place_scratch::<f64>(1, Par::Seq));
                self.cholesky.insert((symbolic, scratch))
            }
        };
        let mut factors = Vec::new();
        factors.try_reserve_exact(symbolic.len_val()).map_err(|_| Unsolved::OutOfMemory)?;
        factors.resize(symbolic.len_val(), 0.0);
        let scratch = symbolic.factorize_numeric_llt_scratch::<f64>(Par::Seq, Default::default());
        let mut scratch = MemBuffer::try_new(scratch).map_err(|_| Unsolved::OutOfMemory)?;
        let stack = MemStack::new(&mut scratch);
        let result = symbolic.factorize_numeric_llt(
            &mut factors,
            view,
            Side::Lower,
            Default::default(),
            Par::Seq,
            stack,
            Default::default(),
        );
        Ok(result.is_ok().then_some(factors))
    }

    pub fn solve_in_place(&mut self, x: &mut [f64]) {
        let size = x.len();
        let x = MatMut::from_column_major_slice_mut(x, size, 1);
        match (&self.factors, &mut self.cholesky) {
            (Factors::Cholesky(factors), Some((symbolic, scratch))) => {
                LltRef::new(symbolic, factors).solve_in_place_with_conj(
                    Conj::No,
                    x,
                    Par::Seq,
                    MemStack::new(scratch),
                );
            }
            (Factors::Lu(lu), _) => lu.solve_transpose_in_place(x),
            _ => {}
        }
    }
}
