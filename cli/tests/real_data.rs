//! Measured amplifiers. The data is not part of the project, so these run only on request:
//! `PWDPD_DATA=DIR scripts/test --test cli real_data:: -- --ignored`,
//! where DIR holds `arena/`, `captures/`, `faulty/`, `files/` and `more-files/`.
//! Those whose names end in `_slow` are left to `scripts/sign-off`.

use crate::support::{Sandbox, number};

const ARENA: &str = "--signal data/arena/train_input.npy --sample-rate 983.04e6 --bandwidth 200e6 --carriers 5 \
    --set signal.alignment=none --set signal.drive_limit=1.0 --set learning.target_gain=0.992225 --out out";
const CAPTURED: &str = "--tx data/arena/train_input.npy --rx data/arena/train_output.npy";
const LIVE: &str = "--plant-command 'python3 data/arena/arena.py plant {tx} {rx}'";

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    let data = std::fs::canonicalize(std::env::var("PWDPD_DATA").expect("PWDPD_DATA names the data")).unwrap();
    std::os::unix::fs::symlink(data, sandbox.path("data")).unwrap();
    sandbox
}

fn python(sandbox: &Sandbox, line: &str) -> String {
    let ran = sandbox.shell("", &format!("python3 data/{line}"));
    assert_eq!(ran.status, 0, "{line}: {}", ran.error);
    ran.out
}

fn arena_score(sandbox: &Sandbox, settings: &str) -> serde_json::Value {
    sandbox.ok(&format!("learn {ARENA} {settings}"));
    sandbox.ok("apply out/predistorter.json data/arena/test_input.npy drive.npy");
    let score: serde_json::Value = serde_json::from_str(&python(sandbox, "arena/arena.py score drive.npy")).unwrap();
    println!("{settings}: {score}");
    assert_eq!(score["qualified"], true);
    score
}

#[test]
#[ignore = "needs PWDPD_DATA"]
fn the_arena_from_its_capture() {
    let sandbox = sandbox();
    let score = arena_score(&sandbox, CAPTURED);
    assert!(number(&score, "/aclr_db") >= 47.0 && number(&score, "/evm_db") <= -45.0, "{score}");
    let report = sandbox.json("out/report.json");
    assert!(number(&report, "/multipliers") <= 80.0 && number(&score, "/quality_db") >= 22.9, "{score}");
    assert_believable(&report, number(&score, "/aclr_db"));
}

#[track_caller]
fn assert_believable(report: &serde_json::Value, true_db: f64) {
    assert!((-8.0..3.0).contains(&(number(report, "/expected_aclr_db") - true_db)), "{true_db}: {report}");
}

#[test]
#[ignore = "needs PWDPD_DATA"]
fn the_arena_from_a_probe_slow() {
    let sandbox = sandbox();
    sandbox.ok("probe data/arena/train_input.npy probe.npy");
    python(&sandbox, "arena/arena.py plant probe.npy output.npy");
    let score = arena_score(&sandbox, "--tx probe.npy --rx output.npy");
    assert!(number(&score, "/quality_db") >= 26.0, "{score}");
    assert_believable(&sandbox.json("out/report.json"), number(&score, "/aclr_db"));
}

#[test]
#[ignore = "needs PWDPD_DATA"]
fn each_faulty_capture_gives_its_right_result_slow() {
    let sandbox = sandbox();
    python(&sandbox, "faulty/captures.py write .");
    let learn = |name: &str, settings: &str| {
        sandbox.ok(&format!("learn --tx {name}_tx.npy --rx {name}_rx.npy {settings} --out out"));
        let truth = python(&sandbox, &format!("faulty/captures.py truth {name} out/predistorter.json"));
        (
            sandbox.json("out/report.json"),
            truth.lines().last().unwrap().split(' ').nth(5).unwrap().parse::<f64>().unwrap(),
        )
    };
    let warns = |report: &serde_json::Value, words: &str| {
        let warnings = report["warnings"].as_array().unwrap();
        warnings.len() == usize::from(!words.is_empty()) && report["warnings"].to_string().contains(words)
    };
    let (clean, clean_db) = learn("clean", "");
    assert_believable(&clean, clean_db);
    assert!(warns(&clean, "") && clean_db > 70.0);
    for (name, words) in [
        ("lost-sample", "1 lost sample"),
        ("lost-packet", "1020 lost samples"),
        ("gain-step", "gain step of -3.0 dB"),
        ("clock-40ppm", "40.0 ppm"),
    ] {
        let (report, true_db) = learn(name, "");
        assert!(warns(&report, words) && true_db > clean_db - 1.5, "{name}: {true_db}, {}", report["warnings"]);
    }
    let (report, true_db) = learn("loud-tail", "--set basis.target_aclr_db=55");
    assert!(warns(&report, "") && true_db >= 55.0, "{true_db}");

    // The rest do not depend on a search.
    let learn = |name: &str| learn(name, "--set basis.family=mp").0;
    assert!(number(&learn("roll-off"), "/carriers/0/relative_bandwidth") >= 0.208);
    assert!(warns(&learn("splattering-input"), "ceiling"));
    assert!((number(&learn("quiet-tail"), "/no_dpd/aclr_db") - number(&clean, "/no_dpd/aclr_db")).abs() < 1.0);
    let narrow = learn("narrow-receiver");
    assert!(warns(&narrow, "too narrow") && narrow["expected_aclr_db"].is_null());
    assert!((32.0..36.0).contains(&number(&learn("two-carriers"), "/carriers/0/no_dpd/upper_db")));
    assert!((number(&learn("two-tones"), "/two_tones/no_dpd/imd3_dbc") + 19.6).abs() < 0.2);
    assert!(
        sandbox.refused("inspect --tx error-not-output_tx.npy --rx error-not-output_rx.npy").contains("error signal")
    );
}

