//! The report against what the amplifier itself puts out, on long traffic that was not learned from.

use crate::bench::*;
use pwdpd_amplifiers::Saturating;
use pwdpd_lab::{Design, Job, Outcome, PaprTarget, Traffic, inspect_captures};
use pwdpd_measure::capture::align::align;
use pwdpd_measure::{Alignment, nmse_db};
use pwdpd_model::float::Channel;
use pwdpd_model::float::signal::{decibels, least_squares_gain, mean, mean_power, peak, scaled};
use pwdpd_model::float::spectrum::Spectrum;
use pwdpd_model::settings::{Family, RegionMethod, TargetGain};
use pwdpd_model::{Amplifier, Error, Observation, Sample};

const AMPLIFIER: Saturating = Saturating { saturation: 0.9 };
const CHANNEL: Channel = Channel::centred(0.17, 1);
const LONG: usize = 1 << 19;

type Change<'a> = &'a dyn Fn(&[Sample]) -> Vec<Sample>;

/// With the paper's basis in one region, which is quick.
fn design() -> Design {
    let mut design = Design::default();
    (design.signal.sample_rate, design.signal.bandwidth) = (Some(1.0), Some(CHANNEL.width));
    (design.basis.family, design.regions.method, design.learning.blocks) = (Family::Gmp, RegionMethod::Single, 14);
    design
}

struct Bench<'a>(Change<'a>, u64);

impl Amplifier for Bench<'_> {
    fn transmit(&mut self, drive: &[Sample]) -> Result<Observation, Error> {
        self.1 += 1;
        Ok(Observation::new(noisy(&self.0(drive), 62.0, self.1)))
    }
}

/// From a capture, and live.
fn both_ways(design: &Design, signal: &[Sample], bench: Change) -> [Outcome; 2] {
    let captured = Job::new(design).from_capture(signal, &noisy(&bench(signal), 58.0, 1));
    [captured.unwrap(), Job::new(design).from_amplifier(signal, &mut Bench(bench, 0)).unwrap()]
}

/// Returns the true ACLR.
#[track_caller]
fn assert_honest(outcome: &Outcome, traffic: &[Sample], amplifier: Change) -> f64 {
    let air = amplifier(&outcome.predistorter.apply(traffic));
    let (report, aligned) = (&outcome.report, align(traffic, &air, Alignment::Auto).observation);
    let true_nmse_db = nmse_db(&aligned.seen_of(traffic), &aligned.seen_of(&aligned.samples));
    let true_db = CHANNEL.aclr_db(&Spectrum::new(&air));
    let said_db = report.expected_aclr_db.unwrap();
    assert!((-8.0..3.0).contains(&(said_db - true_db)), "ACLR said {said_db:.1}, true {true_db:.1}");
    assert!(report.fixed.nmse_db > true_nmse_db - 6.0, "NMSE said {:.1}, true {true_nmse_db:.1}", report.fixed.nmse_db);
    true_db
}

fn amplify(drive: &[Sample]) -> Vec<Sample> {
    AMPLIFIER.output(drive)
}

#[test]
#[ignore = "slow; scripts/sign-off runs it"]
fn the_transmitters_carrier_is_cancelled_and_the_receivers_dc_is_not() {
    let (signal, traffic) = (carrier(1), carrier(2));
    let with_dc = |samples: &[Sample], dc: Sample| samples.iter().map(|sample| sample + dc).collect::<Vec<_>>();
    for (leak, dc) in [(0.018, 0.0), (0.0, 0.018), (0.012, 0.01)] {
        let transmitter = |drive: &[Sample]| amplify(&with_dc(drive, leak.into()));
        let bench = |drive: &[Sample]| with_dc(&transmitter(drive), Sample::I * dc);
        for outcome in both_ways(&design(), &signal, &bench) {
            let air = transmitter(&outcome.predistorter.apply(&traffic));
            let own = mean(&traffic) * least_squares_gain(&traffic, &air);
            let carrier_db = decibels((mean(&air) - own).norm_sqr() / mean_power(&air));
            assert!(carrier_db < -52.0 && outcome.report.warnings.is_empty(), "{leak}, {dc}: {carrier_db:.1} dBc");
            assert!(assert_honest(&outcome, &traffic, &transmitter) > 52.0);
        }
    }
}

#[test]
#[ignore = "slow; scripts/sign-off runs it"]
fn a_receivers_spur_skew_and_drift_cost_nothing() {
    let (signal, traffic) = (carrier(1), carrier(2));
    let flawed = |drive: &[Sample]| with_skew(&with_tone(&with_drift(&amplify(drive), -1.0), 0.25, -40.0), 1.0);
    let outcomes = both_ways(&design(), &signal, &amplify).into_iter().zip(both_ways(&design(), &signal, &flawed));
    for (sound, flawed) in outcomes {
        let [sound_db, flawed_db] = [sound, flawed].map(|outcome| assert_honest(&outcome, &traffic, &amplify));
        assert!(flawed_db > sound_db - 1.0, "{flawed_db:.1} dB against {sound_db:.1}");
    }
}

