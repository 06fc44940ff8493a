//! Checking a signal and its captures: whether they can be learned from.

use pwdpd_model::float::Band;
use pwdpd_model::float::signal::{decibels, least_squares_gain, mean_power, peak};
use pwdpd_model::{Error, Observation, Sample};

use super::findings::{Findings, LINEAR_DB, look_swapped};
use super::span::receiver_span;
use super::{Inspection, Recovered, Remarks, check_input, check_usable, recover};
use crate::working_power::held_out_range;
use crate::{Layout, Signal, nmse_db};

/// No amplifier distorts this much.
const MOST_ERROR_DB: f64 = -3.0;
/// A model of the amplifier must do this much better than one gain.
const LEAST_MODEL_GAIN_DB: f64 = 0.3;
/// An adjacent channel counts as seen if this share of it lies in the receiver's span.
const SEEN_SHARE: f64 = 0.9;

/// A signal that a predistorter can be learned for.
pub struct CheckedInput<'a> {
    /// The design's `signal` section.
    pub settings: &'a Signal,
    /// The signal.
    pub samples: &'a [Sample],
    /// Its carriers.
    pub layout: Layout,
    /// Its own ACLR at the working power.
    pub aclr_db: f64,
}

impl<'a> CheckedInput<'a> {
    /// Refuses a signal that is unusable, before anything is sent to an amplifier.
    pub fn new(settings: &'a Signal, samples: &'a [Sample]) -> Result<Self, Error> {
        check_input(samples)?;
        let layout = Layout::new(settings, samples)?;
        let loud = &samples[held_out_range(samples, 0..samples.len(), &layout.channel)];
        let aclr_db = layout.channel.aclr_db(&layout.channel.output_spectrum(loud, loud));
        Ok(Self { settings, samples, layout, aclr_db })
    }

    /// Each capture in turn. Its input is the signal, a probe or a drive.
    pub fn inspect_captures(
        &self,
        captures: &[(&[Sample], &[Sample])],
    ) -> impl Iterator<Item = Result<(Inspection, Recovered), Error>> {
        captures.iter().zip(1..).map(|(&(tx, rx), number)| {
            self.inspect_capture(tx, rx).map_err(|error| match error {
                Error::Signal(problem) if captures.len() > 1 => Error::Signal(format!("capture {number}: {problem}")),
                other => other,
            })
        })
    }

    /// Also refuses a capture that no model can be fitted to.
    fn inspect_capture(&self, tx: &[Sample], rx: &[Sample]) -> Result<(Inspection, Recovered), Error> {
        check_input(tx)?;
        let (inspection, recovered) = self.inspect(tx, rx)?;
        let linear_db = inspection.linear_nmse_db;
        let error_db = decibels(1.0 - 1.0 / (1.0 + 10f64.powf(linear_db / 10.0)));
        if linear_db > LINEAR_DB && recovered.sketch.error_db > error_db - LEAST_MODEL_GAIN_DB {
            return Err(Error::Signal(format!(
                "no model of the amplifier does better than a plain gain, whose NMSE is {linear_db:.1} dB, so the output \
                 has noise or interference but no distortion; drive the amplifier harder, or check the receiver"
            )));
        }
        Ok((inspection, recovered))
    }

