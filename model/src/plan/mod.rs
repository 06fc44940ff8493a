//! The plan: every term, format, rounding and latency of a core.
//!
//! It is derived here once. The bit-true model and the Verilog templates only read it.

mod derive;
mod error_bound;
mod format;
mod formats;
mod limiter;
mod loss;
mod multipliers;
mod ranges;
pub mod schedule;
mod streams;
mod tables;

pub use derive::{derive_formats, starting_formats};
pub use error_bound::error_bound;
pub use format::{Cast, Format, PreparedCast, index_bits};
pub use formats::{Formats, SignalFormat};
pub use limiter::Limiter;
pub use loss::Linearity;
pub(crate) use loss::Probe;
use num_complex::Complex;
pub use streams::{CarrierProduct, CarrierStream, CarrierTap, EnvelopeSource, EnvelopeStream, Streams, Tap};
pub use tables::{INTERPOLATION_BITS, Table, Tables};

use crate::float::{Carrier, Piecewise, Term};

/// A coefficient as the host and the engine see it: the coefficient format's range in 32 bits.
pub type Word = Complex<i32>;

/// `output = limit(x + Σ branch.carrier · Σ coefficient[region] · envelope)`.
#[derive(Clone, Debug)]
pub struct Plan {
    pub formats: Formats,
    /// The core delays everything by this many samples, so that look-ahead taps become causal.
    pub look_ahead: usize,
    /// How many earlier input samples one output depends on.
    pub history: usize,
    /// All that the terms are made of. With tables, only the engine builds the envelopes.
    pub streams: Streams,
    pub tables: Option<Tables>,
    pub terms: Vec<PlannedTerm>,
    pub branches: Vec<Branch>,
    /// From a [`Word`] to the coefficient that the multipliers take.
    pub load: Cast,
    /// Holds the product of any branch, and the input.
    pub product: Format,
    pub limiter: Limiter,
    /// The power-up contents of the coefficient banks.
    pub learned: Bank,
}

/// Everything that changes together when the banks swap.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Bank {
    /// Power codes. The region is the number of edges at or below the current sample's power.
    pub edges: Vec<u32>,
    /// By region, then term.
    pub words: Vec<Vec<Word>>,
}

#[derive(Clone, Debug)]
pub struct PlannedTerm {
    pub term: Term,
    pub branch: usize,
    pub envelope: Option<Tap>,
    /// The envelope stream is scaled up by `2^shift`, and the stored coefficient down.
    pub shift: i32,
}

/// The terms on one carrier. They share a complex multiplier.
#[derive(Clone, Debug)]
pub struct Branch {
    pub carrier: Carrier,
    /// `None` when the carrier is the constant 1.
    pub tap: Option<CarrierTap>,
    pub addends: Vec<Addend>,
    /// Holds each of them.
    pub addend: Format,
    /// From the exact sum of the addends to the gain.
    pub gain: Cast,
    /// Holds gain times carrier.
    pub product: Format,
}

/// A share of a branch's gain. `shift` takes it to the branch's addend format.
#[derive(Clone, Copy, Debug)]
pub enum Addend {
    /// A term with no envelope.
    Constant {
        term: usize,
        shift: u32,
    },
    Weighted {
        term: usize,
        envelope: Tap,
    },
    Table {
        table: usize,
        magnitude: Tap,
        shift: u32,
    },
}

impl Addend {
    /// The tap that it reads, among [`Plan::path_streams`].
    pub fn envelope(self) -> Option<Tap> {
        match self {
            Self::Constant { .. } => None,
            Self::Weighted { envelope: tap, .. } | Self::Table { magnitude: tap, .. } => Some(tap),
        }
    }
}

fn group_by_carrier(function: &Piecewise) -> Vec<(Carrier, Vec<usize>)> {
    let mut groups: Vec<(Carrier, Vec<usize>)> = Vec::new();
    for (index, weighted) in function.terms.iter().enumerate() {
        match groups.iter_mut().find(|(carrier, _)| *carrier == weighted.term.carrier) {
            Some((_, terms)) => terms.push(index),
            None => groups.push((weighted.term.carrier.clone(), vec![index])),
        }
    }
    groups
}

