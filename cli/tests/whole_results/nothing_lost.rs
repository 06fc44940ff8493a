//! No command replaces one of its inputs, or a file in a folder that pwdpd did not write.

use pwdpd_files::ResultFolder;
use pwdpd_files::design_id;
use pwdpd_files::state::{STATE_CHECKSUM_FACTOR, STATE_FORMAT_VERSION, STATE_MARK};
use pwdpd_measure::plot::{Chart, Style};
use pwdpd_studies::{EXPERIMENTS, Study};

use crate::support::{SMALL, Sandbox, files_under, repository};

const LIVE: &str = "--plant-command 'sh plant.sh {tx} {rx}' --set learning.blocks=2";
const RECORD: &str = "out/.written-by-pwdpd.json";

/// With a capture, `model.json`, and a plant command that counts its calls.
fn bench() -> Sandbox {
    let sandbox = Sandbox::with_capture();
    std::fs::copy(repository().join("hdl_out/model/predistorter.json"), sandbox.path("model.json")).unwrap();
    sandbox.write("plant.sh", "echo >> calls; cp $1 $2");
    sandbox
}

fn prepare(sandbox: &Sandbox, script: &str) {
    let ran = sandbox.shell("", &format!("set -e; {script}"));
    assert_eq!(ran.status, 0, "{script}: {}", ran.error);
}

/// The plant command was not called either, since that would have changed `calls`.
fn assert_refused_untouched(sandbox: &Sandbox, line: &str, reason: &str) {
    let before = files_under(&sandbox.path(""));
    let message = sandbox.refused(line);
    assert!(message.contains(reason), "{line}: {message}");
    assert!(files_under(&sandbox.path("")) == before, "{line}");
}

#[test]
fn no_spelling_lets_a_sample_file_be_replaced_by_what_is_made_from_it() {
    let sandbox = bench();
    prepare(
        &sandbox,
        "pwdpd convert tx.npy bench.npz; pwdpd convert tx.npy rec.sigmf-meta; pwdpd convert tx.npy raw.cf32
         ln -s bench.npz soft.npz; ln bench.npz hard.npz; ln -s rec.sigmf-data linked.sigmf-data; mkdir sub set
         sed 's/\"core:version\"/\"core:dataset\": \"raw.cf32\", &/' rec.sigmf-meta > other.sigmf-meta
         ln -s raw.cf32 side.sigmf-meta; seq 3000 | sed 's/$/e-4/' | tee i.csv > q.csv
         echo {} > set/spec.json; pwdpd convert tx.npy set/train_input.csv; cp set/train_input.csv set/val_output.csv",
    );
    let absolute = format!("bench.npz {}", sandbox.path("bench.npz").display());
    for files in [
        "bench.npz:samples bench.npz",
        "bench.npz ./sub/../bench.npz",
        &absolute,
        "soft.npz:samples bench.npz",
        "bench.npz soft.npz",
        "bench.npz hard.npz",
        "raw.cf32:cf32_le raw.cf32:cf64_le",
        "rec rec.sigmf-data",
        "rec.sigmf-data rec.sigmf-meta:cf32_le",
        "rec.sigmf-meta linked.sigmf-meta",
        "raw.cf32 side.sigmf-data",
        "other.sigmf-meta raw.cf32",
        "i.csv,q.csv i.csv",
        "i.csv,q.csv q.csv",
        "set set/train_input.csv",
        "set set/val_output.csv",
        "set set/spec.json:cf32_le",
    ] {
        for command in ["convert", "apply model.json"] {
            assert_refused_untouched(&sandbox, &format!("{command} {files}"), "would be lost");
        }
        assert_refused_untouched(&sandbox, &format!("probe {files}"), "error: ");
    }
    assert_refused_untouched(&sandbox, "probe bench.npz:samples bench.npz", "the signal itself");
    assert_refused_untouched(&sandbox, "convert bench.npz new/../bench.npz", "does not exist");
    // A file that is named as the output, and is no input, is the user's to replace.
    sandbox.ok("convert set raw.cf32");
}

#[test]
fn nor_a_design_a_predistorter_or_a_state() {
    let sandbox = bench();
    let predistorter = pwdpd_files::read_predistorter(&sandbox.path("model.json")).unwrap();
    let bank = predistorter.bank();
    let (regions, terms) = (bank.words.len() as u32, bank.words[0].len() as u32);
    let mut words = vec![STATE_MARK, STATE_FORMAT_VERSION, design_id(&predistorter), 1, regions, terms, 0];
    words.extend(bank.edges);
    words.extend(bank.words.iter().flatten().flat_map(|word| [word.re as u32, word.im as u32]));
    words.push(words.iter().fold(0u32, |sum, &word| sum.wrapping_mul(STATE_CHECKSUM_FACTOR).wrapping_add(word)));
    sandbox.write("state.bin", words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<_>>());
    prepare(&sandbox, "mkdir out; echo 'basis: {order: 5}' | tee design.txt out/report.json > out/inspection.html");
    sandbox.ok("generate model.json --out core");
    for line in [
        "import-state model.json state.bin ./model.json",
        "import-state model.json state.bin state.bin",
        "apply model.json tx.npy model.json:cf32_le",
        "waveform --design design.txt design.txt",
        "learn out/report.json --out out",
        "inspect out/inspection.html --out out",
        "generate core/model/predistorter.json --out core --set hardware.samples_per_clock=4",
    ] {
        assert_refused_untouched(&sandbox, line, "would be lost");
    }

    // A core is made again from its own model, whatever its line ends are.
    let model = sandbox.text("core/model/predistorter.json");
    sandbox.write("core/model/predistorter.json", model.replace('\n', "\r\n"));
    sandbox.ok("generate core/model/predistorter.json --out core");
    assert_eq!(sandbox.text("core/model/predistorter.json"), model);
}

