//! Published benchmarks and closed forms. `docs/verification.md` states each with its source.

use crate::grid::{Grid, graded};
use crate::harness::Bench;

const PLANAR: &str = "unit: m, geometry: planar";
const AXISYMMETRIC: &str = "unit: m, geometry: axisymmetric";

/// A strip along x, 1 m² in section.
fn strip(axis: Vec<f64>) -> Bench {
    Bench::of(&[Grid::new(vec![axis, vec![0.0, 1.0]])], PLANAR)
}

#[test]
fn nafems_t2_radiating_bar() {
    strip(graded(0.0, &[(0.1, 4, 1.0)]))
        .solve(
            "materials: {m: {conductivity: 55.563}}
             parts: {body: m}
             boundaries: {left: {temperature: 1000 K}, right: {radiation: {emissivity: 0.98, to: 300 K}}}",
        )
        .near("groups.right.mean_degC", 926.971 - 273.15, 0.01);
}

#[test]
fn nafems_t3_sinusoidal_face() {
    let bench = strip(graded(0.0, &[(0.1, 25, 1.0)]));
    for steps in ["step: 0.1 s", "step: 0.1 s, scheme: crank_nicolson", "tolerance: 0.001 K"] {
        let yaml = format!(
            "materials: {{m: {{conductivity: 35, density: 7200, specific_heat: 440.5}}}}
             parts: {{body: m}}
             boundaries: {{left: {{temperature: 0 degC}}, right: {{temperature: 0 degC + 100 K * sin(pi * t / 40 s)}}}}
             initial: 0 degC
             analysis: {{transient: {{duration: 32 s, {steps}}}}}
             solver: {{order: 2}}
             probes: {{p: [0.08, 0.5]}}"
        );
        bench.solve(&yaml).probe("p", 36.6031, 0.02);
    }
}

#[test]
fn nafems_t4_plate_with_convection() {
    Bench::of(&[Grid::even(&[(0.6, 24), (1.0, 40)])], PLANAR)
        .solve(
            "materials: {m: {conductivity: 52}}
             parts: {body: m}
             boundaries: {front: {temperature: 100 degC}, air: {at: [right, back], convection: {coefficient: 750, to: 0 degC}}}
             solver: {order: 2}
             probes: {e: [0.6, 0.2], far: [0, 1], corner: [0.6, 1]}",
        )
        .probe("e", 18.2538, 0.02)
        .probe("far", 3.36777, 0.002)
        .probe("corner", 0.554130, 0.002)
        .near("boundaries.front.heat_W", 10287.9, 51.0);
}

#[test]
fn nafems_hollow_cylinder_with_a_flux_band() {
    let grid = Grid::new(vec![graded(0.02, &[(0.1, 16, 1.0)]), graded(0.0, &[(0.14, 28, 1.0)])]);
    let grid = grid.patches(|[r, z, _]| (r < 0.021 && (0.04..0.1).contains(&z)).then_some("band"));
    Bench::of(&[grid], AXISYMMETRIC)
        .solve(
            "materials: {m: {conductivity: 52}}
             parts: {body: m}
             sources: {band: {flux: 5e5}}
             boundaries: {cold: {at: [front, back, right], temperature: 273.15 K}}
             solver: {order: 2}
             probes: {p: [0.04, 0.04]}",
        )
        .probe("p", 332.9705 - 273.15, 0.02)
        .near("model.max_degC", 478.227 - 273.15, 0.05)
        .near("sources.band.heat_W", 3769.91, 0.01);
}

#[test]
fn nafems_suddenly_heated_cylinder() {
    let bench = Bench::of(&[Grid::even(&[(0.3, 15), (0.4, 20)])], AXISYMMETRIC);
    for steps in [", step: 0.5 s", ""] {
        let yaml = format!(
            "materials: {{m: {{conductivity: 52, density: 7850, specific_heat: 460}}}}
             parts: {{body: m}}
             boundaries: {{hot: {{at: [front, back, right], temperature: 1000 degC}}}}
             initial: 0 degC
             analysis: {{transient: {{duration: 190 s{steps}}}}}
             solver: {{order: 2}}
             probes: {{p: [0.1, 0.3], centre: [0, 0.2]}}"
        );
        bench.solve(&yaml).probe("p", 186.485, 0.1).probe("centre", 14.2313, 0.1);
    }
}

