//! What is in a capture, what was done about it, and what to beware of.

use pwdpd_model::float::Channel;
use pwdpd_model::float::signal::{decibels, least_squares_gain, limited, mean, mean_power, peak};
use pwdpd_model::float::spectrum::Spectrum;
use pwdpd_model::{Amplifier, Error, Sample};
use serde::Serialize;

use super::{Recovered, check_input, check_usable, recover};
use crate::{Signal, nmse_db};

/// An amplifier with less error than this has nothing left to correct.
const LINEAR_DB: f64 = -45.0;

/// What `pwdpd inspect` prints.
#[derive(Clone, Debug, Serialize)]
pub struct Inspection {
    /// Those that input and output share.
    pub samples: usize,
    pub(crate) tx_samples: usize,
    pub(crate) rx_samples: usize,
    /// Positive if the output is late.
    pub delay_samples: f64,
    pub(crate) looped: bool,
    pub(crate) mirrored: bool,
    pub(crate) carrier_offset_cycles_per_sample: f64,
    pub(crate) carrier_offset_hz: Option<f64>,
    /// Relative to the signal, if any was removed.
    pub(crate) dc_db: Option<f64>,
    pub(crate) gain_db: f64,
    pub(crate) phase_deg: f64,
    /// What is left after all corrections and one complex gain.
    pub linear_nmse_db: f64,
    /// Of the output.
    pub aclr_db: f64,
    /// Of the input, at its peak.
    pub papr_db: f64,
    pub(crate) sample_rate_hz: Option<f64>,
    pub(crate) bandwidth_hz: Option<f64>,
    pub(crate) relative_bandwidth: f64,
    /// Where ACLR is measured.
    #[serde(skip)]
    pub channel: Channel,
    /// What was undone or assumed, in sentences.
    pub corrections: Vec<String>,
    /// What to beware of, in sentences.
    pub warnings: Vec<String>,
}

/// The channel that the settings give, or else the one that `input` fills.
fn channel(signal: &Signal, input: &[Sample]) -> Result<Channel, Error> {
    let width = match (signal.bandwidth, signal.sample_rate) {
        (None, _) => Channel::estimated_width(input),
        (Some(_), None) => {
            return Err(Error::setting("signal.sample_rate", "a bandwidth needs it; give --sample-rate"));
        }
        (Some(bandwidth), Some(rate)) if !(0.002..0.99).contains(&(bandwidth / rate)) => {
            let problem = format!("{bandwidth} Hz must lie between 0.2% and 99% of the sample rate, {rate} Hz");
            return Err(Error::setting("signal.bandwidth", problem));
        }
        (Some(bandwidth), Some(rate)) => bandwidth / rate,
    };
    Ok(Channel { width, carriers: signal.carriers.unwrap_or(1) })
}

/// An input that can be learned from.
pub struct CheckedInput<'a> {
    signal: &'a Signal,
    tx: &'a [Sample],
    channel: Channel,
}

impl<'a> CheckedInput<'a> {
    /// Refuses an input that is unusable, before anything is sent to an amplifier.
    pub fn new(signal: &'a Signal, tx: &'a [Sample]) -> Result<Self, Error> {
        check_input(tx)?;
        Ok(Self { signal, tx, channel: channel(signal, tx)? })
    }

    /// Refuses a captured output that cannot be learned from.
    pub fn inspect(&self, rx: &[Sample]) -> Result<(Inspection, Recovered), Error> {
        compare(self.signal, self.channel, self.tx, rx)
    }

    /// Sends the input once, within the drive limit, and inspects what comes back.
    pub fn inspect_amplifier(
        &self,
        drive_limit: Option<f64>,
        amplifier: &mut dyn Amplifier,
    ) -> Result<(Inspection, Recovered), Error> {
        let sent = limited(self.tx, drive_limit.unwrap_or_else(|| peak(self.tx)));
        compare(self.signal, self.channel, &sent, &amplifier.transmit(&sent)?.samples)
    }
}

