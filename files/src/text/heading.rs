//! The lines above a table's rows: its column names and units, and settings.

use super::dialect::{Dialect, split};
use super::lines::{TextLine, describe, is_comment};
use super::numbers::parse_cell;
use crate::catalogue::Catalogue;
use crate::error::quoted;
use crate::names::{self, ANGLE, IMAGINARY, MAGNITUDE, REAL, are_in_order, has_word, is_polar, is_unit, words};

/// The names and the units stand within this many lines of the first row.
const NEAREST: usize = 3;
const MOST_WORDS: usize = 5;
/// Words in the name of a setting whose value is a word too, and values that no column is named.
const SETTING_NAMES: [&str; 22] = [
    "unit",
    "units",
    "xunit",
    "yunit",
    "format",
    "type",
    "datatype",
    "mode",
    "domain",
    "name",
    "title",
    "comment",
    "date",
    "instrument",
    "device",
    "model",
    "serial",
    "version",
    "firmware",
    "operator",
    "trigger",
    "coupling",
];
const SETTING_VALUES: [&str; 8] = ["true", "false", "on", "off", "yes", "no", "auto", "none"];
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
    for cell in &split(&format!(" {}", line.trim_start_matches(['#', '%', '!', '/', ' '])), dialect.separator) {
        match cells.last_mut() {
            Some(name) if dialect.separator == ' ' && cell.starts_with(['(', '[']) && !name.starts_with(['(', '[']) => {
                *name += &format!(" {cell}")
            }
            _ => cells.push(cell.to_owned()),
        }
    }
    cells
}

fn is_part(name: &str) -> bool {
    has_word(name, &REAL) || has_word(name, &IMAGINARY)
}

/// As `InputZoom,TRUE` and `Format,complex` are.
fn is_worded_setting(cells: &[&str]) -> bool {
    let [name, value] = cells else { return false };
    let value_is = |word: &&str| value.eq_ignore_ascii_case(word);
    let is_key = has_word(name, &SETTING_NAMES) || name.ends_with(':');
    SETTING_VALUES.iter().any(value_is) || (is_key && !has_word(value, &SETTING_NAMES) && !value.ends_with(':'))
}

fn as_units(cells: &[String]) -> Option<Vec<String>> {
    let bare = |cell: &String| cell.trim_matches(['(', ')', '[', ']']).to_lowercase();
    let is_one = |cell: &String| {
        cell.is_empty()
            || is_unit(&bare(cell))
            || ["-", "db", "dbm", "deg", "degrees", "rad"].contains(&bare(cell).as_str())
    };
    let is_bracketed = |cell: &String| cell.starts_with(['(', '[']) && !is_part(cell);
    // One word for all columns is a unit or a type.
    let is_common = cells.len() > 1 && cells.iter().all(|cell| *cell == cells[0]) && !is_part(&cells[0]);
    (is_common || cells.iter().all(|cell| is_one(cell) || is_bracketed(cell))).then(|| cells.iter().map(bare).collect())
}

/// A title or a setting is no header. Names that we do not know are one only if the line `is_next` to the rows, and in
/// a comment only if they are single words.
fn as_names(mut cells: Vec<String>, dialect: &Dialect, is_comment: bool, is_next: bool) -> Option<Vec<String>> {
    let width = dialect.columns[dialect.columns.len() - 1] + 1;
    // R leaves the index column's name out.
    if cells.len() + 1 == width && width > 2 && dialect.columns[0] == 0 {
        cells.insert(0, "index".to_owned());
    }
    let own: Vec<&str> = dialect.columns.iter().map(|&at| cells.get(at).map(String::as_str)).collect::<Option<_>>()?;
    let is_name = |cell: &&str| {
        let is_both = has_word(cell, &REAL) && has_word(cell, &IMAGINARY);
        !cell.trim_start_matches(['-', '+']).starts_with(char::is_numeric)
            && parse_cell(cell).is_none()
            && !cell.contains('=')
            && !is_both
            && words(cell).len() <= MOST_WORDS
    };
    let is_certain = !names::pairs(&own).is_empty() || (own.len() > 1 && own.iter().all(|name| is_polar(name)));
    let fits = dialect.separator != ' ' || cells.len() == width;
    let is_list = own.len() > 1 && dialect.separator != ' ' && own.iter().all(|name| words(name).len() == 1);
    let is_counted = own.len() > 1 && (are_in_order(own[0], own[1]) || are_in_order(own[1], own[0]));
    let is_likely = fits
        && own.iter().all(is_name)
        && (!is_comment || is_list)
        && (is_counted || own.len() > 2 || (is_next && !is_worded_setting(&own)));
    (is_certain && (fits || !is_comment) || is_likely).then_some(cells)
}

impl Heading {
    /// Its place among the lines of the `preamble` too, with that of the units.
    pub(super) fn find(preamble: &[TextLine], dialect: &Dialect) -> (Self, Vec<usize>) {
        let (mut heading, mut used, mut is_next) = (Self::default(), Vec::new(), true);
        for (at, TextLine { text, .. }) in preamble.iter().enumerate().rev().take(NEAREST) {
            let cells = cells(text, dialect);
            if let Some(units) =
                as_units(&cells).filter(|units| used.is_empty() && units.len() >= dialect.columns.len())
            {
                heading.units = units;
                used.push(at);
            } else if let Some(names) = as_names(cells, dialect, is_comment(text), is_next) {
                heading.names = names;
                used.push(at);
                break;
            } else {
                is_next &= is_comment(text) || !text.contains(char::is_alphabetic);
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
