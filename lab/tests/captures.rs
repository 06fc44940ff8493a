//! Learning from captures: what is expected against what the amplifier gives, probes, and several captures.

use crate::bench::*;
use pwdpd_amplifiers::Saturating;
use pwdpd_lab::{Design, Job, Outcome, probe};
use pwdpd_model::Sample;
use pwdpd_model::float::Channel;
use pwdpd_model::float::signal::{decibels, mean_power, peak, scaled};
use pwdpd_model::float::spectrum::Spectrum;
use pwdpd_model::settings::Family;

const AMPLIFIER: Saturating = Saturating { saturation: 0.9 };
const CHANNEL: Channel = Channel::centred(0.17, 1);

fn design() -> Design {
    let mut design = Design::default();
    (design.signal.sample_rate, design.signal.bandwidth) = (Some(1.0), Some(CHANNEL.width));
    (design.basis.max_coefficients, design.learning.block_size) = (Some(24), Some(20_000));
    design
}

/// Without a search.
fn quick_design() -> Design {
    let mut design = design();
    (design.basis.family, design.basis.max_coefficients, design.learning.block_size) = (Family::Mp, None, None);
    design
}

fn captured(tx: &[Sample]) -> Vec<Sample> {
    noisy(&AMPLIFIER.output(tx), 55.0, tx.len() as u64)
}

fn true_aclr_db(outcome: &Outcome, signal: &[Sample]) -> f64 {
    CHANNEL.aclr_db(&Spectrum::new(&AMPLIFIER.output(&outcome.predistorter.apply(signal))))
}

#[track_caller]
fn assert_believable(outcome: &Outcome) -> f64 {
    let (expected_db, true_db) = (outcome.report.expected_aclr_db.unwrap(), true_aclr_db(outcome, &carrier(9)));
    assert!((-8.0..3.0).contains(&(expected_db - true_db)), "expected {expected_db:.1} dB, true {true_db:.1}");
    true_db
}

#[test]
fn a_probe_or_a_capture_of_the_drive_beats_a_plain_capture_and_each_headline_holds() {
    let (design, signal) = (design(), carrier(1));
    let output = captured(&signal);
    let plain = Job::new(&design).from_capture(&signal, &output).unwrap();
    let plain_db = assert_believable(&plain);
    assert!(plain.report.warnings.is_empty() && plain.report.probe_gain_db.unwrap() > 2.0, "{:?}", plain.report);

    let probe = probe(&design.signal, &signal).unwrap();
    let probed = Job::new(&design).from_captures(&signal, &[(&probe, &captured(&probe))]).unwrap();
    assert!(assert_believable(&probed) > plain_db + 4.0);
    assert!(probed.report.warnings.is_empty() && probed.report.probe_gain_db.is_none());
    assert!((probed.report.no_dpd.aclr_db - plain.report.no_dpd.aclr_db).abs() < 0.2);

    // At another delay, gain and phase, as a second visit to the bench gives.
    let drive = plain.predistorter.apply(&signal);
    let later = scaled(&[&[Sample::ZERO; 37][..], &captured(&drive)].concat(), Sample::new(0.3, -0.6));
    let both = Job::new(&design).from_captures(&signal, &[(&signal, &output), (&drive, &later)]).unwrap();
    assert!(assert_believable(&both) > plain_db + 4.0 && both.report.warnings.is_empty(), "{:?}", both.report);
    let [measured] = &both.report.measured[..] else { panic!("{:?}", both.report.measured) };
    let with_noise_db = CHANNEL.aclr_db(&Spectrum::new(&captured(&drive)));
    assert!(measured.capture == 2 && (measured.figures.aclr_db - with_noise_db).abs() < 1.5);
}

#[test]
fn a_probe_has_the_signals_power_and_peak_and_keeps_its_silences() {
    let signal = scaled(&in_bursts(&carrier(2)), 700.0);
    let probe = probe(&design().signal, &signal).unwrap();
    assert!(probe.len() <= 2 * signal.len() && (0.999..=1.0).contains(&(peak(&probe) / peak(&signal))));
    assert!(decibels(mean_power(&probe) / mean_power(&signal)).abs() < 0.01 && peak(&probe[3100..3400]) == 0.0);
    assert!((25.0..35.0).contains(&CHANNEL.aclr_db(&Spectrum::new(&probe))));
}