#[test]
#[ignore = "needs PWDPD_DATA"]
fn a_search_takes_no_deep_tables_for_a_small_gain_and_fits_its_part_slow() {
    let (sandbox, files) = (sandbox(), "data/faulty/large_tables");
    let capture = format!("--tx {files}_tx.npy --rx {files}_rx.npy --sample-rate 100e6 --bandwidth 16e6");
    sandbox.ok(&format!("learn {capture} --set hardware.part=xc7a35t --out out"));
    assert!(number(&sandbox.json("out/report.json"), "/block_rams") <= 40.0);
    assert!(!sandbox.ok("generate out/predistorter.json --out core").contains("NOT fit"));
}

#[test]
#[ignore = "needs PWDPD_DATA"]
fn each_report_tells_what_is_on_the_air_slow() {
    assert!(python(&sandbox(), "faulty/on_air.py").contains("14 of 14 cases hold"));
}

#[test]
#[ignore = "needs PWDPD_DATA"]
fn the_arena_from_its_capture_with_the_papers_basis_slow() {
    let score = arena_score(&sandbox(), &format!("{CAPTURED} --set basis.family=dual-input"));
    assert!(number(&score, "/aclr_db") >= 43.0 && number(&score, "/evm_db") <= -45.0, "{score}");
}

#[test]
#[ignore = "needs PWDPD_DATA"]
fn searched_designs_beat_the_arenas_board_slow() {
    // The row with 1000 coefficients is slow, and is left to benchmarks/arena.py.
    for (most, quality_db) in [(24, 25.5), (64, 27.5)] {
        let sandbox = sandbox();
        let score =
            arena_score(&sandbox, &format!("{LIVE} --set basis.family=search --set basis.max_coefficients={most}"));
        let report = sandbox.json("out/report.json");
        assert!(number(&report, "/coefficients") <= f64::from(most) && number(&report, "/transmissions") <= 40.0);
        assert!(number(&score, "/quality_db") >= quality_db, "{most}: {score}");
    }
}

#[test]
#[ignore = "needs PWDPD_DATA"]
fn the_arena_live_within_32_multipliers_slow() {
    let sandbox = sandbox();
    let score = arena_score(&sandbox, &format!("{LIVE} --set basis.max_multipliers=32"));
    let report = sandbox.json("out/report.json");
    assert!(number(&report, "/multipliers") <= 32.0 && number(&report, "/block_rams") <= 48.0);
    assert!(number(&score, "/quality_db") >= 26.5, "{score}");
}

#[test]
#[ignore = "needs PWDPD_DATA"]
fn the_arena_live_within_64_multipliers_slow() {
    let sandbox = sandbox();
    let score = arena_score(&sandbox, &format!("{LIVE} --set basis.max_multipliers=64"));
    assert!(number(&sandbox.json("out/report.json"), "/multipliers") <= 64.0);
    assert!(number(&score, "/quality_db") >= 29.4, "{score}");
}

#[test]
#[ignore = "needs PWDPD_DATA"]
fn the_arena_live_with_the_papers_basis_slow() {
    let score = arena_score(&sandbox(), &format!("{LIVE} --set basis.family=dual-input"));
    assert!(number(&score, "/aclr_db") >= 47.0 && number(&score, "/evm_db") <= -48.0, "{score}");
}

