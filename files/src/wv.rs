//! Rohde & Schwarz's `.wv` waveforms: tags in braces, of which one holds the samples as 16-bit integers.

use std::io::{BufRead, Read, Write};

use pwdpd_model::Sample;
use pwdpd_model::float::signal::{decibels, mean_power, peak};

use crate::binary::Binary;
use crate::error::{DAMAGED, unreadable};
use crate::extent::Extent;
use crate::number_format::NumberFormat;
use crate::source::Opened;

/// The checksum is this, with each 32-bit word of the samples added by exclusive or. A stated 0 is not checked.
const CHECKSUM_START: u32 = 0xa50f_74ff;
const FULL_SCALE: f64 = 32767.0;
const LONGEST_TAG: u64 = 1 << 24;
const MOST_TAGS: usize = 4096;

fn with_words(checksum: u32, bytes: &[u8]) -> u32 {
    bytes.as_chunks().0.iter().fold(checksum, |sum, &word| sum ^ u32::from_le_bytes(word))
}

/// The text from `start` up to `end`, and the place after that.
fn text_until(file: &Extent, start: u64, end: u8) -> Result<(String, u64), String> {
    let mut bytes = Vec::new();
    let length = file
        .part(start, file.len().saturating_sub(start))?
        .reader()?
        .take(LONGEST_TAG)
        .read_until(end, &mut bytes)
        .map_err(unreadable)?;
    if bytes.pop() != Some(end) {
        return Err("is no .wv file with a WAVEFORM tag, or is cut short; copy or save it again".to_owned());
    }
    Ok((String::from_utf8_lossy(&bytes).trim().to_owned(), start + length as u64))
}

/// The tags before the samples, and the samples' bytes.
fn tags(file: &Extent) -> Result<(Vec<(String, String)>, Extent), String> {
    let (mut tags, mut at) = (Vec::new(), 0);
    for _ in 0..MOST_TAGS {
        let (name, after) = text_until(file, text_until(file, at, b'{')?.1, b':')?;
        // A binary tag has its length in its name. That counts the # too.
        match name.rsplit_once('-').and_then(|(name, length)| Some((name, length.parse::<u64>().ok()?.checked_sub(1)?)))
        {
            Some(("WWAVEFORM", _)) => return Err("is encrypted; save the waveform in another format".to_owned()),
            Some((name, length)) => {
                let data = file.part(text_until(file, after, b'#')?.1, length)?;
                if name == "WAVEFORM" {
                    return Ok((tags, data));
                }
                at = data.bytes.end;
            }
            None => {
                let (value, end) = text_until(file, after, b'}')?;
                tags.push((name, value.chars().take(80).collect()));
                at = end;
            }
        }
    }
    Err(DAMAGED.to_owned())
}

pub(crate) fn open(file: &Extent) -> Result<Opened, String> {
    let (tags, data) = tags(file)?;
    let tag = |name: &str| tags.iter().find(|tag| tag.0 == name).map(|tag| tag.1.as_str());
    let (kind, stated) = tag("TYPE").map(|both| both.split_once(',').unwrap_or((both, "0"))).unwrap_or_default();
    if kind.trim() != "SMU-WV" {
        return Err("is not of the type SMU-WV; if it has several segments, save one alone".to_owned());
    }
    let mut binary = Binary::filling(&data, NumberFormat::CI16)?;
    if let Some(stated) =
        tag("SAMPLES").and_then(|count| count.parse::<u64>().ok()).filter(|&stated| stated != binary.samples)
    {
        return Err(format!("promises {stated} samples but has {}; copy or save it again", binary.samples));
    }
    if let Some(stated) = stated.trim().parse::<u32>().ok().filter(|&stated| stated != 0) {
        binary.checksum = Some(Box::new(move || {
            let (mut reader, mut sum, mut bytes) = (data.reader()?, CHECKSUM_START, Vec::new());
            while reader.by_ref().take(1 << 16).read_to_end(&mut bytes).map_err(unreadable)? > 0 {
                sum = with_words(sum, &std::mem::take(&mut bytes));
            }
            if sum == stated { Ok(()) } else { Err(format!("does not match its checksum, so it {DAMAGED}")) }
        }));
    }
    Ok(Opened::samples(binary, tag("CLOCK").and_then(|rate| rate.parse().ok())))
}

pub(crate) fn write(file: &mut dyn Write, samples: &[Sample], sample_rate: Option<f64>) -> std::io::Result<()> {
    let mut bytes = Vec::new();
    NumberFormat::CI16.write(&mut bytes, samples)?;
    let [rms_db, peak_db] =
        [mean_power(samples), peak(samples).powi(2)].map(|power| -decibels(power.max(1.0) / FULL_SCALE.powi(2)));
    write!(
        file,
        "{{TYPE:SMU-WV,{}}}{{COMMENT:Written by pwdpd}}{{LEVEL OFFS:{rms_db:.6},{peak_db:.6}}}",
        with_words(CHECKSUM_START, &bytes)
    )?;
    sample_rate.map_or(Ok(()), |rate| write!(file, "{{CLOCK:{rate}}}"))?;
    write!(file, "{{SAMPLES:{}}}{{WAVEFORM-{}:#", samples.len(), bytes.len() + 1)?;
    file.write_all(&bytes)?;
    file.write_all(b"}")
}
