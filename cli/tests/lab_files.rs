//! Files as labs save them, captures with every impairment, and the report.

use std::process::Command;

use crate::support::{SMALL, Sandbox, impairments, number, run};
use pwdpd_model::Sample;
use pwdpd_model::float::signal::scaled;

#[test]
fn every_form_gives_the_same_samples_and_other_tools_read_what_we_write() {
    let sandbox = Sandbox::new();
    let python = |action: &str| {
        let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/support/other_tools.py");
        let ran = run(Command::new("python3").args([script, action]).current_dir(sandbox.path("")));
        assert_eq!(ran.status, 0, "{}", ran.error);
        ran.out
    };
    let names = python("write");
    assert!(names.lines().count() > 35);
    for name in names.lines() {
        sandbox.ok(&format!("convert {name} got.npy"));
        assert!(sandbox.samples("got.npy") == sandbox.samples("clean.npy"), "{name}");
    }
    for extension in ["npy", "npz", "mat", "sigmf-meta"] {
        sandbox.ok(&format!("convert f32.sigmf-meta back.{extension}"));
    }
    python("check");

    sandbox.write("new.mat", format!("{:<512}", "MATLAB 7.3 MAT-file"));
    sandbox.write("grouped.csv", "12,345;-678\n-1,002;9,870\n");
    sandbox.write("polar.csv", "Magnitude,Phase\n0.5,10\n0.2,-70\n0.3,3\n");
    sandbox.write("torn.csv", "I,Q\n0.1,0.2\n0.3\n0.5,0.1\n0.2,0.1\n");
    sandbox.write("first.csv", "I,Q\nn/a,0.2125\n0.3,0.1\n0.5,0.1\n0.2,0.1\n");
    sandbox.write("cut.npy", &std::fs::read(sandbox.path("clean.npy")).unwrap()[..300]);
    sandbox.write("small.csv", "0.5,0.25\n");
    std::fs::File::create(sandbox.path("huge.csv")).unwrap().set_len(1 << 33).unwrap();
    std::fs::File::create(sandbox.path("huge.ci16")).unwrap().set_len(1 << 33).unwrap();
    sandbox.write("deep.yaml", "[".repeat(500_000));
    let refusals = [
        ("convert two.npz out.npy", "`a`, `b`"),
        ("convert two.npz:c out.npy", "has no `c`"),
        ("convert four.csv out.npy", "FILE:A,B"),
        ("convert i.txt out.npy", "I_FILE,Q_FILE"),
        ("convert new.mat out.npy", "no readable v7.3"),
        ("convert grouped.csv out.npy", "thousands"),
        ("convert polar.csv out.npy", "magnitude and phase"),
        ("convert torn.csv out.npy", "line 3"),
        ("convert first.csv out.npy", "line 2"),
        ("convert cut.npy out.npy", "promises"),
        ("convert small.csv out.ci16", "--scale"),
        ("convert huge.csv out.npy", "1 GiB"),
        ("inspect --tx huge.ci16 --rx huge.ci16", "limit"),
        ("inspect deep.yaml", "nested"),
        ("inspect --set basis.memory=60", "limit"),
    ];
    for (line, wanted) in refusals {
        let message = sandbox.refused(line);
        assert!(message.contains(wanted), "{line}: {message}");
    }
    assert!(!sandbox.path("out.npy").exists() && !sandbox.path("out.ci16").exists());
}

#[test]
fn what_instruments_write_is_read_or_refused_with_the_cause() {
    let ran = Sandbox::new().shell("", "python3 \"$REPOSITORY/cli/tests/support/instrument_files.py\"");
    assert_eq!(ran.status, 0, "{}", ran.error);
}

