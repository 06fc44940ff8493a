//! The vector files for the intake: plain traffic, with and without gaps and stalls.

use pwdpd_codegen::view::Core;
use pwdpd_model::Code;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::stimuli::{self, training};
use super::{Script, VectorFile};

/// Percentages of idle input and stalled output.
const PACES: [(u32, u32); 4] = [(0, 0), (30, 30), (0, 70), (50, 0)];

pub(crate) fn files(core: &Core) -> Vec<VectorFile> {
    vec![("signal", signal(core))]
}

fn stream_at_every_pace(script: &mut Script, input: &[Code]) {
    script.restore_threshold();
    let share = input.len().div_ceil(PACES.len()).next_multiple_of(script.core.port_lanes());
    for (part, (idle, stall)) in input.chunks(share).zip(PACES) {
        script.pace(idle, stall);
        script.stream_exactly(part);
    }
    script.stream_exactly(&vec![Code::ZERO; script.core.lag_to_correction()]);
}

/// The signal that was learned on, around its peak.
fn signal(core: &Core) -> String {
    let mut script = Script::new(core);
    let at_the_port = training(core, 1024 * core.lanes.min(4)).iter().step_by(core.plan.interpolation());
    stream_at_every_pace(&mut script, &at_the_port.copied().collect::<Vec<_>>());
    script.finish()
}

/// `input`, or noise at several levels.
pub fn extra(core: &Core, input: Option<&[Code]>, seed: u64) -> String {
    let mut random = ChaCha8Rng::seed_from_u64(seed + 1000);
    let noise = || (0..16).flat_map(|part| stimuli::noise(&mut random, 256, part % 4)).collect();
    let mut script = Script::new(core);
    stream_at_every_pace(&mut script, &input.map_or_else(noise, <[Code]>::to_vec));
    script.finish()
}
