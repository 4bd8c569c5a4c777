//! Thermal expansion.

use crate::grid::{Grid, graded};
use crate::harness::{Bench, Solved};

const STEEL: &str = "materials: {m: {conductivity: 50, density: 8000, specific_heat: 500, youngs_modulus: 210 GPa, poisson_ratio: 0.3, expansion: 1.2e-5}}";

fn moved(solved: &Solved, probe: &str, expected: [f64; 3], tolerance: f64) {
    for (axis, metres) in expected.into_iter().enumerate() {
        solved.near(&format!("probes.{probe}.displacement_m.{axis}"), metres, tolerance);
    }
}

#[test]
fn a_free_body_of_any_cells_grows_about_its_centroid_without_stress() {
    for order in ["linear", "serendipity", "complete"] {
        for (shape, keys, height) in
            [("block", "unit: mm", 25.0), ("sheet", "unit: mm, geometry: planar", 0.0)]
        {
            let solved = Bench::stored(&format!("{shape}_{order}"), keys).solve(&format!(
                "{STEEL}
                 parts: {{block: m}}
                 boundaries: {{left: {{temperature: 120 degC}}}}
                 expansion: {{reference: 20 degC}}
                 probes: {{corner: [40 mm, 20 mm, {height} mm]}}"
            ));
            moved(&solved, "corner", [24e-6, 12e-6, 0.6e-6 * height], 1e-14);
            solved.near("probes.corner.von_mises_Pa", 0.0, 1.0);
        }
    }
}

#[test]
fn a_bar_between_slanted_walls_has_the_uniaxial_stress() {
    let slanted = |[x, y, z]: [f64; 3]| [0.6 * x - 0.8 * y, 0.8 * x + 0.6 * y, z];
    for (dimension, keys, linear) in
        [(3, "unit: m", "direct"), (3, "unit: m", "iterative"), (2, "unit: m, geometry: planar", "direct")]
    {
        let grid = Grid::even(&[(1.0, 16), (0.3, 5), (0.3, 5)][..dimension]).simplices(true).warped(slanted);
        Bench::of(&[grid], keys)
            .solve(&format!(
                "{STEEL}
                 parts: {{body: m}}
                 boundaries: {{left: {{temperature: 120 degC}}}}
                 expansion: {{reference: 20 degC, supports: {{left: normal, right: normal}}}}
                 solver: {{order: 2, linear: {linear}}}
                 probes: {{p: [0.1, 0.4, 0]}}"
            ))
            .near("probes.p.von_mises_Pa", 252e6, 100.0)
            .at_most("solver.expansion_iterations", 110.0);
    }
}

#[test]
fn a_long_hollow_cylinder_with_free_ends_and_in_plane_strain() {
    let grid = Grid::new(vec![graded(0.05, &[(0.1, 20, 1.05)]), graded(0.0, &[(0.6, 40, 1.0)])]);
    let bench = Bench::of(&[grid], "unit: m, geometry: axisymmetric");
    for (supports, axial, growth) in [
        ("front: normal", [-220.315, 139.685], [23.2809, 46.5617]),
        ("front: normal, back: [y]", [-318.094, 41.9055], [30.2651, 60.5302]),
    ] {
        let solved = bench.solve(&format!(
            "{STEEL}
             parts: {{body: m}}
             boundaries: {{left: {{temperature: 120 degC}}, right: {{temperature: 20 degC}}}}
             expansion: {{reference: 20 degC, supports: {{{supports}}}}}
             solver: {{order: 2}}
             probes: {{p0: [0.05, 0.03], p1: [0.1, 0.03]}}"
        ));
        for (i, hoop) in [-220.315, 139.685].into_iter().enumerate() {
            solved.near(&format!("probes.p{i}.stress_Pa.2"), 1e6 * hoop, 0.6e6).near(
                &format!("probes.p{i}.stress_Pa.1"),
                1e6 * axial[i],
                0.6e6,
            );
            solved.near(&format!("probes.p{i}.displacement_m.0"), 1e-6 * growth[i], 2e-8);
        }
    }
}

