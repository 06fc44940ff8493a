//! The vector files for the correction.

use pwdpd_codegen::registers;
use pwdpd_codegen::vectors::Operation;
use pwdpd_codegen::view::Core;
use pwdpd_model::Code;
use pwdpd_model::arithmetic::index_bits;
use pwdpd_model::stages::correction::{Bank, Word};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::stimuli::{self, training};
use super::{Script, VectorFile};

pub(crate) fn files(core: &Core) -> Vec<VectorFile> {
    let mut files = vec![("edges", edges(core)), ("ties", ties(core)), ("bank_swap", bank_swap(core))];
    files.extend(core.correction().has_slow_terms().then(|| ("slow", slow(core))));
    files.extend((core.sets > 1).then(|| ("sets", sets(core))));
    files
}

fn stream_around(script: &mut Script, edges: &[u32]) {
    let core = script.core;
    let probes = edges.iter().flat_map(|&edge| stimuli::around_edge(core.correction(), edge));
    let fillers = training(core, 512).chunks(2).cycle();
    let input: Vec<Code> = probes.zip(fillers).flat_map(|(probe, filler)| [probe, filler[0], filler[1]]).collect();
    // The look-ahead taps keep the last probes in the core until more samples follow.
    script.stream(&[&input, training(core, core.correction().look_ahead + 1)].concat());
}

/// A code to each side of every region edge, of the envelope clamp, and of the drive limit. Then of edges that try each of their bits.
fn edges(core: &Core) -> String {
    let mut script = Script::new(core);
    script.pace(20, 20);
    stream_around(
        &mut script,
        &[&core.correction().edges[..], &[core.correction().streams.power_clamp as u32]].concat(),
    );
    let (limiter, power) = (core.plan.limiter(), core.correction().streams.power);
    script.bypass(true);
    stream_around(&mut script, &[(limiter.sum.decode(limiter.limit).powi(2) / power.step()).ceil() as u32]);
    script.bypass(false);
    let patterns = [0x5555_5555, 0x2aaa_aaaa].map(|pattern| pattern & power.max_code() as u32);
    for edge in patterns.into_iter().filter(|_| core.correction().regions() > 1) {
        script.stage(&Bank { edges: vec![edge; core.correction().edges.len()], ..core.banks[0].clone() });
        script.commit();
        stream_around(&mut script, &[edge]);
    }
    script.finish()
}

/// Moves every word by little enough that the output is not always limited, so that every coefficient shows in it.
fn mildly_disturbed(random: &mut ChaCha8Rng, core: &Core) -> Bank {
    let quieter = core.correction().load.to.integer_bits() as u32 + index_bits(core.correction().terms.len()) / 2;
    stimuli::disturbed(random, &core.banks[0], quieter.min(31))
}

/// Coarse samples, and words halfway between two coefficients, so that every rounding meets its ties.
fn ties(core: &Core) -> String {
    let mut random = ChaCha8Rng::seed_from_u64(4);
    let mut script = Script::new(core);
    let (mut bank, dropped) = (mildly_disturbed(&mut random, core), core.correction().load.dropped());
    let halfway = |part: i32| part >> dropped << dropped | 1 << dropped >> 1;
    bank.words.iter_mut().flatten().for_each(|word| *word = Word::new(halfway(word.re), halfway(word.im)));
    script.stage(&bank);
    script.commit();
    script.stream(&(2..=12).flat_map(|bits| stimuli::coarse(&mut random, 96, bits)).collect::<Vec<_>>());
    script.finish()
}

/// Bursts that drive the slow envelopes up, down and to the clamp, with words so large that their last bits show.
fn slow(core: &Core) -> String {
    let (mut script, mut random) = (Script::new(core), ChaCha8Rng::seed_from_u64(6));
    let (plan, mut bank) = (core.correction(), core.banks[0].unity());
    let quieter = (plan.load.to.integer_bits() as u32).saturating_sub(1);
    for (term, _) in plan.terms.iter().enumerate().filter(|(_, planned)| planned.term.phasor.slow.is_some()) {
        bank.words.iter_mut().for_each(|words| {
            words[term] = Word::new(random.random::<i32>() >> quieter, random.random::<i32>() >> quieter)
        });
    }
    script.stage(&bank);
    script.commit();
    for (length, quieter, idle) in [(700, 0, 0), (300, 3, 30), (250, 15, 0), (400, 1, 20), (600, 2, 0)] {
        script.pace(idle, idle);
        script.stream(&stimuli::noise(&mut random, length, quieter));
    }
    // A reset in mid-group starts the groups anew.
    script.stream_exactly(&stimuli::noise(&mut random, 5, 0));
    script.clear_saturations();
    script.reset();
    script.stream(training(core, 400));
    script.finish()
}

