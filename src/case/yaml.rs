//! YAML as a tree whose every node knows its place in the file.

use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::sync::Arc;

use granit_parser::{Event, Parser, ScalarStyle, StrInput};

use super::node::{Content, Node};
use crate::error::{Error, Origin, Result, SourceText};

const DEEPEST: usize = 32;
/// With aliases written out.
const MOST_NODES: usize = 5_000_000;

struct Builder<'a> {
    source: &'a Arc<SourceText>,
    parser: Parser<'a, StrInput<'a>>,
    anchors: HashMap<usize, (Item, usize)>,
    nodes: usize,
}

/// A node with its bytes, and whether it is a scalar without quotes.
#[derive(Clone)]
struct Item {
    node: Node,
    span: Range<usize>,
    plain: bool,
    /// 0 for none.
    anchor: usize,
}

/// The one document of `source`; an empty file gives a null.
pub(super) fn parse(source: &Arc<SourceText>) -> Result<Node> {
    let mut builder =
        Builder { source, parser: Parser::new_from_str(&source.text), anchors: HashMap::new(), nodes: 0 };
    let mut documents = Vec::new();
    while let Some((event, span)) = builder.next()? {
        documents.extend(
            builder.item(event, span, "the case", 0)?.map(|item| item.node).filter(|node| !node.is_null()),
        );
    }
    match documents.get(1) {
        Some(second) => {
            Err(second.error("a case is one YAML document").help("remove the `---` line before this"))
        }
        None => Ok(documents
            .pop()
            .unwrap_or_else(|| Node::new(Content::Null, "the case", Origin::new(source, 0..0)))),
    }
}

fn is_unclosed(item: &Item) -> bool {
    matches!(&*item.node.content, Content::Text(text) if item.plain && text.matches('(').count() > text.matches(')').count())
}

impl<'a> Builder<'a> {
    fn next(&mut self) -> Result<Option<(Event<'a>, Range<usize>)>> {
        match self.parser.next_event().transpose() {
            Ok(event) => Ok(event.map(|(event, span)| (event, span.byte_range().unwrap_or_default()))),
            Err(error) => {
                let text = &self.source.text;
                let at = text.char_indices().nth(error.marker().index()).map_or(text.len(), |(at, _)| at);
                let line = text[..at].rsplit('\n').next().unwrap_or_default();
                let help = match line.contains('\t') || text[at..].starts_with('\t') {
                    true => "indent with spaces, not with tabs",
                    false => {
                        "check the indentation and the brackets here and just above; quote a text that holds `: `"
                    }
                };
                Err(self
                    .origin(at..at + 1)
                    .error(format!("this is not valid YAML: {}", error.info()))
                    .help(help))
            }
        }
    }

    fn origin(&self, span: Range<usize>) -> Origin {
        Origin::new(self.source, span)
    }

    /// The next child of a list or a map, or `None` at its end.
    fn child(&mut self, label: &str, depth: usize) -> Result<Option<Item>> {
        while let Some((event, span)) = self.next()? {
            if matches!(event, Event::SequenceEnd { .. } | Event::MappingEnd { .. }) {
                break;
            } else if let Some(item) = self.item(event, span, label, depth + 1)? {
                return Ok(Some(item));
            }
        }
        Ok(None)
    }

    /// `None` for an event that starts no node.
    fn item(
        &mut self,
        event: Event,
        mut span: Range<usize>,
        label: &str,
        depth: usize,
    ) -> Result<Option<Item>> {
        let before = self.nodes;
        self.nodes += 1;
        if depth > DEEPEST || self.nodes > MOST_NODES {
            let message = format!(
                "the case nests over {DEEPEST} deep, or has over {MOST_NODES} items with its aliases written out"
            );
            return Err(self.origin(span).error(message));
        }
        let (content, anchor, plain) = match event {
            Event::Scalar { value, style, anchor_id, .. } => {
                let plain = matches!(style, ScalarStyle::Plain { .. });
                let null = plain && matches!(&*value, "" | "~" | "null");
                (if null { Content::Null } else { Content::Text(value.trim().into()) }, anchor_id, plain)
            }
            Event::SequenceStart { anchor_id, .. } => {
                (Content::List(self.list(label, depth, &mut span)?), anchor_id, false)
            }
            Event::MappingStart { anchor_id, .. } => {
                (Content::Map(self.map(depth, &mut span)?), anchor_id, false)
            }
            Event::Alias { anchor_id, .. } => {
                let (item, nodes) = self
                    .anchors
                    .get(&anchor_id)
                    .ok_or_else(|| self.origin(span.clone()).error("this alias holds itself"))?;
                self.nodes += nodes;
                return Ok(Some(Item { node: item.node.labelled(label), span, plain: false, anchor: 0 }));
            }
            _ => return Ok(None),
        };
        // A block is shown by its first line.
        let first_line = self
            .source
            .text
            .get(span.clone())
            .and_then(|text| text.find('\n'))
            .map_or(span.end, |length| span.start + length);
        let item = Item {
            node: Node::new(content, label, self.origin(span.start..first_line)),
            span,
            plain,
            anchor,
        };
        if anchor != 0 {
            self.anchors.insert(anchor, (item.clone(), self.nodes - before));
        }
        Ok(Some(item))
    }