#[test]
#[ignore = "needs PWDPD_DATA"]
fn both_captures_give_a_verified_core_slow() {
    for (name, signal) in [("APA", "983.04e6 --carriers 5"), ("DPA", "800e6 --carriers 10")] {
        let (sandbox, files) = (sandbox(), format!("data/captures/{name}_200MHz/train"));
        let line = format!(
            "run --tx {files}_input.csv --rx {files}_output.csv --bandwidth 200e6 --sample-rate {signal} --out out"
        );
        assert!(sandbox.ok(&line).contains("Verified"));
        let report = sandbox.json("out/report.json");
        assert_eq!(report["warnings"], serde_json::json!([]));
        assert!(!report["notes"].to_string().contains("Repaired"), "{}", report["notes"]);
        let aclr = |row: &str| number(&report, &format!("/{row}/aclr_db"));
        assert!(aclr("fixed") > aclr("no_dpd") + 12.0 && (aclr("fixed") - aclr("float")).abs() < 0.2, "{report}");
    }
}

#[test]
#[ignore = "needs PWDPD_DATA"]
fn on_the_arena_the_bit_true_engine_learns_as_well_as_float_slow() {
    let settings =
        format!("{LIVE} --set basis.family=dual-input --set basis.linear_taps=[0,0] --set regions.method=uniform");
    let [float, fixed] = ["float", "fixed"].map(|arithmetic| {
        let sandbox = sandbox();
        let score = arena_score(&sandbox, &format!("{settings} --set learning.arithmetic={arithmetic}"));
        assert_eq!(number(&sandbox.json("out/report.json"), "/coefficients"), 348.0);
        number(&score, "/aclr_db")
    });
    println!("float {float}, fixed {fixed}");
    assert!(fixed > float - 0.5);
}

fn assert_recovers_each_impairment(folder: &str) {
    let sandbox = sandbox();
    let aclr_db = |rx: &str| {
        sandbox
            .ok(&format!("learn --tx {folder} --rx {rx} --set basis.family=mp --set regions.method=single --out out"));
        let report = sandbox.json("out/report.json");
        [number(&report, "/no_dpd/aclr_db"), number(&report, "/fixed/aclr_db")]
    };
    let clean = aclr_db(folder);
    for (name, _, impaired) in crate::support::impairments(&sandbox.samples(&format!("{folder}/train_output.csv"))) {
        sandbox.save("impaired.npy", &impaired);
        let found = aclr_db("impaired.npy");
        println!("{folder} {name}: {found:.2?} against {clean:.2?}");
        assert!((found[0] - clean[0]).abs() < 0.5 && (found[1] - clean[1]).abs() < 0.5);
    }
}

#[test]
#[ignore = "needs PWDPD_DATA"]
fn each_impairment_of_the_cmos_capture_is_recovered_slow() {
    assert_recovers_each_impairment("data/captures/DPA_200MHz");
}

#[test]
#[ignore = "needs PWDPD_DATA"]
fn each_impairment_of_the_gan_capture_is_recovered_slow() {
    assert_recovers_each_impairment("data/captures/APA_200MHz");
}

#[test]
#[ignore = "needs PWDPD_DATA"]
fn each_file_that_was_once_misread_gives_its_right_result() {
    let sandbox = sandbox();
    for folder in ["data/files", "data/more-files"] {
        for case in sandbox.text(&format!("{folder}/cases.tsv")).lines().skip(1) {
            let (arguments, right) = case.split_once('\t').unwrap();
            let line = format!("convert {folder}/{arguments} got.npy");
            // Where a refusal would do too, the samples are asked for.
            if let Some((stem, _)) = right.split_once(".npy") {
                sandbox.ok(&line);
                assert!(sandbox.samples("got.npy") == sandbox.samples(&format!("{folder}/{stem}.npy")), "{arguments}");
            } else {
                let causes = ["two blocks", "decimal marks", "retunes", "checksum", "channels"];
                let message = sandbox.refused(&line);
                assert!(causes.iter().any(|cause| message.contains(cause)), "{message}");
            }
        }
    }
}

#[test]
#[ignore = "needs PWDPD_DATA"]
fn the_lte_test_model_of_the_gan_capture_is_demodulated() {
    let sandbox = sandbox();
    for side in ["input", "output"] {
        let splits = ["train", "val", "test"].map(|split| format!("data/captures/APA_200MHz/{split}_{side}.csv"));
        sandbox.save(&format!("{side}.npy"), &splits.map(|split| sandbox.samples(&split)).concat());
    }
    // It was made at this rate, and played at twice that.
    let line = "inspect --tx input.npy --rx output.npy --sample-rate 491.52e6 --standard lte-20mhz --carriers 5 --json";
    let found = &serde_json::from_str::<serde_json::Value>(&sandbox.ok(line)).unwrap()["standard"];
    assert_eq!(found["verdicts"].as_array().unwrap().last().unwrap()["name"], "EVM, 256-QAM");
    assert!(
        number(found, "/signal_evm_percent") < 2.0 && (5.0..7.0).contains(&number(found, "/evm_percent")),
        "{found}"
    );
}
