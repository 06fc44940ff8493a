//! Reading a table's rows into columns.

use csv::StringRecord;

use super::dialect::{Dialect, split};
use super::lines::{TextLine, describe, is_blank, is_comment, is_empty_row};
use super::numbers::parse_cell;
use super::radix::UnmarkedBase;
use crate::account::Account;
use crate::catalogue::{Column, MOST_NUMBERS, too_large};
use crate::error::quoted;

/// More cells in a row than this means that the samples run across.
pub(super) const WIDEST: usize = 64;
const MOST_CELLS: usize = 1 << 23;

/// A column as it is read.
#[derive(Default)]
pub(super) struct Filling {
    pub column: Column,
    pub base: Option<UnmarkedBase>,
    /// How many of its cells were numbers.
    pub numbers: usize,
    /// The first line on which it had none.
    first_miss: Option<(usize, String)>,
}

impl Filling {
    /// `row` counts from 0. A column that ends early is only shorter, but one with a hole has a flaw.
    fn push(&mut self, row: usize, number: usize, cell: &str) {
        let value = self.base.map_or_else(|| parse_cell(cell), |base| Some((base.parse(cell)?, None)));
        let Some((re, im)) = value.filter(|(re, im)| (re + im.unwrap_or(0.0)).is_finite()) else {
            self.first_miss.get_or_insert_with(|| (number, cell.chars().take(80).collect()));
            return;
        };
        // Notes far down beside the samples must not fill the memory.
        if 2 * self.numbers + WIDEST >= row {
            self.column.re.resize(row, f64::NAN);
            self.column.re.push(re);
            if im.is_some() || self.column.im.is_some() {
                let all = self.column.im.get_or_insert_default();
                all.resize(row, 0.0);
                all.push(im.unwrap_or(0.0));
            }
        }
        self.numbers += 1;
        if self.numbers <= row && self.column.flaw.is_none() {
            self.column.flaw =
                Some(self.miss().unwrap_or(format!("line {number}: a number stands in a column that began empty")));
        }
    }

    pub(super) fn miss(&self) -> Option<String> {
        self.first_miss.as_ref().map(|(number, cell)| match cell.as_str() {
            "" => format!("line {number}: a number is missing, which leaves a gap; fix or remove that line"),
            _ if self.base.is_some() => {
                format!("line {number}: {} is not in the base of the other rows; fix it", quoted(cell))
            }
            _ if parse_cell(cell).is_some() => {
                format!("line {number}: {} is NaN or infinite; remove it or capture again", quoted(cell))
            }
            _ => format!("line {number}: expected a number but found {}; fix or remove that line", quoted(cell)),
        })
    }

    /// Whether its first cell without a number held something else.
    pub(super) fn ends_in_text(&self) -> bool {
        self.first_miss.as_ref().is_some_and(|(_, cell)| !cell.is_empty())
    }
}

/// Takes the lines from the first row on.
pub(super) struct Rows<'a> {
    dialect: &'a Dialect,
    pub columns: Vec<Filling>,
    pub rows: usize,
    numbers: usize,
    /// The first line that was no row, since the last that was, and how many there are.
    interruption: Option<(TextLine, usize)>,
    /// The first blank line since the last row, the first that had a row after it, and how many rows follow one.
    blanks: (Option<usize>, Option<usize>, usize),
}

impl<'a> Rows<'a> {
    /// `sample` are some of the rows.
    pub(super) fn new(dialect: &'a Dialect, sample: &[&str]) -> Self {
        let rows: Vec<_> = sample.iter().map(|row| split(row, dialect.separator)).collect();
        let filling = |at: usize| {
            let cells: Vec<&str> = rows.iter().filter_map(|row| row.get(at)).collect();
            let base = UnmarkedBase::shown_by(&cells);
            Filling {
                base,
                column: Column { bits: base.and_then(|base| base.bits), ..Column::default() },
                ..Filling::default()
            }
        };
        let width = if dialect.columns.len() > WIDEST { 0 } else { dialect.columns.last().map_or(0, |last| last + 1) };
        Self {
            dialect,
            columns: (0..width.min(4 * WIDEST)).map(filling).collect(),
            rows: 0,
            numbers: 0,
            interruption: None,
            blanks: (None, None, 0),
        }
    }

    pub(super) fn runs_across(&self) -> bool {
        self.dialect.columns.len() > WIDEST
    }

