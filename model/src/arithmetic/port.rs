//! Samples as the core's ports carry them.

use super::Format;
use crate::{Code, Sample};

/// A port field: 16 bits, whatever the word length inside.
pub const PORT: Format = Format::new(16, 15);

/// The nearest code to a sample in units of full scale.
pub fn to_code(sample: Sample) -> Code {
    Code::new(PORT.encode(sample.re) as i16, PORT.encode(sample.im) as i16)
}

/// What a code stands for, in units of full scale.
pub fn from_code(code: Code) -> Sample {
    Sample::new(PORT.decode(code.re.into()), PORT.decode(code.im.into()))
}

/// From little-endian I, Q pairs.
pub fn codes_from_bytes(bytes: &[u8]) -> Vec<Code> {
    bytes
        .as_chunks()
        .0
        .iter()
        .map(|&[a, b, c, d]| Code::new(i16::from_le_bytes([a, b]), i16::from_le_bytes([c, d])))
        .collect()
}

/// As on a port: Q in the high half, and I in the low.
pub fn packed(code: Code) -> u32 {
    u32::from(code.re as u16) | u32::from(code.im as u16) << 16
}

/// As little-endian I, Q pairs.
pub fn bytes_from_codes(codes: &[Code]) -> Vec<u8> {
    codes.iter().map(|&code| packed(code).to_le_bytes()).collect::<Vec<_>>().into_flattened()
}
