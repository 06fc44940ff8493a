//! MATLAB's level 5 format, which `save -v6` and `-v7` write.
//!
//! It is read here, and not by a crate, so that strings, objects and other variables beside the signal are passed
//! over whatever their class, signals inside a struct are found, and what a file unpacks to is limited.

use std::io::{Read, Write};

use pwdpd_model::Sample;

use super::MOST_BYTES;
use super::binary::{Number, NumberFormat};
use super::choose::Variable;

const HEADER_BYTES: usize = 128;
// Data types.
const INT8: u32 = 1;
const INT32: u32 = 5;
const UINT32: u32 = 6;
const DOUBLE: u32 = 9;
const MATRIX: u32 = 14;
const COMPRESSED: u32 = 15;
// Array classes and flags.
const STRUCT_CLASS: u32 = 2;
const DOUBLE_CLASS: u32 = 6;
const NUMERIC_CLASSES: std::ops::RangeInclusive<u32> = DOUBLE_CLASS..=15;
const COMPLEX: u32 = 1 << 11;
const LOGICAL: u32 = 1 << 9;
const DEEPEST_STRUCT: usize = 4;

const DAMAGED: &str = "is damaged or cut short; copy or save it again";
const TOO_LARGE: &str = "unpacks to more than the limit of 1 GiB; save the signal alone, or a part of it";

struct Parser {
    big_endian: bool,
    variables: Vec<Variable>,
    /// Bytes that may still be unpacked, and likewise bytes of numbers that may still be held.
    room: (u64, u64),
}

pub(crate) fn parse(bytes: &[u8]) -> Result<Vec<Variable>, String> {
    let big_endian = match bytes.get(124..HEADER_BYTES) {
        Some(b"\x00\x01IM") => false,
        Some(b"\x01\x00MI") => true,
        _ if bytes.starts_with(b"MATLAB 7.3") || bytes.starts_with(b"\x89HDF") => {
            return Err("is a v7.3 (HDF5) file; in MATLAB, save it again with save(file, 'name', '-v7')".to_owned());
        }
        _ => return Err("is no MATLAB v5 to v7 file; save it again with save(file, 'name', '-v7')".to_owned()),
    };
    let mut parser = Parser { big_endian, variables: Vec::new(), room: (MOST_BYTES, MOST_BYTES) };
    let mut rest = &bytes[HEADER_BYTES..];
    while !rest.is_empty() {
        match parser.element(&mut rest)? {
            (MATRIX, body) => parser.matrix(body, None, 0)?,
            (COMPRESSED, body) => parser.compressed(body)?,
            _ => {}
        }
    }
    Ok(parser.variables)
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
        *rest = rest.get(if kind == COMPRESSED { end } else { end.next_multiple_of(8) }..).unwrap_or_default();
        Ok((kind, data))
    }

    fn compressed(&mut self, body: &[u8]) -> Result<(), &'static str> {
        let (mut unpacker, mut unpacked) = (flate2::read::ZlibDecoder::new(body), vec![0; 8]);
        unpacker.read_exact(&mut unpacked).map_err(|_| DAMAGED)?;
        let length = u64::from(self.word(&unpacked[4..])?);
        self.room.0 = self.room.0.checked_sub(length).ok_or(TOO_LARGE)?;
        // One byte more than there should be, so that the checksum at the end is reached.
        unpacker.take(length + 1).read_to_end(&mut unpacked).map_err(|_| DAMAGED)?;
        match self.element(&mut &unpacked[..])? {
            (MATRIX, body) => self.matrix(body, None, 0),
            _ => Ok(()),
        }
    }

    fn numbers(&mut self, rest: &mut &[u8]) -> Result<Vec<f64>, &'static str> {
        let (kind, data) = self.element(rest)?;
        let (number, bytes) = match kind {
            1..=6 => (if kind % 2 == 1 { Number::Signed } else { Number::Unsigned }, 1 << ((kind - 1) / 2)),
            7 => (Number::Float, 4),
            DOUBLE => (Number::Float, 8),
            12 => (Number::Signed, 8),
            13 => (Number::Unsigned, 8),
            _ => return Err(DAMAGED),
        };
        self.room.1 = self.room.1.checked_sub(8 * (data.len() / bytes) as u64).ok_or(TOO_LARGE)?;
        Ok(NumberFormat { number, bytes, big_endian: self.big_endian }.decode(data))
    }

    /// `field` names a matrix that is part of a struct.
    fn matrix(&mut self, mut rest: &[u8], field: Option<String>, depth: usize) -> Result<(), &'static str> {
        if rest.is_empty() {
            return Ok(());
        }
        let flags = self.word(self.element(&mut rest)?.1)?;
        let is_struct = flags & 0xff == STRUCT_CLASS && depth < DEEPEST_STRUCT;
        if !is_struct && (!NUMERIC_CLASSES.contains(&(flags & 0xff)) || flags & LOGICAL != 0) {
            return Ok(());
        }
        let shape: Vec<usize> = self.numbers(&mut rest)?.into_iter().map(|side| side as usize).collect();
        let count = shape.iter().fold(1usize, |count, &side| count.saturating_mul(side));
        let own_name = String::from_utf8_lossy(self.element(&mut rest)?.1).into_owned();
        let name = field.unwrap_or(own_name);
        if is_struct {
            let name_length = self.word(self.element(&mut rest)?.1)?.max(1) as usize;
            for field in self.element(&mut rest)?.1.chunks(name_length).filter(|_| count == 1) {
                let field = String::from_utf8_lossy(field.split(|&byte| byte == 0).next().unwrap_or_default());
                let body = self.element(&mut rest)?.1;
                self.matrix(body, Some(format!("{name:.128}.{field}")), depth + 1)?;
            }
            return Ok(());
        }
        let re = self.numbers(&mut rest)?;
        let im = if flags & COMPLEX != 0 { Some(self.numbers(&mut rest)?) } else { None };
        if re.len() != count || im.as_ref().is_some_and(|im| im.len() != count) {
            return Err(DAMAGED);
        }
        // MATLAB keeps the insides of objects in a variable with no name.
        self.variables.extend(
            Variable::from_array(name, &shape, &re, im.as_deref()).filter(|variable| !variable.name.is_empty()),
        );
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
