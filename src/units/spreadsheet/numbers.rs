//! Numbers as each country writes them.

use super::Sheet;
use crate::error::Result;

pub(super) fn looks_numeric(cell: &str) -> bool {
    let digits = cell.trim_start_matches(['+', '-', '\u{2212}', '.', ',']);
    digits.starts_with(|c: char| c.is_ascii_digit())
        && !digits.contains(|c: char| c.is_alphabetic() && !"eE".contains(c))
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
pub(super) fn decimal_mark<'a>(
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

pub(super) fn number(cell: &str, decimal: char) -> Option<f64> {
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
