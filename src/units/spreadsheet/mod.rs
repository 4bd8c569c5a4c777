//! CSV files as spreadsheets save them: two columns of a table, or the runs of a sweep.

mod columns;
mod numbers;
mod settings;

use std::path::Path;

pub(crate) use columns::Column;

use crate::error::{Origin, Result};
use crate::text;

pub(crate) const MOST_ROWS: usize = 2_000_000;
const SEPARATORS: [u8; 4] = [b'\t', b';', b'|', b','];

#[derive(Debug)]
pub(crate) struct Sheet {
    path: std::path::PathBuf,
    text: String,
}

struct Row {
    line: usize,
    cells: Vec<String>,
}

impl Sheet {
    pub fn read(path: &Path) -> Result<Self> {
        Self::new(path, text::read(path)?)
    }

    pub fn new(path: &Path, text: String) -> Result<Self> {
        let sheet = Self { path: path.into(), text };
        match sheet.text.lines().nth(MOST_ROWS + 100) {
            Some(_) => Err(sheet
                .line(MOST_ROWS + 100)
                .error(format!("the table has over {MOST_ROWS} rows"))
                .help("thin it out")),
            None => Ok(sheet),
        }
    }

    fn line(&self, number: usize) -> Origin {
        Origin::line(&self.path, number, self.text.lines().nth(number - 1).unwrap_or_default())
    }

    /// The rows that hold anything, without the empty cells at their ends.
    fn rows(&self, separator: u8) -> Vec<Row> {
        let mut builder = csv::ReaderBuilder::new();
        builder.has_headers(false).flexible(true).delimiter(separator);
        let bytes = self.text.as_bytes();
        let (mut line, mut counted) = (1, 0);
        let rows = builder.from_reader(bytes).into_records().flatten().filter_map(|record| {
            // A record's position lies before the empty lines that lead up to it.
            let start = record.position()?.byte() as usize;
            let start = start + bytes[start..].iter().take_while(|&&b| b == b'\n').count();
            line += bytes[counted..start].iter().filter(|&&b| b == b'\n').count();
            counted = start;
            let mut cells: Vec<String> =
                record.iter().map(|cell| cell.trim().trim_matches('"').trim().into()).collect();
            cells.truncate(cells.iter().rposition(|cell| !cell.is_empty())? + 1);
            (!is_comment(&cells[0])).then_some(Row { line, cells })
        });
        rows.collect()
    }
}

/// Not a spreadsheet's error, such as `#N/A` or `#DIV/0!`: to pass over that row would change the table.
fn is_comment(cell: &str) -> bool {
    let is_error = |rest: &str| {
        !rest.contains(|c: char| c.is_lowercase() || c == ' ')
            && (rest.ends_with(['!', '?'])
                || ["N/A", "NV", "N/D", "N/B"].iter().any(|own| rest.starts_with(own)))
    };
    cell.strip_prefix('#').is_some_and(|rest| !is_error(rest))
}

/// A header cell's name and its unit, from `power [W]` or `power (W)`.
fn heading(cell: &str) -> (&str, Option<&str>) {
    let bracketed = |open, close| cell.strip_suffix(close).and_then(|rest: &str| rest.split_once(open));
    match bracketed('[', ']').or_else(|| bracketed('(', ')')) {
        Some((name, unit)) => (name.trim(), Some(unit.trim())),
        None => (cell, None),
    }
}

fn check_widths(data: &[Row], width: usize, sheet: &Sheet) -> Result<()> {
    match data.iter().find(|row| row.cells.len() > width) {
        Some(row) => Err(sheet
            .line(row.line)
            .error(format!("this row has {} cells, but the header {width}", row.cells.len()))
            .help("with decimal commas, divide the cells by semicolons")),
        None => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::Sheet;

    proptest! {
        #![proptest_config(ProptestConfig { cases: 1000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn a_number_is_read_as_written_or_refused(
            rows in prop::collection::vec((-2_000_000..2_000_000_i32, 0..5_usize), 1..4),
            (separator, mark) in prop::sample::select(vec![(",", "."), (",", ","), (";", ","), (";", "."), ("\t", ","), ("\t", ".")]),
        ) {
            let texts: Vec<String> = rows.iter().map(|&(thousandths, digits)| format!("{:.digits$}", f64::from(thousandths) / 1e3)).collect();
            let lines: String = texts.iter().map(|text| format!("1{separator}{}\n", text.replace('.', mark))).collect();
            let sheet = || Sheet::new("a.csv".as_ref(), format!("t{separator}p\n{lines}")).unwrap();
            let written: Vec<f64> = texts.iter().map(|text| text.parse().unwrap()).collect();
            match sheet().columns(None) {
                Ok(columns) => prop_assert_eq!(&columns.value.numbers, &written),
                Err(_) => prop_assert!(separator == mark || rows.iter().any(|row| row.1 == 3)),
            }
            if let Ok((_, runs)) = sheet().settings(&["t", "p"]) {
                prop_assert!(runs.iter().map(|run| run[1].parse::<f64>().unwrap()).eq(written));
            }
        }
    }
}
