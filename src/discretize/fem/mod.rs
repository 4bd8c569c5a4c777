//! The terms that need the gradients of finite elements.

mod conduction;
mod contact;
mod corners;
mod gradient;

pub(super) use conduction::Conduction;
pub(super) use contact::{ContactTerm, is_stiff, piece_unknowns, trace_depth};
pub(super) use corners::from_corners;
pub(crate) use gradient::heat_flux;
pub(super) use gradient::{Gradients, face_inflows, nodal_mean};
