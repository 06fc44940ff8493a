//! What a receiver does to a signal besides delaying it: a mirrored spectrum and a carrier offset.

use std::f64::consts::TAU;

use pwdpd_model::Sample;
use pwdpd_model::float::signal::{least_squares_gain, mean, peak};

use super::align::{align, overlap};
use super::correlation::Correlation;
use super::tone::strongest_tone;
use crate::Alignment;

/// The amplifier's own distortion can look like a phase drift of up to this many radians over the whole capture.
const LEAST_DRIFT: f64 = 0.01;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Impairments {
    pub mirrored: bool,
    /// In cycles a sample, after the mirroring is undone.
    pub(crate) carrier_offset: f64,
    /// The output's delay, to a sample or so.
    lag: isize,
}

fn real_offset(offset: f64, samples: usize) -> f64 {
    if TAU * offset.abs() * (samples as f64) < LEAST_DRIFT { 0.0 } else { offset }
}

/// The slope of the envelope, which is blind to mirroring and offsets. It correlates sharply even for bursts.
fn envelope_slope(samples: &[Sample]) -> impl ExactSizeIterator<Item = Sample> + Clone {
    let dc = mean(samples);
    let size = move |sample: Sample| (sample - dc).norm_sqr().sqrt();
    samples.windows(3).map(move |around| (size(around[2]) - size(around[0])).into())
}

fn mirrored_if(mirrored: bool, sample: Sample) -> Sample {
    if mirrored { sample.conj() } else { sample }
}

impl Impairments {
    pub(crate) fn find(input: &[Sample], mut output: Vec<Sample>) -> Self {
        if output.len() < 16 {
            return Self::default();
        }
        let (lag, dc) =
            (Correlation::of(envelope_slope(input), envelope_slope(&output)).strongest_lag(), mean(&output));
        let tone = |mirrored: bool| {
            let (input, output) = overlap(input, &output, lag);
            strongest_tone(input.iter().zip(output).map(|(x, y)| x.conj() * mirrored_if(mirrored, y - dc)))
        };
        let (straight, flipped) = rayon::join(|| tone(false), || tone(true));
        // A real-valued signal is its own mirror image, so a near tie counts as not mirrored.
        let mirrored = flipped.size > 1.2 * straight.size;
        let coarse = if mirrored { flipped.frequency } else { straight.frequency };
        let rough = Self { mirrored, carrier_offset: coarse, lag };
        output.iter_mut().for_each(|sample| *sample -= dc);
        let output = rough.undo(output);
        Self { carrier_offset: real_offset(coarse + remaining_offset(input, &output), output.len()), ..rough }
    }

    /// The DC in `output` that a plain gain on `input` does not explain, so that the signal's own mean stays.
    pub(crate) fn rough_dc(self, input: &[Sample], output: &[Sample]) -> Sample {
        let (input, output) = overlap(input, output, self.lag);
        let sent = |(n, x): (usize, &Sample)| {
            mirrored_if(self.mirrored, x * Sample::cis(TAU * self.carrier_offset * n as f64))
        };
        let mut sent: Vec<Sample> = input.iter().enumerate().map(sent).collect();
        let own = mean(&sent);
        sent.iter_mut().for_each(|sample| *sample -= own);
        mean(output) - least_squares_gain(&sent, output) * own
    }

    /// With `more` carrier offset, unless that is too little to matter.
    pub(crate) fn with_more_offset(mut self, more: f64, samples: usize) -> Option<Self> {
        let was_faked = (self.carrier_offset + more).abs() < more.abs() / 4.0;
        self.refine_offset(if was_faked { -self.carrier_offset } else { more }, samples);
        (real_offset(more, samples) != 0.0).then_some(self)
    }

    /// Counts an offset that was removed later. A jump in the capture may have been mistaken for the first one.
    pub(crate) fn refine_offset(&mut self, more: f64, samples: usize) {
        self.carrier_offset = real_offset(self.carrier_offset + more, samples);
    }

    pub(crate) fn undo(&self, mut output: Vec<Sample>) -> Vec<Sample> {
        for (n, sample) in output.iter_mut().enumerate() {
            *sample = mirrored_if(self.mirrored, *sample);
            if self.carrier_offset != 0.0 {
                *sample *= Sample::cis(-TAU * self.carrier_offset * n as f64);
            }
        }
        output
    }
}

/// What is left of an offset, measured against a coarse model. Against the input alone, AM/PM would look
/// like a little drift.
fn remaining_offset(input: &[Sample], output: &[Sample]) -> f64 {
    const BINS: f64 = 32.0;
    let aligned = align(input, output, Alignment::Auto);
    // Across the joint of a looped capture, the phase does not run on.
    let lag = aligned.delay.round() as isize;
    let range = aligned.observation.valid_within((-lag).max(0) as usize..(output.len() as isize - lag).max(0) as usize);
    let pairs = input.iter().zip(&aligned.observation.samples).take(range.end).skip(range.start);
    let top = peak(input);
    let bin = |x: &Sample| (x.norm_sqr().sqrt() / top * BINS) as usize;
    let mut gains = [Sample::ZERO; BINS as usize + 1];
    pairs.clone().for_each(|(x, y)| gains[bin(x)] += x.conj() * y);
    let turns = gains.map(|gain| Sample::cis(-gain.arg()));
    strongest_tone(pairs.map(|(x, y)| x.conj() * y * turns[bin(x)])).frequency
}
