//! An amplifier as learning sees it: in units of full scale, aligned, and checked.

use pwdpd_model::float::signal::scaled;
use pwdpd_model::{Amplifier, Error, Observation, Sample};

use crate::Alignment;
use crate::align::{align, coherence};

/// Even an amplifier deep in saturation explains more of its output than this by a plain gain.
const LEAST_COHERENCE: f64 = 0.25;

pub struct Bench<'a> {
    pub amplifier: &'a mut dyn Amplifier,
    pub alignment: Alignment,
    pub full_scale: f64,
    pub transmissions: usize,
}

impl Amplifier for Bench<'_> {
    fn transmit(&mut self, drive: &[Sample]) -> Result<Observation, Error> {
        self.transmissions += 1;
        let raw = self.amplifier.transmit(&scaled(drive, self.full_scale))?;
        let output = scaled(&raw.samples, 1.0 / self.full_scale);
        let mut observation = align(drive, &output, self.alignment).observation;
        if self.alignment == Alignment::None {
            observation.valid = observation.valid_within(raw.valid);
        }
        if drive.iter().any(|sample| *sample != Sample::ZERO) {
            let numbered = |problem| Error::Amplifier(format!("transmission {}: {problem}", self.transmissions));
            check_related(drive, &observation, self.alignment).map_err(numbered)?;
        }
        Ok(observation)
    }
}

pub fn check_related(input: &[Sample], output: &Observation, alignment: Alignment) -> Result<(), String> {
    let (input, output) = (&input[output.valid.clone()], &output.samples[output.valid.clone()]);
    if output.iter().all(|sample| *sample == Sample::ZERO) {
        return Err("the amplifier's output is silent; check the feedback path".to_owned());
    }
    match coherence(input, output) {
        share if share >= LEAST_COHERENCE => Ok(()),
        _ if alignment == Alignment::None => {
            Err("the output does not follow the input; if it is delayed, use signal.alignment=auto".to_owned())
        }
        _ => Err("the output is unrelated to the input; check that both come from the same transmission".to_owned()),
    }
}
