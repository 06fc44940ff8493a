//! One table of the table datapath, laid out for speed.

use num_complex::Complex;

use super::operands::Slot;
use crate::arithmetic::lanes::{Exact, LANES, Lanes};
use crate::stages::correction::INTERPOLATION_BITS;

/// An entry's two parts, and then those of the slope to the next entry. One load fetches them all.
type Interval = [i32; 4];

#[derive(Clone)]
pub(super) struct FastTable {
    intervals: Vec<Interval>,
    /// Takes an interpolated value to the format of the gain's sum.
    shift: u32,
}

impl FastTable {
    pub(super) fn new(entries: &[Complex<i64>], shift: u32) -> Self {
        let interval = |pair: &[Complex<i64>]| {
            let (entry, slope) = (pair[0], pair[1] - pair[0]);
            [entry.re, entry.im, slope.re, slope.im].map(|code| code as i32)
        };
        Self { intervals: entries.windows(2).map(interval).collect(), shift }
    }

    /// Adds the table's values at the places in `address` to `re` and `im`.
    #[inline(always)]
    pub(super) fn add_to<E: Exact>(&self, address: &Slot, re: &mut Lanes<E>, im: &mut Lanes<E>) {
        let found = look_up(&self.intervals, &address.intervals);
        for n in 0..LANES {
            let [entry_re, entry_im, slope_re, slope_im] = found[n];
            let between = |entry: i32, slope: i32| {
                let rise = E::from_code(0).plus_product(E::from_int(slope), E::from_double(address.re[n]));
                E::from_int(entry).shifted_plus(INTERPOLATION_BITS, rise)
            };
            re[n] = between(entry_re, slope_re).shifted_plus(self.shift, re[n]);
            im[n] = between(entry_im, slope_im).shifted_plus(self.shift, im[n]);
        }
    }
}

#[inline(always)]
fn look_up(intervals: &[Interval], indices: &Lanes<u32>) -> Lanes<Interval> {
    // Every index is in range. The mask shows that to the compiler, since the length is a power of two.
    let (mut found, last) = ([[0; 4]; LANES], intervals.len() - 1);
    let intervals = &intervals[..=last];
    for n in 0..LANES {
        found[n] = intervals[indices[n] as usize & last];
    }
    found
}
