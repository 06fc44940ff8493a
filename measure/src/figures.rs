//! A predistorter's figures of merit.

use pwdpd_model::Sample;
use pwdpd_model::float::Channel;
use pwdpd_model::float::signal::{decibels, energy, least_squares_gain, power_ratio};
use pwdpd_model::float::spectrum::Spectrum;
use serde::Serialize;

/// An in-band error as a share of the signal's magnitude.
pub fn in_band_percent(in_band_error_db: f64) -> f64 {
    100.0 * power_ratio(in_band_error_db / 2.0)
}

/// How linear one output is.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Figures {
    /// The strongest carrier over the worse adjacent channel, or as a standard has it if one is named.
    pub aclr_db: f64,
    /// All the error after one complex gain, relative to the signal.
    pub nmse_db: f64,
    /// The part of that error inside the bandwidth, relative to the signal.
    pub in_band_error_db: f64,
    /// Mean output power, relative to the amplifier without predistortion.
    pub output_power_db: f64,
    /// If a standard is named.
    #[doc(hidden)]
    #[serde(skip)]
    pub margins: Option<LimitMargins>,
}

/// How far an output is within a standard's limits, in dB.
#[derive(Clone, Copy, Debug)]
pub struct LimitMargins {
    /// The least of ACLR and the mask.
    pub emission_db: f64,
    /// The least of EVM.
    pub evm_db: f64,
    /// That of the highest modulation. `None` if the signal could not be demodulated.
    pub evm_percent: Option<f64>,
}

impl LimitMargins {
    /// The worse of each.
    pub fn worse(self, other: Self) -> Self {
        Self {
            emission_db: self.emission_db.min(other.emission_db),
            evm_db: self.evm_db.min(other.evm_db),
            evm_percent: self.evm_percent.zip(other.evm_percent).map(|(a, b)| a.max(b)),
        }
    }
}

impl Figures {
    /// `reference_power` is the mean output power without predistortion.
    #[doc(hidden)]
    pub fn new(channel: &Channel, input: &[Sample], output: &[Sample], reference_power: f64) -> Self {
        Self::allowing_for(&Spectrum::silent(1), channel, input, output, reference_power)
    }

    /// As if `output` had a further error, whose spectrum is given relative to the output's power.
    #[doc(hidden)]
    pub fn allowing_for(
        error: &Spectrum,
        channel: &Channel,
        input: &[Sample],
        output: &[Sample],
        reference_power: f64,
    ) -> Self {
        let (own, sent) = (linear_error(input, output).collect::<Vec<_>>(), Spectrum::new(input));
        let both = Spectrum::new(&own).plus(error, sent.total());
        let spectrum = channel.output_spectrum(input, output);
        Self {
            aclr_db: channel.aclr_db(&spectrum.plus(error, spectrum.total())),
            nmse_db: decibels(energy(&own) / energy(input) + error.total()),
            in_band_error_db: decibels(channel.in_band_power(&both) / channel.in_band_power(&sent)),
            output_power_db: decibels(energy(output) / output.len() as f64 / reference_power),
            margins: None,
        }
    }
}

/// What one complex gain cannot explain, at the input's scale.
fn linear_error(input: &[Sample], output: &[Sample]) -> impl Iterator<Item = Sample> {
    let factor = least_squares_gain(input, output).inv();
    output.iter().zip(input).map(move |(output, input)| output * factor - input)
}

/// All the error after one complex gain, relative to the signal.
pub fn nmse_db(input: &[Sample], output: &[Sample]) -> f64 {
    decibels(linear_error(input, output).map(|error| error.norm_sqr()).sum::<f64>() / energy(input))
}
