//! Thermal growth under the current field, solved only when something asks for it.

use crate::discretize::elastic::{Elasticity, Stress};
use crate::discretize::{Space, State};
use crate::error::{Error, Result};
use crate::linalg::vector::norm1;
use crate::linalg::{LinearSolver, LocalSolver, Matrix, Unsolved};
use crate::model::{Expansion, Model, Stage};
use crate::vector3::Vector3;

pub(super) struct Growth<'a> {
    space: &'a Space<'a>,
    model: &'a Model,
    /// The current field at the mesh's nodes, once it is solved for.
    rises: Vec<f64>,
    elasticity: Elasticity<'a>,
    /// From the first solve on.
    solver: Option<(Matrix, LocalSolver)>,
    /// Of each node, m, if they belong to the current field.
    displacements: Option<Vec<Vector3>>,
}

impl<'a> Growth<'a> {
    pub fn new(space: &'a Space, stage: &'a Stage, expansion: &'a Expansion) -> Self {
        Self {
            space,
            model: space.model,
            rises: Vec::new(),
            elasticity: Elasticity::new(space, stage, expansion),
            solver: None,
            displacements: None,
        }
    }

    pub fn field_changed(&mut self) {
        self.displacements = None;
    }

    fn solve(&mut self, state: &State) -> Result<Vec<Vector3>> {
        self.rises = self.space.at_nodes(state.rise)?.into_owned();
        let state = &State { rise: &self.rises, ..*state };
        let (elasticity, settings) = (&self.elasticity, self.model.solver);
        let assembles = self.solver.is_none() || elasticity.stiffness_varies();
        let (matrix, solver) = self.solver.get_or_insert_with(|| {
            tracing::info!("solving the expansion, {} unknowns", elasticity.size());
            (elasticity.empty_matrix(), LocalSolver::new(settings.linear, elasticity.structure()))
        });
        if assembles {
            matrix.values.fill(0.0);
            solver.operator_changed();
        }
        let mut load = elasticity.assemble(state, assembles.then_some(matrix))?;
        let operator = elasticity.operator(matrix);
        let (target, mut solution) = (settings.tolerance.max(1e-12) * norm1(&load), vec![0.0; load.len()]);
        solver.solve(&operator, &mut load, &mut solution, target).map_err(|cause| {
            let error = if cause == Unsolved::OutOfMemory {
                Error::other(cause.to_string())
            } else {
                Error::no_convergence(cause.to_string())
            };
            error
                .within("the expansion has no solution")
                .help("parts that share only a point or an edge can swing: bond or support them")
        })?;
        Ok(elasticity.displacements(&solution))
    }

    /// With the state at the mesh's nodes.
    fn solved(&mut self, state: &State) -> Result<(&Elasticity<'a>, State<'_>, &[Vector3])> {
        let displacements = match self.displacements.take() {
            Some(known) => known,
            None => self.solve(state)?,
        };
        Ok((
            &self.elasticity,
            State { rise: &self.rises, ..*state },
            self.displacements.insert(displacements),
        ))
    }

    pub fn linear_iterations(&self) -> usize {
        self.solver.as_ref().map_or(0, |(_, solver)| solver.iterations())
    }

    pub fn probe_displacements(&mut self, state: &State) -> Result<Vec<Vector3>> {
        let model = self.model;
        let at_probe = |probe: &crate::model::Probe| {
            let (.., moved) = self.solved(state)?;
            Ok([0, 1, 2].map(|axis| model.mesh.interpolate(probe.location, |node| moved[node][axis])))
        };
        model.probes.iter().map(at_probe).collect()
    }

    /// Smoothed within each probe's own part, because stress jumps between materials.
    pub fn probe_stresses(&mut self, state: &State) -> Result<Vec<Stress>> {
        let model = self.model;
        let mut stresses = vec![Stress::default(); model.probes.len()];
        for part in 0..model.parts.len() {
            let inside = || {
                model
                    .probes
                    .iter()
                    .enumerate()
                    .filter(|(_, probe)| model.part_of[probe.location.cell] as usize == part)
            };
            if inside().next().is_some() {
                let (elasticity, state, moved) = self.solved(state)?;
                let nodal = elasticity.stresses(&state, moved, model.part_cells(part))?;
                inside().for_each(|(index, probe)| {
                    stresses[index] = Stress(std::array::from_fn(|k| {
                        model.mesh.interpolate(probe.location, |node| nodal[node].0[k])
                    }))
                });
            }
        }
        Ok(stresses)
    }

    /// Each node's displacement and von Mises stress. A node between parts shows the larger stress.
    pub fn field(&mut self, state: &State) -> Result<(Vec<Vector3>, Vec<f64>)> {
        let model = self.model;
        let (elasticity, state, moved) = self.solved(state)?;
        let mut largest = vec![0.0; moved.len()];
        for part in 0..model.parts.len() {
            let nodal = elasticity.stresses(&state, moved, model.part_cells(part))?;
            largest
                .iter_mut()
                .zip(nodal)
                .for_each(|(largest, stress)| *largest = stress.von_mises().max(*largest));
        }
        Ok((moved.to_vec(), largest))
    }
}
