//! Runs that are killed or fill the disk, and input that is far too large.

use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

use crate::harness::{Bench, program};

const PROGRAM: &str = env!("CARGO_BIN_EXE_tribotherm");
const WARM_UP: &str = "parameters: {span: 2 s}
    sources: {body: {power: 1 mW}}
    initial: 20 degC
    analysis: {transient: {duration: span, step: 1 s}}
    output: {every: span / 5000}";

/// Every listed frame is whole, and the only summary is the earlier one, set aside.
fn assert_nothing_is_lost(bench: &Bench, earlier: &str) {
    let listed = bench.read("results/field.pvd");
    let frames: Vec<&str> =
        listed.split("file=\"").skip(1).map(|rest| rest.split('"').next().unwrap()).collect();
    let is_whole = |name: &&str| {
        std::fs::read(bench.path().join("results").join(name)).unwrap().ends_with(b"</VTKFile>\n")
    };
    assert!(!frames.is_empty() && frames.iter().all(is_whole) && listed.ends_with("</VTKFile>\n"));
    assert!(
        ["summary.json", "report.html"].iter().all(|name| !bench.path().join("results").join(name).exists())
    );
    assert_eq!(bench.read("results/previous/summary.json"), earlier);
}

fn after_a_good_run() -> (Bench, String) {
    let bench = Bench::bar();
    assert!(bench.run(&WARM_UP.replace("/ 5000", ""), &[]).status.success());
    bench.write("case.yaml", bench.text(WARM_UP));
    let summary = bench.read("results/summary.json");
    (bench, summary)
}

#[cfg(unix)]
#[test]
fn a_run_keeps_others_out_and_if_interrupted_leaves_its_frames_and_no_summary() {
    for signal in ["TERM", "KILL"] {
        let (bench, earlier) = after_a_good_run();
        let mut run = Command::new(PROGRAM);
        let run = run
            .args(["run", ".", "--set", "span=1e6 s", "-vv"])
            .current_dir(bench.path())
            .stderr(Stdio::piped());
        let mut child = run.spawn().unwrap();
        let mut log = BufReader::new(child.stderr.take().unwrap()).lines();
        assert!(log.any(|line| line.unwrap().contains("t = 900 s")));
        let rival = program(bench.path(), &["run", "."]);
        assert!(
            rival.status.code() == Some(1) && String::from_utf8_lossy(&rival.stderr).contains("another run")
        );
        Command::new("sh").args(["-c", &format!("kill -{signal} {}", child.id())]).status().unwrap();
        assert!(!child.wait().unwrap().success());
        assert_nothing_is_lost(&bench, &earlier);
    }
}

#[cfg(unix)]
#[test]
fn a_full_disk_leaves_whole_files_and_says_so() {
    let (bench, earlier) = after_a_good_run();
    // No file may grow beyond 8 or 16 kB, by the shell: enough for a frame, but not for their list.
    let script = "trap '' XFSZ; ulimit -f 16; exec \"$0\" run .";
    let output = Command::new("sh").args(["-c", script, PROGRAM]).current_dir(bench.path()).output().unwrap();
    assert!(
        output.status.code() == Some(1) && String::from_utf8_lossy(&output.stderr).contains("cannot write")
    );
    assert_nothing_is_lost(&bench, &earlier);
    assert!(bench.read("results/history.csv").ends_with('\n'));
}

#[test]
fn a_run_that_solves_nothing_leaves_the_folder_as_it_was() {
    let (bench, earlier) = after_a_good_run();
    let output =
        bench.run("sources: {left: {power: -100 W}}\nboundaries: {right: {temperature: 0 degC}}", &[]);
    assert_eq!((output.status.code(), bench.read("results/summary.json")), (Some(3), earlier));
    assert!(
        bench.path().join("results/field_0001.vtu").exists()
            && !bench.path().join("results/previous").exists()
    );
}

#[test]
fn each_limit_is_a_refusal() {
    let bench = Bench::bar();
    let source = |power: &str| format!("sources: {{body: {{power: {power}}}}}");
    bench.refuses(&format!("title: {}{}", "[".repeat(40), "]".repeat(40)), &["nests over 32"]);
    let aliases: String =
        (1..12).map(|k| format!("  a{k}: &a{k} [{}]\n", format!("*a{}, ", k - 1).repeat(9))).collect();
    bench.refuses(&format!("parameters:\n  a0: &a0 1\n{aliases}title: x"), &["aliases"]);
    bench.refuses(&source(&format!("{}1 W{}", "(".repeat(100), ")".repeat(100))), &["deep"]);
    bench.refuses(
        "initial: 0 degC\nanalysis: {transient: {duration: 1 day, step: 1 us}}",
        &["steps; the limit"],
    );
    bench.write("long.csv", format!("t [s],p [W]\n{}", "0,1\n".repeat(2_001_000)));
    bench.refuses(&source("{of: t, file: long.csv}"), &["over 2000000 rows"]);
    bench.write("mesh.msh", "$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$Nodes\n1 99999999999 1 9\n");
    bench.refuses("title: x", &["claims 99999999999"]);
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    packed.write_all(&vec![b' '; 20 << 20]).unwrap();
    bench.write("mesh.msh", packed.finish().unwrap());
    bench.refuses("title: x", &["200 times its size"]);
}

#[test]
fn results_that_the_user_put_into_previous_are_kept() {
    let (bench, case) = (Bench::bar(), "boundaries: {right: {temperature: 0 degC}}");
    for out in ["results/previous", "results"] {
        assert!(bench.run(case, &["--out", out]).status.success());
    }
    let own = bench.read("results/previous/summary.json");
    assert!(bench.run(case, &[]).status.success());
    assert_eq!(bench.read("results/previous.1.bak/summary.json"), own);
}
