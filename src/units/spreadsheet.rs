//! CSV files as spreadsheets save them: two columns of a table, or the runs of a sweep.

use std::path::Path;

use super::parser::parse_unit;
use super::symbols::Unit;
use crate::error::{Error, Origin, Result};
use crate::text::{self, offer};

pub(crate) const MOST_ROWS: usize = 2_000_000;
const SEPARATORS: [u8; 4] = [b'\t', b';', b'|', b','];

/// A column's numbers as written, with the unit from its header.
#[derive(Debug)]
pub(crate) struct Column {
    pub unit: Option<Unit>,
    pub numbers: Vec<f64>,
}

/// The first column and a chosen one.
#[derive(Debug)]
pub(crate) struct Columns {
    pub argument: Column,
    pub value: Column,
    pub header: Origin,
    lines: Vec<usize>,
    sheet: Sheet,
}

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
            (!cells[0].starts_with('#')).then_some(Row { line, cells })
        });
        rows.collect()
    }
}

/// A header cell's name and its unit, from `power [W]` or `power (W)`.
fn heading(cell: &str) -> (&str, Option<&str>) {
    let bracketed = |open, close| cell.strip_suffix(close).and_then(|rest: &str| rest.split_once(open));
    match bracketed('[', ']').or_else(|| bracketed('(', ')')) {
        Some((name, unit)) => (name.trim(), Some(unit.trim())),
        None => (cell, None),
    }
}

fn looks_numeric(cell: &str) -> bool {
    let digits = cell.trim_start_matches(['+', '-', '\u{2212}', '.', ',']);
    digits.starts_with(|c: char| c.is_ascii_digit())
        && !digits.contains(|c: char| c.is_alphabetic() && !"eE".contains(c))
}

/// The index of the header: the last row of two cells or more above the first row of numbers.
fn header_row(rows: &[Row]) -> Option<usize> {
    let is_data = |row: &Row| {
        row.cells
            .iter()
            .find_map(|cell| cell.split(' ').find(|word| !word.is_empty()))
            .is_some_and(looks_numeric)
    };
    let header = rows
        .windows(2)
        .position(|pair| pair[0].cells.len() > 1 && !is_data(&pair[0]) && is_data(&pair[1]))?;
    Some(header)
}

/// Whether a number like `1,200` or `1.200` may have a separator of thousands.
fn may_group_thousands(cell: &str, mark: char) -> bool {
    cell.trim_start_matches(['+', '-']).split_once(mark).is_some_and(|(whole, rest)| {
        let digits = |part: &str| part.bytes().all(|b| b.is_ascii_digit());
        (1..=3).contains(&whole.len())
            && !whole.starts_with('0')
            && digits(whole)
            && rest.len() == 3
            && digits(rest)
    })
}

/// The file's decimal mark, from the first number that can be read in one way only.
fn decimal_mark<'a>(
    cells: impl Iterator<Item = (usize, &'a str)> + Clone,
    separator: u8,
    sheet: &Sheet,
) -> Result<char> {
    let proof = cells.clone().find_map(|(_, cell)| {
        let mark = cell.chars().rev().find(|c| matches!(c, '.' | ','))?;
        (cell.matches(mark).count() == 1 && !may_group_thousands(cell, mark)).then_some(mark)
    });
    // Semicolons come from the countries that write 1.200 for 1200.
    let doubtful =
        |cell: &str| may_group_thousands(cell, ',') || separator == b';' && may_group_thousands(cell, '.');
    match (proof, cells.into_iter().find(|(_, cell)| doubtful(cell))) {
        (Some(mark), _) => Ok(mark),
        (None, Some((line, cell))) => Err(sheet
            .line(line)
            .error(format!("`{cell}` is ambiguous: its mark may be a decimal one or divide thousands"))
            .help("save the numbers without a separator of thousands, or with other than three decimals")),
        (None, None) => Ok('.'),
    }
}

