//! The mesh in VTK's terms.

use crate::discretize::Space;
use crate::mesh::{CellKind, Shape};
use crate::model::Model;

/// VTK's number for a kind of cell, and for each of its nodes the one in gmsh's order.
fn vtk_cell(kind: CellKind) -> (u8, Vec<usize>) {
    // Each node as the corners that it lies between, in VTK's order.
    #[rustfmt::skip]
    let order: &[&[u8]] = match kind.shape() {
        Shape::Tetrahedron => &[&[0], &[1], &[2], &[3], &[0, 1], &[1, 2], &[2, 0], &[0, 3], &[1, 3], &[2, 3]],
        Shape::Hexahedron => &[
            &[0], &[1], &[2], &[3], &[4], &[5], &[6], &[7],
            &[0, 1], &[1, 2], &[2, 3], &[3, 0], &[4, 5], &[5, 6], &[6, 7], &[7, 4], &[0, 4], &[1, 5], &[2, 6], &[3, 7],
            &[0, 3, 4, 7], &[1, 2, 5, 6], &[0, 1, 4, 5], &[2, 3, 6, 7], &[0, 1, 2, 3], &[4, 5, 6, 7],
            &[0, 1, 2, 3, 4, 5, 6, 7],
        ],
        Shape::Prism => &[
            &[0], &[1], &[2], &[3], &[4], &[5],
            &[0, 1], &[1, 2], &[2, 0], &[3, 4], &[4, 5], &[5, 3], &[0, 3], &[1, 4], &[2, 5],
            &[0, 1, 3, 4], &[1, 2, 4, 5], &[0, 2, 3, 5],
        ],
        // VTK has no pyramid of 14 nodes, so the centre of the base is left out.
        Shape::Pyramid => &[&[0], &[1], &[2], &[3], &[4], &[0, 1], &[1, 2], &[2, 3], &[3, 0], &[0, 4], &[1, 4], &[2, 4], &[3, 4]],
        Shape::Line | Shape::Triangle | Shape::Quadrangle => &[],
    };
    let number = match kind {
        CellKind::Line2 => 3,
        CellKind::Line3 => 21,
        CellKind::Tri3 => 5,
        CellKind::Tri6 => 22,
        CellKind::Quad4 => 9,
        CellKind::Quad8 => 23,
        CellKind::Quad9 => 28,
        CellKind::Tet4 => 10,
        CellKind::Tet10 => 24,
        CellKind::Hex8 => 12,
        CellKind::Hex20 => 25,
        CellKind::Hex27 => 29,
        CellKind::Prism6 => 13,
        CellKind::Prism15 => 26,
        CellKind::Prism18 => 32,
        CellKind::Pyramid5 => 14,
        CellKind::Pyramid13 | CellKind::Pyramid14 => 27,
    };
    let nodes = order.iter().filter_map(|corners| kind.node_between(corners));
    (number, if order.is_empty() { (0..kind.nodes()).collect() } else { nodes.collect() })
}

/// An unstructured grid. It is the same in every frame.
#[derive(Default)]
pub(super) struct Grid {
    /// In the mesh's unit.
    pub points: Vec<[f64; 3]>,
    pub connectivity: Vec<u32>,
    /// Where each cell ends in `connectivity`.
    pub offsets: Vec<u32>,
    pub types: Vec<u8>,
    /// The number of each cell's physical group.
    pub parts: Vec<i32>,
}

/// Values at the points.
pub(super) struct Field {
    pub name: &'static str,
    pub components: usize,
    pub values: Vec<f64>,
}

impl Grid {
    pub fn of_mesh(model: &Model) -> Self {
        let mesh = &model.mesh;
        let cells: Vec<(u8, Vec<usize>)> = CellKind::all().map(vtk_cell).collect();
        let mut grid = Self {
            points: mesh.points.iter().map(|point| point.map(|x| x / mesh.unit.metres)).collect(),
            ..Self::default()
        };
        grid.connectivity.reserve_exact(mesh.cells.items.len());
        for ((nodes, &kind), &part) in mesh.cells.iter().zip(&mesh.kinds).zip(&model.part_of) {
            let (number, order) = &cells[kind as usize];
            grid.push(
                *number,
                order.iter().map(|&i| nodes[i]),
                mesh.groups[model.parts[part as usize].group].number as i32,
            );
        }
        grid
    }

    /// A line for each channel; its `part` is its place among the channels, from 1.
    pub fn of_channels(space: &Space) -> Self {
        let mut grid = Self::default();
        for (passage, part) in space.passages.iter().zip(1..) {
            let first = grid.points.len() as u32;
            grid.points
                .extend(passage.ends.iter().map(|point| point.map(|x| x / space.model.mesh.unit.metres)));
            (first + 1..grid.points.len() as u32)
                .for_each(|end| grid.push(vtk_cell(CellKind::Line2).0, [end - 1, end], part));
        }
        grid
    }

    /// Quadrangles between the lines at `x` and `y`. The points run along x first.
    pub fn sheet(x: &[f64], y: &[f64]) -> Self {
        let mut grid = Self {
            points: y.iter().flat_map(|&y| x.iter().map(move |&x| [x, y, 0.0])).collect(),
            ..Self::default()
        };
        let row = x.len() as u32;
        for corner in (0..grid.points.len() as u32 - row).filter(|corner| (corner + 1) % row != 0) {
            grid.push(vtk_cell(CellKind::Quad4).0, [corner, corner + 1, corner + 1 + row, corner + row], 1);
        }
        grid
    }

    fn push(&mut self, number: u8, nodes: impl IntoIterator<Item = u32>, part: i32) {
        self.connectivity.extend(nodes);
        self.offsets.push(self.connectivity.len() as u32);
        self.types.push(number);
        self.parts.push(part);
    }
}
