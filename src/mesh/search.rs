//! Finding cells and faces by position.

use rayon::prelude::*;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use super::{Face, Mesh};
use crate::vector3::{Vector3, bounding_box, distance};

/// A point of a cell, in reference coordinates.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Location {
    pub cell: usize,
    pub at: Vector3,
}

/// Faces by their bounding boxes.
pub(crate) struct FaceTree(RTree<GeomWithData<Rectangle<Vector3>, Face>>);

impl FaceTree {
    /// `margin` gives, from a face's size, how far its box reaches beyond it.
    pub fn new(mesh: &Mesh, faces: &[Face], margin: impl Fn(f64) -> f64 + Sync) -> Self {
        let boxes = faces.par_iter().map(|&face| {
            let mapping = mesh.face(face);
            let ([low, high], margin) = (bounding_box(mapping.points()), margin(mapping.size()));
            GeomWithData::new(
                Rectangle::from_corners(low.map(|x| x - margin), high.map(|x| x + margin)),
                face,
            )
        });
        Self(RTree::bulk_load(boxes.collect()))
    }

    /// The faces whose boxes meet the box from `low` to `high`.
    pub fn near(&self, [low, high]: [Vector3; 2]) -> impl Iterator<Item = Face> + '_ {
        self.0.locate_in_envelope_intersecting(AABB::from_corners(low, high)).map(|entry| entry.data)
    }
}

impl Mesh {
    /// The cell that holds `point`, or the distance to the mesh. Facets cut the corners of a curved
    /// surface, so a point within a small share of a cell's size counts as inside.
    pub fn locate(&self, point: Vector3) -> Result<Location, f64> {
        const SAG: f64 = 0.05;
        let candidates = (0..self.kinds.len()).into_par_iter().filter_map(|cell| {
            let mapping = self.cell(cell);
            let [low, high] = bounding_box(mapping.points());
            let margin = 0.25 * distance(low, high);
            (0..3).all(|i| (low[i] - margin..=high[i] + margin).contains(&point[i])).then(|| {
                let (at, miss) = mapping.nearest(point);
                // A slender cell's length says nothing of how far its surface may sag.
                let thickness = (0..self.dimension).map(|i| high[i] - low[i]).fold(f64::INFINITY, f64::min);
                (miss, (SAG * mapping.size()).min(0.25 * thickness), Location { cell, at })
            })
        });
        match candidates.min_by(|a, b| a.0.total_cmp(&b.0).then(a.2.cell.cmp(&b.2.cell))) {
            Some((miss, allowed, location)) if miss <= allowed => Ok(location),
            nearest => {
                let to_nodes = self.points.iter().map(|&node| distance(node, point));
                Err(to_nodes.fold(nearest.map_or(f64::INFINITY, |found| found.0), f64::min))
            }
        }
    }
}
