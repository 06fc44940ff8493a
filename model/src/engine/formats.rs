//! The formats that are the same in every engine.

use num_complex::Complex;

use crate::arithmetic::{Cast, Format, PORT};
use crate::settings::Rounding;
use crate::stages::limiter::EXCESS;

/// A complex code.
pub(super) type Pair = Complex<i64>;

pub(super) fn cast_pair(cast: Cast, pair: Pair) -> Pair {
    Pair::new(cast.apply(pair.re), cast.apply(pair.im))
}

pub(super) const fn nearest(from: Format, to: Format) -> Cast {
    Cast { from, to, rounding: Rounding::HalfEven }
}

/// A tap of the feedback filter.
pub const FILTER_TAP: Format = Format::new(18, 16);
/// The observation after that filter.
pub const FILTERED: Cast = nearest(Format::new(PORT.bits + 18 + 3, 31), Format::new(17, 15));
/// What the observation is multiplied by.
pub const GAIN: Format = Format::new(18, 13);
/// Also that of a basis function, and of the gain error ρ.
pub const ERROR: Format = Format::new(18, 15);
/// The observation after its gain.
pub const CORRECTED: Cast = nearest(FILTERED.to.complex_times(GAIN), ERROR);
/// The share of the limiter's excess that counts as error.
pub const WINDUP: Format = Format::new(10, 8);
/// The excess times that share.
pub const WINDUP_SHARE: Cast = nearest(EXCESS.times(WINDUP), ERROR);
/// From observation, share and input to the error.
pub const ERROR_SUM: Cast = nearest(Format::new(20, 15), ERROR);
/// Unsigned, in 32 bits.
pub const RATIO: Format = Format::new(33, 28);
/// The gain times its error.
pub const GAIN_CHANGE: Cast = nearest(GAIN.complex_times(ERROR), GAIN);
/// The gain less that change.
pub const GAIN_STORE: Cast = nearest(Format::new(19, 13), GAIN);
/// The share of the error that one update removes.
pub const STEP: Format = Format::new(18, 15);
/// The whitening multiplies this by up to 2^15 twice, hence its length.
pub const GRADIENT: Format = Format::new(35, 35);
/// Of a whitening entry.
pub const MANTISSA: Format = Format::new(18, 17);
/// Of the exponent that a row of the whitening shares.
pub const EXPONENT_BITS: u32 = 4;
/// The highest such exponent.
pub const LARGEST_EXPONENT: u32 = (1 << EXPONENT_BITS) - 1;
/// Low bits that are cut from each product before it is accumulated.
pub const PRODUCT_CUT: u32 = 8;
/// One row of `W g`, before its exponent. It has room for 256 terms.
pub const ROW: Format = Format::new(54, GRADIENT.fraction + MANTISSA.fraction - PRODUCT_CUT as i32);
/// A whitened gradient.
pub const ZETA: Cast = nearest(Format::new(ROW.bits + LARGEST_EXPONENT, ROW.fraction), Format::new(24, 24));
/// That times the step.
pub const STEPPED: Cast = nearest(ZETA.to.times(STEP), Format::new(26, 24));
/// The step as the threshold sees it.
pub const COMPARED: Cast = nearest(STEPPED.to, Format::new(18, 22));
/// Unsigned, in 32 bits.
pub const THRESHOLD: Format = Format::new(33, 40);
/// That times its row's exponent.
pub const SPREAD: Cast = nearest(Format::new(STEPPED.to.bits + LARGEST_EXPONENT, 24), Format::new(35, 24));
/// One row of `Wᴴ μζ`.
pub(crate) const COLUMN: Format = Format::new(ROW.bits, SPREAD.to.fraction + MANTISSA.fraction - PRODUCT_CUT as i32);
