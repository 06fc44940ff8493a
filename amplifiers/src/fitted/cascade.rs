//! The form of the model: a short filter, a nonlinearity, and another filter.
//!
//! A capture shows each filter only where the signal has power. Because they are short, that still says much about
//! what they do to a predistorted drive, which is wider.

use std::ops::RangeInclusive;

use pwdpd_model::Sample;
use pwdpd_model::float::Piecewise;

const INPUT_TAPS: RangeInclusive<i32> = -3..=6;
const OUTPUT_TAPS: RangeInclusive<i32> = -8..=14;

/// One weight of a filter. Tap 0 is always 1, and is not listed.
#[derive(Clone, Copy, Debug)]
pub(super) struct FilterTap {
    pub delay: i32,
    /// Whether it takes the conjugate, as the image of an IQ modulator does.
    pub mirrors: bool,
    pub weight: Sample,
}

impl FilterTap {
    /// What it takes of `samples` at time `n`.
    pub(super) fn source(&self, samples: &[Sample], n: usize) -> Sample {
        let index = n.checked_add_signed(-self.delay as isize);
        let sample = index.and_then(|index| samples.get(index)).copied().unwrap_or_default();
        if self.mirrors { sample.conj() } else { sample }
    }
}

pub(super) fn through(taps: &[FilterTap], samples: &[Sample]) -> Vec<Sample> {
    let at = |n: usize| samples[n] + taps.iter().map(|tap| tap.weight * tap.source(samples, n)).sum::<Sample>();
    (0..samples.len()).map(at).collect()
}

/// Its input peaks at about 1, and its gain is about 1.
#[derive(Clone, Debug)]
pub(super) struct Cascade {
    pub input_filter: Vec<FilterTap>,
    pub nonlinearity: Piecewise,
    pub output_filter: Vec<FilterTap>,
}

impl Cascade {
    /// With flat filters.
    pub(super) fn new(nonlinearity: Piecewise) -> Self {
        let flat = |delays: RangeInclusive<i32>| {
            delays.filter(|&delay| delay != 0).map(|delay| FilterTap { delay, mirrors: false, weight: Sample::ZERO })
        };
        let image = FilterTap { delay: 0, mirrors: true, weight: Sample::ZERO };
        Self {
            input_filter: flat(INPUT_TAPS).chain([image]).collect(),
            nonlinearity,
            output_filter: flat(OUTPUT_TAPS).collect(),
        }
    }

    /// The image stays.
    pub(super) fn flatten_filters(&mut self) {
        let taps = self.input_filter.iter_mut().chain(&mut self.output_filter);
        taps.filter(|tap| !tap.mirrors).for_each(|tap| tap.weight = Sample::ZERO);
    }

    pub(super) fn output(&self, drive: &[Sample]) -> Vec<Sample> {
        through(&self.output_filter, &self.nonlinearity.apply(&through(&self.input_filter, drive)))
    }
}
