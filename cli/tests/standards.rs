//! `--standard`, from the commands to the verdicts.

use pwdpd_amplifiers::Saturating;
use pwdpd_model::Sample;
use serde_json::Value;

use crate::support::{SMALL, Sandbox, number, run};

const NR: &str = "--standard nr-10mhz-30khz --sample-rate 61.44e6";

/// With `tx.npy`, and its output from a mild and from a hard amplifier.
fn with_captures(waveform: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.ok(&format!("waveform tx.npy {NR} --set waveform.symbols=14 {waveform}"));
    for (name, saturation) in [("mild.npy", 0.9), ("hard.npy", 0.55)] {
        sandbox.save(name, &Saturating { saturation }.output(&sandbox.samples("tx.npy")));
    }
    sandbox
}

fn least_margin_db(standard: &Value) -> f64 {
    standard["verdicts"].as_array().unwrap().iter().filter_map(|at| at["margin_db"].as_f64()).fold(f64::MAX, f64::min)
}

#[test]
fn every_command_gives_the_table_and_a_line_passes_only_what_passes_it() {
    let sandbox = with_captures("--set waveform.qam_order=256");
    let given = format!("--tx tx.npy {NR} --set standard.power_dbm=43");
    let inspected = sandbox.ok(&format!("inspect {given} --rx mild.npy --out out"));
    let learned = sandbox.ok(&format!("learn {given} --rx mild.npy {SMALL} --out out"));
    for (said, page, word) in [(&inspected, "inspection", "FAILS"), (&learned, "report", "passes")] {
        let page = sandbox.text(&format!("out/{page}.html"));
        for text in
            ["ACLR, 2nd channel, dB", "Mask, in ", "EVM, 256-QAM, %", "no conformance test", &format!("output {word}")]
        {
            assert!(said.contains(text) && page.contains(text), "{text}: {said}");
        }
        for plot in ["and the mask", "Gain (AM/AM)", "CCDF", "Constellation", "EVM by subcarrier"] {
            assert!(page.contains(plot), "{plot}");
        }
        assert!(!said.contains("e-1") && !page.contains("NaN"), "{said}");
    }
    let report = sandbox.json("out/report.json");
    assert_eq!(report["standard"]["aclr_db"], report["expected_aclr_db"]);
    let plain: Value = serde_json::from_str(&sandbox.ok(&format!("inspect {given} --rx mild.npy --json"))).unwrap();
    assert!(
        (number(&plain, "/standard/evm_percent") / number(&report, "/standard/no_dpd/evm_percent") - 1.0).abs() < 0.01
    );

    let ran =
        run(&mut sandbox.command(&format!("evaluate out/predistorter.json {given} --units mild.npy hard.npy --json")));
    let units = &serde_json::from_str::<Value>(&ran.out).unwrap()["amplifiers"];
    assert_eq!((ran.status, &units[0]["passed"], &units[1]["standard"]["passed"]), (1, &true.into(), &false.into()));
    assert!(
        ran.error.contains("The predicted output FAILS")
            && units[0]["evm_percent"] == units[0]["standard"]["evm_percent"]
    );
}

#[test]
fn each_verdict_is_that_of_the_condition_where_it_is_worst() {
    let sandbox = with_captures("");
    sandbox
        .write("design.yaml", "signal: {tx: tx.npy}\nconditions: [{name: a, rx: mild.npy}, {name: b, rx: hard.npy}]");
    sandbox.ok(&format!("learn design.yaml {NR} {SMALL} --set hardware.coefficient_sets=2 --out out"));
    let report = sandbox.json("out/report.json");
    for (index, verdict) in report["standard"]["verdicts"].as_array().unwrap().iter().enumerate() {
        let [a, b] = [0, 1].map(|at| number(&report, &format!("/conditions/{at}/standard/verdicts/{index}/margin_db")));
        assert!(a != b && number(verdict, "/margin_db") == a.min(b), "{verdict}");
    }
}

#[test]
fn a_limit_on_evm_counts_the_signals_own_or_goes_by_another_name() {
    let sandbox = Sandbox::with_capture();
    let limited = format!("{SMALL} --set learning.blocks=6 --set output_power.max_evm_percent=3.5 --out out");
    let said = sandbox.ok(&format!("learn {limited}"));
    let report = sandbox.json("out/report.json");
    assert!((4.5..5.2).contains(&number(&report, "/standard/evm_percent")) && said.contains("NOT met"), "{said}");
    assert_eq!(
        (&report["output_power"]["limits_met"], &report["output_power"]["attempts"]),
        (&false.into(), &1.into())
    );

    let said = sandbox.ok(&format!("learn --tx tx.npy --set amplifier.model=saturating {limited}"));
    assert!(!said.contains("EVM") && said.contains("The in-band error is"), "{said}");
}

