//! The cells of a placed netlist, by place and by net.

use std::collections::HashMap;

use serde_json::Value;

pub(super) const REGISTER: &str = "TRELLIS_FF";
pub(super) const LOGIC: &str = "TRELLIS_COMB";
pub(super) const MULTIPLIER: &str = "MULT18X18D";
pub(super) const PLACE: &str = "NEXTPNR_BEL";

pub(super) type GridPoint = (u32, u32);

/// Of a place such as `X52/Y14/SLICEA.FF0`.
fn tile(place: &str) -> Option<GridPoint> {
    let mut numbers = place.split('/').map(|part| part.get(1..)?.parse().ok());
    Some((numbers.next()??, numbers.next()??))
}

pub(super) fn distance(a: GridPoint, b: GridPoint) -> u32 {
    a.0.abs_diff(b.0) + a.1.abs_diff(b.1)
}

pub(super) struct PlacedCell<'a> {
    pub name: &'a str,
    pub json: &'a Value,
    pub place: &'a str,
    pub tile: GridPoint,
}

impl PlacedCell<'_> {
    pub(super) fn is(&self, kind: &str) -> bool {
        self.json["type"] == kind
    }

    pub(super) fn nets(&self, port: &str) -> impl Iterator<Item = u64> {
        self.json["connections"][port].as_array().into_iter().flatten().filter_map(Value::as_u64)
    }

    pub(super) fn uses(&self, port: &str) -> bool {
        self.nets(port).next().is_some()
    }

    /// A register with no enable and no reset, that is not tied to the look-up table beside it.
    pub(super) fn is_loose(&self) -> bool {
        self.is(REGISTER) && self.uses("M") && !self.uses("CE") && !self.uses("LSR")
    }
}

pub(super) struct Floorplan<'a> {
    pub cells: Vec<PlacedCell<'a>>,
    by_place: HashMap<&'a str, usize>,
    pub by_net: HashMap<u64, Vec<usize>>,
}

impl<'a> Floorplan<'a> {
    pub(super) fn new(cells: &'a Value) -> Self {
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

    pub(super) fn at(&self, place: &str) -> Option<&PlacedCell<'a>> {
        self.by_place.get(place).map(|&index| &self.cells[index])
    }

    pub(super) fn on_net(&self, net: u64) -> impl Iterator<Item = &PlacedCell<'a>> {
        self.by_net[&net].iter().map(|&index| &self.cells[index])
    }

    pub(super) fn neighbours(&self, register: &PlacedCell) -> Vec<&PlacedCell<'a>> {
        register.nets("M").chain(register.nets("Q")).flat_map(|net| self.on_net(net)).collect()
    }
}
