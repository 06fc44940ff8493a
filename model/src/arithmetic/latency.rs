//! The steps that the modules in `templates/rtl/arithmetic` take. Unless they are folded, a step is a clock.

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

/// A square root or a quotient of this many bits. Each clock finds two.
pub const fn digits(bits: u32) -> usize {
    bits.div_ceil(2) as usize
}

/// About how many times less logic a root or a quotient takes if a step has this many `clocks`.
pub(crate) fn digit_sharing(clocks: usize) -> usize {
    (clocks / 2).clamp(1, 5)
}

/// From a power to `limit / magnitude`: the root, a clock to compare, and the quotient.
pub const fn ratio(magnitude_bits: u32, fraction: i32) -> usize {
    digits(magnitude_bits) + 1 + digits(fraction as u32)
}
