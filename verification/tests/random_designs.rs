//! Random designs under random traffic, in a simulator. `PROPTEST_CASES` says how many.

#[path = "../../model/tests/support/designs.rs"]
mod designs;
mod support;
#[path = "support/traffic.rs"]
mod traffic;

use std::path::Path;

use designs::{Design, designs, peak_cancellations, seeded};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestError, TestRunner};
use pwdpd_codegen::folder::Folder;
use pwdpd_codegen::view::Core;
use pwdpd_model::settings::Datapath;
use pwdpd_verification::{Simulator, Verdict, play_vectors, write_core};
use rayon::prelude::*;
use traffic::{Traffic, traffic};

const TRAFFIC: &str = "vectors/traffic.hex";

#[derive(Clone, Debug)]
struct Case {
    design: Design,
    traffic: Traffic,
    /// Whether the vectors that come with the core are played too. They take much longer.
    whole_suite: bool,
}

fn cases() -> impl Strategy<Value = Case> {
    let cfr = prop::option::weighted(0.25, peak_cancellations());
    (prop::bool::weighted(0.1), prop::bool::weighted(0.25), designs(8), traffic(), cfr).prop_map(
        |(whole_suite, engine, mut design, traffic, cfr)| {
            (design.hardware.engine, design.cfr) = (engine, cfr);
            Case { design, traffic, whole_suite }
        },
    )
}

impl Case {
    /// Returns the vector files to play: the traffic, then those of the core's own that this case takes.
    fn write(&self, folder: &Path) -> Vec<String> {
        let predistorter = self.design.predistorter();
        write_core(&predistorter, folder).unwrap();
        std::fs::write(folder.join(TRAFFIC), self.traffic.vectors(&Core::new(&predistorter))).unwrap();
        let mut files = Folder::open(folder).unwrap().vector_files().unwrap();
        files.retain(|file| self.whole_suite || is_quick(file));
        files.insert(0, TRAFFIC.to_owned());
        list(folder, &files);
        files
    }

    fn check(&self, spoil: fn(&Path)) -> Result<(), TestCaseError> {
        let folder = tempfile::tempdir().unwrap();
        let mut files = self.write(folder.path());
        spoil(folder.path());
        prop_assert_eq!(support::lint(folder.path()), "");
        // Icarus sees X and builds at once, but takes many minutes over all the vectors of an engine or of tables.
        let hardware = &self.design.hardware;
        if self.whole_suite && (hardware.engine || hardware.datapath == Datapath::Table) {
            play(folder.path(), Simulator::Verilator)?;
            files.retain(|file| is_quick(file));
            list(folder.path(), &files);
        }
        play(folder.path(), Simulator::Icarus)
    }
}

fn is_quick(file: &str) -> bool {
    [TRAFFIC, "interrupt", "power_guard"].iter().any(|name| file.contains(name))
}

fn list(folder: &Path, files: &[String]) {
    std::fs::write(folder.join("vectors/list.txt"), files.join("\n") + "\n").unwrap();
}

fn play(folder: &Path, simulator: Simulator) -> Result<(), TestCaseError> {
    let verdict = play_vectors(folder, simulator).unwrap();
    prop_assert!(matches!(verdict, Verdict::Match { .. }), "{simulator}: {verdict:?}");
    Ok(())
}

/// Case `number` of the batch, shrunk, if it fails.
fn failure(number: u32, config: &Config, spoil: fn(&Path)) -> Option<(String, Case)> {
    let RngSeed::Fixed(seed) = config.rng_seed else { unreachable!("the batch is seeded") };
    let config = Config { cases: 1, rng_seed: RngSeed::Fixed(seed << 32 | u64::from(number)), ..config.clone() };
    match TestRunner::new(config).run(&cases(), |case| case.check(spoil)) {
        Ok(()) => None,
        Err(TestError::Fail(reason, case)) => Some((reason.to_string(), case)),
        Err(aborted) => panic!("{aborted}"),
    }
}

#[test]
fn every_core_lints_clean_and_equals_its_model() {
    let config = seeded(14);
    let numbered = |number| Some((number, failure(number, &config, |_| ())?));
    if let Some((number, (reason, case))) = (0..config.cases).into_par_iter().with_max_len(1).find_map_any(numbered) {
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("counterexample");
        let _ = std::fs::remove_dir_all(&folder);
        let folder_name = folder.display();
        eprintln!(
            "Design {number} fails: {reason}\nShrunk, it is {folder_name}/model/predistorter.json; try `pwdpd verify {folder_name}`."
        );
        case.write(&folder);
        panic!("{case:?}");
    }
}

#[test]
#[ignore = "takes a minute; scripts/sign-off runs it"]
fn a_failure_shrinks_to_a_small_design() {
    let spoil = |folder: &Path| support::edit(&folder.join("rtl/pwdpd_cast.v"), "widened + BIAS", "widened - BIAS");
    let config = Config { max_shrink_iters: 40, ..seeded(1) };
    let (reason, Case { design, .. }) =
        (0..5).find_map(|number| failure(number, &config, spoil)).expect("the fault is found");
    assert!(reason.contains("expected"), "{reason}");
    assert_eq!(design.function.terms.len(), 1);
}