impl Plan {
    /// `drive_limit` is in units of full scale.
    pub fn new(function: &Piecewise, drive_limit: f64, formats: &Formats) -> Self {
        let (look_ahead, behind) = function.reach();
        let mut streams = Streams::new(formats, function.envelope_limit);
        let groups = group_by_carrier(function);
        let mut terms = Vec::new();
        for term in function.terms.iter().map(|weighted| &weighted.term) {
            let envelope = term.envelope.map(|envelope| Tap {
                stream: streams.envelope_stream(envelope.shape),
                delay: (envelope.tap + look_ahead as i32) as usize,
            });
            terms.push(PlannedTerm {
                term: term.clone(),
                branch: groups.iter().take_while(|(carrier, _)| *carrier != term.carrier).count(),
                envelope,
                shift: streams::envelope_shift(term, function.envelope_limit),
            });
        }

        let coefficient = formats.coefficient.format();
        let tables = formats.table_bits.map_or_else(Vec::new, |_| tables::group_into_tables(&terms));
        let table_value = Tables::value_format(formats);
        let mut branches = Vec::new();
        for (carrier, members) in groups {
            let tap = streams.carrier_tap(&carrier, look_ahead);
            let addend = match (members.iter().any(|&term| terms[term].envelope.is_some()), formats.table_bits) {
                (false, _) => coefficient,
                (true, None) => coefficient.times(streams.envelope_format),
                (true, Some(_)) => coefficient.union(table_value),
            };
            let of_term = |&term: &usize| match terms[term].envelope {
                None => Some(Addend::Constant { term, shift: coefficient.shift_into(addend) }),
                Some(envelope) => tables.is_empty().then_some(Addend::Weighted { term, envelope }),
            };
            let own_tables = tables.iter().enumerate().filter(|(_, table)| table.branch == branches.len());
            let of_table = |(table, about): (usize, &Table)| Addend::Table {
                table,
                magnitude: Tap { stream: 0, delay: about.delay },
                shift: table_value.shift_into(addend),
            };
            let addends: Vec<Addend> = members.iter().filter_map(of_term).chain(own_tables.map(of_table)).collect();
            let gain = formats.gain.cast_from(addend.sum_of(addends.len()));
            let product = tap.map_or(gain.to, |at| gain.to.complex_times(streams.carriers[at.tap.stream].format));
            branches.push(Branch { carrier, tap, addends, addend, gain, product });
        }
        let product = branches.iter().map(|branch| branch.product).fold(formats.input.format(), Format::union);

        let word = Format::new(32, 32 - coefficient.integer_bits());
        Self {
            formats: *formats,
            look_ahead,
            history: look_ahead + behind,
            load: formats.coefficient.cast_from(word),
            product,
            limiter: Limiter::new(product.sum_of(branches.len()).sum_of(2), drive_limit, formats),
            learned: encode_bank(function, &terms, word, streams.power),
            tables: formats
                .table_bits
                .filter(|_| !tables.is_empty())
                .map(|bits| Tables::new(tables, bits, &streams, formats)),
            streams,
            terms,
            branches,
        }
    }

    pub fn regions(&self) -> usize {
        self.learned.words.len()
    }

    /// The streams that the main path builds.
    pub fn path_streams(&self) -> &Streams {
        self.tables.as_ref().map_or(&self.streams, |tables| &tables.streams)
    }

    pub fn coefficients(&self, words: &[Word]) -> Vec<Complex<i64>> {
        words.iter().map(|&word| self.coefficient(word)).collect()
    }

    /// The current sample, which picks the region and to which the correction is added.
    pub fn centre(&self) -> Tap {
        Tap { stream: Streams::INPUT, delay: self.look_ahead }
    }

    /// A word as the multipliers take it.
    pub fn coefficient(&self, word: Word) -> Complex<i64> {
        Complex::new(self.load.apply(word.re.into()), self.load.apply(word.im.into()))
    }
}

fn encode_bank(function: &Piecewise, terms: &[PlannedTerm], word: Format, power: Format) -> Bank {
    let in_region = |region: usize| {
        let words = function.terms.iter().zip(terms).map(|(weighted, planned)| {
            let (value, format) = (weighted.in_region(region).unwrap_or_default(), word.scaled(planned.shift));
            Word::new(format.encode(value.re) as i32, format.encode(value.im) as i32)
        });
        words.collect()
    };
    Bank {
        edges: function.edges.iter().map(|edge| (edge * edge / power.step()).ceil() as u32).collect(),
        words: (0..function.regions()).map(in_region).collect(),
    }
}
