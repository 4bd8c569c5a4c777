//! Losses, one model to a file.

mod bearing;
pub(super) mod cylinder_windage;
pub(super) mod disc_windage;
pub(super) mod dry_tapered_roller;
pub(super) mod gear_mesh;
pub(super) mod motor;
pub(super) mod palmgren;
pub(super) mod rough_windage;
pub(super) mod skf;
