//! The `amplifier` section of a design file: what to simulate in place of a lab.

use pwdpd_model::check::check_range;
use pwdpd_model::float::signal::{peak, power_ratio};
use pwdpd_model::{Amplifier, Error, Sample};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use pwdpd_amplifiers::{Array, Doherty, Receiver, Saturating, Trapping};

/// A simulated amplifier, and the receiver that observes it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct SimulatedAmplifier {
    /// Which one. Default: `saturating`, if no samples are given at all.
    pub model: Option<AmplifierModel>,
    /// How hard it is driven, in dB above its nominal level.
    pub drive_db: f64,
    /// For `array`: the beam's azimuth in degrees.
    pub steering_deg: f64,
    /// The observation's signal over its noise. Default: no noise.
    pub snr_db: Option<f64>,
    /// The observation's resolution. Default: exact.
    pub adc_bits: Option<u32>,
}

/// The built-in amplifiers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum AmplifierModel {
    /// Smooth compression with memory; about 30 dB ACLR.
    Saturating,
    /// Sharp kinks; about 20 dB ACLR.
    Doherty,
    /// 64 coupled elements, observed in the main beam; about 21 dB ACLR.
    Array,
    /// Like GaN: traps, heat and supply sag that last thousands of samples.
    Trapping,
}

impl SimulatedAmplifier {
    pub(crate) fn validate(&self) -> Result<(), Error> {
        check_range("amplifier.drive_db", self.drive_db, -40.0..=20.0)?;
        check_range("amplifier.steering_deg", self.steering_deg, -60.0..=60.0)?;
        check_range("amplifier.snr_db", self.snr_db.unwrap_or(0.0), 0.0..=150.0)?;
        check_range("amplifier.adc_bits", self.adc_bits.unwrap_or(16), 2..=24)
    }

    /// The amplifier, at its level for the signal `tx` in any units.
    pub fn build(&self, tx: &[Sample]) -> impl Amplifier + use<> {
        let amplifier: Box<dyn Amplifier> = match self.model {
            None | Some(AmplifierModel::Saturating) => Box::new(Saturating { saturation: 0.9 }),
            Some(AmplifierModel::Doherty) => Box::new(Doherty),
            Some(AmplifierModel::Trapping) => Box::new(Trapping),
            Some(AmplifierModel::Array) => Box::new(Array::new(self.steering_deg)),
        };
        Receiver::new(amplifier, power_ratio(self.drive_db / 2.0) / peak(tx), self.snr_db, self.adc_bits)
    }
}
