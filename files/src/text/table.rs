//! Tables of text, as instruments, spreadsheets, MATLAB and NumPy write them.

use std::path::Path;

use super::dialect::{Dialect, split};
use super::handshake::{self, is_strobe};
use super::heading::{self, Heading};
use super::lines::{Survey, TextLine, each_line};
use super::numbers::{might_group_thousands, parse_cell};
use super::rows::{Filling, Rows};
use crate::catalogue::{Catalogue, Column, SHORTEST_SIGNAL};
use crate::names::{IMAGINARY, REAL, has_word, unit_in};

/// A first row that is this many times all the others is more likely a setting.
const OUTLIER: f64 = 100.0;
/// No signal leaps from a first sample of 0,1 to one this large.
const LEAP: f64 = 16.0;

/// pandas heads unnamed columns with their numbers.
fn is_numbering(rows: &[TextLine], dialect: &Dialect) -> bool {
    let [first, second, ..] = rows else { return false };
    let (cells, next) = (split(&first.text, dialect.separator), split(&second.text, dialect.separator));
    let is_unlike =
        |(re, im): (f64, Option<f64>)| im.is_some() || (cells.len() > 1 && (re.fract() != 0.0 || re.abs() >= LEAP));
    cells.iter().zip(0..).all(|(cell, number): (_, usize)| cell == number.to_string())
        && next.iter().filter_map(parse_cell).any(is_unlike)
}

/// How many of the lines in `head` stand above the first row.
fn preamble_length(head: &[TextLine], dialect: &Dialect) -> Result<usize, String> {
    let first = head.iter().position(|line| dialect.is_row(&line.text)).ok_or(no_rows())?;
    let has_names = || !Heading::find(&head[..first], dialect).0.names.is_empty();
    if is_numbering(&head[first..], dialect) && !has_names() {
        return Ok(first + 1);
    }
    Ok(first - head[..first].iter().rev().take_while(|line| dialect.is_damaged_row(&line.text)).count())
}

fn no_rows() -> String {
    "holds no rows of numbers in UTF-8, or in UTF-16 with a byte-order mark; save I and Q as two columns".to_owned()
}

fn check_grouping(rows: &[TextLine], dialect: &Dialect) -> Result<(), String> {
    let rows: Vec<_> = rows.iter().map(|line| split(&line.text, dialect.separator)).collect();
    let cells: Vec<&str> = rows.iter().flatten().filter(|cell| parse_cell(cell).is_some()).collect();
    let has = |mark: char| cells.iter().any(|cell| cell.contains(mark));
    let doubtful = |mark: char| might_group_thousands(cells.iter().copied(), mark);
    if doubtful(',') || ((dialect.separator == ';' || has(',')) && doubtful('.')) {
        return Err(
            "has numbers such as 12,345 that may be decimals or grouped thousands; save it without grouping".to_owned()
        );
    }
    Ok(())
}

pub(super) fn read(path: &Path, survey: &Survey, when: Option<&str>) -> Result<Catalogue, String> {
    let (mut catalogue, head) = (Catalogue::table(), &survey.head[..]);
    let mut dialect = Dialect::of_table(&survey.sample).ok_or(no_rows())?;
    if let Some(single) = dialect.with_decimal_commas(&survey.sample)
        && !Heading::find(&head[..preamble_length(head, &dialect)?], &dialect).0.names_i_and_q()
    {
        dialect = single;
        catalogue
            .account
            .notes
            .push("Read the commas as decimal marks. If they part I from Q, add the header I,Q.".to_owned());
    }
    let (preamble, first_rows) = head.split_at(preamble_length(head, &dialect)?);
    check_grouping(first_rows, &dialect)?;
    let start = first_rows[0].number;
    let sampled = survey.sample.iter().filter(|line| line.number >= start).map(|line| line.text.as_str());
    let mut rows = Rows::new(&dialect, &sampled.filter(|line| dialect.is_row(line)).collect::<Vec<_>>());
    each_line(path, |number, line| if number < start { Ok(()) } else { rows.add(number, line) })?;

    let (heading, used) = if rows.runs_across() { Default::default() } else { Heading::find(preamble, &dialect) };
    heading::account_for(&mut catalogue, preamble, &used);
    rows.account_for(&mut catalogue.account);
    let (runs_across, count) = (rows.runs_across(), rows.rows);
    let mut columns = rows.columns;
    if count == 1
        && !runs_across
        && heading.names.is_empty()
        && (columns.len() > 2 || columns.iter().all(|at| at.column.im.is_some()))
    {
        columns = vec![one_line(columns)?];
    }
    catalogue.is_one_line = count == 1 && columns.len() == 1 && columns[0].numbers > 1;
    for (at, filling) in columns.into_iter().enumerate() {
        add_column(&mut catalogue, filling, at, &heading, if runs_across { 0 } else { count }, start);
    }
    join_split_literals(&mut catalogue.columns);
    if let [Column { name, bits: Some(bits), .. }] = &mut catalogue.columns[..]
        && heading.names.is_empty()
    {
        *name = format!("word[{}:0]", *bits - 1);
    }
    keep_valid_rows(&mut catalogue.columns, when)?;
    Ok(catalogue)
}

