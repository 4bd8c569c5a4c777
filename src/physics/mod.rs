//! Pointwise physics: materials, fluids, and the laws of sources and film coefficients.

mod contact;
mod convection;
mod enthalpy;
mod fluid;
mod inputs;
mod law;
mod material;
mod memo;
mod plugin;
mod registry;
mod rough_wall;
mod source;

pub(crate) use enthalpy::Enthalpy;
pub(crate) use fluid::Fluid;
pub use fluid::FluidState;
pub use inputs::Inputs;
pub(crate) use inputs::{Argument, Conditions, Workings};
pub(crate) use law::{Law, Response};
pub(crate) use material::{Conductivity, LatentHeat, Material, Tensor};
pub(crate) use memo::Memo;
pub(crate) use plugin::Takes;
pub use plugin::{Key, Plugin, Role};
pub use registry::Registry;

/// The Stefan-Boltzmann constant, W/(m² K⁴).
pub(crate) const STEFAN_BOLTZMANN: f64 = 5.670_374_419e-8;

#[cfg(test)]
mod trial;
