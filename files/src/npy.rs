//! NumPy's `.npy` and `.npz`.

use std::io::{BufReader, Cursor, Read, Write};
use std::path::Path;

use npyz::{DType, Endianness, NpyHeader, Order, TypeChar, WriterBuilder};
use pwdpd_model::Sample;

use crate::binary::Binary;
use crate::catalogue::{Catalogue, SHORTEST_SIGNAL, too_large};
use crate::error::{quoted, unreadable};
use crate::extent::Extent;
use crate::number_format::{Number, NumberFormat, read_fields};
use crate::source::Opened;

/// A plain header has under 200 bytes. The header parser is slow on deep brackets, so those are limited too.
const LONGEST_HEADER: usize = 10_000;
const DEEPEST: i32 = 4;
const LARGEST_RECORD: usize = 1 << 16;

/// An array's elements, or one field of its records.
struct NpyField {
    name: String,
    offset: usize,
    /// `None` unless it is a number. The flag is for a complex one.
    format: Option<(NumberFormat, bool)>,
    /// Whether it may hold numbers all the same.
    is_container: bool,
}

struct NpyArray {
    parts: Vec<NpyField>,
    /// Of one element or record.
    size: usize,
    /// With the first index running fastest.
    shape: Vec<usize>,
    count: usize,
    header_bytes: u64,
}

fn part(name: &str, offset: usize, dtype: &DType) -> NpyField {
    let of_plain = |kind: &npyz::TypeStr| {
        let (number, is_complex) = match kind.type_char() {
            TypeChar::Complex => (Number::Float, true),
            TypeChar::Float => (Number::Float, false),
            TypeChar::Int => (Number::Signed, false),
            TypeChar::Uint => (Number::Unsigned, false),
            _ => return None,
        };
        let bytes = kind.size_field() as usize >> u8::from(is_complex);
        Some((NumberFormat { number, bytes, big_endian: kind.endianness() == Endianness::Big }, is_complex))
    };
    let format = if let DType::Plain(kind) = dtype { of_plain(kind) } else { None };
    let is_container = !matches!(dtype, DType::Plain(_)) || format.is_some();
    NpyField { name: name.to_owned(), offset, format: format.filter(|format| format.0.is_supported()), is_container }
}

fn read_header(reader: &mut dyn Read) -> Result<NpyArray, String> {
    let broken =
        |cause: &str| format!("is no readable .npy file ({cause}); save a plain array of numbers with numpy.save");
    let mut bytes = vec![0; 12];
    reader.read_exact(&mut bytes).map_err(|_| broken("it ends early"))?;
    let field = &bytes[8..if bytes[6] == 1 { 10 } else { 12 }];
    let length = 8 + field.len() + field.iter().rfold(0, |high, &byte| high << 8 | usize::from(byte));
    bytes.resize(length.clamp(12, LONGEST_HEADER), 0);
    reader.read_exact(&mut bytes[12..]).map_err(|_| broken("it ends early"))?;
    let nesting = |byte: &u8| i32::from(b"([{".contains(byte)) - i32::from(b")]}".contains(byte));
    let mut depths = bytes[10..].iter().scan(0, |depth, byte| {
        *depth = (*depth + nesting(byte)).max(0);
        Some(*depth)
    });
    if !bytes.starts_with(b"\x93NUMPY") || length > LONGEST_HEADER || depths.any(|depth| depth > DEEPEST) {
        return Err(broken("its header is damaged or too complex"));
    }
    // The parser multiplies each shape out, which must not overflow.
    let product = |shape: &[u8]| {
        shape
            .split(|byte| !byte.is_ascii_digit())
            .filter_map(|digits| str::from_utf8(digits).ok()?.parse::<f64>().ok())
            .map(|side| side.max(1.0))
            .product::<f64>()
    };
    if bytes[10..].split(|byte| b"()".contains(byte)).any(|shape| product(shape) > 1e15) {
        return Err(broken("its shape is beyond all limits"));
    }

    let header =
        NpyHeader::from_reader(&bytes[..]).map_err(|_| broken("its header is damaged, or it holds objects"))?;
    let size = header
        .dtype()
        .num_bytes()
        .filter(|size| (1..=LARGEST_RECORD).contains(size))
        .ok_or(broken("its elements are no numbers"))?;
    let mut parts = Vec::new();
    match header.dtype() {
        DType::Record(fields) => fields.iter().fold(0, |offset, field| {
            parts.extend((!field.name.is_empty()).then(|| part(&field.name, offset, &field.dtype)));
            offset + field.dtype.num_bytes().unwrap_or(0)
        }),
        plain => {
            parts.push(part("", 0, &plain));
            size
        }
    };
    let mut shape: Vec<usize> = header.shape().iter().map(|&side| side as usize).collect();
    if header.order() == Order::C {
        shape.reverse();
    }
    let count = shape.iter().fold(1usize, |count, &side| count.saturating_mul(side));
    Ok(NpyArray { parts, size, shape, count, header_bytes: length as u64 })
}

