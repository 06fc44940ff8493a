//! The vector files for the engine in a loop with an amplifier. Their blocks are short, so that any simulator gets through them.

use pwdpd_codegen::registers::engine as map;
use pwdpd_codegen::view::Core;
use pwdpd_model::Sample;

use super::{Fault, Rig, Script};

/// Short blocks match the whitening less well than long ones, and so need a shorter step.
const STEP: f64 = 0.4;
const BLOCKS_TO_CONVERGE: usize = 10;

fn block_length(core: &Core, wanted: usize) -> usize {
    core.engine.as_ref().map_or(wanted, |engine| engine.plan.longest_block.min(wanted))
}

/// From unity to convergence: single steps, then running free.
pub(crate) fn closed_loop(script: Script) -> String {
    let core = script.core;
    let mut rig = Rig::new(script);
    rig.calibrate(block_length(core, (12 * core.correction().terms.len()).max(500)), STEP);
    rig.unity();
    for block in 0..BLOCKS_TO_CONVERGE {
        rig.script.pace(0, if block % 4 == 1 { 25 } else { 0 });
        rig.step(Fault::None);
    }
    rig.run(2);
    rig.script.finish()
}

/// Each guard in turn, a threshold, an update under traffic, and a reset in mid-update.
pub(crate) fn guards(core: &Core) -> String {
    let mut rig = Rig::new(Script::new(core));
    rig.check();
    rig.script.expect_refused_write(map::BLOCK_COUNT, 1);
    let length = block_length(core, 256);
    rig.calibrate(length, STEP / 2.0);
    rig.unity();
    rig.step(Fault::None);
    for fault in [Fault::Silence, Fault::OpenCable, Fault::StoppedClock, Fault::Inverted, Fault::WrongDelay] {
        rig.step(fault);
    }
    rig.drift = Sample::from_polar(1.1, 0.35);
    rig.step(Fault::None);
    rig.step(Fault::None);

    rig.configure(|controls| {
        (controls.threshold, controls.min_samples, controls.track_gain) = (1 << 16, length as u32 / 3, false);
        (controls.block_length, controls.windup) = (length - 57, 200);
    });
    rig.amplifier.saturation *= 0.8;
    rig.step_and_freeze();
    rig.step_under_traffic();

    rig.interrupt_step(core.update_clocks(length).saturating_sub(length + core.plan.latency()) * 3 / 4);
    rig.reset();
    rig.check();
    rig.drift = Sample::ONE;
    rig.calibrate(length, STEP / 2.0);
    rig.step(if core.sets > 1 { Fault::BeamSwitch } else { Fault::None });
    rig.script.finish()
}
