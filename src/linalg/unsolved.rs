//! Why a linear solve fails.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Unsolved {
    Singular,
    Stalled,
    OutOfMemory,
}

impl std::fmt::Display for Unsolved {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Singular => "the matrix is singular",
            Self::Stalled => "the linear solver stalled",
            Self::OutOfMemory => "the direct solver ran out of memory",
        })
    }
}
