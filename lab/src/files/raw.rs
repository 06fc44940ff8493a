//! Little-endian 16-bit I, Q pairs.

use std::io::Write;

use pwdpd_model::Sample;

pub fn parse(bytes: &[u8]) -> Result<Vec<Sample>, String> {
    let (pairs, rest) = bytes.as_chunks::<4>();
    if !rest.is_empty() {
        return Err(format!("{} bytes are no whole number of 4-byte samples; the file may be cut short", bytes.len()));
    }
    let sample =
        |&[a, b, c, d]: &[u8; 4]| Sample::new(i16::from_le_bytes([a, b]).into(), i16::from_le_bytes([c, d]).into());
    Ok(pairs.iter().map(sample).collect())
}

pub fn write(file: &mut dyn Write, samples: &[Sample]) -> std::io::Result<()> {
    let mut parts = samples.iter().flat_map(|sample| [sample.re, sample.im]);
    parts.try_for_each(|part| file.write_all(&(part.round() as i16).to_le_bytes()))
}
