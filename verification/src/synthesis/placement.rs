//! Mends a placement by nextpnr for the ECP5.
//!
//! The open flow leaves a multiplier's registers outside its block, and places some of them 25 tiles away. Those paths
//! are then the slowest. Each such register moves to a free place nearby, or swaps with one that has time to spare: a
//! stage of a delay line, or a register that stays near its own multiplier.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use serde_json::Value;

/// In tiles. Any nearer, there is no room for them all.
const NEAR: u32 = 5;
const PASSES: usize = 4;
const REGISTER: &str = "TRELLIS_FF";
const LOGIC: &str = "TRELLIS_COMB";
const MULTIPLIER: &str = "MULT18X18D";
const PLACE: &str = "NEXTPNR_BEL";

type GridPoint = (u32, u32);

/// Of a place such as `X52/Y14/SLICEA.FF0`.
fn tile(place: &str) -> Option<GridPoint> {
    let mut numbers = place.split('/').map(|part| part.get(1..)?.parse().ok());
    Some((numbers.next()??, numbers.next()??))
}

fn distance(a: GridPoint, b: GridPoint) -> u32 {
    a.0.abs_diff(b.0) + a.1.abs_diff(b.1)
}

struct PlacedCell<'a> {
    name: &'a str,
    json: &'a Value,
    place: &'a str,
    tile: GridPoint,
}

impl PlacedCell<'_> {
    fn is(&self, kind: &str) -> bool {
        self.json["type"] == kind
    }

    fn nets(&self, port: &str) -> impl Iterator<Item = u64> {
        self.json["connections"][port].as_array().into_iter().flatten().filter_map(Value::as_u64)
    }

    fn uses(&self, port: &str) -> bool {
        self.nets(port).next().is_some()
    }

    /// A register with no enable and no reset, that is not tied to the look-up table beside it.
    fn is_loose(&self) -> bool {
        self.is(REGISTER) && self.uses("M") && !self.uses("CE") && !self.uses("LSR")
    }
}

/// A place for a loose register.
struct Seat<'a> {
    place: String,
    tile: GridPoint,
    holder: Holder<'a>,
}

#[derive(Clone, Copy)]
struct Holder<'a> {
    /// `None` in a free place.
    name: Option<&'a str>,
    /// Where its multiplier is, if it has one.
    home: Option<GridPoint>,
}

impl Holder<'_> {
    /// It rises steeply, since the longest path alone sets the clock.
    fn cost_at(self, tile: GridPoint) -> i64 {
        self.home.map_or(0, |home| i64::from(distance(tile, home).max(NEAR)).pow(4) - i64::from(NEAR).pow(4))
    }
}

impl Seat<'_> {
    fn cost(&self) -> i64 {
        self.holder.cost_at(self.tile)
    }
}

/// Gives each far register, the farthest first, the swap that helps most.
fn swap_strays(seats: &mut [Seat]) {
    let mut strays: Vec<usize> = (0..seats.len()).filter(|&index| seats[index].cost() > 0).collect();
    strays.sort_by_key(|&index| -seats[index].cost());
    for index in strays {
        let stray = &seats[index];
        let change = |other: &Seat| {
            stray.holder.cost_at(other.tile) + other.holder.cost_at(stray.tile) - stray.cost() - other.cost()
        };
        let swaps = seats.iter().zip(0..).map(|(other, at)| (change(other), distance(other.tile, stray.tile), at));
        if let Some((..0, _, other)) = swaps.min() {
            (seats[index].holder, seats[other].holder) = (seats[other].holder, seats[index].holder);
        }
    }
}

struct Floorplan<'a> {
    cells: Vec<PlacedCell<'a>>,
    by_place: HashMap<&'a str, usize>,
    by_net: HashMap<u64, Vec<usize>>,
}

impl<'a> Floorplan<'a> {
    fn new(cells: &'a Value) -> Self {
        let placed = |(name, json): (&'a String, &'a Value)| {
            let place = json["attributes"][PLACE].as_str()?;
            Some(PlacedCell { name, json, place, tile: tile(place)? })
        };
        let cells: Vec<PlacedCell> = cells.as_object().into_iter().flatten().filter_map(placed).collect();
        let mut by_net: HashMap<u64, Vec<usize>> = HashMap::new();
        for (index, cell) in cells.iter().enumerate() {
            let ports = cell.json["connections"].as_object().into_iter().flatten();
            ports.flat_map(|(port, _)| cell.nets(port)).for_each(|net| by_net.entry(net).or_default().push(index));
        }
        Self { by_place: cells.iter().zip(0..).map(|(cell, index)| (cell.place, index)).collect(), cells, by_net }
    }

