//! The vector files for the main path.

use pwdpd_codegen::vectors::{LOW_STROBES_BIT, Operation};
use pwdpd_codegen::{Core, registers};
use pwdpd_model::Code;
use pwdpd_model::plan::{Bank, PlannedTerm, Word, index_bits};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{Script, stimuli};

/// Percentages of idle input and stalled output.
const PACES: [(u32, u32); 4] = [(0, 0), (30, 30), (0, 70), (50, 0)];

fn training<'a>(core: &Core<'a>, length: usize) -> &'a [Code] {
    core.predistorter.training_signal().excerpt(length)
}

fn stream_at_every_pace(script: &mut Script, input: &[Code]) {
    let share = input.len().div_ceil(PACES.len()).next_multiple_of(script.core.lanes);
    for (part, (idle, stall)) in input.chunks(share).zip(PACES) {
        script.pace(idle, stall);
        script.stream(part);
    }
}

/// The signal that was learned on, around its peak.
pub fn signal(core: &Core) -> String {
    let mut script = Script::new(core);
    stream_at_every_pace(&mut script, training(core, 1024 * core.lanes.min(4)));
    script.finish()
}

/// Extreme codes, a spiral through the limiter, full-scale noise, and a gain that saturates.
pub fn corners(core: &Core) -> String {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let mut script = Script::new(core);
    script.pace(10, 10);
    script.stream(&[stimuli::corners(), stimuli::spiral(128)].concat());
    // Long enough, at this pace, to fill the output queue.
    script.pace(0, 80);
    script.stream(&stimuli::noise(&mut random, 256 * core.lanes, 0));

    // One gain saturates. Where its carrier is zero, the sample counts although the limiter lets it pass.
    let plan = &core.plan;
    let widest = (0..plan.branches.len()).max_by_key(|&branch| plan.branches[branch].addends.len());
    let word = |term: &PlannedTerm| {
        if Some(term.branch) == widest && term.envelope.is_some() { Word::new(i32::MAX, i32::MIN) } else { Word::ZERO }
    };
    script.stage(&Bank { words: vec![plan.terms.iter().map(word).collect(); plan.regions()], ..plan.learned.clone() });
    script.commit();
    script.pace(40, 0);
    let mut gappy = stimuli::noise(&mut random, 64 * core.lanes, 0);
    gappy.iter_mut().filter(|code| code.re % 3 != 0).for_each(|code| *code = Code::ZERO);
    script.stream(&gappy);
    script.finish()
}

fn stream_around(script: &mut Script, edges: &[u32]) {
    let core = script.core;
    let probes = edges.iter().flat_map(|&edge| stimuli::around_edge(&core.plan, edge));
    let fillers = training(core, 512).chunks(2).cycle();
    let input: Vec<Code> = probes.zip(fillers).flat_map(|(probe, filler)| [probe, filler[0], filler[1]]).collect();
    // The look-ahead taps keep the last probes in the core until more samples follow.
    script.stream(&[&input, training(core, core.plan.look_ahead + 1)].concat());
}

/// A code to each side of every region edge, of the envelope clamp, and of the drive limit.
pub fn edges(core: &Core) -> String {
    let mut script = Script::new(core);
    script.pace(20, 20);
    stream_around(&mut script, &[&core.plan.learned.edges[..], &[core.plan.streams.power_clamp as u32]].concat());
    let (limiter, power) = (&core.plan.limiter, core.plan.streams.power);
    script.bypass(true);
    stream_around(&mut script, &[(limiter.sum.decode(limiter.limit).powi(2) / power.step()).ceil() as u32]);
    script.finish()
}

/// Moves every word by little enough that the output is not always limited, so that every coefficient shows in it.
fn mildly_disturbed(random: &mut ChaCha8Rng, core: &Core) -> Bank {
    let quieter = core.plan.load.to.integer_bits() as u32 + index_bits(core.plan.terms.len()) / 2;
    stimuli::disturbed(random, &core.plan.learned, quieter.min(31))
}

/// Coarse samples, and words halfway between two coefficients, so that every rounding meets its ties.
pub fn ties(core: &Core) -> String {
    let mut random = ChaCha8Rng::seed_from_u64(4);
    let mut script = Script::new(core);
    let (mut bank, dropped) = (mildly_disturbed(&mut random, core), core.plan.load.dropped());
    let halfway = |part: i32| part >> dropped << dropped | 1 << dropped >> 1;
    bank.words.iter_mut().flatten().for_each(|word| *word = Word::new(halfway(word.re), halfway(word.im)));
    script.stage(&bank);
    script.commit();
    script.stream(&(2..=12).flat_map(|bits| stimuli::coarse(&mut random, 96, bits)).collect::<Vec<_>>());
    script.finish()
}

