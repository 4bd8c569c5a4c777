//! Frictional heat, moving material, and the meshed twins of the analytic models.

use std::f64::consts::PI;

use serde_json::Value;
use tribotherm::Case;

use crate::grid::{Grid, graded};
use crate::harness::{Bench, Solved, program, repository};

const STEEL: &str = "materials: {m: {conductivity: 45, density: 7850, specific_heat: 460, youngs_modulus: 210 GPa, poisson_ratio: 0.3, hardness: 7 GPa}}";

fn shipped(file: &str, parameters: &[(&str, &str)]) -> Solved {
    let case = parameters
        .iter()
        .fold(Case::load(repository(&format!("cases/{file}"))).unwrap(), |case, (name, value)| {
            case.set(name, value).unwrap()
        });
    Solved(case.solve().unwrap_or_else(|error| panic!("{error}")))
}

#[test]
fn the_meshed_asperity_has_the_peaks_of_the_integral() {
    for (load, speed, peaks, share) in [
        ("0.2 N", "0.396 m/s", [3.5317, 3.5248], 0.01),
        ("2 N", "0.396 m/s", [9.6959, 9.4824], 0.01),
        ("30 N", "5 m/s", [330.83, 331.83], 0.02),
    ] {
        let solved = shipped("asperity", &[("load", load), ("speed", speed)]);
        solved.near("groups.asperity.max_degC", peaks[0], 0.01 * peaks[0]).near(
            "groups.flat.max_degC",
            peaks[1],
            share * peaks[1],
        );
        assert!(solved.0.warnings().is_empty(), "{:?}", solved.0.warnings());
    }
}

#[test]
fn the_meshed_ball_follows_the_series() {
    let runs = ["0.1", "1", "10"]
        .into_iter()
        .flat_map(|biot| ["0.01", "0.1", "1"].map(|fourier| ("section", biot, fourier)));
    for (mesh, biot, fourier) in runs.chain([("case", "10", "0.01")]) {
        let solved = shipped(&format!("ball/{mesh}.yaml"), &[("biot", biot), ("fourier", fourier)]);
        for (probe, xi) in [("centre", "0"), ("halfway", "0.5"), ("near", "0.9"), ("skin", "1")] {
            let printed = program(
                &repository(""),
                &["ball", "--biot", biot, "--fourier", fourier, "--radius", xi, "--json"],
            )
            .stdout;
            solved.probe(
                probe,
                100.0 * serde_json::from_slice::<Value>(&printed).unwrap()["theta"].as_f64().unwrap(),
                0.01,
            );
        }
    }
}

#[test]
fn the_plain_bearing_reports_its_flash_above_the_bulk() {
    let solved = shipped("plain_bearing", &[]);
    let bulk = 0.85 * solved.get("groups.sphere.mean_degC") + 0.15 * solved.get("groups.socket.mean_degC");
    // The integral gives 9.70 K at the equator's speed.
    solved.near("sources.rubbing.derived.flash_rise_K", 9.70, 0.4).near(
        "sources.rubbing.derived.flash_degC",
        bulk + solved.get("sources.rubbing.derived.flash_rise_K"),
        0.1,
    );
}

fn slab(simplices: bool) -> Bench {
    Bench::of(&[Grid::even(&[(40.0, 5), (20.0, 3), (8.0, 1)]).simplices(simplices)], "unit: mm")
}

#[test]
fn a_source_far_smaller_than_a_cell_delivers_its_power_and_warns() {
    let square = "((x - 13.3 mm)^2 + (y - 9.1 mm)^2)";
    let contact = "friction: 0.1, load: 50 N, speed: 1 m/s, radius: 5 mm, centre: [13.3 mm, 9.1 mm, 8 mm], body: m, counter_body: m, body_speed: 0";
    let sources = [
        format!("at: top, flux: 5 W / (pi * 1 um^2) * exp(-{square} / 1 um^2)"),
        format!("at: top, flux: 5 W / (pi * 0.01 mm^2) * ({square} < 0.01 mm^2)"),
        format!(
            "at: body, power_density: 5 W / (pi^1.5 * 0.001 mm^3) * exp(-({square} + (z - 3 mm)^2) / 0.01 mm^2)"
        ),
        format!("at: top, contact_spot: {{{contact}, share: 1}}"),
        format!("at: top, contact_spot: {{{contact}, share: 1, contact: plastic}}"),
        format!("at: top, contact_line: {{{contact}, share: 1, length: 0.5 mm, along: y}}"),
    ];
    for (source, simplices, method) in
        sources.iter().flat_map(|source| [(source, false, "fem"), (source, true, "fvm")])
    {
        let solved = slab(simplices).solve(&format!(
            "{STEEL}
             parts: {{body: m}}
             sources: {{spot: {{{source}}}}}
             boundaries: {{bottom: {{temperature: 0 degC}}}}
             solver: {{method: {method}}}"
        ));
        assert!(
            (solved.get("sources.spot.heat_W") - 5.0).abs() < 0.015,
            "{source}: {}",
            solved.get("sources.spot.heat_W")
        );
        solved.warns(&["`spot`", "not resolved"]);
    }
}

