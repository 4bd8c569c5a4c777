//! Patch tests on gmsh's own meshes of every kind of cell, and anisotropy.

use crate::grid::{Grid, graded};
use crate::harness::Bench;

const ORDERS: [&str; 3] = ["linear", "serendipity", "complete"];

/// Probes in cells of every shape, in mm.
fn points(solid: bool) -> Vec<[f64; 3]> {
    let heights: &[f64] = if solid { &[2.3, 7.9, 10.4, 11.5, 19.3] } else { &[0.0] };
    let columns =
        (0..8).flat_map(|i| (0..4).map(move |j| (1.7 + 5.1 * f64::from(i), 2.2 + 4.9 * f64::from(j))));
    columns.flat_map(|(x, y)| heights.iter().map(move |&z| [x, y, z])).collect()
}

fn probes(solid: bool) -> String {
    let entries: Vec<String> = points(solid)
        .iter()
        .enumerate()
        .map(|(i, [x, y, z])| format!("p{i}: [{x} mm, {y} mm, {z} mm]"))
        .collect();
    format!("probes: {{{}}}", entries.join(", "))
}

fn benches(order: &str) -> [(Bench, bool); 2] {
    [
        (Bench::stored(&format!("block_{order}"), "unit: mm"), true),
        (Bench::stored(&format!("sheet_{order}"), "unit: mm, geometry: planar, thickness: 25 mm"), false),
    ]
}

#[test]
fn every_cell_holds_a_linear_field_and_each_fixed_face_gets_its_own_heat() {
    for (bench, solid) in ORDERS.into_iter().flat_map(benches) {
        let caps = if solid { ", bottom: {flux: -6000}, top: {flux: 6000}" } else { "" };
        let solved = bench.solve(&format!(
            "parameters: {{field: 20 degC + 1 K/mm * x + 0.5 K/mm * y + 3 K/mm * z}}
             materials: {{m: {{conductivity: [30, 12, 2]}}}}
             parts: {{block: m}}
             sources: {{right: {{flux: 30000}}, back: {{flux: 6000}}{caps}}}
             boundaries: {{left: {{temperature: field}}, front: {{temperature: field}}}}
             {}",
            probes(solid)
        ));
        for (i, [x, y, z]) in points(solid).into_iter().enumerate() {
            solved.probe(&format!("p{i}"), 20.0 + x + 0.5 * y + 3.0 * z, 1e-9);
        }
        solved.near("boundaries.left.heat_W", -15.0, 1e-9).near("boundaries.front.heat_W", -6.0, 1e-9);
    }
}

#[test]
fn quadratic_cells_hold_a_parabola() {
    // Serendipity cells do so only where their map is affine.
    for (bench, solid) in ["linear", "complete"].into_iter().flat_map(benches) {
        let solved = bench.solve(&format!(
            "materials: {{m: {{conductivity: 10}}}}
             parts: {{block: m}}
             sources: {{block: {{power_density: 1e6}}}}
             boundaries: {{left: {{temperature: 0 degC}}}}
             solver: {{order: 2}}
             {}",
            probes(solid)
        ));
        for (i, [x, ..]) in points(solid).into_iter().enumerate() {
            solved.probe(&format!("p{i}"), 0.1 * x * (40.0 - 0.5 * x), 1e-8);
        }
    }
}

#[test]
fn every_cell_stores_its_heat_lumped_or_consistent() {
    for (bench, _) in ORDERS.into_iter().flat_map(benches) {
        for capacity in ["lumped", "consistent"] {
            bench
                .solve(&format!(
                    "materials: {{m: {{conductivity: 50, density: 8000, specific_heat: 500}}}}
                     parts: {{block: m}}
                     sources: {{left: {{power: {{of: t, table: [[0 s, 80 W], [10 s, 0 W]], between: step}}}}}}
                     initial: 20 degC
                     analysis: {{transient: {{duration: 2000 s, step: 50 s, capacity: {capacity}}}}}"
                ))
                .near("model.min_degC", 30.0, 1e-6)
                .near("model.max_degC", 30.0, 1e-6);
        }
    }
}

#[test]
fn every_file_format_gives_the_same_mesh() {
    let formats = [
        "41_binary",
        "22_binary",
        "22_text",
        "22_parametric",
        "41_parametric",
        "41_partitioned",
        "41_partitioned_binary",
        "22_partitioned",
    ];
    for format in formats {
        Bench::stored(&format!("format_{format}"), "unit: mm")
            .solve(
                "materials: {m: {conductivity: 10}}
                 parts: {block: m}
                 sources: {all: {at: [block, base], power_density: 1e6}, base: {power_density: 0}}
                 boundaries: {left: {temperature: 0 degC}}",
            )
            .near("sources.all.heat_W", 20.0, 1e-9)
            .near("groups.right.min_degC", 80.0, 1e-7)
            .near("groups.base.mean_degC", 160.0 / 3.0, 1e-7);
    }
}

#[test]
fn cylindrical_conductivity_follows_the_radius_and_the_arc() {
    // A quarter ring from r = 1 to 2, 1 m long.
    let quarter = Grid::new(vec![
        graded(1.0, &[(2.0, 6, 1.0)]),
        graded(0.0, &[(std::f64::consts::FRAC_PI_2, 90, 1.0)]),
        vec![0.0, 1.0],
    ]);
    let bench =
        Bench::of(&[quarter.warped(|[r, angle, z]| [z, r * angle.cos(), r * angle.sin()])], "unit: m");
    let (angle, log) = (std::f64::consts::FRAC_PI_2, 2_f64.ln());
    for (hot, cold, conductance) in [
        ("left", "right", 20.0 * angle / log),
        ("front", "back", 5.0 * log / angle),
        ("bottom", "top", 2.0 * 1.5 * angle),
    ] {
        bench
            .solve(&format!(
                "materials: {{m: {{conductivity: {{radial: 20, tangential: 5, axial: 2, axis: x}}}}}}
                 parts: {{body: m}}
                 boundaries: {{hot: {{at: {hot}, temperature: 1 degC}}, cold: {{at: {cold}, temperature: 0 degC}}}}
                 solver: {{order: 2}}"
            ))
            .near("boundaries.hot.heat_W", conductance, 2e-4 * conductance);
    }
}

#[test]
fn a_mirrored_mesh_is_turned_the_right_way_out() {
    for simplices in [false, true] {
        let grid =
            Grid::even(&[(2.0, 3), (1.0, 2), (1.0, 2)]).simplices(simplices).warped(|[x, y, z]| [-x, y, z]);
        Bench::of(&[grid], "unit: m")
            .solve(
                "materials: {m: {conductivity: 10}}
                 parts: {body: m}
                 boundaries: {left: {temperature: 1 degC}, right: {temperature: 0 degC}}",
            )
            .near("boundaries.left.heat_W", 5.0, 1e-9);
    }
}
