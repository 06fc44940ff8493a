//! Beams that each have their own amplifier load and feedback path.

use pwdpd_model::engine::Port;
use pwdpd_model::{Event, Sample};
use pwdpd_verification::vectors::Rig;

use super::world::{Build, SATURATION, converged, on_each_build, play, play_with, set_amplifier};

pub(crate) fn steer(rig: &mut Rig, beam: usize) {
    rig.script.pick_by_tuser(Some(beam));
    set_amplifier(rig, SATURATION * [1.0, 1.25, 1.1][beam]);
    rig.radio.feedback.gain = Sample::new(0.45, -0.55) * [Sample::ONE, Sample::new(-0.4, 0.7), -Sample::ONE][beam];
    rig.radio.feedback.delay = [37.3, 39.1, 36.6][beam];
}

fn each_set_keeps_its_own_gain_and_delay(build: Build) {
    converged(build, |rig, before_db| {
        for round in 0..3 {
            for beam in [1, 2, 0] {
                steer(rig, beam);
                rig.idle_traffic(64);
                let stretch = play(rig, if round == 0 { 14 } else { 3 });
                assert!(stretch.last_db() > before_db - 1.5 && stretch.status == 0, "beam {beam}: {stretch:?}");
                rig.step();
                assert_eq!(rig.engine.read(Port::BlockSet), rig.script.stored(beam) as i64);
            }
        }
    });
}

fn beams_that_hop_within_a_block_all_converge(build: Build) {
    for strides in [5, 34] {
        converged(build, |rig, before_db| {
            let mut calls = 0;
            let hopping = play_with(rig, 60, |rig, _| {
                calls += 1;
                steer(rig, calls / strides % 3);
            });
            assert!(!hopping.events().contains(&Event::AmplifierChanged), "{:?}", hopping.events());
            for beam in 0..3 {
                steer(rig, beam);
                rig.idle_traffic(64);
                let stretch = play(rig, 1);
                assert!(stretch.worst_db() > before_db - 1.5, "beam {beam}, hops of {strides} runs: {stretch:?}");
            }
        });
    }
}

on_each_build!(each_set_keeps_its_own_gain_and_delay, beams_that_hop_within_a_block_all_converge,);
