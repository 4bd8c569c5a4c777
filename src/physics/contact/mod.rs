//! Conductances between solids.

pub(super) mod ball_bearing;
pub(super) mod rough_joint;
