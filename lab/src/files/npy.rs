//! NumPy's `.npy`.

use std::io::{Read, Write};

use npyz::{DType, Endianness, NpyHeader, TypeChar};

use super::binary::{Binary, Layout, Number};
use super::source::Contents;

pub fn open(mut reader: Box<dyn Read + Send>) -> Result<Contents, String> {
    let header = NpyHeader::from_reader(&mut reader)
        .map_err(|error| format!("is no readable .npy file: {error}; save it again with numpy.save"))?;
    match (header.dtype(), header.shape()) {
        (DType::Plain(kind), &[samples]) if kind.type_char() == TypeChar::Complex => {
            let layout = Layout {
                number: Number::Float,
                bytes: kind.size_field() as usize / 2,
                big_endian: kind.endianness() == Endianness::Big,
            };
            Ok(Contents::Binary(Binary { reader, layout, samples }))
        }
        _ => Err(format!("has the shape {:?}; save a one-dimensional complex array", header.shape())),
    }
}

/// Version 1.0, for `samples` of `complex128`. The data begins at a multiple of 64 bytes.
pub fn write_header(file: &mut dyn Write, samples: u64) -> std::io::Result<()> {
    let description = format!("{{'descr': '<c16', 'fortran_order': False, 'shape': ({samples},), }}");
    file.write_all(b"\x93NUMPY\x01\x00\x76\x00")?;
    writeln!(file, "{description:<117}")
}
