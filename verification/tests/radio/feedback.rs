//! Whatever the feedback does, the air must not get worse.

use pwdpd_amplifiers::FeedbackPath;
use pwdpd_codegen::view::Core;
use pwdpd_measure::capture::calibrate;
use pwdpd_model::arithmetic::from_code;
use pwdpd_model::engine::{Ending, Port, formats};
use pwdpd_model::float::signal::{decibels, least_squares_gain, power_ratio};
use pwdpd_model::{Event, Sample};
use pwdpd_verification::vectors::{Rig, Script};

use super::world::{
    Build, Change, Stretch, air_error_db, converged, delay_error, on_each_build, play, play_with, powered_up,
    predistorter, tones, wide_probe, with_dc_and_image_terms,
};

/// ACLR wanders by this much with the symbols that the last blocks held.
const SCATTER_DB: f64 = 1.5;

fn assert_unharmed(stretch: &Stretch, before_db: f64, what: &str) {
    assert!(stretch.worst_db() > before_db - SCATTER_DB, "{what}: from {before_db:.1} dB, {stretch:?}");
    assert!(!stretch.events().contains(&Event::AmplifierChanged), "{what}: {:?}", stretch.events());
}

fn from_power_up_it_finds_any_delay_and_gain(build: Build) {
    let predistorter = predistorter(build, |_| ());
    let core = Core::new(&predistorter);
    for (delay, level, phase) in [(10.0, 0.9, 0.0), (236.5, 0.5, 3.1), (511.9, 0.1, -1.6), (960.0, 0.3, 0.8)] {
        let mut rig = powered_up(Script::dry(&core));
        (rig.radio.feedback.delay, rig.radio.feedback.gain) = (delay, Sample::from_polar(level, phase));
        let stretch = play(&mut rig, 20);
        assert!(stretch.last_db() > 58.0 && stretch.updates == 20 && stretch.status == 0, "{delay}: {stretch:?}");
        assert!(delay_error(&rig) < 0.2);
    }
}

fn tones_that_nearly_repeat_do_not_lure_it_to_a_false_delay(build: Build) {
    let predistorter = predistorter(build, |_| ());
    let core = Core::new(&predistorter);
    for turns in [
        &[-0.4313, -0.1729, 0.1087, 0.3741][..],
        &[-0.3007, -0.0473, 0.2011],
        &[-0.4, -0.2621, -0.1187, 0.0213, 0.1649],
    ] {
        let mut rig = powered_up(Script::dry(&core));
        rig.radio.traffic = tones(turns);
        for delay in [37.3, 610.8, 83.5] {
            rig.radio.feedback.delay = delay;
            rig.idle_traffic(1024);
            let stretch = play(&mut rig, 8);
            let found = rig.engine.read(Port::Delay);
            assert!(delay_error(&rig) < 0.2, "{turns:?}, {delay}: {found}, {stretch:?}");
        }
    }
}

fn a_longer_delay_takes_the_key_or_a_hint(build: Build) {
    for (longest_delay, hint, is_found) in [(None, 0.0, false), (Some(3000), 0.0, true), (None, 2300.0, true)] {
        let predistorter =
            predistorter(build, |hardware| (hardware.longest_delay, hardware.feedback.delay) = (longest_delay, hint));
        let core = Core::new(&predistorter);
        let mut rig = powered_up(Script::dry(&core));
        rig.radio.feedback.delay = 2500.0;
        let stretch = play(&mut rig, 16);
        assert_eq!(
            (stretch.updates == 16, stretch.events().contains(&Event::Stuck)),
            (is_found, !is_found),
            "{stretch:?}"
        );
    }
}

