//! The vector file for the range limiter.

use pwdpd_codegen::view::Core;
use pwdpd_model::Sample;
use pwdpd_model::arithmetic::to_code;
use pwdpd_model::stages::interpolator::Interpolator;
use pwdpd_model::stages::range_limiter::{LEVEL, RangeLimiter};

use super::{Script, VectorFile};

/// A peak in each level, from the last that is in range to the highest that there can be, with each sign of I and Q in turn.
pub(super) fn files(core: &Core) -> Vec<VectorFile> {
    let interpolator = core.stage::<Interpolator>();
    let (weights, gain) = (interpolator.peak_weights(), interpolator.peak_gain());
    let peak_in = |level: i64| {
        let size = (LEVEL.decode(level) + LEVEL.decode(1) / 2.0) / gain;
        let sample = Sample::new(size, size / 3.0) * Sample::i().powi(level as i32 % 4);
        weights.iter().map(move |weight| to_code(sample * weight.signum()))
    };
    let levels = (1 << LEVEL.fraction) - 1..=core.stage::<RangeLimiter>().highest_level;
    let mut script = Script::new(core);
    script.bypass(true);
    script.pace(10, 10);
    script.stream(&levels.flat_map(peak_in).collect::<Vec<_>>());
    vec![("peaks", script.finish())]
}
