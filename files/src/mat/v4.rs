//! MATLAB's level 4 format, which some instruments still write: a short header before each matrix.

use std::io::Read;

use crate::catalogue::Catalogue;
use crate::error::DAMAGED;
use crate::extent::Extent;
use crate::number_format::{Number, NumberFormat, read_numbers};

const HEADER_BYTES: u64 = 20;
/// By the tens digit of a matrix's type.
const PRECISIONS: [(Number, usize); 6] = [
    (Number::Float, 8),
    (Number::Float, 4),
    (Number::Signed, 4),
    (Number::Signed, 2),
    (Number::Unsigned, 2),
    (Number::Unsigned, 1),
];
const LONGEST_NAME: u64 = 4096;
const MOST_MATRICES: usize = 1 << 14;

pub(super) fn read(file: &Extent) -> Result<Catalogue, String> {
    let (mut catalogue, mut at) = (Catalogue::default(), 0);
    for _ in 0..MOST_MATRICES {
        if at == file.len() {
            return Ok(catalogue);
        }
        let (mut reader, mut header) = (file.part(at, file.len() - at)?.reader()?, [0; HEADER_BYTES as usize]);
        reader.read_exact(&mut header).map_err(|_| DAMAGED)?;
        let words = header.as_chunks::<4>().0;
        // The thousands digit is 0 for little-endian numbers and 1 for big-endian ones.
        let big_endian = u32::from_le_bytes(words[0]) >= 1000;
        let word = |index: usize| {
            u64::from(if big_endian { u32::from_be_bytes(words[index]) } else { u32::from_le_bytes(words[index]) })
        };
        let [kind, rows, columns, is_complex, name_length] = std::array::from_fn(word);
        let is_known = kind / 100 == 10 * u64::from(big_endian) && is_complex <= 1 && name_length <= LONGEST_NAME;
        let &(number, bytes) = PRECISIONS.get(kind as usize / 10 % 10).filter(|_| is_known).ok_or(DAMAGED)?;
        let mut name = vec![0; name_length as usize];
        reader.read_exact(&mut name).map_err(|_| DAMAGED)?;
        let name = String::from_utf8_lossy(&name).trim_end_matches('\0').to_owned();

        let (count, format) = (rows * columns, NumberFormat { number, bytes, big_endian });
        let numbers = count.saturating_mul(1 + is_complex);
        at = file.part(at + HEADER_BYTES + name_length, numbers.saturating_mul(bytes as u64))?.bytes.end;
        match kind % 10 {
            0 if catalogue.has_room(&name, numbers as usize) => {
                let mut part = || read_numbers(&mut reader, count as usize, format);
                catalogue.add_array(
                    &name,
                    &[rows as usize, columns as usize],
                    part()?,
                    (is_complex == 1).then(part).transpose()?,
                );
            }
            0 => {}
            1 => catalogue.skip(&name, "text", false),
            _ => catalogue.skip(&name, "a sparse matrix", true),
        }
    }
    Err(format!("holds more than the limit of {MOST_MATRICES} variables; save the signal alone"))
}
