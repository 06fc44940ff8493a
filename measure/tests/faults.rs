//! What a bench does to a capture is named and repaired, and a sound capture is left alone.

use crate::bench::*;
use pwdpd_amplifiers::{Array, Doherty, Kinked, Saturating};
use pwdpd_measure::capture::{Cause, CheckedInput, Fault, Inspection, Recovered, without_spikes};
use pwdpd_measure::{ImageSource, Signal, nmse_db};
use pwdpd_model::float::signal::{difference, least_squares_gain, peak, scaled};
use pwdpd_model::float::spectrum::shifted;
use pwdpd_model::{Amplifier, Error, Sample};

const AMPLIFIER: Saturating = Saturating { saturation: 0.9 };

fn inspect_with(settings: &Signal, tx: &[Sample], rx: &[Sample]) -> Result<(Inspection, Recovered), Error> {
    CheckedInput::new(settings, tx)?.inspect_capture(tx, &noisy(rx, 58.0, 5), None)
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
        | (Underrun { count, near }, Underrun { count: wanted, near: at })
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
    let paused = |held: Sample| AMPLIFIER.output(&[&tx[..7000], &[held; 100], &tx[7000..]].concat());
    let cases = [
        (paused(Sample::ZERO), vec![Underrun { count: 100, near: 7000 }]),
        (paused(tx[6999]), vec![Underrun { count: 100, near: 7000 }]),
        (with_jump(&rx, 7000, 6900), vec![DoubledSamples { count: 100, near: 7000 }]),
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
            let is_quiet = inspection.remarks.warnings.is_empty() && !said.contains("carrier offset");
            assert!(
                is_quiet && recovered.faults.is_empty() && recovered.flaws.found.is_empty(),
                "amplifier {which}, signal {signal}: {said}"
            );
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
    let is_planted =
        |found: &Recovered, cause| found.flaws.of(cause).is_some_and(|flaw| (flaw.level_db + 35.0).abs() < 1.5);

    let repaired = inspect(&tx, &with_image(&rx)).1;
    assert!(is_planted(&repaired, Cause::Image) && left_db(&sound, &repaired) < -53.0, "{:?}", repaired.flaws);
    let kept = inspect(&tx, &by_transmitter).1;
    assert!(is_planted(&kept, Cause::TransmitterImage) && kept.flaws.found.len() == 1, "{:?}", kept.flaws);

    let mut settings = Signal::default();
    settings.image = ImageSource::Transmitter;
    assert!(inspect_with(&settings, &tx, &with_image(&rx)).unwrap().1.flaws.of(Cause::Image).is_none());
    settings.image = ImageSource::Receiver;
    assert!(is_planted(&inspect_with(&settings, &tx, &by_transmitter).unwrap().1, Cause::Image));
}

#[test]
fn a_flaw_that_either_end_may_have_made_is_kept_out_with_a_warning() {
    let tx = carrier(4);
    for (sent, cause, key) in [(with_image(&tx), Cause::Image, "image"), (with_tone(&tx, 0.0, -35.0), Cause::Dc, "dc")]
    {
        let rx = noisy(&Saturating { saturation: 2.6 }.output(&sent), 25.0, 1);
        let (inspection, recovered) = inspect(&tx, &rx);
        assert!(recovered.flaws.of(cause).is_some_and(|flaw| !flaw.is_proven), "{:?}", recovered.flaws);
        assert!(inspection.remarks.warnings[0].contains(&format!("signal.{key}=transmitter")));

        let mut settings = Signal::default();
        (settings.image, settings.dc) = (ImageSource::Transmitter, ImageSource::Transmitter);
        let flaws = inspect_with(&settings, &tx, &rx).unwrap().1.flaws;
        assert!(
            flaws.of(Cause::Leak).or(flaws.of(Cause::TransmitterImage)).is_some() && flaws.found.len() == 1,
            "{flaws:?}"
        );
    }
}

#[test]
fn each_flaw_of_the_receiver_is_taken_out_and_each_of_the_transmitter_stays() {
    type Change<'a> = &'a dyn Fn(&[Sample]) -> Vec<Sample>;
    let tx = carrier(6);
    let none: Change = &<[Sample]>::to_vec;
    let looped = |rx: &[Sample]| [&rx[11_000..], &rx[..11_000]].concat();
    let many = |rx: &[Sample]| {
        with_tone(&with_image(&with_skew(&with_drift(&with_tone(rx, -0.1437, -45.0), 0.8), 0.4)), 0.0, -15.0)
    };
    let leaking: Change = &|tx| with_tone(tx, 0.0, -26.0);
    let cases: [(&str, Change, Change); 15] = [
        ("DC", none, &|rx| with_tone(rx, 0.0, -26.0)),
        ("faint DC", none, &|rx| with_tone(rx, 0.0, -46.0)),
        ("a leak", leaking, none),
        ("a faint leak", &|tx| with_tone(tx, 0.0, -42.0), none),
        ("a leak and DC", leaking, &|rx| with_tone(&scaled(rx, Sample::I), 0.0, -32.0)),
        ("a leak and DC at an IF", leaking, &|rx| with_tone(&shifted(rx, 0.11), 0.0, -32.0)),
        ("spurs", none, &|rx| with_tone(&with_tone(rx, 0.25, -40.0), 0.0213, -45.0)),
        ("Q a sample late", none, &|rx| with_skew(rx, 1.0)),
        ("Q late in the transmitter", &|tx| with_skew(tx, 0.5), none),
        ("Q late, and then retuned", none, &|rx| shifted(&with_skew(&with_image(rx), -0.7), 0.03)),
        ("drift", none, &|rx| with_drift(rx, -1.0)),
        ("drift and a step", none, &|rx| with_step(&with_drift(rx, 0.6), 7000, 1.2.into())),
        ("many in a loop", leaking, &|rx| many(&looped(rx))),
        ("many in a ring buffer", leaking, &|rx| looped(&many(rx))),
        ("many, mirrored", leaking, &|rx| many(&rx.iter().map(Sample::conj).collect::<Vec<_>>())),
    ];
    let mut failures = Vec::new();
    for (name, transmitter, receiver) in cases {
        let on_the_air = AMPLIFIER.output(&transmitter(&tx));
        let recovered = inspect(&tx, &receiver(&on_the_air)).1;
        let found = &recovered.aligned.observation;
        let wanted = pwdpd_measure::capture::align::align(&found.samples, &on_the_air, Default::default()).observation;
        let [wanted, found] = [&wanted.samples, &found.samples].map(|all| found.seen_of(all));
        let left_db = nmse_db(&wanted[200..wanted.len() - 200], &found[200..found.len() - 200]);
        failures.extend((left_db > -53.0).then(|| format!("{name}: {left_db:.1} dB, {:?}", recovered.flaws)));
    }
    assert!(failures.is_empty(), "{failures:#?}");
}

#[test]
fn neither_the_transmitters_spur_nor_the_lines_of_a_periodic_signal_are_taken_out() {
    let tx = carrier(7);
    let (inspection, recovered) = inspect(&tx, &AMPLIFIER.output(&with_tone(&tx, 0.11, -35.0)));
    assert!(recovered.flaws.receiver.spurs.is_empty(), "{:?}", recovered.flaws);
    assert!(inspection.remarks.warnings[0].contains("is on the air"), "{:?}", inspection.remarks);

    let tones = |n: usize| {
        [-3.0, -1.0, 2.0, 3.0].map(|tone: f64| Sample::cis(0.1 * tone * n as f64 + tone * tone)).iter().sum()
    };
    let tx = at_peak_one(&(0..LENGTH).map(tones).collect::<Vec<_>>());
    let flaws = inspect(&tx, &Kinked.transmit(&tx).unwrap().samples).1.flaws;
    assert!(flaws.receiver.spurs.is_empty(), "{flaws:?}");
}

#[test]
fn an_output_that_is_no_amplifiers_is_refused_with_the_cause() {
    let tx = carrier(5);
    let rx = AMPLIFIER.output(&tx);
    let less = |share: f64| difference(&rx, &scaled(&tx, share * least_squares_gain(&tx, &rx)));
    let real = |samples: &[Sample]| samples.iter().map(|sample| sample.re.into()).collect::<Vec<Sample>>();
    let quiet_start = times(&tx, |n| (0.25 + 0.75 * ((n as f64 - 7000.0) / 200.0).clamp(0.0, 1.0)).into());
    let answer = AMPLIFIER.output(&quiet_start);
    let distortion = difference(&answer, &scaled(&quiet_start, 0.97 * least_squares_gain(&quiet_start, &answer)));
    let unsigned: Vec<Sample> = tx.iter().map(|x| x + Sample::new(1.0, 1.0)).collect();
    let cases = [
        (&tx, less(0.96), "error signal"),
        (&tx, less(0.93), "error signal"),
        (&quiet_start, distortion, "% of the output follows"),
        (&tx, noisy(&tx, 20.0, 8), "no distortion"),
        (&tx, noisy(&rx, 1.0, 8), "SNR is 1 dB"),
        (&tx, noisy(&rx, -8.0, 8), "SNR of -8 dB"),
        (&tx, real(&rx), "output has only real samples"),
        (&real(&tx), rx.clone(), "input has only real samples"),
        (&noisy(&rx, 55.0, 2), tx.clone(), "are swapped"),
        (&Saturating { saturation: 1.6 }.output(&tx), tx.clone(), "are swapped"),
        (&unsigned, rx.clone(), "unsigned"),
    ];
    for (input, output, cause) in cases {
        let settings = Signal::default();
        let found = CheckedInput::new(&settings, input).and_then(|signal| signal.inspect_capture(input, &output, None));
        let message = found.err().expect(cause).to_string();
        assert!(message.contains(cause), "{cause}: {message}");
    }
}

#[test]
fn a_doubtful_capture_is_named_for_what_it_is_and_a_sound_one_is_not() {
    let warnings = |tx: &[Sample], rx: &[Sample]| inspect(tx, rx).0.remarks.warnings.join(" ");
    let tx = carrier(8);
    let of_noise = warnings(&tx, &noisy(&Doherty.output(&tx), 15.0, 1));
    assert!(of_noise.contains("SNR is about 15 dB") && !of_noise.contains("drift"), "{of_noise}");
    let real: Vec<Sample> = tx.iter().map(|x| x.re.into()).collect();
    let only_i: Vec<Sample> = real.iter().map(|x| x.re.tanh().into()).collect();
    let named = CheckedInput::new(&Signal::default(), &real).unwrap().inspect_capture(&real, &only_i, None).unwrap().0;
    assert!(named.remarks.warnings[0].contains("only real samples"));

    for turn in [0.0, std::f64::consts::FRAC_PI_4] {
        let modulated: Vec<Sample> = real.iter().map(|x| Sample::from_polar(0.55 + 0.45 * x.re, turn)).collect();
        assert!(!warnings(&modulated, &AMPLIFIER.output(&modulated)).contains("DC"), "{turn}");
    }
    let limit = inspect(&tx, &folding(&tx)).0.rising_up_to.unwrap();
    assert!((0.47..0.53).contains(&limit), "{limit}");
}

#[test]
fn a_short_or_narrow_signal_is_as_clean_as_it_really_is() {
    for (length, width) in [(2400, 0.16), (4000, 0.03), (LENGTH, 0.01)] {
        let tx = &noise_like(9, |at| at.abs() < 0.48 * width)[LENGTH - length..];
        let mut settings = Signal::default();
        (settings.sample_rate, settings.bandwidth) = (Some(1.0), Some(width));
        for settings in [&settings, &Signal::default()] {
            let own_db = CheckedInput::new(settings, tx).unwrap().aclr_db;
            assert!(own_db > 80.0, "{length} samples, {width} wide: {own_db:.1} dB");
        }
        // One that really sticks out of its channel is still seen to.
        settings.bandwidth = Some(0.8 * width);
        assert!(CheckedInput::new(&settings, tx).unwrap().aclr_db < 20.0, "{length} samples, {width} wide");
    }
}

#[test]
fn the_splices_between_clean_blocks_are_not_held_against_a_signal() {
    let spliced: Vec<Sample> = (1..10).flat_map(|seed| carrier(seed)[..2560].to_vec()).collect();
    assert!(CheckedInput::new(&Signal::default(), &spliced).unwrap().aclr_db > 50.0);
}

#[test]
fn a_spike_in_the_input_is_replaced_and_a_sound_input_stays() {
    let sound = carrier(10);
    for places in [&[LENGTH - 1][..], &[0], &[5000, 9000]] {
        let mut spoiled = sound.clone();
        places.iter().for_each(|&place| spoiled[place].im = 2.4);
        let (mended, remarks) = without_spikes(&spoiled);
        assert!(peak(&difference(&mended, &sound)) < 0.05 && remarks.warnings.len() == 1, "{places:?}");
    }
    let spliced = [&sound[..5000], &sound[9000..]].concat();
    for input in [in_bursts(&sound), unclipped(LENGTH, 1), noise_like(1, |at| at.abs() < 0.45), spliced] {
        assert!(without_spikes(&input).0 == input);
    }
}
