//! The solved field as results show it, whichever method found it.

use std::borrow::Cow;

use super::space::Space;
use super::term::State;
use super::{fem, fvm};
use crate::error::Result;
use crate::model::{Probe, Stage};
use crate::vector3::Vector3;

impl Space<'_> {
    /// The rise at each node of the mesh.
    pub fn at_nodes<'r>(&self, rise: &'r [f64]) -> Result<Cow<'r, [f64]>> {
        match &self.model.volumes {
            Some(volumes) => fvm::at_nodes(self.model, volumes, rise).map(Cow::Owned),
            None => Ok(Cow::Borrowed(&rise[..self.model.mesh.points.len()])),
        }
    }

    pub fn at_probe(&self, probe: &Probe, rise: &[f64]) -> f64 {
        match &self.model.volumes {
            Some(volumes) => fvm::at_point(self.model, volumes, probe.location.cell, probe.position, rise),
            None => self.model.mesh.interpolate(probe.location, |node| rise[node]),
        }
    }

    /// -k ∇T at each node of the mesh, W/m².
    pub fn heat_flux(&self, stage: &Stage, state: &State) -> Result<Vec<Vector3>> {
        match &self.model.volumes {
            Some(volumes) => fvm::heat_flux(self.model, volumes, stage, state),
            None => fem::heat_flux(self.model, stage, state),
        }
    }
}
