//! The plug-ins that a case can name.

use std::sync::Arc;

use super::{Plugin, contact};

/// A set of plug-ins. The default holds the built-in ones.
#[derive(Debug, Clone)]
pub struct Registry(Vec<Arc<Plugin>>);

const BUILT_IN: &[fn() -> Plugin] = &[contact::rough_joint::plugin];

impl Default for Registry {
    fn default() -> Self {
        Self(BUILT_IN.iter().map(|plugin| Arc::new(plugin())).collect())
    }
}

impl Registry {
    /// Adds a plug-in. It replaces one of the same name, so a later built-in model never hides yours.
    #[must_use]
    pub fn with(mut self, plugin: Plugin) -> Self {
        self.0.retain(|other| other.name != plugin.name);
        self.0.push(Arc::new(plugin));
        self
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &Arc<Plugin>> + Clone {
        self.0.iter()
    }

    pub(crate) fn find(&self, name: &str) -> Option<&Arc<Plugin>> {
        self.iter().find(|plugin| plugin.name == name)
    }
}