fn a_jump_is_followed_within_its_block_and_named(build: Build) {
    let jumps: [(&str, Change); 11] = [
        ("45 degrees", |rig| rig.radio.feedback.gain *= Sample::cis(0.79)),
        ("180 degrees", |rig| rig.radio.feedback.gain *= -1.0),
        ("14 dB less", |rig| rig.radio.feedback.gain *= 0.2),
        ("14 dB more", |rig| rig.radio.feedback.gain *= 5.0),
        ("a quarter of a sample", |rig| rig.radio.feedback.delay += 0.25),
        ("a sample", |rig| rig.radio.feedback.delay -= 1.0),
        ("20 samples", |rig| rig.radio.feedback.delay += 20.0),
        ("700 samples", |rig| rig.radio.feedback.delay += 700.0),
        ("DC", |rig| rig.radio.feedback.dc = Sample::new(0.02, -0.03)),
        ("an image", |rig| rig.radio.feedback.image = Sample::new(-0.02, 0.03)),
        ("all at once", |rig| {
            let path = &mut rig.radio.feedback;
            (path.delay, path.gain) = (55.5, path.gain * Sample::from_polar(0.7, 2.0));
            (path.dc, path.image) = (Sample::new(-0.15, 0.0), Sample::new(0.0, -0.08));
        }),
    ];
    converged(build, |rig, before_db| {
        for (what, jump) in jumps {
            jump(rig);
            rig.idle_traffic(64);
            let stretch = play(rig, 6);
            assert_unharmed(&stretch, before_db, what);
            assert!(stretch.updates == 6 && stretch.events().contains(&Event::FeedbackMoved), "{what}: {stretch:?}");
        }
    });
}

fn the_receivers_dc_and_image_do_not_reach_the_air_through_terms_that_could_cancel_them(build: Build) {
    let predistorter = with_dc_and_image_terms(build);
    let core = Core::new(&predistorter);
    let [tracked_db, untracked_db] = [1, 0].map(|is_tracked| {
        let mut rig = powered_up(Script::dry(&core));
        rig.write(Port::TrackReceiver, is_tracked);
        (rig.radio.feedback.dc, rig.radio.feedback.image) = (Sample::new(0.005, -0.003), Sample::new(0.01, 0.015));
        play(&mut rig, 60);
        air_error_db(&rig)
    });
    assert!(tracked_db < -50.0 && untracked_db > -35.0, "{tracked_db} and {untracked_db}");
}

#[test]
fn an_equaliser_from_a_through_calibration_keeps_the_ripple_off_the_air() {
    let reflection = Sample::new(0.06, 0.08);
    let mut through = FeedbackPath::new(20.4, Sample::new(0.3, 0.4));
    (through.reflection, through.noise) = (reflection, 3e-4);
    let sent = wide_probe();
    let observed: Vec<Sample> = through.observe(&sent).into_iter().map(from_code).collect();
    let taps = calibrate(&sent, &observed, Some(15)).unwrap().equaliser.unwrap().taps;

    let [equalised_db, plain_db] = [taps, Vec::new()].map(|taps| {
        let predistorter = predistorter(Build::Small, |hardware| hardware.equaliser = taps);
        let core = Core::new(&predistorter);
        let mut rig = powered_up(Script::dry(&core));
        rig.radio.feedback.reflection = reflection;
        play(&mut rig, 30);
        air_error_db(&rig)
    });
    assert!(equalised_db < -50.0 && plain_db > -35.0, "{equalised_db} and {plain_db}");
}

fn a_jump_in_the_middle_of_a_block_does_no_harm(build: Build) {
    converged(build, |rig, before_db| {
        for at in (64..4000).step_by(448) {
            let jump = |rig: &mut Rig, sent| match (sent == at, at % 3) {
                (false, _) => (),
                (true, 0) => rig.radio.feedback.gain *= Sample::cis(2.0),
                (true, 1) => rig.radio.feedback.delay += 3.0,
                (true, _) => rig.drop_observation(),
            };
            assert_unharmed(&play_with(rig, 3, jump), before_db, &format!("at {at}"));
            assert_eq!(play(rig, 2).updates, 2);
        }
    });
}