#[test]
fn wilson_nonlinear_square() {
    let grid = Grid::even(&[(3.0, 12), (3.0, 12)]);
    let bench = Bench::of(
        &[grid.parts(|[x, y, _]| ["near", "side", "far"][usize::from(x > 1.5) + usize::from(y > 1.5)])],
        PLANAR,
    );
    for (time, means) in [(1.0, [1.11212, 0.984529, 0.920671]), (17.25, [2.37956, 1.58532, 1.19689])] {
        let solved = bench.solve(&format!(
            "parameters: {{f: 1 + 0.5 * (T - 0 degC) / 1 K}}
             materials: {{m: {{conductivity: f * 1 W/(m K), density: 1, specific_heat: f * 1 J/(kg K)}}}}
             parts: {{near: m, side: m, far: m}}
             sources: {{heat: {{at: [left, front], flux: 1}}}}
             boundaries: {{held: {{at: [right, back], temperature: 1 degC}}}}
             initial: 0 degC
             analysis: {{transient: {{duration: {time}, tolerance: 0.0003 K}}}}
             solver: {{order: 2}}"
        ));
        for (part, mean) in ["near", "side", "far"].into_iter().zip(means) {
            solved.near(&format!("groups.{part}.mean_degC"), mean, 0.001);
        }
    }
}

#[test]
fn iso_10211_half_column() {
    let points = || {
        (1..=7).flat_map(|row| (1..=4).map(move |column| (0.25 * f64::from(column), 0.25 * f64::from(row))))
    };
    let probes: Vec<String> = points().enumerate().map(|(i, (x, y))| format!("p{i}: [{x}, {y}]")).collect();
    let solved = Bench::of(&[Grid::even(&[(1.0, 20), (2.0, 40)])], PLANAR).solve(&format!(
        "materials: {{m: {{conductivity: 1}}}}
         parts: {{body: m}}
         boundaries: {{back: {{temperature: 20 degC}}, cold: {{at: [left, front], temperature: 0 degC}}}}
         solver: {{order: 2}}
         probes: {{{}}}",
        probes.join(", ")
    ));
    for (i, (x, y)) in points().enumerate() {
        let term = |n: f64| 80.0 / n * (n * x / 2.0).sin() * (n * y / 2.0).sinh() / n.sinh();
        let series = (1..100).step_by(2).map(|n| term(f64::from(n) * std::f64::consts::PI)).sum();
        solved.probe(&format!("p{i}"), series, 0.01);
    }
}

#[test]
fn iso_10211_roof_section() {
    let x = graded(0.0, &[(1.5, 2, 1.0), (15.0, 12, 0.85), (500.0, 30, 1.25)]);
    let y = graded(0.0, &[(1.5, 1, 1.0), (35.0, 12, 0.75), (36.5, 3, 1.0), (41.5, 12, 1.0), (47.5, 6, 1.3)]);
    let grid = Grid::new(vec![x, y]).parts(|[x, y, _]| match y {
        41.5.. => "concrete",
        36.5.. if x < 15.0 => "wood",
        35.0..36.5 if x < 15.0 => "aluminium",
        _ if y < 1.5 || x < 1.5 => "aluminium",
        _ => "insulation",
    });
    let solved = Bench::of(&[grid], "unit: mm, geometry: planar").solve(
        "materials: {c: {conductivity: 1.15}, w: {conductivity: 0.12}, a: {conductivity: 230}, i: {conductivity: 0.029}}
         parts: {concrete: c, wood: w, aluminium: a, insulation: i}
         boundaries:
           back: {convection: {coefficient: 1 W/(m^2 K) / 0.06, to: 0 degC}}
           front: {convection: {coefficient: 1 W/(m^2 K) / 0.11, to: 20 degC}}
         solver: {order: 2}
         probes: {A: [0, 47.5 mm], B: [500 mm, 47.5 mm], C: [0, 41.5 mm], D: [15 mm, 41.5 mm], E: [500 mm, 41.5 mm],
           F: [0, 36.5 mm], G: [15 mm, 36.5 mm], H: [0, 0], I: [500 mm, 0]}",
    );
    for (name, reference) in
        "ABCDEFGHI".chars().zip([7.064, 0.761, 7.897, 6.272, 0.827, 16.408, 16.334, 16.767, 18.334])
    {
        solved.probe(&name.to_string(), reference, 0.02);
    }
    solved.near("boundaries.front.heat_W", 9.491, 0.02);
}

