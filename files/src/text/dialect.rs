//! How the rows of a table are written.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::io::{Cursor, SeekFrom};

use csv::StringRecord;

use super::lines::{TextLine, is_comment};
use super::numbers::{close_literals, parse_cell};

/// In order of trust: a comma may also be a decimal mark, and spaces may pad any of the others.
const SEPARATORS: [char; 5] = [';', '\t', '|', ',', ' '];
/// For a single column.
const NO_SEPARATOR: char = '\n';
/// With fewer rows, a second column may be positive throughout by chance.
const FEWEST_UNSIGNED: usize = 16;
/// Any other short word in place of a number is a spoiled cell.
const SHORT_SETTINGS: [&str; 9] = ["fs", "fc", "f0", "lo", "bw", "rbw", "n", "dt", "ts"];

type LineReader = csv::Reader<Cursor<Vec<u8>>>;

thread_local! {
    /// One for each separator, since making a reader takes far longer than splitting a line.
    static READERS: RefCell<BTreeMap<char, (LineReader, StringRecord)>> = RefCell::default();
}

/// The cells of a line, without empty ones at its end.
pub(super) fn split(line: &str, separator: char) -> StringRecord {
    // C++ writes a complex number as (re,im).
    let inner = line.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    let line = inner.filter(|inner| !inner.contains(['(', ')'])).unwrap_or(line);
    let is_spaced = separator == ' ';
    let line = match is_spaced {
        true => close_literals(line).as_deref().unwrap_or(line).replace(char::is_whitespace, " "),
        false => line.to_owned(),
    };
    READERS.with_borrow_mut(|readers| {
        let (reader, record) = readers.entry(separator).or_insert_with(|| {
            let mut settings = csv::ReaderBuilder::new();
            settings.has_headers(false).flexible(true).delimiter(separator as u8);
            (settings.from_reader(Cursor::default()), StringRecord::new())
        });
        let mut cells = StringRecord::with_capacity(line.len(), record.len());
        *reader.get_mut() = Cursor::new(line.into_bytes());
        let read = reader.seek_raw(SeekFrom::Start(0), csv::Position::new()).and_then(|()| reader.read_record(record));
        read.expect("a line in memory is readable UTF-8");
        cells.extend(
            record.iter().filter(|cell| !is_spaced || !cell.is_empty()).map(|cell| cell.trim().trim_matches('"')),
        );
        cells.truncate(cells.len() - cells.iter().rev().take_while(|cell| cell.is_empty()).count());
        cells
    })
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Dialect {
    pub separator: char,
    /// Which cells hold numbers in most rows.
    pub columns: Vec<usize>,
}

impl Dialect {
    fn of_line(line: &str, separator: char) -> (Self, bool) {
        let cells = split(line, separator);
        let columns: Vec<usize> = (0..cells.len()).filter(|&at| parse_cell(&cells[at]).is_some()).collect();
        let all_numbers = columns.len() == cells.iter().filter(|cell| !cell.is_empty()).count();
        (Self { separator, columns }, all_numbers)
    }

    /// The one that fits the most lines. It counts more if it splits them, and if it leaves no text over.
    pub(super) fn of_table(sample: &[TextLine]) -> Option<Self> {
        let fit = |separator: char| {
            let found: Vec<(Self, bool)> = sample.iter().map(|line| Self::of_line(&line.text, separator)).collect();
            let score = |(dialect, all_numbers): &(Self, bool)| {
                let count = found.iter().filter(|(other, _)| other == dialect).count();
                count * dialect.columns.len().min(2) * if *all_numbers { 3 } else { 1 }
            };
            found.iter().map(|found| (score(found), found.0.clone())).max().filter(|(score, _)| *score > 0)
        };
        SEPARATORS.into_iter().rev().filter_map(fit).max_by_key(|(score, _)| *score).map(|(_, dialect)| dialect)
    }

    /// One column with decimal commas, if these two columns of integers are plainly that.
    pub(super) fn with_decimal_commas(&self, sample: &[TextLine]) -> Option<Self> {
        let single = Self { separator: NO_SEPARATOR, columns: vec![0] };
        let rows = sample.iter().map(|line| line.text.as_str()).filter(|line| self.is_row(line) || single.is_row(line));
        if self.separator != ',' || rows.clone().any(|row| row.contains(['.', ' ', '"']) || !single.is_row(row)) {
            return None;
        }
        let halves: Vec<(&str, &str)> = rows.filter_map(|row| row.split_once(',')).collect();
        let is_padded = |digits: &str| digits.len() > 1 && digits.starts_with('0');
        let is_fraction = halves.iter().any(|(whole, rest)| *whole == "-0" || is_padded(rest))
            && !halves.iter().any(|half| is_padded(half.0));
        let is_one_sided =
            halves.iter().any(|(whole, _)| whole.starts_with('-')) || halves.iter().all(|half| half.0 == "0");
        (is_fraction || (is_one_sided && halves.len() >= FEWEST_UNSIGNED)).then_some(single)
    }

    /// Whether it has a number in each of the columns.
    pub(super) fn is_row(&self, line: &str) -> bool {
        let cells = split(line, self.separator);
        !is_comment(line) && self.columns.iter().all(|&at| cells.get(at).is_some_and(|cell| parse_cell(cell).is_some()))
    }

    /// Whether a line above the first good row is a spoiled row rather than a title or a setting.
    pub(super) fn is_damaged_row(&self, line: &str) -> bool {
        let (cells, count) =
            (split(line, self.separator), |kind: fn(char) -> bool| line.chars().filter(|&c| kind(c)).count());
        let first = cells.get(self.columns[0]).unwrap_or_default();
        let holds_fraction = first.split(' ').filter_map(parse_cell).any(|(number, _)| number.fract() != 0.0);
        let is_named = first.len() > 3 || SHORT_SETTINGS.iter().any(|name| name.eq_ignore_ascii_case(first));
        let is_setting = is_named && first.starts_with(char::is_alphabetic) && !holds_fraction;
        // A line that has only a count or a rate has no separator either.
        let has_all_cells = line.matches(self.separator).count() >= self.columns[self.columns.len() - 1];
        let is_index_row = cells
            .iter()
            .filter(|cell| !cell.is_empty())
            .zip(0..)
            .all(|(cell, number): (_, usize)| cell == number.to_string());
        has_all_cells
            && !is_setting
            && !is_index_row
            && !is_comment(line)
            && count(char::is_numeric) > count(char::is_alphabetic)
    }
}
