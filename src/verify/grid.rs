//! Structured meshes, written as MSH 2.2.

use std::collections::BTreeMap;
use std::fmt::Write;

type Point = [f64; 3];

/// A box of quadrangles or hexahedra. Its sides are `left`, `right`, `front`, `back`, `bottom` and `top`.
#[derive(Clone)]
pub struct Grid {
    axes: Vec<Vec<f64>>,
    simplices: bool,
    /// The last row along y is the first, as in a ring.
    closed: bool,
    /// Goes before the name of each group.
    prefix: &'static str,
    /// From a cell's centre.
    part: fn(Point) -> &'static str,
    /// Another name for a face of the box, from its centre.
    patch: fn(Point) -> Option<&'static str>,
    warp: fn(Point) -> Point,
}

/// Coordinates from `start` through each (end, cells, growth from cell to cell).
pub fn graded(start: f64, spans: &[(f64, usize, f64)]) -> Vec<f64> {
    let mut axis = vec![start];
    for &(end, cells, growth) in spans {
        let (from, total) = (axis[axis.len() - 1], (0..cells).map(|i| growth.powi(i as i32)).sum::<f64>());
        axis.extend(
            (1..cells)
                .map(|k| from + (end - from) * (0..k).map(|i| growth.powi(i as i32)).sum::<f64>() / total),
        );
        axis.push(end);
    }
    axis
}

impl Grid {
    pub fn new(axes: Vec<Vec<f64>>) -> Self {
        Self {
            axes,
            simplices: false,
            closed: false,
            prefix: "",
            part: |_| "body",
            patch: |_| None,
            warp: |point| point,
        }
    }

    /// From the origin, with a length and a number of cells along each axis.
    pub fn even(axes: &[(f64, usize)]) -> Self {
        Self::new(axes.iter().map(|&(length, cells)| graded(0.0, &[(length, cells, 1.0)])).collect())
    }

    pub fn simplices(self, simplices: bool) -> Self {
        Self { simplices, ..self }
    }

    pub fn closed(self) -> Self {
        Self { closed: true, ..self }
    }

    pub fn prefix(self, prefix: &'static str) -> Self {
        Self { prefix, ..self }
    }

    pub fn parts(self, part: fn(Point) -> &'static str) -> Self {
        Self { part, ..self }
    }

    pub fn patches(self, patch: fn(Point) -> Option<&'static str>) -> Self {
        Self { patch, ..self }
    }

    pub fn warped(self, warp: fn(Point) -> Point) -> Self {
        Self { warp, ..self }
    }

    /// The elements of the cube that starts at `corner` and spans `along`, as indices on the grid.
    /// Kuhn's simplices match from one cube to the next.
    fn split(&self, corner: [usize; 3], along: &[usize]) -> Vec<Vec<[usize; 3]>> {
        let walk = |steps: &[usize]| {
            let mut at = corner;
            steps.iter().for_each(|&step| at[along[step]] += 1);
            at
        };
        let orders: &[&[usize]] = match (along.len(), self.simplices) {
            (1, _) => &[&[0]],
            (2, true) => &[&[0, 1], &[1, 0]],
            (3, true) => &[&[0, 1, 2], &[0, 2, 1], &[1, 0, 2], &[1, 2, 0], &[2, 0, 1], &[2, 1, 0]],
            (dimension, _) => {
                let corners: [&[usize]; 8] = [&[], &[0], &[0, 1], &[1], &[2], &[0, 2], &[0, 1, 2], &[1, 2]];
                return vec![corners[..1 << dimension].iter().map(|steps| walk(steps)).collect()];
            }
        };
        orders.iter().map(|order| (0..=order.len()).map(|taken| walk(&order[..taken])).collect()).collect()
    }
}

pub fn msh(grids: &[Grid]) -> String {
    const SIDES: [[&str; 2]; 3] = [["left", "right"], ["front", "back"], ["bottom", "top"]];
    let (mut nodes, mut elements) = (Vec::new(), Vec::new());
    let mut groups: BTreeMap<(usize, String), usize> = BTreeMap::new();
    for grid in grids {
        let (dimension, first) = (grid.axes.len(), nodes.len() + 1);
        let counts: [usize; 3] = std::array::from_fn(|axis| grid.axes.get(axis).map_or(1, Vec::len));
        let place = |at: [usize; 3]| -> Point {
            std::array::from_fn(|axis| grid.axes.get(axis).map_or(0.0, |along| along[at[axis]]))
        };
        let all = (0..counts.iter().product())
            .map(|i: usize| [i % counts[0], i / counts[0] % counts[1], i / (counts[0] * counts[1])]);
        nodes.extend(all.clone().map(|at| (grid.warp)(place(at))));
        let mut add = |corner: [usize; 3], along: &[usize], name: &dyn Fn(Point) -> &'static str| {
            if along.iter().any(|&axis| corner[axis] + 1 == counts[axis]) {
                return;
            }
            for element in grid.split(corner, along) {
                let centre = std::array::from_fn(|axis| {
                    element.iter().map(|&at| place(at)[axis]).sum::<f64>() / element.len() as f64
                });
                let next = groups.len() + 1;
                let group =
                    *groups.entry((along.len(), format!("{}{}", grid.prefix, name(centre)))).or_insert(next);
                let kind = [1, 2, 4][along.len() - 1] + usize::from(element.len() > along.len() + 1);
                let tags: Vec<String> = element
                    .iter()
                    .map(|at| {
                        (first
                            + at[0]
                            + counts[0]
                                * (at[1] % (counts[1] - usize::from(grid.closed)) + counts[1] * at[2]))
                            .to_string()
                    })
                    .collect();
                elements.push(format!("{kind} 2 {group} {group} {}", tags.join(" ")));
            }
        };
        for corner in all {
            add(corner, &[0, 1, 2][..dimension], &grid.part);
            for axis in (0..dimension)
                .filter(|&axis| !(grid.closed && axis == 1))
                .filter(|&axis| corner[axis] == 0 || corner[axis] + 1 == counts[axis])
            {
                let across: Vec<usize> = (0..dimension).filter(|&other| other != axis).collect();
                add(corner, &across, &|centre| {
                    (grid.patch)(centre).unwrap_or(SIDES[axis][usize::from(corner[axis] > 0)])
                });
            }
        }
    }
    let mut text = format!("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n{}\n", groups.len());
    groups
        .iter()
        .for_each(|((dimension, name), number)| writeln!(text, "{dimension} {number} \"{name}\"").unwrap());
    writeln!(text, "$EndPhysicalNames\n$Nodes\n{}", nodes.len()).unwrap();
    nodes.iter().zip(1..).for_each(|([x, y, z], tag)| writeln!(text, "{tag} {x} {y} {z}").unwrap());
    writeln!(text, "$EndNodes\n$Elements\n{}", elements.len()).unwrap();
    elements.iter().zip(1..).for_each(|(element, tag)| writeln!(text, "{tag} {element}").unwrap());
    text + "$EndElements\n"
}