#[test]
fn a_solid_shaft_keeps_its_axis() {
    let solved =
        Bench::of(&[Grid::even(&[(0.1, 3), (1.0, 5)]).simplices(true)], "unit: m, geometry: axisymmetric")
            .solve(&format!(
                "{STEEL}
         parts: {{body: m}}
         boundaries: {{right: {{temperature: 120 degC}}}}
         expansion: {{reference: 20 degC, supports: {{front: normal}}}}
         solver: {{order: 2}}
         probes: {{tip: [0, 1]}}"
            ));
    moved(&solved, "tip", [0.0, 1.2e-3, 0.0], 1e-13);
    solved.near("probes.tip.von_mises_Pa", 0.0, 1.0);
}

#[test]
fn a_bond_passes_the_force_between_meshes_that_do_not_match_and_a_free_contact_none() {
    for (gap, free, stress) in [(0.0, false, 252e6), (0.0, true, 0.0), (0.1, true, 0.0)] {
        let a = Grid::even(&[(1.0, 2), (1.0, 3), (1.0, 2)]).simplices(true).prefix("a_");
        let b =
            Grid::new(vec![vec![1.0 + gap, 1.4, 2.0], graded(0.0, &[(1.0, 4, 1.2)]), vec![0.0, 0.3, 1.0]])
                .prefix("b_");
        Bench::of(&[a, b], "unit: m")
            .solve(&format!(
                "{STEEL}
                 parts: {{a_body: m, b_body: m}}
                 contacts: {{joint: {{between: [a_right, b_left], conductance: 100, free: {free}}}}}
                 boundaries: {{a_left: {{temperature: 120 degC}}}}
                 expansion: {{reference: 20 degC, supports: {{a_left: normal, b_right: normal}}}}
                 probes: {{a: [0.9, 0.2, 0.3], b: [1.2, 1, 1]}}"
            ))
            .near("probes.a.von_mises_Pa", stress, 10.0)
            .near("probes.b.von_mises_Pa", stress, 10.0);
    }
}

#[test]
fn bonded_curved_parts_grow_like_the_fused_ones_and_a_bore_lets_them_turn() {
    let case = |contacts: &str| {
        format!(
            "{STEEL}
             parts: {{hub: m, sleeve: m, cover: m}}
             boundaries: {{bore: {{temperature: 120 degC}}, lid: {{temperature: 20 degC}}}}
             expansion: {{reference: 20 degC, supports: {{bore: normal, lid: normal}}}}
             probes: {{rim: [32 mm, 0, 0]}}
             {contacts}"
        )
    };
    let fused = Bench::stored("assembly_fused", "unit: mm").solve(&case(""));
    let apart = Bench::stored("assembly_apart", "unit: mm").solve(&case(
        "contacts: {fit: {between: [fit, seat], tied: true}, cap: {between: [face, sole], tied: true}}",
    ));
    let along = |axis| fused.get(&format!("probes.rim.displacement_m.{axis}"));
    moved(&apart, "rim", [along(0), 0.0, along(2)], 0.01 * along(0));
    apart.at_most("solver.expansion_iterations", 2.0 * fused.get("solver.expansion_iterations"));
}

#[test]
fn the_history_has_the_probes_growth_at_every_step() {
    let bench = Bench::of(&[Grid::even(&[(100.0, 4), (10.0, 1), (10.0, 1)])], "unit: mm");
    let yaml = format!(
        "{STEEL}
         parts: {{body: m}}
         sources: {{body: {{power: 40 W}}}}
         initial: 20 degC
         analysis: {{transient: {{duration: 10 s, step: 2 s}}}}
         expansion: {{reference: 20 degC, supports: {{left: normal}}}}
         probes: {{tip: [100 mm, 5 mm, 5 mm]}}
         output: {{fields: false}}"
    );
    assert!(bench.run(&yaml, &[]).status.success());
    let history = bench.read("results/history.csv");
    assert!(
        history.starts_with("time [s],tip [degC],tip displacement x [m],") && history.lines().count() == 7
    );
    for row in history
        .lines()
        .skip(1)
        .map(|line| line.split(',').map(|cell| cell.parse().unwrap()).collect::<Vec<f64>>())
    {
        assert!((row[2] - 1.2e-6 * row[0]).abs() < 1e-14, "{row:?}");
    }
    bench.refuses(&yaml.replace("youngs_modulus: 210 GPa, ", ""), &["no `youngs_modulus`"]);
}
