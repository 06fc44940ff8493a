//! The rough size by which a search fits a part, against the estimate for the generated core.

mod support;

use pwdpd_codegen::estimate::Estimate;
use pwdpd_codegen::view::Core;
use pwdpd_model::footprint::Footprint;
use pwdpd_model::settings::{Hardware, Learning};
use support::example_with;

#[test]
fn no_option_of_the_engine_makes_a_core_larger_than_the_search_allows_for() {
    let options: [fn(&mut Hardware); 5] = [
        |_| (),
        |hardware| hardware.equaliser = vec![[0.1, 0.0]; 15],
        |hardware| hardware.longest_delay = Some(32_768),
        |hardware| hardware.coefficient_sets = 64,
        |hardware| hardware.samples_per_clock = 8,
    ];
    for option in options {
        let predistorter = example_with(|hardware| {
            hardware.engine = true;
            option(hardware);
        });
        let rough = Footprint::of_the_core(&predistorter.plan(), predistorter.hardware(), &Learning::default());
        let exact = Estimate::new(&Core::new(&predistorter));
        assert!(rough.multipliers >= exact.multipliers && rough.block_rams >= exact.block_rams, "{rough:?}, {exact}");
    }
}
