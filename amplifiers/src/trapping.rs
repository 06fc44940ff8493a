//! A built-in amplifier with the slow memory of a GaN stage.

use pwdpd_model::{Amplifier, Error, Observation, Sample};

use super::{Saturating, filtered};

const SATURATION: f64 = 1.1;
const INPUT_MATCH: [Sample; 2] = [Sample::new(0.97, 0.0), Sample::new(0.03, 0.02)];

/// Something in the amplifier that follows the output power, which is 1 in saturation.
struct Effect {
    /// Time constants in samples, while the power is above it and while it is below.
    rise: f64,
    fall: f64,
    /// What it adds to the logarithm of the gain, at a value of 1.
    strength: Sample,
}

/// Traps that fill at each peak and empty slowly, a channel that warms up, and a supply that sags.
const EFFECTS: [Effect; 3] = [
    Effect { rise: 50.0, fall: 3000.0, strength: Sample::new(-0.3, 0.18) },
    Effect { rise: 9000.0, fall: 9000.0, strength: Sample::new(-0.16, -0.05) },
    Effect { rise: 200.0, fall: 200.0, strength: Sample::new(-0.1, 0.0) },
];

/// A filter and a Rapp curve, with a gain that remembers thousands of samples. Each transmission finds it cold.
#[derive(Clone, Copy, Debug)]
pub struct Trapping;

impl Trapping {
    /// What it gives for `drive`, from rest.
    pub fn output(self, drive: &[Sample]) -> Vec<Sample> {
        let mut values = [0.0; EFFECTS.len()];
        let amplify = |sample: Sample| {
            let (output, mut log_gain) = (Saturating::curve(sample / SATURATION), Sample::ZERO);
            for (value, effect) in values.iter_mut().zip(&EFFECTS) {
                let distance = output.norm_sqr() - *value;
                *value += distance / if distance > 0.0 { effect.rise } else { effect.fall };
                log_gain += effect.strength * *value;
            }
            output * SATURATION * log_gain.exp()
        };
        filtered(drive, &INPUT_MATCH).into_iter().map(amplify).collect()
    }
}

impl Amplifier for Trapping {
    fn transmit(&mut self, drive: &[Sample]) -> Result<Observation, Error> {
        Ok(Observation::new(self.output(drive)))
    }
}
