//! Random stimuli, stalls and register traffic, as a vector file.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use pwdpd_codegen::registers;
use pwdpd_codegen::view::Core;
use pwdpd_model::Code;
use pwdpd_model::engine::Port;
use pwdpd_verification::vectors::{Rig, Script, stimuli};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::designs::inputs;

#[derive(Clone, Debug)]
pub(crate) enum Action {
    Stream(Vec<Code>),
    Pace { idle: u32, stall: u32 },
    Bypass(bool),
    Stage { seed: u64, quieter: u32 },
    Commit,
    CommitUnderTraffic,
    Unity,
    UseSet(usize),
    UseAntenna(usize),
    PickByTuser(Option<usize>),
    Threshold(u16),
    ReadBack,
    Refused(u32),
    Reset,
}

#[derive(Clone, Debug)]
pub(crate) struct Block {
    length: usize,
    step: f64,
    threshold: i64,
    track_gain: bool,
    stall: u32,
    fault: Fault,
}

#[derive(Clone, Copy, Debug)]
enum Fault {
    None,
    Silence,
    OpenCable,
    Inverted,
    WrongDelay,
}

#[derive(Clone, Debug)]
pub(crate) struct Traffic {
    /// Each is followed by a few samples, which show what it did.
    actions: Vec<Action>,
    /// For a core with the engine.
    blocks: Vec<Block>,
    /// The most delays that it searches.
    delay_range: usize,
}

pub(crate) fn traffic() -> impl Strategy<Value = Traffic> {
    let action = prop_oneof![
        3 => inputs(200).prop_map(Action::Stream),
        3 => (0u32..70, 0u32..70).prop_map(|(idle, stall)| Action::Pace { idle, stall }),
        1 => any::<bool>().prop_map(Action::Bypass),
        3 => (0u64..1000, 0u32..12).prop_map(|(seed, quieter)| Action::Stage { seed, quieter }),
        2 => Just(Action::Commit),
        1 => Just(Action::CommitUnderTraffic),
        1 => Just(Action::Unity),
        2 => (0usize..5).prop_map(Action::UseSet),
        2 => (0usize..8).prop_map(Action::UseAntenna),
        2 => prop::option::weighted(0.8, 0usize..5).prop_map(Action::PickByTuser),
        1 => any::<u16>().prop_map(Action::Threshold),
        1 => Just(Action::ReadBack),
        1 => (0xc0u32..0x400).prop_map(|word| Action::Refused(4 * word)),
        1 => Just(Action::Reset),
    ];
    let faults = prop_oneof![4 => Just(Fault::None), 1 => select(&[Fault::Silence, Fault::OpenCable, Fault::Inverted, Fault::WrongDelay])];
    let block = (64usize..=256, 0.05..1.5, select(&[0, 1 << 14, 1 << 24]), any::<bool>(), 0u32..30, faults).prop_map(
        |(length, step, threshold, track_gain, stall, fault)| Block {
            length,
            step,
            threshold,
            track_gain,
            stall,
            fault,
        },
    );
    (vec(action, 0..10), vec(block, 1..=3)).prop_map(|(actions, blocks)| Traffic { actions, blocks, delay_range: 128 })
}

impl Traffic {
    pub(crate) fn without_blocks(&self) -> Self {
        Self { blocks: Vec::new(), ..self.clone() }
    }

    pub(crate) fn shortened(&self) -> Self {
        Self { actions: self.actions.iter().take(3).cloned().collect(), ..self.clone() }
    }

    pub(crate) fn one_sound_block(&self) -> Self {
        let block = Block { length: self.blocks[0].length.min(96), stall: 0, fault: Fault::None, ..self.blocks[0] };
        Self { actions: Vec::new(), blocks: vec![block], delay_range: 32 }
    }

    pub(crate) fn vectors(&self, core: &Core) -> String {
        let (mut script, mut random) = (Script::new(core), ChaCha8Rng::seed_from_u64(0));
        let mut probe = |script: &mut Script| {
            let length = (core.correction().look_ahead + 12 * core.lanes).div_ceil(core.plan.interpolation());
            script.stream(&[stimuli::noise(&mut random, 8, 0), stimuli::noise(&mut random, length, 1)].concat());
        };
        script.restore_threshold();
        probe(&mut script);
        for action in &self.actions {
            action.perform(&mut script);
            probe(&mut script);
        }
        if core.engine.is_none() || self.blocks.is_empty() {
            return script.finish();
        }
        script.clear_saturations();
        let mut rig = Rig::new(script);
        rig.reset();
        rig.unity();
        rig.set_delay_range(self.delay_range);
        for (block, antenna) in self.blocks.iter().zip((0..core.antennas).rev().cycle()) {
            rig.use_antenna(antenna);
            block.play(&mut rig);
        }
        probe(&mut rig.script);
        rig.script.finish()
    }
}

impl Block {
    fn play(&self, rig: &mut Rig) {
        rig.set_block(self.length, self.step);
        rig.calibrate(1.0);
        rig.write(Port::Threshold, self.threshold);
        rig.write(Port::TrackGain, self.track_gain.into());
        rig.script.pace(0, self.stall);
        let gain = rig.radio.feedback.gain;
        match self.fault {
            Fault::None => (),
            Fault::Silence => rig.radio.level = 0.0,
            Fault::OpenCable => rig.radio.feedback.gain *= 0.0,
            Fault::Inverted => rig.radio.feedback.gain *= -1.0,
            Fault::WrongDelay => rig.radio.feedback.delay += 5.6,
        }
        if rig.script.core.has_hold() {
            rig.step_under_hold();
        } else {
            rig.step();
        }
        (rig.radio.level, rig.radio.feedback.gain) = (1.0, gain);
    }
}

impl Action {
    fn perform(&self, script: &mut Script) {
        match *self {
            Self::Stream(ref input) => script.stream(&input[..input.len().div_ceil(script.core.plan.interpolation())]),
            Self::Pace { idle, stall } => script.pace(idle, stall),
            Self::Bypass(on) => script.bypass(on),
            Self::Stage { seed, quieter } => {
                script.stage(&stimuli::disturbed(&mut ChaCha8Rng::seed_from_u64(seed), script.staged(), quieter));
            }
            Self::Commit => script.commit(),
            Self::CommitUnderTraffic => {
                script.pick_by_tuser(None);
                script.commit_under_traffic(&stimuli::spiral(50));
            }
            Self::Unity => script.unity(),
            Self::UseSet(set) => script.use_set(set % script.core.sets),
            Self::UseAntenna(antenna) => script.use_antenna(antenna % script.core.antennas),
            Self::PickByTuser(set) => script.pick_by_tuser(set.filter(|_| script.core.sets > 1)),
            Self::Threshold(code) => script.set_threshold(code),
            Self::ReadBack => {
                script.expect_staged(2);
                script.clear_saturations();
            }
            Self::Refused(address) => {
                script.expect_refused_write(address, u32::MAX);
                script.expect_refused_read(address);
                script.expect_refused_write(registers::SET, script.core.sets as u32);
            }
            Self::Reset => script.reset(),
        }
    }
}
