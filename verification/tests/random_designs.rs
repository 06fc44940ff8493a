//! Random designs in a simulator.

#[path = "../../model/tests/support/designs.rs"]
mod designs;
mod support;

use designs::{Design, designs, inputs, seeded};
use proptest::prelude::*;
use pwdpd_model::Code;
use pwdpd_verification::folder::Folder;
use pwdpd_verification::{Simulator, Verdict, verify, write_core};

fn check(design: &Design, input: &[Code], simulator: Simulator) -> Result<(), TestCaseError> {
    let folder = tempfile::tempdir().unwrap();
    write_core(&design.predistorter(), folder.path()).unwrap();
    Folder::open(folder.path()).unwrap().add_vectors(Some(input)).unwrap();
    prop_assert_eq!(support::lint(folder.path()), "");
    let verdict = verify(folder.path(), simulator).unwrap();
    prop_assert!(matches!(verdict, Verdict::Match { .. }), "{verdict:?}");
    Ok(())
}

proptest! {
    #![proptest_config(seeded(3))]

    #[test]
    fn every_core_with_an_engine_lints_clean_and_equals_its_model(mut design in designs(8), input in inputs(200)) {
        design.hardware.engine = true;
        check(&design, &input, Simulator::Verilator)?;
    }
}

proptest! {
    #![proptest_config(seeded(7))]

    #[test]
    fn every_core_lints_clean_and_equals_its_model(design in designs(8), input in inputs(200)) {
        check(&design, &input, Simulator::Icarus)?;
    }
}