fn number(cell: &str, decimal: char) -> Option<f64> {
    let cell = cell.replace('\u{2212}', "-");
    let (whole, fraction) = cell.split_once(decimal).unwrap_or((&cell, ""));
    let groups: Vec<&str> = whole.split(['.', ',', ' ', '\u{a0}', '\u{202f}', '\'', '’']).collect();
    let leading = groups[0].trim_start_matches(['+', '-']);
    let grouped = (1..=3).contains(&leading.len())
        && !leading.starts_with('0')
        && groups[1..].iter().all(|g| g.len() == 3);
    let point = if fraction.is_empty() { "" } else { "." };
    let value: f64 = format!("{}{point}{fraction}", groups.concat()).parse().ok()?;
    ((groups.len() == 1 || grouped) && value.is_finite()).then_some(value)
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

impl Sheet {
    /// The parameters that head the columns, and for each row their values as a case would write them.
    pub fn settings(&self, known: &[&str]) -> Result<(Vec<String>, Vec<Vec<String>>)> {
        let score = |row: &Row| row.cells.iter().filter(|cell| known.contains(&heading(cell).0)).count();
        // The header is the first row that names a parameter, divided so that it names most. Ties go to the first separator.
        let splits = SEPARATORS.into_iter().rev().filter_map(|separator| {
            let rows = self.rows(separator);
            rows.iter().position(|row| score(row) > 0).map(|header| (separator, rows, header))
        });
        let Some((separator, rows, header)) = splits.max_by_key(|(_, rows, header)| score(&rows[*header]))
        else {
            return Err(self
                .line(1)
                .error("no row names a parameter of the case")
                .help(offer("", "case's parameters", known.iter().copied()))
                .help("start with a row like `speed [rpm],load [N]`"));
        };
        let (place, data) = (self.line(rows[header].line), &rows[header + 1..]);
        let headings: Vec<_> = rows[header]
            .cells
            .iter()
            .map(|cell| heading(cell))
            .enumerate()
            .skip_while(|(_, own)| *own == ("", None))
            .collect();
        for (k, (_, (name, _))) in headings.iter().enumerate() {
            if !known.contains(name) {
                return Err(place.error(format!("unknown parameter `{name}`")).help(offer(
                    name,
                    "case's parameters",
                    known.iter().copied(),
                )));
            } else if headings[..k].iter().any(|(_, other)| other.0 == *name) {
                return Err(place
                    .error(format!("two columns are called `{name}`"))
                    .help("remove one of them"));
            }
        }
        if data.is_empty() {
            return Err(place.error("there are no rows below the header").help("add a row for each run"));
        }
        check_widths(data, rows[header].cells.len(), self)?;
        let is_number = |cell: &&str| looks_numeric(cell) && !cell.contains(['%', '/', '*', '°']);
        let cells = data.iter().flat_map(|row| row.cells.iter().map(|cell| (row.line, cell.as_str())));
        let decimal = decimal_mark(cells.filter(|(_, cell)| is_number(cell)), separator, self)?;
        let value = |row: &Row, &(column, (name, unit)): &(usize, (&str, Option<&str>))| {
            let (cell, unit) =
                (row.cells.get(column).map_or("", String::as_str), unit.filter(|unit| *unit != "-"));
            match Some(cell).filter(is_number).map(|cell| number(cell, decimal)) {
                Some(Some(number)) => Ok(format!("{number} {}", unit.unwrap_or_default()).trim().to_owned()),
                None if unit.is_none() && !cell.is_empty() => Ok(cell.into()),
                _ => Err(self
                    .line(row.line)
                    .error(format!("the column `{name}` needs a number here, but has `{cell}`"))
                    .help(format!("this file's decimal mark is `{decimal}`"))),
            }
        };
        let runs = data.iter().map(|row| headings.iter().map(|own| value(row, own)).collect());
        Ok((headings.iter().map(|(_, own)| own.0.into()).collect(), runs.collect::<Result<_>>()?))
    }

    /// The first column and the one named `wanted`, which a file of two columns needs not name.
    pub fn columns(self, wanted: Option<&str>) -> Result<Columns> {
        let sheet = self;
        let split = SEPARATORS.into_iter().find_map(|separator| {
            let rows = sheet.rows(separator);
            header_row(&rows).map(|header| (separator, rows, header))
        });
        let Some((separator, rows, header)) = split else {
            return Err(Error::input(format!(
                "{} has no header above rows of numbers",
                sheet.path.display()
            ))
            .help(
                "start with a row like `time [s],power [W]`, and divide cells by commas, semicolons or tabs",
            ));
        };
        // Loggers put the units in a row of their own.
        let only_units = |row: &Row| row.cells.iter().all(|cell| heading(cell).0.is_empty());
        let names = if header > 0 && only_units(&rows[header]) { header - 1 } else { header };
        let headings: Vec<_> = rows[names].cells.iter().map(|cell| heading(cell).0).collect();
        let place = sheet.line(rows[names].line);
        let first = headings.iter().position(|name| !name.is_empty()).unwrap_or(0);
        let chosen = choose_column(&rows[names].cells, first, wanted, &place)?;

        let data = &rows[header + 1..];
        check_widths(data, headings.len(), &sheet)?;
        let cells = data.iter().flat_map(|row| row.cells.iter().map(|cell| (row.line, cell.as_str())));
        let decimal = decimal_mark(cells.filter(|(_, cell)| looks_numeric(cell)), separator, &sheet)?;
        let column = |index: usize| -> Result<Column> {
            let unit = rows[header].cells.get(index).and_then(|cell| heading(cell).1);
            let unit = unit
                .map(|unit| parse_unit(if unit == "-" { "" } else { unit }, &sheet.line(rows[header].line)));
            let numbers = data.iter().map(|row| {
                let cell = row.cells.get(index).map_or("", String::as_str);
                number(cell, decimal).ok_or_else(|| {
                    let found = if cell.is_empty() { "an empty cell".into() } else { format!("`{cell}`") };
                    sheet
                        .line(row.line)
                        .error(format!(
                            "the column `{}` needs a number here, but has {found}",
                            headings[index]
                        ))
                        .help(format!("this file's decimal mark is `{decimal}`; units belong in the header"))
                })
            });
            Ok(Column { unit: unit.transpose()?, numbers: numbers.collect::<Result<_>>()? })
        };
        let (argument, value) = (column(first)?, column(chosen)?);
        Ok(Columns {
            argument,
            value,
            header: place,
            lines: data.iter().map(|row| row.line).collect(),
            sheet,
        })
    }
}

fn choose_column(header: &[String], first: usize, wanted: Option<&str>, place: &Origin) -> Result<usize> {
    let names = || header.iter().skip(first + 1).map(|cell| heading(cell).0);
    let Some(wanted) = wanted else {
        return match names().count() {
            1 => Ok(first + 1),
            _ => Err(place
                .error("the file has several columns")
                .help(format!("choose one with `column`; {}", offer("", "columns", names())))),
        };
    };
    let matching = |same: &dyn Fn(&str) -> bool| -> Vec<usize> {
        (first + 1..header.len()).filter(|&i| same(&header[i]) || same(heading(&header[i]).0)).collect()
    };
    let exact = matching(&|name| name == wanted);
    let found =
        if exact.is_empty() { matching(&|name| name.to_lowercase() == wanted.to_lowercase()) } else { exact };
    match found[..] {
        [index] => Ok(index),
        [] => Err(place.error(format!("there is no column `{wanted}`")).help(offer(
            wanted,
            "columns of values",
            names(),
        ))),
        _ => Err(place.error(format!("two columns are called `{wanted}`")).help("rename one of them")),
    }
}

impl Columns {
    /// The line of the file that holds row `index` of the numbers.
    pub fn row(&self, index: usize) -> Origin {
        self.sheet.line(self.lines[index])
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
