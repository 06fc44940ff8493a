//! The lines above a table's rows: its column names and units, and settings.

use super::dialect::{Dialect, split};
use super::lines::{TextLine, describe, is_comment};
use super::numbers::parse_cell;
use crate::catalogue::Catalogue;
use crate::error::quoted;
use crate::names::{self, ANGLE, IMAGINARY, MAGNITUDE, REAL, has_word, is_polar, is_unit, words};

/// The names and the units stand within this many lines of the first row.
const NEAREST: usize = 3;
const MOST_WORDS: usize = 5;
const RATE_UNITS: [(&str, f64); 9] = [
    ("", 1.0),
    ("s", 1.0),
    ("hz", 1.0),
    ("khz", 1e3),
    ("mhz", 1e6),
    ("ghz", 1e9),
    ("ms/s", 1e6),
    ("gs/s", 1e9),
    ("msps", 1e6),
];

/// By the cell's place in a row. Either may be empty.
#[derive(Default)]
pub(super) struct Heading {
    pub names: Vec<String>,
    pub units: Vec<String>,
}

fn cells(line: &str, dialect: &Dialect) -> Vec<String> {
    let mut cells: Vec<String> = Vec::new();
    // Its brackets are not those of a complex number.
    for cell in split(&format!(" {}", line.trim_start_matches(['#', '%', '!', '/', ' '])), dialect.separator) {
        match cells.last_mut() {
            Some(name) if dialect.separator == ' ' && cell.starts_with(['(', '[']) && !name.starts_with(['(', '[']) => {
                *name += &format!(" {cell}")
            }
            _ => cells.push(cell.into_owned()),
        }
    }
    cells
}

fn as_units(cells: &[String]) -> Option<Vec<String>> {
    let bare = |cell: &String| cell.trim_matches(['(', ')', '[', ']']).to_lowercase();
    let is_one = |cell: &String| {
        cell.is_empty()
            || is_unit(&bare(cell))
            || ["-", "db", "dbm", "deg", "degrees", "rad"].contains(&bare(cell).as_str())
    };
    let is_bracketed =
        |cell: &String| cell.starts_with(['(', '[']) && !has_word(cell, &REAL) && !has_word(cell, &IMAGINARY);
    cells.iter().all(|cell| is_one(cell) || is_bracketed(cell)).then(|| cells.iter().map(bare).collect())
}

/// A title or a setting is no header. A comment is one only if it names I and Q, or magnitude and phase.
fn as_names(mut cells: Vec<String>, dialect: &Dialect, is_comment: bool) -> Option<Vec<String>> {
    let width = dialect.columns[dialect.columns.len() - 1] + 1;
    // R leaves the index column's name out.
    if cells.len() + 1 == width && width > 2 && dialect.columns[0] == 0 {
        cells.insert(0, "index".to_owned());
    }
    let own: Vec<&str> = dialect.columns.iter().map(|&at| cells.get(at).map(String::as_str)).collect::<Option<_>>()?;
    let is_name = |cell: &&str| {
        let is_both = has_word(cell, &REAL) && has_word(cell, &IMAGINARY);
        !cell.starts_with(char::is_numeric)
            && parse_cell(cell).is_none()
            && !cell.contains('=')
            && !is_both
            && words(cell).len() <= MOST_WORDS
    };
    let is_certain = !names::pairs(&own).is_empty() || (own.len() > 1 && own.iter().all(|name| is_polar(name)));
    let fits = dialect.separator != ' ' || cells.len() == width;
    (is_certain && (fits || !is_comment) || (!is_comment && fits && own.iter().all(is_name))).then_some(cells)
}

impl Heading {
    /// Its place among the lines of the `preamble` too, with that of the units.
    pub(super) fn find(preamble: &[TextLine], dialect: &Dialect) -> (Self, Vec<usize>) {
        let (mut heading, mut used) = (Self::default(), Vec::new());
        for (at, TextLine { text, .. }) in preamble.iter().enumerate().rev().take(NEAREST) {
            let cells = cells(text, dialect);
            if let Some(units) =
                as_units(&cells).filter(|units| used.is_empty() && units.len() >= dialect.columns.len())
            {
                heading.units = units;
                used.push(at);
            } else if let Some(names) = as_names(cells, dialect, is_comment(text)) {
                heading.names = names;
                used.push(at);
                break;
            }
        }
        (heading, used)
    }

    pub(super) fn names_i_and_q(&self) -> bool {
        !names::pairs(&self.names.iter().map(String::as_str).collect::<Vec<_>>()).is_empty()
    }
}

/// `XDelta,1e-9` or `# Fs = 983.04 MHz`.
fn setting(line: &str) -> Option<(&str, f64)> {
    let (name, rest) = line.trim_start_matches(['#', '%', '!', '/', ' ']).split_once([',', ';', '\t', ':', '='])?;
    let rest = rest.trim_matches([',', ';', '\t', '"', ' ']);
    let (number, unit) = rest.split_once([' ', '\t', ';']).unwrap_or((rest, ""));
    let factor = RATE_UNITS.iter().find(|known| known.0.eq_ignore_ascii_case(unit.trim()))?.1;
    Some((name.trim_matches(['"', ' ']), parse_cell(number)?.0 * factor))
}

/// What in these lines suggests that two unnamed columns are not I and then Q.
fn doubt(lines: &[&TextLine]) -> Option<String> {
    let mentions = lines.iter().flat_map(|line| words(&line.text).into_iter().map(move |word| (word, *line)));
    let mut parts: Vec<(bool, &TextLine)> = Vec::new();
    for (word, line) in mentions.filter(|(word, _)| REAL.contains(&word.as_str()) || IMAGINARY.contains(&word.as_str()))
    {
        let is_q = IMAGINARY.contains(&word.as_str());
        // An I and then a Q on one line is the usual order.
        match parts[..] {
            [(false, before)] if is_q && before.number == line.number => parts.clear(),
            _ => parts.push((is_q, line)),
        }
    }
    let reversed = parts.windows(2).find(|pair| pair[0].0 && !pair[1].0).map(|pair| (pair[0].1, "puts Q before I"));
    let polar = lines.iter().find(|line| has_word(&line.text, &MAGNITUDE) && has_word(&line.text, &ANGLE));
    if let Some(line) = lines.last().filter(|line| names::has_mixed_units(&line.text)) {
        return Some(format!(
            "line {}: {} is no header, but names two units; give each column one word for its name, or remove that line",
            line.number,
            quoted(&line.text)
        ));
    }
    let (line, what) = reversed.or(polar.map(|line| (*line, "speaks of magnitude and phase")))?;
    Some(format!(
        "line {}: {} is no header, but {what}; pick I and then Q, as FILE:1,2 or FILE:2,1",
        line.number,
        quoted(&line.text)
    ))
}

/// Accounts for the lines above the rows that are not at `used`.
pub(super) fn account_for(catalogue: &mut Catalogue, preamble: &[TextLine], used: &[usize]) {
    let skipped: Vec<&TextLine> = (0..preamble.len()).filter(|at| !used.contains(at)).map(|at| &preamble[at]).collect();
    catalogue.account.notes.extend(skipped.first().map(|first| describe(skipped.len(), "above", &first.text)));
    skipped.iter().filter_map(|line| setting(&line.text)).for_each(|(name, value)| catalogue.add_setting(name, value));
    catalogue.doubt = doubt(&skipped);
}