/// A test bench's table may have a row for each clock, with the stream's strobes.
fn keep_valid_rows(columns: &mut [Column], when: Option<&str>) -> Result<(), String> {
    let (strobes, mut signals): (Vec<usize>, Vec<usize>) = (0..columns.len()).partition(|&at| is_strobe(&columns[at]));
    if strobes.is_empty() && when.is_none() {
        return Ok(());
    }
    // An index or a time keeps all its rows, or it would seem to jump.
    signals.retain(|&at| !columns[at].re.is_sorted() || has_word(&columns[at].name, &[&REAL[..], &IMAGINARY].concat()));
    handshake::keep_samples(columns, &signals, when, |row| format!("row {}", row + 1))?;
    strobes.into_iter().for_each(|at| columns[at].re = Vec::new());
    Ok(())
}

fn one_line(cells: Vec<Filling>) -> Result<Filling, String> {
    cells.iter().find_map(Filling::miss).map_or(Ok(()), Err)?;
    let mut line = Filling::default();
    line.numbers = cells.len();
    line.column.re = cells.iter().map(|cell| cell.column.re[0]).collect();
    let im = |cell: &Filling| cell.column.im.as_ref().map(|im| im[0]);
    line.column.im =
        cells.iter().any(|cell| im(cell).is_some()).then(|| cells.iter().map(|cell| im(cell).unwrap_or(0.0)).collect());
    Ok(line)
}

/// `start` is the number of the first row's line.
fn add_column(catalogue: &mut Catalogue, filling: Filling, at: usize, heading: &Heading, rows: usize, start: usize) {
    let given = heading.names.get(at).filter(|name| !name.is_empty());
    let name = given.cloned().unwrap_or((catalogue.columns.len() + 1).to_string());
    let is_whole_block = filling.numbers >= SHORTEST_SIGNAL && filling.column.flaw.is_none() && !filling.ends_in_text();
    if 2 * filling.numbers < rows.max(1) && !is_whole_block {
        if filling.numbers > 0 || filling.ends_in_text() {
            catalogue.skip(given.unwrap_or(&format!("the notes in cell {}", at + 1)), "mostly text or empty", false);
        }
        return;
    }
    let (first, rest) = (filling.column.re.first().map_or(0.0, |re| re.abs()), filling.column.re.iter().skip(1));
    let others = rest.fold(0.0, |top: f64, re| top.max(re.abs()));
    let is_outlier = rows >= SHORTEST_SIGNAL && others > 0.0 && first > OUTLIER * others && heading.names.is_empty();
    let outlier = || {
        format!(
            "line {start}: {first} is far above all other numbers, so it may be a setting or a sample; put a header above the samples"
        )
    };
    let is_torn = filling.ends_in_text() || filling.numbers + 1 == rows;
    let flaw = filling.column.flaw.clone().or(filling.miss().filter(|_| is_torn)).or(is_outlier.then(outlier));
    let unit = heading.units.get(at).filter(|unit| !unit.is_empty()).cloned().or(given.and_then(|name| unit_in(name)));
    let variable = if heading.names.is_empty() && heading.units.is_empty() { String::new() } else { name.clone() };
    catalogue.columns.push(Column { name, variable, unit, flaw, ..filling.column });
}

/// `1.5 +2i` has come apart into a real column and an imaginary one.
fn join_split_literals(columns: &mut Vec<Column>) {
    let is_split = |pair: &[Column]| {
        pair[0].im.is_none()
            && pair[1].im.is_some()
            && pair[1].re.len() == pair[0].re.len()
            && pair[1].re.iter().all(|&re| re == 0.0)
    };
    while let Some(at) = columns.windows(2).position(is_split) {
        let Column { im, flaw, .. } = columns.remove(at + 1);
        (columns[at].im, columns[at].flaw) = (im, columns[at].flaw.take().or(flaw));
    }
}
