//! The spectrum that ACLR is taken from. Neither the window nor a splice in the input may pass for distortion.

use super::Channel;
use super::signal::energy;
use super::spectrum::{Frames, Spectrum, nuttall_window};
use crate::Sample;

/// An input that is dirtier than this hides what the amplifier does.
const CLEAN_INPUT_DB: f64 = 45.0;
const SHORT_FRAME: usize = 2048;
/// Frames are made longer than usual if the narrowest carrier would have fewer bins than this.
const CARRIER_BINS: f64 = 128.0;
/// The window spreads a tone over this many bins to each side, about as a Gaussian of the second width does.
const MAIN_LOBE: isize = 4;
const LOBE_DEVIATION: f64 = 0.81;
/// So many frames lie over each sample, which gives all the same weight.
const OVERLAP: usize = 6;

impl Channel {
    /// The spectrum of an amplifier's `output`, without the splatter of any splices in its `input`.
    pub fn output_spectrum(&self, input: &[Sample], output: &[Sample]) -> Spectrum {
        self.sharpened(self.blurred_spectrum(input, output))
    }

    /// The same before it is [sharpened](Self::sharpened).
    pub fn blurred_spectrum(&self, input: &[Sample], output: &[Sample]) -> Spectrum {
        let frames = self.frames_between_splices(input).unwrap_or_else(|| self.frames(output.len(), OVERLAP));
        Spectrum::windowed(output, &frames, &nuttall_window(frames.length))
    }

    /// The spectrum of what a model misses of that output. No model foretells a splice, so shorter blocks count too.
    pub fn error_spectrum(&self, input: &[Sample], error: &[Sample]) -> Spectrum {
        self.clean_frames(input, Frames::at_most(SHORT_FRAME, input.len(), 16))
            .map_or_else(|| Spectrum::new(error), |frames| Spectrum::over(error, &frames))
    }

    /// If `input` is made of clean blocks that were spliced together, the frames that lie between the splices.
    ///
    /// A splice splatters over the adjacent channels whatever the amplifier does.
    pub fn frames_between_splices(&self, input: &[Sample]) -> Option<Frames> {
        let (usual, short) = (self.frames(input.len(), 16), Frames::at_most(SHORT_FRAME, input.len(), 16));
        self.clean_frames(input, usual).or_else(|| self.clean_frames(input, short))
    }

    /// Gives back to each carrier what the window has spread over its edges.
    ///
    /// A bin beside a carrier keeps what the window cannot account for, and at least the level just beyond the lobe.
    pub fn sharpened(&self, mut spectrum: Spectrum) -> Spectrum {
        let (blurred, count) = (spectrum.bins.clone(), spectrum.bins.len() as isize);
        let index = |bin: isize| bin.rem_euclid(count) as usize;
        let bin_of = |frequency: f64| ((frequency + 0.5) * count as f64).round() as isize;
        let blocks = self.blocks();
        for (edge, outward) in blocks.iter().flat_map(|band| [(band.low, -1), (band.high, 1)]) {
            let beside = |bins: isize| index(bin_of(edge) + outward * bins);
            let beyond = beside(MAIN_LOBE + 1);
            if blocks.iter().any(|band| band.contains(spectrum.frequency(beyond))) {
                continue;
            }
            let top = (-MAIN_LOBE..=0).map(|bins| blurred[beside(bins)]).fold(0.0, f64::max);
            for bins in 0..=MAIN_LOBE {
                let distance = (bins as f64 - 0.5).max(0.0) / LOBE_DEVIATION;
                let own = blurred[beside(bins)];
                let spread = (top * (-distance * distance / 2.0).exp()).min(own - blurred[beyond]).max(0.0);
                spectrum.bins[beside(bins)] -= spread;
                spectrum.bins[beside(-1)] += spread;
            }
        }
        spectrum
    }

    fn frames(&self, samples: usize, overlap: usize) -> Frames {
        let needed = ((CARRIER_BINS / self.narrowest_block()) as usize).next_power_of_two();
        let usual = Frames::at_most(Frames::USUAL, samples, overlap).length;
        Frames::covering(usual.max(needed.min(1 << samples.max(1).ilog2())), samples, overlap)
    }

    fn clean_frames(&self, input: &[Sample], Frames { length, mut starts }: Frames) -> Option<Frames> {
        let all = self.frames(input.len(), 2);
        let overall = self.aclr_db(&self.sharpened(Spectrum::windowed(input, &all, &nuttall_window(all.length))));
        if overall >= CLEAN_INPUT_DB {
            return None;
        }
        // Hann's window is the wider one, so it sees a splice that lies near the end of a frame.
        starts.retain(|&start| {
            let frame = &input[start..][..length];
            energy(frame) > 0.0
                && self.aclr_db(&Spectrum::over(frame, &Frames { length, starts: vec![0] }))
                    > CLEAN_INPUT_DB.max(overall + 10.0)
        });
        (!starts.is_empty()).then_some(Frames { length, starts })
    }
}
