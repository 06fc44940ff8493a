//! An amplifier whose gain and phase jump with the level.

use pwdpd_model::{Amplifier, Error, Observation, Sample};

use super::filtered;

/// The magnitude at which each step comes, the factor by which the gain changes there, and the phase in radians.
const STEPS: [(f64, f64, f64); 2] = [(0.3, 1.2, 0.0), (0.55, 0.9, 0.7)];
/// Each goes from an eighth to seven eighths of its height within this.
const STEP_WIDTH: f64 = 0.03;
const SATURATION: f64 = 1.6;
const INPUT_TILT: [Sample; 2] = [Sample::new(0.97, 0.0), Sample::new(0.03, 0.05)];
const OUTPUT_TILT: [Sample; 2] = [Sample::new(1.03, 0.0), Sample::new(-0.03, -0.06)];

/// Sharp steps, as where a supply switches, between two filters that tilt the band.
#[derive(Clone, Copy, Debug)]
pub struct Kinked;

impl Kinked {
    fn curve(input: Sample) -> Sample {
        let magnitude = input.norm();
        let step = |&(at, gain, phase): &(f64, f64, f64)| {
            let share = 0.5 + 0.5 * (2.0 * (magnitude - at) / STEP_WIDTH).tanh();
            Sample::from_polar(gain.powf(share), phase * share)
        };
        input * STEPS.iter().map(step).product::<Sample>() * (1.0 + (magnitude / SATURATION).powi(4)).powf(-0.25)
    }

    /// What it gives for `drive`, from rest.
    pub fn output(self, drive: &[Sample]) -> Vec<Sample> {
        filtered(&filtered(drive, &INPUT_TILT).into_iter().map(Self::curve).collect::<Vec<_>>(), &OUTPUT_TILT)
    }
}

impl Amplifier for Kinked {
    fn transmit(&mut self, drive: &[Sample]) -> Result<Observation, Error> {
        Ok(Observation::new(self.output(drive)))
    }
}