#[test]
fn input_and_output_are_told_apart_by_name_or_not_at_all() {
    let sandbox = Sandbox::with_capture();
    let saved = |variables: &str| {
        let script = format!(
            "import numpy as n, scipy.io as s; x, y = n.load('tx.npy'), n.load('rx.npy'); s.savemat('a.mat', dict({variables}))"
        );
        assert_eq!(sandbox.shell("", &format!("python3 -c \"{script}\"")).error, "");
        "inspect --tx a.mat --rx a.mat"
    };
    let printed = sandbox.ok(saved("y=y, x=x, Fs=2.4576e9"));
    assert!(
        printed.contains("Input: 12000 samples from a.mat, `x`.")
            && printed.contains("Output: 12000 samples from a.mat, `y`.")
    );
    assert_eq!(number(&inspect(&sandbox, "--tx a.mat"), "/sample_rate_hz"), 2.4576e9);
    assert!(sandbox.refused(saved("x=x, y=y, eRef=y-x")).contains("several signals"));
    assert!(sandbox.refused(saved("tx=x, rx=y.reshape(2, 2, -1)")).contains("`tx` or `rx`"));
    assert!(sandbox.refused(saved("tx=x, rx=y.real")).contains("`tx` or `rx`"));
    assert!(sandbox.refused(saved("tx=x, measured=y.real")).contains("both the input and the output"));

    std::fs::create_dir(sandbox.path("set")).unwrap();
    sandbox.write("set/spec.json", "{}");
    sandbox.ok("convert tx.npy set/train_input.csv");
    sandbox.ok("convert rx.npy set/train_output.csv");
    assert_eq!(inspect(&sandbox, "set"), inspect(&sandbox, "--tx tx.npy --rx rx.npy"));
}

fn inspect(sandbox: &Sandbox, inputs: &str) -> serde_json::Value {
    serde_json::from_str(&sandbox.ok(&format!("inspect {inputs} --json"))).unwrap()
}

#[test]
#[ignore = "slow; scripts/sign-off runs it"]
fn every_impairment_is_found_and_undone() {
    let sandbox = Sandbox::with_capture();
    let figure = |rx: &str| {
        sandbox.ok(&format!("learn --tx tx.npy --rx {rx} {SMALL} --out out"));
        (
            number(&sandbox.json("out/report.json"), "/fixed/aclr_db"),
            inspect(&sandbox, &format!("--tx tx.npy --rx {rx}")),
        )
    };
    let (clean_db, clean) = figure("rx.npy");
    assert_eq!(clean["warnings"], serde_json::json!([]));
    for (name, delay, impaired) in impairments(&sandbox.samples("rx.npy")) {
        sandbox.save("impaired.npy", &impaired);
        let (aclr_db, found) = figure("impaired.npy");
        assert!(
            (number(&found, "/delay_samples") - number(&clean, "/delay_samples") - delay).abs() < 0.02,
            "{name}: {found}"
        );
        assert!((number(&found, "/linear_nmse_db") - number(&clean, "/linear_nmse_db")).abs() < 0.1, "{name}: {found}");
        assert!((aclr_db - clean_db).abs() < 0.5, "{name}: {aclr_db} against {clean_db}");
    }
}