    pub(super) fn add(&mut self, number: usize, line: &str) -> Result<(), String> {
        if line.len() > MOST_CELLS && line.matches(self.dialect.separator).count() > MOST_CELLS {
            return Err(format!(
                "line {number} has more cells than the limit of {MOST_CELLS}; save a sample on each line"
            ));
        } else if is_blank(line) && !line.contains(self.dialect.separator) {
            self.blanks.0.get_or_insert(number);
            return Ok(());
        }
        let cells = split(line, self.dialect.separator);
        let has_number = |&at: &usize| {
            cells.get(at).is_some_and(|cell| cell.contains(|c: char| c.is_ascii_digit()) || parse_cell(cell).is_some())
        };
        let goes_on = |(filling, cell): (&Filling, &str)| filling.numbers == self.rows && parse_cell(cell).is_some();
        // A spreadsheet's row of totals has a word in place of its index.
        let is_labelled = self.dialect.columns.len() > 2
            && cells.get(0).is_some_and(|cell| cell.starts_with(char::is_alphabetic) && parse_cell(cell).is_none())
            && self
                .columns
                .first()
                .is_some_and(|index| self.rows > 0 && index.numbers == self.rows && index.column.re.is_sorted());
        if is_comment(line)
            || is_labelled
            || !(self.dialect.columns.iter().any(has_number) || self.columns.iter().zip(&cells).any(goes_on))
        {
            self.interruption
                .get_or_insert_with(|| (TextLine { number, text: line.chars().take(80).collect() }, 0))
                .1 += 1;
            return Ok(());
        }
        match self.interruption.take() {
            Some((TextLine { number, text }, _)) if is_empty_row(&text) => {
                return Err(format!(
                    "line {number}: a row is empty, which leaves a gap or begins a second block; fix or remove that line"
                ));
            }
            Some((TextLine { number, text }, _)) => {
                return Err(format!(
                    "line {number}: {} stands between rows, so they may be two blocks or one signal; save each block in a \
                     file of its own, or remove that line",
                    quoted(&text)
                ));
            }
            None => {}
        }
        if let Some(blank) = self.blanks.0.take() {
            self.blanks = (None, self.blanks.1.or(Some(blank)), self.blanks.2 + 1);
        }
        self.numbers += cells.len();
        if self.numbers > MOST_NUMBERS {
            return Err(too_large());
        }
        self.add_cells(number, &cells)
    }

    fn add_cells(&mut self, number: usize, cells: &StringRecord) -> Result<(), String> {
        if self.runs_across() {
            if self.rows == WIDEST {
                return Err(format!("has more than {WIDEST} rows and columns; save one signal alone"));
            }
            let mut filling = Filling::default();
            cells.iter().enumerate().for_each(|(at, cell)| filling.push(at, number, cell));
            filling.column.flaw = filling.miss();
            self.columns.push(filling);
        } else {
            if let Some(sign) =
                cells.iter().find(|cell| ["-", "+"].contains(cell)).filter(|_| self.dialect.separator == ' ')
            {
                return Err(format!(
                    "line {number}: {} may be a sign or stand for a missing number; write each number in one piece",
                    quoted(sign)
                ));
            }
            self.columns.resize_with(self.columns.len().max(cells.len().min(4 * WIDEST)), Filling::default);
            for (at, filling) in self.columns.iter_mut().enumerate() {
                filling.push(self.rows, number, cells.get(at).unwrap_or_default());
            }
        }
        self.rows += 1;
        Ok(())
    }

    /// Accounts for the lines among and below the rows.
    pub(super) fn account_for(&self, account: &mut Account) {
        let bases = self.columns.iter().zip(1..).filter_map(|(filling, number)| Some((filling.base?, number)));
        account
            .notes
            .extend(bases.map(|(base, number)| format!("Read column {number} as {}, by its digits.", base.name())));
        let footer = self.interruption.as_ref().filter(|(line, _)| !is_empty_row(&line.text));
        account.notes.extend(footer.map(|(line, count)| describe(*count, "below", &line.text)));
        // Some programs put a blank line after every row.
        if let (_, Some(first), count) = self.blanks
            && count + 1 < self.rows
        {
            account.warnings.push(format!(
                "Line {first} is blank, and the rows around it were joined. If it marks a gap or a second block, save each block in a file of its own."
            ));
        }
    }
}
