//! The table datapath: all terms with one phasor and one envelope tap fold into one function of the magnitude.
//!
//! A table holds that function at `2^index_bits + 1` magnitudes and interpolates between them in plain logic.
//! Without interpolation it would need 64 times the entries: neighbouring tables are steep and cancel each other.

use num_complex::Complex;

use super::{EnvelopeStream, Streams, Tap};
use crate::arithmetic::{Cast, Format, Formats};

/// The magnitude's bits below the index. `interpolate.v` is written for this number.
pub const INTERPOLATION_BITS: u32 = 6;

/// All tables of a lane, and what their entries are built from.
#[derive(Clone, Debug)]
pub struct Tables {
    /// log2 of the intervals in a table.
    pub index_bits: u32,
    /// The main path's streams: the phasors, and as the only envelopes the magnitudes that address the tables.
    pub streams: Streams,
    /// One for each phasor and envelope tap. As many neighbours as a step has clocks share a memory.
    pub tables: Vec<Table>,
    /// Each distinct shape at each of a table's magnitudes.
    pub shapes: Vec<Vec<i64>>,
    /// From the exact sum of coefficients times shapes to an entry.
    pub entry: Cast,
    /// Holds an interpolated entry exactly.
    pub value: Format,
}

/// The terms that one look-up serves.
#[derive(Clone, Debug)]
pub struct Table {
    /// The index of their phasor's branch.
    pub branch: usize,
    /// What addresses it, among [`Tables::streams`].
    pub magnitude: Tap,
    /// Each term, with its place in [`Tables::shapes`].
    pub terms: Vec<(usize, usize)>,
}

/// The first envelope of each shape.
fn distinct_shapes(streams: &Streams) -> Vec<&EnvelopeStream> {
    let is_first = |&(index, stream): &(usize, &EnvelopeStream)| {
        streams.envelopes[..index].iter().all(|earlier| earlier.shape != stream.shape)
    };
    streams.envelopes.iter().enumerate().filter(is_first).map(|(_, stream)| stream).collect()
}

/// One table for each branch and magnitude. `terms` gives the branch and the envelope of each term.
pub(super) fn group_into_tables(streams: &Streams, terms: impl Iterator<Item = (usize, Option<Tap>)>) -> Vec<Table> {
    let (mut tables, gaps, shapes) = (Vec::<Table>::new(), streams.gaps(), distinct_shapes(streams));
    for (index, (branch, tap)) in terms.enumerate().filter_map(|(index, (branch, tap))| Some((index, (branch, tap?)))) {
        let envelope = &streams.envelopes[tap.stream];
        let magnitude = Tap { stream: gaps.partition_point(|&gap| gap < envelope.gap), ..tap };
        let term = (index, shapes.iter().take_while(|other| other.shape != envelope.shape).count());
        match tables.iter_mut().find(|table| (table.branch, table.magnitude) == (branch, magnitude)) {
            Some(table) => table.terms.push(term),
            None => tables.push(Table { branch, magnitude, terms: vec![term] }),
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
        let addressing = streams.with_magnitudes_only(index_bits + INTERPOLATION_BITS);
        let step = 2f64.powi(-(index_bits as i32) - addressing.envelopes[0].shift);
        let sampled = |stream: &EnvelopeStream| {
            let (kind, format) = (stream.shape.kind(), streams.envelope_format.scaled(-stream.shift));
            (0..=1u32 << index_bits).map(|point| format.encode(kind.at(f64::from(point) * step))).collect()
        };
        let most_terms = tables.iter().map(|table| table.terms.len()).max().unwrap_or(1);
        Self {
            index_bits,
            shapes: distinct_shapes(streams).into_iter().map(sampled).collect(),
            entry: formats
                .gain
                .cast_from(formats.coefficient.format().times(streams.envelope_format).sum_of(most_terms)),
            value: Self::value_format(formats),
            streams: addressing,
            tables,
        }
    }

    /// An entry, and a slope that is one bit longer.
    pub fn word_bits(&self) -> u32 {
        4 * self.entry.to.bits + 2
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
}
