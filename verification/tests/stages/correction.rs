use pwdpd_codegen::view::Core;
use pwdpd_model::settings::Datapath;
use pwdpd_model::stages::StageName;
use pwdpd_verification::vectors::own_vectors;
use pwdpd_verification::{Simulator, Verdict, play_vectors};

use super::{checked, noise};
use crate::designs::Design;
use crate::support::{example, example_with, written_with};

#[test]
fn it_follows_the_float_function_in_both_datapaths() {
    for (datapath, lanes) in [(Datapath::Polynomial, 2), (Datapath::Table, 1)] {
        let predistorter = example_with(|hardware| (hardware.datapath, hardware.samples_per_clock) = (datapath, lanes));
        let [input, output] = checked(StageName::Correction, &predistorter, &noise(1), (30, 0));
        let float = predistorter.function().apply(&input);
        let lagging = &output[predistorter.plan().look_ahead()..];
        assert!(lagging.iter().zip(&float).all(|(fixed, float)| (fixed - float).norm() < 0.01), "{datapath:?}");
        assert!(lagging.iter().zip(&input).any(|(fixed, plain)| (fixed - plain).norm() > 0.1));
    }
}

#[test]
fn a_core_whose_learned_sets_differ_passes_its_vectors_for_sets() {
    let mut hardware = example().hardware().clone();
    (hardware.coefficient_sets, hardware.engine) = (2, false);
    let predistorter =
        Design { function: example().function().clone(), drive_limit: 1.0, hardware, cfr: None }.predistorter();
    let core = Core::new(&predistorter);
    assert_ne!(core.banks[0].words, core.banks[1].words);
    let folder = written_with(&predistorter, own_vectors(&core).into_iter().filter(|file| file.0 == "sets").collect());
    let verdict = play_vectors(folder.path(), Simulator::Icarus).unwrap();
    assert!(matches!(verdict, Verdict::Match { .. }), "{verdict:?}");
}
