//! Generated cores in the hands of tools that know nothing of pwdpd.

mod support;

use std::path::Path;
use std::process::Command;

use support::{Ran, Sandbox, repository, run};

fn with_core(settings: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    std::fs::copy(repository().join("hdl_out/model/predistorter.json"), sandbox.path("model.json")).unwrap();
    sandbox.ok(&format!("generate model.json --out core {settings}"));
    sandbox
}

/// With `pwdpd` on the path.
fn shell(sandbox: &Sandbox, line: &str) -> Ran {
    let binaries = Path::new(env!("CARGO_BIN_EXE_pwdpd")).parent().unwrap().display();
    let path = format!("{binaries}:{}", std::env::var("PATH").unwrap());
    let mut command = Command::new("sh");
    command
        .args(["-c", line])
        .env("PATH", path)
        .env("REPOSITORY", repository())
        .env("XDG_CACHE_HOME", sandbox.path("cache"));
    run(command.current_dir(sandbox.path("core")))
}

#[test]
fn cocotb_drives_the_core_and_notices_a_wrong_one() {
    let sandbox =
        with_core("--set hardware.name=dpd --set hardware.samples_per_clock=2 --set hardware.coefficient_sets=2");
    let example = "python3 \"$REPOSITORY/examples/cocotb/drive_core.py\" .";
    let ran = shell(&sandbox, example);
    assert!(ran.status == 0 && ran.out.contains("PASS=3"), "{}{}", ran.out, ran.error);

    sandbox.write("core/rtl/dpd_power.v", sandbox.text("core/rtl/dpd_power.v").replace("_s3 + q", "_s3 - q"));
    let ran = shell(&sandbox, example);
    assert!(ran.status == 1 && ran.out.contains("FAIL=2"), "{}{}", ran.out, ran.error);
}

#[test]
fn fusesoc_finds_the_sources_the_memories_and_added_vectors() {
    let sandbox = with_core("--set hardware.datapath=table --set hardware.table_bits=2");
    sandbox.save("few.ci16", &[pwdpd_model::Sample::new(9000.0, -300.0); 20]);
    sandbox.ok("vectors core --input few.ci16");
    sandbox.write("core/vectors/list.txt", "vectors/edges.hex\nvectors/extra1.hex\n");
    let ran = shell(&sandbox, "fusesoc --cores-root . run --target sim pwdpd");
    assert!(
        ran.status == 0 && ran.out.contains("PASS vectors/extra1.hex") && ran.out.contains("DONE"),
        "{}{}",
        ran.out,
        ran.error
    );
}

#[test]
fn the_data_sheets_commands_pass_and_the_file_list_is_whole() {
    let sandbox = with_core("");
    let data_sheet = sandbox.text("core/README.md");
    let commands = data_sheet.split_once("```sh\n").unwrap().1.split_once("```").unwrap().0;
    assert_eq!(commands.lines().count(), 2);
    for line in commands.lines() {
        let ran = shell(&sandbox, line);
        assert!(ran.status == 0 && ran.out.contains("DONE"), "{line}\n{}{}", ran.out, ran.error);
    }
    assert_eq!(shell(&sandbox, "verilator --lint-only -Wall -f pwdpd.f").status, 0);
}

#[test]
fn every_port_names_its_interface_and_signal_for_vivado() {
    let top = with_core("--set hardware.engine=true --set hardware.coefficient_sets=2").text("core/rtl/pwdpd.v");
    let header = top.split_once("module pwdpd (").unwrap().1.split_once(");").unwrap().0;
    let ports: Vec<&str> = header.split(",\n").collect();
    assert_eq!(ports.len(), 2 + 5 + 4 + 4 + 19);
    for declaration in &ports[2..] {
        let (bus, signal) = declaration.split_whitespace().last().unwrap().rsplit_once('_').unwrap();
        let kind = if bus == "s_axil" { "aximm" } else { "axis" };
        assert!(
            declaration.contains(&format!("interface:{kind}:1.0 {bus} {}\"", signal.to_uppercase())),
            "{declaration}"
        );
    }
    assert!(ports[0].contains("ASSOCIATED_BUSIF s_axis:s_axis_obs:m_axis:s_axil, ASSOCIATED_RESET aresetn"));
}