#[test]
#[ignore = "slow; scripts/sign-off runs it"]
fn the_goals_pass_with_little_to_spare_and_hold_on_other_traffic() {
    let level = "--set waveform.qam_order=256 --set waveform.level_dbfs=-12 --set waveform.symbols=28";
    let sandbox = with_captures(level);
    sandbox.ok(&format!("waveform other.npy {NR} {level} --set waveform.seed=9"));
    let learn = |keys: &str| {
        sandbox.ok(&format!("learn --tx tx.npy --rx hard.npy {NR} --set standard.power_dbm=43 {keys} --out out"));
        let report = sandbox.json("out/report.json");
        assert_eq!(report["standard"]["passed"], true, "{keys}: {report:#}");
        sandbox.ok("apply out/predistorter.json other.npy drive.npy --loop");
        sandbox.save("air.npy", &Saturating { saturation: 0.55 }.output(&sandbox.samples("drive.npy")));
        let line =
            format!("inspect --signal other.npy --tx drive.npy --rx air.npy {NR} --set standard.power_dbm=43 --json");
        let on_air = least_margin_db(&serde_json::from_str::<Value>(&sandbox.ok(&line)).unwrap()["standard"]);
        assert!(on_air > 0.0, "{keys}: {on_air}");
        report
    };
    let (usual, smallest) = (learn(""), learn("--set standard.goal=smallest-core"));
    let strongest = learn("--set standard.goal=most-power --set standard.margin_db=1 --set cfr.target_papr_db=auto");
    assert!(number(&smallest, "/coefficients") < number(&usual, "/coefficients"), "{smallest:#}");
    let gained_db = number(&strongest, "/fixed/output_power_db") - number(&usual, "/fixed/output_power_db");
    let margin_db = least_margin_db(&strongest["standard"]);
    assert!(gained_db > 2.0 && (1.0..2.0).contains(&margin_db), "{gained_db} dB more, with {margin_db} dB to spare");
}

#[test]
fn a_measurement_bandwidth_is_no_ceiling_and_two_tones_get_their_imd() {
    let sandbox = with_captures("");
    let inspect = |line: &str| serde_json::from_str::<Value>(&sandbox.ok(&format!("inspect {line} --json"))).unwrap();
    assert!(
        number(&inspect("--tx tx.npy --rx mild.npy --sample-rate 61.44e6 --bandwidth 8.64e6"), "/input_aclr_db") > 70.0
    );

    let tones: Vec<Sample> = (0..20_000).map(|n| Sample::from((0.1 * f64::from(n)).cos())).collect();
    sandbox.save("tones.npy", &tones.iter().map(|x| x * Sample::cis(1.0)).collect::<Vec<_>>());
    sandbox.save("cubed.npy", &tones.iter().map(|x| (x - 0.1 * x.powu(3)) * Sample::cis(1.0)).collect::<Vec<_>>());
    // Each tone has 0.925 of its size, and each product 0.025.
    assert!((number(&inspect("--tx tones.npy --rx cubed.npy"), "/two_tones/imd3_dbc") + 31.36).abs() < 0.1);
    assert!(sandbox.ok("inspect --tx tones.npy --rx cubed.npy").contains("IMD3 is -31.4 dBc"));
}

#[test]
fn each_mistake_is_named() {
    let sandbox = with_captures("");
    let capture = "--tx tx.npy --rx mild.npy";
    for (line, words) in [
        (format!("inspect {capture} --standard nr-100mhz-15khz"), "there is nr-100mhz-30khz, nr-100mhz-60khz"),
        (format!("inspect {capture} --standard nr-10mhz-30khz"), "give --sample-rate"),
        (format!("inspect {capture} --standard nr-100mhz-30khz --sample-rate 61.44e6"), "does not suit"),
        (format!("inspect {capture} --standard nr-5mhz-30khz --sample-rate 61.44e6"), "lies in the channels"),
        (format!("inspect {capture} --set standard.power_dbm=40"), "give --standard"),
        (format!("inspect {capture} {NR} --set standard.frequency_hz=28e9"), "is not used at 28 GHz"),
        (
            format!("inspect {capture} {NR} --set 'standard.carriers=[{{offset_hz: 1}}, {{offset_hz: 2}}]'"),
            "they overlap",
        ),
        (
            format!(
                "learn {capture} --standard nr-10mhz-15khz --sample-rate 61.44e6 --set standard.goal=most-power --out out"
            ),
            "cannot be demodulated",
        ),
        ("waveform w.npy --set waveform.tdd=DDDSU".to_owned(), "give --standard"),
        ("waveform w.npy --sample-rate 1e9".to_owned(), "give --standard"),
        (format!("waveform w.npy {NR} --set waveform.tdd=DXU"), "D, S or U"),
        (format!("waveform w.npy {NR} --set waveform.level_dbfs=-3"), "the peaks would exceed 1"),
    ] {
        let said = sandbox.refused(&line);
        assert!(said.contains(words), "{line}: {said}");
    }
    assert!(!sandbox.path("w.npy").exists());
}
