//! Slow envelopes: found where an amplifier has slow memory, and only there.

use pwdpd_amplifiers::waveform::Ofdm;
use pwdpd_amplifiers::{Array, Doherty, Receiver, Saturating, Trapping};
use pwdpd_lab::{Alignment, Design, Job, Outcome};
use pwdpd_measure::bursts::{BURST_START, burst_starts, errors_db};
use pwdpd_model::settings::{Arithmetic, Family, SlowEnvelope, SlowSource};
use pwdpd_model::{Amplifier, Sample};

fn bursts() -> Vec<Sample> {
    Ofdm::nr_tdd_20mhz().generate(20, 1).samples
}

fn design(change: impl FnOnce(&mut Design)) -> Design {
    let mut design = Design::default();
    (design.signal.sample_rate, design.signal.bandwidth) = (Some(122.88e6), Some(20e6));
    // The truth is taken with no delay removed.
    design.signal.alignment = Alignment::Integer;
    change(&mut design);
    design
}

fn noisy(amplifier: impl Amplifier + 'static) -> Receiver {
    Receiver::new(Box::new(amplifier), 1.0, Some(55.0), None)
}

/// NMSE over all, and in the worst start of a burst, for other data in another pattern.
fn true_errors_db(outcome: &Outcome) -> (f64, f64) {
    let pattern = &[false, true, false, false, false, true, true, true, true, true, false, true, false];
    let input = Ofdm { pattern, ..Ofdm::nr_tdd_20mhz() }.generate(13, 7).samples;
    let output = Trapping.output(&outcome.predistorter.apply(&input));
    let mut parts: Vec<_> = burst_starts(&input).into_iter().map(|start| start..start + BURST_START).collect();
    assert_eq!(parts.len(), 3);
    parts.push(0..input.len());
    let mut errors = errors_db(&input, &output, 0..input.len(), &parts);
    (errors.pop().unwrap(), errors.into_iter().fold(f64::MIN, f64::max))
}

#[test]
#[ignore = "slow; scripts/sign-off runs it"]
fn a_search_finds_the_slow_memory_and_the_engine_holds_it() {
    let [float, fixed] = [Arithmetic::Float, Arithmetic::Fixed].map(|arithmetic| {
        let design =
            design(|design| (design.basis.max_coefficients, design.learning.arithmetic) = (Some(32), arithmetic));
        Job::new(&design).from_amplifier(&bursts(), &mut noisy(Trapping)).unwrap()
    });
    let ((nmse_db, start_db), (engine_db, _)) = (true_errors_db(&float), true_errors_db(&fixed));
    println!("{nmse_db:.1} dB, {start_db:.1} dB at a start, and {engine_db:.1} dB by the engine");
    assert!(nmse_db < -50.0 && start_db < -40.0 && engine_db < nmse_db + 2.0);
    let starts = &float.report.bursts;
    assert!(starts.len() >= 5 && starts.iter().all(|start| start.fixed_db < start.no_dpd_db - 10.0), "{starts:?}");
}

#[test]
fn a_search_from_one_capture_finds_the_slow_memory() {
    let (tx, design) = (bursts(), design(|design| design.basis.max_coefficients = Some(32)));
    let outcome = Job::new(&design).from_capture(&tx, &noisy(Trapping).transmit(&tx).unwrap().samples).unwrap();
    let (nmse_db, start_db) = true_errors_db(&outcome);
    println!("{nmse_db:.1} dB, and {start_db:.1} dB at a start: {:?}", outcome.report.notes);
    assert!(nmse_db < -44.0 && start_db < -36.0 && outcome.report.warnings.is_empty());
}

#[test]
#[ignore = "slow; scripts/sign-off runs it"]
fn a_fixed_basis_is_told_of_it_and_takes_the_envelopes_that_a_design_names() {
    let named = vec![SlowEnvelope::new(SlowSource::Mean, 64, 4096), SlowEnvelope::new(SlowSource::Mean, 8192, 8192)];
    let [without, with] = [None, Some(named.clone())].map(|slow| {
        let design =
            design(|design| (design.basis.family, design.basis.memory, design.basis.slow) = (Family::Mp, 1, slow));
        Job::new(&design).from_amplifier(&bursts(), &mut noisy(Trapping)).unwrap()
    });
    assert!(without.report.notes.iter().any(|note| note.contains("set basis.slow to [{of:")));
    assert_eq!((&without.report.slow_envelopes[..], &with.report.slow_envelopes), (&[][..], &named));
    let (without_db, with_db) = (true_errors_db(&without).0, true_errors_db(&with).0);
    assert!(with_db < without_db - 6.0, "{without_db:.1} dB, then {with_db:.1} dB");
}

#[test]
#[ignore = "slow; scripts/sign-off runs it"]
fn an_amplifier_with_no_slow_memory_gets_no_slow_terms() {
    let design =
        design(|design| (design.basis.max_coefficients, design.learning.block_size) = (Some(16), Some(20_000)));
    for mut amplifier in [noisy(Saturating { saturation: 0.9 }), noisy(Doherty), noisy(Array::new(0.0))] {
        let report = Job::new(&design).from_amplifier(&bursts(), &mut amplifier).unwrap().report;
        assert!(report.slow_envelopes.is_empty() && report.fixed.nmse_db < report.no_dpd.nmse_db - 10.0, "{report:?}");
    }
}
