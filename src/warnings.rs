//! Warnings: logged when they arise, and kept for the summary.

use std::sync::Mutex;

#[derive(Debug, Default)]
pub(crate) struct Warnings(Mutex<Vec<(String, String)>>);

impl Warnings {
    pub fn add(&self, message: String) {
        self.add_once(&message.clone(), message);
    }

    /// Keeps only the first warning about `topic`.
    pub fn add_once(&self, topic: &str, message: String) {
        let mut given = self.0.lock().expect("no holder of the lock panics");
        if given.iter().all(|(earlier, _)| earlier != topic) {
            tracing::warn!("{message}");
            given.push((topic.to_owned(), message));
        }
    }

    pub fn messages(&self) -> Vec<String> {
        let given = self.0.lock().expect("no holder of the lock panics");
        given.iter().map(|(_, message)| message.clone()).collect()
    }
}
