//! An amplifier in the units that learning works in.

use pwdpd_model::float::signal::scaled;
use pwdpd_model::{Amplifier, Error, Observation, Sample};

/// Takes drives and gives observations with `full_scale` at 1.
pub struct InFullScale<'a> {
    amplifier: &'a mut dyn Amplifier,
    full_scale: f64,
    /// How many there have been.
    pub transmissions: usize,
}

impl<'a> InFullScale<'a> {
    /// `full_scale` is in the amplifier's own units.
    pub fn new(amplifier: &'a mut dyn Amplifier, full_scale: f64) -> Self {
        Self { amplifier, full_scale, transmissions: 0 }
    }
}

impl Amplifier for InFullScale<'_> {
    fn transmit(&mut self, drive: &[Sample]) -> Result<Observation, Error> {
        self.transmissions += 1;
        let mut observation = self.amplifier.transmit(&scaled(drive, self.full_scale))?;
        observation.samples = scaled(&observation.samples, 1.0 / self.full_scale);
        Ok(observation)
    }
}
