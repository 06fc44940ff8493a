//! `inspection.html`: what is in a capture.

use askama::Template;
use pwdpd_lab::{AlignedCapture, Condition};
use pwdpd_measure::capture::{FEWEST_SAMPLES, Inspection};
use pwdpd_measure::plot::{Chart, Style};
use pwdpd_model::Sample;
use pwdpd_model::float::signal::{decibels, least_squares_gain, mean_power};
use pwdpd_model::float::spectrum::Spectrum;

use super::Page;
use super::signal_charts::{ccdf_chart, spectrum_chart, standard_charts, transfer_charts};
use crate::failure::Failure;
use crate::job_setup::{Plant, Setup};

const TIME_POINTS: usize = 150;
/// Silence is drawn at this level.
const FLOOR_DB: f64 = -80.0;

#[derive(Template)]
#[template(path = "pages/inspection.html")]
struct InspectionContent<'a> {
    source: &'a str,
    reading_warnings: &'a [String],
    refusal: Option<&'a str>,
    conditions: &'a [Condition],
    sections: Vec<CaptureSection<'a>>,
}

struct CaptureSection<'a> {
    inspection: Option<&'a Inspection>,
    charts: Vec<Chart>,
}

/// Inspects the captures. A capture that is refused gets a page too, since its plots often show why.
pub fn inspection_page(setup: &mut Setup) -> (Page, Result<Vec<Inspection>, Failure>) {
    let (sample_rate, mut charts) = (setup.loaded.design.signal.sample_rate, Vec::new());
    let found = setup.inspect(|capture| charts.push(aligned_charts(&capture, sample_rate)));
    let sections = match (&found, &setup.plant) {
        (Ok(all), _) => {
            all.iter().zip(charts).map(|(one, charts)| CaptureSection { inspection: Some(one), charts }).collect()
        }
        (Err(_), Plant::Captures(pairs) | Plant::Conditions(pairs)) => {
            let charts = pairs.iter().map(|pair| raw_charts(pair.samples(&setup.signal), sample_rate));
            charts.map(|charts| CaptureSection { inspection: None, charts }).collect()
        }
        (Err(_), _) => Vec::new(),
    };
    let refusal = found.as_ref().err().map(Failure::message);
    let (source, conditions) = (&setup.source, &setup.loaded.design.conditions);
    let content = InspectionContent { source, reading_warnings: &setup.warnings, refusal, conditions, sections };
    (Page { title: format!("Capture: {}", setup.source), content: content.to_string() }, found)
}

fn aligned_charts(capture: &AlignedCapture, sample_rate: Option<f64>) -> Vec<Chart> {
    let AlignedCapture { channel, input, output, ref reading } = *capture;
    let (seen_input, seen_output) = (output.seen_of(input), output.seen_of(&output.samples));
    let valid = output.valid.clone();
    let (mut spectra, rate) = spectrum_chart("Spectrum", sample_rate);
    for (label, samples) in [("input", input), ("output", &output.samples)] {
        let spectrum = channel.output_spectrum(&input[valid.clone()], &samples[valid.clone()]);
        spectra.add_spectrum(label, Style::Line, &spectrum, channel, rate);
    }

    let (gain, reference) = (least_squares_gain(&seen_input, &seen_output), mean_power(&seen_input));
    let mut over_time = time_chart();
    over_time.add("input", Style::Line, levels(valid.clone(), |n| input[n].norm_sqr() / reference));
    let distortion = |n: usize| (output.samples[n] / gain - input[n]).norm_sqr() / reference;
    over_time.add("distortion and noise", Style::Line, levels(valid, distortion));
    over_time.edges = output.gaps.iter().map(|gap| gap.start.midpoint(gap.end) as f64).collect();
    if !over_time.edges.is_empty() {
        over_time.title += ", with the breaks in the capture";
    }

    let [am_am, am_pm] = transfer_charts("", &[("output", &seen_input, &seen_output)]);
    let by_standard =
        reading.as_ref().zip(sample_rate).map(|(reading, rate)| standard_charts(&[("output", reading)], rate));
    let ccdf = ccdf_chart(&[("input", &seen_input), ("output", &seen_output)]);
    by_standard.unwrap_or(vec![spectra]).into_iter().chain([over_time, am_am, am_pm, ccdf]).collect()
}

fn raw_charts((input, output): (&[Sample], &[Sample]), sample_rate: Option<f64>) -> Vec<Chart> {
    let ((mut spectra, rate), mut over_time) = (spectrum_chart("Spectrum", sample_rate), time_chart());
    for (label, samples) in [("input", input), ("output", output)] {
        let power = mean_power(samples);
        if samples.len() >= FEWEST_SAMPLES && power.is_normal() {
            spectra.add_whole_spectrum(label, &Spectrum::new(samples), rate);
            over_time.add(label, Style::Line, levels(0..samples.len(), |n| samples[n].norm_sqr() / power));
        }
    }
    vec![spectra, over_time]
}

fn time_chart() -> Chart {
    Chart::new("Power over time", "Sample", "Power against the signal's mean, dB")
}

/// The mean `power` of each stretch of `range`, in dB, at its middle.
fn levels(range: std::ops::Range<usize>, power: impl Fn(usize) -> f64) -> Vec<(f64, f64)> {
    let length = range.len().div_ceil(TIME_POINTS);
    let level = |start: usize| {
        let stretch = start..range.end.min(start + length);
        let mean = stretch.clone().map(&power).sum::<f64>() / stretch.len() as f64;
        ((start + stretch.len() / 2) as f64, decibels(mean).max(FLOOR_DB))
    };
    range.clone().step_by(length).map(level).collect()
}
