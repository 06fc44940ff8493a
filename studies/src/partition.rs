//! The paper's Doherty experiment.

use pwdpd_model::Error;
use pwdpd_model::settings::{Datapath, Family, RegionMethod};

use super::variants::Variant;
use super::{OnStep, Study};
use pwdpd_amplifiers::Doherty;
use pwdpd_amplifiers::waveform::Ofdm;
use pwdpd_lab::{Alignment, Design};
use pwdpd_measure::plot::{Chart, Style};
use pwdpd_measure::{am_am, papr_db};
use pwdpd_model::float::Channel;
use pwdpd_model::float::spectrum::Spectrum;

pub(crate) fn run(progress: OnStep) -> Result<Study, Error> {
    let ofdm = Ofdm::nr_3x20mhz();
    let (training, test) = (ofdm.generate(3, 1).samples, ofdm.generate(2, 2));
    let channel = Channel::centred(ofdm.bandwidth() / ofdm.sample_rate(), ofdm.carriers);
    let mut design = Design::default();
    design.hardware.datapath = Datapath::Polynomial;
    let signal = &mut design.signal;
    (signal.sample_rate, signal.bandwidth, signal.carriers) =
        (Some(ofdm.sample_rate()), Some(ofdm.bandwidth()), Some(ofdm.carriers));
    (signal.alignment, signal.drive_limit) = (Alignment::None, Some(1.1));
    let basis = &mut design.basis;
    (basis.family, basis.order, basis.cross_memory, basis.linear_taps) = (Family::Gmp, 5, Some(2), [0, 0]);
    design.regions.method = RegionMethod::Taylor;

    let mut study = Study::default();
    let mut spectra = Chart::new("Kinked amplifier, 3 × 20 MHz (simulated)", "Frequency, MHz", "Power density, dB");
    let mut show = |study: &mut Study, label: &str, output: &[_], paper| {
        let spectrum = Spectrum::new(output);
        let style = if label == Variant::BitTrue.label() { Style::Dashed } else { Style::Line };
        spectra.add_spectrum(label, style, &spectrum, &channel, ofdm.sample_rate() / 1e6);
        study.found(format!("ACLR, {label}"), format!("{:.1} dB", channel.aclr_db(&spectrum)), paper);
    };
    let plain = Doherty.output(&test.samples);
    show(&mut study, "no DPD", &plain, "");
    let methods = [
        (Variant::Piecewise, "best of all"),
        (Variant::BitTrue, ""),
        (Variant::Kmeans, "as good as piecewise ILA"),
        (Variant::PiecewiseIla, ""),
        (Variant::Earlier, "worse by a large margin"),
        (Variant::SinglePolynomial, "worse by a large margin"),
    ];
    for (variant, paper) in methods {
        progress(variant.label());
        let outcome = variant.learn(&design, &training, &mut Doherty)?;
        let output = Doherty.output(&variant.predistort(&outcome, &test.samples));
        show(&mut study, variant.label(), &output, paper);
        let (name, paper) = match variant {
            Variant::Piecewise => ("Algorithm 1", "4 regions, evenly spread"),
            Variant::Kmeans => ("K-means", "narrow around the mean amplitude"),
            _ => continue,
        };
        // As in the paper, the others get as many regions as Algorithm 1 found.
        design.regions.count = outcome.report.regions;
        study.found(format!("Edges, {name}"), format!("{:.2?}", outcome.report.region_edges), paper);
        let mut chart =
            Chart::new(format!("AM/AM with the regions of {name} (simulated)"), "Input magnitude", "Output magnitude");
        chart.add("no DPD", Style::Dots, am_am(&test.samples, &plain, 500));
        chart.add("with DPD", Style::Dots, am_am(&test.samples, &output, 500));
        chart.edges = outcome.report.region_edges;
        study.charts.push(chart);
    }

    progress("one polynomial of order 15");
    design.basis.order = 15;
    let outcome = Variant::SinglePolynomial.learn(&design, &training, &mut Doherty)?;
    show(&mut study, "the same, order 15", &Doherty.output(&outcome.predistorter.apply_float(&test.samples)), "");

    let mut ccdf = Chart::new("CCDF of the waveform's power", "Power above the mean, dB", "log10 of the share above");
    let unclipped = Ofdm { clip_db: None, ..ofdm.clone() }.generate(3, 1).samples;
    for (label, samples) in [("unclipped", &unclipped), ("clipped and filtered", &training)] {
        let exponents = (2..=40).map(|tenths| -f64::from(tenths) / 10.0);
        ccdf.add(label, Style::Line, exponents.map(|exponent| (papr_db(samples, 10f64.powf(exponent)), exponent)));
    }
    let papr = format!("{:.1} and {:.1} dB", papr_db(&training, 1e-2), papr_db(&training, 1e-4));
    study.found("PAPR at 1% and 0.01%", papr, "6.4 and 7 dB");
    study.found("EVM of the waveform", format!("{:.1}%", 100.0 * ofdm.evm(&test, &test.samples)), "about 4%");
    study.charts.extend([spectra, ccdf]);
    Ok(study)
}
