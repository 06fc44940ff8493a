use pwdpd_model::settings::Datapath;
use pwdpd_model::stages::StageName;

use super::{checked, noise};
use crate::support::example_with;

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
