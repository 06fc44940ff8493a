//! One table of the table datapath, laid out for speed.

use num_complex::Complex;

use super::operands::Slot;
use crate::arithmetic::simd::{Exact, part};

#[derive(Clone)]
pub(super) struct FastTable {
    entries: Vec<[i32; 2]>,
    /// Takes an interpolated value to the format of the gain's sum.
    shift: u32,
}

impl FastTable {
    pub(super) fn new(entries: &[Complex<i64>], shift: u32) -> Self {
        Self { entries: entries.iter().map(|entry| [entry.re as i32, entry.im as i32]).collect(), shift }
    }

    /// Adds the table's values at the places in `address`, from sample `first` on, to `re` and `im`.
    #[inline(always)]
    pub(super) fn add_to<E: Exact, const WIDTH: usize>(
        &self,
        address: &Slot,
        first: usize,
        re: &mut [E; WIDTH],
        im: &mut [E; WIDTH],
    ) {
        let found = look_up::<WIDTH>(&self.entries, &part(&address.intervals, first));
        let [upper_weights, lower_weights]: [[f64; WIDTH]; 2] = [part(&address.re, first), part(&address.im, first)];
        for n in 0..WIDTH {
            let [[lower_re, lower_im], [upper_re, upper_im]] = found[n];
            let between = |lower: i32, upper: i32| {
                let of_lower = E::from_code(0).plus_product(E::from_int(lower), E::from_double(lower_weights[n]));
                of_lower.plus_product(E::from_int(upper), E::from_double(upper_weights[n]))
            };
            re[n] = between(lower_re, upper_re).shifted_plus(self.shift, re[n]);
            im[n] = between(lower_im, upper_im).shifted_plus(self.shift, im[n]);
        }
    }
}

/// The entries at both ends of each interval. One load fetches the two.
#[inline(always)]
fn look_up<const WIDTH: usize>(entries: &[[i32; 2]], intervals: &[u32; WIDTH]) -> [[[i32; 2]; 2]; WIDTH] {
    // Every index is in range. The mask shows that to the compiler, since the intervals number a power of two.
    let (mut found, last) = ([[[0; 2]; 2]; WIDTH], (entries.len() - 2) as u32);
    let entries = &entries[..last as usize + 2];
    for n in 0..WIDTH {
        let lower = (intervals[n] & last) as usize;
        found[n].copy_from_slice(&entries[lower..lower + 2]);
    }
    found
}
