//! The committed example in `hdl_out/`, and what happens to a core's folder.

use std::fs;
use std::process::Command;

use crate::support::{complaints, edit, example, example_folder, example_with, lint, written};
use pwdpd_codegen::folder::Folder;
use pwdpd_verification::vectors::core_files;
use pwdpd_verification::{Simulator, Verdict, play_vectors, verify, write_core};
use tempfile::tempdir;

#[test]
fn the_committed_example_is_current() {
    for (name, text) in core_files(&example()) {
        let committed = fs::read_to_string(example_folder().join(&name)).unwrap_or_default();
        assert!(committed == text, "hdl_out/{name} is stale; run scripts/refresh-example");
    }
}

#[test]
fn the_example_matches_in_both_simulators() {
    for simulator in [Simulator::Verilator, Simulator::Icarus] {
        let verdict = verify(&example_folder(), simulator).unwrap();
        assert!(matches!(verdict, Verdict::Match { samples: 2000.. }), "{simulator}: {verdict:?}");
    }
}

#[test]
fn the_example_lints_clean_with_no_waiver_but_unused_bits() {
    assert_eq!(lint(&example_folder()), "");
    for text in core_files(&example()).values() {
        assert_eq!(text.matches("lint_off").count(), text.matches("lint_off UNUSEDSIGNAL").count());
    }
}

#[test]
#[ignore = "slow; scripts/sign-off runs it"]
fn the_example_synthesizes_without_a_latch() {
    let script =
        "read_verilog rtl/*.v; synth -top pwdpd -run :fine; check -assert; select -assert-none t:$*latch* t:$sr";
    assert_eq!(complaints(Command::new("yosys").args(["-q", "-p", script]).current_dir(example_folder())), "");
}

#[test]
fn an_edit_that_breaks_the_core_is_reported_with_its_first_bad_sample() {
    let folder = written(&example());
    edit(&folder.path().join("rtl/pwdpd_complex_multiply.v"), "common_s4 - for_re_s4", "common_s4 + for_re_s4");
    let Verdict::Mismatch(text) = verify(folder.path(), Simulator::Icarus).unwrap() else { panic!("it passed") };
    assert!(text.contains("signal.hex sample ") && text.contains("expected") && text.contains("got"), "{text}");
}

#[test]
fn the_bench_catches_an_output_that_is_not_zero_when_idle_in_reset_or_at_power_up() {
    for [old, new] in [["!read_valid);", "1'b0);"], ["!resetn || (out_free", "(out_free"], ["out_data = 0", "out_data"]]
    {
        let folder = written(&example());
        fs::write(folder.path().join("vectors/list.txt"), "vectors/bank_swap.hex\n").unwrap();
        edit(&folder.path().join("rtl/pwdpd_queue.v"), old, new);
        let verdict = play_vectors(folder.path(), Simulator::Icarus).unwrap();
        assert!(
            matches!(&verdict, Verdict::Mismatch(text) if text.contains("tdata is not zero")),
            "{old}: {verdict:?}"
        );
    }
}

#[test]
fn vectors_that_are_cut_short_do_not_pass() {
    let folder = written(&example());
    let path = folder.path().join("vectors/signal.hex");
    fs::write(&path, &fs::read(&path).unwrap()[..400]).unwrap();
    assert!(matches!(play_vectors(folder.path(), Simulator::Icarus).unwrap(), Verdict::Mismatch(_)));
}

#[test]
fn generating_again_keeps_edits_and_strangers_and_removes_its_own_leftovers() {
    let folder = written(&example());
    let path = |name: &str| folder.path().join(name);
    fs::write(path("rtl/notes.txt"), "mine").unwrap();
    fs::write(path("rtl/pwdpd_root.v"), "edited").unwrap();

    let backups = write_core(&example_with(|hardware| hardware.name = "dpd".into()), folder.path()).unwrap();
    assert_eq!(backups, [path("rtl/pwdpd_root.v.bak1")]);
    assert_eq!(fs::read_to_string(&backups[0]).unwrap(), "edited");
    assert_eq!(fs::read_to_string(path("rtl/notes.txt")).unwrap(), "mine");
    assert!(path("rtl/dpd.v").exists() && !path("rtl/pwdpd.v").exists());
}

#[test]
fn generating_again_sets_added_vectors_aside() {
    let folder = written(&example());
    let added = Folder::open(folder.path()).unwrap().add_vectors(|_, _| "mine".to_owned()).unwrap();
    let backups = write_core(&example(), folder.path()).unwrap();
    assert_eq!(backups, [added.with_extension("hex.bak1")]);
    assert_eq!(fs::read_to_string(&backups[0]).unwrap(), "mine");
}

#[test]
fn a_strangers_file_in_the_way_stops_everything() {
    let folder = tempdir().unwrap();
    fs::write(folder.path().join("README.md"), "mine").unwrap();
    let error = write_core(&example(), folder.path()).unwrap_err().to_string();
    assert!(error.contains("README.md: was not written by pwdpd"), "{error}");
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}

#[test]
fn a_manifest_cannot_point_outside_its_folder() {
    let folder = written(&example());
    edit(&folder.path().join("manifest.json"), "\"rtl/pwdpd.v\"", "\"../elsewhere.v\"");
    assert!(write_core(&example(), folder.path()).unwrap_err().to_string().contains("outside the folder"));
}
