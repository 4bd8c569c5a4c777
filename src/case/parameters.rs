//! The parameters, as the case, the command line and each stage set them.

use std::collections::BTreeMap;

use super::node::{Content, Node};
use super::values::Values;
use crate::error::Result;
use crate::text::offer;
use crate::units::{Scope, is_reserved};

#[derive(Clone, Default)]
pub(super) struct Parameters {
    definitions: BTreeMap<String, Node>,
    /// The parameters that are values.
    pub scope: Scope,
}

/// The names that a definition may refer to.
fn mentions(node: &Node, found: &mut Vec<String>) {
    match &*node.content {
        Content::Text(text) => {
            found.extend(text.split(|c: char| !c.is_alphanumeric() && c != '_').map(String::from))
        }
        Content::List(items) => items.iter().for_each(|item| mentions(item, found)),
        Content::Map(entries) => {
            entries.iter().flat_map(|(key, value)| [key, value]).for_each(|node| mentions(node, found))
        }
        Content::Null => {}
    }
}

/// What evaluating the parameters needs to know.
pub(super) struct Setting<'a> {
    pub values: Values<'a>,
    /// The parameters that some stage sets.
    pub staged: &'a [&'a str],
    /// Whether a word is the name of a fluid.
    pub is_fluid: &'a dyn Fn(&str) -> bool,
}

impl Parameters {
    /// `overrides` replace definitions before any is evaluated.
    pub fn new(entries: &[(Node, Node)], overrides: &[(Node, Node)], setting: &Setting) -> Result<Self> {
        let mut parameters = Self::default();
        for (key, definition) in entries {
            let name = key.text()?;
            let word = name.starts_with(|c: char| c.is_alphabetic() || c == '_')
                && name.chars().all(|c| c.is_alphanumeric() || c == '_');
            if !word || is_reserved(name) {
                let help = "use letters, digits and `_`, and not the name of a function, `pi`, or one of t, x, y, z and T";
                return Err(key.error(format!("`{name}` cannot name a parameter")).help(help));
            }
            parameters.definitions.insert(name.into(), definition.clone());
        }
        parameters.replace(overrides)?;
        parameters.evaluate(&Scope::new(), setting)?;
        Ok(parameters)
    }

    fn replace(&mut self, entries: &[(Node, Node)]) -> Result<()> {
        for (key, definition) in entries {
            let name = key.text()?;
            if self.definitions.insert(name.into(), definition.clone()).is_none() {
                let known = self.definitions.keys().map(String::as_str).filter(|known| *known != name);
                return Err(key.error(format!("unknown parameter `{name}`")).help(offer(
                    name,
                    "case's parameters",
                    known,
                )));
            }
        }
        Ok(())
    }

    /// After a stage's `set`. A parameter that names itself there means its earlier value.
    pub fn after(&self, set: &[(Node, Node)], setting: &Setting) -> Result<Self> {
        let mut next = self.clone();
        next.replace(set)?;
        let mut settled = Scope::new();
        for (name, definition) in next.definitions.iter().filter(|(name, _)| self.scope.contains_key(*name)) {
            let mut names = Vec::new();
            mentions(definition, &mut names);
            if names.contains(name) {
                let fresh = set.iter().any(|(key, _)| key.as_text() == Some(name));
                let value = if fresh {
                    Some(Values { scope: &self.scope, ..setting.values }.typed(definition, None)?)
                } else {
                    self.scope[name].clone()
                };
                settled.insert(name.clone(), value);
            }
        }
        next.evaluate(&settled, setting)?;
        Ok(next)
    }

    /// What stands behind `node`, if it names a parameter that names a fluid; else `node`.
    pub fn fluid<'a>(&'a self, node: &'a Node) -> &'a Node {
        node.as_text()
            .filter(|name| !self.scope.contains_key(*name))
            .and_then(|name| self.definitions.get(name))
            .unwrap_or(node)
    }

    /// In passes, because a parameter may use one that stands below it.
    fn evaluate(&mut self, settled: &Scope, setting: &Setting) -> Result<()> {
        let is_fluid = |node: &Node| {
            node.as_text()
                .is_some_and(|word| !self.definitions.contains_key(word) && (setting.is_fluid)(word))
        };
        let values = || self.definitions.iter().filter(|(_, node)| !is_fluid(node));
        let mut scope: Scope =
            values().map(|(name, _)| (name.clone(), settled.get(name).cloned().flatten())).collect();
        let mut open: Vec<(&String, &Node)> =
            values().filter(|(name, _)| !settled.contains_key(*name)).collect();
        while !open.is_empty() {
            let (mut failed, mut errors) = (Vec::new(), Vec::new());
            for &(name, node) in &open {
                match (Values { scope: &scope, once: false, ..setting.values }).typed(node, None) {
                    Ok(mut value) => {
                        value.staged |= setting.staged.contains(&name.as_str());
                        scope.insert(name.clone(), Some(value));
                    }
                    Err(error) => {
                        failed.push((name, node));
                        errors.push(error);
                    }
                }
            }
            if failed.len() == open.len() {
                // The fault lies with one that waits for no other; in a circle, with any.
                let waits = |node: &Node| {
                    let mut names = Vec::new();
                    mentions(node, &mut names);
                    failed.iter().any(|(name, _)| names.contains(name))
                };
                return Err(errors.swap_remove(failed.iter().position(|(_, node)| !waits(node)).unwrap_or(0)));
            }
            open = failed;
        }
        self.scope = scope;
        Ok(())
    }
}
