//! Where the distortion goes, and what steering does to it.

use pwdpd_model::engine::Port;
use pwdpd_model::float::signal::{decibels, scaled};
use pwdpd_model::learn::{ClosedLoop, FixedLearner, Learner, LinearTarget};
use pwdpd_model::{Amplifier, Error, Predistorter};

use super::testbed::{BeamFigures, Testbed, Variant};
use super::{OnStep, Study};
use pwdpd_amplifiers::{InFullScale, Radiation};
use pwdpd_measure::paper::channel_powers;
use pwdpd_measure::plot::{Chart, Style};

const EIRP_DBM: f64 = 43.3;
/// Updates that the engine gets at each angle.
const TRACKING_BLOCKS: usize = 4;
const STORED_SETS: usize = 4;

pub(crate) fn pattern(progress: OnStep) -> Result<Study, Error> {
    let testbed = Testbed::at(EIRP_DBM);
    let mut study = Study::default();
    let mut chart =
        Chart::new("Beam pattern at 43.3 dBm EIRP (simulated)", "Azimuth, degrees", "Power against the main beam, dB");
    let mut without_dpd = Vec::new();
    for variant in [None, Some(Variant::Piecewise), Some(Variant::BitTrue)] {
        let label = variant.map_or("no DPD", Variant::label);
        progress(label);
        let measured = variant.map_or_else(|| Ok(testbed.without_dpd()), |variant| testbed.with(variant))?;
        let spectra =
            Radiation::azimuths().zip(measured.radiation.spectra()).filter(|(azimuth, _)| azimuth.abs() <= 50.0);
        let powers: Vec<(f64, (f64, f64))> =
            spectra.map(|(azimuth, spectrum)| (azimuth, channel_powers(&spectrum, testbed.spacing()))).collect();
        let main_beam = powers.iter().map(|(_, powers)| powers.0).fold(0.0, f64::max);
        let adjacent: Vec<(f64, f64)> =
            powers.iter().map(|(azimuth, powers)| (*azimuth, decibels(powers.1 / main_beam))).collect();
        if variant.is_none() {
            chart.add(
                "in band",
                Style::Line,
                powers.iter().map(|(azimuth, powers)| (*azimuth, decibels(powers.0 / main_beam))),
            );
            without_dpd.clone_from(&adjacent);
        } else {
            let better = adjacent.iter().zip(&without_dpd).filter(|(with, without)| with.1 < without.1).count();
            study.found(
                format!("Directions with less leakage, {label}"),
                format!("{better} of {}", adjacent.len()),
                "all",
            );
            let flattery = measured.beam_aclr_db - measured.trp_aclr_db;
            study.found(format!("Main-beam ACLR above TRP ACLR, {label}"), format!("{flattery:.1} dB"), "about 5 dB");
        }
        let style = if variant == Some(Variant::BitTrue) { Style::Dashed } else { Style::Line };
        chart.add(format!("adjacent, {}", label.trim_start_matches("piecewise, ")), style, adjacent);
    }
    study.charts.push(chart);
    Ok(study)
}

