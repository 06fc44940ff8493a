//! Gathers registers at their multipliers.
//!
//! The open flow leaves a multiplier's registers outside its block, and places some of them 25 tiles away. Those paths
//! are then the slowest. Each such register moves to a free place nearby, or swaps with one that has time to spare: a
//! stage of a delay line, or a register that stays near its own multiplier.

use std::collections::BTreeMap;

use serde_json::Value;

use super::floorplan::{Floorplan, GridPoint, LOGIC, MULTIPLIER, PlacedCell, REGISTER, distance};

/// In tiles. Any nearer, there is no room for them all.
const NEAR: u32 = 5;
const PASSES: usize = 4;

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

impl<'a> Floorplan<'a> {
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
    pub(super) fn moves_to_multipliers(&self) -> Vec<(String, String)> {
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

/// Parts each register that is over `far` tiles from its multiplier from the look-up table beside it, so that it can move.
pub(super) fn loosen_far_registers(cells: &mut Value, far: u32) {
    let layout = Floorplan::new(cells);
    let is_far = |cell: &&PlacedCell| {
        let is_plain = |table: &PlacedCell| !table.uses("M");
        let is_tied = cell.is(REGISTER) && cell.uses("DI") && !cell.uses("CE") && !cell.uses("LSR");
        is_tied
            && layout.at(&cell.place.replace(".FF", ".K")).is_some_and(is_plain)
            && layout.neighbours(cell).iter().any(|other| other.is(MULTIPLIER) && distance(other.tile, cell.tile) > far)
    };
    let names: Vec<String> = layout.cells.iter().filter(is_far).map(|cell| cell.name.to_owned()).collect();
    for name in names {
        let cell = &mut cells[name];
        cell["connections"]["M"] = std::mem::replace(&mut cell["connections"]["DI"], Value::Array(Vec::new()));
        cell["port_directions"]["M"] = "input".into();
        cell["parameters"]["SD"] = "0 ".into();
    }
}
