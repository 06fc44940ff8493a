//! The vector files for the limiter.

use pwdpd_codegen::view::Core;
use pwdpd_model::Code;
use pwdpd_model::stages::correction::{Bank, PlannedTerm, Word};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::{Script, VectorFile, stimuli};

pub(crate) fn files(core: &Core) -> Vec<VectorFile> {
    vec![("corners", corners(core))]
}

/// Extreme codes, a spiral through the limiter, full-scale noise, and a gain that saturates.
fn corners(core: &Core) -> String {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let mut script = Script::new(core);
    script.pace(10, 10);
    script.stream(&[stimuli::corners(), stimuli::spiral(128)].concat());
    // Long enough, at this pace, to fill the output queue.
    script.pace(0, 80);
    script.stream(&stimuli::noise(
        &mut random,
        (2 << core.queue_bits()).max(256) * core.lanes / core.plan.interpolation(),
        0,
    ));

    // One gain saturates. Where its phasor is zero, the sample counts although the limiter lets it pass.
    let plan = core.correction();
    let widest = (0..plan.branches.len()).max_by_key(|&branch| plan.branches[branch].addends.len());
    let word = |term: &PlannedTerm| {
        if Some(term.branch) == widest && term.envelope.is_some() { Word::new(i32::MAX, i32::MIN) } else { Word::ZERO }
    };
    script.stage(&Bank { words: vec![plan.terms.iter().map(word).collect(); plan.regions()], ..core.banks[0].clone() });
    script.commit();
    script.pace(40, 0);
    let mut gappy = stimuli::noise(&mut random, 64 * core.lanes, 0);
    gappy.iter_mut().filter(|code| code.re % 3 != 0).for_each(|code| *code = Code::ZERO);
    script.stream(&gappy);
    script.finish()
}
