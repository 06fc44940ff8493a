//! The methods on the array, at two powers and over a sweep.

use pwdpd_model::Error;
use pwdpd_model::float::Channel;

use super::testbed::{BeamFigures, Testbed, Variant};
use super::{OnStep, Study};
use pwdpd_measure::plot::{Chart, Style};
use pwdpd_model::float::spectrum::Spectrum;

pub(crate) fn spectra(progress: OnStep) -> Result<Study, Error> {
    let mut study = Study::default();
    for eirp_dbm in [41.3, 43.3] {
        let testbed = Testbed::at(eirp_dbm);
        let mut chart =
            Chart::new(format!("Main beam at {eirp_dbm} dBm EIRP (simulated)"), "Frequency, MHz", "Power density, dB");
        let mut show = |label: &str, style, measured: BeamFigures, paper| {
            let spectrum = Spectrum::new(&measured.radiation.main_beam());
            chart.add_spectrum(
                label,
                style,
                &spectrum,
                &Channel::centred(testbed.spacing(), 1),
                testbed.ofdm.sample_rate() / 1e6,
            );
            study.found(format!("{eirp_dbm} dBm, {label}"), measured.to_string(), paper);
        };
        show("no DPD", Style::Line, testbed.without_dpd(), "fails");
        let methods = [
            (Variant::Piecewise, "passes"),
            (Variant::BitTrue, ""),
            (Variant::SinglePolynomial, if eirp_dbm > 43.0 { "deteriorates" } else { "" }),
            (Variant::Earlier, ""),
            (Variant::PiecewiseIla, "fails"),
            (Variant::Ila, "clearly worse"),
        ];
        for (variant, paper) in methods {
            progress(&format!("{eirp_dbm} dBm, {}", variant.label()));
            show(
                variant.label(),
                if variant == Variant::BitTrue { Style::Dashed } else { Style::Line },
                testbed.with(variant)?,
                paper,
            );
        }
        study.charts.push(chart);
    }
    Ok(study)
}

pub(crate) fn sweep(progress: OnStep) -> Result<Study, Error> {
    const LEVELS_DBM: [f64; 8] = [36.0, 38.0, 40.0, 42.0, 43.0, 44.0, 45.0, 46.0];
    let testbeds = LEVELS_DBM.map(Testbed::at);
    let mut aclr = Chart::new("ACLR against power (simulated)", "EIRP, dBm", "ACLR by total radiated power, dB");
    let mut evm = Chart::new("EVM against power (simulated)", "EIRP, dBm", "EVM, %");
    (aclr.limit, evm.limit) =
        (Some(("FR2 limit", testbeds[0].limits.aclr_db)), Some(("FR2 limit", testbeds[0].limits.evm_percent)));
    let mut study = Study::default();
    let mut highest = Vec::new();
    let rows = [
        (None, "about 38 dBm"),
        (Some(Variant::Piecewise), "above 44 dBm"),
        (Some(Variant::BitTrue), ""),
        (Some(Variant::PiecewiseIla), "40.6 dBm"),
    ];
    for (variant, paper) in rows {
        let label = variant.map_or("no DPD", Variant::label);
        let mut points = Vec::new();
        for (testbed, level) in testbeds.iter().zip(LEVELS_DBM) {
            progress(&format!("{label}, {level} dBm"));
            let measured = variant.map_or_else(|| Ok(testbed.without_dpd()), |variant| testbed.with(variant))?;
            if level == 44.0 {
                study.found(
                    format!("At 44 dBm, {label}"),
                    measured.to_string(),
                    if variant.is_none() { "ACLR near 21 dB" } else { "" },
                );
            }
            points.push([measured.eirp_dbm, measured.trp_aclr_db, measured.evm_percent, measured.margin_db]);
        }
        let style = if variant == Some(Variant::BitTrue) { Style::Dashed } else { Style::Marked };
        aclr.add(label, style, points.iter().map(|point| (point[0], point[1])));
        evm.add(label, style, points.iter().map(|point| (point[0], point[2])));
        highest.push(last_passing(&points.iter().map(|point| (point[0], point[3])).collect::<Vec<_>>()));
        study.found(
            format!("Highest EIRP within both limits, {label}"),
            format!("{:.1} dBm", highest[highest.len() - 1]),
            paper,
        );
    }
    study.found("EIRP gained over no DPD, bit-true", format!("{:.1} dB", highest[2] - highest[0]), "more than 6 dB");
    study.found(
        "EIRP gained over piecewise ILA, bit-true",
        format!("{:.1} dB", highest[2] - highest[3]),
        "more than 4 dB",
    );
    study.charts = vec![aclr, evm];
    Ok(study)
}

/// Where a margin first falls through zero, between two levels; the last level if it never does.
fn last_passing(margins: &[(f64, f64)]) -> f64 {
    match margins.iter().position(|(_, margin)| *margin < 0.0) {
        None => margins[margins.len() - 1].0,
        Some(0) => f64::NAN,
        Some(failing) => {
            let ((low, above), (high, below)) = (margins[failing - 1], margins[failing]);
            low + (high - low) * above / (above - below)
        }
    }
}
