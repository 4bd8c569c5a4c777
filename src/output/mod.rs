//! Results: VTK fields, the history, the summary, and the folder that holds them.

mod chart;
pub(crate) mod flash;
mod folder;
mod grid;
mod history;
mod legacy;
mod summary;
mod table;
mod vtu;
mod writer;

pub use summary::Summary;
pub(crate) use summary::Timing;
pub(crate) use writer::Writer;
