//! The vector file for the range limiter.

use pwdpd_codegen::view::Core;

use super::{Script, VectorFile, stimuli};

/// So many peaks, from one that stays in range to the highest that there can be.
const PEAKS: i32 = 24;

pub(super) fn files(core: &Core) -> Vec<VectorFile> {
    let mut script = Script::new(core);
    script.bypass(true);
    script.pace(10, 10);
    let sizes = (1..=PEAKS).map(|step| (i32::from(i16::MAX) * (PEAKS + 2 * step) / (3 * PEAKS)) as i16);
    let peaks = sizes.zip(0..).flat_map(|(size, turn)| stimuli::growing_peak(core, size, turn));
    script.stream(&peaks.collect::<Vec<_>>());
    vec![("peaks", script.finish())]
}
