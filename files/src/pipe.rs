//! Raw samples in a pipe, which has no length and cannot take back what it has passed on.

use std::io::{BufRead, Write};
use std::path::Path;

use pwdpd_model::arithmetic::{bytes_from_codes, codes_from_bytes};
use pwdpd_model::{Code, Sample};

use crate::error::{FileError, unreadable, unwritable};
use crate::number_format::NumberFormat;
use crate::source::check_finite;

/// Gives samples as soon as they have come.
pub struct PipeSource<'a, R> {
    name: &'a Path,
    reader: R,
    /// The start of a sample whose end has not come yet.
    partial: Vec<u8>,
    samples: u64,
}

impl<'a, R: BufRead> PipeSource<'a, R> {
    /// No piece is longer than the buffer of `reader`. `name` leads any message.
    pub fn new(name: &'a Path, reader: R) -> Self {
        Self { name, reader, partial: Vec::new(), samples: 0 }
    }

    /// Waits for one sample at least; none at the end.
    pub fn read(&mut self, format: NumberFormat) -> Result<Vec<Sample>, FileError> {
        let first = self.samples;
        let samples = format.samples(&self.whole_samples(format)?);
        check_finite(self.name, &samples, first).map(|()| samples)
    }

    /// The same for port codes, as `ci16_le`.
    pub fn read_codes(&mut self) -> Result<Vec<Code>, FileError> {
        Ok(codes_from_bytes(&self.whole_samples(NumberFormat::CI16)?))
    }

    fn whole_samples(&mut self, format: NumberFormat) -> Result<Vec<u8>, FileError> {
        let (size, mut bytes) = (2 * format.bytes, std::mem::take(&mut self.partial));
        let refuse = |problem: String| FileError::new(self.name, problem);
        while bytes.len() < size {
            let come = self.reader.fill_buf().map_err(|error| refuse(unreadable(error)))?;
            match (come.len(), bytes.len(), self.samples) {
                (0, 0, 0) => return Err(refuse("ended before its first sample".to_owned())),
                (0, 0, _) => break,
                (0, _, index) => return Err(refuse(format!("ended within sample {index}; is it {format}?"))),
                (count, ..) => {
                    bytes.extend_from_slice(come);
                    self.reader.consume(count);
                }
            }
        }
        self.partial = bytes.split_off(bytes.len() / size * size);
        self.samples += (bytes.len() / size) as u64;
        Ok(bytes)
    }
}

/// Passes samples on at once.
pub struct PipeSink<'a, W> {
    name: &'a Path,
    writer: W,
    /// How many were written.
    pub samples: u64,
}

impl<'a, W: Write> PipeSink<'a, W> {
    /// `name` leads any message.
    pub fn new(name: &'a Path, writer: W) -> Self {
        Self { name, writer, samples: 0 }
    }

    /// Integers are rounded, and must fit.
    pub fn write(&mut self, samples: &[Sample], format: NumberFormat) -> Result<(), FileError> {
        self.pass_on(samples.len(), |writer| format.write(writer, samples))
    }

    /// As `ci16_le`.
    pub fn write_codes(&mut self, codes: &[Code]) -> Result<(), FileError> {
        self.pass_on(codes.len(), |writer| writer.write_all(&bytes_from_codes(codes)))
    }

    fn pass_on(&mut self, samples: usize, write: impl FnOnce(&mut W) -> std::io::Result<()>) -> Result<(), FileError> {
        self.samples += samples as u64;
        write(&mut self.writer).and_then(|()| self.writer.flush()).map_err(unwritable(self.name))
    }
}

#[cfg(test)]
mod tests {
    use std::io::BufReader;

    use super::*;

    #[test]
    fn a_sample_may_come_in_any_parts() {
        let codes: Vec<Code> = (0..50).map(|index| Code::new(600 * index, -index)).collect();
        let bytes = bytes_from_codes(&codes);
        for part in 1..=13 {
            let mut source = PipeSource::new(Path::new("pipe"), BufReader::with_capacity(part, &bytes[..]));
            let pieces = std::iter::from_fn(|| Some(source.read_codes().unwrap()).filter(|piece| !piece.is_empty()));
            assert_eq!(pieces.flatten().collect::<Vec<_>>(), codes, "{part} bytes at a time");
        }
    }
}
