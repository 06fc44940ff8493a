//! The constraints, run in a Tcl shell on a synthesized netlist whose registers are named as each vendor does.

use std::collections::BTreeSet;
use std::process::Command;
use std::sync::LazyLock;

use pwdpd_model::settings::Clocks;

use super::netlist::Netlist;
use super::{CORE, with_rtl};
use crate::support::{example_with, rtl_folder, test_file};

static NETLIST: LazyLock<Netlist> = LazyLock::new(|| Netlist::synthesize(with_rtl(str::to_owned).path()));

type Naming = fn(&str) -> String;

fn vivado(name: &str) -> String {
    format!("radio/dpd/{}", name.replace('.', "/").replacen('[', "_reg[", 1))
}

fn quartus_pro(name: &str) -> String {
    format!("radio|dpd|{}", name.replace('.', "|"))
}

/// Each instance has its module before it. The core is the top here.
fn quartus_standard(name: &str) -> String {
    let (instances, register) = name.rsplit_once('.').unwrap_or(("", name));
    instances.split_terminator('.').map(|instance| format!("module:{instance}|")).collect::<String>() + register
}

/// A timing command, with the names that it starts and ends at.
struct Constraint {
    command: String,
    from: BTreeSet<String>,
    to: BTreeSet<String>,
}

fn evaluate(netlist: &Netlist, text: &str, naming: Naming) -> Vec<Constraint> {
    let (folder, names) = (tempfile::tempdir().unwrap(), Vec::from_iter(netlist.nodes.iter().flat_map(|n| &n.names)));
    let listed: String = names.iter().map(|name| naming(name) + "\n").collect();
    std::fs::write(folder.path().join("names.txt"), listed).unwrap();
    std::fs::write(folder.path().join("constraints"), text).unwrap();
    let script = test_file("support/vendor_commands.tcl");
    let ran = Command::new("tclsh").arg(script).current_dir(folder.path()).output().unwrap();
    assert!(ran.status.success(), "{}", String::from_utf8_lossy(&ran.stderr));
    let named = |list: &str| list.split(' ').map(|index| names[index.parse::<usize>().unwrap()].clone()).collect();
    let constraint = |line: &str| {
        let [command, from, to] = Vec::from_iter(line.split('\t'))[..] else { panic!("{line}") };
        Constraint { command: command.to_owned(), from: named(from), to: named(to) }
    };
    String::from_utf8(ran.stdout).unwrap().lines().map(constraint).collect()
}

/// Each path between two clocks must have one command of every group in `needed`, whichever of their names its ends
/// keep. No path within one clock may have any.
fn faults(netlist: &Netlist, constraints: &[Constraint], needed: &[&[&str]]) -> Vec<String> {
    let mut faults = Vec::new();
    for (start, end) in netlist.paths.iter().map(|&(start, end)| (&netlist.nodes[start], &netlist.nodes[end])) {
        for (from, to) in start.names.iter().flat_map(|from| end.names.iter().map(move |to| (from, to))) {
            let on_path = constraints.iter().filter(|it| it.from.contains(from) && it.to.contains(to));
            let commands: Vec<&str> = on_path.map(|constraint| constraint.command.as_str()).collect();
            let has = |group: &[&str]| group.iter().any(|command| commands.contains(command));
            let is_gray = from.starts_with("stream_crossing.") && to.contains("unsettled");
            if start.clock == end.clock {
                faults.extend(commands.first().map(|command| format!("{command} within a clock: {from} to {to}")));
            } else if !needed.iter().all(|group| has(group)) || is_gray && !has(&["set_bus_skew", "set_max_skew"]) {
                faults.push(format!("not covered: {from} to {to}"));
            } else if has(&["set_net_delay"]) && !to.contains("unsettled") {
                faults.push(format!("a net delay that may have logic in it: {from} to {to}"));
            }
        }
    }
    faults
}

fn vivado_faults(netlist: &Netlist, xdc: &str) -> Vec<String> {
    faults(netlist, &evaluate(netlist, xdc, vivado), &[&["set_max_delay"]])
}

fn assert_exact(netlist: &Netlist, files: &pwdpd_codegen::Files, least_crossings: usize) {
    let crosses = |&&(start, end): &&(usize, usize)| netlist.nodes[start].clock != netlist.nodes[end].clock;
    assert!(netlist.paths.iter().filter(crosses).count() >= least_crossings);
    assert_eq!(vivado_faults(netlist, &files["constraints/pwdpd.xdc"]), [""; 0]);

    let sdc = &files["constraints/pwdpd.sdc"];
    let with_instance = sdc.replace("set pwdpd_instance {*}", "set pwdpd_instance {radio|dpd}");
    assert_ne!(&with_instance, sdc);
    let needed: [&[&str]; 3] = [&["set_max_delay"], &["set_min_delay"], &["set_max_skew", "set_net_delay"]];
    for (text, naming) in [(sdc, quartus_standard as Naming), (sdc, quartus_pro), (&with_instance, quartus_pro)] {
        assert_eq!(faults(netlist, &evaluate(netlist, text, naming), &needed), [""; 0]);
    }
}

#[test]
fn they_cover_every_path_between_two_clocks_and_none_within_one() {
    // Sixteen beats of 32 bits, and the bus's data both ways.
    assert_exact(&NETLIST, &CORE, 16 * 32 + 2 * 32);
}

#[test]
fn so_they_do_with_no_engine_and_no_interrupt() {
    let predistorter = example_with(|hardware| hardware.clocks = Clocks::Separate);
    let netlist = Netlist::synthesize(rtl_folder(&predistorter).path());
    assert_exact(&netlist, &pwdpd_codegen::generate(&predistorter), 2 * 32);
}

#[test]
fn a_constraint_with_no_end_is_found_out() {
    let faults = vivado_faults(&NETLIST, &CORE["constraints/pwdpd.xdc"].replace(" -to $pwdpd_to", ""));
    assert!(faults.iter().any(|fault| fault.starts_with("set_max_delay within a clock")), "{faults:?}");
}

#[test]
fn a_stray_crossing_and_a_gray_bit_with_a_binary_twin_are_found_out() {
    let folder = with_rtl(|text| {
        text.replace("step[1] && launch_writing", "step[1] && writing")
            .replace("{launch_read[ADDRESS_BITS], read_address};", "{twin, read_address};")
            .replace("// ---- The reader ----", "reg twin = 1'b0;")
            .replace("out_valid    <= gives;", "out_valid <= gives; twin <= next_read[ADDRESS_BITS];")
    });
    assert_eq!(
        BTreeSet::from_iter(vivado_faults(&Netlist::synthesize(folder.path()), &CORE["constraints/pwdpd.xdc"])),
        BTreeSet::from([
            "not covered: bus_crossing.writing[0] to bus_crossing.write[0]".to_owned(),
            "not covered: stream_crossing.twin[0] to stream_crossing.see_read.unsettled[4]".to_owned(),
        ])
    );
}
