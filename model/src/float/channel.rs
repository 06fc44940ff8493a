//! The band that a signal fills, and the adjacent ones that it must not.

use serde::{Deserialize, Serialize};

use super::signal::{decibels, energy};
use super::spectrum::{Frames, Spectrum};
use crate::Sample;

/// An input that is dirtier than this hides what the amplifier does.
const CLEAN_INPUT_DB: f64 = 45.0;

/// Equal carriers side by side around zero. The width is a share of the sample rate.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Channel {
    /// Of all carriers together.
    pub width: f64,
    /// How many share that width.
    pub carriers: usize,
}

impl Channel {
    /// A channel that holds the signal, with the 5% guard that radio standards typically leave.
    pub fn estimated_width(input: &[Sample]) -> f64 {
        let spectrum = Spectrum::new(input);
        let occupied = 2.0 * f64::max(-spectrum.quantile(0.005), spectrum.quantile(0.995)) / 0.99;
        (occupied * 1.05).min(0.95)
    }

    /// Whether both adjacent channels lie wholly below half the sample rate.
    pub fn neighbours_fit(self) -> bool {
        self.width / 2.0 + self.spacing() <= 0.5
    }

    /// The width of one carrier, and of each adjacent channel.
    pub fn spacing(self) -> f64 {
        self.width / self.carriers as f64
    }

    /// The power in carrier `index`, lowest first; -1 and `carriers` are the adjacent channels.
    fn carrier_power(self, spectrum: &Spectrum, index: f64) -> f64 {
        let low = index * self.spacing() - self.width / 2.0;
        spectrum.power(low, low + self.spacing())
    }

    /// The power in all carriers.
    pub fn in_band_power(self, spectrum: &Spectrum) -> f64 {
        spectrum.power(-self.width / 2.0, self.width / 2.0)
    }

    /// That of the worse side.
    pub(crate) fn adjacent_power(self, spectrum: &Spectrum) -> f64 {
        self.carrier_power(spectrum, -1.0).max(self.carrier_power(spectrum, self.carriers as f64))
    }

    pub(crate) fn strongest_carrier_power(self, spectrum: &Spectrum) -> f64 {
        (0..self.carriers).map(|index| self.carrier_power(spectrum, index as f64)).fold(0.0, f64::max)
    }

    /// The strongest carrier over the worse adjacent channel.
    pub fn aclr_db(self, spectrum: &Spectrum) -> f64 {
        -decibels(self.adjacent_power(spectrum) / self.strongest_carrier_power(spectrum))
    }

    /// The spectrum of an amplifier's `output`, without the splatter of any splices in its `input`.
    pub fn output_spectrum(self, input: &[Sample], output: &[Sample]) -> Spectrum {
        self.frames_between_splices(input)
            .map_or_else(|| Spectrum::new(output), |frames| Spectrum::over(output, &frames))
    }

    /// If `input` is made of clean blocks that were spliced together, the frames that lie between the splices.
    ///
    /// A splice splatters over the adjacent channels whatever the amplifier does.
    pub fn frames_between_splices(self, input: &[Sample]) -> Option<Frames> {
        let overall = self.aclr_db(&Spectrum::new(input));
        if overall >= CLEAN_INPUT_DB {
            return None;
        }
        let Frames { length, mut starts } = Frames::covering(input.len(), 16);
        starts.retain(|&start| {
            let frame = &input[start..][..length];
            energy(frame) > 0.0
                && self.aclr_db(&Spectrum::over(frame, &Frames { length, starts: vec![0] }))
                    > CLEAN_INPUT_DB.max(overall + 10.0)
        });
        (!starts.is_empty()).then_some(Frames { length, starts })
    }
}
