//! One bitstream for many units: `conditions`, `refit`, `evaluate` and the states that go into a core.

use pwdpd_amplifiers::Saturating;
use pwdpd_model::float::signal::scaled;

use crate::support::{SMALL, Sandbox, number, repository, run};

const CONDITIONS: &str = "signal: {tx: tx.npy}
conditions: [{name: -20 °C, rx: 1.1.npy}, {name: <hot>, rx: 0.9.npy}]
hardware: {coefficient_sets: 2}";

/// With `tx.npy`, and for each saturation an output of that name.
fn with_units(saturations: &[f64]) -> Sandbox {
    let sandbox = Sandbox::with_capture();
    let tx = &sandbox.samples("tx.npy")[..6000];
    sandbox.save("tx.npy", tx);
    saturations
        .iter()
        .for_each(|&saturation| sandbox.save(&format!("{saturation}.npy"), &Saturating { saturation }.output(tx)));
    sandbox
}

fn json_of(sandbox: &Sandbox, line: &str, status: i32) -> serde_json::Value {
    let ran = run(&mut sandbox.command(&format!("{line} --json")));
    assert_eq!(ran.status, status, "{line}: {}", ran.error);
    serde_json::from_str(&ran.out).unwrap()
}

fn bytes(sandbox: &Sandbox, name: &str) -> Vec<u8> {
    std::fs::read(sandbox.path(name)).unwrap()
}

#[test]
fn a_core_powers_up_with_the_set_of_each_condition_and_its_driver_loads_a_refit_under_traffic() {
    let sandbox = with_units(&[1.1, 0.9, 0.75]);
    sandbox.write("design.yaml", CONDITIONS);
    sandbox.ok(&format!("learn design.yaml {SMALL} --set regions.method=uniform --set regions.count=2 --out base"));
    let (report, page) = (sandbox.json("base/report.json"), sandbox.text("base/report.html"));
    assert_eq!((&report["conditions"][1]["name"], &report["conditions"][1]["set"]), (&"<hot>".into(), &1.into()));
    assert_eq!(report["expected_aclr_db"], report["conditions"][1]["expected_aclr_db"]);
    assert!(page.matches("<mark>").count() == 2 && !page.contains("<hot>"));
    sandbox.ok("generate base/predistorter.json --out core");
    assert!(sandbox.text("core/README.md").contains("| -20 °C | 0 | `PWDPD_SET_FOR_MINUS_20_C` |"));
    assert!(sandbox.refused("generate core --out few --set hardware.coefficient_sets=1").contains("sets 0 to 1"));

    assert!(sandbox.refused("refit core --tx tx.npy --rx 0.75.npy --out new").contains("the one to refit"));
    sandbox.ok("refit core --tx tx.npy --rx 0.75.npy --coefficient-set 1 --out new");
    let lap = &scaled(&sandbox.samples("tx.npy")[..1000], 32_000.0);
    sandbox.save("lap.ci16", lap);
    sandbox.save("twice.ci16", &lap.repeat(2));
    let ran = sandbox.shell(
        "",
        "verilator --cc --exe --build -MAKEFLAGS 'OPT_FAST=-O0 OPT_GLOBAL=-O0' --top-module pwdpd core/rtl/*.v \
            -CFLAGS \"-I../core/sw -I$REPOSITORY/verification/tests/support\" $REPOSITORY/cli/tests/support/restoring_host.cpp \
            && obj_dir/Vpwdpd lap.ci16 new/state.bin given.ci16",
    );
    assert_eq!(ran.status, 0, "{}", ran.error);
    let modelled = [("base", 0), ("base", 1), ("new", 0), ("new", 1)].map(|(folder, set)| {
        sandbox.ok(&format!("apply {folder}/predistorter.json twice.ci16 model.ci16 --codes --coefficient-set {set}"));
        sandbox.samples("model.ci16").split_off(lap.len())
    });
    assert!(sandbox.samples("given.ci16") == modelled.concat());
    assert!(modelled[0] == modelled[2] && modelled[0] != modelled[1] && modelled[1] != modelled[3]);

    sandbox.ok("import-state base/predistorter.json new/state.bin imported.json");
    for model in ["imported.json", "new/predistorter.json"] {
        sandbox.ok(&format!("export-state {model} again.bin"));
        assert!(bytes(&sandbox, "again.bin") == bytes(&sandbox, "new/state.bin"), "{model}");
    }
    // Another core must not take the state, though it is made from these coefficients.
    sandbox.ok("generate new/predistorter.json --out coarse --set hardware.formats.coefficient.integer_bits=9");
    assert!(sandbox.refused("import-state coarse new/state.bin no.json").contains("another core"));
}

