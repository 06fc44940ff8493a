//! How memories map onto block RAM.

/// The shapes of an 18-kbit block RAM, as depth and width. They are the same on ECP5 and on AMD parts.
const BLOCK_SHAPES: [(usize, usize); 6] = [(512, 36), (1024, 18), (2048, 9), (4096, 4), (8192, 2), (16384, 1)];

/// The fewest blocks that hold a memory of this size.
pub fn blocks(depth: usize, width: u32) -> usize {
    let in_shape = |&(rows, columns): &(usize, usize)| depth.div_ceil(rows) * (width as usize).div_ceil(columns);
    BLOCK_SHAPES.iter().map(in_shape).min().unwrap_or(0)
}
