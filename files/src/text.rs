//! Tables of text, as instruments, spreadsheets, MATLAB and NumPy write them.

use std::borrow::Cow;
use std::io::{Read, Write};
use std::path::Path;

use pwdpd_model::Sample;

use super::choose::{Column, Variable};
use super::numbers::{Cell, close_literals, might_group_thousands, parse_cell};

/// In order of trust: a comma may also be a decimal mark, and spaces may pad any of the others.
const SEPARATORS: [char; 5] = [';', '\t', '|', ',', ' '];
/// Lines from which the separator and the number of columns are judged.
const SAMPLED_LINES: usize = 101;
/// More cells in a row than this means that the samples run across.
const MOST_COLUMNS: usize = 64;

/// Text as Windows and instruments save it: UTF-8 or UTF-16, with or without a byte-order mark, or a code page.
pub fn decode_text(bytes: &[u8]) -> Cow<'_, str> {
    let utf16 = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        Cow::Owned(String::from_utf16_lossy(&bytes.as_chunks().0.iter().copied().map(unit).collect::<Vec<_>>()))
    };
    match bytes {
        [0xef, 0xbb, 0xbf, rest @ ..] => String::from_utf8_lossy(rest),
        [0xff, 0xfe, rest @ ..] | rest @ [1..=255, 0, _, 0, ..] => utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] | rest @ [0, 1..=255, 0, _, ..] => utf16(rest, u16::from_be_bytes),
        // Numbers and keys are ASCII, so a code page can only spoil titles and comments.
        _ => String::from_utf8_lossy(bytes),
    }
}

pub(crate) fn looks_like_text(path: &Path) -> bool {
    let mut start = Vec::new();
    let read = std::fs::File::open(path).and_then(|file| file.take(512).read_to_end(&mut start));
    read.is_ok() && !decode_text(&start).chars().any(|c| c.is_control() && !c.is_whitespace())
}

/// The cells of a line, without empty ones at its end.
fn split(line: &str, separator: char) -> Vec<Cow<'_, str>> {
    // C++ writes a complex number as (re,im).
    let line = line
        .strip_prefix('(')
        .and_then(|rest| rest.strip_suffix(')'))
        .filter(|inner| !inner.contains(['(', ')']))
        .unwrap_or(line);
    let mut cells: Vec<Cow<str>> = if line.contains('"') {
        let mut reader = csv::ReaderBuilder::new();
        let mut reader =
            reader.has_headers(false).delimiter(separator as u8).buffer_capacity(256).from_reader(line.as_bytes());
        let record = reader.records().flatten().next().unwrap_or_default();
        record
            .iter()
            .filter(|cell| separator != ' ' || !cell.is_empty())
            .map(|cell| cell.trim().trim_matches('"').to_owned().into())
            .collect()
    } else if separator == ' ' {
        close_literals(line).split_whitespace().map(|cell| cell.to_owned().into()).collect()
    } else {
        line.split(separator).map(|cell| cell.trim().into()).collect()
    };
    while cells.last().is_some_and(|cell| cell.is_empty()) {
        cells.pop();
    }
    cells
}

/// How the rows of a table are written.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Dialect {
    separator: char,
    /// Which cells hold numbers. Others, such as time stamps and remarks, are passed over.
    columns: Vec<usize>,
}

impl Dialect {
    fn of_line(line: &str, separator: char) -> (Self, bool) {
        let cells = split(line, separator);
        let columns: Vec<usize> = (0..cells.len()).filter(|&at| parse_cell(&cells[at]).is_some()).collect();
        let all_numbers = columns.len() == cells.iter().filter(|cell| !cell.is_empty()).count();
        (Self { separator, columns }, all_numbers)
    }

