//! The settings of thermal expansion.

#[derive(Debug)]
pub(crate) struct Expansion {
    /// The temperature at which nothing is strained, K.
    pub reference: f64,
    /// Each with its group of faces.
    pub supports: Vec<(usize, Support)>,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Support {
    /// The surface slides, but does not lift.
    Normal,
    /// It does not move along these axes.
    Axes(Vec<usize>),
}
