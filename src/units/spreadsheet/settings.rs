//! The rows of a sheet as the runs of a sweep.

use super::numbers::{decimal_mark, looks_numeric, number};
use super::{Row, SEPARATORS, Sheet, check_widths, heading};
use crate::error::Result;
use crate::text::offer;

/// A column's place, its parameter and its unit.
type Heading<'a> = (usize, &'a str, Option<&'a str>);

/// The parameter that `name` means, in whatever case it is written.
fn spelled<'a>(name: &str, known: &[&'a str]) -> Option<&'a str> {
    let alike: Vec<&str> =
        known.iter().copied().filter(|own| own.to_lowercase() == name.to_lowercase()).collect();
    if alike.len() == 1 { Some(alike[0]) } else { alike.into_iter().find(|own| *own == name) }
}

/// The number that a cell starts with, and what follows it.
fn leading_number(cell: &str) -> Option<(&str, &str)> {
    let is_exponent = |at: usize| {
        cell[at..]
            .strip_prefix(['e', 'E'])
            .is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit() || "+-".contains(c)))
    };
    let end =
        cell.char_indices().find(|&(at, c)| (c.is_alphabetic() || "%°*/^(".contains(c)) && !is_exponent(at));
    let (digits, rest) = cell.split_at(end.map_or(cell.len(), |(at, _)| at));
    looks_numeric(digits).then_some((digits.trim(), rest))
}

impl Sheet {
    fn headings<'a>(&self, header: &'a Row, known: &[&'a str]) -> Result<Vec<Heading<'a>>> {
        let (place, mut headings) = (self.line(header.line), Vec::<Heading>::new());
        for (column, cell) in header.cells.iter().enumerate().filter(|(_, cell)| !cell.is_empty()) {
            let (written, unit) = heading(cell);
            let Some(name) = spelled(written, known) else {
                return Err(place.error(format!("unknown parameter `{written}`")).help(offer(
                    written,
                    "case's parameters",
                    known.iter().copied(),
                )));
            };
            if headings.iter().any(|other| other.1 == name) {
                return Err(place
                    .error(format!("two columns are called `{name}`"))
                    .help("remove one of them"));
            }
            headings.push((column, name, unit.filter(|unit| *unit != "-")));
        }
        Ok(headings)
    }

    /// The parameters that head the columns, and for each row their values as a case would write them.
    pub fn settings(&self, known: &[&str]) -> Result<(Vec<String>, Vec<Vec<String>>)> {
        let score = |row: &Row| row.cells.iter().filter_map(|cell| spelled(heading(cell).0, known)).count();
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
        let (header, data) = (&rows[header], &rows[header + 1..]);
        let headings = self.headings(header, known)?;
        if data.is_empty() {
            return Err(self
                .line(header.line)
                .error("there are no rows below the header")
                .help("add a row for each run"));
        }
        check_widths(data, header.cells.len(), self)?;
        if let Some(row) = data.iter().find(|row| {
            row.cells.iter().zip(&header.cells).any(|(own, title)| title.is_empty() && !own.is_empty())
        }) {
            return Err(self
                .line(row.line)
                .error("this row has a value in a column without a name")
                .help("name its parameter in the header"));
        }
        let numbers = data
            .iter()
            .flat_map(|row| row.cells.iter().filter_map(|cell| Some((row.line, leading_number(cell)?.0))));
        let decimal = decimal_mark(numbers, separator, self)?;
        let value = |row: &Row, &(column, name, unit): &Heading| {
            let cell = row.cells.get(column).map_or("", String::as_str);
            match leading_number(cell).map(|(digits, rest)| (number(digits, decimal), rest)) {
                Some((Some(number), rest)) if rest.is_empty() || unit.is_none_or(|unit| unit == rest) => {
                    Ok(format!("{number} {}", unit.unwrap_or(rest)).trim().to_owned())
                }
                None if unit.is_none() && !cell.is_empty() => Ok(cell.into()),
                _ => Err(self
                    .line(row.line)
                    .error(format!("the column `{name}` needs a number here, but has `{cell}`"))
                    .help(format!("this file's decimal mark is `{decimal}`"))),
            }
        };
        let runs = data.iter().map(|row| headings.iter().map(|own| value(row, own)).collect());
        Ok((headings.iter().map(|own| own.1.into()).collect(), runs.collect::<Result<_>>()?))
    }
}
