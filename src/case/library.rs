//! Materials and fluids by name: the case's own, then the built-in ones.

use std::sync::LazyLock;

use super::node::Node;
use super::yaml;
use crate::error::{Result, SourceText};
use crate::text::offer;

static BUILT_IN: LazyLock<Node> = LazyLock::new(|| {
    yaml::parse(&SourceText::new("the built-in library", include_str!("library.yaml")))
        .expect("the library is valid")
});

/// The definitions of one section, `materials` or `fluids`.
#[derive(Clone, Copy)]
pub(super) struct Library<'a> {
    what: &'static str,
    own: &'a [(Node, Node)],
    built_in: &'static [(Node, Node)],
}

/// A definition and those that it is `like`, the nearest first, each with whether it is built in.
pub(super) type Lineage<'a> = Vec<(&'a Node, bool)>;

impl<'a> Library<'a> {
    /// `what` is "material" or "fluid".
    pub fn new(what: &'static str, own: &'a [(Node, Node)]) -> Self {
        let built_in =
            BUILT_IN.peek(&format!("{what}s")).and_then(|section| section.entries().ok()).unwrap_or_default();
        Self { what, own, built_in }
    }

    pub fn own(&self) -> &'a [(Node, Node)] {
        self.own
    }

    pub fn names(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        self.own.iter().chain(self.built_in).filter_map(|(name, _)| name.as_text())
    }

    /// `start` is a name or a definition.
    pub fn lineage(&self, start: &'a Node) -> Result<Lineage<'a>> {
        let mut lineage: Lineage = if start.is_map() { vec![(start, false)] } else { Vec::new() };
        let mut next = if start.is_map() { start.peek("like") } else { Some(start) };
        while let Some(node) = next {
            let name = node.text()?;
            // `copper: {like: copper}` means the built-in one, and a built-in one never means the case's.
            let own = if lineage.iter().any(|(_, built_in)| *built_in) { &[] } else { self.own };
            let all =
                own.iter().map(|entry| (entry, false)).chain(self.built_in.iter().map(|entry| (entry, true)));
            let mut named = all.filter(|((key, _), _)| key.as_text() == Some(name)).peekable();
            let known = named.peek().is_some();
            let fresh = named.find(|((_, definition), _)| {
                lineage.iter().all(|(seen, _)| !std::ptr::eq(*seen, definition))
            });
            let Some(((_, definition), built_in)) = fresh else {
                let what = self.what;
                return Err(match known {
                    true => node.error(format!("the {what} `{name}` is `like` itself")),
                    false => node.error(format!("unknown {what} `{name}`")).help(offer(
                        name,
                        &format!("{what}s"),
                        self.names(),
                    )),
                });
            };
            lineage.push((definition, built_in));
            next = definition.peek("like");
        }
        Ok(lineage)
    }
}

/// The names of the built-in materials and of the built-in fluids.
pub(crate) fn built_in_names() -> [Vec<&'static str>; 2] {
    ["material", "fluid"].map(|what| Library::new(what, &[]).names().collect())
}