#[test]
fn a_core_is_written_through_a_link_only_to_a_file_of_its_own() {
    let sandbox = bench();
    prepare(&sandbox, "pwdpd generate model.json --out core; mv core/README.md sheet; ln -s ../sheet core/README.md");
    sandbox.ok("generate model.json --out core --set hardware.name=renamed");
    assert!(sandbox.text("sheet").contains("renamed") && sandbox.path("core/README.md").is_symlink());
    sandbox.write("sheet", "mine");
    assert_refused_untouched(&sandbox, "generate model.json --out core", "README.md: was not written by pwdpd");
}

#[test]
fn a_live_run_replaces_its_own_transmissions_only() {
    let sandbox = bench();
    let line = format!("learn --tx tx.npy {LIVE} {SMALL} --out out");
    sandbox.ok(&line);
    sandbox.ok(&line);
    assert_refused_untouched(&sandbox, &line.replace("tx.npy", "out/transmissions/0002-tx.npy"), "would be lost");
    for (name, source) in [("0099-rx.npy", "rx.npy"), ("finished", "plant.sh"), ("0001-tx.npy", "plant.sh")] {
        prepare(&sandbox, &format!("cp {source} out/transmissions/{name}"));
        assert_refused_untouched(&sandbox, &line, &format!("{name}: was not written by pwdpd"));
        prepare(&sandbox, &format!("rm out/transmissions/{name}"));
    }
}

#[test]
fn a_file_of_the_users_in_the_folder_is_refused_before_any_work() {
    let sandbox = bench();
    let live = format!("--tx tx.npy {LIVE}");
    for (command, name) in [
        (format!("learn {live}"), "report.html"),
        (format!("learn {live}"), "report.json"),
        (format!("learn {live}"), "predistorter.json"),
        (format!("learn {live}"), "trade-off.svg"),
        (format!("learn {live} --set output_power.min_aclr_db=40"), "output-power.svg"),
        (format!("run {live}"), "report.html"),
        (format!("run {live} --set hardware.name=dpd"), "hdl/rtl/dpd.v"),
        ("inspect --tx tx.npy --plant-command 'sh plant.sh {tx} {rx}'".to_owned(), "inspection.html"),
        ("experiment steering".to_owned(), "steering.md"),
        ("experiment steering".to_owned(), "steering.csv"),
        ("experiment steering".to_owned(), "steering-2.svg"),
    ] {
        prepare(&sandbox, &format!("rm -rf out; mkdir -p out/hdl/rtl; echo '{{\"format_version\": 1}}' > out/{name}"));
        assert_refused_untouched(&sandbox, &format!("{command} --out out"), &format!("{name}: was not written by"));
    }
    prepare(&sandbox, "rm -r out; mkdir out; : > out/report.json; ln -s report.json out/report.html");
    assert_refused_untouched(&sandbox, &format!("learn {live} --out out"), "the same file");
}

#[test]
fn results_are_replaced_with_or_without_their_record_and_edited_ones_are_kept() {
    let sandbox = bench();
    let mut chart = Chart::new("Gain", "Input", "Output");
    chart.add("amplifier", Style::Line, [(0.0, 0.0), (1.0, 0.9)]);
    // In place of a study, which takes long.
    let study = [Study::default().files(&EXPERIMENTS[0]), vec![("trade-off.svg".to_owned(), chart.svg())]].concat();
    let write_all = || {
        sandbox.ok("inspect --tx tx.npy --rx rx.npy --out out");
        sandbox.ok(&format!("learn --tx tx.npy --rx rx.npy {SMALL} --out out"));
        ResultFolder::open(&sandbox.path("out")).unwrap().write(&study).unwrap();
    };
    write_all();
    let first = files_under(&sandbox.path("out"));
    // Earlier releases kept no record.
    std::fs::remove_file(sandbox.path(RECORD)).unwrap();
    write_all();
    assert!(files_under(&sandbox.path("out")) == first);

    let edited = sandbox.text("out/report.html").replace("<body>", "<body>Measured on Monday");
    sandbox.write("out/report.html", &edited);
    std::os::unix::fs::symlink("nowhere", sandbox.path("out/report.html.bak1")).unwrap();
    assert!(sandbox.ok(&format!("learn {SMALL} --out out")).contains("kept as out/report.html.bak2"));
    assert_eq!(sandbox.text("out/report.html.bak2"), edited);
    assert!(!sandbox.ok(&format!("learn {SMALL} --set learning.blocks=3 --out out")).contains("kept as"));
}