fn a_link_that_jitters_costs_no_replay_and_raises_no_flag(build: Build) {
    converged(build, |rig, before_db| {
        for beats in [1, 2, 50, 1, 7] {
            for change in [Rig::hold_observations, Rig::release_observations] {
                change(rig, beats);
                let replayed = rig.engine.state.replayed;
                let stretch = play(rig, 1);
                assert_unharmed(&stretch, before_db, "jitter");
                assert_eq!((stretch.updates, stretch.status), (1, 0));
                assert!(
                    rig.engine.state.replayed - replayed
                        < (rig.engine.plan.passes + 2) * (rig.engine.plan.longest_block + 100)
                );
            }
        }
    });
}

fn a_feedback_that_drifts_does_not_drag_the_drive_along(build: Build) {
    converged(build, |rig, before_db| {
        let drive_gain = |rig: &mut Rig| {
            let predistorter = rig.script.core.predistorter.clone().with_bank(rig.script.staged());
            let signal = pwdpd_amplifiers::waveform::Ofdm::nr_400mhz().generate(1, 3).samples;
            least_squares_gain(&signal, &predistorter.apply(&signal))
        };
        let before = drive_gain(rig);
        // Each block's share of this is too small to be worth a second look.
        let drift = |rig: &mut Rig, _| {
            rig.radio.feedback.gain *= Sample::new(1.0 - 4e-6, 4e-6);
            rig.radio.feedback.delay += 1e-5;
        };
        assert_unharmed(&play_with(rig, 400, drift), before_db, "drift");
        assert!((drive_gain(rig) / before - 1.0).norm() < 0.003, "from {before} to {}", drive_gain(rig));
    });
}

fn a_broken_feedback_is_named_teaches_nothing_and_is_recovered_from(build: Build) {
    let faults: [(Event, Change); 6] = [
        (Event::FeedbackLost, |rig| rig.radio.feedback.gain = Sample::ZERO),
        (Event::FeedbackLost, |rig| rig.radio.is_linked = false),
        (Event::FeedbackClipped, |rig| rig.radio.feedback.gain *= 3.0),
        (Event::Misaligned, |rig| rig.radio.feedback.delay = 2000.0),
        (Event::Misaligned, |rig| (rig.radio.feedback.gain, rig.radio.feedback.noise) = (Sample::ZERO, 0.2)),
        (Event::FeedbackNoisy, |rig| rig.radio.feedback.noise = 0.08),
    ];
    converged(build, |rig, before_db| {
        for (event, fault) in faults {
            let path = rig.radio.feedback.clone();
            fault(rig);
            let broken = play(rig, 20);
            assert_unharmed(&broken, before_db, &format!("{event:?}"));
            assert!(
                broken.events().contains(&event) && broken.events().contains(&Event::Stuck),
                "{:?}",
                broken.events()
            );
            (rig.radio.feedback, rig.radio.is_linked) = (path, true);
            rig.idle_traffic(256);
            let mended = play(rig, 4);
            assert_eq!((mended.updates, mended.status & Event::Stuck.mask()), (4, 0), "after {event:?}");
        }
    });
}

fn a_feedback_that_turns_noisy_for_good_is_still_learned_from(build: Build) {
    converged(build, |rig, before_db| {
        rig.radio.feedback.noise = 0.01;
        let stretch = play(rig, 150);
        assert_unharmed(&stretch, before_db, "noise");
        assert_eq!((stretch.updates, stretch.events()), (149, vec![Event::RolledBack, Event::FeedbackNoisy]));
    });
}

