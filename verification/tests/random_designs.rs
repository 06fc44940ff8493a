//! Random designs in a simulator.

#[path = "../../model/tests/support/designs.rs"]
mod designs;
mod support;

use designs::{designs, inputs, seeded};
use proptest::prelude::*;
use pwdpd_verification::folder::Folder;
use pwdpd_verification::{Simulator, Verdict, verify, write_core};

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn every_core_lints_clean_and_equals_its_model(design in designs(8), input in inputs(200)) {
        let folder = tempfile::tempdir().unwrap();
        write_core(&design.predistorter(), folder.path()).unwrap();
        Folder::open(folder.path()).unwrap().add_vectors(Some(&input)).unwrap();
        prop_assert_eq!(support::lint(folder.path()), "");
        let verdict = verify(folder.path(), Simulator::Icarus).unwrap();
        prop_assert!(matches!(verdict, Verdict::Match { .. }), "{verdict:?}");
    }
}
