//! Seeded runs of random events, several at once.

use pwdpd_codegen::view::Core;
use pwdpd_model::Sample;
use pwdpd_model::settings::Datapath;
use pwdpd_verification::vectors::{Rig, Script};
use pwdpd_verification::{Simulator, Verdict, play_vectors};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::world::{
    Build, SATURATION, aclr_db, bursts, narrow_traffic, on_each_build, play, play_with, powered_up, predistorter,
    set_amplifier, wide_traffic,
};
use crate::support::{lint, written_with};

const KINDS: u32 = 17;
/// Blocks of calm in which the engine must come back, and how far.
const RECOVERY: usize = 14;
const RECOVERED_DB: f64 = 57.0;

struct Soak<'a> {
    rig: Rig<'a>,
    random: ChaCha8Rng,
    traffics: [Vec<Sample>; 4],
    /// Each beam has its own.
    saturations: [f64; 3],
    beam: usize,
    /// The chance of a dropped observation, and of a pause, with each run of samples.
    drops: f64,
    pauses: f64,
}

impl<'a> Soak<'a> {
    fn new(script: Script<'a>, seed: u64) -> Self {
        let traffics = [wide_traffic(), narrow_traffic(0.0), narrow_traffic(-0.9), bursts(2500, 3000)];
        let random = ChaCha8Rng::seed_from_u64(seed);
        Self {
            rig: powered_up(script),
            random,
            traffics,
            saturations: [SATURATION; 3],
            beam: 0,
            drops: 0.0,
            pauses: 0.0,
        }
    }

    fn happen(&mut self, kind: u32) {
        let (rig, random) = (&mut self.rig, &mut self.random);
        let mut turned = |most: f64| Sample::from_polar(random.random_range(0.0..most), random.random_range(0.0..6.3));
        match kind {
            0 => rig.radio.feedback.gain = Sample::from_polar(0.25 + turned(0.6).norm(), turned(1.0).arg()),
            1 => rig.radio.feedback.delay = (rig.radio.feedback.delay + turned(3.0).re).clamp(10.0, 700.0),
            2 => rig.radio.feedback.delay = random.random_range(10.0..700.0),
            3 => (rig.radio.feedback.dc, rig.radio.feedback.image) = (turned(0.03), turned(0.05)),
            4 => rig.radio.feedback.spin = turned(1e-5).re,
            5 => rig.radio.feedback.noise = turned(0.05).norm(),
            6 => rig.radio.feedback.gain = Sample::ZERO,
            7 => rig.radio.is_linked = false,
            8 => rig.radio.feedback.gain *= 4.0,
            9 => rig.hold_observations(random.random_range(1..4)),
            10 => self.drops = 0.02,
            11 => self.pauses = 0.02,
            12 => rig.script.bypass(true),
            13 => rig.radio.traffic = self.traffics[random.random_range(1..4)].clone(),
            14 => rig.radio.level = random.random_range(0.1..0.8),
            15 => self.saturations[self.beam] = SATURATION * random.random_range(1.0..1.15),
            _ => {
                self.beam = random.random_range(0..3);
                rig.script.use_set(self.beam);
            }
        }
        set_amplifier(rig, self.saturations[self.beam]);
    }

    /// Ends what no engine could learn through. The feedback path and the amplifier stay where they have got to.
    fn calm_down(&mut self) {
        let radio = &mut self.rig.radio;
        if !(0.2..0.9).contains(&radio.feedback.gain.norm()) {
            radio.feedback.gain = Sample::from_polar(0.6, self.random.random_range(0.0..6.3));
        }
        (radio.feedback.spin, radio.feedback.noise, radio.is_linked, radio.level) = (0.0, 3e-4, true, 1.0);
        (radio.traffic, self.drops, self.pauses) = (self.traffics[0].clone(), 0.0, 0.0);
        self.rig.script.bypass(false);
        self.rig.release_observations(usize::MAX);
        self.rig.idle_traffic(64 / self.rig.script.core.lanes);
    }

    /// Plays blocks, and holds each to the ACLR that the amplifier gives with no predistortion.
    fn play(&mut self, blocks: usize, kinds: &[u32]) {
        for _ in 0..blocks {
            let (random, drops, pauses) = (&mut self.random, self.drops, self.pauses);
            let no_dpd_db = aclr_db(&self.rig, &self.rig.script.staged().unity());
            let stretch = play_with(&mut self.rig, 1, |rig, _| {
                if random.random_bool(drops) {
                    rig.drop_observation();
                }
                if random.random_bool(pauses) {
                    rig.pause(random.random_range(1..100));
                }
            });
            let block = self.rig.engine.state.blocks;
            assert!(
                stretch.worst_db() > no_dpd_db - 1.0,
                "block {block}, after {kinds:?}: {no_dpd_db:.1} dB became {stretch:?}"
            );
        }
    }
}

fn in_300_updates_it_never_falls_under_no_dpd_and_always_comes_back(build: Build) {
    assert_it_holds_for(build, 300);
}

#[test]
#[ignore = "slow; scripts/sign-off runs it"]
fn nor_does_it_in_5000() {
    assert_it_holds_for(Build::Small, 5000);
}

fn assert_it_holds_for(build: Build, updates: u32) {
    let predistorter = predistorter(build, |_| ());
    let core = Core::new(&predistorter);
    let seed = std::env::var("PROPTEST_RNG_SEED").map_or(1, |seed| seed.parse().unwrap());
    let mut soak = Soak::new(Script::dry(&core), seed);
    while soak.rig.engine.state.updates < updates {
        let mut kinds = Vec::new();
        for _ in 0..soak.random.random_range(1..=4) {
            kinds.push(soak.random.random_range(0..KINDS));
            soak.happen(kinds[kinds.len() - 1]);
            let blocks = soak.random.random_range(0..12);
            soak.play(blocks, &kinds);
        }
        soak.calm_down();
        soak.play(RECOVERY, &kinds);
        let after = play(&mut soak.rig, 3);
        assert!(after.last_db() > RECOVERED_DB && after.updates == 3, "after {kinds:?}: {after:?}");
    }
}

#[test]
#[ignore = "slow; scripts/sign-off runs it"]
fn the_rtl_follows_the_model_through_every_kind_of_event_at_any_width_and_in_table_form() {
    let (table, polynomial) = (Datapath::Table, Datapath::Polynomial);
    for (build, lanes, datapath) in
        [(Build::Fast, 4, polynomial), (Build::TwoAntennas, 1, table), (Build::SlowObservation, 2, polynomial)]
    {
        let predistorter =
            predistorter(build, |hardware| (hardware.samples_per_clock, hardware.datapath) = (lanes, datapath));
        let core = Core::new(&predistorter);
        let mut soak = Soak::new(Script::new(&core), lanes as u64);
        soak.play(4, &[]);
        for kind in 0..KINDS {
            soak.happen(kind);
            soak.play(2, &[kind]);
            soak.calm_down();
        }
        soak.play(RECOVERY, &[]);
        assert!(play(&mut soak.rig, 3).last_db() > RECOVERED_DB);

        let folder = written_with(&predistorter, vec![("soak", soak.rig.script.finish())]);
        assert_eq!(lint(folder.path()), "");
        let verdict = play_vectors(folder.path(), Simulator::Verilator).unwrap();
        assert!(matches!(verdict, Verdict::Match { .. }), "{verdict:?}");
    }
}

on_each_build!(in_300_updates_it_never_falls_under_no_dpd_and_always_comes_back,);