impl NpyArray {
    /// Whether it was read. If not, it is among the skipped.
    fn load(self, name: &str, reader: &mut dyn Read, catalogue: &mut Catalogue) -> Result<bool, String> {
        let fields_of = |part: &NpyField| {
            part.format.map_or(Vec::new(), |(format, is_complex)| {
                (0..=usize::from(is_complex)).map(|index| (part.offset + index * format.bytes, format)).collect()
            })
        };
        let fields: Vec<_> = self.parts.iter().flat_map(fields_of).collect();
        // Bytes that are passed over count too, since unpacking them takes time.
        if !catalogue.has_room(name, self.count.saturating_mul(fields.len().max(self.size / 8).max(1))) {
            return Ok(false);
        }
        let mut lists = read_fields(reader, self.count, self.size, &fields)?.into_iter();
        for part in &self.parts {
            let name = [name, &part.name].join(".").trim_matches('.').to_owned();
            match part.format.and_then(|(_, is_complex)| Some((lists.next()?, is_complex))) {
                Some((re, is_complex)) => {
                    catalogue.add_array(&name, &self.shape, re, is_complex.then(|| lists.next()).flatten())
                }
                None => catalogue.skip(
                    &name,
                    "of another type",
                    part.is_container && self.count * self.size >= SHORTEST_SIGNAL,
                ),
            }
        }
        Ok(true)
    }
}

pub(crate) fn open(file: &Extent) -> Result<Opened, String> {
    let mut reader = file.reader()?;
    let array = read_header(&mut reader)?;
    let bytes = (array.count as u64).saturating_mul(array.size as u64);
    let data = file.part(array.header_bytes, bytes);
    let data = data
        .map_err(|_| format!("its header promises {bytes} bytes, but it has {}; copy or save it again", file.len()))?;
    if data.bytes.end < file.len() {
        return Err("has more after its array, perhaps a second one; save each in a file of its own".to_owned());
    }
    if let ([NpyField { format: Some((format, true)), .. }], 0 | 1) =
        (&array.parts[..], array.shape.iter().filter(|&&side| side != 1).count())
        && array.size == 2 * format.bytes
    {
        return Ok(Opened::samples(Binary::filling(&data, *format)?, None));
    }
    let mut catalogue = Catalogue::default();
    if array.load("", &mut reader, &mut catalogue)? { Ok(Opened::Variables(catalogue)) } else { Err(too_large()) }
}

pub(crate) fn read_archive(path: &Path) -> Result<Catalogue, String> {
    let broken =
        |error: zip::result::ZipError| format!("is no readable .npz file ({error}); save it again with numpy.savez");
    let mut archive =
        zip::ZipArchive::new(BufReader::new(std::fs::File::open(path).map_err(unreadable)?)).map_err(broken)?;
    let mut catalogue = Catalogue::default();
    for index in 0..archive.len() {
        let mut entry = archive.by_index(index).map_err(broken)?;
        let name = entry.name().trim_end_matches(".npy").to_owned();
        match read_header(&mut entry) {
            // A header and a few objects take less than this.
            Err(_) => catalogue.skip(&name, "no plain array", entry.size() > 512),
            Ok(array) => {
                if array
                    .load(&name, &mut entry, &mut catalogue)
                    .map_err(|problem| format!("{} {problem}", quoted(&name)))?
                {
                    // The checksum is compared at the entry's end.
                    entry.read(&mut [0]).map_err(|error| broken(error.into()))?;
                }
            }
        }
    }
    Ok(catalogue)
}

/// For `samples` of `complex128`, which the caller then writes in pieces.
pub(crate) fn write_header(file: &mut dyn Write, samples: u64) -> std::io::Result<()> {
    let dtype = DType::Plain("<c16".parse().expect("it is a type of NumPy's"));
    npyz::WriteOptions::<Sample>::new().dtype(dtype).shape(&[samples]).writer(file).begin_nd().map(drop)
}

/// With one array, `samples`.
pub(crate) fn write_archive(file: &mut dyn Write, samples: &[Sample]) -> std::io::Result<()> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    archive.start_file(
        "samples.npy",
        zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored),
    )?;
    write_header(&mut archive, samples.len() as u64)?;
    NumberFormat::CF64.write(&mut archive, samples)?;
    file.write_all(archive.finish()?.get_ref())
}
