//! Measured amplifiers. The data is not part of the project, so these run only on request:
//! `PWDPD_DATA=DIR cargo test --test real_data -- --ignored`, where DIR holds `arena/` and `captures/`.

mod support;

use std::process::Command;

use support::{Sandbox, number, run};

const ARENA: &str = "--tx data/arena/train_input.npy --sample-rate 983.04e6 --bandwidth 200e6 --carriers 5 \
    --set signal.alignment=none --set signal.drive_limit=1.0 --set learning.target_gain=0.992225 --out out";
const CAPTURED: &str = "--rx data/arena/train_output.npy";
const LIVE: &str = "--plant-command 'python3 data/arena/arena.py plant {tx} {rx}'";

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    let data = std::fs::canonicalize(std::env::var("PWDPD_DATA").expect("PWDPD_DATA names the data")).unwrap();
    std::os::unix::fs::symlink(data, sandbox.path("data")).unwrap();
    sandbox
}

fn arena_score(sandbox: &Sandbox, settings: &str) -> serde_json::Value {
    sandbox.ok(&format!("learn {ARENA} {settings}"));
    sandbox.ok("apply out/predistorter.json data/arena/test_input.npy drive.npy");
    let ran =
        run(Command::new("python3").args(["data/arena/arena.py", "score", "drive.npy"]).current_dir(sandbox.path("")));
    let score: serde_json::Value = serde_json::from_str(&ran.out).expect(&ran.error);
    println!("{settings}: {score}");
    assert_eq!(score["qualified"], true);
    score
}

#[test]
#[ignore = "needs PWDPD_DATA"]
fn the_arena_from_its_capture() {
    let score = arena_score(&sandbox(), CAPTURED);
    assert!(number(&score, "/aclr_db") >= 47.0 && number(&score, "/evm_db") <= -45.0, "{score}");
}

#[test]
#[ignore = "needs PWDPD_DATA"]
fn the_arena_from_its_capture_with_the_papers_basis() {
    let score = arena_score(&sandbox(), &format!("{CAPTURED} --set basis.family=dual-input"));
    assert!(number(&score, "/aclr_db") >= 43.0 && number(&score, "/evm_db") <= -45.0, "{score}");
}

#[test]
#[ignore = "needs PWDPD_DATA"]
fn searched_designs_beat_the_arenas_board() {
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
fn the_arena_live_with_the_papers_basis() {
    let score = arena_score(&sandbox(), &format!("{LIVE} --set basis.family=dual-input"));
    assert!(number(&score, "/aclr_db") >= 47.0 && number(&score, "/evm_db") <= -48.0, "{score}");
}

#[test]
#[ignore = "needs PWDPD_DATA"]
fn both_captures_give_a_verified_core() {
    for (name, signal) in [("APA", "983.04e6 --carriers 5"), ("DPA", "800e6 --carriers 10")] {
        let (sandbox, files) = (sandbox(), format!("data/captures/{name}_200MHz/train"));
        let line = format!(
            "run --tx {files}_input.csv --rx {files}_output.csv --bandwidth 200e6 --sample-rate {signal} --out out"
        );
        assert!(sandbox.ok(&line).contains("Verified"));
        let report = sandbox.json("out/report.json");
        let aclr = |row: &str| number(&report, &format!("/{row}/aclr_db"));
        assert!(aclr("fixed") > aclr("no_dpd") + 12.0 && (aclr("fixed") - aclr("float")).abs() < 0.2, "{report}");
    }
}

#[test]
#[ignore = "needs PWDPD_DATA"]
fn on_the_arena_the_bit_true_engine_learns_as_well_as_float() {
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

#[test]
#[ignore = "needs PWDPD_DATA"]
fn each_impairment_of_a_measured_capture_is_recovered() {
    for folder in ["data/captures/APA_200MHz", "data/captures/DPA_200MHz"] {
        let sandbox = sandbox();
        let aclr_db = |rx: &str| {
            sandbox.ok(&format!(
                "learn --tx {folder} --rx {rx} --set basis.family=mp --set regions.method=single --out out"
            ));
            let report = sandbox.json("out/report.json");
            [number(&report, "/no_dpd/aclr_db"), number(&report, "/fixed/aclr_db")]
        };
        let clean = aclr_db(folder);
        for (name, _, impaired) in support::impairments(&sandbox.samples(&format!("{folder}/train_output.csv"))) {
            sandbox.save("impaired.npy", &impaired);
            let found = aclr_db("impaired.npy");
            println!("{folder} {name}: {found:.2?} against {clean:.2?}");
            assert!((found[0] - clean[0]).abs() < 0.5 && (found[1] - clean[1]).abs() < 0.5);
        }
    }
}
