//! The cost that a search counts with, against the multipliers and memories that Yosys finds in the Verilog.

use std::process::Command;

use pwdpd_model::Predistorter;
use pwdpd_model::arithmetic::block_ram::blocks;
use pwdpd_model::settings::{Datapath, Hardware, Multiplier, PowerGuard};
use serde_json::Value;

use crate::support::{complaints, example_with, rtl_folder, with_cfr};

/// The hard multipliers and the block RAMs in a module and all below it.
fn count(modules: &Value, name: &str) -> [usize; 2] {
    let module = &modules[name];
    let is_block = |memory: &&Value| ["ram_style", "rom_style"].iter().any(|key| memory["attributes"][key] == "block");
    let size = |memory: &Value, key: &str| memory[key].as_u64().unwrap() as usize;
    let memories = module["memories"].as_object().into_iter().flat_map(|all| all.values()).filter(is_block);
    let own = [
        usize::from(name.contains("pwdpd_multiply_block")),
        memories.map(|memory| blocks(size(memory, "size"), size(memory, "width") as u32)).sum(),
    ];
    let below = module["cells"].as_object().into_iter().flat_map(|all| all.values());
    below.map(|cell| count(modules, cell["type"].as_str().unwrap())).fold(own, |a, b| [a[0] + b[0], a[1] + b[1]])
}

fn in_verilog(predistorter: &Predistorter) -> [usize; 2] {
    let folder = rtl_folder(predistorter);
    let script = "read_verilog -defer rtl/*.v; hierarchy -top pwdpd; delete */p:* */t:$mem*; write_json core.json";
    assert_eq!(complaints(Command::new("yosys").args(["-q", "-p", script]).current_dir(folder.path())), "");
    let core: Value = serde_json::from_slice(&std::fs::read(folder.path().join("core.json")).unwrap()).unwrap();
    count(&core["modules"], "pwdpd")
}

#[test]
fn no_option_makes_a_core_larger_or_smaller_than_its_cost() {
    let options: [fn(&mut Hardware); 5] = [
        |hardware| (hardware.correlators, hardware.equaliser) = (Some(3), vec![[0.1, 0.0]; 3]),
        |hardware| (hardware.antennas, hardware.observation.decimation, hardware.observation.bits) = (3, 4, 12),
        |hardware| (hardware.equaliser, hardware.longest_delay) = (vec![[0.1, 0.0]; 15], Some(32_768)),
        |hardware| (hardware.coefficient_sets, hardware.multiplier) = (64, Multiplier::M18x18),
        |hardware| (hardware.samples_per_clock, hardware.power_guard) = (8, Some(PowerGuard::default())),
    ];
    let adaptive = options.map(|option| {
        example_with(|hardware| {
            hardware.engine = true;
            option(hardware);
        })
    });
    let tables = with_cfr(|hardware| (hardware.datapath, hardware.samples_per_clock) = (Datapath::Table, 2));
    let folded = with_cfr(|hardware| {
        (hardware.datapath, hardware.clocks_per_sample, hardware.interpolation) = (Datapath::Table, 3, 4);
        (hardware.user_bits, hardware.power_guard) = (40, Some(PowerGuard::default()));
    });
    let narrow = example_with(|hardware| (hardware.clocks_per_sample, hardware.multiplier) = (2, Multiplier::M18x18));
    for predistorter in adaptive.into_iter().chain([tables, folded, narrow]) {
        let cost = predistorter.cost();
        assert_eq!([cost.multipliers, cost.block_rams], in_verilog(&predistorter), "{:?}", predistorter.hardware());
    }
}
