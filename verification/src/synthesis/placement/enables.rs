//! Moves what decides a chip-wide clock enable to the middle of the cells that it enables.
//!
//! The streams' handshakes enable registers and RAMs in every lane. A placer that puts them at the edge of the chip
//! sends that signal across it twice.

use std::collections::{BTreeMap, BTreeSet};

use super::floorplan::{Floorplan, GridPoint, LOGIC, PlacedCell, REGISTER, distance};

/// In tiles, between the corners of all that is enabled.
const CHIP_WIDE: u32 = 100;
const ENABLES: [&str; 3] = ["CE", "CEA", "CEB"];
const TABLE_INPUTS: [&str; 4] = ["A", "B", "C", "D"];
/// Look-up tables from the deciding registers to the enable.
const DEEPEST: usize = 2;

impl<'a> Floorplan<'a> {
    /// The middle of the cells that each chip-wide net enables.
    fn wide_enables(&self) -> Vec<(u64, GridPoint)> {
        let mut corners = BTreeMap::<u64, [GridPoint; 2]>::new();
        for cell in &self.cells {
            for net in ENABLES.into_iter().flat_map(|port| cell.nets(port)) {
                let ([low, high], (x, y)) = (corners.entry(net).or_insert([cell.tile; 2]), cell.tile);
                (*low, *high) = ((low.0.min(x), low.1.min(y)), (high.0.max(x), high.1.max(y)));
            }
        }
        let wide = corners.into_iter().filter(|&(_, [low, high])| distance(low, high) > CHIP_WIDE);
        wide.map(|(net, [low, high])| (net, ((low.0 + high.0) / 2, (low.1 + high.1) / 2))).collect()
    }

    /// The plain look-up tables and the registers that `net` comes from.
    fn deciders(&self, net: u64, depth: usize) -> Vec<&PlacedCell<'a>> {
        let drives = |cell: &&PlacedCell| cell.nets("F").chain(cell.nets("Q")).any(|output| output == net);
        match self.on_net(net).find(drives) {
            Some(register) if register.is(REGISTER) => vec![register],
            Some(table) if depth > 0 && table.is_lone_table() && table.uses("D") => {
                let inputs = TABLE_INPUTS.into_iter().flat_map(|port| table.nets(port));
                inputs.flat_map(|input| self.deciders(input, depth - 1)).chain([table]).collect()
            }
            _ => Vec::new(),
        }
    }

    /// `cell` with the register or the look-up table that it is tied to. Empty if that cannot move.
    fn with_partner<'b>(&'b self, cell: &'b PlacedCell<'a>) -> Vec<&'b PlacedCell<'a>> {
        let register = self.at(&cell.place.replace(".K", ".FF")).filter(|register| register.uses("DI"));
        match register.zip(self.at(&cell.place.replace(".FF", ".K"))) {
            Some((register, table)) if table.is_lone_table() => vec![table, register],
            Some(_) => Vec::new(),
            None => vec![cell],
        }
    }

    /// Logic tiles fill whole rows and columns.
    fn empty_tiles(&self) -> BTreeSet<GridPoint> {
        let slices = self.cells.iter().filter(|cell| cell.place.contains("SLICE"));
        let used: BTreeSet<GridPoint> = slices.map(|cell| cell.tile).collect();
        let (columns, rows): (BTreeSet<u32>, BTreeSet<u32>) = used.iter().copied().unzip();
        columns.iter().flat_map(|&x| rows.iter().map(move |&y| (x, y))).filter(|tile| !used.contains(tile)).collect()
    }

    /// The name and the new place of each cell that moves. Each gets a tile of its own, where any enable and reset fit.
    pub(super) fn moves_to_centres(&self) -> Vec<(String, String)> {
        let (mut empty, mut moves) = (self.empty_tiles(), BTreeMap::new());
        for (net, centre) in self.wide_enables() {
            for cell in self.deciders(net, DEEPEST) {
                let nearest = empty.iter().copied().min_by_key(|&tile| distance(tile, centre));
                let helps = |&tile: &GridPoint| distance(tile, centre) < distance(cell.tile, centre);
                let Some((x, y)) = nearest.filter(helps).filter(|_| !moves.contains_key(cell.name)) else { continue };
                empty.remove(&(x, y));
                for PlacedCell { name, place, .. } in self.with_partner(cell) {
                    let within_tile = place.rsplit('/').next().unwrap_or_default();
                    moves.insert(*name, format!("X{x}/Y{y}/{within_tile}"));
                }
            }
        }
        moves.into_iter().map(|(name, place)| (name.to_owned(), place)).collect()
    }
}

impl PlacedCell<'_> {
    /// No part of a carry chain, a wide multiplexer or a RAM.
    fn is_lone_table(&self) -> bool {
        self.is(LOGIC) && !["FCI", "FCO", "OFX", "WCK"].into_iter().any(|port| self.uses(port))
    }
}
