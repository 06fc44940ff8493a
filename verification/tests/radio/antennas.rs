//! An engine that goes round its antennas by itself.

use pwdpd_codegen::view::Core;
use pwdpd_model::{Event, Sample};
use pwdpd_verification::vectors::{Rig, Script};

use super::beams::steer;
use super::world::{Build, SATURATION, aclr_db, delay_error, powered_up, predistorter, set_amplifier};

fn aclr_of_set(rig: &Rig, set: usize) -> f64 {
    aclr_db(rig, &rig.engine.state.sets[rig.script.stored(set)].bank)
}

#[test]
fn each_has_its_own_amplifier_and_path_and_a_fault_on_one_holds_up_no_other() {
    let predistorter = predistorter(Build::Small, |hardware| hardware.antennas = 3);
    let core = Core::new(&predistorter);
    let mut rig = powered_up(Script::dry(&core));
    set_amplifier(&mut rig, 1.25 * SATURATION);
    rig.use_antenna(1);
    let gain = std::mem::replace(&mut rig.radio.feedback.gain, Sample::ZERO);
    rig.use_antenna(0);
    rig.run(3 * 20);
    for antenna in [1, 2, 0] {
        rig.use_antenna(antenna);
        let (status, state) = (rig.check(), &rig.engine.state);
        if antenna == 1 {
            assert_eq!((state.blocks, state.updates, status & Event::Stuck.mask()), (20, 0, Event::Stuck.mask()));
        } else {
            assert_eq!((state.blocks, state.updates, status), (20, 20, 0));
            assert!(aclr_of_set(&rig, 0) > 60.0 && delay_error(&rig) < 0.2, "{antenna}: {}", aclr_of_set(&rig, 0));
        }
    }
    rig.use_antenna(1);
    rig.radio.feedback.gain = gain;
    rig.run(3 * 20);
    assert!(rig.script.antenna() == 1 && aclr_of_set(&rig, 0) > 60.0, "{}", aclr_of_set(&rig, 0));
}

#[test]
fn while_beams_hop_every_set_of_every_antenna_converges() {
    let predistorter = predistorter(Build::TwoAntennas, |_| ());
    let core = Core::new(&predistorter);
    let (mut rig, mut calls) = (powered_up(Script::dry(&core)), 0);
    rig.run_with(2 * 3 * 25, |rig, _| {
        calls += 1;
        steer(rig, calls / 34 % 3);
    });
    for (antenna, beam) in (0..2).flat_map(|antenna| (0..3).map(move |beam| (antenna, beam))) {
        rig.use_antenna(antenna);
        steer(&mut rig, beam);
        assert!(aclr_of_set(&rig, beam) > 58.0, "antenna {antenna}, beam {beam}: {}", aclr_of_set(&rig, beam));
    }
}
