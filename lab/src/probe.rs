//! The waveform to play for one good capture.
//!
//! A predistorted drive is several times as wide as the signal, and a plain capture never shows how the amplifier
//! answers out there. A probe does: it is the signal with weak noise over that whole width.

use pwdpd_amplifiers::shaped_noise;
use pwdpd_measure::Signal;
use pwdpd_measure::capture::{CheckedInput, without_spikes};
use pwdpd_model::check::limits::MOST_SAMPLES;
use pwdpd_model::float::signal::{is_whole, limited, mean_power, peak, power_ratio, scaled};
use pwdpd_model::{Error, Sample};

/// The noise's power beside the signal's, and how it falls over each bandwidth of distance from the signal.
const NOISE_DB: f64 = -24.0;
const SLOPE_DB: f64 = 6.0;
/// The noise follows the signal's power over this many samples, so the gaps between bursts stay silent.
const GATE: usize = 512;

/// A probe for `signal`, with the same units, mean power and peak, so that no generator scales the two differently.
pub fn probe(settings: &Signal, signal: &[Sample]) -> Result<Vec<Sample>, Error> {
    let signal = &without_spikes(signal).0[..];
    let channel = CheckedInput::new(settings, signal)?.layout.channel;
    let mut probe = signal.to_vec();
    if 2 * signal.len() <= MOST_SAMPLES {
        // Backwards and conjugated, it has the same spectrum but cannot be mistaken for the first half.
        let turn = Sample::cis(2.0 * signal[signal.len() - 1].arg());
        probe.extend(signal.iter().rev().map(|sample| sample.conj() * turn));
    }
    let density = |frequency: f64| {
        let widths = ((frequency - channel.centre).abs() / channel.width - 0.5).max(0.0);
        let edge = ((0.5 - frequency.abs()) / 0.1).min(1.0).powi(2);
        edge * power_ratio(-SLOPE_DB * widths)
    };
    let noise = shaped_noise(probe.len(), 7, density);
    let scale = power_ratio(NOISE_DB) / mean_power(&noise);
    let powers: Vec<f64> = (0..probe.len())
        .step_by(GATE / 2)
        .map(|start| mean_power(&probe[start.saturating_sub(GATE / 2)..probe.len().min(start + GATE / 2)]))
        .collect();
    for (n, (sample, noise)) in probe.iter_mut().zip(noise).enumerate() {
        let (index, share) = (n / (GATE / 2), (n % (GATE / 2)) as f64 / (GATE / 2) as f64);
        let power = powers[index] * (1.0 - share) + powers[(index + 1).min(powers.len() - 1)] * share;
        *sample += noise * (scale * power).sqrt();
    }
    // Rounding, to integers or to a shorter float, must not carry a sample over the peak.
    let top = if is_whole(signal) && peak(signal) > 100.0 { peak(signal) - 1.0 } else { peak(signal) * (1.0 - 1e-6) };
    for _ in 0..4 {
        probe = limited(&scaled(&probe, (mean_power(signal) / mean_power(&probe)).sqrt()), top);
    }
    Ok(probe)
}
