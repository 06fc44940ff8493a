//! A synthesized netlist against the vectors.

use std::path::Path;
use std::process::Command;

use crate::support::{complaints, example_with, written};
use pwdpd_model::settings::Datapath;
use pwdpd_verification::{Simulator, Verdict, verify};

/// Yosys has no simulation model of AMD's block RAM, so memories become LUT RAM, with their contents as INIT values.
const SYNTHESIS: &str = "read_verilog rtl/*.v; hierarchy -top pwdpd; \
    setattr -unset ram_style -unset ramstyle -unset rom_style m:*; \
    synth_xilinx -family xc7 -top pwdpd -flatten -nobram -noiopad -noclkbuf; \
    select -assert-min 20 t:DSP48E1; select -assert-min 20 t:RAM*; select -assert-none t:$* t:RAMB*; \
    splitnets; opt_clean -purge; write_verilog -noattr netlist.v; \
    design -reset; write_file cells.v +/xilinx/cells_sim.v";

fn keep_only(folder: &Path, files: [&str; 2]) {
    std::fs::remove_dir_all(folder.join("rtl")).unwrap();
    std::fs::create_dir(folder.join("rtl")).unwrap();
    files.iter().for_each(|file| std::fs::rename(folder.join(file), folder.join("rtl").join(file)).unwrap());
}

#[test]
#[ignore = "takes minutes; scripts/sign-off runs it"]
fn the_7_series_netlist_of_a_table_core_equals_the_model_from_power_up() {
    let folder =
        written(&example_with(|hardware| (hardware.datapath, hardware.table_bits) = (Datapath::Table, Some(4))));
    assert_eq!(complaints(Command::new("yosys").args(["-q", "-p", SYNTHESIS]).current_dir(folder.path())), "");
    keep_only(folder.path(), ["netlist.v", "cells.v"]);
    let verdict = verify(folder.path(), Simulator::Icarus).unwrap();
    assert!(matches!(verdict, Verdict::Match { samples: 3000.. }), "{verdict:?}");
}
