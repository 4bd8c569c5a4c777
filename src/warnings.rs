//! Warnings: logged when they arise, and kept for the summary.

use std::sync::Mutex;

#[derive(Debug, Default)]
pub(crate) struct Warnings {
    /// Each with its topic.
    given: Mutex<Vec<(String, String)>>,
    muted: bool,
}

impl Warnings {
    /// For a trial, whose warnings will arise again.
    pub fn muted() -> Self {
        Self { muted: true, ..Self::default() }
    }

    pub fn add(&self, message: String) {
        self.add_once(&message.clone(), message);
    }

    /// Keeps only the first warning about `topic`.
    pub fn add_once(&self, topic: &str, message: String) {
        let mut given = self.given.lock().expect("no holder of the lock panics");
        if !self.muted && given.iter().all(|(earlier, _)| earlier != topic) {
            tracing::warn!("{message}");
            given.push((topic.to_owned(), message));
        }
    }

    pub fn messages(&self) -> Vec<String> {
        let given = self.given.lock().expect("no holder of the lock panics");
        given.iter().map(|(_, message)| message.clone()).collect()
    }
}