#[test]
fn hopeless_captures_are_refused_and_doubtful_ones_get_a_warning() {
    let sandbox = Sandbox::with_capture();
    let (tx, rx) = (sandbox.samples("tx.npy"), sandbox.samples("rx.npy"));
    sandbox.save("silent.npy", &scaled(&tx, 0.0));
    sandbox.save("reversed.npy", &tx.iter().rev().copied().collect::<Vec<_>>());
    sandbox.save("constant.npy", &tx.iter().map(|x| x / x.norm()).collect::<Vec<_>>());
    sandbox.save(
        "clipped.npy",
        &rx.iter().map(|y| Sample::new(y.re.clamp(-0.6, 0.6), y.im.clamp(-0.6, 0.6))).collect::<Vec<_>>(),
    );
    for (inputs, wanted) in [
        ("tx.npy --rx silent.npy", "silent"),
        ("tx.npy --rx reversed.npy", "unrelated"),
        ("constant.npy --rx constant.npy", "constant envelope"),
        ("rx.npy --rx tx.npy", "are swapped"),
    ] {
        assert!(sandbox.refused(&format!("inspect --tx {inputs}")).contains(wanted), "{inputs}");
        assert!(sandbox.refused(&format!("learn --tx {inputs} --out out")).contains(wanted), "{inputs}");
    }
    let warned = [
        ("tx.npy --rx tx.npy", "already linear"),
        ("tx.npy --rx clipped.npy", "clipped"),
        ("tx.npy --rx rx.npy --sample-rate 1e6 --bandwidth 5e5", "oversampling"),
    ];
    for (inputs, wanted) in warned {
        assert!(inspect(&sandbox, &format!("--tx {inputs}"))["warnings"].to_string().contains(wanted), "{inputs}");
    }

    let rows: String = tx.iter().zip(&rx).map(|(x, y)| format!("{},{},{},{}\n", y.im, y.re, x.re, x.im)).collect();
    sandbox.write("both.csv", format!("rx_q,rx_i,tx_i,tx_q\n{rows}"));
    assert_eq!(inspect(&sandbox, "--tx both.csv"), inspect(&sandbox, "--tx tx.npy --rx rx.npy"));
}

#[test]
fn inspect_and_learn_write_pages_and_a_refused_capture_gets_one_too() {
    let sandbox = Sandbox::with_capture();
    sandbox.ok("inspect --tx tx.npy --rx rx.npy --out out");
    let page = sandbox.text("out/inspection.html");
    assert!(page.contains("Usable") && page.matches("<svg").count() == 5);

    let mut rx = sandbox.samples("rx.npy");
    rx.reverse();
    for (samples, reason) in [(&rx[..], "unrelated"), (&rx[..9], "too short"), (&[Sample::ZERO; 4000][..], "silent")] {
        sandbox.save("bad.npy", samples);
        sandbox.refused("inspect --tx tx.npy --rx bad.npy --out out");
        let page = sandbox.text("out/inspection.html");
        assert!(page.contains(reason) && !page.contains("Usable") && page.matches("<svg").count() == 2, "{reason}");
    }

    sandbox.write("out/report.html", "<title>pwdpd: predistorter report</title><div class=\"verdict passed\">Verified");
    sandbox.ok(&format!("learn --tx tx.npy --rx rx.npy {} --out out", crate::support::SMALL));
    let page = sandbox.text("out/report.html");
    assert!(page.contains("No core") && page.contains("Output spectrum") && !page.contains("Verified"));
}

#[test]
fn the_first_design_runs_however_it_is_saved_and_the_report_keeps_names_as_text() {
    let sandbox = Sandbox::with_capture();
    sandbox.ok("init");
    assert!(sandbox.refused("init").contains("exists already"));
    let design = sandbox.text("design.yaml").replace('\n', "\r\n");
    sandbox
        .write("wide.yaml", format!("\u{feff}{design}").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    assert_eq!(inspect(&sandbox, "wide.yaml"), inspect(&sandbox, "design.yaml"));

    pwdpd_files::write(&sandbox.path("<script>&.npy"), &sandbox.samples("tx.npy")).unwrap();
    let ran = run(sandbox.command("run design.yaml --tx '<script>&.npy' --rx rx.npy --out out").env("PATH", ""));
    assert_eq!((ran.status, ran.error.as_str()), (0, ""), "progress must stay out of a pipe");
    let page = sandbox.text("out/report.html");
    assert!(!page.contains("<script") && !page.contains("src=") && page.contains("script"));
    assert!(page.find("UNVERIFIED").unwrap() < page.find("<svg").unwrap() && page.contains("(predicted)"));

    assert!(sandbox.ok("completions bash").contains("--plant-command"));
    let schema: serde_json::Value = serde_json::from_str(&sandbox.ok("schema")).unwrap();
    assert_eq!(schema["$defs"]["Basis"]["additionalProperties"], false);
}