#[test]
#[ignore = "slow; scripts/sign-off runs it"]
fn a_target_is_met_at_the_working_power_and_the_table_agrees_with_the_result() {
    let mut design = design();
    design.basis.target_aclr_db = Some(50.0);
    let loud_db = CHANNEL.aclr_db(&Spectrum::new(&captured(&carrier(3))));
    for (before, after) in [(0.25, 1.0), (1.0, 0.4)] {
        let tx = with_levels(&carrier(3), before, after);
        let outcome = Job::new(&design).from_capture(&tx, &captured(&tx)).unwrap();
        let (report, chosen) = (&outcome.report, outcome.report.trade_off.iter().find(|row| row.chosen).unwrap());
        assert!(report.warnings.is_empty() && (report.no_dpd.aclr_db - loud_db).abs() < 2.0, "{report:?}");
        assert!(true_aclr_db(&outcome, &tx) > 50.0 && report.multipliers < 50, "{report:?}");
        assert_eq!((Some(chosen.aclr_db), chosen.multipliers), (report.expected_aclr_db, report.multipliers));
    }
}

#[test]
fn a_receivers_image_stays_off_the_air() {
    let tx = carrier(4);
    let outcome = Job::new(&design()).from_capture(&tx, &with_image(&captured(&tx))).unwrap();
    let image_db = image_db(&tx, &AMPLIFIER.output(&outcome.predistorter.apply(&tx)));
    assert!(
        image_db < -55.0 && outcome.report.notes.iter().any(|note| note.contains("image of -35 dBc")),
        "{image_db}"
    );
}

#[test]
#[ignore = "slow; scripts/sign-off runs it"]
fn a_generator_that_levels_each_file_is_allowed_for_and_another_amplifier_is_noticed() {
    let (design, signal) = (quick_design(), carrier(5));
    let output = captured(&signal);
    let drive = Job::new(&design).from_capture(&signal, &output).unwrap().predistorter.apply(&signal);
    let with = |second: Vec<Sample>| {
        Job::new(&design).from_captures(&signal, &[(&signal, &output), (&drive, &second)]).unwrap()
    };

    let sound = with(captured(&drive));
    let levelled = with(captured(&scaled(&drive, (mean_power(&signal) / mean_power(&drive)).sqrt())));
    assert!(sound.report.warnings.is_empty() && levelled.report.warnings[0].contains("one mean power"));
    assert!(true_aclr_db(&levelled, &signal) > true_aclr_db(&sound, &signal) - 1.5);

    let other = with(noisy(&pwdpd_amplifiers::Doherty.output(&drive), 55.0, 1));
    assert!(other.report.warnings.iter().any(|warning| warning.contains("disagrees")), "{:?}", other.report);
}

#[test]
fn what_the_receiver_did_not_see_is_not_claimed_and_a_dirty_input_is_named_as_the_ceiling() {
    let (design, tx) = (quick_design(), carrier(6));
    let narrow =
        Job::new(&design).from_capture(&tx, &filtered(&captured(&tx), |at| f64::from(at.abs() < 0.11))).unwrap();
    assert!(narrow.report.expected_aclr_db.is_none() && narrow.report.carriers.is_empty());
    assert!(narrow.report.warnings[0].contains("too narrow") && true_aclr_db(&narrow, &tx) > 42.0);

    let dirty = at_peak_one(&filtered(&noisy(&tx, 27.0, 3), |at| f64::from(at.abs() < 0.26)));
    let report = Job::new(&design).from_capture(&dirty, &captured(&dirty)).unwrap().report;
    assert!((report.input_aclr_db - 34.7).abs() < 1.0);
    assert!(report.warnings.len() == 1 && report.warnings[0].contains("ceiling"), "{:?}", report.warnings);
}