#[test]
fn a_spot_on_a_path_heats_the_slab_only_while_it_is_on_it() {
    slab(true)
        .solve(&format!(
            "{STEEL}
             parts: {{body: m}}
             sources:
               top:
                 contact_spot: {{friction: 0.1, load: 500 N, speed: 0.1 m/s, radius: 50 mm, centre: [0.1 m/s * (t - 50 s), 9 mm, 8 mm], body: m, counter_body: m, body_speed: 0.1 m/s, share: 1}}
             initial: 0 degC
             analysis: {{transient: {{duration: 100 s, tolerance: 0.002 K}}}}"
        ))
        .near("sources.top.energy_J", 2.0, 0.02);
}

#[test]
fn a_line_has_bloks_flash_and_share() {
    Bench::of(&[Grid::even(&[(0.01, 4), (0.01, 2)])], "unit: m, geometry: planar, thickness: 10 mm")
        .solve(&format!(
            "{STEEL}
             parts: {{body: m}}
             sources:
               back:
                 contact_line: {{friction: 0.05, load: 4 kN, length: 10 mm, speed: 1.5, radius: 8 mm, centre: [4 mm, 10 mm], body: m, counter_body: m, body_speed: 4}}
             boundaries: {{front: {{temperature: 0 degC}}}}"
        ))
        .near("sources.back.derived.half_width_m", 1.8791e-4, 1e-8)
        .near("sources.back.derived.flash_rise_K", 37.628, 1e-3)
        .near("sources.back.derived.contact_share", 0.55848, 1e-5)
        .near("sources.back.heat_W", 0.55848 * 300.0, 0.2);
}

/// A ring of radii 20 and 30 mm, 10 mm long, on uneven cells.
fn ring(cells: [usize; 3], simplices: bool) -> Bench {
    let axes = vec![
        graded(20.0, &[(30.0, cells[0], 1.0)]),
        graded(0.0, &[(2.0 * PI, cells[1], 1.0)]),
        graded(0.0, &[(10.0, cells[2], 1.0)]),
    ];
    let grid = Grid::new(axes)
        .simplices(simplices)
        .closed()
        .patches(|[r, angle, _]| (r > 29.999 && angle < 0.5).then_some("band"));
    let wobble = |[r, angle, z]: [f64; 3]| {
        let angle = angle + 0.02 * (7.0 * angle + r + z).sin();
        [r * angle.cos(), r * angle.sin(), z]
    };
    Bench::of(&[grid.warped(wobble)], "unit: mm")
}

#[test]
fn a_fast_ring_spreads_a_band_of_heat_all_round_and_loses_none() {
    // 100 W through the wall's logarithmic resistance.
    let outside = 100.0 * 1.5_f64.ln() / (2.0 * PI * 45.0 * 0.01);
    for (cells, solver) in [
        ([8, 96, 8], "order: 1, linear: iterative"),
        ([4, 64, 4], "order: 2, linear: iterative"),
        ([4, 48, 2], "method: fvm"),
    ] {
        for rpm in [600, 10_000] {
            // Jaeger's rise under a fast band, 15 mm long and 10 mm wide.
            let diffusivity = 45.0 / (7850.0 * 460.0);
            let flash = 2.0 * 100.0 / (1.5e-4 * 45.0)
                * (diffusivity * 0.015 / (PI * 0.001 * PI * f64::from(rpm))).sqrt();
            let solved = ring(cells, true).solve(&format!(
                "{STEEL}
                 parts: {{body: {{material: m, spin: {{speed: {rpm} rpm}}}}}}
                 sources: {{band: {{power: 100 W}}}}
                 boundaries: {{left: {{temperature: 0 degC}}}}
                 solver: {{{solver}}}"
            ));
            solved.near("moving.body.heat_W", 0.0, 1e-6).near("model.min_degC", 0.0, 0.01 * outside);
            let band = 0.5 / (2.0 * PI);
            let rim = band * solved.get("groups.band.mean_degC")
                + (1.0 - band) * solved.get("groups.right.mean_degC");
            assert!((rim / outside - 1.0).abs() < 0.01, "{solver}, {rpm} rpm: {rim}");
            if solver == "method: fvm" {
                solved.warns(&["`body`", "overshoot"]);
            } else {
                solved.at_most("model.max_degC", outside + flash);
            }
            if solver.starts_with("order: 1") {
                solved.at_most("solver.linear_iterations", 20.0);
            }
        }
    }
}

