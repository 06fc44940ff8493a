//! NumPy's `.npy` and `.npz`.

use std::io::{Cursor, Read, Write};

use npyz::{DType, Endianness, NpyHeader, Order, TypeChar};

use super::binary::{Binary, Number, NumberFormat};
use super::choose::Variable;
use super::{MOST_BYTES, Metadata, Opened};

/// A plain header has under 200 bytes. The header parser is slow on deep brackets, so those are limited too.
const LONGEST_HEADER: usize = 10_000;
const MOST_BRACKETS: usize = 8;

struct NpyArray {
    layout: NumberFormat,
    complex: bool,
    /// With the first index running fastest.
    shape: Vec<usize>,
    bytes: u64,
}

fn read_header(reader: &mut dyn Read) -> Result<NpyArray, String> {
    let broken = |error: std::io::Error| format!("is no readable .npy file ({error}); save it again with numpy.save");
    let mut bytes = vec![0; 12];
    reader.read_exact(&mut bytes).map_err(broken)?;
    let field = &bytes[8..if bytes[6] == 1 { 10 } else { 12 }];
    let length = 8 + field.len() + field.iter().rfold(0, |high, &byte| high << 8 | usize::from(byte));
    bytes.resize(length.clamp(12, LONGEST_HEADER), 0);
    reader.read_exact(&mut bytes[12..]).map_err(broken)?;
    let other_type = || "holds no plain numbers; save a complex array, or one with I and Q as two columns".to_owned();
    if !bytes.starts_with(b"\x93NUMPY") || length > LONGEST_HEADER {
        return Err(broken(std::io::Error::other("its header is damaged")));
    } else if bytes[12..].iter().filter(|byte| b"([{".contains(byte)).count() > MOST_BRACKETS {
        return Err(other_type());
    }
    // The parser multiplies the sides out, which must not overflow.
    let sides = bytes.split(|byte| !byte.is_ascii_digit()).map(|digits| digits.len().saturating_sub(1));
    if sides.sum::<usize>() > 14 || bytes.iter().filter(|&&byte| byte == b',').count() > 9 {
        return Err(broken(std::io::Error::other("its shape is beyond all limits")));
    }

    let header = NpyHeader::from_reader(&bytes[..]).map_err(broken)?;
    let DType::Plain(kind) = header.dtype() else { return Err(other_type()) };
    let (number, complex) = match kind.type_char() {
        TypeChar::Complex => (Number::Float, true),
        TypeChar::Float => (Number::Float, false),
        TypeChar::Int => (Number::Signed, false),
        TypeChar::Uint => (Number::Unsigned, false),
        _ => return Err(other_type()),
    };
    let layout = NumberFormat {
        number,
        bytes: kind.size_field() as usize >> u8::from(complex),
        big_endian: kind.endianness() == Endianness::Big,
    };
    let mut shape: Vec<usize> = header.shape().iter().map(|&side| side as usize).collect();
    if header.order() == Order::C {
        shape.reverse();
    }
    let bytes = header.shape().iter().fold(kind.size_field(), |bytes, &side| bytes.saturating_mul(side));
    if layout.is_supported() { Ok(NpyArray { layout, complex, shape, bytes }) } else { Err(other_type()) }
}

impl NpyArray {
    /// `None` if it has more than two dimensions, or nothing in it.
    fn load(self, name: String, reader: &mut dyn Read, most_bytes: u64) -> Result<Option<Variable>, String> {
        if self.bytes > most_bytes {
            return Err("is above the limit of 1 GiB for this layout; cut it, or save a one-dimensional complex .npy"
                .to_owned());
        }
        let mut bytes = Vec::new();
        if reader.take(self.bytes).read_to_end(&mut bytes).ok() != Some(self.bytes as usize) {
            return Err("ends early; copy or save it again".to_owned());
        }
        let values = self.layout.decode(&bytes);
        let part = |offset: usize| values.iter().skip(offset).step_by(2).copied().collect::<Vec<f64>>();
        Ok(if self.complex {
            Variable::from_array(name, &self.shape, &part(0), Some(&part(1)))
        } else {
            Variable::from_array(name, &self.shape, &values, None)
        })
    }
}

/// `size` is the whole file's.
pub(crate) fn open(mut reader: Box<dyn Read + Send>, size: u64) -> Result<Opened, String> {
    let array = read_header(&mut reader)?;
    if array.bytes > size {
        return Err(format!("its header promises {} bytes, but it has {size}; copy or save it again", array.bytes));
    }
    let sides: Vec<usize> = array.shape.iter().copied().filter(|&side| side != 1).collect();
    if array.complex && sides.len() <= 1 {
        return Ok(Opened::Samples(Binary::filling(reader, array.layout, array.bytes)?, Metadata::default()));
    }
    let variable = array.load(String::new(), &mut reader, MOST_BYTES)?;
    Ok(Opened::Variables(vec![
        variable.ok_or(format!("has the shape {sides:?}; save a complex vector, or I and Q as two columns"))?,
    ]))
}

/// Entries that are not numeric arrays are passed over.
pub(crate) fn parse_archive(bytes: &[u8]) -> Result<Vec<Variable>, String> {
    let broken =
        |error: zip::result::ZipError| format!("is no readable .npz file ({error}); save it again with numpy.savez");
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(broken)?;
    let (mut variables, mut room) = (Vec::new(), MOST_BYTES);
    for index in 0..archive.len() {
        let mut entry = archive.by_index(index).map_err(broken)?;
        let name = entry.name().trim_end_matches(".npy").to_owned();
        let Ok(array) = read_header(&mut entry) else { continue };
        // Counted as it will be held: eight bytes a number.
        let held = array.bytes.saturating_mul(8) / array.layout.bytes as u64;
        let allowed = if held > room { 0 } else { MOST_BYTES };
        variables.extend(
            array
                .load(name.clone(), &mut entry, allowed)
                .map_err(|problem| format!("`{}` {problem}", name.escape_debug()))?,
        );
        // The checksum is compared at the entry's end.
        entry.read(&mut [0]).map_err(|error| broken(error.into()))?;
        room = room.saturating_sub(held);
    }
    Ok(variables)
}

/// Version 1.0, for `samples` of `complex128`. The data begins at a multiple of 64 bytes.
pub(crate) fn write_header(file: &mut dyn Write, samples: u64) -> std::io::Result<()> {
    let description = format!("{{'descr': '<c16', 'fortran_order': False, 'shape': ({samples},), }}");
    file.write_all(b"\x93NUMPY\x01\x00\x76\x00")?;
    writeln!(file, "{description:<117}")
}

/// With one array, `samples`.
pub(crate) fn write_archive(file: &mut dyn Write, samples: &[pwdpd_model::Sample]) -> std::io::Result<()> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    archive.start_file(
        "samples.npy",
        zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored),
    )?;
    write_header(&mut archive, samples.len() as u64)?;
    NumberFormat::CF64.write(&mut archive, samples)?;
    file.write_all(archive.finish()?.get_ref())
}