/// Two swaps under traffic, one into each bank; then a reset, which must bring the learned coefficients back.
pub fn bank_swap(core: &Core) -> String {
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
    // The stream must wait for the restored coefficients by itself.
    script.start_reset();
    script.stream(&signal[..96]);
    script.wait_until_idle();
    script.expect_staged(5);
    script.finish()
}

/// Every register, the bypass, and the accesses that must be refused.
pub fn register_access(core: &Core) -> String {
    let mut script = Script::new(core);
    script.pace(20, 40);
    script.expect(registers::ID, registers::ID_VALUE);
    script.expect(registers::DESIGN, core.design_id);
    for register in [registers::CONTROL, registers::COMMAND, registers::STATUS, registers::COEF_INDEX] {
        script.expect(register, 0);
    }
    script.expect_staged(7);
    let (regions, terms) = (core.plan.regions(), core.plan.terms.len());
    script.point_at(regions - 1, terms - 1);
    for register in [registers::ID, registers::DESIGN, registers::STATUS, 0xffc] {
        script.expect_refused_write(register, 1);
    }
    script.expect_refused_read(0xffc);
    script.expect_refused_write(registers::COEF_INDEX, registers::TERM.holding(terms));
    script.expect_refused_write(registers::COEF_INDEX, registers::REGION.holding(regions));
    script.expect_refused_write(registers::COEF_INDEX, registers::INDEXED_SET.holding(core.sets));
    for strobe in 0..4 {
        script.expect_refused_write(registers::COEF_INDEX | 1 << (LOW_STROBES_BIT + strobe), 0);
    }
    script.expect(registers::COEF_INDEX, registers::REGION.holding(regions - 1) | registers::TERM.holding(terms - 1));

    let input = [training(core, 48), &stimuli::spiral(48)].concat();
    script.bypass(true);
    script.stream(&input);
    script.bypass(false);

    script.pace(0, 0);
    script.start_commit();
    script.expect_refused_write(registers::COEF_IM, 1);
    script.expect_refused_read(registers::COEF_RE);
    script.line(Operation::Read, registers::STATUS, registers::BUSY.mask(), registers::BUSY.mask());
    script.finish_commit();
    script.stream(&input[..48]);
    script.unity();
    script.stream(&input[..48]);
    script.expect_staged(7);
    script.finish()
}

/// Different coefficients in the last set, picked by register and then, beat by beat, by `tuser`.
pub fn sets(core: &Core) -> String {
    let mut random = ChaCha8Rng::seed_from_u64(3);
    let mut script = Script::new(core);
    let (signal, last) = (training(core, 32 * core.lanes), core.sets - 1);
    let other = stimuli::disturbed(&mut random, &core.plan.learned, core.plan.load.to.integer_bits() as u32 + 3);
    script.set = last;
    script.stage(&other);
    script.start_commit();
    script.wait_until_idle();
    script.expect_staged(3);
    script.pace(20, 20);
    script.stream(signal);

    script.line(Operation::Drain, 0, 0, 0);
    script.expect_refused_write(registers::SET, core.sets as u32);
    script.write(registers::SET, last as u32);
    script.expect(registers::STATUS, registers::BANK.holding(core.sets));
    script.path.load(&other);
    script.stream(signal);

    script.line(Operation::Drain, 0, 0, 0);
    script.write(registers::CONTROL, registers::SET_FROM_TUSER.mask());
    for (beat, tuser) in signal.chunks(core.lanes).zip([0, last, last, 0, core.sets, last - 1].into_iter().cycle()) {
        script.path.load(if tuser >= last { &other } else { &core.plan.learned });
        script.stream_beats(beat, &[], tuser as u32);
    }

    script.line(Operation::Drain, 0, 0, 0);
    script.reset();
    // Each commit takes the bank that the one before left, so all are overwritten and a reset has to restore each.
    for commit in 0..core.sets + core.sets.min(4) {
        let (set, bank) = (commit % core.sets, (commit + core.sets) % (core.sets + 1));
        let mut changed = core.plan.learned.clone();
        changed.words.iter_mut().for_each(|words| words[0] = Word::new(random.random(), random.random()) / 8);
        script.use_set(set);
        script.stage(&changed);
        script.commit();
        script.expect(registers::STATUS, registers::BANK.holding(bank));
        script.stream(&signal[..8 * core.lanes]);
    }
    script.line(Operation::Drain, 0, 0, 0);
    script.reset();
    for set in 0..core.sets {
        script.use_set(set);
        script.stream(&signal[..8 * core.lanes]);
    }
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
