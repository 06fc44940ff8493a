//! Learning live, on a bench that misbehaves.

use crate::bench::*;
use pwdpd_amplifiers::Saturating;
use pwdpd_lab::{Design, Job, Outcome};
use pwdpd_model::float::Channel;
use pwdpd_model::float::signal::{mean_power, peak, scaled};
use pwdpd_model::float::spectrum::Spectrum;
use pwdpd_model::settings::Family;
use pwdpd_model::{Amplifier, Error, Observation, Sample};

const AMPLIFIER: Saturating = Saturating { saturation: 0.9 };
const CHANNEL: Channel = Channel::centred(0.17, 1);

/// `answer` takes the number of the transmission, from 1, and the drive.
struct Bench<F> {
    answer: F,
    transmissions: usize,
}

impl<F: Fn(usize, &[Sample]) -> Option<Vec<Sample>>> Amplifier for Bench<F> {
    fn transmit(&mut self, drive: &[Sample]) -> Result<Observation, Error> {
        self.transmissions += 1;
        assert!(peak(drive) <= 1.0 + 1e-9);
        let output = (self.answer)(self.transmissions, drive).ok_or(Error::Amplifier("no trigger".to_owned()))?;
        Ok(Observation::new(noisy(&output, 58.0, self.transmissions as u64)))
    }
}

fn learn_with(family: Family, answer: impl Fn(usize, &[Sample]) -> Option<Vec<Sample>>) -> Result<Outcome, Error> {
    let mut design = Design::default();
    (design.signal.sample_rate, design.signal.bandwidth) = (Some(1.0), Some(CHANNEL.width));
    (design.basis.family, design.learning.blocks) = (family, 8);
    if family == Family::Search {
        (design.basis.max_coefficients, design.learning.block_size) = (Some(16), Some(LENGTH));
    }
    Job::new(&design).from_amplifier(&carrier(1), &mut Bench { answer, transmissions: 0 })
}

fn learn(answer: impl Fn(usize, &[Sample]) -> Vec<Sample>) -> Outcome {
    learn_with(Family::Mp, |number, drive| Some(answer(number, drive))).unwrap()
}

fn true_output(outcome: &Outcome) -> Vec<Sample> {
    AMPLIFIER.output(&outcome.predistorter.apply(&carrier(2)))
}

fn true_aclr_db(outcome: &Outcome) -> f64 {
    CHANNEL.aclr_db(&Spectrum::new(&true_output(outcome)))
}

#[test]
fn each_mishap_is_named_and_costs_little() {
    let sound = learn(|_, drive| AMPLIFIER.output(drive));
    assert!(sound.report.warnings.is_empty() && true_aclr_db(&sound) > 48.0, "{:?}", sound.report);

    let power = mean_power(&carrier(1));
    let at_power = |samples: &[Sample]| scaled(samples, (power / mean_power(samples)).sqrt());
    let unreliable = |number: usize, drive: &[Sample]| {
        let output = AMPLIFIER.output(drive);
        match number {
            1 | 8 => None,
            4 => Some(scaled(&output, 0.0)),
            6 => Some(noisy(&output, 10.0, 1)),
            10 => Some(output.into_iter().rev().collect()),
            12 => Some(with_jump(&output, 3000, 3500)),
            _ => Some(output),
        }
    };
    let outcomes = [
        (learn_with(Family::Mp, unreliable).unwrap(), "6 bad transmission(s)"),
        (learn(|_, drive| AMPLIFIER.output(&at_power(drive))), "holds its output level"),
        (learn(|_, drive| AMPLIFIER.output(&at_peak_one(drive))), "holds its output level"),
        (learn(|_, drive| at_power(&AMPLIFIER.output(drive))), "receiver's gain changes"),
        (learn(|_, drive| with_jump(&AMPLIFIER.output(drive), 5000, 5001)), "1 lost sample"),
        (learn(|_, drive| resampled(&AMPLIFIER.output(drive), 40.0)), "clock offset"),
    ];
    for (outcome, named) in outcomes {
        let (report, true_db) = (&outcome.report, true_aclr_db(&outcome));
        assert!(report.warnings.len() == 1 && report.warnings[0].contains(named), "{named}: {:?}", report.warnings);
        assert!(true_db > true_aclr_db(&sound) - 1.5, "{named}: {true_db:.1} dB");
        assert!(
            (-8.0..3.0).contains(&(report.expected_aclr_db.unwrap() - true_db)),
            "{named}: {true_db:.1} dB, {report:?}"
        );
    }
}

#[test]
fn noise_that_stays_when_a_transmission_is_repeated_is_named() {
    let outcome = learn(|number, drive| noisy(&AMPLIFIER.output(drive), if number < 5 { 90.0 } else { 18.0 }, 3));
    let warnings = outcome.report.warnings;
    assert!(warnings.iter().any(|warning| warning.contains("sending again did not help")), "{warnings:?}");
}

#[test]
fn a_bench_that_stays_dead_ends_the_run_with_its_own_words() {
    let result = learn_with(Family::Mp, |number, drive| (number < 5).then(|| AMPLIFIER.output(drive)));
    assert!(result.err().unwrap().to_string().contains("no trigger"));
}

#[test]
fn a_narrow_receiver_gives_no_aclr_and_does_no_harm() {
    let outcome = learn(|_, drive| filtered(&AMPLIFIER.output(drive), |at| f64::from(at.abs() < 0.11)));
    assert!(outcome.report.expected_aclr_db.is_none() && outcome.report.warnings[0].contains("too narrow"));
    assert!(true_aclr_db(&outcome) > 42.0, "{}", true_aclr_db(&outcome));
}

#[test]
fn the_transmitters_image_is_predistorted_and_the_receivers_is_not() {
    // The oscillators' phase is another in each transmission.
    let turned = |number: usize, output: &[Sample]| scaled(output, Sample::cis(number as f64));
    let by_receiver =
        learn_with(Family::Search, |number, drive| Some(with_image(&turned(number, &AMPLIFIER.output(drive)))));
    assert!(image_db(&carrier(2), &true_output(&by_receiver.unwrap())) < -55.0);

    let unbalanced = |drive: &[Sample]| AMPLIFIER.output(&with_image(drive));
    let by_transmitter = learn_with(Family::Search, |number, drive| Some(turned(number, &unbalanced(drive)))).unwrap();
    assert!(image_db(&carrier(2), &unbalanced(&by_transmitter.predistorter.apply(&carrier(2)))) < -55.0);
}