/// Two swaps under traffic, one into each bank; then a reset, which must bring the learned coefficients back.
fn bank_swap(core: &Core) -> String {
    let mut random = ChaCha8Rng::seed_from_u64(2);
    let mut script = Script::new(core);
    let signal = training(core, 256);
    let mild = mildly_disturbed(&mut random, core);
    script.stage(&mild);
    script.stream(&signal[..32]);
    script.commit_under_traffic(signal);
    script.expect(registers::STATUS, registers::BANK.holding(core.sets));
    script.clear_saturations();
    script.pace(20, 20);
    stream_around(&mut script, &mild.edges);
    script.stream(&[stimuli::noise(&mut random, 96, 1), stimuli::spiral(64)].concat());
    script.clear_saturations();

    script.stage(&stimuli::disturbed(&mut random, &mild, 0));
    script.commit_under_traffic(signal);
    script.clear_saturations();
    script.stream(
        &[stimuli::noise(&mut random, 48, 0), stimuli::noise(&mut random, 48, 2), stimuli::noise(&mut random, 32, 6)]
            .concat(),
    );
    script.bypass(true);
    script.stream(&signal[..32]);
    script.clear_saturations();
    script.expect_staged(5);

    script.stream(&signal[..32]);
    // The reset comes while a sample waits at the output, which it must silence.
    script.line(Operation::Pace, 0, 100, 0);
    script.line(Operation::Wait, core.plan.latency() as u32, 0, 0);
    script.line(Operation::Pace, 0, 0, 0);
    // The stream must wait for the restored coefficients by itself.
    script.start_reset();
    script.stream(&signal[..96]);
    script.wait_until_idle();
    script.expect_staged(5);
    script.finish()
}

/// Each set as it powers up. Then different coefficients in the last, picked by register and then, beat by beat, by `tuser`.
fn sets(core: &Core) -> String {
    let mut random = ChaCha8Rng::seed_from_u64(3);
    let mut script = Script::new(core);
    let (signal, last) = (training(core, 32 * core.lanes), core.sets - 1);
    let other = stimuli::disturbed(&mut random, &core.banks[0], core.correction().load.to.integer_bits() as u32 + 3);
    play_each_set(&mut script, signal);
    script.use_set(0);
    script.work_on_set(last);
    script.stage(&other);
    script.start_commit();
    script.wait_until_idle();
    script.expect_staged(3);
    script.pace(20, 20);
    script.stream(signal);

    script.line(Operation::Drain, 0, 0, 0);
    script.expect_refused_write(registers::SET, core.sets as u32);
    script.use_set(last);
    script.expect(registers::STATUS, registers::BANK.holding(core.sets));
    script.swap_banks();
    script.stream(signal);

    let beats = signal.chunks(core.port_lanes()).cycle().take(32 + core.user_lag());
    for (beat, tuser) in beats.zip([0, last, last, 0, core.sets, last - 1].into_iter().cycle()) {
        script.pick_by_tuser(Some(tuser));
        script.stream_exactly(beat);
    }

    script.line(Operation::Drain, 0, 0, 0);
    script.reset();
    // Each commit takes the bank that the one before left, so all are overwritten and a reset has to restore each.
    for commit in 0..core.sets + core.sets.min(4) {
        let (set, bank) = (commit % core.sets, (commit + core.sets) % (core.sets + 1));
        let mut changed = core.banks[set].clone();
        changed.words.iter_mut().for_each(|words| words[0] = Word::new(random.random(), random.random()) / 8);
        script.use_set(set);
        script.stage(&changed);
        script.commit();
        script.expect(registers::STATUS, registers::BANK.holding(bank));
        script.stream(&signal[..8 * core.lanes]);
    }
    script.line(Operation::Drain, 0, 0, 0);
    script.reset();
    play_each_set(&mut script, signal);
    script.finish()
}

fn play_each_set(script: &mut Script, signal: &[Code]) {
    for set in 0..script.core.sets {
        script.use_set(set);
        script.stream(&signal[..8 * script.core.lanes]);
        script.expect_staged(7);
    }
}
