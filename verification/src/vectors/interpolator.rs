//! The vector file for the interpolator.

use pwdpd_codegen::view::Core;
use pwdpd_model::Code;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::{Script, VectorFile, stimuli};

/// An impulse that shows each tap, sums that meet their ties, and a reset that must empty the filters.
pub(super) fn files(core: &Core) -> Vec<VectorFile> {
    let (mut script, mut random) = (Script::new(core), ChaCha8Rng::seed_from_u64(12));
    let mut impulse = vec![Code::ZERO; core.lag_to_correction().min(128) + 1];
    impulse[0] = Code::new(1 << 14, -(1 << 13) - 1);
    script.bypass(true);
    script.stream_exactly(&impulse);
    script.pace(20, 20);
    script.stream(&[stimuli::noise(&mut random, 96, 2), stimuli::coarse(&mut random, 160, 3)].concat());
    script.clear_saturations();
    script.reset();
    script.stream(&stimuli::noise(&mut random, 16, 2));
    vec![("interpolator", script.finish())]
}
