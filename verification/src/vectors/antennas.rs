//! The vector files for several antennas. All others use just the first.

use pwdpd_codegen::registers;
use pwdpd_codegen::vectors::Operation;
use pwdpd_codegen::view::Core;
use pwdpd_model::Sample;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::engine_loop::from_unity;
use super::stimuli::{self, training};
use super::{Rig, Script, VectorFile};

const SETTLING_CLOCKS: usize = 700;

pub(super) fn files(core: &Core) -> Vec<VectorFile> {
    let mut files = Vec::from_iter((core.antennas > 1).then(|| ("antennas", paths(core))));
    files.extend(core.has_switch().then(|| ("switch", switch(core))));
    files
}

/// Each antenna gets other coefficients and settings, and must keep to its own. A reset restores them all.
fn paths(core: &Core) -> String {
    let (mut script, mut random) = (Script::new(core), ChaCha8Rng::seed_from_u64(12));
    let signal = [training(core, 24 * core.lanes), &stimuli::spiral(16)].concat();
    let play_each = |script: &mut Script| {
        for antenna in (0..core.antennas).rev() {
            script.use_antenna(antenna);
            script.stream(&signal);
            script.clear_saturations();
            script.expect_staged(7);
        }
    };
    play_each(&mut script);
    for antenna in 0..core.antennas {
        script.use_antenna(antenna);
        script.use_set((antenna + 1) % core.sets);
        script.stage(&stimuli::disturbed(
            &mut random,
            script.staged(),
            core.correction().load.to.integer_bits() as u32 + 2,
        ));
        script.commit();
        script.expect(registers::STATUS, registers::BANK.holding(core.sets));
    }
    script.pace(20, 20);
    play_each(&mut script);

    script.use_antenna(core.antennas - 1);
    script.bypass(true);
    script.restore_threshold();
    play_each(&mut script);
    script.line(Operation::Drain, 0, 0, 0);
    script.reset();
    play_each(&mut script);
    script.finish()
}

/// Single steps on each antenna, and then rounds in which one has lost its feedback, and in which beams hop.
fn switch(core: &Core) -> String {
    let mut rig = from_unity(Script::new(core), 200, 0.2);
    rig.checked_stride = 5;
    rig.set_settling(SETTLING_CLOCKS);
    let check_each = |rig: &mut Rig| {
        for antenna in (0..core.antennas).rev() {
            rig.use_antenna(antenna);
            rig.check();
        }
    };
    for antenna in (0..core.antennas).rev() {
        rig.use_antenna(antenna);
        // The others find their delays by themselves.
        if antenna == 1 {
            rig.calibrate(1.0);
        }
        rig.step();
    }
    rig.radio.feedback.gain = Sample::ZERO;
    rig.run(core.antennas + 1);
    check_each(&mut rig);
    rig.use_antenna(1);
    rig.step_too_soon();
    if core.sets > 1 {
        rig.run_with(core.sets.min(3), |rig, sent| rig.script.pick_by_tuser(Some(sent / 128 % 2)));
        check_each(&mut rig);
    }
    rig.script.finish()
}
