//! Closed forms and series: flash temperatures, and a ball that cools.

pub(crate) mod ball;
pub(crate) mod contact;
pub(crate) mod moving_source;
