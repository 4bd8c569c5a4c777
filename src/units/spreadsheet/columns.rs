//! Two columns of a sheet, for a table.

use super::numbers::{decimal_mark, looks_numeric, number};
use super::{Row, SEPARATORS, Sheet, check_widths, heading};
use crate::error::{Error, Origin, Result};
use crate::text::offer;
use crate::units::parser::parse_unit;
use crate::units::symbols::Unit;

/// A column's numbers as written, with the unit from its header.
#[derive(Debug)]
pub(crate) struct Column {
    pub unit: Option<Unit>,
    pub numbers: Vec<f64>,
    heading: String,
}

impl Column {
    /// Refuses a heading such as `power/kW`, whose unit would be passed over. `expected` is the SI unit, if known.
    pub fn check_heading(&self, expected: Option<&str>, place: &Origin) -> Result<()> {
        if self.unit.is_some() {
            return Ok(());
        }
        let dimension = |unit: &str| parse_unit(unit, place).ok().map(|unit| unit.dimension);
        let words: Vec<&str> = self.heading.split([' ', '_', '[', ']', '(', ')', ',']).collect();
        let after_slash = self.heading.split_once('/').map(|(_, rest)| rest.trim());
        // `x in m` has no inches, and `power min` no minutes.
        let inner = words.iter().copied().filter(|word| *word != "in").chain(words.last().copied());
        let is_scaled = |word: &&str| {
            parse_unit(word, place).is_ok_and(|unit| {
                let fits = match expected {
                    Some(expected) => Some(unit.dimension) == dimension(expected),
                    None => word.len() > 1 && Some(unit.dimension) != dimension("s"),
                };
                fits && unit.to_si(1.0) != 1.0
            })
        };
        match after_slash.into_iter().chain(inner).find(is_scaled) {
            Some(word) => Err(place
                .error(format!("the heading `{}` is ambiguous: `{word}` may be its unit", self.heading))
                .help(format!("end the heading with the unit in brackets, as in `name [{word}]`"))),
            None => Ok(()),
        }
    }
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
    // A first row of data with a gap, such as `#N/A,1`, must not pass for the header.
    let has_number = |row: &Row| row.cells.iter().any(|cell| looks_numeric(cell));
    let has_unit = |row: &Row| row.cells.iter().any(|cell| heading(cell).1.is_some());
    let (own, above) =
        (&rows[header], (0..header).rev().take_while(|&i| rows[i].cells.len() == rows[header].cells.len()));
    let better =
        |&i: &usize| !has_number(&rows[i]) && (has_number(own) || heading(&rows[i].cells[0]).1.is_some());
    Some(above.filter(|_| !has_unit(own)).find(better).unwrap_or(header))
}

impl Sheet {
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
        let chosen =
            choose_column(&rows[names].cells, first, wanted, &place).map_err(|error| {
                match headings.iter().all(|name| parse_unit(name, &place).is_ok()) {
                    true => error.help("if this row holds the units, put each in brackets, as in `[kW]`"),
                    false => error,
                }
            })?;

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
            let heading = rows[header].cells.get(index).cloned().unwrap_or_default();
            Ok(Column { heading, unit: unit.transpose()?, numbers: numbers.collect::<Result<_>>()? })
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
