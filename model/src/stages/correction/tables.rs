//! The table datapath: all terms with one carrier and one envelope tap fold into one function of the magnitude.
//!
//! A table holds that function at `2^index_bits + 1` magnitudes and interpolates between them in plain logic.
//! Without interpolation it would need 64 times the entries: neighbouring tables are steep and cancel each other.

use num_complex::Complex;

use super::{EnvelopeStream, Streams, Tap};
use crate::arithmetic::{Cast, Format, Formats};

/// The magnitude's bits below the index.
pub const INTERPOLATION_BITS: u32 = 6;

/// All tables of a lane, and what their entries are built from.
#[derive(Clone, Debug)]
pub struct Tables {
    /// log2 of the intervals in a table.
    pub index_bits: u32,
    /// The main path's streams: the carriers, and as the only envelope the magnitude that addresses the tables.
    pub streams: Streams,
    /// One for each carrier and envelope tap.
    pub tables: Vec<Table>,
    /// Each of the plan's envelopes at each of a table's magnitudes.
    pub shapes: Vec<Vec<i64>>,
    /// From the exact sum of coefficients times shapes to an entry.
    pub entry: Cast,
    /// Holds an interpolated entry exactly.
    pub value: Format,
}

/// The terms that one look-up serves.
#[derive(Clone, Debug)]
pub struct Table {
    /// The index of their carrier's branch.
    pub branch: usize,
    /// Of the magnitude that addresses it.
    pub delay: usize,
    /// Each term, with its envelope.
    pub terms: Vec<(usize, usize)>,
}

/// One table for each branch and envelope tap. `terms` gives those of each term.
pub(super) fn group_into_tables(terms: impl Iterator<Item = (usize, Option<Tap>)>) -> Vec<Table> {
    let mut tables: Vec<Table> = Vec::new();
    for (index, (branch, tap)) in terms.enumerate().filter_map(|(index, (branch, tap))| Some((index, (branch, tap?)))) {
        match tables.iter_mut().find(|table| (table.branch, table.delay) == (branch, tap.delay)) {
            Some(table) => table.terms.push((index, tap.stream)),
            None => tables.push(Table { branch, delay: tap.delay, terms: vec![(index, tap.stream)] }),
        }
    }
    tables
}

impl Tables {
    pub(super) fn value_format(formats: &Formats) -> Format {
        let gain = formats.gain.format();
        Format::new(gain.bits + INTERPOLATION_BITS, gain.fraction + INTERPOLATION_BITS as i32)
    }

    pub(super) fn new(tables: Vec<Table>, index_bits: u32, streams: &Streams, formats: &Formats) -> Self {
        let addressing = streams.with_magnitude_only(index_bits + INTERPOLATION_BITS);
        let step = 2f64.powi(-(index_bits as i32) - addressing.envelopes[0].shift);
        let sampled = |stream: &EnvelopeStream| {
            let (kind, format) = (stream.shape.kind(), streams.envelope_format.scaled(-stream.shift));
            (0..=1u32 << index_bits).map(|point| format.encode(kind.at(f64::from(point) * step))).collect()
        };
        let most_terms = tables.iter().map(|table| table.terms.len()).max().unwrap_or(1);
        Self {
            index_bits,
            shapes: streams.envelopes.iter().map(sampled).collect(),
            entry: formats
                .gain
                .cast_from(formats.coefficient.format().times(streams.envelope_format).sum_of(most_terms)),
            value: Self::value_format(formats),
            streams: addressing,
            tables,
        }
    }

    /// A table's `2^index_bits + 1` entries, for one region's coefficients.
    pub fn entries(&self, table: &Table, coefficients: &[Complex<i64>]) -> Vec<Complex<i64>> {
        let entry = |point: usize| {
            let exact: Complex<i64> =
                table.terms.iter().map(|&(term, shape)| coefficients[term] * self.shapes[shape][point]).sum();
            Complex::new(self.entry.apply(exact.re), self.entry.apply(exact.im))
        };
        (0..=1 << self.index_bits).map(entry).collect()
    }

    /// The value between two `entries` at a magnitude code.
    #[inline(always)]
    pub fn interpolate(entries: &[Complex<i64>], magnitude: usize) -> Complex<i64> {
        let (index, fraction) = (magnitude >> INTERPOLATION_BITS, (magnitude % (1 << INTERPOLATION_BITS)) as i64);
        entries[index] * (1 << INTERPOLATION_BITS) + (entries[index + 1] - entries[index]) * fraction
    }
}
