//! MATLAB's level 5 format, which `save -v6` and `-v7` write.
//!
//! It is read here, and not by a crate, so that strings, objects and other variables beside the signal are accounted
//! for whatever their class, signals inside structs and cells are found, and what a file unpacks to is limited.

use std::io::{Read, Write};

use pwdpd_model::Sample;

use super::{DEEPEST, WITHOUT_SAMPLES};
use crate::catalogue::{Catalogue, MOST_COLUMNS, MOST_NUMBERS};
use crate::error::DAMAGED;
use crate::extent::Extent;
use crate::number_format::{Number, NumberFormat};

pub(super) const HEADER_BYTES: u64 = 128;
/// This much of a variable holds its name.
const NAME_BYTES: u64 = 512;
const MOST_VISITS: usize = 16 * MOST_COLUMNS;
// Data types.
const INT8: u32 = 1;
const INT32: u32 = 5;
const UINT32: u32 = 6;
const DOUBLE: u32 = 9;
const MATRIX: u32 = 14;
const COMPRESSED: u32 = 15;
// Array classes and flags.
const CELL_CLASS: u32 = 1;
const STRUCT_CLASS: u32 = 2;
const CHAR_CLASS: u32 = 4;
const FUNCTION_CLASS: u32 = 16;
const OPAQUE_CLASS: u32 = 17;
const DOUBLE_CLASS: u32 = 6;
const NUMERIC_CLASSES: std::ops::RangeInclusive<u32> = DOUBLE_CLASS..=15;
const COMPLEX: u32 = 1 << 11;
const LOGICAL: u32 = 1 << 9;

struct Parser {
    big_endian: bool,
    catalogue: Catalogue,
    /// Bytes that may still be unpacked.
    room: u64,
    visits: usize,
}

pub(super) fn read(file: &Extent, big_endian: bool) -> Result<Catalogue, String> {
    let mut parser =
        Parser { big_endian, catalogue: Catalogue::default(), room: 8 * MOST_NUMBERS as u64 + (1 << 20), visits: 0 };
    let mut at = HEADER_BYTES;
    while at < file.len() {
        let (kind, length) = parser.tag(&mut file.part(at, 8)?.reader()?)?;
        let mut body = file.part(at + 8, length)?.reader()?;
        match kind {
            MATRIX => parser.variable(&mut body, length)?,
            COMPRESSED => {
                let mut unpacker = flate2::bufread::ZlibDecoder::new(body);
                let (_, length) = Some(parser.tag(&mut unpacker)?).filter(|tag| tag.0 == MATRIX).ok_or(DAMAGED)?;
                parser.variable(&mut unpacker, length)?;
            }
            _ => return Err(DAMAGED.to_owned()),
        }
        at += 8 + if kind == COMPRESSED { length } else { length.next_multiple_of(8) };
    }
    Ok(parser.catalogue)
}

