//! The built-in materials and fluids, read back through the models that use them.

use crate::harness::{Bench, repository};

/// Density, dynamic viscosity, conductivity and specific heat.
fn properties(fluid: &str, celsius: f64) -> [f64; 4] {
    let solved = Bench::empty().solve(&format!(
        "nodes: {{a: {{temperature: {celsius} degC}}, b: {{temperature: {celsius} degC}}}}
         sources: {{a: {{rough_windage: {{fluid: {fluid}, speed: 1 rpm, diameter: 1, length: 1, gap: 1, roughness: 1}}}}}}
         links: {{film: {{between: [a, b], area: 1, convection: {{coefficient: {{swept_surface: {{fluid: {fluid}, velocity: 1e-3, length: 1}}}}}}}}}}"
    ));
    let [reynolds, prandtl, nusselt] =
        ["Re", "Pr", "Nu"].map(|name| solved.get(&format!("links.film.derived.{name}")));
    let (density, conductivity) =
        (solved.get("sources.a.derived.density_kg_m3"), solved.get("links.film.coefficient_W_m2K") / nusselt);
    let viscosity = 1e-3 / reynolds * density;
    [density, viscosity, conductivity, prandtl * conductivity / viscosity]
}

#[test]
fn fluids_match_their_check_values() {
    let oil = "{mineral_oil: {viscosity_40: 32 cSt, viscosity_100: 5.4 cSt, density_15: 870}}";
    let checks = [
        ("air", 40.0, [1.1279, 19.163e-6, 27.352e-3, 1006.6]),
        ("water", 40.0, [992.23, 0.65236e-3, 0.62882, 4179.1]),
        ("glycol_30", 40.0, [1028.8, 1.2856e-3, 0.48303, 3775.4]),
        ("glycol_50", 40.0, [1053.4, 2.1033e-3, 0.40155, 3412.8]),
        (oil, 70.0, [836.50, 11.186e-6 * 836.5, 0.13051, 2060.9]),
        ("{like: water, density: 900}", 40.0, [900.0, 0.65236e-3, 0.62882, 4179.1]),
    ];
    for (fluid, celsius, expected) in checks {
        let found = properties(fluid, celsius);
        assert!((0..4).all(|i| (found[i] / expected[i] - 1.0).abs() < 6e-5), "{fluid}: {found:?}");
    }
}

#[test]
fn an_oils_grade_is_its_viscosity_at_40_degrees() {
    let centistokes = |fluid: &str, celsius| {
        let [density, viscosity, ..] = properties(fluid, celsius);
        1e6 * viscosity / density
    };
    for grade in [10, 15, 22, 32, 46, 68, 100, 150, 220, 320] {
        assert!((centistokes(&format!("iso_vg_{grade}"), 40.0) - f64::from(grade)).abs() < 1e-8);
    }
    assert!((centistokes("mil_prf_23699", 100.0) - 5.1).abs() < 1e-8);
    assert!((centistokes("iso_vg_32_exponential", 90.0) - 32.0 * (-1.21_f64).exp()).abs() < 1e-8);
}

#[test]
fn a_solid_has_its_diffusivity_and_takes_overrides() {
    let solved = Bench::empty().solve(
        "materials: {copper: {like: copper, conductivity: 350}}
         nodes: {cube: {material: steel_42crmo4, volume: 1}, a: {temperature: 1 degC}, b: {temperature: 0 degC}}
         sources: {cube: {power: 42.6 W}}
         links: {bar: {between: [a, b], area: 1, conduction: {material: copper, length: 1}}}
         initial: 0 degC
         analysis: {transient: {duration: 1e6 s}}",
    );
    solved.near("nodes.cube.temperature_degC", 11.576, 1e-3).near("links.bar.heat_W", 350.0, 1e-9);
}

#[test]
fn use_outside_a_range_warns_once_with_the_number_and_the_range() {
    let solved = Bench::empty().solve(
        "nodes: {a: {capacity: 1}, b: {temperature: 120 degC}}
         links: {film: {between: [a, b], area: 1, convection: {coefficient: {housing: {fluid: water, velocity: 1e-4, length: 1}}}}}
         initial: 120 degC
         analysis: {transient: {duration: 1 s}}",
    );
    solved
        .warns(&["links.film (housing)", "Re = 3", "1000 to 50000"])
        .warns(&["water is at 120 °C", "1 to 99"]);
}

#[test]
fn the_models_page_is_what_the_program_prints() {
    let printed = crate::harness::program(&repository(""), &["models"]).stdout;
    assert!(
        std::fs::read(repository("docs/models.md")).unwrap() == printed,
        "run: cargo run -- models > docs/models.md"
    );
}
