//! The plots that an analyser shows.

use pwdpd_measure::plot::{Chart, Style};
use pwdpd_measure::standard::AnalyserReading;
use pwdpd_measure::{ccdf, gains_by_power};
use pwdpd_model::Sample;
use pwdpd_model::float::Band;
use pwdpd_model::float::signal::{decibels, least_squares_gain};

const FREQUENCY: &str = "Frequency, MHz";
/// The spectrum reaches this many times as far as the outermost channel, or the mask's worst place.
const BEYOND_CHANNELS: f64 = 1.1;

/// With no series yet. Frequencies must be multiplied by the number beside it.
pub(super) fn spectrum_chart(title: &str, sample_rate: Option<f64>) -> (Chart, f64) {
    let axis = if sample_rate.is_some() { FREQUENCY } else { "Frequency ÷ sample rate" };
    (Chart::new(title, axis, "Power density, dB"), sample_rate.map_or(1.0, |rate| rate / 1e6))
}

/// Gain and phase of each labelled input and output, against the mean gain of the first.
pub(super) fn transfer_charts(remark: &str, series: &[(&str, &[Sample], &[Sample])]) -> [Chart; 2] {
    let across = "Input power, dB under the highest";
    let mut am_am = Chart::new(format!("Gain (AM/AM){remark}"), across, "Gain against the amplifier's mean, dB");
    let mut am_pm = Chart::new(format!("Phase (AM/PM){remark}"), across, "Phase shift, degrees");
    let mean_gain = least_squares_gain(series[0].1, series[0].2).norm_sqr();
    for &(label, input, output) in series {
        let (gains, mean) = (gains_by_power(input, output), least_squares_gain(input, output));
        am_am.add(label, Style::Dots, gains.iter().map(|(db, gain)| (*db, decibels(gain.norm_sqr() / mean_gain))));
        am_pm.add(label, Style::Dots, gains.iter().map(|(db, gain)| (*db, (gain / mean).arg().to_degrees())));
    }
    [am_am, am_pm]
}

pub(super) fn ccdf_chart(series: &[(&str, &[Sample])]) -> Chart {
    let mut chart = Chart::new("CCDF", "Power above the mean, dB", "Samples above that, %");
    chart.is_logarithmic = true;
    for (label, samples) in series {
        chart.add(*label, Style::Line, ccdf(samples).into_iter().map(|(db, share)| (db, (100.0 * share).log10())));
    }
    chart
}

/// The spectra with their channels and mask. If there are symbols, also the last one's constellation, and EVM.
pub(super) fn standard_charts(readings: &[(&str, &AnalyserReading)], sample_rate: f64) -> Vec<Chart> {
    let (last_label, last) = readings[readings.len() - 1];
    let title =
        if last.mask.is_empty() { "Spectrum, with the channels" } else { "Spectrum, with the channels and the mask" };
    let (mut spectra, rate) = spectrum_chart(title, Some(sample_rate));
    let channels = last.carriers.iter().chain(&last.neighbours);
    let reach = BEYOND_CHANNELS * channels.map(|band| band.high.max(-band.low)).fold(0.0, f64::max);
    let reach = if last.neighbours.is_empty() { 3.0 * reach } else { reach };
    let judged = last.compliance.verdicts.iter().filter_map(|verdict| verdict.offset_hz);
    let reach = judged.map(|hertz| BEYOND_CHANNELS * hertz.abs()).fold(reach, f64::max);
    let density = |band: &Band| last.spectrum.power(band.low / sample_rate, band.high / sample_rate) / band.width();
    let reference = last.carriers.iter().map(density).fold(0.0, f64::max);
    for (label, reading) in readings {
        spectra.add_fine_spectrum(label, &reading.spectrum, 2.0 * reach / sample_rate, reference * sample_rate, rate);
    }
    if !last.mask.is_empty() {
        let shown = last
            .mask
            .iter()
            .flat_map(|side| side.iter().filter(|at| at.0.abs() < reach).chain(&[(f64::NAN, f64::NAN)]));
        spectra.add("mask", Style::Limit, shown.map(|&(hertz, most)| (hertz / 1e6, 10.0 * (most / reference).log10())));
    }
    spectra.tinted = [&last.carriers, &last.neighbours]
        .map(|bands| bands.iter().map(|band| band.low / 1e6..band.high / 1e6).collect());
    if last.constellation.is_empty() {
        return vec![spectra];
    }

    let mut constellation = Chart::new("Constellation, after the equaliser", "I", "Q");
    constellation.is_to_scale = true;
    constellation.add(last_label, Style::Dots, last.constellation.iter().map(|point| (point.re, point.im)));
    let mut evm = Chart::new("EVM by subcarrier, in groups of 12", FREQUENCY, "EVM, %");
    for (label, reading) in readings {
        evm.add(
            *label,
            Style::Marked,
            reading.evm_by_subcarrier.iter().map(|&(hertz, percent)| (hertz / 1e6, percent)),
        );
    }
    vec![spectra, constellation, evm]
}