pub(crate) fn steering(progress: OnStep) -> Result<Study, Error> {
    let mut study = Study::default();
    let angles: Vec<f64> = (-50..=50).step_by(5).map(f64::from).collect();
    for (eirp_dbm, paper) in [(41.3, "a wider range"), (EIRP_DBM, "under 20 degrees")] {
        let mut testbed = Testbed::at(eirp_dbm);
        let mut chart = Chart::new(
            format!("Steering at {eirp_dbm} dBm EIRP (simulated)"),
            "Beam azimuth, degrees",
            "ACLR by total radiated power, dB",
        );
        chart.limit = Some(("FR2 limit", testbed.limits.aclr_db));
        let mut show = |label: &str, style, measured: Vec<BeamFigures>, paper| {
            let passing = measured.iter().filter(|measured| measured.margin_db >= 0.0).count();
            let worst = measured.iter().map(|measured| measured.trp_aclr_db).fold(f64::MAX, f64::min);
            let eirp = |index: usize| measured[index].eirp_dbm;
            let ours = format!(
                "passes at {passing} of {} angles; worst ACLR {worst:.1} dB; {:.1} dBm at 0° and {:.1} dBm at 50°",
                angles.len(),
                eirp(angles.len() / 2),
                eirp(angles.len() - 1)
            );
            study.found(format!("{eirp_dbm} dBm, {label}"), ours, paper);
            chart.add(
                label,
                style,
                angles.iter().zip(&measured).map(|(&angle, measured)| (angle, measured.trp_aclr_db)),
            );
        };
        let mut learned = Vec::new();
        for (angle, variant) in
            [(0.0, Variant::Piecewise), (0.0, Variant::BitTrue), (20.0, Variant::Piecewise), (20.0, Variant::BitTrue)]
        {
            let label = format!("frozen at {angle}°, {}", variant.label().trim_start_matches("piecewise, "));
            progress(&format!("{eirp_dbm} dBm, {label}"));
            testbed.steering_deg = angle;
            let outcome = testbed.learn(variant)?;
            let drive = variant.predistort(&outcome, &testbed.test.samples);
            let steered = |&angle: &f64| {
                testbed.steering_deg = angle;
                testbed.measure(&drive)
            };
            let (style, paper) = if variant == Variant::BitTrue { (Style::Dashed, "") } else { (Style::Line, paper) };
            show(&label, style, angles.iter().map(steered).collect(), paper);
            learned.push(outcome.predistorter);
        }
        progress(&format!("{eirp_dbm} dBm, tracking"));
        show("engine tracking", Style::Marked, track(&mut testbed, &learned[1], &angles)?, "proposed, not measured");
        progress(&format!("{eirp_dbm} dBm, stored sets"));
        show("four stored sets", Style::Marked, with_stored_sets(&mut testbed, &angles)?, "proposed, not measured");
        study.charts.push(chart);
    }
    Ok(study)
}

/// No engine, and sets that are learned from every second angle. An angle between two of those takes the set of the
/// one that is nearer to broadside.
pub(crate) fn with_stored_sets(testbed: &mut Testbed, angles: &[f64]) -> Result<Vec<BeamFigures>, Error> {
    let captured: Vec<f64> = angles.iter().copied().step_by(2).collect();
    let predistorter = testbed.learn_sets(&captured, STORED_SETS)?;
    let mut measured = Vec::new();
    for (index, &angle) in angles.iter().enumerate() {
        let condition = &predistorter.conditions()[if angle < 0.0 { index.div_ceil(2) } else { index / 2 }];
        testbed.steering_deg = angle;
        measured.push(testbed.measure(&predistorter.in_set(condition.set)?.apply(&testbed.test.samples)));
    }
    Ok(measured)
}

/// One bit-true engine that converges at the first angle and then follows the beam.
fn track(testbed: &mut Testbed, predistorter: &Predistorter, angles: &[f64]) -> Result<Vec<BeamFigures>, Error> {
    let (plan, full_scale) = (predistorter.plan_from_correction(), predistorter.full_scale());
    let (engine, training) = (predistorter.learning_engine_plan(), scaled(&testbed.training, 1.0 / full_scale));
    let mut settings = predistorter.learning().clone();
    settings.block_size = Some(engine.size(Port::BlockLength));
    let mut learner = FixedLearner::new(&plan, &engine, &training).starting_at_unity(settings.blocks);
    let mut measured = Vec::new();
    for &angle in angles {
        testbed.steering_deg = angle;
        let mut observed = testbed.observed();
        let mut amplifier = InFullScale::new(&mut observed, full_scale);
        let first = amplifier.transmit(&learner.drive(0..training.len()).limited)?;
        let target = LinearTarget::new(testbed.design()?.learning.target_gain, &training, &first.samples);
        ClosedLoop { training: &training, first: &first, target, settings: &settings, sends_lead: false }.run(
            &mut learner,
            &mut amplifier,
            &mut |_| (),
        )?;
        settings.blocks = TRACKING_BLOCKS;
        measured.push(
            testbed.measure(&predistorter.clone().with_bank(&learner.coefficients()).apply(&testbed.test.samples)),
        );
    }
    Ok(measured)
}