    /// The one that fits the most lines. It counts more if it splits them, and if it leaves no text over.
    fn of_table(lines: &[(usize, &str)]) -> Option<Self> {
        let sample = lines.iter().rev().step_by(lines.len().div_ceil(SAMPLED_LINES).max(1));
        let fit = |separator: char| {
            let found: Vec<(Self, bool)> = sample.clone().map(|line| Self::of_line(line.1, separator)).collect();
            let score = |(dialect, all_numbers): &(Self, bool)| {
                let count = found.iter().filter(|(other, _)| other == dialect).count();
                count * dialect.columns.len().min(2) * if *all_numbers { 3 } else { 1 }
            };
            found.iter().map(|found| (score(found), found.0.clone())).max().filter(|(score, _)| *score > 0)
        };
        SEPARATORS.into_iter().rev().filter_map(fit).max_by_key(|(score, _)| *score).map(|(_, dialect)| dialect)
    }

    /// The cells in its columns. `None` if one is missing, or if there are numbers in others.
    fn cells<'a>(&self, line: &'a str) -> Option<Vec<Cow<'a, str>>> {
        let cells = split(line, self.separator);
        let is_stray = |at: usize| self.columns.binary_search(&at).is_err() && parse_cell(&cells[at]).is_some();
        self.columns
            .iter()
            .map(|&at| cells.get(at).cloned())
            .collect::<Option<_>>()
            .filter(|_| !(0..cells.len()).any(is_stray))
    }

    fn row(&self, line: &str) -> Option<Vec<Cell>> {
        self.cells(line)?.iter().map(|cell| parse_cell(cell)).collect()
    }

    /// Whether a line above the first good row is a spoiled row rather than a title or a setting.
    fn is_damaged_row(&self, line: &str) -> bool {
        let count = |kind: fn(char) -> bool| line.chars().filter(|&c| kind(c)).count();
        let is_setting = |first: &str| first.len() > 3 && !first.starts_with('#') && !first.contains(char::is_numeric);
        let cells = self
            .cells(line)
            .filter(|cells| !is_setting(&cells[0]) && cells.iter().any(|cell| cell.contains(['.', ',', '．'])));
        cells.is_some() && !is_comment(line) && count(char::is_numeric) > count(char::is_alphabetic)
    }

    fn names(&self, line: &str) -> Option<Vec<String>> {
        let line = line.trim_start_matches(['#', '%', '!', '/', ' ']);
        // R leaves the index column's name out.
        let indexed = format!("index{}{line}", self.separator);
        let names = self.cells(line).or_else(|| self.cells(&indexed).filter(|names| names.len() > 2))?;
        let is_unit = |name: &Cow<str>| name.starts_with(['(', '[']) || ["V", "s", "mV", "Volt", ""].contains(&&**name);
        let is_heading = !names.iter().all(is_unit) && names.iter().all(|name| parse_cell(name).is_none());
        is_heading.then(|| names.into_iter().map(Cow::into_owned).collect())
    }
}

/// A spreadsheet's errors, such as `#DIV/0!`, are none.
fn is_comment(line: &str) -> bool {
    let is_error = ["#DIV/", "#N/A", "#NAME?", "#NUM!", "#REF!", "#VALUE!"].iter().any(|error| line.starts_with(error));
    (line.starts_with(['#', '%', '!']) || line.starts_with("//")) && !is_error
}

