//! Coolant channels.

use crate::grid::{Grid, graded};
use crate::harness::Bench;

const FLUID: &str = "fluid: {density: 1000, specific_heat: 4180, conductivity: 0.6, viscosity: 1 mPa s}";

/// A copper pipe of 10 mm bore, 2 m long.
fn pipe(rest: &str) -> (Bench, String) {
    let grid = Grid::new(vec![vec![0.005, 0.006], graded(0.0, &[(2.0, 200, 1.0)])]);
    let lines: Vec<&str> = rest.lines().map(str::trim).collect();
    (
        Bench::of(&[grid], "unit: m, geometry: axisymmetric"),
        format!("parts: {{body: copper}}\n{}", lines.join("\n")),
    )
}

#[test]
fn a_duct_model_takes_its_flow_from_the_channel() {
    // Re = 4 ṁ / (π d μ)
    let (bench, yaml) = pipe(&format!(
        "channels: {{water: {{{FLUID}, flow: 12 L/min, inlet: 20 degC, diameter: 10 mm, path: [[0, 0], [0, 2]]}}}}
         sources: {{right: {{power: 836 W}}}}
         boundaries: {{left: {{convection: {{coefficient: {{duct: {{}}}}, to: water}}}}}}"
    ));
    bench.solve(&yaml).near("boundaries.left.derived.Re", 8e4 / std::f64::consts::PI, 1e-6).near(
        "channels.water.outlet_degC",
        21.0,
        1e-7,
    );
}

#[test]
fn a_stopped_pump_leaves_the_heat_in_pipe_and_fluid() {
    let (bench, yaml) = pipe(&format!(
        "parameters: {{pump: 1 L/min}}
         channels: {{water: {{{FLUID}, flow: pump, inlet: 20 degC, diameter: 10 mm, path: [[0, 0], [0, 2]]}}}}
         sources: {{body: {{power: 100 W, stage: stopped}}}}
         boundaries: {{left: {{convection: {{coefficient: 1e6, to: water}}}}}}
         analysis: [{{steady: {{}}}}, {{name: stopped, transient: {{duration: 100 s}}, set: {{pump: 0 L/min}}}}]"
    ));
    let capacity = std::f64::consts::PI * 2.0 * (25e-6 * 4.18e6 + 11e-6 * 8960.0 * 385.0);
    bench.solve(&yaml).near("model.mean_degC", 20.0 + 1e4 / capacity, 0.005);
    bench.refuses(&yaml.replace("pump: 1 L", "pump: 0 L"), &["nothing holds", "`water`"]);
}

#[test]
fn fluid_without_a_section_follows_its_inlet_at_once_in_every_scheme() {
    for scheme in ["sdirk2", "backward_euler", "crank_nicolson"] {
        let (bench, yaml) = pipe(&format!(
            "channels: {{a: {{fluid: water, flow: 2 L/min, inlet: {{of: t, table: [[0 s, 60 degC], [5 s, 30 degC]], between: step}}, path: [[0, 0], [0, 2]]}}}}
             boundaries: {{left: {{convection: {{coefficient: 3000, to: a}}}}}}
             initial: 20 degC
             analysis: {{transient: {{duration: 60 s, step: 0.5 s, scheme: {scheme}}}}}"
        ));
        bench.solve(&yaml).near("model.mean_degC", 30.0, 1e-3).near("channels.a.outlet_degC", 30.0, 1e-3);
    }
}

#[test]
fn a_helix_leads_the_fluid_along_its_axis() {
    let (bench, yaml) = pipe(&format!(
        "channels: {{coil: {{{FLUID}, flow: 0.05 kg/s, inlet: 20 degC, helix: {{from: [0, 2], to: [0, 0], radius: 7 mm, pitch: 0.1}}}}}}
         sources: {{left: {{power: 2090 W}}}}
         boundaries: {{right: {{convection: {{coefficient: 1e7, to: coil}}}}}}
         probes: {{early: [0.006, 1.5], late: [0.006, 0.5]}}"
    ));
    bench.solve(&yaml).probe("early", 22.5, 0.05).probe("late", 27.5, 0.05);
    assert!(
        bench.run(&yaml, &[]).status.success()
            && bench.read("results/channels.pvd").contains("channels_0000.vtu")
    );
}

#[test]
fn wrong_channels_are_refused() {
    let path = "path: [[0, 0], [0, 2]]";
    let cases: [(String, &[&str]); 5] = [
        (format!("a: {{fluid: watr, flow: 1 L/min, inlet: 20 degC, {path}}}"), &["did you mean `water`"]),
        (format!("a: {{fluid: water, flow: 1, inlet: 20 degC, {path}}}"), &["by volume or by mass"]),
        (format!("a: {{fluid: water, flow: -1 kg/s, inlet: 20 degC, {path}}}"), &["negative"]),
        (
            format!("a: {{fluid: water, flow: 1 kg/s, inlet: b, {path}}}, b: {{inlet: a, {path}}}"),
            &["circle"],
        ),
        (
            "a: {fluid: water, flow: 1 kg/s, inlet: 20 degC, path: [[0, 0], [0, 0]]}".into(),
            &["two different points"],
        ),
    ];
    for (channels, words) in cases {
        let (bench, yaml) = pipe(&format!("channels: {{{channels}}}"));
        bench.refuses(&yaml, words);
    }
}
