//! Traffic that is not what the whitening was made for.

use pwdpd_codegen::view::Core;
use pwdpd_model::Event;
use pwdpd_model::engine::{Port, formats};
use pwdpd_model::float::signal::decibels;
use pwdpd_verification::vectors::{Rig, Script};

use super::world::{
    Build, Change, SATURATION, bursts, converged, light_aclr_db, narrow_traffic, on_each_build, play, play_with,
    powered_up, predistorter, set_amplifier, wide_traffic,
};

fn back_to_full_traffic(rig: &mut Rig) {
    (rig.radio.traffic, rig.radio.level) = (wide_traffic(), 1.0);
    rig.idle_traffic(64);
}

const THIN: [(&str, Change); 4] = [
    ("narrow, in the middle", |rig| rig.radio.traffic = narrow_traffic(0.0)),
    ("narrow, at the edge", |rig| rig.radio.traffic = narrow_traffic(1.0)),
    ("5 dB less", |rig| rig.radio.level = 0.56),
    ("15 dB less", |rig| rig.radio.level = 0.18),
];

fn what_thin_traffic_does_not_excite_stays_where_it_was(build: Build) {
    converged(build, |rig, before_db| {
        rig.write(Port::MinPower, 0);
        for (what, thin) in THIN {
            thin(rig);
            let meanwhile = play(rig, 200);
            back_to_full_traffic(rig);
            let after = play(rig, 3);
            assert!(after.worst_db() > before_db - 1.5, "{what}: from {before_db:.1} dB, {after:?}");
            assert!(
                meanwhile.events().contains(&Event::ThinTraffic) && meanwhile.updates < 20,
                "{what}: {}",
                meanwhile.updates
            );
            assert_eq!((meanwhile.status | after.status) & Event::AmplifierChanged.mask(), 0, "{what}");
        }
    });
}

fn a_core_that_powers_up_into_thin_traffic_learns_it_and_keeps_most_of_the_rest(build: Build) {
    let predistorter = predistorter(build, |_| ());
    let core = Core::new(&predistorter);
    for (what, thin) in THIN {
        let mut rig = powered_up(Script::dry(&core));
        rig.reset();
        rig.write(Port::MinPower, 0);
        thin(&mut rig);
        play(&mut rig, 200);
        back_to_full_traffic(&mut rig);
        let after = play(&mut rig, 3);
        assert!(after.worst_db() > 55.0, "{what}: {after:?}");
    }
}

/// The mean over some blocks.
fn error_db(rig: &mut Rig) -> f64 {
    let one_block = |_| {
        rig.step();
        decibels(formats::RATIO.decode(rig.engine.read(Port::AlignedError)))
    };
    (0..6).map(one_block).sum::<f64>() / 6.0
}

fn a_change_of_the_amplifier_is_still_learned_from_thin_traffic(build: Build) {
    for (what, thin) in &THIN[..3] {
        converged(build, |rig, _| {
            thin(rig);
            play(rig, 6);
            set_amplifier(rig, 3.0 * SATURATION);
            let (at_first, changed, at_last) = (error_db(rig), play(rig, 40), error_db(rig));
            assert!(changed.events().contains(&Event::AmplifierChanged), "{what}: {changed:?}");
            assert!(at_last < at_first - 6.0, "{what}: from {at_first} to {at_last}, {changed:?}");
        });
    }
}

fn a_drift_under_light_traffic_is_followed_and_the_peaks_are_left_alone(build: Build) {
    converged(build, |rig, _| {
        rig.radio.level = 0.4;
        play(rig, 4);
        set_amplifier(rig, 0.8 * SATURATION);
        let light_db = |rig: &Rig| light_aclr_db(rig, 0.4);
        let (drifted_db, light) = (light_db(rig), play(rig, 60));
        assert!(
            light.updates > 15 && light_db(rig) > drifted_db + 5.0,
            "from {drifted_db} to {} dB, {light:?}",
            light_db(rig)
        );
        assert!(light.worst_db() > light.aclr_db[0] - 0.5, "{light:?}");
    });
}

fn coefficients_from_weak_traffic_are_no_worse_than_none_when_it_grows(build: Build) {
    let predistorter = predistorter(build, |_| ());
    let core = Core::new(&predistorter);
    let mut rig = powered_up(Script::dry(&core));
    let no_dpd_db = play(&mut rig, 1).worst_db();
    rig.unity();
    rig.radio.level = 0.56;
    play(&mut rig, 40);
    back_to_full_traffic(&mut rig);
    let grown = play(&mut rig, 16);
    assert!(grown.worst_db() > no_dpd_db - 1.0 && grown.last_db() > 58.0, "from {no_dpd_db:.1} dB, {grown:?}");
    assert_eq!(grown.status & Event::AmplifierChanged.mask(), 0);
}

fn bursts_are_learned_from_whether_their_gaps_are_zeros_or_no_beats(build: Build) {
    converged(build, |rig, before_db| {
        for (on, off) in [(1500, 1000), (9000, 7000)] {
            rig.radio.traffic = bursts(on, off);
            assert!(play(rig, 30).updates >= 15);
        }
        back_to_full_traffic(rig);
        let paused = play_with(rig, 20, |rig, sent| {
            if sent == 2560 {
                rig.pause(700)
            }
        });
        assert_eq!((paused.updates, paused.status), (20, 0));
        let after = play(rig, 3);
        assert!(after.worst_db() > before_db - 1.5 && after.status == 0, "{after:?}");
    });
}

on_each_build!(
    what_thin_traffic_does_not_excite_stays_where_it_was,
    a_core_that_powers_up_into_thin_traffic_learns_it_and_keeps_most_of_the_rest,
    a_change_of_the_amplifier_is_still_learned_from_thin_traffic,
    a_drift_under_light_traffic_is_followed_and_the_peaks_are_left_alone,
    coefficients_from_weak_traffic_are_no_worse_than_none_when_it_grows,
    bursts_are_learned_from_whether_their_gaps_are_zeros_or_no_beats,
);
