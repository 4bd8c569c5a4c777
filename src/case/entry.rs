//! Entries of a case that a program gives, in place of YAML.

use super::node::{Content, Node};
use crate::error::{Origin, SourceText};

/// What [`Case::with`](crate::Case::with) puts into a case. It is made from a text such as `"45 W/(m K)"`,
/// a number in SI, a `bool`, or an array or a vector of these.
#[derive(Debug, Clone)]
pub struct Entry(Shape);

#[derive(Debug, Clone)]
enum Shape {
    Nothing,
    Text(String),
    List(Vec<Entry>),
    Map(Vec<(String, Entry)>),
}

impl Entry {
    /// Keys with their entries, as `{key: entry}` in a case file.
    pub fn map<K: Into<String>, E: Into<Self>>(entries: impl IntoIterator<Item = (K, E)>) -> Self {
        Self(Shape::Map(entries.into_iter().map(|(key, entry)| (key.into(), entry.into())).collect()))
    }

    /// As `{}` in a case file: a node without a capacity, or a model without inputs.
    pub fn empty() -> Self {
        Self(Shape::Nothing)
    }

    /// As it would stand in a case file.
    pub(super) fn written(&self) -> String {
        let quoted = |text: &str| serde_json::Value::from(text).to_string();
        match &self.0 {
            Shape::Nothing => "{}".into(),
            Shape::Text(text) => quoted(text),
            Shape::List(items) => {
                format!("[{}]", items.iter().map(Self::written).collect::<Vec<_>>().join(", "))
            }
            Shape::Map(entries) => {
                let pairs =
                    entries.iter().map(|(key, entry)| format!("{}: {}", quoted(key), entry.written()));
                format!("{{{}}}", pairs.collect::<Vec<_>>().join(", "))
            }
        }
    }

    fn node(&self, label: &str, origin: &Origin) -> Node {
        let text = |text: &str, label| Node::new(Content::Text(text.trim().into()), label, origin.clone());
        let content = match &self.0 {
            Shape::Nothing => Content::Null,
            Shape::Text(own) => return text(own, label),
            Shape::List(items) => Content::List(items.iter().map(|item| item.node(label, origin)).collect()),
            Shape::Map(entries) => {
                let mut map = Node::new(Content::Null, label, origin.clone());
                entries.iter().for_each(|(key, entry)| map = entry.put(&map, &[key], origin));
                return map;
            }
        };
        Node::new(content, label, origin.clone())
    }

    fn put(&self, into: &Node, path: &[&str], origin: &Origin) -> Node {
        let Some((&key, rest)) = path.split_first() else { return self.node(&into.label, origin) };
        let mut entries = into.entries().unwrap_or_default().to_vec();
        let place = entries.iter().position(|(own, _)| own.as_text() == Some(key)).unwrap_or_else(|| {
            let name = Node::new(Content::Text(key.into()), "a key", origin.clone());
            entries.push((name, Node::new(Content::Null, key, origin.clone())));
            entries.len() - 1
        });
        entries[place].1 = self.put(&entries[place].1, rest, origin);
        Node::new(Content::Map(entries), &into.label, into.origin.clone())
    }

    /// `root` with this entry under the keys of `path`, and the line that stands for it in messages.
    pub(super) fn placed(&self, root: &Node, path: &[&str]) -> (Node, String) {
        let line = format!("{}: {}", path.join("."), self.written());
        let origin = Origin::new(&SourceText::new("Case::with", &line), 0..line.len());
        (self.put(root, path, &origin), line)
    }
}

macro_rules! from_text {
    ($($kind:ty),*) => {$(
        impl From<$kind> for Entry {
            fn from(value: $kind) -> Self {
                Self(Shape::Text(value.to_string()))
            }
        }
    )*};
}
from_text!(&str, String, f64, i32, bool);

impl<E: Into<Entry>> From<Vec<E>> for Entry {
    fn from(items: Vec<E>) -> Self {
        Self(Shape::List(items.into_iter().map(Into::into).collect()))
    }
}

impl<E: Into<Entry>, const N: usize> From<[E; N]> for Entry {
    fn from(items: [E; N]) -> Self {
        Vec::from(items).into()
    }
}
