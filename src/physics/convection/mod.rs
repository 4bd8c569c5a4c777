//! Film coefficients, one model to a file.

pub(super) mod duct;
pub(super) mod flat_plate;
pub(super) mod helical_duct;
pub(super) mod housing;
pub(super) mod natural;
pub(super) mod oil_air_bearing;
pub(super) mod rotating_cylinder;
pub(super) mod rotating_disc;
pub(super) mod rotating_surface;
pub(super) mod rotor_end;
pub(super) mod rough_gap;
pub(super) mod smooth_gap;
pub(super) mod swept_surface;