#[test]
fn unclipped_traffic_is_served_within_the_drive_that_was_seen() {
    // A capture that happens to have no high peak.
    let long = unclipped(LONG, 4);
    let quietest = long.chunks_exact(LENGTH).min_by(|a, b| peak(a).total_cmp(&peak(b))).unwrap();
    let (signal, traffic) = (at_peak_one(quietest), scaled(&unclipped(LONG, 5), 1.0 / peak(quietest)));
    assert!(peak(&traffic) > 1.12);
    let mut design = design();
    for outcome in both_ways(&design, &signal, &amplify) {
        assert!(outcome.predistorter.drive_limit() <= 1.0 + 1e-9 && outcome.predistorter.full_scale() > peak(&traffic));
        assert!(assert_honest(&outcome, &traffic, &amplify) > 60.0);
    }
    // At a gain that clips those peaks, the headline counts what they cost.
    design.learning.target_gain = TargetGain::Ls;
    for outcome in both_ways(&design, &signal, &amplify) {
        assert!(assert_honest(&outcome, &traffic, &amplify) < 50.0);
    }
    (design.learning.target_gain, design.signal.traffic) = (TargetGain::Peak, Traffic::Clipped);
    let looped = Job::new(&design).from_capture(&signal, &amplify(&signal)).unwrap();
    assert!((looped.predistorter.full_scale() - 1.0).abs() < 1e-9);
}

#[test]
#[ignore = "slow; scripts/sign-off runs it"]
fn an_amplifier_that_folds_over_is_linearised_on_its_rising_side() {
    let mut searched = design();
    (searched.basis.family, searched.basis.max_coefficients) = (Family::Search, Some(8));
    searched.learning.block_size = Some(LENGTH);
    let outcomes = [design(), searched].map(|design| both_ways(&design, &carrier(1), &folding));
    for outcome in outcomes.iter().flatten() {
        assert!(outcome.predistorter.drive_limit() < 0.58 && outcome.report.warnings[0].contains("rising side"));
        assert!(assert_honest(outcome, &carrier(2), &folding) > 50.0);
    }
}

#[test]
fn the_strongest_captured_traffic_is_served_and_the_headline_is_the_worst_level() {
    let [weak, strong] = [scaled(&carrier(1), 0.5), carrier(5)];
    let outputs = [&weak, &strong].map(|tx| noisy(&amplify(tx), 58.0, 1));
    let outcome = Job::new(&design()).from_captures(&weak, &[(&weak, &outputs[0]), (&strong, &outputs[1])]).unwrap();
    assert!(assert_honest(&outcome, &carrier(2), &amplify) > 52.0 && outcome.report.warnings.is_empty());
    let (report, [weaker]) = (&outcome.report, &outcome.report.weaker_traffic[..]) else {
        panic!("{:?}", outcome.report)
    };
    assert!(weaker.capture == 1 && (weaker.level_db + 6.0).abs() < 0.5, "{weaker:?}");
    assert_eq!(report.expected_aclr_db, Some(report.fixed.aclr_db.min(weaker.figures.aclr_db)));
}

#[test]
fn the_drive_stays_within_what_the_amplifier_was_seen_to_take() {
    let signal = carrier(1);
    let mut cut_short = signal.clone();
    cut_short[LENGTH - 1].im = 2.4;
    let outcome = Job::new(&design()).from_capture(&cut_short, &noisy(&amplify(&signal), 58.0, 1)).unwrap();
    assert!(outcome.predistorter.drive_limit() <= 1.0 + 1e-9 && outcome.report.warnings[0].contains("sample 15999"));
    assert!(assert_honest(&outcome, &carrier(2), &amplify) > 52.0);

    let weaker = scaled(&signal, 0.7);
    let outcome = Job::new(&design()).from_captures(&signal, &[(&weaker, &noisy(&amplify(&weaker), 58.0, 1))]).unwrap();
    assert!(outcome.predistorter.drive_limit() <= 0.7 + 1e-9 && outcome.report.warnings[0].contains("seen to take"));
    assert!(assert_honest(&outcome, &carrier(2), &amplify) > 52.0);
}

#[test]
fn inspection_refuses_what_learning_refuses() {
    let (signal, mut design) = (carrier(1), design());
    (design.basis.family, design.basis.memory, design.learning.blocks) = (Family::Mp, 1, 2);
    let output = noisy(&amplify(&signal), 58.0, 1);
    let (short, louder) = (&signal[..2200], scaled(&signal, 9.0));
    let cases = [
        (&signal[..], &signal[..], &output[..], true),
        (&louder, &signal, &output, false),
        (&output, &output, &signal, false),
        (short, short, &output[..2200], false),
    ];
    for (index, (signal, tx, rx, is_usable)) in cases.into_iter().enumerate() {
        let inspected = inspect_captures(&design, signal, &[(tx, rx)], |_| ()).err().map(|error| error.to_string());
        let learned = Job::new(&design).from_captures(signal, &[(tx, rx)]).err().map(|error| error.to_string());
        assert!(inspected == learned && inspected.is_none() == is_usable, "{index}: {inspected:?}, {learned:?}");
    }
}

#[test]
fn crest_factor_reduction_is_not_blamed_for_the_edges_of_bursts() {
    let mut design = design();
    (design.basis.family, design.learning.blocks) = (Family::Mp, 6);
    (design.signal.bandwidth, design.cfr.target_papr_db) = (Some(0.05), Some(PaprTarget::Db(8.0)));
    let narrow = pwdpd_amplifiers::shaped_noise(1 << 16, 3, |at| f64::from(at.abs() < 0.0235));
    let level = |n: usize| (((n % 16_384) as f64).min(4096.0 - (n % 16_384) as f64) / 300.0).clamp(0.0, 1.0);
    let signal = at_peak_one(&times(&narrow, |n| (std::f64::consts::FRAC_PI_2 * level(n)).sin().powi(2).into()));
    let report = Job::new(&design).from_amplifier(&signal, &mut AMPLIFIER.clone()).unwrap().report;
    assert!(report.warnings.is_empty() && report.cfr.as_ref().unwrap().aclr_db > 60.0, "{report:?}");
}