    /// Refuses an output that cannot be an amplifier's answer to `tx`.
    pub fn inspect(&self, tx: &[Sample], rx: &[Sample]) -> Result<(Inspection, Recovered), Error> {
        let (Self { settings, layout, .. }, channel) = (self, &self.layout.channel);
        check_usable("output", rx)?;
        let recovered = recover(tx, rx, settings.alignment, settings.image).map_err(Error::Signal)?;
        let Recovered { aligned, impairments, faults, .. } = &recovered;
        let observed = &aligned.observation;
        let (input, output) = (observed.seen_of(tx), observed.seen_of(&observed.samples));
        check_usable("part that input and output share", &input)?;
        let linear_nmse_db = nmse_db(&input, &output);
        check_is_amplifier(&input, &output, linear_nmse_db)?;
        check_mostly_whole(observed)?;
        let (samples, gain) = (input.len(), least_squares_gain(&input, &output));
        let is_swapped = self.samples == tx && look_swapped(&input, &output);
        // With gaps these are copies, and finding the span makes one more.
        drop((input, output));

        let receiver_span = receiver_span(tx, observed, channel);
        let loud = loud_part(tx, observed, layout);
        let mut inspection = Inspection {
            samples,
            tx_samples: tx.len(),
            rx_samples: rx.len(),
            delay_samples: aligned.delay,
            looped: aligned.looped,
            mirrored: impairments.mirrored,
            carrier_offset_cycles_per_sample: impairments.carrier_offset,
            carrier_offset_hz: settings.sample_rate.map(|rate| rate * impairments.carrier_offset),
            dc_db: impairments.dc_db,
            gain_db: decibels(gain.norm_sqr()),
            phase_deg: gain.arg().to_degrees(),
            linear_nmse_db,
            aclr_db: channel.aclr_db(&channel.output_spectrum(&tx[loud.clone()], &observed.samples[loud])),
            input_aclr_db: self.aclr_db,
            papr_db: decibels(peak(tx).powi(2) / mean_power(tx)),
            sample_rate_hz: settings.sample_rate,
            bandwidth_hz: settings.sample_rate.map(|rate| rate * channel.width),
            relative_bandwidth: channel.width,
            relative_centre: channel.centre,
            receiver_span,
            sees_adjacent_channels: channel.adjacent_share_within(receiver_span)
                >= SEEN_SHARE * channel.adjacent_share_within(Band::WHOLE),
            repairs: faults.clone(),
            remarks: Remarks::default(),
        };
        let findings = Findings { settings, layout, found: &inspection, is_swapped };
        inspection.remarks = findings.remarks(&recovered.image, tx, rx);
        Ok((inspection, recovered))
    }
}

/// All that was observed if the signal keeps its power, and otherwise a part at the working power.
fn loud_part(tx: &[Sample], observed: &Observation, layout: &Layout) -> std::ops::Range<usize> {
    let loud = held_out_range(tx, observed.valid.clone(), &layout.channel);
    if mean_power(&tx[observed.valid.clone()]) > 0.85 * mean_power(&tx[loud.clone()]) {
        observed.valid.clone()
    } else {
        loud
    }
}

fn check_is_amplifier(input: &[Sample], output: &[Sample], linear_nmse_db: f64) -> Result<(), Error> {
    let gain_where = |is_wanted: &dyn Fn(f64) -> bool| -> Sample {
        input.iter().zip(output).filter(|(x, _)| is_wanted(x.norm_sqr())).map(|(x, y)| x.conj() * y).sum()
    };
    let (mean, top) = (mean_power(input), peak(input).powi(2));
    // Where the wanted signal was subtracted, what is left changes its sign as the amplifier compresses.
    let reverses = (gain_where(&|power| power < mean / 2.0).conj() * gain_where(&|power| power > top / 2.0)).re < 0.0;
    if linear_nmse_db > MOST_ERROR_DB || reverses {
        return Err(Error::Signal(format!(
            "the NMSE is {linear_nmse_db:.1} dB, worse than any amplifier's; the output is probably an \
             error signal with the input subtracted, or mostly noise, or a heavily overloaded receiver's"
        )));
    }
    Ok(())
}

fn check_mostly_whole(observed: &Observation) -> Result<(), Error> {
    let lost: usize = observed.gaps.iter().map(std::ops::Range::len).sum();
    if 2 * lost > observed.valid.len() {
        let problem = format!("the output breaks off {} times, and over half of it is unusable", observed.gaps.len());
        return Err(Error::Signal(format!("{problem}; check the receiver for overflows, and capture again")));
    }
    Ok(())
}