    fn at(&self, place: &str) -> Option<&PlacedCell<'a>> {
        self.by_place.get(place).map(|&index| &self.cells[index])
    }

    fn neighbours(&self, register: &PlacedCell) -> Vec<&PlacedCell<'a>> {
        let nets = register.nets("M").chain(register.nets("Q"));
        nets.flat_map(|net| &self.by_net[&net]).map(|&index| &self.cells[index]).collect()
    }

    /// The places that a loose register in `clock` may take. A tile shares its clock and reset, and a slice its enable.
    fn vacancies(&self, clock: Option<u64>) -> BTreeMap<GridPoint, Vec<String>> {
        let mut is_plain: BTreeMap<GridPoint, bool> = BTreeMap::new();
        for cell in &self.cells {
            let fits = cell.is(LOGIC) || (cell.is(REGISTER) && !cell.uses("LSR") && cell.nets("CLK").next() == clock);
            *is_plain.entry(cell.tile).or_insert(true) &= fits;
        }
        let in_tile = |(x, y): GridPoint| {
            let places = ['A', 'B', 'C', 'D'].into_iter().flat_map(|slice| [(slice, 0), (slice, 1)]);
            let vacant = places.filter_map(|(slice, half)| {
                let place = |kind: &str, half: u8| format!("X{x}/Y{y}/SLICE{slice}.{kind}{half}");
                let uses = |place: String, port: &str| self.at(&place).is_some_and(|cell| cell.uses(port));
                let is_vacant = match self.at(&place("FF", half)) {
                    Some(cell) => cell.is_loose() && self.neighbours(cell).iter().all(|other| other.is(REGISTER)),
                    None => !uses(place("K", half), "M") && !uses(place("FF", 1 - half), "CE"),
                };
                is_vacant.then(|| place("FF", half))
            });
            vacant.collect()
        };
        is_plain.into_iter().filter(|&(_, is_plain)| is_plain).map(|(tile, _)| (tile, in_tile(tile))).collect()
    }

    /// The name and the new place of each cell that may move.
    fn moves(&self) -> Vec<(String, String)> {
        let at_a_multiplier = |cell: &PlacedCell<'a>| {
            let home = self.neighbours(cell).into_iter().find(|other| other.is(MULTIPLIER))?.tile;
            let holder = Holder { name: Some(cell.name), home: Some(home) };
            Some(Seat { place: cell.place.to_owned(), tile: cell.tile, holder })
        };
        let mut seats: Vec<Seat> =
            self.cells.iter().filter(|cell| cell.is_loose()).filter_map(at_a_multiplier).collect();
        // Every multiplier is in the clock of the samples.
        let clock = seats.first().and_then(|seat| self.at(&seat.place)?.nets("CLK").next());
        for (tile, places) in self.vacancies(clock) {
            let holder = |place: &str| Holder { name: self.at(place).map(|cell| cell.name), home: None };
            seats.extend(places.into_iter().rev().map(|place| Seat { holder: holder(&place), place, tile }));
        }
        (0..PASSES).for_each(|_| swap_strays(&mut seats));
        seats.into_iter().filter_map(|seat| Some((seat.holder.name?.to_owned(), seat.place))).collect()
    }
}

/// `netlist` is what nextpnr writes once it has placed a design.
pub(super) fn gather_at_multipliers(netlist: &mut Value) {
    for module in netlist["modules"].as_object_mut().into_iter().flat_map(|modules| modules.values_mut()) {
        let layout = Floorplan::new(&module["cells"]);
        let (moves, nets): (_, BTreeSet<u64>) = (layout.moves(), layout.by_net.into_keys().collect());
        for (name, place) in moves {
            module["cells"][name]["attributes"][PLACE] = place.into();
        }
        // nextpnr writes any number for a constant bit of a port, and cannot read the largest ones back.
        let ports = module["ports"].as_object_mut().into_iter().flat_map(|ports| ports.values_mut());
        let bits = ports.filter_map(|port| port["bits"].as_array_mut()).flatten();
        let unconnected = bits.filter(|bit| !bit.as_u64().is_some_and(|net| nets.contains(&net)));
        unconnected.zip(nets.last().map_or(0, |last| last + 1)..).for_each(|(bit, net)| *bit = net.into());
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_far_register_swaps_with_a_delay_stage_and_keeps_out_of_a_tile_with_a_reset() {
        let cell = |kind, place: &str, connections| json!({"type": kind, "attributes": {PLACE: place}, "connections": connections});
        let mut cells = json!({
            "multiplier": cell(MULTIPLIER, "X10/Y10/MULT18_0", json!({"P0": [1]})),
            "product": cell(REGISTER, "X40/Y11/SLICEA.FF0", json!({"CLK": [9], "M": [1], "Q": [2]})),
            "reset": cell(REGISTER, "X14/Y11/SLICEA.FF0", json!({"CLK": [9], "M": [3], "Q": [4], "LSR": [8]})),
            "stage": cell(REGISTER, "X12/Y11/SLICED.FF1", json!({"CLK": [9], "M": [4], "Q": [5]})),
        });
        let mut netlist = json!({"modules": {"top": {"cells": cells}}});
        gather_at_multipliers(&mut netlist);
        cells["product"]["attributes"][PLACE] = "X12/Y11/SLICED.FF1".into();
        cells["stage"]["attributes"][PLACE] = "X40/Y11/SLICEA.FF0".into();
        assert_eq!(netlist["modules"]["top"]["cells"], cells);
    }
}
