//! A strongly kinked amplifier.

use pwdpd_model::{Amplifier, Error, Observation, Sample};

use super::filtered;

/// Input magnitude, output magnitude and phase in radians, joined by straight lines: a soft turn-on, the carrier
/// amplifier's compression, the peaking amplifier's turn-on, and saturation.
const CORNERS: [(f64, f64, f64); 6] =
    [(0.0, 0.0, 0.0), (0.25, 0.15, 0.0), (0.5, 0.57, 0.62), (0.74, 0.70, 0.1), (1.1, 1.1, 0.35), (2.0, 1.15, 0.35)];
const INPUT_MATCH: [Sample; 2] = [Sample::new(0.98, 0.0), Sample::new(0.02, 0.01)];
const OUTPUT_MATCH: [Sample; 3] = [Sample::new(1.0, 0.0), Sample::new(0.04, -0.04), Sample::new(-0.03, 0.02)];

/// A Doherty-like amplifier between two short filters. Its gain at an input of 1 is about 1.
#[derive(Clone, Copy, Debug)]
pub struct Doherty;

impl Doherty {
    fn curve(input: Sample) -> Sample {
        let magnitude = input.norm();
        let segment = CORNERS[1..CORNERS.len() - 1].partition_point(|corner| corner.0 < magnitude);
        let (low, high) = (CORNERS[segment], CORNERS[segment + 1]);
        let share = ((magnitude - low.0) / (high.0 - low.0)).min(1.0);
        Sample::from_polar(low.1 + share * (high.1 - low.1), input.arg() + low.2 + share * (high.2 - low.2))
    }

    /// What it gives for `drive`, from rest.
    pub fn output(self, drive: &[Sample]) -> Vec<Sample> {
        filtered(&filtered(drive, &INPUT_MATCH).into_iter().map(Self::curve).collect::<Vec<_>>(), &OUTPUT_MATCH)
    }
}

impl Amplifier for Doherty {
    fn transmit(&mut self, drive: &[Sample]) -> Result<Observation, Error> {
        Ok(Observation::new(self.output(drive)))
    }
}
