//! Samples stored as binary numbers, read piece by piece.

use std::io::Read;

use pwdpd_model::Sample;

use crate::extent::{Extent, ExtentReader};
use crate::number_format::NumberFormat;

/// Reads a whole file, so it waits until the samples are really wanted.
pub(crate) type ChecksumTest = Box<dyn FnOnce() -> Result<(), String> + Send>;

/// A run of samples in a file, not yet read.
pub(crate) struct Binary {
    reader: ExtentReader,
    /// If Q has a block of its own. Otherwise I and Q take turns.
    q_reader: Option<ExtentReader>,
    pub format: NumberFormat,
    pub samples: u64,
    /// The one to take, from 0, and how many lie interleaved.
    channel: (usize, usize),
    /// The factor on each sample, or on its magnitude.
    pub scale: f64,
    /// Whether the two numbers are a magnitude, and a phase in radians.
    pub is_polar: bool,
    pub checksum: Option<ChecksumTest>,
}

impl Binary {
    pub(crate) const MOST_CHANNELS: usize = 64;

    /// All of `extent`, which must be whole samples.
    pub(crate) fn filling(extent: &Extent, format: NumberFormat) -> Result<Self, String> {
        Self::one_channel(extent, format, 0, 1)
    }

    /// The first half of `extent` is I, and the second Q.
    pub(crate) fn in_two_blocks(extent: &Extent, format: NumberFormat) -> Result<Self, String> {
        let (whole, half) = (Self::filling(extent, format)?, extent.len() / 2);
        Ok(Self { q_reader: Some(extent.part(half, half)?.reader()?), ..whole })
    }

    pub(crate) fn one_channel(
        extent: &Extent,
        format: NumberFormat,
        channel: usize,
        channels: usize,
    ) -> Result<Self, String> {
        let (bytes, size) = (extent.len(), (2 * format.bytes * channels) as u64);
        if !bytes.is_multiple_of(size) {
            return Err(format!(
                "{bytes} bytes are no whole number of {size}-byte samples; the file is cut short or of another type"
            ));
        }
        let (reader, samples) = (extent.reader()?, bytes / size);
        Ok(Self {
            reader,
            q_reader: None,
            format,
            samples,
            channel: (channel, channels),
            scale: 1.0,
            is_polar: false,
            checksum: None,
        })
    }

    pub(crate) fn describe(&self) -> String {
        let channel = if self.channel.1 > 1 {
            format!(", channel {} of {}", self.channel.0 + 1, self.channel.1)
        } else {
            String::new()
        };
        format!("{}{channel}", self.format)
    }

    /// Whether its bytes are the codes of the core's ports.
    pub(crate) fn holds_codes(&self) -> bool {
        self.format == NumberFormat::CI16 && self.scale == 1.0 && !self.is_polar
    }

    pub(crate) fn read_bytes(&mut self, count: usize) -> Result<Vec<u8>, String> {
        self.checksum.take().map_or(Ok(()), |test| test())?;
        let (size, (channel, channels)) = (2 * self.format.bytes, self.channel);
        if let Some(q_reader) = &mut self.q_reader {
            let part = self.format.bytes;
            let (i, q) = (next_bytes(&mut self.reader, part * count)?, next_bytes(q_reader, part * count)?);
            return Ok(i.chunks(part).zip(q.chunks(part)).flat_map(|(i, q)| i.iter().chain(q)).copied().collect());
        }
        let bytes = next_bytes(&mut self.reader, size * channels * count)?;
        Ok(if channels == 1 {
            bytes
        } else {
            bytes.chunks(size).skip(channel).step_by(channels).flatten().copied().collect()
        })
    }

    pub(crate) fn read(&mut self, count: usize) -> Result<Vec<Sample>, String> {
        const AT_ONCE: usize = 1 << 16;
        let mut samples = Vec::with_capacity(count);
        while samples.len() < count {
            let bytes = self.read_bytes(AT_ONCE.min(count - samples.len()))?;
            samples.extend(self.format.samples(&bytes));
        }
        if self.is_polar {
            samples.iter_mut().for_each(|sample| *sample = Sample::from_polar(sample.re, sample.im));
        }
        samples.iter_mut().for_each(|sample| *sample *= self.scale);
        Ok(samples)
    }
}

fn next_bytes(reader: &mut ExtentReader, count: usize) -> Result<Vec<u8>, String> {
    let mut bytes = vec![0; count];
    reader.read_exact(&mut bytes).map_err(|error| format!("ends early ({error}); copy or save it again"))?;
    Ok(bytes)
}

/// Which of `count` channels or segments the `choices` name, as `channel2` does the second. Counted from 0.
pub(crate) fn pick(choices: &mut Vec<&str>, what: &str, count: usize) -> Result<Option<usize>, String> {
    let Some(at) = choices.iter().position(|choice| choice.starts_with(what)) else { return Ok(None) };
    let number = choices.remove(at)[what.len()..].parse::<usize>().ok().filter(|number| (1..=count).contains(number));
    Ok(Some(number.ok_or(format!("has only {what}1 to {what}{count}"))? - 1))
}

/// The one of `count` channels that the `choices` name.
pub(crate) fn pick_channel(choices: &mut Vec<&str>, count: usize) -> Result<usize, String> {
    if !(1..=Binary::MOST_CHANNELS).contains(&count) {
        return Err(format!("has {count} channels; the limit is {}", Binary::MOST_CHANNELS));
    }
    let only = (count == 1).then_some(0);
    pick(choices, "channel", count)?
        .or(only)
        .ok_or(format!("has {count} channels; pick one, as FILE:channel1 to FILE:channel{count}"))
}
