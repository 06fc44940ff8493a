//! `examples/integration`, by its README, with its program running against the Verilated design.

use crate::support::{Ran, Sandbox, number, repository};
use pwdpd_model::float::signal::scaled;

fn built() -> (Sandbox, Vec<String>) {
    let sandbox = Sandbox::new();
    for entry in repository().join("examples/integration").read_dir().unwrap().map(Result::unwrap) {
        std::fs::copy(entry.path(), sandbox.path("").join(entry.file_name())).unwrap();
    }
    let readme = sandbox.text("README.md");
    let blocks: Vec<String> =
        readme.split("```sh\n").skip(1).map(|rest| rest.split("```").next().unwrap().to_owned()).collect();
    let build = "verilator --lint-only -Wall --top-module radio radio.v core/rtl/*.v
        cc -std=c99 -Icore/sw -c dpdctl.c
        verilator --cc --exe --build -j 0 -MAKEFLAGS 'OPT_FAST=-O1 OPT_GLOBAL=-O0' -CFLAGS '-I.. -I../core/sw' --top-module radio \
            radio.v core/rtl/*.v \"$REPOSITORY/cli/tests/support/simulated_board.cpp\" \"$PWD/dpdctl.o\"
        pwdpd waveform nr.npy --set waveform.symbols=1";
    succeeded(sandbox.shell("", &format!("set -e\n{}{build}", blocks[0])));
    sandbox.save("traffic.ci16", &scaled(&sandbox.samples("nr.npy"), 26_000.0));
    (sandbox, blocks)
}

fn succeeded(ran: Ran) -> String {
    assert_eq!(ran.status, 0, "{}{}", ran.out, ran.error);
    ran.out
}

fn errors_db(printed: &str) -> Vec<f64> {
    printed.lines().filter_map(|line| line.split_once("error ")?.1.split(' ').next()?.parse().ok()).collect()
}

#[test]
fn the_program_brings_the_radio_up_saves_it_and_captures_with_no_bus_error() {
    let (sandbox, readme) = built();
    let dpdctl = |arguments: &str| sandbox.shell("", &format!("obj_dir/Vradio {arguments}"));
    let first = errors_db(&succeeded(dpdctl("sound run state.bin 17")));
    assert!(first[0] > -35.0 && first[2] < -50.0, "{first:?}");
    let again = succeeded(dpdctl("sound run state.bin 1"));
    assert!(again.contains("Restored") && errors_db(&again)[0] < -50.0, "{again}");

    let saved = std::fs::read(sandbox.path("state.bin")).unwrap();
    for (fault, message) in [("cable-out", "stuck"), ("too-loud", "muted"), ("no-clock", "no answer")] {
        let ran = dpdctl(&format!("{fault} run state.bin 40"));
        assert!(ran.status == 1 && (ran.out.clone() + &ran.error).contains(message), "{}{}", ran.out, ran.error);
        assert!(std::fs::read(sandbox.path("state.bin")).unwrap() == saved);
    }

    succeeded(dpdctl("sound capture input.ci16 observed.ci16"));
    succeeded(sandbox.shell("", &format!("set -e\n{}", readme[1])));
    let report = sandbox.json("relearned/report.json");
    assert!(number(&report, "/model_nmse_db") < -60.0 && number(&report, "/fixed/nmse_db") < -50.0, "{report}");

    // A core that is made from the state powers up with just the words that were saved.
    sandbox.ok("generate adapted.json --out adapted");
    let words = sandbox.text("adapted/rtl/pwdpd_words.v");
    let parts: Vec<u32> = saved.as_chunks().0.iter().copied().map(u32::from_le_bytes).collect();
    for word in parts[8..parts.len() - 1].chunks(2) {
        assert!(words.contains(&format!("{:08x}_{:08x}", word[1], word[0])), "{word:x?}");
    }

    sandbox.write("big.bin", parts.iter().flat_map(|part| part.to_be_bytes()).collect::<Vec<_>>());
    sandbox.ok("import-state core/model/predistorter.json big.bin big.json");
    assert_eq!(sandbox.text("big.json"), sandbox.text("adapted.json"));
    sandbox.ok("import-state adapted.json state.bin same.json");
    assert!(sandbox.refused("import-state relearned/predistorter.json state.bin no.json").contains("another core"));
    assert!(
        sandbox.refused("import-state core/model/predistorter.json state.bin no.json --number 1").contains("1 set")
    );
    assert!(sandbox.refused("import-state core/model/predistorter.json input.ci16 no.json").contains("no saved state"));
    let mut damaged = saved;
    damaged[50] ^= 4;
    sandbox.write("damaged.bin", damaged);
    assert!(sandbox.refused("import-state core/model/predistorter.json damaged.bin no.json").contains("damaged"));
    assert!(dpdctl("sound run damaged.bin 1").error.contains("damaged"));

    // The real program, on a file that stands in for a device with something else behind it.
    sandbox.write("uio", [0; 4096]);
    assert!(sandbox.shell("", "./dpdctl uio run state.bin").error.contains("no answer"));
    assert!(sandbox.shell("", "./dpdctl absent run state.bin").error.contains("No such file"));
}

#[test]
fn the_device_tree_node_compiles() {
    let sandbox = Sandbox::new();
    let board = "/dts-v1/; / { #address-cells = <1>; #size-cells = <1>;
        intc: intc { interrupt-controller; #interrupt-cells = <3>; #address-cells = <0>; };
        amba: axi { compatible = \"simple-bus\"; #address-cells = <1>; #size-cells = <1>; ranges; }; };";
    sandbox.write("board.dts", board);
    let ran = sandbox.shell("", "cat board.dts \"$REPOSITORY/examples/integration/pwdpd.dtsi\" | dtc -O dts");
    assert!(ran.status == 0 && ran.error.is_empty() && ran.out.contains("generic-uio"), "{}", ran.error);
}
