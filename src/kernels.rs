//! The inner loops of a solve, for `benches/kernels.rs`. This is no part of the public API.

use crate::discretize::{Evaluation, Space, System};
use crate::linalg::{LinearSolver, LocalSolver, vector};
use crate::warnings::Warnings;
use crate::{Case, Result};

/// Calls `visit` with each kernel's name, the number of unknowns, and the kernel. `case` is steady and linear.
pub fn for_each(case: &Case, visit: &mut dyn FnMut(&str, usize, &mut (dyn FnMut() + Send))) -> Result<()> {
    let (model, _) = case.model(&Warnings::default())?;
    let space = Space::new(&model)?;
    let (system, size) = (System::new(&space, &model.stages[0])?, space.size);
    visit("pattern and measures", size, &mut || drop(Space::new(&model)));
    visit("assembly", size, &mut || drop(System::new(&space, &model.stages[0])));
    let (rise, mut evaluation) = (space.initial()?, Evaluation::default());
    let state = system.state(0.0, &rise);
    system.evaluate(&state, &mut evaluation)?;
    visit("product", size, &mut || drop(system.evaluate(&state, &mut evaluation)));
    let jacobian = system.jacobian(&state, 0.0, None)?;
    let operator = jacobian.operator(system.fixed(), true);
    let solve = |solver: &mut LocalSolver, share: f64| {
        let (mut right, mut step) = (evaluation.outflow.clone(), vector::zeros(size));
        let target = share * vector::norm1(&right);
        solver.operator_changed();
        solver.solve(&operator, &mut right, &mut step, target).expect("the case converges");
    };
    let fresh = || LocalSolver::new(model.solver.linear, space.structure());
    visit("set-up and one digit", size, &mut || solve(&mut fresh(), 0.1));
    let mut solver = fresh();
    visit("six digits", size, &mut || solve(&mut solver, 1e-6));
    Ok(())
}
