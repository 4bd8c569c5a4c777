//! Quadrature for a source that may hide between the usual points, such as a spot smaller than a cell.
//!
//! Bounds on the source over a piece of a cell tell where more could lie. The piece that may hide the
//! most is halved in every direction, until none hides a share that matters.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BinaryHeap};

use rayon::prelude::*;

use super::region::{Rules, Support};
use crate::error::Result;
use crate::mesh::{CellKind, Mapping, Shape};
use crate::model::Model;
use crate::physics::{Conditions, Law};
use crate::units::Sample;
use crate::vector3::{Vector3, bounding_box, distance};

/// A source that varies by less than this share of itself over a piece is smooth there.
const SMOOTH: f64 = 0.7;
/// The share of the whole source that one piece may hide.
const HIDDEN: f64 = 1e-4;
const MOST_SPLITS: usize = 20_000;

/// The points that replace the usual rule in some items.
#[derive(Default)]
pub(super) struct Refinement {
    pub rules: Rules,
    /// Most of the heat falls into one cell or a few.
    pub unresolved: bool,
}

struct Piece {
    item: usize,
    /// Its corners in the item's reference coordinates, as a linear cell.
    shape: Mapping,
    measure: f64,
    /// The bounds on the source.
    range: [f64; 2],
}

impl Piece {
    fn peak(&self) -> f64 {
        self.range[0].abs().max(self.range[1].abs())
    }

    fn is_rough(&self) -> bool {
        let spread = self.range[1] - self.range[0];
        spread.is_finite() && spread > SMOOTH * self.peak()
    }

    fn hidden(&self) -> f64 {
        (self.range[1] - self.range[0]) * self.measure
    }

    /// The heat that it certainly holds.
    fn certain(&self) -> f64 {
        self.range[0].max(-self.range[1]).max(0.0) * self.measure
    }
}

impl PartialEq for Piece {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Piece {}

impl PartialOrd for Piece {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Piece {
    fn cmp(&self, other: &Self) -> Ordering {
        self.hidden().total_cmp(&other.hidden())
    }
}

/// The corners of a shape's children, as nodes of its complete quadratic cell.
#[rustfmt::skip]
fn children(shape: Shape) -> &'static [&'static [usize]] {
    match shape {
        Shape::Line => &[&[0, 2], &[2, 1]],
        Shape::Triangle => &[&[0, 3, 5], &[3, 1, 4], &[5, 4, 2], &[3, 4, 5]],
        Shape::Quadrangle => &[&[0, 4, 8, 7], &[4, 1, 5, 8], &[8, 5, 2, 6], &[7, 8, 6, 3]],
        // Bey's order, in which the children stay well shaped.
        Shape::Tetrahedron => &[
            &[0, 4, 6, 7], &[4, 1, 5, 9], &[6, 5, 2, 8], &[7, 9, 8, 3], &[4, 6, 7, 9], &[4, 6, 5, 9], &[6, 7, 9, 8], &[6, 5, 9, 8],
        ],
        Shape::Hexahedron => &[
            &[0, 8, 20, 9, 10, 21, 26, 22], &[8, 1, 11, 20, 21, 12, 23, 26], &[20, 11, 2, 13, 26, 23, 14, 24], &[9, 20, 13, 3, 22, 26, 24, 15],
            &[10, 21, 26, 22, 4, 16, 25, 17], &[21, 12, 23, 26, 16, 5, 18, 25], &[26, 23, 14, 24, 25, 18, 6, 19], &[22, 26, 24, 15, 17, 25, 19, 7],
        ],
        Shape::Prism => &[&[0, 1, 2, 3], &[1, 2, 3, 4], &[2, 3, 4, 5]],
        Shape::Pyramid => &[&[0, 1, 2, 4], &[0, 2, 3, 4]],
    }
}

struct Survey<'a> {
    model: &'a Model,
    support: &'a Support<'a>,
    law: &'a Law,
    sample: Sample,
}

