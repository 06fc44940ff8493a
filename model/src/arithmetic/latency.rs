//! The clocks that the modules in `templates/rtl/arithmetic` take.

/// A real product, or a complex value times a real one.
pub const MULTIPLY: usize = 3;
/// A complex product.
pub const COMPLEX_MULTIPLY: usize = MULTIPLY + 2;
/// `I² + Q²`.
pub const POWER: usize = MULTIPLY + 1;
/// Rounding and saturation.
pub const CAST: usize = 2;
