//! Finding cells and faces by position.

use rayon::prelude::*;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use super::{Face, Mesh};
use crate::vector3::{Vector3, bounding_box, distance, dot, sub};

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
    /// A field that is given at the nodes.
    pub fn interpolate(&self, location: Location, field: impl Fn(usize) -> f64) -> f64 {
        let basis = self.kinds[location.cell].element().basis(location.at);
        self.cells[location.cell]
            .iter()
            .zip(basis.values())
            .map(|(&node, weight)| weight * field(node as usize))
            .sum()
    }

    /// How far a curved surface may lie outside a cell's flat faces, from the angles between the faces round it.
    fn sag(&self, cell: usize) -> f64 {
        /// rad. A sharper bend is an edge of the body.
        const EDGE: f64 = 0.8;
        let touches = |face: &&Face| {
            self.corners(face.cell as usize).iter().any(|node| self.corners(cell).contains(node))
        };
        let normals: Vec<Vector3> =
            self.exterior.iter().filter(touches).map(|&face| self.face(face).chord_normal()).collect();
        let bends = normals.iter().flat_map(|&a| normals.iter().map(move |&b| distance(a, b)));
        self.cell(cell).size() * (1e-3 + 0.15 * bends.filter(|&bend| bend < EDGE).fold(0.0, f64::max))
    }

    /// The cell that holds `point`, or the distance to the mesh. A point on a curved surface counts
    /// as inside, although the facets cut it off.
    pub fn locate(&self, point: Vector3) -> Result<Location, f64> {
        let candidates = (0..self.kinds.len()).into_par_iter().with_min_len(2048).filter_map(|cell| {
            let first = self.points[self.cells[cell][0] as usize];
            let square = |other: Vector3| dot(sub(other, first), sub(other, first));
            let reach =
                self.corners(cell).iter().map(|&node| square(self.points[node as usize])).fold(0.0, f64::max);
            (square(point) <= 1.7 * reach).then(|| {
                let (at, miss) = self.cell(cell).nearest(point);
                (miss, Location { cell, at })
            })
        });
        match candidates.min_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cell.cmp(&b.1.cell))) {
            Some((miss, location))
                if miss <= 1e-6 * self.cell(location.cell).size() || miss <= self.sag(location.cell) =>
            {
                Ok(location)
            }
            nearest => {
                let to_nodes = self.points.iter().map(|&node| distance(node, point));
                Err(to_nodes.fold(nearest.map_or(f64::INFINITY, |found| found.0), f64::min))
            }
        }
    }
}
