//! The formats and sizes that are the same in every engine.

use num_complex::Complex;

use crate::arithmetic::{Cast, Format, PORT};
use crate::settings::Rounding;
use crate::stages::limiter::EXCESS;

/// A complex code.
pub type Pair = Complex<i64>;

pub(super) fn cast_pair(cast: Cast, pair: Pair) -> Pair {
    Pair::new(cast.apply(pair.re), cast.apply(pair.im))
}

pub(super) fn widened(narrow: Complex<impl Into<i64>>) -> Pair {
    Pair::new(narrow.re.into(), narrow.im.into())
}

pub(super) const fn nearest(from: Format, to: Format) -> Cast {
    Cast { from, to, rounding: Rounding::HalfEven }
}

pub(super) const fn down(from: Format, to: Format) -> Cast {
    Cast { from, to, rounding: Rounding::Floor }
}

/// Of the filter that undoes a fractional delay.
pub const FILTER_TAPS: usize = 6;
/// The tap that passes the observation through when the delay is whole.
pub const FILTER_CENTRE: usize = 3;
/// Where the filter works on the input, it looks ahead by this many samples.
pub const INPUT_LEAD: usize = FILTER_TAPS - 1 - FILTER_CENTRE;
/// Delays that one replay tries.
pub const MATCHER_LAGS: usize = 16;
/// Observed samples that each of them is tried on, at most.
pub const MATCHER_SAMPLES: usize = 512;
/// A sample counts only if as many to each side are for the same set and not bypassed: the amplifier and the
/// feedback path smear each into its neighbours, and a beam does not switch at exactly its first sample.
pub const GUARD: usize = 48;
/// Output beats in a row without an observation, after which the feedback counts as lost.
pub const STARVED_BEATS: usize = 1024;
/// The time of so many output beats with observations and no output, after which the rest of a block has lost its alignment.
pub const PAUSE_BEATS: usize = 32;
/// The largest code of a 12-bit converter, at the top of a port's.
pub(super) const CLIPPED_CODE: i16 = 0x7ff0;
/// Of the share of samples that is observed.
pub(super) const SHARE_FRACTION: i32 = 3;
/// Of a loop delay.
pub const DELAY_BITS: u32 = 16;

/// A tap of the feedback filter or of the equaliser.
pub const FILTER_TAP: Format = Format::new(18, 16);
/// The receiver's DC.
pub const DC: Format = PORT;
/// The observation after the filter, less the DC.
pub const FILTERED: Cast = nearest(PORT.times(FILTER_TAP).sum_of(FILTER_TAPS + 1), Format::new(17, 15));
/// The input after the filter.
pub const FILTERED_INPUT: Cast = nearest(FILTERED.from, PORT);
/// What the observation is multiplied by.
pub const GAIN: Format = Format::new(18, 13);
/// The share of its conjugate that is added to it.
pub const IMAGE: Format = Format::new(18, 17);
/// Also that of the input and of a basis function, as the engine holds them.
pub const ERROR: Format = Format::new(18, 15);
/// Of a product of two of those.
pub const POWER_FRACTION: i32 = 2 * ERROR.fraction;
/// The observation after its gain.
pub const CORRECTED: Cast = nearest(FILTERED.to.complex_times(GAIN), ERROR);
/// The share of the limiter's excess that counts as error.
pub const WINDUP: Format = Format::new(10, 8);
/// The limiter's excess as it is recorded. It only nudges the error, so a few bits do.
pub const RECORDED_EXCESS: Cast = nearest(EXCESS, Format::new(9, 8));
/// That times its share.
pub const WINDUP_SHARE: Cast = nearest(RECORDED_EXCESS.to.times(WINDUP), ERROR);
/// From observation, share and input to the error.
pub const ERROR_SUM: Cast = nearest(ERROR.sum_of(3), ERROR);
/// Unsigned, in 32 bits.
pub const RATIO: Format = Format::new(33, 28);
/// The share of the error that one update removes.
pub const STEP: Format = Format::new(18, 15);

/// What `Port::Step` holds for a step, or for the longest that it can.
pub fn step_code(step: f64) -> i64 {
    STEP.encode(step).min(u16::MAX.into())
}

/// The whitening multiplies this by up to 2^15 twice, hence its length.
pub const GRADIENT: Format = Format::new(35, 35);
/// Of a whitening entry.
pub const MANTISSA: Format = Format::new(18, 17);
/// Of the exponent that a row of the whitening shares.
pub const EXPONENT_BITS: u32 = 4;
/// The highest such exponent.
pub const LARGEST_EXPONENT: u32 = (1 << EXPONENT_BITS) - 1;
/// A whitened gradient.
pub const ZETA: Format = Format::new(24, 24);
/// That as the threshold sees it, and as it is kept for the next block.
pub const COMPARED: Cast = nearest(ZETA, Format::new(18, 20));
/// Of its power, which has no sign.
pub const ZETA_POWER_BITS: u32 = 2 * COMPARED.to.bits;
/// Unsigned, in 32 bits.
pub const THRESHOLD: Format = Format::new(33, 2 * COMPARED.to.fraction);
/// A whitened gradient times its row's exponent.
pub const SPREAD: Cast = down(Format::new(ZETA.bits + LARGEST_EXPONENT, 24), Format::new(GRADIENT.bits, 24));
/// Each step draws the coefficients toward the host's by 2 to the minus this. Tracking hides a slow drift of the
/// drive's level and phase from the error, so nothing else would stop one.
pub const PULL_SHIFT: i32 = 16;

/// How many samples back the filter and an equaliser with so many taps reach together.
pub(super) fn filter_reach(equaliser_taps: usize) -> usize {
    FILTER_TAPS - 1 + equaliser_taps.saturating_sub(1)
}
