//! The vector files for the engine in a simulated radio. Their blocks are short, so that any simulator gets through them.

use pwdpd_codegen::registers::engine as map;
use pwdpd_codegen::registers::interrupt::{BLOCK_DONE, IDLE, SATURATED};
use pwdpd_codegen::view::Core;
use pwdpd_model::engine::Port;
use pwdpd_model::engine::formats::PAUSE_BEATS;
use pwdpd_model::{Code, Sample};

use super::{Rig, Script};

/// Short blocks match the whitening less well than long ones, and so need a shorter step.
const STEP: f64 = 0.4;
const BLOCKS_TO_CONVERGE: usize = 8;
/// It covers the rig's loop, and keeps a search short.
const DELAY_RANGE: usize = 200;

pub(super) fn from_unity(script: Script, block_length: usize, step: f64) -> Rig {
    let mut rig = Rig::new(script);
    rig.set_block(block_length * rig.engine.plan.receiver.decimation, step);
    rig.set_delay_range(DELAY_RANGE);
    if rig.engine.plan.size(Port::DelayRange) < DELAY_RANGE {
        rig.calibrate(1.0);
    }
    rig.unity();
    rig
}

/// From unity and no calibration to convergence: single steps, then running free.
pub(crate) fn closed_loop(script: Script) -> String {
    let terms = script.core.correction().terms.len();
    let mut rig = from_unity(script, (12 * terms).max(500), STEP);
    for block in 0..BLOCKS_TO_CONVERGE {
        rig.script.pace(0, [0, 25, 0, 0, 0, 70, 0, 0][block]);
        rig.step();
    }
    rig.run(2);
    rig.script.finish()
}

/// Two blocks of traffic whose peaks are above those that were learned on.
pub(super) fn on_loud_traffic(script: Script) -> Script {
    let mut rig = from_unity(script, 500, STEP);
    rig.radio.level = 1.4;
    rig.step();
    rig.step();
    rig.script
}

/// What goes wrong in a feedback path, one thing after the other.
pub(crate) fn feedback(core: &Core) -> String {
    let mut rig = from_unity(Script::new(core), 300, STEP / 2.0);
    rig.checked_stride = 3;
    rig.step();
    let changes: [fn(&mut Rig); 7] = [
        |rig| rig.radio.feedback.gain *= Sample::from_polar(0.6, 2.5),
        |rig| rig.radio.feedback.delay += 6.4,
        |rig| (rig.radio.feedback.dc, rig.radio.feedback.image) = (Sample::new(0.02, -0.11), Sample::new(-0.05, 0.04)),
        |rig| rig.hold_observations(3),
        |rig| rig.release_observations(2),
        |rig| rig.drop_observation(),
        // A slow observation is then out of step with the first beats.
        |rig| rig.script.stream_exactly(&[Code::ZERO]),
    ];
    for change in changes {
        change(&mut rig);
        rig.idle_traffic(128 / core.lanes);
        rig.step();
    }
    for at in [192, 64] {
        rig.step_with(|rig, sent| {
            if sent == at {
                rig.drop_observation()
            }
        });
    }
    // Tones match at several delays, and the engine must pick the right one.
    let level = rig.script.core.predistorter.function().envelope_limit / 4.0;
    let tones = |n: i32| [-0.13, -0.05, 0.034].map(|turn| Sample::from_polar(level, turn * f64::from(n)));
    let traffic = std::mem::replace(&mut rig.radio.traffic, (0..8192).map(|n| tones(n).into_iter().sum()).collect());
    rig.radio.feedback.delay += 30.0;
    rig.idle_traffic(192 / core.lanes);
    rig.step();
    rig.radio.traffic = traffic;
    // The longest pause that goes unnoticed, and the shortest that does not. A crossing blurs that by a few beats.
    let blur = if core.has_separate_clocks() { 6 + 2 * rig.engine.plan.receiver.decimation } else { 1 };
    for beats in [PAUSE_BEATS - blur, PAUSE_BEATS] {
        rig.step_with(|rig, sent| {
            if sent == 256 {
                rig.pause(beats)
            }
        });
    }
    rig.script.finish()
}

