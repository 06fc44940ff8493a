//! WAV files, as software radios record them: I on the left channel, and Q on the right.

use crate::binary::Binary;
use crate::catalogue::{Catalogue, LEAST_RATE, MOST_COLUMNS, too_large};
use crate::error::DAMAGED;
use crate::extent::Extent;
use crate::number_format::{Number, NumberFormat, read_numbers};
use crate::source::Opened;

const RIFF_HEADER_BYTES: u64 = 12;
const CHUNK_HEADER_BYTES: u64 = 8;
const MOST_CHUNKS: usize = 4096;
/// In place of a length that is in the `ds64` chunk, or that the recorder never knew.
const NO_LENGTH: u64 = 0xffff_ffff;
const PCM: u64 = 1;
const FLOAT: u64 = 3;
/// The real tag is then at the start of the subformat.
const EXTENSIBLE: u64 = 0xfffe;

struct Riff<'a> {
    file: &'a Extent,
    big_endian: bool,
}

/// What the `fmt ` chunk says.
struct WaveFormat {
    format: NumberFormat,
    channels: usize,
    sample_rate: f64,
}

impl Riff<'_> {
    fn field(&self, header: &[u8], at: usize, bytes: usize) -> Result<u64, String> {
        let format = NumberFormat { number: Number::Unsigned, bytes, big_endian: self.big_endian };
        Ok(format.decode_one(header.get(at..at + bytes).ok_or(DAMAGED)?) as u64)
    }

    /// The name and the stated length of the chunk at this byte, if one begins there.
    fn chunk_at(&self, at: u64) -> Option<(Vec<u8>, u64)> {
        let header = self.file.part(at, CHUNK_HEADER_BYTES).ok()?.start(CHUNK_HEADER_BYTES).ok()?;
        let (name, length) = (header.get(..4)?, self.field(&header, 4, 4).ok()?);
        let fits = name == b"data" || length <= self.file.len() - at - CHUNK_HEADER_BYTES;
        (fits && name.iter().all(|byte| (b' '..=b'~').contains(byte))).then(|| (name.to_vec(), length))
    }

    fn layout(&self, chunk: &Extent) -> Result<WaveFormat, String> {
        let header = chunk.start(40)?;
        let field = |at: usize, bytes: usize| self.field(&header, at, bytes);
        let (channels, frame_bytes, bits) = (field(2, 2)?, field(12, 2)?, field(14, 2)?);
        let tag = if field(0, 2)? == EXTENSIBLE { field(24, 4)? } else { field(0, 2)? };
        let bytes = frame_bytes.checked_div(channels).ok_or(DAMAGED)?;
        let number = match (tag, bytes) {
            (PCM, 1) => Number::Unsigned,
            (PCM, 2..=4 | 8) => Number::Signed,
            (FLOAT, 4 | 8) => Number::Float,
            _ => return Err(format!("has {bits}-bit samples in the coding {tag:#x}; save it as PCM or as floats")),
        };
        if bytes * channels != frame_bytes || bits > 8 * bytes {
            return Err(DAMAGED.to_owned());
        }
        let format = NumberFormat { number, bytes: bytes as usize, big_endian: self.big_endian };
        Ok(WaveFormat { format, channels: channels as usize, sample_rate: field(4, 4)? as f64 })
    }

    /// The layout, the samples' bytes, and how many bytes at the file's end are in no chunk.
    fn contents(&self) -> Result<(WaveFormat, Extent, u64), String> {
        let (mut layout, mut data, mut long_length, mut end) = (None, None, None, RIFF_HEADER_BYTES);
        let mut padding = 0;
        for _ in 0..MOST_CHUNKS {
            // A chunk of odd length is followed by a spare byte, which some programs forget.
            let found = [end + padding, end].into_iter().find_map(|at| Some((at, self.chunk_at(at)?)));
            let Some((at, (name, stated))) = found else { break };
            let start = at + CHUNK_HEADER_BYTES;
            let length = match (&name[..], long_length.filter(|_| stated == NO_LENGTH).unwrap_or(stated)) {
                (b"data", 0 | NO_LENGTH) if self.chunk_at(start).is_none() => self.file.len() - start,
                (_, length) => length,
            };
            let chunk = self.file.part(start, length)?;
            match &name[..] {
                b"ds64" => long_length = Some(self.field(&chunk.start(16)?, 8, 8)?),
                b"fmt " => layout = Some(self.layout(&chunk)?),
                b"data" if data.is_some() => return Err("has two blocks of samples; save one alone".to_owned()),
                b"data" => data = Some(chunk),
                _ => {}
            }
            (end, padding) = (start + length, length % 2);
        }
        Ok((layout.ok_or(DAMAGED)?, data.ok_or(DAMAGED)?, self.file.len().saturating_sub(end + padding)))
    }
}

/// Two channels are read piece by piece, unless the user `picks` among them.
pub(crate) fn open(file: &Extent, picks: bool) -> Result<Opened, String> {
    let header = file.start(RIFF_HEADER_BYTES)?;
    let big_endian = match header.split_at_checked(4) {
        Some((b"RIFF" | b"RF64" | b"BW64", rest)) if rest.ends_with(b"WAVE") => false,
        Some((b"RIFX", rest)) if rest.ends_with(b"WAVE") => true,
        _ => return Err("is no WAV file; if it holds raw I and Q, give it an extension such as .ci16".to_owned()),
    };
    let (layout, data, unclaimed) = Riff { file, big_endian }.contents()?;
    let mut opened = if layout.channels == 2 && !picks {
        Opened::samples(
            Binary::filling(&data, layout.format)?,
            Some(layout.sample_rate).filter(|&rate| rate >= LEAST_RATE),
        )
    } else {
        Opened::Variables(channels(&data, &layout)?)
    };
    opened.account().warnings.extend((unclaimed > 0).then(|| {
        format!("Its header leaves out its last {unclaimed} bytes, so they were skipped. If they are samples, save it again.")
    }));
    Ok(opened)
}

fn channels(data: &Extent, &WaveFormat { format, channels, sample_rate }: &WaveFormat) -> Result<Catalogue, String> {
    let (mut catalogue, count) = (Catalogue::default(), data.len() as usize / format.bytes);
    if !data.len().is_multiple_of((format.bytes * channels) as u64) {
        return Err(DAMAGED.to_owned());
    } else if channels > MOST_COLUMNS || !catalogue.has_room("", count) {
        return Err(too_large());
    } else if count <= channels * channels {
        return Err("holds too few samples; capture again".to_owned());
    }
    let (mut values, zero) = (read_numbers(&mut data.reader()?, count, format)?, format.zero());
    values.iter_mut().for_each(|value| *value -= zero);
    catalogue.add_array("channel", &[channels, count / channels], values, None);
    catalogue.add_setting("sample rate", sample_rate);
    Ok(catalogue)
}
