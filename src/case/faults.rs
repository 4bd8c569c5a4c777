//! Gathers the errors of entries that do not depend on each other, so that one run shows them all.

use std::cell::RefCell;

use crate::error::{Error, Result};

#[derive(Default)]
pub(super) struct Faults(RefCell<Option<Error>>);

impl Faults {
    /// All the entries, or all their errors.
    pub fn gather<T>(results: impl Iterator<Item = Result<T>>) -> Result<Vec<T>> {
        let faults = Self::default();
        let sound = faults.sound(results);
        faults.verdict().map(|()| sound)
    }

    pub fn keep<T>(&self, result: Result<T>) -> Option<T> {
        result.map_err(|error| self.0.replace(Some(self.and(error)))).ok()
    }

    /// The entries without an error. They are of use only once `verdict` has passed.
    pub fn sound<T>(&self, results: impl Iterator<Item = Result<T>>) -> Vec<T> {
        results.filter_map(|result| self.keep(result)).collect()
    }

    /// All the entries, or `None` if any has an error.
    pub fn all<T>(&self, results: impl ExactSizeIterator<Item = Result<T>>) -> Option<Vec<T>> {
        let count = results.len();
        Some(self.sound(results)).filter(|sound| sound.len() == count)
    }

    /// Those so far, and `error`.
    pub fn and(&self, error: Error) -> Error {
        match self.0.take() {
            Some(earlier) => earlier.and(error),
            None => error,
        }
    }

    pub fn verdict(&self) -> Result<()> {
        self.0.take().map_or(Ok(()), Err)
    }
}