#[test]
fn many_units_get_a_verdict_each_and_a_bad_capture_stops_none_of_the_others() {
    let sandbox = with_units(&[1.1, 1.05, 0.8]);
    sandbox.write("bad.npy", "no samples");
    sandbox.ok(&format!("learn --tx tx.npy --rx 1.1.npy {SMALL} --out base"));
    let base = "base/predistorter.json --tx tx.npy";

    let found = json_of(&sandbox, &format!("evaluate {base} --rx 1.05.npy --rx 0.8.npy --min-aclr-db 42"), 1);
    let passed = |found: &serde_json::Value| -> Vec<_> {
        found["amplifiers"].as_array().unwrap().iter().map(|unit| unit["passed"].as_bool().unwrap()).collect()
    };
    assert_eq!((passed(&found), &found["passed"]), (vec![true, false], &false.into()), "{found}");
    assert_eq!(found["worst_aclr_db"], found["amplifiers"][1]["expected_aclr_db"]);

    let refitted = json_of(&sandbox, &format!("refit {base} --units bad.npy 0.8.npy --min-aclr-db 42 --out lot"), 2);
    assert_eq!(passed(&refitted), [false, true], "{refitted}");
    assert!(
        refitted["amplifiers"][0]["error"].as_str().unwrap().contains("bad.npy") && refitted["worst_aclr_db"].is_null()
    );
    assert!(sandbox.path("lot/0.8/state.bin").exists() && !sandbox.path("lot/bad").exists());

    let both =
        json_of(&sandbox, "evaluate base/predistorter.json lot/0.8/predistorter.json --tx tx.npy --rx 0.8.npy", 0);
    let aclr_db = |found: &serde_json::Value, row: usize| number(found, &format!("/amplifiers/{row}/expected_aclr_db"));
    assert_eq!(aclr_db(&both, 0), aclr_db(&found, 1));
    assert!((aclr_db(&both, 1) - aclr_db(&refitted, 1)).abs() < 0.5 && both["passed"].is_null(), "{both}");

    assert!(sandbox.refused(&format!("refit {base} --rx 0.8.npy --out base")).contains("would be lost"));
    sandbox.write("lot/state.bin", bytes(&sandbox, "lot/0.8/state.bin"));
    assert!(sandbox.refused(&format!("refit {base} --rx 0.8.npy --out lot")).contains("not written by pwdpd"));
}

#[test]
fn a_core_of_release_0_2_with_crest_factor_reduction_and_slow_terms_takes_a_refit() {
    let (sandbox, stored) = (Sandbox::new(), repository().join("cli/tests/fixtures/release-0.2.0"));
    let (design, model) = (stored.join("design.yaml"), stored.join("predistorter.json"));
    sandbox.ok(&format!(
        "refit {} {} --set amplifier.drive_db=1 --set learning.blocks=8 --out new",
        model.display(),
        design.display()
    ));
    let report = sandbox.json("new/report.json");
    assert!(number(&report, "/fixed/aclr_db") > number(&report, "/refit/previous/aclr_db") + 1.0, "{report}");

    // The mark, the format, the design, the sizes and the edges are those of a state that the old core saved.
    let (saved, new) = (std::fs::read(stored.join("state.bin")).unwrap(), bytes(&sandbox, "new/state.bin"));
    assert_eq!((saved.len(), &saved[..28]), (new.len(), &new[..28]));
    let (old, refitted) = (sandbox.json(&model.to_string_lossy()), sandbox.json("new/predistorter.json"));
    for key in ["formats", "cfr", "hardware", "full_scale", "drive_limit", "training_signal"] {
        assert_eq!(refitted[key], old[key], "{key}");
    }
}

#[test]
fn mistakes_in_the_conditions_are_named() {
    let sandbox = with_units(&[1.1, 0.9]);
    sandbox.save("silent.npy", &scaled(&sandbox.samples("tx.npy"), 0.0));
    for (from, to, flags, message) in [
        ("<hot>", "-20 °C", "", "line 2: conditions: two are named"),
        ("<hot>", "''", "", "is no name"),
        ("tx: tx.npy", "", "", "\"-20 °C\" has no input"),
        (", rx: 0.9.npy", "", "", "its output is missing"),
        ("1.1.npy", "silent.npy", "", "condition -20 °C: "),
        ("", "", "--rx 0.9.npy", "leave out --rx"),
    ] {
        sandbox.write("design.yaml", CONDITIONS.replacen(from, to, 1));
        let refusal = sandbox.refused(&format!("learn design.yaml {flags} --out out"));
        assert!(refusal.contains(message), "{refusal}");
    }
}
