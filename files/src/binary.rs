//! Samples stored as interleaved I, Q numbers, read and written piece by piece.

use std::io::{Read, Write};

use pwdpd_model::Sample;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Number {
    Float,
    Signed,
    Unsigned,
}

/// How I, and likewise Q, is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct NumberFormat {
    pub number: Number,
    pub bytes: usize,
    pub(crate) big_endian: bool,
}

impl NumberFormat {
    pub(crate) const CI16: Self = Self { number: Number::Signed, bytes: 2, big_endian: false };
    pub(crate) const CF32: Self = Self { number: Number::Float, bytes: 4, big_endian: false };
    pub(crate) const CF64: Self = Self { number: Number::Float, bytes: 8, big_endian: false };

    pub(crate) fn is_supported(self) -> bool {
        if self.number == Number::Float { [4, 8].contains(&self.bytes) } else { [1, 2, 4, 8].contains(&self.bytes) }
    }

    pub(crate) fn decode(self, bytes: &[u8]) -> Vec<f64> {
        // Left-justified in 64 bits, so that one shift extends the sign.
        let spare = 64 - 8 * self.bytes;
        let word = |part: &[u8]| {
            let push = |word: u64, &byte: &u8| word << 8 | u64::from(byte);
            (if self.big_endian { part.iter().fold(0, push) } else { part.iter().rfold(0, push) }) << spare
        };
        match self {
            Self::CF32 => bytes.as_chunks().0.iter().map(|&part| f32::from_le_bytes(part).into()).collect(),
            Self::CF64 => bytes.as_chunks().0.iter().map(|&part| f64::from_le_bytes(part)).collect(),
            _ => (bytes.chunks_exact(self.bytes).map(word))
                .map(|word| match self.number {
                    Number::Float if self.bytes == 4 => f32::from_bits((word >> spare) as u32).into(),
                    Number::Float => f64::from_bits(word),
                    Number::Signed => (word as i64 >> spare) as f64,
                    Number::Unsigned => (word >> spare) as f64,
                })
                .collect(),
        }
    }

    /// Unsigned samples are offset binary: the middle of their range is zero.
    pub(crate) fn samples(self, bytes: &[u8]) -> Vec<Sample> {
        let zero = if self.number == Number::Unsigned { 2f64.powi(8 * self.bytes as i32 - 1) } else { 0.0 };
        self.decode(bytes).as_chunks().0.iter().map(|&[re, im]| Sample::new(re - zero, im - zero)).collect()
    }

    /// For the three named layouts. Integers are rounded, and must fit.
    pub(crate) fn write(self, file: &mut dyn Write, samples: &[Sample]) -> std::io::Result<()> {
        let parts = samples.iter().flat_map(|sample| [sample.re, sample.im]);
        let bytes: Vec<u8> = match self {
            Self::CF32 => parts.flat_map(|part| (part as f32).to_le_bytes()).collect(),
            Self::CF64 => parts.flat_map(f64::to_le_bytes).collect(),
            _ if parts.clone().any(|part| !(-32768.5..32768.5).contains(&part)) => {
                return Err(std::io::Error::other("the samples do not fit 16 bits; use .cf32 or .npy"));
            }
            _ => parts.flat_map(|part| (part.round() as i16).to_le_bytes()).collect(),
        };
        file.write_all(&bytes)
    }
}

/// A run of samples in a file, not yet read.
pub(crate) struct Binary {
    pub(crate) reader: Box<dyn Read + Send>,
    pub(crate) layout: NumberFormat,
    pub samples: u64,
}

impl Binary {
    /// All of `bytes`, which must be whole samples.
    pub(crate) fn filling(reader: Box<dyn Read + Send>, layout: NumberFormat, bytes: u64) -> Result<Self, String> {
        let size = 2 * layout.bytes as u64;
        if !bytes.is_multiple_of(size) {
            return Err(format!(
                "{bytes} bytes are no whole number of {size}-byte samples; the file is cut short or of another type"
            ));
        }
        Ok(Self { reader, layout, samples: bytes / size })
    }

    pub(crate) fn read_bytes(&mut self, count: usize) -> Result<Vec<u8>, String> {
        let mut bytes = vec![0; 2 * self.layout.bytes * count];
        self.reader.read_exact(&mut bytes).map_err(|error| format!("ends early ({error}); copy or save it again"))?;
        Ok(bytes)
    }
}