impl Parser {
    fn word(&self, bytes: &[u8]) -> Result<u32, &'static str> {
        let bytes = *bytes.first_chunk().ok_or(DAMAGED)?;
        Ok(if self.big_endian { u32::from_be_bytes(bytes) } else { u32::from_le_bytes(bytes) })
    }

    /// Takes one element off `rest`, and returns its type and its data.
    fn element<'a>(&self, rest: &mut &'a [u8]) -> Result<(u32, &'a [u8]), &'static str> {
        let tag = self.word(rest)?;
        // Up to four bytes of data share their eight with a short tag.
        let (kind, start, length) =
            if tag >> 16 != 0 { (tag & 0xffff, 4, tag >> 16) } else { (tag, 8, self.word(&rest[4..])?) };
        let end = start + length as usize;
        let data = rest.get(start..end).ok_or(DAMAGED)?;
        *rest = rest.get(end.next_multiple_of(8)..).unwrap_or_default();
        Ok((kind, data))
    }

    fn tag(&self, reader: &mut dyn Read) -> Result<(u32, u64), &'static str> {
        let mut bytes = [0; 8];
        reader.read_exact(&mut bytes).map_err(|_| DAMAGED)?;
        Ok((self.word(&bytes)?, self.word(&bytes[4..])?.into()))
    }

    /// One that is too large is skipped before it is unpacked.
    fn variable(&mut self, reader: &mut dyn Read, length: u64) -> Result<(), String> {
        let fits = length <= self.room;
        // One byte more than there should be, so that the checksum at the end is reached.
        let wanted = if fits { length + 1 } else { NAME_BYTES };
        let mut body = Vec::with_capacity(wanted as usize);
        reader.take(wanted).read_to_end(&mut body).map_err(|_| DAMAGED)?;
        if fits {
            self.room -= length;
            return if body.len() as u64 > length { Err(DAMAGED.to_owned()) } else { self.matrix(&body, None, 0) };
        }
        let mut rest = &body[..];
        let name = [(); 3].map(|()| self.text(&mut rest))[2].clone()?;
        self.catalogue.has_room(&name, usize::MAX);
        Ok(())
    }

    fn text(&self, rest: &mut &[u8]) -> Result<String, &'static str> {
        Ok(String::from_utf8_lossy(self.element(rest)?.1).chars().take(128).collect())
    }

    /// There must be `count` of them, if that is given, and otherwise only a few.
    fn numbers(&self, rest: &mut &[u8], count: Option<usize>) -> Result<Vec<f64>, &'static str> {
        let (kind, data) = self.element(rest)?;
        let (number, bytes) = match kind {
            1..=6 => (if kind % 2 == 1 { Number::Signed } else { Number::Unsigned }, 1 << ((kind - 1) / 2)),
            7 => (Number::Float, 4),
            DOUBLE => (Number::Float, 8),
            12 => (Number::Signed, 8),
            13 => (Number::Unsigned, 8),
            _ => return Err(DAMAGED),
        };
        let is_expected = count.map_or(data.len() <= 256, |count| data.len() / bytes == count);
        is_expected.then(|| NumberFormat { number, bytes, big_endian: self.big_endian }.decode(data)).ok_or(DAMAGED)
    }

    /// `within` names a matrix that is part of a struct or a cell.
    fn matrix(&mut self, mut rest: &[u8], within: Option<String>, depth: usize) -> Result<(), String> {
        self.visits += 1;
        if self.visits > MOST_VISITS {
            return Err(format!(
                "holds more than the limit of {MOST_VISITS} variables, fields and cells; save the signal alone"
            ));
        } else if rest.is_empty() {
            return Ok(());
        }
        let flags = self.word(self.element(&mut rest)?.1)?;
        let class = flags & 0xff;
        let sides = if class == OPAQUE_CLASS { Vec::new() } else { self.numbers(&mut rest, None)? };
        let shape: Vec<usize> = sides.into_iter().map(|side| side as usize).collect();
        let count = shape.iter().fold(1usize, |count, &side| count.saturating_mul(side));
        let name = within.unwrap_or(self.text(&mut rest)?);
        match class {
            // MATLAB keeps the insides of objects in a variable with no name.
            _ if name.is_empty() => {}
            CHAR_CLASS | FUNCTION_CLASS => self.catalogue.skip(&name, "no array of numbers", false),
            _ if flags & LOGICAL != 0 => self.catalogue.skip(&name, "no array of numbers", false),
            OPAQUE_CLASS => {
                let own_class = [(); 2].map(|()| self.text(&mut rest))[1].clone()?;
                self.catalogue.skip(&name, "an object", !WITHOUT_SAMPLES.contains(&own_class.as_str()));
            }
            CELL_CLASS | STRUCT_CLASS if depth == DEEPEST => self.catalogue.skip(&name, "nested too deeply", true),
            CELL_CLASS => {
                for number in 1..=count {
                    let body = self.element(&mut rest)?.1;
                    self.matrix(body, Some(format!("{name:.128}{{{number}}}")), depth + 1)?;
                }
            }
            STRUCT_CLASS => self.fields(rest, &name, count, depth)?,
            _ if !NUMERIC_CLASSES.contains(&class) => self.catalogue.skip(&name, "sparse or an object", true),
            _ if self.catalogue.has_room(&name, count.saturating_mul(1 + usize::from(flags & COMPLEX != 0))) => {
                let re = self.numbers(&mut rest, Some(count))?;
                let im = (flags & COMPLEX != 0).then(|| self.numbers(&mut rest, Some(count))).transpose()?;
                self.catalogue.add_array(&name, &shape, re, im);
            }
            _ => {}
        }
        Ok(())
    }

    /// Those of each of `count` structs.
    fn fields(&mut self, mut rest: &[u8], name: &str, count: usize, depth: usize) -> Result<(), String> {
        let name_length = self.word(self.element(&mut rest)?.1)?.max(1) as usize;
        let fields = self.element(&mut rest)?.1;
        for number in (1..=count).take_while(|_| !fields.is_empty()) {
            let index = if count == 1 { String::new() } else { format!("({number})") };
            for field in fields.chunks(name_length) {
                let field = String::from_utf8_lossy(field.split(|&byte| byte == 0).next().unwrap_or_default());
                let body = self.element(&mut rest)?.1;
                self.matrix(body, Some(format!("{name:.128}{index}.{field:.64}")), depth + 1)?;
            }
        }
        Ok(())
    }
}

/// With one complex column, `samples`.
pub(crate) fn write(file: &mut dyn Write, samples: &[Sample]) -> std::io::Result<()> {
    let element = |kind: u32, data: &[u8]| {
        let mut bytes = [&kind.to_le_bytes(), &(data.len() as u32).to_le_bytes(), data].concat();
        bytes.resize(bytes.len().next_multiple_of(8), 0);
        bytes
    };
    let words = |words: [u32; 2]| words.map(u32::to_le_bytes).concat();
    let part = |part: fn(&Sample) -> f64| {
        element(DOUBLE, &samples.iter().map(part).flat_map(f64::to_le_bytes).collect::<Vec<_>>())
    };
    let matrix = [
        element(UINT32, &words([DOUBLE_CLASS | COMPLEX, 0])),
        element(INT32, &words([samples.len() as u32, 1])),
        element(INT8, b"samples"),
        part(|sample| sample.re),
        part(|sample| sample.im),
    ];
    write!(file, "{:<116}", "MATLAB 5.0 MAT-file, written by pwdpd")?;
    file.write_all(b"\0\0\0\0\0\0\0\0\x00\x01IM")?;
    file.write_all(&element(MATRIX, &matrix.concat()))
}
