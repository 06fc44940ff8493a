//! The built-in amplifier.

use pwdpd_model::{Amplifier, Error, Observation, Sample};

use super::filtered;

const INPUT_MATCH: [Sample; 3] = [Sample::new(0.96, 0.0), Sample::new(0.09, 0.04), Sample::new(-0.05, -0.03)];
const OUTPUT_MATCH: [Sample; 3] = [Sample::new(1.0, 0.0), Sample::new(0.05, -0.06), Sample::new(-0.04, 0.02)];

/// The supply droops with the recent power: by how much at saturation, and the share of a change felt each sample.
const DROOP: f64 = 0.06;
const DROOP_RATE: f64 = 0.02;

/// A filter, a Rapp curve with AM/PM on a drooping supply, and another filter. Its small-signal gain is about 1.
#[derive(Clone, Copy, Debug)]
pub struct Saturating {
    /// The output magnitude that it approaches and never reaches.
    pub saturation: f64,
}

impl Saturating {
    /// The curve, for a saturation of 1.
    pub(super) fn curve(input: Sample) -> Sample {
        let power = input.norm_sqr();
        input * Sample::from_polar((1.0 + power * power).powf(-0.25), 0.3 * power / (1.0 + power))
    }

    /// What it gives for `drive`, from rest.
    pub fn output(self, drive: &[Sample]) -> Vec<Sample> {
        let mut recent_power = 0.0;
        let compress = |&sample: &Sample| {
            let output = Self::curve(sample / self.saturation);
            recent_power += DROOP_RATE * (output.norm_sqr() - recent_power);
            output * self.saturation * (1.0 - DROOP * recent_power)
        };
        filtered(&filtered(drive, &INPUT_MATCH).iter().map(compress).collect::<Vec<_>>(), &OUTPUT_MATCH)
    }
}

impl Amplifier for Saturating {
    fn transmit(&mut self, drive: &[Sample]) -> Result<Observation, Error> {
        Ok(Observation::new(self.output(drive)))
    }
}
