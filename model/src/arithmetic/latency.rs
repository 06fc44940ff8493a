//! The clocks that the modules in `templates/rtl/arithmetic` take.

/// A real product, or a complex value times a real one.
pub const MULTIPLY: usize = 3;
/// A complex product.
pub const COMPLEX_MULTIPLY: usize = MULTIPLY + 2;
/// `I² + Q²`.
pub const POWER: usize = MULTIPLY + 1;
/// A tree over the lanes of a beat. It is as deep as 16 lanes need, so that a core's latency is the same for any number.
pub const ACROSS_LANES: usize = 4;
/// Rounding and saturation.
pub const CAST: usize = 2;

/// From a power to `limit / magnitude`: a clock for each bit of the root and of the quotient, and one to compare.
pub const fn ratio(magnitude_bits: u32, fraction: i32) -> usize {
    magnitude_bits as usize + 1 + fraction as usize
}
