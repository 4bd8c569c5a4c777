//! The history as a report shows it, within a fixed size.

use serde_json::{Value as Json, json};

use crate::output::history::Title;

/// Columns of each unit.
const MOST_CURVES: usize = 60;
const MOST_ROWS: usize = 600;

#[derive(Default)]
pub(crate) struct Curves {
    /// Each with its place in a row of the history, its name and its unit.
    columns: Vec<(usize, String, &'static str)>,
    omitted: usize,
    rows: Vec<Vec<f64>>,
}

impl Curves {
    pub fn push<'a>(&mut self, row: impl Iterator<Item = (Title<'a>, f64)>) {
        let mut values = Vec::new();
        for (place, (title, value)) in row.enumerate() {
            if self.rows.is_empty()
                && self.columns.iter().filter(|own| own.2 == title.unit).count() < MOST_CURVES
            {
                self.columns.push((place, format!("{}{}", title.name, title.what), title.unit));
            }
            if self.columns.get(values.len()).is_some_and(|own| own.0 == place) {
                values.push(value);
            }
            self.omitted = place + 1 - values.len();
        }
        self.rows.push(values);
        if self.rows.len() == 2 * MOST_ROWS {
            self.thin();
        }
    }

    /// Drops the half of the rows that bend the curves least (after Visvalingam and Whyatt 1993), so peaks stay.
    fn thin(&mut self) {
        let spread = |column: usize| {
            let [low, high] = [f64::min, f64::max]
                .map(|pick| self.rows.iter().map(|row| row[column]).reduce(pick).unwrap_or(0.0));
            (high - low).max(1e-9 * high.abs()).max(f64::MIN_POSITIVE)
        };
        let spreads: Vec<f64> = (0..self.columns.len()).map(spread).collect();
        while self.rows.len() > MOST_ROWS {
            // Every other row, so that no two neighbours go at once.
            let mut areas: Vec<(f64, usize)> = (1..self.rows.len() - 1)
                .step_by(2)
                .map(|row| {
                    let [a, b, c] = [row - 1, row, row + 1].map(|row| &self.rows[row]);
                    let area = |k: usize| {
                        ((b[0] - a[0]) * (c[k] - a[k]) - (c[0] - a[0]) * (b[k] - a[k])).abs() / spreads[k]
                    };
                    ((1..a.len()).map(area).fold(0.0, f64::max), row)
                })
                .collect();
            areas.sort_by(|a, b| a.0.total_cmp(&b.0));
            areas[..areas.len() / 3].iter().for_each(|&(_, row)| self.rows[row].clear());
            self.rows.retain(|row| !row.is_empty());
        }
    }

    pub fn to_json(&self) -> Json {
        let columns = self.columns.iter().enumerate().map(|(k, (_, name, unit))| {
            let digits = |value: f64| if k == 0 { value } else { format!("{value:.5e}").parse().unwrap_or(value) };
            json!({"name": name, "unit": unit, "values": self.rows.iter().map(|row| digits(row[k])).collect::<Vec<f64>>()})
        });
        json!({"columns": columns.collect::<Vec<_>>(), "omitted": self.omitted})
    }
}

#[cfg(test)]
mod tests {
    use super::{Curves, MOST_ROWS, Title};

    #[test]
    fn a_long_history_keeps_its_ends_and_a_peak_of_one_step() {
        let mut curves = Curves::default();
        for time in (0..20_000).map(f64::from) {
            let value = if time == 7777.0 { 9.0 } else { (time / 500.0).sin() };
            curves.push(
                [("s", time), ("degC", value)]
                    .into_iter()
                    .map(|(unit, value)| (Title { name: "", what: "", unit }, value)),
            );
        }
        assert!(curves.rows.len() < 2 * MOST_ROWS && curves.rows.contains(&vec![7777.0, 9.0]));
        assert_eq!([curves.rows[0][0], curves.rows[curves.rows.len() - 1][0]], [0.0, 19_999.0]);
    }
}
