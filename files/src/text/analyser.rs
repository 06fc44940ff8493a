//! What logic analysers export: Vivado's ILA, and SignalTap.

use std::path::Path;

use super::dialect::split;
use super::lines::{Survey, TextLine, describe, each_line, is_comment, is_empty_row};
use super::radix::{Radix, WIDEST};
use crate::catalogue::{Catalogue, Column, MOST_COLUMNS, MOST_NUMBERS, too_large};
use crate::error::{listed, quoted};
use crate::names::{bit_range, words};

/// The columns that the analyser adds: they count its samples, and mark its trigger.
const OWN_COLUMNS: [&str; 4] = ["Sample in Buffer", "Sample in Window", "time unit:", "TRIGGER"];

/// If the file is such an export: the place of its header among the first lines, and its separator.
pub(super) fn find_header(head: &[TextLine]) -> Option<(usize, char)> {
    let is_marked =
        |line: &TextLine| OWN_COLUMNS[..3].iter().any(|name| line.text.trim_start_matches('"').starts_with(name));
    let separator = |line: &TextLine| [',', ';', '\t'].into_iter().find(|&mark| line.text.contains(mark));
    let has_probes = |line: &TextLine| {
        !is_comment(&line.text)
            && separator(line).is_some_and(|mark| split(&line.text, mark).iter().any(|cell| bit_range(cell).is_some()))
    };
    let at = head.iter().position(is_marked).or(head.first().filter(|line| has_probes(line)).map(|_| 0))?;
    Some((at, separator(&head[at])?))
}

/// SignalTap marks samples that it did not store with X.
fn is_unknown(cell: &str) -> bool {
    cell.starts_with(['X', 'x']) && cell.chars().all(|c| "XxHhBb".contains(c))
}

struct ProbeColumn {
    column: Column,
    radix: Option<Radix>,
}

impl ProbeColumn {
    fn new(name: &str, stated: Option<&str>, cells: &[&str]) -> Self {
        let bits = bit_range(name).map(|(_, [high, low])| high - low + 1);
        let radix =
            stated.map_or_else(|| Some(bits.map_or(Radix::Signed, |bits| Radix::shown_by(cells, bits))), Radix::named);
        let column = Column {
            bits: bits.filter(|_| radix != Some(Radix::Signed)),
            ..Column::named(name.to_owned(), Vec::new(), None)
        };
        Self { column, radix: radix.filter(|_| bits.is_none_or(|bits| bits <= WIDEST)) }
    }

    fn push(&mut self, number: usize, cell: &str) {
        let Some(radix) = self.radix else { return };
        let code = radix.parse(cell).filter(|&code| self.column.bits.is_none_or(|bits| code < 2f64.powi(bits as i32)));
        if code.is_none() && self.column.flaw.is_none() {
            self.column.flaw = Some(format!(
                "line {number}: {} is no code of {}; export it again",
                quoted(cell),
                quoted(&self.column.name)
            ));
        }
        self.column.re.push(code.unwrap_or(f64::NAN));
    }
}

pub(super) fn read(path: &Path, survey: &Survey, (header, separator): (usize, char)) -> Result<Catalogue, String> {
    let (mut catalogue, head) = (Catalogue::table(), &survey.head);
    catalogue.account.notes.extend((header > 0).then(|| describe(header, "above", &head[0].text)));
    let names = split(&head[header].text, separator);
    if names.len() > MOST_COLUMNS || names.len().saturating_mul(survey.lines) > MOST_NUMBERS {
        return Err(too_large());
    }
    let radixes = head.get(header + 1).filter(|line| line.text.trim_start_matches('"').starts_with("Radix"));
    let (start, stated) =
        (radixes.unwrap_or(&head[header]).number + 1, radixes.map(|line| split(&line.text, separator)));
    let sample: Vec<_> =
        survey.sample.iter().filter(|line| line.number >= start).map(|line| split(&line.text, separator)).collect();
    let probe = |at: usize| {
        let cells: Vec<&str> =
            sample.iter().filter_map(|row| row.get(at)).map(|cell| &**cell).filter(|cell| !is_unknown(cell)).collect();
        ProbeColumn::new(&names[at], stated.as_ref().and_then(|stated| stated.get(at)).map(|name| &**name), &cells)
    };
    let mut probes: Vec<ProbeColumn> = (0..names.len()).map(probe).collect();

    let (mut rows, mut unknown, mut gap) = (0, 0, None);
    each_line(path, |number, line| {
        let cells = split(line, separator);
        if number < start || is_empty_row(line) {
            return Ok(());
        } else if 2 * cells.iter().filter(|cell| is_unknown(cell)).count() >= cells.len() {
            (unknown, gap) = (unknown + 1, gap.or((rows > 0).then_some(number)));
            return Ok(());
        } else if let Some(gap) = gap {
            return Err(format!(
                "line {gap}: the analyser stored nothing here, which leaves a gap; export one unbroken segment"
            ));
        } else if cells.len() != probes.len() {
            return Err(format!(
                "line {number}: expected {} cells but found {}; export it again",
                probes.len(),
                cells.len()
            ));
        }
        probes.iter_mut().zip(&cells).for_each(|(probe, cell)| probe.push(number, cell));
        rows += 1;
        Ok(())
    })?;
    catalogue
        .account
        .notes
        .extend((unknown > 0).then(|| format!("Skipped {unknown} row(s) of X at the start or the end.")));
    for ProbeColumn { mut column, radix } in probes {
        if radix.is_none() {
            column.flaw = Some(format!(
                "{} is wider than {WIDEST} bits or of an unknown radix; export I and Q as probes of their own",
                quoted(&column.name)
            ));
            column.re = vec![f64::NAN; rows];
        }
        catalogue.columns.push(column);
    }
    gather_buses(&mut catalogue.columns);
    keep_samples(&mut catalogue)?;
    Ok(catalogue)
}

