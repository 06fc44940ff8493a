//! What users stored with a release opens in every later one, and the same inputs give the same bytes.

mod support;

use support::{Sandbox, files_under, repository, run};

fn format_1() -> Sandbox {
    let sandbox = Sandbox::new();
    for (path, bytes) in files_under(&repository().join("cli/tests/fixtures/format-1")) {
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
    assert!(sandbox.ok("verify core --sim icarus").contains("Verified"));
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
