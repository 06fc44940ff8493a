//! The form of the model: a short filter, a nonlinearity, and another filter.
//!
//! A capture shows each filter only where the signal has power. Because they are short, that still says much about
//! what they do to a predistorted drive, which is wider.

use std::ops::RangeInclusive;

use pwdpd_model::Sample;
use pwdpd_model::float::Piecewise;
use pwdpd_model::float::signal::{add_scaled, scaled};

const INPUT_TAPS: RangeInclusive<i32> = -3..=6;
const OUTPUT_TAPS: RangeInclusive<i32> = -8..=14;

/// One weight of a filter, which adds to the current sample.
#[derive(Clone, Copy, Debug)]
pub(super) struct FilterTap {
    pub delay: i32,
    pub kind: TapKind,
    pub weight: Sample,
}

/// What a tap takes of its sample.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum TapKind {
    /// The sample itself. Ahead of the curve, whose range is fixed, such a filter comes out flat on average.
    Plain,
    /// Its difference from the current sample. Such a filter has the gain 1 at DC, and may rise or fall from there.
    Difference,
    /// Its conjugate, as the image of an IQ modulator does.
    Mirror,
}

impl FilterTap {
    /// What it takes of `samples` at time `n`.
    pub(super) fn source(&self, samples: &[Sample], n: usize) -> Sample {
        let index = n.checked_add_signed(-self.delay as isize);
        let sample = index.and_then(|index| samples.get(index)).copied().unwrap_or_default();
        match self.kind {
            TapKind::Plain => sample,
            TapKind::Difference => sample - samples[n],
            TapKind::Mirror => sample.conj(),
        }
    }
}

pub(super) fn through(taps: &[FilterTap], samples: &[Sample]) -> Vec<Sample> {
    let own = taps.iter().filter(|tap| tap.kind == TapKind::Difference).fold(Sample::ONE, |own, tap| own - tap.weight);
    let mut output = scaled(samples, own);
    for tap in taps {
        let skipped = |shift: i32| samples.len().min(shift.max(0) as usize);
        let (sums, sources) = (&mut output[skipped(tap.delay)..], &samples[skipped(-tap.delay)..]);
        match tap.kind {
            TapKind::Mirror => sums.iter_mut().zip(sources).for_each(|(sum, x)| *sum += tap.weight * x.conj()),
            _ => add_scaled(sums, sources, tap.weight),
        }
    }
    output
}

/// Its input peaks at about 1, and its gain is about 1.
#[derive(Clone, Debug)]
pub(super) struct Cascade {
    pub input_filter: Vec<FilterTap>,
    pub nonlinearity: Piecewise,
    pub output_filter: Vec<FilterTap>,
}

impl Cascade {
    /// With flat filters. The first has taps of this kind.
    pub(super) fn new(nonlinearity: Piecewise, input_taps: TapKind) -> Self {
        let flat = |delays: RangeInclusive<i32>, kind: TapKind| {
            delays.filter(|&delay| delay != 0).map(move |delay| FilterTap { delay, kind, weight: Sample::ZERO })
        };
        let image = FilterTap { delay: 0, kind: TapKind::Mirror, weight: Sample::ZERO };
        Self {
            input_filter: flat(INPUT_TAPS, input_taps).chain([image]).collect(),
            nonlinearity,
            output_filter: flat(OUTPUT_TAPS, TapKind::Plain).collect(),
        }
    }

    /// By how much the input filter's mean gain over all frequencies lies below its gain at DC.
    pub(super) fn outward_fall(&self) -> f64 {
        self.input_filter.iter().filter(|tap| tap.kind != TapKind::Mirror).map(|tap| tap.weight.re).sum()
    }

    /// The image stays.
    pub(super) fn flatten_filters(&mut self) {
        let taps = self.input_filter.iter_mut().chain(&mut self.output_filter);
        taps.filter(|tap| tap.kind != TapKind::Mirror).for_each(|tap| tap.weight = Sample::ZERO);
    }

    pub(super) fn output(&self, drive: &[Sample]) -> Vec<Sample> {
        through(&self.output_filter, &self.nonlinearity.apply(&through(&self.input_filter, drive)))
    }
}