/// A recording that the host reads, the `hold` input, and the engine's interrupts.
pub(crate) fn capture(core: &Core) -> String {
    let mut rig = from_unity(Script::new(core), 130, STEP / 2.0);
    rig.checked_stride = 5;
    // With a delay beyond the range, the observations would be recorded from a later one on.
    rig.write(Port::Delay, rig.engine.read(Port::Delay).min(rig.engine.read(Port::DelayRange)));
    rig.script.clear_interrupts();
    rig.capture();
    rig.expect_recording(37);
    let judged = !SATURATED.mask();
    rig.script.expect_interrupts(IDLE.mask(), judged);

    rig.calibrate(1.0);
    let gain = std::mem::take(&mut rig.radio.feedback.gain);
    rig.idle_traffic(128 / core.lanes);
    let status = rig.step();
    rig.script.expect_interrupts(status | BLOCK_DONE.mask() | IDLE.mask(), judged);
    rig.radio.feedback.gain = gain;
    if core.has_hold() {
        rig.step_under_hold();
    }
    rig.script.finish()
}

/// Each guard in turn, a threshold, an update under traffic, and a reset in mid-update.
pub(crate) fn guards(core: &Core) -> String {
    let mut rig = Rig::new(Script::new(core));
    rig.check();
    rig.script.expect_refused_write(map::BLOCK_COUNT, 1);
    let mut rig = from_unity(rig.script, 256, 0.25);
    let length = rig.engine.read(Port::BlockLength) as usize;
    rig.step();

    let (gain, level) = (rig.radio.feedback.gain, rig.radio.level);
    let faults: [fn(&mut Rig); 5] = [
        |rig| rig.radio.level = 0.0,
        |rig| rig.radio.feedback.gain = Sample::ZERO,
        |rig| rig.radio.feedback.gain *= 8.0,
        |rig| rig.radio.is_linked = false,
        |rig| rig.script.bypass(true),
    ];
    for fault in faults {
        fault(&mut rig);
        rig.idle_traffic(128 / core.lanes);
        rig.step();
        (rig.radio.feedback.gain, rig.radio.level, rig.radio.is_linked) = (gain, level, true);
    }
    rig.step_with(|rig, sent| rig.script.bypass(sent < 64));
    rig.step_with(|rig, sent| rig.script.bypass(sent == 128));

    let settings = [
        (Port::Threshold, 1 << 16),
        (Port::MinSamples, length / 3),
        (Port::TrackGain, 0),
        (Port::BlockLength, length - 57),
        (Port::Windup, 200),
    ];
    settings.into_iter().for_each(|(port, code)| rig.write(port, code as i64));
    rig.step_and_freeze();
    rig.step_under_traffic(rig.schedule.weighing);

    rig.interrupt_step(
        core.update_clocks(length).saturating_sub(length * core.pace.clocks + core.plan.latency()) * 3 / 4,
    );
    rig.reset();
    rig.check();
    rig.set_block(length, STEP / 2.0);
    rig.calibrate(0.93);
    rig.step();
    if core.sets > 1 {
        hops(&mut rig);
    }
    rig.script.finish()
}

/// Two beams with a feedback phase each, which change between blocks and within them.
fn hops(rig: &mut Rig) {
    let (last, gain) = (rig.script.core.sets - 1, rig.radio.feedback.gain);
    let turn_to = move |rig: &mut Rig, set: usize| {
        rig.script.pick_by_tuser(Some(set));
        rig.radio.feedback.gain = if set == 0 { gain } else { gain * Sample::i() };
    };
    let step_and_hop = move |rig: &mut Rig, first: usize, hop_at: usize| {
        turn_to(rig, first);
        rig.step_with(|rig, sent| {
            if sent == hop_at {
                turn_to(rig, last - first)
            }
        });
    };
    // There are gaps, in which `tuser` means nothing, and peaks for the limiter to cut.
    rig.script.pace(10, 0);
    rig.radio.level = 1.4;
    // After a hop, the engine waits for the other set: once until it comes, and at last in vain.
    for (first, hop_at) in [(last, usize::MAX), (0, 192), (last, 192), (0, 64), (0, 0), (last, 128), (last, usize::MAX)]
    {
        step_and_hop(rig, first, hop_at);
    }
    rig.script.pick_by_tuser(None);
    rig.script.use_set(last);
    rig.check();

    // A set that is far from converged keeps its turn after a hop. The engine waits for it while the other one plays.
    rig.unity();
    rig.set_block(640, STEP / 2.0);
    step_and_hop(rig, last, 576);
    rig.step_with(|rig, _| turn_to(rig, last));
}
