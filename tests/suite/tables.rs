//! Tables from files as spreadsheets save them.

use crate::harness::Bench;

/// 1000.5 W for 2.5 s and 250 W for 7.5 s.
const CASE: &str = "sources: {body: {power: {of: t, file: duty.csv, column: Wärme, between: step}}}
initial: 20 degC
analysis: {transient: {duration: 10 s}}";

fn with_file(bytes: impl AsRef<[u8]>) -> Bench {
    let bench = Bench::bar();
    bench.write("duty.csv", bytes);
    bench
}

#[test]
fn every_way_of_saving_gives_the_same_table() {
    let texts = [
        "time [s],Wärme [W]\n0,1000.5\n2.5,250\n",
        "time [s];Wärme [W]\r\n0;1000,5\r\n2,5;250\r\n",
        "time [s]\tWärme [W]\r0\t1000,5\r2,5\t250",
        "Rig 4, second run\n\ntime [ms], other [V], Wärme [kW]\n0, 1, 1.0005\n\n,,\n2500, 2, 0.25\n",
        "sep=;\nDuty cycle;;\n;;\ntime (s);Wärme (W);\n0;1.000,5;\n2,5;250;\n",
        "\"time [s]\",\"Wärme [W]\"\n\"0\",\"1000,5\"\n\"2,5\",\"250\"\n",
        "time [s],Wärme [W]\n0,\"1,000.5\"\n2.5,2.5E+02\n",
        "Rig,four\ntime in s,Wärme\n0,1000.5\n2.5,250\n",
        "time;WÄRME\n[s];[W]\n0;1 000,5\n2,5;250\n",
    ];
    for text in texts {
        let utf16 = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
        let windows = text.chars().map(|c| c as u8).collect();
        for bytes in [text.into(), format!("\u{feff}{text}").into_bytes(), utf16, windows] {
            with_file(&bytes as &Vec<u8>).solve(CASE).near("sources.body.energy_J", 4376.25, 1e-6);
        }
    }
}

#[test]
fn a_file_that_can_be_read_in_two_ways_is_refused_at_its_line() {
    let cases: [(&str, &[&str]); 16] = [
        ("time [min],Wärme [kW]\n#N/A,1\n5,2\n", &["duty.csv:2", "#N/A"]),
        ("time [min],Wärme [kW]\nn/a,n/a\nn/a,n/a\n5,2\n", &["duty.csv:2", "n/a"]),
        ("time,Wärme\nstart,1\n5,2\n", &["duty.csv:2", "start"]),
        ("time,other\nmin,Wärme\n0,1\n", &["duty.csv:2", "ambiguous", "[min]"]),
        ("time/h,Wärme\n0,1\n", &["duty.csv:1", "ambiguous", "[h]"]),
        ("time in ms,Wärme\n0,1\n", &["duty.csv:1", "ambiguous", "[ms]"]),
        ("time [min] measured,Wärme\n0,1\n", &["duty.csv:1", "ambiguous", "[min]"]),
        ("time [s];Wärme [W]\n0;1.200\n5;250\n", &["duty.csv:2", "ambiguous"]),
        ("time [s];Wärme [W]\n0;1,200\n5;250\n", &["duty.csv:2", "ambiguous"]),
        ("time [s],Wärme [W]\n0,120,5\n5,250\n", &["duty.csv:2", "semicolons"]),
        ("time [s];Wärme [W]\n0;1,5\n\n5;2.5\n", &["duty.csv:4", "`2.5`"]),
        ("time [s],Wärme [W]\n0,1\n5,#N/A\n", &["duty.csv:3", "#N/A"]),
        ("time [s],Wärme [W]\n0,1\n# a remark\n#DIV/0!,2\n", &["duty.csv:4", "#DIV/0!"]),
        ("time [s],Wärme [W]\n5,1\n2,1\n", &["duty.csv:3", "falls"]),
        ("time [s],Warme [W]\n0,1\n", &["duty.csv:1", "did you mean `Warme`"]),
        ("time [s],Wärme [J]\n0,1\n", &["duty.csv:1", "unit like W"]),
    ];
    for (text, words) in cases {
        with_file(text).refuses(CASE, words);
    }
}
