//! What a core takes of an FPGA. The search, the choice of word lengths and a core's estimate all count with this.

use std::iter::Sum;
use std::ops::{Add, Mul};

use serde::{Deserialize, Serialize};

use crate::Error;
use crate::settings::{Fpga, Multiplier};

/// Usual FPGAs have about this many RAMs and look-up tables for each multiplier.
const RAMS_PER_MULTIPLIER: f64 = 1.4;
const LUTS_PER_MULTIPLIER: f64 = 550.0;
/// The logic that goes with a multiplier. All counts of logic were fitted to Yosys's for five cores on the ECP5.
const LUTS_AROUND_A_MULTIPLIER: usize = 60;
/// What brings the operands of one product to a shared multiplier.
const LUTS_FOR_A_TURN: usize = 30;
/// Parts with wide multipliers have look-up tables of six inputs, of which Yosys takes about this share as many.
const WIDE_LUT_SHARE: f64 = 0.75;
/// A fuller part may not route.
const USABLE_SHARES: [f64; 3] = [0.95, 0.9, 0.7];

/// An amount of the three things that an FPGA can run out of.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Cost {
    /// Of the size that `hardware.multiplier` names.
    pub multipliers: usize,
    /// Of 18 kbit each. Two make a RAMB36.
    pub block_rams: usize,
    /// Of four inputs. Unlike the other two, this count is rough, so a manifest leaves it out.
    #[serde(skip)]
    pub luts: usize,
}

impl Cost {
    pub(crate) fn multipliers(count: usize) -> Self {
        Self { multipliers: count, block_rams: 0, luts: count * LUTS_AROUND_A_MULTIPLIER }
    }

    pub(crate) fn block_rams(count: usize) -> Self {
        Self { block_rams: count, ..Self::default() }
    }

    pub(crate) fn luts(count: usize) -> Self {
        Self { luts: count, ..Self::default() }
    }

    /// The same work on multipliers that each serve several products in turn, one in each of these `clocks`.
    pub(crate) fn sharing_multipliers(self, clocks: usize) -> Self {
        let luts = self.luts + if clocks > 1 { self.multipliers * LUTS_FOR_A_TURN } else { 0 };
        Self { multipliers: self.multipliers.div_ceil(clocks), luts, ..self }
    }

    /// The shares that it takes of a usual FPGA's multipliers, RAMs and logic, added up and counted in multipliers.
    pub fn size(self) -> f64 {
        self.multipliers as f64 + self.block_rams as f64 / RAMS_PER_MULTIPLIER + self.luts as f64 / LUTS_PER_MULTIPLIER
    }

    /// Says what `part` is short of, and by how much.
    pub fn check_fits(self, part: Fpga) -> Result<(), Error> {
        let there = part.resources();
        let luts = if there.multiplier == Multiplier::M18x18 {
            self.luts
        } else {
            (WIDE_LUT_SHARE * self.luts as f64) as usize
        };
        let kinds = [
            (self.multipliers, there.multipliers, "multipliers"),
            (self.block_rams, there.block_rams, "block RAMs"),
            (luts, there.luts, "look-up tables"),
        ];
        let shortfall = |((taken, all, name), share): ((usize, usize, &str), f64)| {
            let usable = (share * all as f64) as usize;
            (taken > usable).then(|| {
                format!(
                    "{taken} {name}, which is {} more than the {usable} of {all} that may be filled",
                    taken - usable
                )
            })
        };
        let shortfalls: Vec<String> = kinds.into_iter().zip(USABLE_SHARES).filter_map(shortfall).collect();
        if shortfalls.is_empty() {
            return Ok(());
        }
        let remedy = "take fewer samples per clock or more clocks per sample, fewer terms or options, or a larger part";
        Err(Error::setting(
            "hardware.part",
            format!("no design fits; the smallest needs {}; {remedy}", shortfalls.join(", and ")),
        ))
    }
}

impl Add for Cost {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            multipliers: self.multipliers + other.multipliers,
            block_rams: self.block_rams + other.block_rams,
            luts: self.luts + other.luts,
        }
    }
}

impl Mul<usize> for Cost {
    type Output = Self;

    fn mul(self, count: usize) -> Self {
        Self { multipliers: count * self.multipliers, block_rams: count * self.block_rams, luts: count * self.luts }
    }
}

impl Sum for Cost {
    fn sum<I: Iterator<Item = Self>>(costs: I) -> Self {
        costs.fold(Self::default(), Add::add)
    }
}

impl std::fmt::Display for Cost {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "{} multipliers and {} block RAMs of 18 kbit", self.multipliers, self.block_rams)
    }
}