    /// Within braces or brackets YAML cuts `max(a, b)` at its comma. This puts it together again.
    fn rejoin(&mut self, first: &mut Item, rest: &Item) -> bool {
        let (Content::Text(head), Content::Text(tail)) = (&*first.node.content, &*rest.node.content) else {
            return false;
        };
        let gap = self.source.text.get(first.span.end..rest.span.start).unwrap_or_default();
        if !(is_unclosed(first) && rest.plain && gap.trim() == ",") {
            return false;
        }
        first.span.end = rest.span.end;
        first.node = Node::new(
            Content::Text(format!("{head}{gap}{tail}")),
            &first.node.label,
            self.origin(first.span.clone()),
        );
        self.anchors.entry(first.anchor).and_modify(|(item, _)| *item = first.clone());
        true
    }

    fn list(&mut self, label: &str, depth: usize, span: &mut Range<usize>) -> Result<Vec<Node>> {
        let mut items: Vec<Item> = Vec::new();
        while let Some(item) = self.child(label, depth)? {
            span.end = span.end.max(item.span.end);
            if !items.last_mut().is_some_and(|last| self.rejoin(last, &item)) {
                items.push(item);
            }
        }
        Ok(items.into_iter().map(|item| item.node).collect())
    }

    fn map(&mut self, depth: usize, span: &mut Range<usize>) -> Result<Vec<(Node, Node)>> {
        let mut pairs: Vec<(Node, Item)> = Vec::new();
        while let Some(key) = self.child("a key", depth)? {
            let name = key.node.text()?.to_owned();
            let Some(mut value) = self.child(&name, depth)? else { break };
            span.end = span.end.max(key.span.end).max(value.span.end);
            if value.node.is_null() {
                if pairs.last_mut().is_some_and(|(_, last)| self.rejoin(last, &key)) {
                    continue;
                } else if pairs
                    .last()
                    .is_some_and(|(_, last)| self.is_decimal_comma(last.span.end..key.span.start))
                {
                    return Err(decimal_comma(&self.origin(key.span.start - 2..key.span.end)));
                }
                value.node = Node::new(Content::Null, &name, key.node.origin.clone());
            }
            pairs.push((key.node, value));
        }
        let mut seen = HashSet::new();
        let (mut own, mut merged) = (Vec::new(), Vec::new());
        for (key, Item { node: value, .. }) in pairs {
            if !seen.insert(key.text()?.to_owned()) {
                return Err(key
                    .error(format!("the key `{}` is given twice", key.text()?))
                    .help("remove one of the two, or rename it"));
            } else if key.text()? == "<<" {
                value
                    .one_or_more()
                    .iter()
                    .try_for_each(|map| map.entries().map(|entries| merged.extend_from_slice(entries)))?;
            } else {
                own.push((key, value));
            }
        }
        own.extend(
            merged.into_iter().filter(|(key, _)| key.text().is_ok_and(|name| seen.insert(name.into()))),
        );
        Ok(own)
    }

    fn is_decimal_comma(&self, gap: Range<usize>) -> bool {
        let around = self.source.text.as_bytes().get(gap.start.saturating_sub(1)..=gap.end);
        matches!(around, Some([before, b',', after]) if before.is_ascii_digit() && after.is_ascii_digit())
    }
}

pub(super) fn decimal_comma(origin: &Origin) -> Error {
    origin
        .error("a number seems to hold a comma")
        .help("write a decimal point and no separator of thousands, as in 1200.5")
}