pub(crate) fn parse(bytes: &[u8]) -> Result<Vec<Variable>, String> {
    let text = decode_text(bytes).replace("\r\n", "\n");
    let is_blank =
        |line: &str| line.chars().all(|c| c.is_whitespace() || SEPARATORS.contains(&c) || "\"\u{1a}\0".contains(c));
    let lines: Vec<(usize, &str)> = (1..)
        .zip(text.split(['\n', '\r']))
        .map(|(number, line)| (number, line.trim_matches([' ', '\u{a0}', '\u{feff}'])))
        .filter(|(_, line)| !is_blank(line))
        .collect();
    let dialect = Dialect::of_table(&lines).ok_or("holds no rows of numbers; save I and Q as two columns")?;
    let (separator, width) = (dialect.separator, dialect.columns.len());
    let (cells_of, row_of) = (|line| dialect.cells(line).unwrap_or_default(), |line| dialect.row(line));
    let mut first =
        lines.iter().position(|(_, line)| !is_comment(line) && row_of(line).is_some()).unwrap_or(lines.len());
    // pandas heads unnamed columns with their numbers.
    let numbered = |line| cells_of(line).iter().zip(0..).all(|(cell, number): (_, usize)| **cell == number.to_string());
    let fractional = |line| row_of(line).is_some_and(|row| row.iter().all(|cell| cell.0.fract() != 0.0));
    if let [(_, heading), (_, next), ..] = lines[first..] {
        first += usize::from(width > 1 && numbered(heading) && fractional(next));
    }

    let mut rows = Rows { width, cells: Vec::new() };
    let last = lines
        .iter()
        .rposition(|(_, line)| line.contains(|c: char| c.is_ascii_digit()) || row_of(line).is_some())
        .unwrap_or(0);
    let start = first - lines[..first].iter().rev().take_while(|(_, line)| dialect.is_damaged_row(line)).count();
    for (number, line) in lines.iter().take(last + 1).skip(start).filter(|(_, line)| !is_comment(line)) {
        let shown = || line.chars().take(80).collect::<String>();
        let row = row_of(line).ok_or_else(|| {
            format!("line {number}: expected {width} number(s) but found {:?}; mend or remove that line", shown())
        })?;
        if row.iter().any(|(re, im)| !(re + im.unwrap_or(0.0)).is_finite()) {
            return Err(format!("line {number}: {:?} is NaN or infinite; remove it or capture again", shown()));
        }
        rows.cells.extend(row);
    }

    let written: Vec<Cow<str>> = lines[first..].iter().take(2000).flat_map(|(_, line)| cells_of(line)).collect();
    let has = |mark: char| written.iter().any(|cell| cell.contains(mark));
    let doubtful = |mark: char| might_group_thousands(written.iter().map(|cell| &**cell), mark);
    if doubtful(',') || (separator == ';' && doubtful('.')) || (has(',') && has('.') && doubtful('.')) {
        return Err(
            "has numbers such as 12,345 that may be decimals or grouped thousands; save it without grouping".to_owned()
        );
    }
    Ok(rows.into_variables(lines[..first].iter().rev().take(2).find_map(|(_, line)| dialect.names(line))))
}

struct Rows {
    width: usize,
    cells: Vec<Cell>,
}

impl Rows {
    fn into_variables(self, names: Option<Vec<String>>) -> Vec<Variable> {
        let column = |cells: &mut dyn Iterator<Item = &Cell>| {
            let cells: Vec<&Cell> = cells.collect();
            let im = cells
                .iter()
                .any(|cell| cell.1.is_some())
                .then(|| cells.iter().map(|cell| cell.1.unwrap_or(0.0)).collect());
            Column { re: cells.iter().map(|cell| cell.0).collect(), im }
        };
        let one_complex_row = self.cells.len() == self.width && self.cells.iter().all(|cell| cell.1.is_some());
        let (names, columns): (_, Vec<Column>) = if self.width > MOST_COLUMNS || one_complex_row {
            (None, self.cells.chunks(self.width).map(|row| column(&mut row.iter())).collect())
        } else {
            (names, (0..self.width).map(|at| column(&mut self.cells.iter().skip(at).step_by(self.width))).collect())
        };
        match names {
            Some(names) => {
                names.into_iter().zip(columns).map(|(name, column)| Variable { name, columns: vec![column] }).collect()
            }
            None => vec![Variable { name: String::new(), columns }],
        }
    }
}

pub(crate) fn write(file: &mut dyn Write, samples: &[Sample], separator: char) -> std::io::Result<()> {
    samples.iter().try_for_each(|sample| writeln!(file, "{}{separator}{}", sample.re, sample.im))
}
