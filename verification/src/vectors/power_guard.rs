//! The vector file for the power guard.

use pwdpd_codegen::registers::guard::{CONTROL, LIMIT, MUTE, POWER, STATUS, TRIPPED};
use pwdpd_codegen::registers::interrupt::OVER_POWER;
use pwdpd_codegen::view::Core;
use pwdpd_model::Code;
use pwdpd_model::power_guard::mean_power;
use pwdpd_model::settings::PowerGuard;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::{Script, stimuli};

/// A longer window is tried only in part, so that the file stays short.
const MOST_SAMPLES: usize = 8192;
/// They fit the pipeline, so the guard sees the last before it can act on the first.
const CLOSE_BEATS: usize = 4;

/// With a limit that a window just keeps, and then one that its last beats exceed, for both actions.
pub(super) fn power_guard(core: &Core, settings: &PowerGuard) -> String {
    let (mut script, mut random) = (Script::new(core), ChaCha8Rng::seed_from_u64(9));
    let length = settings.window.min(MOST_SAMPLES);
    for (mutes, stall) in [(true, 0), (false, 30)] {
        script.pace(stall, stall);
        script.write(CONTROL, MUTE.holding(mutes.into()));
        let input = stimuli::noise(&mut random, length, stall / 30);
        let mean_after =
            |script: &Script, input: &[Code]| mean_power(settings, &script.path.clone().process(input).output);

        if core.cfr_lag() > 0 {
            script.stream(&input);
            script.settle();
        }
        let mean = mean_after(&script, &input);
        script.write(LIMIT, mean);
        script.stream_exactly(&input);
        if length == settings.window {
            // The next window has begun, and must not show yet.
            script.stream_exactly(&vec![Code::ZERO; core.lanes]);
        }
        script.settle();
        script.expect(STATUS, 0);
        script.expect(POWER, if length == settings.window { mean } else { 0 });

        // If the last beats add nothing, as with a very short output word, the guard cannot be tripped safely.
        let (mean, earlier) =
            (mean_after(&script, &input), mean_after(&script, &input[..length - CLOSE_BEATS * core.lanes]));
        if mean == earlier {
            continue;
        }
        script.write(LIMIT, mean - 1);
        script.stream_exactly(&input[..length - CLOSE_BEATS * core.lanes]);
        script.pace(0, 0);
        script.stream_exactly(&input[length - CLOSE_BEATS * core.lanes..]);
        script.settle();
        expect_tripped(&mut script, mutes, &input[..64]);
    }
    script.finish()
}

fn expect_tripped(script: &mut Script, mutes: bool, input: &[Code]) {
    script.write(LIMIT, u32::MAX);
    script.write(STATUS, 0);
    script.expect(STATUS, TRIPPED.mask());
    script.path.bypass = true;
    if mutes {
        script.stream_muted(input);
    } else {
        script.stream_exactly(input);
    }
    script.path.bypass = false;
    script.settle();
    script.write(STATUS, TRIPPED.mask());
    script.expect(STATUS, 0);
    script.expect_interrupts(OVER_POWER.mask(), OVER_POWER.mask());
    script.stream_exactly(input);
    script.settle();
}