impl Survey<'_> {
    fn piece(&self, item: usize, mapping: &Mapping, shape: Mapping, measure: f64) -> Result<Piece> {
        let element = mapping.kind.element();
        let corners: Vec<Vector3> =
            shape.corners().iter().map(|&at| mapping.position(&element.basis(at))).collect();
        let centre = element.basis(crate::vector3::mean(shape.corners()));
        // A curved piece bulges beyond its corners by about as much as its centre does.
        let position = mapping.position(&centre);
        let (bulge, [low, high]) =
            (2.0 * distance(position, crate::vector3::mean(&corners)), bounding_box(&corners));
        let conditions = Conditions {
            surface: self.support.surface(mapping, &centre),
            ..Sample { position, ..self.sample }.into()
        };
        let range = self.law.bounds(&conditions, [low.map(|x| x - bulge), high.map(|x| x + bulge)])?;
        Ok(Piece { item, shape, measure, range })
    }

    fn whole(&self, item: usize, mapping: &Mapping) -> Result<Piece> {
        self.piece(
            item,
            mapping,
            Mapping::new(mapping.kind.linear(), mapping.kind.shape().corners().iter().copied()),
            mapping.measure(),
        )
    }

    fn split(&self, piece: &Piece) -> Result<Vec<Piece>> {
        let (kind, Some(mapping)) = (piece.shape.kind, self.support.mapping(self.model, piece.item)) else {
            return Ok(Vec::new());
        };
        let node = |&index: &usize| {
            piece.shape.position(&kind.element().basis(kind.raised().element().nodes[index]))
        };
        let child_kind =
            if matches!(kind.shape(), Shape::Prism | Shape::Pyramid) { CellKind::Tet4 } else { kind };
        let all = children(kind.shape());
        all.iter()
            .map(|corners| {
                self.piece(
                    piece.item,
                    &mapping,
                    Mapping::new(child_kind, corners.iter().map(node)),
                    piece.measure / all.len() as f64,
                )
            })
            .collect()
    }
}

impl Refinement {
    /// `sample` gives the time, and a temperature at which to judge the source's shape.
    pub fn new(model: &Model, support: &Support, law: &Law, sample: Sample) -> Result<Self> {
        let survey = Survey { model, support, law, sample };
        let wholes = (0..support.len()).into_par_iter().with_min_len(256).filter_map(|item| {
            let judged = survey.whole(item, &support.mapping(model, item)?);
            Some(
                judged
                    .map(|piece| (piece.certain(), piece.peak(), piece.is_rough().then(|| Box::new(piece)))),
            )
        });
        let (mut certain, mut smooth_peak, mut open) = (0.0, 0.0_f64, BinaryHeap::new());
        for whole in wholes.collect::<Vec<_>>() {
            let (own, peak, rough) = whole?;
            certain += own;
            match rough {
                Some(piece) => open.push(*piece),
                None => smooth_peak = smooth_peak.max(peak),
            }
        }
        let (mut leaves, mut split_measures) = (Vec::new(), BTreeMap::new());
        for _ in 0..MOST_SPLITS {
            if open.peek().is_none_or(|worst| worst.hidden() <= HIDDEN * certain) {
                break;
            }
            let Some(worst) = open.pop() else { break };
            split_measures.entry(worst.item).or_insert(worst.measure);
            certain -= worst.certain();
            for child in survey.split(&worst)? {
                certain += child.certain();
                if child.is_rough() { open.push(child) } else { leaves.push(child) }
            }
        }
        leaves.extend(open.into_iter().filter(|piece| split_measures.contains_key(&piece.item)));
        let hottest =
            leaves.iter().max_by(|a, b| (a.certain() / a.measure).total_cmp(&(b.certain() / b.measure)));
        let unresolved = hottest.is_some_and(|piece| {
            piece.peak() > smooth_peak && certain < 2.0 * piece.peak() * split_measures[&piece.item]
        });
        let mut rules: Rules = split_measures.keys().map(|&item| (item, Vec::new())).collect();
        for piece in leaves.iter().filter(|piece| piece.peak() != 0.0) {
            let points = piece.shape.kind.element().light_rule.iter();
            let points = points.map(|point| {
                (
                    piece.shape.position(&point.basis),
                    point.weight * piece.shape.frame(&point.basis).determinant.abs(),
                )
            });
            rules.entry(piece.item).or_default().extend(points);
        }
        Ok(Self { rules, unresolved })
    }
}
