//! What a bench does to a capture is named and repaired, and a sound capture is left alone.

#[path = "support/bench.rs"]
mod bench;

use bench::*;
use pwdpd_amplifiers::{Array, Doherty, Kinked, Saturating};
use pwdpd_measure::capture::{CheckedInput, Fault, Inspection, Recovered};
use pwdpd_measure::{ImageSource, Signal, nmse_db};
use pwdpd_model::float::signal::{difference, least_squares_gain, scaled};
use pwdpd_model::float::spectrum::shifted;
use pwdpd_model::{Amplifier, Error, Sample};

const AMPLIFIER: Saturating = Saturating { saturation: 0.9 };

fn inspect_with(settings: &Signal, tx: &[Sample], rx: &[Sample]) -> Result<(Inspection, Recovered), Error> {
    CheckedInput::new(settings, tx)?.inspect_captures(&[(tx, &noisy(rx, 58.0, 5))]).next().unwrap()
}

fn inspect(tx: &[Sample], rx: &[Sample]) -> (Inspection, Recovered) {
    inspect_with(&Signal::default(), tx, rx).unwrap()
}

/// How far a repaired output lies from that of the sound capture. Their noises alone make -55 dB.
fn left_db(sound: &Recovered, repaired: &Recovered) -> f64 {
    let repaired = &repaired.aligned.observation;
    let [sound, repaired] = [&sound.aligned.observation.samples, &repaired.samples].map(|all| repaired.seen_of(all));
    assert!(repaired.len() > LENGTH * 3 / 4);
    nmse_db(&sound[200..sound.len() - 200], &repaired[200..sound.len() - 200])
}

/// The same kind, size and place, within what a user would mind.
fn is_like(found: Fault, planted: Fault) -> bool {
    use Fault::*;
    let is_near = |a: usize, b: usize| a.abs_diff(b) < 400;
    match (found, planted) {
        (LostSamples { count, near }, LostSamples { count: wanted, near: at })
        | (DoubledSamples { count, near }, DoubledSamples { count: wanted, near: at }) => {
            count == wanted && is_near(near, at)
        }
        (GainStep { db: size, near }, GainStep { db: wanted, near: at })
        | (PhaseStep { degrees: size, near }, PhaseStep { degrees: wanted, near: at }) => {
            (size / wanted - 1.0).abs() < 0.05 && is_near(near, at)
        }
        (Dropout { count, near }, Dropout { count: least, near: at }) => count >= least && is_near(near, at),
        (ClockOffset { ppm: size }, ClockOffset { ppm: wanted })
        | (PhaseNoise { rms_degrees: size }, PhaseNoise { rms_degrees: wanted }) => (size / wanted - 1.0).abs() < 0.1,
        _ => false,
    }
}

#[test]
fn each_fault_is_named_and_repaired_alone_and_with_others() {
    use Fault::*;
    let tx = carrier(1);
    let rx = AMPLIFIER.output(&tx);
    let sound = inspect(&tx, &rx).1;
    let all = with_jump(&with_step(&resampled(&rx, 25.0), 4000, 1.26.into()), 11_000, 11_003);
    let cases = [
        (with_jump(&rx, 8000, 8001), vec![LostSamples { count: 1, near: 8000 }]),
        (with_jump(&rx, 3000, 4020), vec![LostSamples { count: 1020, near: 3000 }]),
        (with_jump(&rx, 12_500, 12_498), vec![DoubledSamples { count: 2, near: 12_500 }]),
        (with_step(&rx, 5000, 0.708.into()), vec![GainStep { db: -3.0, near: 5000 }]),
        (with_step(&rx, 9000, 1.059.into()), vec![GainStep { db: 0.5, near: 9000 }]),
        (with_step(&rx, 7000, Sample::cis(0.1)), vec![PhaseStep { degrees: 5.73, near: 7000 }]),
        (with_step(&rx, 8000, Sample::cis(2.8)), vec![PhaseStep { degrees: 160.4, near: 8000 }]),
        (times(&rx, |n| f64::from(!(6000..6100).contains(&n)).into()), vec![Dropout { count: 100, near: 6050 }]),
        (resampled(&rx, 10.0), vec![ClockOffset { ppm: -10.0 }]),
        (resampled(&rx, -300.0), vec![ClockOffset { ppm: 300.0 }]),
        (with_phase_noise(&rx), vec![PhaseNoise { rms_degrees: 1.85 }]),
        (
            shifted(&all, 0.01),
            vec![GainStep { db: 2.0, near: 4000 }, LostSamples { count: 3, near: 11_000 }, ClockOffset { ppm: -25.0 }],
        ),
    ];
    for (faulty, planted) in cases {
        let (inspection, repaired) = inspect(&tx, &faulty);
        let (found, left_db) = (&repaired.faults, left_db(&sound, &repaired));
        let all_alike = found.len() == planted.len() && found.iter().zip(&planted).all(|(&a, &b)| is_like(a, b));
        assert!(all_alike && left_db < -48.0, "{planted:?}: found {found:?}, and left {left_db:.1} dB");
        assert_eq!(inspection.remarks.warnings.len(), planted.len(), "{:?}", inspection.remarks);
    }
}

