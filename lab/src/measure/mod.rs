//! The figures by which a predistorter is judged.

mod curves;
pub mod fr2;

pub use curves::{TransferCurve, papr_db};
use pwdpd_model::Sample;
use pwdpd_model::float::signal::{decibels, difference, energy, least_squares_gain, scaled};
use serde::Serialize;

use crate::spectrum::{Frames, Spectrum};

/// An input that is dirtier than this hides what the amplifier does.
const CLEAN_INPUT_DB: f64 = 45.0;

/// How linear one output is.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Figures {
    /// The strongest carrier over the worse adjacent channel.
    pub aclr_db: f64,
    /// All the error after one complex gain, relative to the signal.
    pub nmse_db: f64,
    /// The part of that error inside the bandwidth, relative to the signal.
    pub in_band_error_db: f64,
    /// Mean output power, relative to the amplifier without predistortion.
    pub output_power_db: f64,
}

/// Equal carriers side by side around zero. The width is a share of the sample rate.
#[derive(Clone, Copy, Debug)]
pub struct Channel {
    pub width: f64,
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
        self.width / 2.0 + self.width / self.carriers as f64 <= 0.5
    }

    pub fn aclr_db(self, spectrum: &Spectrum) -> f64 {
        let spacing = self.width / self.carriers as f64;
        let power = |carrier: f64| {
            let low = carrier * spacing - self.width / 2.0;
            spectrum.power(low, low + spacing)
        };
        let strongest = (0..self.carriers).map(|carrier| power(carrier as f64)).fold(0.0, f64::max);
        -decibels(power(-1.0).max(power(self.carriers as f64)) / strongest)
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

    /// `reference_power` is the mean output power without predistortion.
    pub fn figures(self, input: &[Sample], output: &[Sample], reference_power: f64) -> Figures {
        let in_band = |samples: &[Sample]| Spectrum::new(samples).power(-self.width / 2.0, self.width / 2.0);
        let error = linear_error(input, output);
        let frames = self.frames_between_splices(input).unwrap_or_else(|| Frames::covering(input.len(), 2));
        Figures {
            aclr_db: self.aclr_db(&Spectrum::over(output, &frames)),
            nmse_db: decibels(energy(&error) / energy(input)),
            in_band_error_db: decibels(in_band(&error) / in_band(input)),
            output_power_db: decibels(energy(output) / output.len() as f64 / reference_power),
        }
    }
}

/// What one complex gain cannot explain, at the input's scale.
fn linear_error(input: &[Sample], output: &[Sample]) -> Vec<Sample> {
    difference(&scaled(output, least_squares_gain(input, output).inv()), input)
}

pub fn nmse_db(input: &[Sample], output: &[Sample]) -> f64 {
    decibels(energy(&linear_error(input, output)) / energy(input))
}
