//! The heat that parts store.

use super::region::{Region, Support};
use super::space::Space;
use super::term::{Behaviour, State, Tally, Target, Term};
use crate::error::Result;
use crate::linalg::SparseVector;
use crate::physics::Enthalpy;
use crate::vector3::Vector3;

pub(super) struct Storage<'a> {
    enthalpy: Enthalpy,
    form: Form<'a>,
}

enum Form<'a> {
    /// Each unknown's volume, and the positions of all unknowns.
    Lumped(SparseVector, &'a [Vector3]),
    Consistent(Region<'a>),
}

impl<'a> Storage<'a> {
    pub fn of_part(space: &'a Space, part: usize, enthalpy: Enthalpy, lumped: bool) -> Self {
        let region = space.region(Support::Cells(space.model.part_cells(part).into()));
        let form = if lumped {
            Form::Lumped(region.lumped_measure(), &space.model.mesh.points)
        } else {
            Form::Consistent(region)
        };
        Self { enthalpy, form }
    }

    /// Adds each unknown's capacity, J/K, if it is lumped and constant. Returns whether it is.
    pub fn add_to_diagonal(&self, diagonal: &mut [f64]) -> Result<bool> {
        let Form::Lumped(volumes, positions) = &self.form else { return Ok(false) };
        if self.behaviour().nonlinear {
            return Ok(false);
        }
        for (unknown, volume) in volumes.entries() {
            diagonal[unknown as usize] += volume * self.enthalpy.at(positions[unknown as usize], 0.0)?.slope;
        }
        Ok(true)
    }
}

impl Term for Storage<'_> {
    fn behaviour(&self) -> Behaviour {
        Behaviour::of_coefficient(self.enthalpy.dependence())
    }

    fn add(&self, state: &State, target: &mut Target) -> Result<Tally> {
        match &self.form {
            Form::Lumped(volumes, positions) => {
                for (unknown, volume) in volumes.entries().map(|(unknown, volume)| (unknown as usize, volume))
                {
                    let stored = self.enthalpy.at(positions[unknown], state.rise[unknown])?;
                    target.vector[unknown] += volume * stored.value;
                    if let Some(matrix) = &mut target.matrix {
                        matrix.add_to_diagonal(unknown, target.scale * volume * stored.slope);
                    }
                }
                Ok(Tally::default())
            }
            Form::Consistent(region) => region.assemble(target, |patch, local| {
                for point in patch.points() {
                    let stored =
                        self.enthalpy.at(point.position, state.interpolate(&patch.unknowns, point.values))?;
                    local.add_vector(point.weight * stored.value, point.values);
                    local.add_matrix(point.weight * stored.slope, point.values, point.values);
                }
                Ok(())
            }),
        }
    }
}
