//! How a number is stored in a binary file.

use std::fmt;
use std::io::{Read, Write};
use std::str::FromStr;

use pwdpd_model::Sample;

use crate::error::DAMAGED;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Number {
    Float,
    Signed,
    Unsigned,
}

/// How I, and likewise Q, is stored. It is written and parsed as SigMF names it, such as `ci16_le`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NumberFormat {
    pub(crate) number: Number,
    pub(crate) bytes: usize,
    pub(crate) big_endian: bool,
}

const LETTERS: [(char, Number); 3] = [('f', Number::Float), ('i', Number::Signed), ('u', Number::Unsigned)];

impl FromStr for NumberFormat {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let mut all = LETTERS.into_iter().flat_map(|(_, number)| {
            let sizes: &[usize] = if number == Number::Float { &[4, 8] } else { &[1, 2, 4] };
            sizes.iter().flat_map(move |&bytes| [false, true].map(|big_endian| Self { number, bytes, big_endian }))
        });
        let is_named = |format: &Self| {
            let own = format.to_string();
            name == own || (format.bytes == 1 && [format!("{own}_le"), format!("{own}_be")].contains(&name.to_owned()))
        };
        let known = "ci8, cu8, or one of cf32, cf64, ci16, ci32, cu16 and cu32 with _le or _be, such as ci16_le";
        all.find(is_named).ok_or(format!("the types are {known}"))
    }
}

impl fmt::Display for NumberFormat {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let letter = LETTERS.iter().find(|known| known.1 == self.number).map_or('?', |known| known.0);
        let order = match (self.bytes, self.big_endian) {
            (1, _) => "",
            (_, false) => "_le",
            (_, true) => "_be",
        };
        write!(f, "c{letter}{}{order}", 8 * self.bytes)
    }
}

impl NumberFormat {
    /// That of port codes.
    pub const CI16: Self = Self::little_endian(Number::Signed, 2);
    pub(crate) const CF32: Self = Self::little_endian(Number::Float, 4);
    pub(crate) const CF64: Self = Self::little_endian(Number::Float, 8);

    pub(crate) const fn little_endian(number: Number, bytes: usize) -> Self {
        Self { number, bytes, big_endian: false }
    }

    /// Whether I and Q are floating-point numbers.
    pub fn is_float(self) -> bool {
        self.number == Number::Float
    }

    pub(crate) fn is_supported(self) -> bool {
        if self.number == Number::Float { [4, 8].contains(&self.bytes) } else { [1, 2, 4, 8].contains(&self.bytes) }
    }

    /// Half an integer type's range.
    pub(crate) fn half_range(self) -> Option<f64> {
        (self.number != Number::Float).then(|| 2f64.powi(8 * self.bytes as i32 - 1))
    }

    /// Unsigned samples are offset binary: the middle of their range is zero.
    pub(crate) fn zero(self) -> f64 {
        self.half_range().filter(|_| self.number == Number::Unsigned).unwrap_or(0.0)
    }

    /// The number in the first of `bytes`.
    pub(crate) fn decode_one(self, bytes: &[u8]) -> f64 {
        let (part, push) = (bytes[..self.bytes].iter(), |word: u64, &byte: &u8| word << 8 | u64::from(byte));
        let (word, spare) =
            (if self.big_endian { part.fold(0, push) } else { part.rfold(0, push) }, 64 - 8 * self.bytes);
        match self.number {
            Number::Float if self.bytes == 4 => f32::from_bits(word as u32).into(),
            Number::Float => f64::from_bits(word),
            Number::Signed => ((word << spare) as i64 >> spare) as f64,
            Number::Unsigned => word as f64,
        }
    }

    pub(crate) fn decode(self, bytes: &[u8]) -> Vec<f64> {
        match self {
            Self::CF32 => bytes.as_chunks().0.iter().map(|&part| f32::from_le_bytes(part).into()).collect(),
            Self::CF64 => bytes.as_chunks().0.iter().map(|&part| f64::from_le_bytes(part)).collect(),
            _ => bytes.chunks_exact(self.bytes).map(|part| self.decode_one(part)).collect(),
        }
    }

    pub(crate) fn samples(self, bytes: &[u8]) -> Vec<Sample> {
        let zero = self.zero();
        self.decode(bytes).as_chunks().0.iter().map(|&[re, im]| Sample::new(re - zero, im - zero)).collect()
    }

    /// Integers are rounded, and must fit.
    pub(crate) fn write(self, file: &mut dyn Write, samples: &[Sample]) -> std::io::Result<()> {
        let (mut bytes, half, zero) =
            (Vec::with_capacity(2 * self.bytes * samples.len()), self.half_range(), self.zero());
        for part in samples.iter().flat_map(|sample| [sample.re, sample.im]) {
            let word = match half {
                None if self.bytes == 8 => part.to_bits(),
                None if (part as f32).is_finite() => (part as f32).to_bits().into(),
                Some(half) if (-half - 0.5..half + 0.5).contains(&part) => {
                    (part.round().clamp(-half, half - 1.0) + zero) as i64 as u64
                }
                _ => {
                    let problem =
                        format!("the samples do not fit {} bits; scale them down, or use .npy", 8 * self.bytes);
                    return Err(std::io::Error::other(problem));
                }
            };
            match self.big_endian {
                false => bytes.extend_from_slice(&word.to_le_bytes()[..self.bytes]),
                true => bytes.extend_from_slice(&word.to_be_bytes()[8 - self.bytes..]),
            }
        }
        file.write_all(&bytes)
    }
}

/// Reads `count` records of `size` bytes, and gives a list for each of `fields`: a number's offset and its format.
pub(crate) fn read_fields(
    reader: &mut dyn Read,
    count: usize,
    size: usize,
    fields: &[(usize, NumberFormat)],
) -> Result<Vec<Vec<f64>>, String> {
    let (at_once, mut lists) = (((1 << 16) / size.max(1)).max(1), vec![Vec::new(); fields.len()]);
    lists.iter_mut().for_each(|list| list.reserve_exact(count));
    for done in (0..count).step_by(at_once) {
        let mut bytes = vec![0; size * at_once.min(count - done)];
        reader.read_exact(&mut bytes).map_err(|_| DAMAGED)?;
        for (list, &(offset, format)) in lists.iter_mut().zip(fields) {
            list.extend(bytes.chunks_exact(size).map(|record| format.decode_one(&record[offset..])));
        }
    }
    Ok(lists)
}

/// Reads `count` numbers.
pub(crate) fn read_numbers(reader: &mut dyn Read, count: usize, format: NumberFormat) -> Result<Vec<f64>, String> {
    Ok(read_fields(reader, count, format.bytes, &[(0, format)])?.swap_remove(0))
}
