//! Properties and loads that follow the temperature. The bar has 20 K/W and ends of 1 cm².

use tribotherm::ErrorKind;

use crate::grid::Grid;
use crate::harness::{Bench, root};
use crate::stepping::lump;

#[test]
fn a_small_rise_is_as_exact_as_a_large_one() {
    for flux in [0.05, 1000.0] {
        let rise = root(0.0, 500.0, |rise| {
            5.670_374_419e-8 * rise * (586.0 + rise) * (293_f64.powi(2) + (293.0 + rise).powi(2)) - flux
        });
        Bench::bar()
            .solve(&format!(
                "sources: {{left: {{flux: {flux}}}}}
                 boundaries: {{right: {{radiation: {{emissivity: 1, to: 293 K}}}}}}"
            ))
            .near("groups.right.mean_degC", 19.85 + rise, 1e-7 * rise);
    }
}

#[test]
fn a_total_power_follows_the_mean_temperature_until_it_runs_away() {
    // The mean lies P R / 3 above the held end, so the loop gain is 1 at a slope of 0.15 W/K.
    let case = |slope: f64| {
        format!(
            "sources: {{body: {{power: 1 W + {slope} W/K * (T - 20 degC)}}}}
             boundaries: {{right: {{temperature: 20 degC}}}}
             solver: {{order: 2}}"
        )
    };
    Bench::bar()
        .solve(&case(0.135))
        .near("sources.body.heat_W", 10.0, 1e-6)
        .at_most("solver.newton_iterations", 4.0);
    Bench::bar().solve(&case(-0.15)).near("sources.body.heat_W", 0.5, 1e-7);
    // The equations have a root at 0 °C too, which no real bar would settle at.
    Bench::bar().fails(&case(0.2), ErrorKind::NoConvergence, &["runs away", "`body`"]);
}

#[test]
fn a_film_that_vanishes_without_a_difference_still_holds_the_body() {
    Bench::bar()
        .solve(
            "sources: {left: {flux: 64}}
             boundaries: {right: {convection: {coefficient: 2 W/(m^2 K) * (abs(T - 20 degC) / 1 K)^0.25, to: 20 degC}}}",
        )
        .near("groups.right.mean_degC", 36.0, 1e-6);
}

#[test]
fn one_step_takes_up_a_narrow_peak_of_the_specific_heat() {
    let peaks = [
        "{of: T, table: [[49.9 degC, 1], [50 degC, 1001], [50.1 degC, 1]]}",
        "1 J/(kg K) + 1000 J/(kg K) / sqrt(pi) * exp(-((T - 50 degC) / 0.1 K)^2)",
        "if(abs(T - 50.03 degC) < 0.05 K, 1001 J/(kg K), 1 J/(kg K))",
    ];
    for peak in peaks {
        for (power, end) in [(180.0, 100.0), (80.0, 50.0)] {
            let rest = format!(
                "sources: {{body: {{power: {power}}}}}\ninitial: 20 degC\nanalysis: {{transient: {{duration: 1 s, step: 1 s}}}}"
            );
            let (bench, yaml) = lump(&format!("specific_heat: {peak}"), &rest);
            bench.solve(&yaml).near("model.mean_degC", end, if end == 50.0 { 0.04 } else { 1e-4 });
        }
    }
}

#[test]
fn a_block_of_tetrahedra_freezes_and_gives_off_all_its_heat() {
    for order in [1, 2] {
        Bench::of(&[Grid::even(&[(20.0, 4), (10.0, 2), (10.0, 2)]).simplices(true)], "unit: mm")
            .solve(&format!(
                "materials: {{tin: {{conductivity: 60, density: 7000, specific_heat: 200, latent_heat: {{heat: 60 kJ/kg, from: 231 degC, to: 232 degC}}}}}}
                 parts: {{body: tin}}
                 boundaries: {{left: {{convection: {{coefficient: 5000, to: 100 degC}}}}}}
                 initial: 300 degC
                 analysis: {{transient: {{duration: 200 s, step: 2 s}}}}
                 solver: {{order: {order}}}"
            ))
            .near("balance.stored_J", -0.014 * (200.0 * 200.0 + 60_000.0), 1e-3);
    }
}

#[test]
fn a_step_that_does_not_converge_is_retried_shorter() {
    // dT/dt = exp(T) from 0 gives T = -ln(1 - t), but an implicit step of 0.9 s has no solution.
    let (bench, yaml) = lump(
        "specific_heat: 1",
        "sources: {body: {power_density: 1 W/m^3 * exp((T - 0 degC) / 1 K)}}
         initial: 0 degC
         analysis: {transient: {duration: 0.7 s, step: 0.7 s}}",
    );
    bench.solve(&yaml).near("model.mean_degC", -(0.3_f64.ln()), 0.15).warns(&["did not converge"]);
    let blown = yaml.replace("duration: 0.7 s, step: 0.7 s", "duration: 2 s");
    bench.fails(&blown, ErrorKind::NoConvergence, &["t = 0.99", "`body`"]);
}

#[test]
fn a_sink_that_needs_less_than_absolute_zero_is_no_result() {
    let yaml = "sources: {left: {power: -100 W}}\nboundaries: {right: {temperature: 20 degC}}";
    Bench::bar().fails(yaml, ErrorKind::NoConvergence, &["absolute zero"]);
}
