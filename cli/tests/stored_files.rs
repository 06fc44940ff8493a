//! What users stored with a release opens in every later one, and the same inputs give the same bytes.

use crate::support::{Sandbox, files_under, repository, run};

fn format_1() -> Sandbox {
    fixtures("format-1")
}

fn fixtures(folder: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    for (path, bytes) in files_under(&repository().join("cli/tests/fixtures").join(folder)) {
        std::fs::create_dir_all(sandbox.path("").join(&path).parent().unwrap()).unwrap();
        std::fs::write(sandbox.path("").join(path), bytes).unwrap();
    }
    sandbox
}

fn assert_gives(sandbox: &Sandbox, model: &str, expected: &str) {
    sandbox.ok(&format!("apply {model} tx.ci16 now.ci16 --codes"));
    assert!(sandbox.samples("now.ci16") == sandbox.samples(expected), "{model} no longer gives {expected}");
}

#[test]
fn a_design_file_of_format_1_gives_the_same_codes() {
    let sandbox = format_1();
    sandbox.ok("learn design.yaml --out out");
    assert_gives(&sandbox, "out/predistorter.json", "core.ci16");
}

#[test]
fn predistorters_of_format_1_give_the_same_codes() {
    let sandbox = format_1();
    assert_gives(&sandbox, "core/model/predistorter.json", "core.ci16");
    assert_gives(&sandbox, "searched.json", "searched.ci16");
    sandbox.ok("generate searched.json --out searched");
}

#[test]
fn a_manifest_and_vectors_of_format_1_suit_a_core_that_is_generated_today() {
    let sandbox = format_1();
    let (manifest, vectors) = (sandbox.json("core/manifest.json"), sandbox.text("core/vectors/bank_swap.hex"));
    let model = sandbox.text("core/model/predistorter.json");
    sandbox.ok("generate core/model/predistorter.json --out core");
    // The DESIGN register is this file's hash, so a new key must not appear in it until it is used.
    assert!(sandbox.text("core/model/predistorter.json") == model);
    let regenerated = sandbox.json("core/manifest.json");
    for key in ["module", "samples_per_clock", "look_ahead_samples", "formats", "word_fraction_bits", "edges", "terms"]
    {
        assert_eq!(regenerated[key], manifest[key], "{key}");
    }
    for stored in manifest["registers"].as_array().unwrap() {
        let same =
            |register: &serde_json::Value| ["name", "offset", "access"].iter().all(|key| register[key] == stored[key]);
        assert!(regenerated["registers"].as_array().unwrap().iter().any(same), "{stored}");
    }
    sandbox.write("core/vectors/stored.hex", vectors);
    sandbox.write("core/vectors/list.txt", "vectors/stored.hex\n");
    assert!(sandbox.ok("verify core").contains("Verified"));
}

#[test]
fn a_design_file_with_the_keys_of_release_0_2_gives_a_predistorter_with_all_of_them() {
    let sandbox = fixtures("release-0.2.0");
    sandbox.ok("learn design.yaml --out out");
    let (now, stored) = (sandbox.json("out/predistorter.json"), sandbox.json("predistorter.json"));
    let terms = |model: &serde_json::Value| -> Vec<_> {
        model["function"]["terms"].as_array().unwrap().iter().map(|weighted| weighted["term"].clone()).collect()
    };
    assert_eq!((&now["hardware"], terms(&now)), (&stored["hardware"], terms(&stored)));
    assert!(now["cfr"].is_object() && stored["cfr"].is_object());
}

#[test]
fn a_predistorter_of_release_0_2_with_crest_factor_reduction_and_slow_terms_gives_the_same_codes() {
    let sandbox = fixtures("release-0.2.0");
    assert_gives(&sandbox, "predistorter.json", "core.ci16");
    assert_gives(&sandbox, "predistorter.json --until cfr", "cfr.ci16");

    sandbox.ok("generate predistorter.json --out core");
    assert!(sandbox.text("core/model/predistorter.json") == sandbox.text("predistorter.json"));
    assert_eq!(sandbox.shell("core", "iverilog -g2012 -o bench tb/*.v rtl/*.v").error, "");
    for stored in ["interrupt", "register_map", "signal"] {
        let played = sandbox.shell("core", &format!("vvp -n bench +vectors=../{stored}.hex")).out;
        assert!(played.contains("DONE") && !played.contains("FAIL"), "{stored}: {played}");
    }
}

/// Its second set and its region edge were changed over the bus before it was saved.
#[test]
fn a_state_of_format_1_gives_the_same_codes_and_todays_driver_restores_it() {
    let sandbox = fixtures("release-0.2.0");
    sandbox.ok("import-state predistorter.json state.bin adapted.json --number 1");
    assert_gives(&sandbox, "adapted.json", "adapted.ci16");

    sandbox.ok("generate predistorter.json --out core");
    let program = r#"
        #include <stdio.h>
        #include "core/sw/pwdpd.h"
        static uint32_t idle(void *context, uint32_t offset) { return 0; }
        static void take(void *context, uint32_t offset, uint32_t value) {}
        int main(void) {
            pwdpd_bus bus = {idle, take, NULL};
            pwdpd_state state;
            return !(fread(&state, sizeof state, 1, stdin) && getchar() == EOF && pwdpd_restore_state(&bus, &state));
        }"#;
    sandbox.write("restore.c", program);
    let ran = sandbox.shell("", "cc -o restore restore.c && ./restore < state.bin");
    assert_eq!(ran.status, 0, "{}", ran.error);
}

#[test]
fn the_same_inputs_give_the_same_bytes_on_any_number_of_threads() {
    let results = |threads: &str| {
        let sandbox = Sandbox::with_capture();
        let line = "run --tx tx.npy --rx rx.npy --set basis.max_coefficients=12 --set hardware.engine=true --out out";
        // With no simulator, which writes nothing.
        assert_eq!(run(sandbox.command(line).env("RAYON_NUM_THREADS", threads).env("PATH", "")).status, 0);
        files_under(&sandbox.path("out"))
    };
    let (one, three) = (results("1"), results("3"));
    assert!(one.len() > 50 && one.keys().eq(three.keys()));
    one.iter().for_each(|(path, bytes)| assert!(*bytes == three[path], "{} differs", path.display()));
}