#[test]
fn layered_wall_with_contact_resistance() {
    let grid = Grid::even(&[(0.05, 5), (1.0, 1)]).parts(|[x, ..]| if x < 0.02 { "first" } else { "second" });
    Bench::of(&[grid], PLANAR)
        .solve(
            "materials: {a: {conductivity: 45}, b: {conductivity: 200}}
             parts: {first: a, second: b}
             contacts: {joint: {between: [first, second], conductance: 5000}}
             boundaries: {left: {convection: {coefficient: 1000, to: 200 degC}}, right: {convection: {coefficient: 500, to: 20 degC}}}",
        )
        .near("contacts.joint.heat_W", 47437.8, 0.1)
        .near("groups.first.max_degC", 152.562, 1e-3)
        .near("groups.first.min_degC", 131.479, 1e-3)
        .near("groups.second.max_degC", 121.991, 1e-3)
        .near("groups.second.min_degC", 114.876, 1e-3);
}

#[test]
fn heated_hollow_cylinder_with_two_films() {
    Bench::of(&[Grid::new(vec![graded(0.02, &[(0.05, 10, 1.0)]), vec![0.0, 1.0]])], AXISYMMETRIC)
        .solve(
            "materials: {m: {conductivity: 20}}
             parts: {body: m}
             sources: {body: {power_density: 2e6}}
             boundaries: {left: {convection: {coefficient: 2000, to: 30 degC}}, right: {convection: {coefficient: 100, to: 20 degC}}}
             solver: {order: 2}
             probes: {peak: [0.0451679, 0.3]}",
        )
        .probe("peak", 113.101, 0.002)
        .near("groups.left.mean_degC", 71.0035, 0.002)
        .near("groups.right.mean_degC", 111.972, 0.002)
        .near("boundaries.left.heat_W", -10305.3, 0.1)
        .near("boundaries.right.heat_W", -2889.38, 0.1);
}

#[test]
fn pin_fin() {
    Bench::of(&[Grid::even(&[(0.0025, 2), (0.1, 20)])], AXISYMMETRIC)
        .solve(
            "materials: {m: {conductivity: 200}}
             parts: {body: m}
             boundaries: {front: {temperature: 100 degC}, air: {at: [right, back], convection: {coefficient: 25, to: 20 degC}}}
             solver: {order: 2}",
        )
        .near("boundaries.front.heat_W", 2.40896, 5e-4)
        .near("groups.back.mean_degC", 71.3554, 0.016);
}

#[test]
fn semi_infinite_solid_under_a_flux() {
    strip(graded(0.0, &[(0.2, 20, 1.15)]))
        .solve(
            "materials: {m: {conductivity: 45, density: 8000, specific_heat: 401.79}}
             parts: {body: m}
             sources: {left: {flux: 3.2e5}}
             initial: 35 degC
             analysis: {transient: {duration: 30 s}}
             solver: {order: 2}
             probes: {deep: [0.025, 0.5]}",
        )
        .probe("deep", 79.3136, 0.03)
        .near("groups.left.mean_degC", 199.443, 0.03);
}

#[test]
fn kirchhoff_slab() {
    strip(graded(0.0, &[(0.1, 10, 1.0)]))
        .solve(
            "materials: {m: {conductivity: {fit: 20 * (1 + 0.002 * T), unit: W/(m K), with: {T: degC}}}}
             parts: {body: m}
             boundaries: {left: {temperature: 500 degC}, right: {temperature: 100 degC}}
             probes: {middle: [0.05, 0.5]}",
        )
        .probe("middle", 324.621, 1e-3)
        .near("boundaries.left.heat_W", 128_000.0, 0.01)
        .at_most("solver.newton_iterations", 5.0);
}

#[test]
fn stefan_melting_front() {
    for (cells, order, steps) in [(100, 1, ""), (100, 1, ", step: 60 s"), (40, 2, ", tolerance: 0.1 K")] {
        strip(graded(0.0, &[(0.1, cells, 1.0)]))
            .solve(&format!(
                "materials: {{m: {{conductivity: 2, density: 1000, specific_heat: 2000, latent_heat: {{heat: 1e5, from: 0 degC, to: 0.1 degC}}}}}}
                 parts: {{body: m}}
                 boundaries: {{left: {{temperature: 25 degC}}}}
                 initial: 0 degC
                 analysis: {{transient: {{duration: 3600 s{steps}}}}}
                 solver: {{order: {order}}}
                 probes: {{p: [0.02, 0.5]}}"
            ))
            .probe("p", 15.4739, 0.15)
            .near("boundaries.left.energy_J", 6.92234e6, 6.9e4);
    }
}
