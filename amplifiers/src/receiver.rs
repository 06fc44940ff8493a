//! What stands around a simulated amplifier: a driver before it, and a noisy converter after it.

use pwdpd_model::float::signal::{mean_power, power_ratio, scaled};
use pwdpd_model::{Amplifier, Error, Observation, Sample};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

/// The converter's range for I and Q, over the rms magnitude.
const ADC_HEADROOM: f64 = 2.5;

/// An amplifier between a driver and a converter. Its noise is seeded.
pub struct Receiver {
    amplifier: Box<dyn Amplifier>,
    /// The driver's gain. The observation is divided by it again.
    drive: f64,
    snr_db: Option<f64>,
    adc_bits: Option<u32>,
    random: ChaCha8Rng,
}

impl Receiver {
    /// `drive` is the driver's gain. `None` means no noise, or an exact converter.
    pub fn new(amplifier: Box<dyn Amplifier>, drive: f64, snr_db: Option<f64>, adc_bits: Option<u32>) -> Self {
        Self { amplifier, drive, snr_db, adc_bits, random: ChaCha8Rng::seed_from_u64(1) }
    }
}

impl Amplifier for Receiver {
    fn transmit(&mut self, drive: &[Sample]) -> Result<Observation, Error> {
        let mut samples = scaled(&self.amplifier.transmit(&scaled(drive, self.drive))?.samples, 1.0 / self.drive);
        let power = mean_power(&samples);
        if let Some(snr_db) = self.snr_db {
            let deviation = (power / power_ratio(snr_db) / 2.0).sqrt();
            for sample in &mut samples {
                *sample +=
                    Sample::new(self.random.sample(StandardNormal), self.random.sample(StandardNormal)) * deviation;
            }
        }
        if let Some(bits) = self.adc_bits.filter(|_| power > 0.0) {
            let codes = f64::from(1u32 << (bits - 1));
            let step = ADC_HEADROOM * power.sqrt() / codes;
            let convert = |part: f64| ((part / step).floor().clamp(-codes, codes - 1.0) + 0.5) * step;
            samples.iter_mut().for_each(|sample| *sample = Sample::new(convert(sample.re), convert(sample.im)));
        }
        Ok(Observation::new(samples))
    }
}