/// `adc[3]` gives `adc` and 3.
fn one_bit(name: &str) -> Option<(&str, u32)> {
    let (base, bit) = name.strip_suffix(']')?.rsplit_once('[')?;
    Some((base, bit.parse::<u16>().ok()?.into()))
}

/// SignalTap writes each bit in a column of its own, with or without the bus.
fn gather_buses(columns: &mut Vec<Column>) {
    let mut bases: Vec<String> =
        columns.iter().filter_map(|column| Some(one_bit(&column.name)?.0.to_owned())).collect();
    bases.dedup();
    for base in bases {
        let bits: Vec<(u32, &Column)> = columns
            .iter()
            .filter_map(|column| Some((one_bit(&column.name).filter(|bit| bit.0 == base)?.1, column)))
            .collect();
        let (low, high) = bits.iter().fold((u32::MAX, 0), |(low, high), bit| (low.min(bit.0), high.max(bit.0)));
        let is_there = columns.iter().any(|column| bit_range(&column.name).is_some_and(|(own, _)| own == base));
        if !is_there && (2..=WIDEST as usize).contains(&bits.len()) && (high - low) as usize + 1 == bits.len() {
            let code =
                |row: usize| bits.iter().map(|(bit, column)| column.re[row] * 2f64.powi((bit - low) as i32)).sum();
            let bus = Column::named(format!("{base}[{high}:{low}]"), (0..bits[0].1.re.len()).map(code).collect(), None);
            columns.push(Column {
                bits: Some(high - low + 1),
                flaw: bits.iter().find_map(|bit| bit.1.flaw.clone()),
                ..bus
            });
        }
    }
}

/// Keeps the rows that are samples, and marks the columns that cannot be a signal.
fn keep_samples(catalogue: &mut Catalogue) -> Result<(), String> {
    let is_own = |column: &Column| OWN_COLUMNS.iter().any(|name| column.name.starts_with(name));
    let is_flag = |column: &Column| {
        bit_range(&column.name).is_none_or(|(_, [high, low])| high == low)
            && column.re.iter().all(|&bit| bit == 0.0 || bit == 1.0)
    };
    let columns = &catalogue.columns;
    if let Some(at) = columns
        .iter()
        .filter(|column| column.name == OWN_COLUMNS[1])
        .find_map(|column| column.re.windows(2).position(|pair| pair[1] < pair[0]))
    {
        return Err(format!("a second window begins at sample {}, after a gap; export one window alone", at + 1));
    }
    let rows = columns.first().map_or(0, |column| column.re.len());
    let is_strobe = |column: &&Column| {
        is_flag(column)
            && column.re.contains(&0.0)
            && words(&column.name).iter().any(|word| word.ends_with("valid") || word == "vld")
    };
    let strobes: Vec<&Column> = columns.iter().filter(is_strobe).collect();
    if strobes.iter().any(|strobe| strobe.re != strobes[0].re) {
        let names = listed(strobes.iter().map(|strobe| &strobe.name));
        return Err(format!("{names} differ on which rows are samples; export one of them, with its data"));
    }
    // SignalTap has a row for each edge of the clock.
    let buses = || columns.iter().filter(|column| !is_own(column) && !is_flag(column));
    let is_doubled = |first: usize| {
        rows >= 16
            && columns[0].name.starts_with(OWN_COLUMNS[2])
            && buses().all(|bus| bus.re[first..].chunks_exact(2).all(|pair| pair[0] == pair[1]))
    };
    let doubled_from = (0..2).find(|&first| is_doubled(first));
    let is_sample = |row: usize| {
        strobes.iter().all(|strobe| strobe.re[row] == 1.0)
            && doubled_from.is_none_or(|first| row == 0 || row % 2 == first)
    };
    let kept: Vec<usize> = (0..rows).filter(|&row| is_sample(row)).collect();
    let notes = [
        strobes.first().map(|strobe| format!("Took only the rows in which {} is 1.", quoted(&strobe.name))),
        doubled_from.map(|_| "Each sample stands in two rows, so every second row was taken.".to_owned()),
    ];
    catalogue.account.notes.extend(notes.into_iter().flatten());
    for column in &mut catalogue.columns {
        // They keep their places, by which they can be picked, but are too short to be candidates.
        column.re = if is_own(column) || is_flag(column) {
            Vec::new()
        } else {
            kept.iter().map(|&row| column.re[row]).collect()
        };
    }
    Ok(())
}