#[test]
fn a_strip_carries_its_heat_and_its_latent_heat_out() {
    for solver in ["order: 1", "order: 2", "method: fvm"] {
        // 2 W/K pass, so 100 W melt it with 20 W and warm it by 40 K.
        Bench::of(&[Grid::even(&[(1.0, 20), (1.0, 2)])], "unit: m, geometry: planar")
            .solve(&format!(
                "materials: {{m: {{conductivity: 1e-3, density: 1, specific_heat: 1, latent_heat: {{heat: 10, from: 10 degC, to: 20 degC}}}}}}
                 parts: {{body: {{material: m, velocity: [2, 0]}}}}
                 sources: {{body: {{power: 100 W}}}}
                 boundaries: {{left: {{temperature: 0 degC}}}}
                 solver: {{{solver}}}"
            ))
            .near("groups.right.mean_degC", 40.0, 0.05)
            .near("moving.body.heat_W", -100.0, 0.1);
    }
}

#[test]
fn a_motion_through_a_surface_that_says_nothing_is_refused() {
    let case = |motion: &str| {
        format!(
            "{STEEL}\nparts: {{body: {{material: m, {motion}}}}}\nboundaries: {{right: {{temperature: 0 degC}}}}"
        )
    };
    slab(true).refuses(&case("velocity: [1, 0, 0]"), &["`body`", "`left`", "flows in"]);
    slab(true).refuses(&case("spin: {speed: 60 rpm}"), &["body of revolution"]);
    slab(true).solve(&case("velocity: [-1, 0, 0]")).near("model.max_degC", 0.0, 1e-9);
}

#[test]
fn flash_writes_its_fields_profiles_and_map() {
    let bench = Bench::empty();
    assert!(
        program(
            bench.path(),
            &["flash", repository("cases/flash/p26090b_g.yaml").to_str().unwrap(), "--out", "."]
        )
        .status
        .success()
    );
    let map = bench.read("map.csv");
    let last: Vec<f64> = map.lines().last().unwrap().split(',').map(|cell| cell.parse().unwrap()).collect();
    assert!(
        map.lines().count() == 10_001
            && last[..2] == [5.0, 30.0]
            && (last[2] - 330.83).abs() < 0.03
            && (last[3] - 331.83).abs() < 0.03,
        "{last:?}"
    );
    assert!(
        !map.contains("NaN")
            && bench.read("profiles_by_load.csv").starts_with("x/R [-],asperity at 0.2 N [K]")
    );
    for picture in ["map", "surface_flat", "profiles_by_speed_asperity"] {
        assert!(bench.read(&format!("{picture}.svg")).contains("rise, K"));
    }
    let yaml = std::fs::read_to_string(repository("cases/flash/p26090b_g.yaml")).unwrap();
    bench.write("huge.yaml", yaml.replace("friction: ", "friction: 1e300 * "));
    let huge = program(bench.path(), &["flash", "huge.yaml"]);
    assert!(huge.status.code() == Some(2) && String::from_utf8_lossy(&huge.stderr).contains("overflows"));
    for wrong in [
        ["--biot", "-1", "--radius", "0"],
        ["--biot", "1", "--radius", "2"],
        ["--biot", "nan", "--radius", "0"],
    ] {
        assert_eq!(
            program(bench.path(), &[&["ball", "--fourier", "1"], &wrong[..]].concat()).status.code(),
            Some(2)
        );
    }
}
