//! An amplifier as learning sees it: in units of full scale, aligned, and checked.

use pwdpd_model::float::signal::{peak, scaled};
use pwdpd_model::{Amplifier, Error, Observation, Sample};

use crate::Alignment;
use pwdpd_measure::capture::recover;

pub(crate) struct AlignedAmplifier<'a> {
    pub amplifier: &'a mut dyn Amplifier,
    pub alignment: Alignment,
    pub full_scale: f64,
    pub transmissions: usize,
}

impl Amplifier for AlignedAmplifier<'_> {
    fn transmit(&mut self, drive: &[Sample]) -> Result<Observation, Error> {
        if peak(drive) == 0.0 {
            return Ok(Observation::new(drive.to_vec()));
        }
        self.transmissions += 1;
        let output = scaled(&self.amplifier.transmit(&scaled(drive, self.full_scale))?.samples, 1.0 / self.full_scale);
        let numbered = |problem| Error::Amplifier(format!("transmission {}: {problem}", self.transmissions));
        // Each transmission is searched anew: a free-running receiver may drift or retune between them.
        Ok(recover(drive, &output, self.alignment).map_err(numbered)?.aligned.observation)
    }
}
