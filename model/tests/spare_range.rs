//! Spare range in the coefficients and the gains.

use pwdpd_model::Sample;
use pwdpd_model::float::{Envelope, Phasor, Piecewise, Term};
use pwdpd_model::settings::{Datapath, Fpga, FpgaResources, Hardware, Learning, Multiplier};

use crate::designs::Design;

/// Its shared tables are deep, so a longer word takes another RAM where an unfolded core's would not.
fn folded_tables(part: Option<Fpga>) -> Design {
    let term = |tap: i32| Term::new(Phasor::sample(tap), Envelope::power(tap, 1));
    let mut function = Piecewise::identity((0..8).map(term).collect(), vec![0.3, 0.5, 0.999], 1.0);
    function.coefficients_mut().for_each(|value| *value = Sample::new(0.013, 0.007));
    // Only the highest peaks meet this. Its range leaves the gain too coarse, and so the gain is widened.
    function.terms[0].coefficients[3] = Some(Sample::new(40.0, 0.0));
    let mut hardware = Hardware::default();
    (hardware.datapath, hardware.table_bits, hardware.clocks_per_sample) = (Datapath::Table, Some(6), 8);
    (hardware.max_aclr_loss_db, hardware.part) = (0.001, part);
    Design { function, drive_limit: 1.0, hardware, cfr: None }
}

#[test]
fn it_gives_way_to_the_part() {
    let fits = |block_rams: usize| {
        let part = Fpga::Resources(FpgaResources::new(Multiplier::M25x18, 100, block_rams, 100_000));
        let predistorter = folded_tables(Some(part)).predistorter();
        predistorter.plan().check_part(&Learning::default()).is_ok()
    };
    let by_size: Vec<bool> = (20..40).map(fits).collect();
    assert!(
        !by_size[0] && by_size[19] && by_size.is_sorted(),
        "a larger part refuses what a smaller takes: {by_size:?}"
    );
}
