//! The linear solver: a Krylov method round a factorisation or a multigrid cycle, which is kept
//! while it still serves.

use super::Operator;
use super::krylov::{Ending, Iteration};
use super::multigrid::{Preconditioner, Structure};
use super::projection::Projection;
use super::vector::{add_scaled, blend, norm1, zeros};

const MOST_ITERATIONS: usize = 2000;
/// `auto` tries a factorisation after a failed iteration, up to this many unknowns.
const LARGEST_FALLBACK: usize = 300_000;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub(crate) enum LinearMethod {
    #[default]
    Auto,
    Direct,
    Iterative,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Unsolved {
    Singular,
    Stalled,
    OutOfMemory,
}

impl std::fmt::Display for Unsolved {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Singular => "the matrix is singular",
            Self::Stalled => "the linear solver stalled",
            Self::OutOfMemory => "the direct solver ran out of memory",
        })
    }
}

/// Solves a series of systems with one sparsity pattern and one set of fixed unknowns.
pub(crate) trait LinearSolver: Sync {
    /// Says that the next operator differs from the last.
    fn operator_changed(&mut self);

    /// Finds x with Σ|`right` - A x| ≤ `target`, and leaves that residual in `right`.
    fn solve(
        &mut self,
        operator: &Operator,
        right: &mut [f64],
        x: &mut [f64],
        target: f64,
    ) -> Result<(), Unsolved>;

    /// The same to about one digit, for an estimate.
    fn solve_roughly(
        &mut self,
        operator: &Operator,
        right: &mut [f64],
        x: &mut [f64],
    ) -> Result<(), Unsolved>;

    /// Krylov iterations so far.
    fn iterations(&self) -> usize;
}

/// The solver for one machine's threads.
pub(crate) struct LocalSolver {
    method: LinearMethod,
    structure: Structure,
    direct: bool,
    preconditioner: Option<Preconditioner>,
    /// The preconditioner was built for an earlier operator.
    stale: bool,
    /// Iterations that a fresh preconditioner needs to shrink the residual by the factor e.
    fresh_rate: f64,
    /// Iterations spent beyond that since it was built.
    waste: f64,
    /// Solves with the current operator.
    repeats: usize,
    projection: Projection,
    scratch: Vec<Vec<f64>>,
    iterations: usize,
}

impl LocalSolver {
    pub fn new(method: LinearMethod, structure: Structure) -> Self {
        // Where a factorisation and multigrid take about as long.
        let largest_direct = if structure.dimension == 3 { 8000 } else { 100_000 };
        let small = structure.size - structure.border <= largest_direct * structure.components.max(1);
        Self {
            direct: method == LinearMethod::Direct || method == LinearMethod::Auto && small,
            method,
            structure,
            preconditioner: None,
            stale: false,
            fresh_rate: 0.0,
            waste: 0.0,
            repeats: 0,
            projection: Projection::default(),
            scratch: Vec::new(),
            iterations: 0,
        }
    }

    /// The price of a new preconditioner, in iterations.
    fn setup_cost(&self) -> f64 {
        if self.direct { (self.structure.size as f64).sqrt().min(200.0) / 6.0 } else { 20.0 }
    }

    fn refresh(&mut self, operator: &Operator) -> Result<(), Unsolved> {
        let earlier = self.preconditioner.take();
        self.preconditioner = Some(Preconditioner::new(operator, &self.structure, self.direct, earlier)?);
        (self.stale, self.waste) = (false, 0.0);
        Ok(())
    }

    /// Adds to x, with a new preconditioner or another method if the first attempt fails.
    fn iterate(
        &mut self,
        operator: &Operator,
        residual: &mut [f64],
        x: &mut [f64],
        target: f64,
    ) -> Result<(), Unsolved> {
        let mut definite = operator.symmetric;
        loop {
            let before = norm1(residual);
            if before <= target {
                return Ok(());
            } else if !before.is_finite() {
                return Err(Unsolved::Singular);
            }
            let allowance = self.setup_cost() - self.waste;
            if self.preconditioner.is_none() || self.stale && allowance < 2.0 {
                self.refresh(operator)?;
            }
            let expected = self.fresh_rate * (before / target).ln();
            let limit = match (self.stale, self.direct) {
                (true, _) => (expected + allowance) as usize,
                (false, true) => 100 + 2 * operator.rank_one.len(),
                (false, false) => MOST_ITERATIONS,
            };
            let preconditioner = self.preconditioner.as_mut().expect("it was just built");
            let mut iteration =
                Iteration { operator, preconditioner, target, limit, done: 0, scratch: &mut self.scratch };
            let ending = if definite {
                iteration.conjugate_gradients(x, residual)
            } else {
                iteration.gmres(x, residual)
            };
            let done = iteration.done;
            self.iterations += done;
            tracing::debug!("linear solve: {done} iterations, {ending:?}");
            match ending {
                Ending::Converged if self.stale => self.waste += (done as f64 - expected.ceil()).max(0.0),
                Ending::Converged => {
                    self.fresh_rate =
                        done as f64 / (before / norm1(residual).max(1e-16 * before)).ln().max(1.0)
                }
                _ if self.stale => self.waste = f64::INFINITY,
                Ending::Breakdown if definite => definite = false,
                _ if !self.direct
                    && self.method == LinearMethod::Auto
                    && operator.size() <= LARGEST_FALLBACK =>
                {
                    (self.direct, self.preconditioner) = (true, None);
                }
                _ => return Err(if self.direct { Unsolved::Singular } else { Unsolved::Stalled }),
            }
        }
    }
}

impl LinearSolver for LocalSolver {
    fn operator_changed(&mut self) {
        (self.stale, self.repeats) = (self.preconditioner.is_some(), 0);
        self.projection.clear();
    }

    fn solve(
        &mut self,
        operator: &Operator,
        right: &mut [f64],
        x: &mut [f64],
        target: f64,
    ) -> Result<(), Unsolved> {
        x.fill(0.0);
        self.repeats += 1;
        if self.direct || !operator.symmetric || self.repeats <= 2 {
            return self.iterate(operator, right, x, target);
        }
        let mut product = zeros(x.len());
        if !self.projection.is_empty() {
            self.projection.add_guess(right, 1.0, x);
            operator.apply(x, &mut product);
            add_scaled(right, -1.0, &product);
        }
        if norm1(right) <= target {
            return Ok(());
        }
        // What is solved beyond the target makes the basis good for many more steps.
        let mut correction = zeros(x.len());
        product.copy_from_slice(right);
        self.iterate(operator, right, &mut correction, 0.1 * target)?;
        add_scaled(x, 1.0, &correction);
        if self.projection.is_full() {
            self.projection.clear();
            correction.copy_from_slice(x);
            operator.apply(x, &mut product);
        } else {
            blend(&mut product, 1.0, -1.0, right);
        }
        self.projection.extend(correction, &product);
        Ok(())
    }

    fn solve_roughly(
        &mut self,
        operator: &Operator,
        right: &mut [f64],
        x: &mut [f64],
    ) -> Result<(), Unsolved> {
        x.fill(0.0);
        self.iterate(operator, right, x, 0.1 * norm1(right))
    }

    fn iterations(&self) -> usize {
        self.iterations
    }
}
