//! Orders of convergence, by manufactured solutions.

use crate::grid::Grid;
use crate::harness::Bench;

#[track_caller]
fn assert_order(errors: [f64; 2], expected: f64, what: &str) {
    let order = (errors[0] / errors[1]).log2();
    assert!((order - expected).abs() <= 0.1, "{what}: order {order}, not {expected}, from {errors:?}");
}

/// The error's root mean square over points that spread evenly through the unit square or cube
/// (Roberts's sequence), for T = cos x cos 2y cos z in °C.
fn spatial_error(dimension: usize, cells: usize, simplices: bool, order: usize, axisymmetric: bool) -> f64 {
    let steps = [0.819_172_513_396_164_5, 0.671_043_606_703_789_2, 0.549_700_477_901_970_3];
    let point = |i: u32| {
        std::array::from_fn(|axis| if axis < dimension { (f64::from(i) * steps[axis]).fract() } else { 0.0 })
    };
    let points: Vec<[f64; 3]> = (1..1500).map(point).collect();
    let probes: Vec<String> =
        points.iter().enumerate().map(|(i, point)| format!("p{i}: {point:?}")).collect();
    let keys = match (dimension, axisymmetric) {
        (3, _) => "unit: m",
        (_, false) => "unit: m, geometry: planar",
        (_, true) => "unit: m, geometry: axisymmetric",
    };
    let hoop = if axisymmetric { " + sin(x / 1 m) / x * cos(2 * y / 1 m) * 1 W/m^2" } else { "" };
    let solved =
        Bench::of(&[Grid::even(&[(1.0, cells); 3][..dimension]).simplices(simplices)], keys).solve(&format!(
            "parameters: {{u: cos(x / 1 m) * cos(2 * y / 1 m) * cos(z / 1 m)}}
         materials: {{m: {{conductivity: 1}}}}
         parts: {{body: m}}
         sources: {{body: {{power_density: {} W/m^3 * u{hoop}}}}}
         boundaries:
           held: {{at: [back{}], temperature: 0 degC + 1 K * u}}
           right: {{convection: {{coefficient: 2, to: 0 degC + 1 K * u * (1 - tan(1) / 2)}}}}
         solver: {{order: {order}, tolerance: 1e-11}}
         probes: {{{}}}",
            dimension + 3,
            if dimension == 3 { ", top" } else { "" },
            probes.join(", ")
        ));
    let error = |(i, [x, y, z]): (usize, &[f64; 3])| {
        solved.get(&format!("probes.p{i}.temperature_degC")) - x.cos() * (2.0 * y).cos() * z.cos()
    };
    points.iter().enumerate().map(|point| error(point).powi(2)).sum::<f64>().sqrt()
}

#[test]
fn elements_converge_with_their_order_plus_one() {
    for (dimension, cells, axisymmetric) in [(2, 8, false), (2, 8, true), (3, 5, false)] {
        for (simplices, order) in [(false, 1), (true, 1), (false, 2), (true, 2)] {
            let errors = [cells, 2 * cells]
                .map(|cells| spatial_error(dimension, cells, simplices, order, axisymmetric));
            assert_order(
                errors,
                order as f64 + 1.0,
                &format!("{dimension}D, simplices: {simplices}, axisymmetric: {axisymmetric}"),
            );
        }
    }
}

/// T = (1 + x) sin t lies in the elements' space, so all its error comes from the steps.
fn temporal_error(scheme: &str, step: f64) -> f64 {
    let solved = Bench::of(&[Grid::even(&[(1.0, 2), (1.0, 1)])], "unit: m, geometry: planar").solve(&format!(
        "parameters: {{s: sin(t / 1 s)}}
         materials: {{m: {{conductivity: 0.1, density: 1, specific_heat: 1}}}}
         parts: {{body: m}}
         sources: {{body: {{power_density: (1 + x / 1 m) * cos(t / 1 s) * 1 W/m^3}}}}
         boundaries:
           left: {{temperature: 0 degC + 1 K * s}}
           right: {{convection: {{coefficient: 0.1 W/(m^2 K) * (1 + t / 1 s), to: 0 degC + 1 K * s * (2 + 1 / (1 + t / 1 s))}}}}
         initial: 0 degC
         analysis: {{transient: {{duration: 2 s, step: {step}, scheme: {scheme}, capacity: consistent}}}}
         solver: {{tolerance: 1e-12}}"
    ));
    (solved.get("groups.right.mean_degC") - 2.0 * 2_f64.sin()).abs()
}

#[test]
fn schemes_converge_with_their_order() {
    for (scheme, order) in [("backward_euler", 1.0), ("crank_nicolson", 2.0), ("sdirk2", 2.0)] {
        assert_order([0.02, 0.01].map(|step| temporal_error(scheme, step)), order, scheme);
    }
}
