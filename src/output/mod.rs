//! Results: VTK fields, the history, the summary, the report, and the folder that holds them.

mod chart;
mod files;
pub(crate) mod flash;
mod folder;
mod grid;
mod history;
mod legacy;
mod meaning;
mod report;
mod summary;
mod table;
mod vtu;
mod writer;

pub(crate) use files::{adopt, check_folder, write_shared};
pub(crate) use folder::{REPORT, SUMMARY};
pub(crate) use history::inert;
pub(crate) use meaning::meaning;
pub(crate) use report::write_sweep;
pub use summary::Summary;
pub(crate) use summary::{Provenance, Timing};
pub(crate) use table::{printable, whole_table};
pub(crate) use writer::Writer;