fn compare(signal: &Signal, channel: Channel, tx: &[Sample], rx: &[Sample]) -> Result<(Inspection, Recovered), Error> {
    check_usable("output", rx)?;
    let recovered = recover(tx, rx, signal.alignment).map_err(Error::Signal)?;
    let Recovered { aligned, impairments } = &recovered;
    let (input, output) =
        (&tx[aligned.observation.valid.clone()], &aligned.observation.samples[aligned.observation.valid.clone()]);
    check_usable("part that input and output share", input)?;

    let gain = least_squares_gain(input, output);
    let mut inspection = Inspection {
        samples: input.len(),
        tx_samples: tx.len(),
        rx_samples: rx.len(),
        delay_samples: aligned.delay,
        looped: aligned.looped,
        mirrored: impairments.mirrored,
        carrier_offset_cycles_per_sample: impairments.carrier_offset,
        carrier_offset_hz: signal.sample_rate.map(|rate| rate * impairments.carrier_offset),
        dc_db: impairments.dc_db,
        gain_db: decibels(gain.norm_sqr()),
        phase_deg: gain.arg().to_degrees(),
        linear_nmse_db: nmse_db(input, output),
        aclr_db: channel.aclr_db(&Spectrum::new(output)),
        papr_db: decibels(peak(tx).powi(2) / mean_power(tx)),
        sample_rate_hz: signal.sample_rate,
        bandwidth_hz: signal.sample_rate.map(|rate| rate * channel.width),
        relative_bandwidth: channel.width,
        channel,
        corrections: Vec::new(),
        warnings: Vec::new(),
    };
    inspection.corrections = inspection.describe_corrections(signal.bandwidth.is_none());
    let warnings = [
        (
            inspection.linear_nmse_db < LINEAR_DB,
            "The amplifier is already linear; a predistorter has little to correct.",
        ),
        (
            is_clipped(rx),
            "The feedback looks clipped: many samples share its highest value. Lower the receiver's gain.",
        ),
        (
            spread(input) > 1.15 * spread(output),
            "The input has the wider spectrum: input and output are probably swapped.",
        ),
        (
            mean(tx).norm_sqr() > 0.25 * mean_power(tx),
            "Much of the input is DC. If its samples are unsigned, subtract their offset.",
        ),
        (!channel.neighbours_fit(), "Too little oversampling: ACLR covers only part of each adjacent channel."),
    ];
    inspection.warnings =
        warnings.into_iter().filter(|(applies, _)| *applies).map(|(_, text)| text.to_owned()).collect();
    Ok((inspection, recovered))
}

impl Inspection {
    fn describe_corrections(&self, bandwidth_estimated: bool) -> Vec<String> {
        let in_hertz = |hertz: Option<f64>| hertz.map_or(String::new(), |hertz| format!(" ({hertz:.4e} Hz)"));
        let offset = self.carrier_offset_cycles_per_sample;
        let done = [
            (self.mirrored, "Undid a mirrored spectrum.".to_owned()),
            (
                offset != 0.0,
                format!(
                    "Removed a carrier offset of {offset:.4e} cycles a sample{}.",
                    in_hertz(self.carrier_offset_hz)
                ),
            ),
            (self.dc_db.is_some(), format!("Removed DC at {:.1} dB.", self.dc_db.unwrap_or(0.0))),
            (self.delay_samples.abs() >= 0.005, format!("Removed a delay of {:.2} samples.", self.delay_samples)),
            (self.looped, "Joined the two ends of a looped waveform.".to_owned()),
            (
                self.tx_samples != self.rx_samples,
                format!("Used the {} samples that input and output share.", self.samples),
            ),
            (
                self.gain_db.abs() >= 0.05 || self.phase_deg.abs() >= 0.5,
                format!("Divided out a gain of {:.2} dB at {:.1} degrees.", self.gain_db, self.phase_deg),
            ),
            (
                bandwidth_estimated,
                format!(
                    "Estimated the bandwidth as {:.3} of the sample rate{}.",
                    self.relative_bandwidth,
                    in_hertz(self.bandwidth_hz)
                ),
            ),
        ];
        done.into_iter().filter(|(applies, _)| *applies).map(|(_, text)| text).collect()
    }
}

/// The width that holds 99.9% of the power.
fn spread(samples: &[Sample]) -> f64 {
    let spectrum = Spectrum::new(samples);
    spectrum.quantile(0.9995) - spectrum.quantile(0.0005)
}

/// A converter clips I and Q, a limiter the magnitude. Either leaves many samples at exactly the top.
fn is_clipped(samples: &[Sample]) -> bool {
    let piles_up = |size: fn(&Sample) -> f64| {
        let top = samples.iter().map(size).fold(0.0, f64::max);
        let at_top = samples.iter().filter(|sample| size(sample) >= top * (1.0 - 1e-4)).count();
        let just_below =
            samples.iter().filter(|sample| (0.99 * top..top * (1.0 - 1e-4)).contains(&size(sample))).count();
        at_top >= 8.max(samples.len() / 5000).max(just_below)
    };
    piles_up(|sample| sample.re.abs().max(sample.im.abs())) || piles_up(|sample| sample.norm())
}
