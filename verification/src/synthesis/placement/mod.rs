//! Mends a placement by nextpnr for the ECP5, where a few stray cells would set the clock.

mod enables;
mod floorplan;
mod multipliers;

use std::collections::BTreeSet;

use floorplan::{Floorplan, PLACE};
use serde_json::Value;

/// In tiles. A register that is any farther from its multiplier may set the clock.
const FAR: u32 = 12;
/// A crowded core has a slower clock, and less room to move registers into.
const FAR_WHEN_CROWDED: u32 = 20;

/// `netlist` is what nextpnr writes once it has placed a design. A crowded one needs more mending.
pub(super) fn mend(netlist: &mut Value, is_crowded: bool) {
    for module in netlist["modules"].as_object_mut().into_iter().flat_map(|modules| modules.values_mut()) {
        let cells = &mut module["cells"];
        if is_crowded {
            move_cells(cells, |layout| layout.moves_to_centres());
        }
        multipliers::loosen_far_registers(cells, if is_crowded { FAR_WHEN_CROWDED } else { FAR });
        move_cells(cells, |layout| layout.moves_to_multipliers());

        // nextpnr writes any number for a constant bit of a port, and cannot read the largest ones back.
        let nets: BTreeSet<u64> = Floorplan::new(cells).by_net.into_keys().collect();
        let ports = module["ports"].as_object_mut().into_iter().flat_map(|ports| ports.values_mut());
        let bits = ports.filter_map(|port| port["bits"].as_array_mut()).flatten();
        let unconnected = bits.filter(|bit| !bit.as_u64().is_some_and(|net| nets.contains(&net)));
        unconnected.zip(nets.last().map_or(0, |last| last + 1)..).for_each(|(bit, net)| *bit = net.into());
    }
}

fn move_cells(cells: &mut Value, moves: impl Fn(&Floorplan) -> Vec<(String, String)>) {
    for (name, place) in moves(&Floorplan::new(cells)) {
        cells[name]["attributes"][PLACE] = place.into();
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::floorplan::{LOGIC, MULTIPLIER, REGISTER};
    use super::*;

    fn cell(kind: &str, place: &str, connections: Value) -> Value {
        json!({"type": kind, "attributes": {PLACE: place}, "connections": connections})
    }

    fn mended(cells: &Value) -> Value {
        let mut netlist = json!({"modules": {"top": {"cells": cells}}});
        mend(&mut netlist, true);
        netlist["modules"]["top"]["cells"].take()
    }

    #[test]
    fn a_far_register_leaves_its_look_up_table_for_its_multiplier() {
        let cells = mended(&json!({
            "multiplier": cell(MULTIPLIER, "X10/Y10/MULT18_0", json!({"A0": [2]})),
            "gate": cell(LOGIC, "X60/Y11/SLICEA.K0", json!({"D": [3], "F": [1]})),
            "operand": cell(REGISTER, "X60/Y11/SLICEA.FF0", json!({"CLK": [9], "DI": [1], "Q": [2]})),
            "near": cell(LOGIC, "X11/Y11/SLICEA.K0", json!({})),
        }));
        assert!(cells["operand"]["attributes"][PLACE].as_str().unwrap().starts_with("X11/Y11/"));
        assert_eq!(cells["operand"]["connections"], json!({"CLK": [9], "DI": [], "M": [1], "Q": [2]}));
    }

    #[test]
    fn a_nearer_register_leaves_its_look_up_table_only_where_there_is_room() {
        let cells = json!({
            "multiplier": cell(MULTIPLIER, "X10/Y10/MULT18_0", json!({"A0": [2]})),
            "gate": cell(LOGIC, "X25/Y11/SLICEA.K0", json!({"D": [3], "F": [1]})),
            "operand": cell(REGISTER, "X25/Y11/SLICEA.FF0", json!({"CLK": [9], "DI": [1], "Q": [2]})),
            "near": cell(LOGIC, "X11/Y11/SLICEA.K0", json!({})),
        });
        assert_eq!(mended(&cells), cells);
        let mut netlist = json!({"modules": {"top": {"cells": cells}}});
        mend(&mut netlist, false);
        let operand = &netlist["modules"]["top"]["cells"]["operand"];
        assert!(operand["attributes"][PLACE].as_str().unwrap().starts_with("X11/Y11/"));
    }

    #[test]
    fn the_register_behind_a_chip_wide_enable_moves_to_the_middle_with_its_look_up_table() {
        let mut cells = json!({
            "west": cell(REGISTER, "X2/Y40/SLICEA.FF0", json!({"CE": [1]})),
            "east": cell(REGISTER, "X120/Y42/SLICEA.FF0", json!({"CE": [1]})),
            "other": cell(LOGIC, "X61/Y42/SLICEA.K0", json!({})),
            "next": cell(LOGIC, "X120/Y90/SLICEC.K1", json!({"F": [2]})),
            "valid": cell(REGISTER, "X120/Y90/SLICEC.FF1", json!({"DI": [2], "Q": [1]})),
        });
        let found = mended(&cells);
        cells["next"]["attributes"][PLACE] = "X61/Y40/SLICEC.K1".into();
        cells["valid"]["attributes"][PLACE] = "X61/Y40/SLICEC.FF1".into();
        assert_eq!(found, cells);
    }

    #[test]
    fn a_far_register_swaps_with_a_delay_stage_and_keeps_out_of_a_tile_with_a_reset() {
        let mut cells = json!({
            "multiplier": cell(MULTIPLIER, "X10/Y10/MULT18_0", json!({"P0": [1]})),
            "product": cell(REGISTER, "X40/Y11/SLICEA.FF0", json!({"CLK": [9], "M": [1], "Q": [2]})),
            "reset": cell(REGISTER, "X14/Y11/SLICEA.FF0", json!({"CLK": [9], "M": [3], "Q": [4], "LSR": [8]})),
            "stage": cell(REGISTER, "X12/Y11/SLICED.FF1", json!({"CLK": [9], "M": [4], "Q": [5]})),
        });
        let found = mended(&cells);
        cells["product"]["attributes"][PLACE] = "X12/Y11/SLICED.FF1".into();
        cells["stage"]["attributes"][PLACE] = "X40/Y11/SLICEA.FF0".into();
        assert_eq!(found, cells);
    }
}
