//! One random design under random traffic, and how it is checked.

use std::path::Path;

use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::{Config, RngSeed, TestError, TestRunner};
use pwdpd_codegen::folder::{Update, core_files};
use pwdpd_codegen::view::Core;
use pwdpd_verification::vectors::{own_vectors, short_vectors};
use pwdpd_verification::{Simulator, Verdict, play_vectors};

use super::options::{Options, Spares};
use crate::designs::{Design, designs, peak_cancellations, rates};
use crate::traffic::{Traffic, traffic};

/// How much is played.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Depth {
    /// The random traffic with any engine at rest.
    Short,
    /// One short block for the engine, with no fault. For a core with no engine, the shortest of its vector files.
    OneBlock,
    /// The random traffic with its engine blocks, and the shortest of the core's vector files.
    Blocks,
    /// That with all of the core's vector files.
    Whole,
}

#[derive(Clone, Debug)]
pub(super) struct Case {
    pub design: Design,
    traffic: Traffic,
}

fn cases(options: Options) -> impl Strategy<Value = Case> {
    (designs(8), traffic(), peak_cancellations(), rates(), 2usize..=3).prop_map(
        move |(mut design, traffic, cfr, rates, antennas)| {
            options.apply(&mut design, &Spares { cfr, clocks: rates.0, interpolation: rates.1, antennas });
            Case { design, traffic }
        },
    )
}

fn runner(seed: u64, number: usize, config: &Config) -> TestRunner {
    TestRunner::new(Config { cases: 1, rng_seed: RngSeed::Fixed(seed << 32 | number as u64), ..config.clone() })
}

impl Case {
    /// The case with this `number` among those of `seed`.
    pub(super) fn drawn(options: Options, seed: u64, number: usize) -> Self {
        cases(options).new_tree(&mut runner(seed, number, &Config::default())).unwrap().current()
    }

    pub(super) fn write(&self, folder: &Path, depth: Depth) {
        let predistorter = self.design.predistorter();
        let core = Core::new(&predistorter);
        let (traffic, mut vectors) = match depth {
            Depth::Short => (&self.traffic.without_blocks(), Vec::new()),
            Depth::OneBlock if core.engine.is_some() => (&self.traffic.one_sound_block(), Vec::new()),
            Depth::OneBlock => (&self.traffic.one_sound_block(), short_vectors(&core)),
            Depth::Blocks => (&self.traffic, short_vectors(&core)),
            Depth::Whole => (&self.traffic, own_vectors(&core)),
        };
        vectors.insert(0, ("traffic", traffic.vectors(&core)));
        Update::prepare(core_files(&core, vectors), folder).unwrap().apply().unwrap();
    }

    /// `prepare` may lint the folder, or plant a fault in it.
    pub(super) fn play(&self, depth: Depth, simulator: Simulator, prepare: &dyn Fn(&Path)) -> Result<(), String> {
        let folder = tempfile::tempdir().unwrap();
        self.write(folder.path(), depth);
        prepare(folder.path());
        match play_vectors(folder.path(), simulator).unwrap() {
            Verdict::Match { .. } => Ok(()),
            Verdict::Mismatch(difference) => Err(format!("{simulator}: {difference}")),
        }
    }
}

/// Why the case with this `number` fails, if it does, and the smallest case like it that still does.
pub(super) fn failure(
    options: Options,
    (seed, number): (u64, usize),
    config: &Config,
    check: impl Fn(&Case) -> Result<(), String>,
) -> Option<(String, Case)> {
    match runner(seed, number, config).run(&cases(options), |case| check(&case).map_err(TestCaseError::fail)) {
        Ok(()) => None,
        Err(TestError::Fail(reason, case)) => Some((reason.to_string(), case)),
        Err(aborted) => panic!("{aborted}"),
    }
}
