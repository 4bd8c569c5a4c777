//! The iterative path: its answers, its iteration counts, and its independence of the threads.

use crate::grid::Grid;
use crate::harness::Bench;

fn case(inclusion: &str, order: usize, linear: &str, more: &str) -> String {
    format!(
        "materials: {{a: {{conductivity: 1, density: 1, specific_heat: 1}}, b: {{like: a, conductivity: {inclusion}}}}}
         parts: {{matrix: a, inclusion: b}}
         sources: {{inclusion: {{power: 1 W}}}}
         boundaries: {{left: {{temperature: 0 degC}}, top: {{convection: {{coefficient: 3, to: 1 degC}}}}}}
         solver: {{order: {order}, linear: {linear}}}
         {more}"
    )
}

/// A unit cube with blocks in it like a chequerboard's.
fn cube(cells: usize, simplices: bool) -> Grid {
    let part = |point: [f64; 3]| {
        if point.iter().all(|x| (x * 4.0) as usize % 2 == 1) { "inclusion" } else { "matrix" }
    };
    Grid::even(&[(1.0, cells); 3]).simplices(simplices).parts(part)
}

#[test]
fn multigrid_agrees_with_the_direct_solver() {
    let transient = "initial: 0 degC\n         analysis: {transient: {duration: 0.3 s, step: 0.01 s}}";
    for (cells, order, inclusion, more) in
        [(8, 2, "30", ""), (16, 1, "30", transient), (16, 1, "1 W/(m K^2) * (T + 1 K - 0 degC)", "")]
    {
        let bench = Bench::of(&[cube(cells, true)], "unit: m");
        let [direct, iterative] =
            ["direct", "iterative"].map(|linear| bench.solve(&case(inclusion, order, linear, more)));
        for path in ["model.max_degC", "model.mean_degC", "boundaries.left.heat_W"] {
            iterative.near(path, direct.get(path), 1e-7);
        }
    }
}

#[test]
fn iteration_counts_stay_low() {
    let flat = |[x, y, z]: [f64; 3]| [x, y, 0.1 * z];
    let meshes = [
        ("tetrahedra", cube(24, true), 1, "1", 14.0),
        ("hexahedra", cube(24, false), 1, "1", 11.0),
        ("quadratic tetrahedra", cube(16, true), 2, "1", 36.0),
        ("quadratic hexahedra", cube(12, false), 2, "1", 29.0),
        ("a contrast of 1e4", cube(16, true), 2, "1e4", 39.0),
        ("flat hexahedra", cube(24, false).warped(flat), 1, "1", 34.0),
        ("flat quadratic tetrahedra", cube(16, true).warped(flat), 2, "1", 210.0),
    ];
    let counts = meshes.map(|(name, grid, order, inclusion, most)| {
        (
            name,
            Bench::of(&[grid], "unit: m")
                .solve(&case(inclusion, order, "iterative", ""))
                .get("solver.linear_iterations"),
            most,
        )
    });
    assert!(counts.iter().all(|(_, count, most)| count <= most), "{counts:?}");
}

#[test]
fn results_do_not_depend_on_the_number_of_threads() {
    let bench = Bench::of(&[cube(12, true)], "unit: m");
    let yaml = case(
        "1 W/(m K^2) * (T + 9 K - 0 degC)",
        2,
        "auto",
        "initial: 0 degC\n         analysis: {transient: {duration: 0.2 s, step: 0.1 s}}",
    );
    let fields = ["1", "2", "5"].map(|threads| {
        assert!(bench.run(&yaml, &["--threads", threads]).status.success());
        (
            std::fs::read(bench.path().join("results/field_0002.vtu")).unwrap(),
            bench.read("results/history.csv"),
        )
    });
    assert!(fields[0] == fields[1] && fields[0] == fields[2]);
}