fn nothing_is_learned_at_or_above_the_ceiling(build: Build) {
    let predistorter = predistorter(build, |_| ());
    let core = Core::new(&predistorter);
    let mut rig = powered_up(Script::dry(&core));
    rig.write(Port::ErrorCeiling, formats::RATIO.encode(power_ratio(-40.0)));
    let stretch = play(&mut rig, 2);
    assert_eq!((stretch.updates, stretch.events()), (0, vec![Event::RolledBack, Event::OverCeiling]));
    let error_db = decibels(formats::RATIO.decode(rig.engine.read(Port::AlignedError)));
    rig.write(Port::ErrorCeiling, formats::RATIO.encode(power_ratio(error_db + 2.0)));
    assert_eq!(play(&mut rig, 2).updates, 2);
}

fn without_tracking_the_hosts_values_stay_and_a_jump_is_refused(build: Build) {
    converged(build, |rig, before_db| {
        [Port::TrackGain, Port::TrackDelay, Port::TrackReceiver].into_iter().for_each(|port| rig.write(port, 0));
        let registers = |rig: &Rig| Port::settings().map(|port| rig.engine.read(port)).collect::<Vec<_>>();
        let before = registers(rig);
        assert_eq!(play(rig, 3).updates, 3);
        rig.radio.feedback.gain *= -1.0;
        rig.idle_traffic(64);
        let stretch = play(rig, 3);
        assert_unharmed(&stretch, before_db, "inverted");
        assert_eq!((stretch.events(), registers(rig)), (vec![Event::FeedbackInverted, Event::RolledBack], before));
    });
}

#[test]
fn the_shortest_window_holds_a_hint_however_many_samples_an_observed_beat_covers() {
    for lanes in [8, 16] {
        let predistorter = predistorter(Build::SlowObservation, |hardware| {
            (hardware.samples_per_clock, hardware.longest_delay) = (lanes, Some(0))
        });
        let core = Core::new(&predistorter);
        for delay in [70.0, 77.4, 91.0, 140.0] {
            let mut rig = powered_up(Script::dry(&core));
            rig.radio.feedback.delay = delay;
            rig.calibrate(1.0);
            let stretch = play(&mut rig, 3);
            assert!(stretch.updates == 3 && delay_error(&rig) < 0.2, "{lanes} lanes, {delay}: {stretch:?}");
        }
    }
}

#[test]
fn a_block_at_the_least_power_is_skipped_or_learned_from_but_never_taken_for_a_fault() {
    converged(Build::SlowObservation, |rig, _| {
        for slip in [0.9, -0.9, 3.0, -3.0, 1.7, -1.7] {
            rig.radio.feedback.delay += slip;
            rig.idle_traffic(256);
            let before = rig.engine.clone();
            rig.step();
            let with_least = |power: i64| {
                let mut engine = before.clone();
                engine.write(Port::MinPower, power);
                engine.adapt(&rig.recording, Ending::Whole);
                engine.state
            };
            let is_skipped = |power: i64| with_least(power).status == Event::LowPower.mask();
            let highest =
                (0..32).rev().fold(0, |power, bit| if is_skipped(power | 1 << bit) { power } else { power | 1 << bit });
            assert_eq!(with_least(highest).sets[0].bank, rig.engine.state.sets[0].bank, "{slip}");
        }
    });
}

on_each_build!(
    from_power_up_it_finds_any_delay_and_gain,
    tones_that_nearly_repeat_do_not_lure_it_to_a_false_delay,
    a_longer_delay_takes_the_key_or_a_hint,
    a_jump_is_followed_within_its_block_and_named,
    the_receivers_dc_and_image_do_not_reach_the_air_through_terms_that_could_cancel_them,
    a_jump_in_the_middle_of_a_block_does_no_harm,
    a_link_that_jitters_costs_no_replay_and_raises_no_flag,
    a_feedback_that_drifts_does_not_drag_the_drive_along,
    a_broken_feedback_is_named_teaches_nothing_and_is_recovered_from,
    a_feedback_that_turns_noisy_for_good_is_still_learned_from,
    nothing_is_learned_at_or_above_the_ceiling,
    without_tracking_the_hosts_values_stay_and_a_jump_is_refused,
);
