//! The terms that need the gradients of finite elements.

mod conduction;
mod corners;
mod gradient;
mod straight;
mod tetrahedra;
mod transport;

pub(super) use tetrahedra::{HeatCells, Medium, Stiffness, Tetrahedra};
pub(super) use transport::Transport;

pub(super) use conduction::Conduction;
pub(super) use corners::from_corners;
pub(super) use gradient::{Gradients, face_inflows, heat_flux, nodal_mean};
