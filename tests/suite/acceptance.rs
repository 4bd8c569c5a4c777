//! The folders of `tests/acceptance`, through the program. Each has an `expect.json` with `why`,
//! the source of its answer, and `values` as `[value, tolerance]`, or words that the error
//! (`refused`, with `status`) or a warning (`warns`) must hold. With a `command`, the values are
//! those that it prints.

use std::path::Path;

use serde_json::Value;

use crate::harness::{program, repository};

pub fn faults(case: &Path, more: &[&str]) -> Vec<String> {
    let expect: Value = serde_json::from_slice(&std::fs::read(case.join("expect.json")).unwrap()).unwrap();
    let words = |key: &str| -> Vec<&str> {
        expect[key].as_array().into_iter().flatten().filter_map(Value::as_str).collect()
    };
    let scratch = tempfile::tempdir().unwrap();
    let out = scratch.path().join("results");
    let command = Some(words("command")).filter(|words| !words.is_empty());
    let output = program(
        case,
        &command.clone().unwrap_or(
            [vec!["run", ".", "--out", out.to_str().unwrap()], words("args"), more.to_vec()].concat(),
        ),
    );
    let said = String::from_utf8_lossy(&output.stderr).to_lowercase();
    let status = expect["status"].as_i64().unwrap_or(if expect["refused"].is_null() { 0 } else { 2 });
    if output.status.code().map(i64::from) != Some(status) {
        return vec![format!("{}, not {status}: {said}", output.status)];
    }
    let warning = expect.get("warns").map(|_| "warning");
    let missing = words("refused")
        .into_iter()
        .chain(words("warns"))
        .chain(warning)
        .filter(|word| !said.contains(&word.to_lowercase()));
    let mut faults: Vec<String> = missing.map(|word| format!("no `{word}` in: {said}")).collect();
    if status != 0 {
        faults.extend(out.exists().then(|| "a refused run wrote results".into()));
        return faults;
    }
    let json =
        if command.is_some() { output.stdout } else { std::fs::read(out.join("summary.json")).unwrap() };
    let summary: Value = serde_json::from_slice(&json).unwrap();
    let closed = ("balance.error".to_owned(), serde_json::json!([0, 1e-6]));
    for (path, wanted) in expect["values"]
        .as_object()
        .unwrap()
        .iter()
        .chain(command.is_none().then_some((&closed.0, &closed.1)))
    {
        let found = summary.pointer(&format!("/{}", path.replace('.', "/")));
        let holds = match (found.and_then(Value::as_f64), wanted[0].as_f64(), wanted[1].as_f64()) {
            (Some(found), Some(value), Some(tolerance)) => (found - value).abs() <= tolerance,
            _ => wanted.is_null() && found == Some(&Value::Null),
        };
        faults.extend((!holds).then(|| format!("{path} is {found:?}, not {wanted}")));
    }
    faults
}

fn check(kind: &str) {
    let cases: Vec<_> = std::fs::read_dir(repository("tests/acceptance").join(kind))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    let all: Vec<String> = cases
        .iter()
        .flat_map(|case| {
            faults(case, &[]).into_iter().map(move |fault| format!("{}: {fault}", case.display()))
        })
        .collect();
    assert!(!cases.is_empty() && all.is_empty(), "{}", all.join("\n"));
}

macro_rules! kinds {
    ($($kind:ident),*) => {$(
        #[test]
        fn $kind() {
            check(stringify!($kind));
        }
    )*};
}

kinds!(
    conduction,
    input,
    nonlinear,
    contact,
    machines,
    expansion,
    network,
    friction,
    analytic,
    finite_volumes
);
