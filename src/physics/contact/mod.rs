//! Conductances between solids.

pub(super) mod rough_joint;