#[test]
fn no_amplifier_and_no_traffic_raises_a_false_alarm() {
    let steady = carrier(2);
    let signals = [in_bursts(&steady), with_levels(&steady, 0.25, 1.0), with_levels(&steady, 1.0, 0.4), steady];
    let amplifiers: [&mut dyn Amplifier; 4] = [&mut AMPLIFIER.clone(), &mut Doherty, &mut Kinked, &mut Array::new(0.0)];
    for (which, amplifier) in amplifiers.into_iter().enumerate() {
        for (signal, tx) in signals.iter().enumerate() {
            let (inspection, recovered) = inspect(tx, &amplifier.transmit(tx).unwrap().samples);
            let said = format!("{:?}", inspection.remarks);
            let is_quiet =
                inspection.remarks.warnings.is_empty() && !said.contains("carrier offset") && !said.contains("image");
            assert!(is_quiet && recovered.faults.is_empty(), "amplifier {which}, signal {signal}: {said}");
        }
    }
}

#[test]
fn a_receiver_that_cuts_off_the_adjacent_channels_is_found_and_a_wide_one_passes() {
    let tx = carrier(3);
    let rx = AMPLIFIER.output(&tx);
    let butterworth = |edge: f64, order: i32| move |at: f64| (1.0 + (at / edge).powi(2 * order)).powf(-0.5);
    for (edge, order, sees) in
        [(0.11, 200, false), (0.19, 30, false), (0.12, 6, false), (0.3, 200, true), (0.4, 4, true)]
    {
        let inspection = inspect(&tx, &filtered(&rx, butterworth(edge, order))).0;
        let is_warned = inspection.remarks.warnings.iter().any(|warning| warning.contains("too narrow"));
        assert!(inspection.sees_adjacent_channels == sees && is_warned != sees, "{edge}, {order}: {inspection:?}");
        assert!(sees || (inspection.receiver_span.high - edge).abs() < 0.02, "{edge}, {order}: {inspection:?}");
    }
}

#[test]
fn the_receivers_image_is_removed_and_the_transmitters_is_kept() {
    let tx = carrier(4);
    let rx = AMPLIFIER.output(&tx);
    let (sound, by_transmitter) = (inspect(&tx, &rx).1, AMPLIFIER.output(&with_image(&tx)));
    let is_planted = |db: Option<f64>| db.is_some_and(|db| (db + 35.0).abs() < 1.5);

    let repaired = inspect(&tx, &with_image(&rx)).1;
    assert!(is_planted(repaired.image.receiver_db) && left_db(&sound, &repaired) < -53.0, "{:?}", repaired.image);
    let kept = inspect(&tx, &by_transmitter).1.image;
    assert!(is_planted(kept.transmitter_db) && kept.receiver_db.is_none(), "{kept:?}");

    let mut settings = Signal::default();
    settings.image = ImageSource::Transmitter;
    assert!(inspect_with(&settings, &tx, &with_image(&rx)).unwrap().1.image.receiver_db.is_none());
    settings.image = ImageSource::Receiver;
    assert!(is_planted(inspect_with(&settings, &tx, &by_transmitter).unwrap().1.image.receiver_db));
}

#[test]
fn an_image_that_either_end_may_have_made_is_kept_out_with_a_warning() {
    let tx = carrier(4);
    let (inspection, recovered) =
        inspect(&tx, &noisy(&Saturating { saturation: 1.8 }.output(&with_image(&tx)), 38.0, 1));
    assert!(recovered.image.receiver_db.is_some() && !recovered.image.is_proven, "{:?}", recovered.image);
    assert!(inspection.remarks.warnings[0].contains("signal.image=transmitter"));
}

#[test]
fn an_output_that_is_no_amplifiers_is_refused_with_the_cause() {
    let tx = carrier(5);
    let rx = AMPLIFIER.output(&tx);
    let less = |share: f64| difference(&rx, &scaled(&tx, share * least_squares_gain(&tx, &rx)));
    for (output, cause) in
        [(less(0.96), "error signal"), (less(0.93), "error signal"), (noisy(&tx, 20.0, 8), "no distortion")]
    {
        let message = inspect_with(&Signal::default(), &tx, &output).err().expect(cause).to_string();
        assert!(message.contains(cause), "{message}");
    }
}
