//! SigMF recordings: a `.sigmf-meta` beside its data, or both in a `.sigmf` archive.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};
use sha2::{Digest, Sha512};

use crate::archive::{Member, members};
use crate::binary::{Binary, pick, pick_channel};
use crate::error::{listed, quoted, unreadable};
use crate::extent::Extent;
use crate::number_format::NumberFormat;
use crate::source::Opened;
use crate::whole::{MOST_MEBIBYTES, decode_text, read_at_most};

const META: &str = ".sigmf-meta";

/// The metadata file of a recording that is named without an extension.
pub(crate) fn meta_beside(name: &Path) -> PathBuf {
    let mut path = name.as_os_str().to_owned();
    path.push(META);
    path.into()
}

fn parse_meta(text: &str) -> Result<Value, String> {
    serde_json::from_str(text).map_err(|error| format!("its metadata is not JSON: {error}"))
}

/// The specification allows a plain file name only.
fn dataset_name(meta: &Value) -> Option<&str> {
    Path::new(meta["global"]["core:dataset"].as_str()?).file_name()?.to_str()
}

pub(crate) fn open(path: &Path, choices: &mut Vec<&str>) -> Result<Opened, String> {
    let meta_path = path.with_extension("sigmf-meta");
    let text = read_at_most(&meta_path, MOST_MEBIBYTES)
        .map_err(|problem| format!("its metadata, {}, {problem}", meta_path.display()))?;
    let meta = parse_meta(&decode_text(&text))?;
    let data_path = dataset_name(&meta).map_or(path.with_extension("sigmf-data"), |name| path.with_file_name(name));
    let missing =
        |problem: String| format!("its data, {}, {problem}, and keep both files together", data_path.display());
    recording(&meta, Extent::whole(&data_path).map_err(missing)?, choices)
}

pub(crate) fn open_archive(file: &Extent, choices: &mut Vec<&str>) -> Result<Opened, String> {
    let members = members(file)?;
    let stem = |member: &Member| member.name.rsplit('/').next().unwrap_or_default().trim_end_matches(META).to_owned();
    let mut metas: Vec<&Member> = members.iter().filter(|member| member.name.ends_with(META)).collect();
    if let Some(at) = choices.iter().position(|choice| metas.iter().any(|meta| stem(meta) == *choice)) {
        let name = choices.remove(at);
        metas.retain(|meta| stem(meta) == name);
    }
    if metas.is_empty() {
        return Err("holds no SigMF recording; unpack it, and give the sample file".to_owned());
    }
    let [member] = metas[..] else {
        return Err(format!(
            "holds {} recordings, {}; pick one as FILE:NAME",
            metas.len(),
            listed(metas.into_iter().map(stem))
        ));
    };
    let meta = parse_meta(&member.text()?)?;
    let name = member.beside(dataset_name(&meta).unwrap_or(&format!("{}.sigmf-data", stem(member))));
    let data = members.iter().find(|member| member.name == name).ok_or(format!("lacks its data, {}", quoted(&name)))?;
    recording(&meta, data.extent.clone(), choices)
}

/// Some programs write whole numbers as `2.0`.
fn count(object: &Value, key: &str) -> Result<Option<u64>, String> {
    let value = &object[key];
    let whole = value
        .as_u64()
        .or(value.as_f64().filter(|number| *number >= 0.0 && number.fract() == 0.0).map(|number| number as u64));
    if value.is_null() || whole.is_some() {
        Ok(whole)
    } else {
        Err(format!("{key} is {}, which is no count", quoted(&value.to_string())))
    }
}

/// One of the metadata's `captures`.
struct Segment<'a> {
    fields: &'a Value,
    /// In samples from the data's start.
    start: u64,
    header_bytes: u64,
    global_index: Option<u64>,
}

impl Segment<'_> {
    /// The day, the seconds into it, and their resolution.
    fn time(&self) -> Option<(&str, f64, f64)> {
        let (day, clock) = self.fields["core:datetime"].as_str()?.trim_end_matches('Z').split_once('T')?;
        let seconds = clock.split(':').try_fold(0.0, |sum, part| Some(60.0 * sum + part.parse::<f64>().ok()?))?;
        Some((day, seconds, 0.1f64.powi(clock.split_once('.').map_or(0, |parts| parts.1.len().min(10) as i32))))
    }

    /// Why `next` does not simply go on from this one.
    fn break_before(&self, next: &Self, sample_rate: Option<f64>) -> Option<&'static str> {
        let samples = next.start - self.start;
        let [here, there] = [self, next].map(|segment| segment.fields["core:frequency"].as_f64());
        let is_late = || match (self.time(), next.time(), sample_rate) {
            (Some(a), Some(b), Some(rate)) => {
                a.0 != b.0 || (b.1 - a.1 - samples as f64 / rate).abs() > a.2.max(b.2) + 1.0 / rate
            }
            _ => false,
        };
        let has_gap = match (self.global_index, next.global_index) {
            (_, None) => is_late(),
            (own, Some(later)) => own.unwrap_or(self.start).checked_add(samples) != Some(later),
        };
        let breaks = [
            (here.is_some() && there.is_some() && here != there, "retunes"),
            (has_gap, "has a gap"),
            (next.header_bytes > 0, "has a header"),
        ];
        breaks.into_iter().find(|found| found.0).map(|found| found.1)
    }
}

/// The bytes of the samples to take, if `size` bytes hold one of each channel.
fn samples_in(meta: &Value, data: &Extent, size: u64, choices: &mut Vec<&str>) -> Result<Extent, String> {
    let (global, mut segments) = (&meta["global"], Vec::new());
    let offset = count(global, "core:offset")?.unwrap_or(0);
    for fields in meta["captures"].as_array().filter(|all| !all.is_empty()).map_or(&[Value::Null][..], Vec::as_slice) {
        let start = count(fields, "core:sample_start")?.unwrap_or(0).saturating_sub(offset);
        let (header_bytes, global_index) =
            (count(fields, "core:header_bytes")?.unwrap_or(0), count(fields, "core:global_index")?);
        segments.push(Segment { fields, start, header_bytes, global_index });
    }
    if !segments.is_sorted_by_key(|segment| segment.start) {
        return Err("its captures are out of order; fix the metadata".to_owned());
    }
    let picked = pick(choices, "segment", segments.len())?;
    let broken = segments
        .windows(2)
        .find_map(|pair| Some((pair[0].break_before(&pair[1], global["core:sample_rate"].as_f64())?, pair[1].start)));
    if let (Some((what, at)), None) = (broken, picked) {
        return Err(format!(
            "{what} at sample {at}; pick one part, as FILE:segment1 to FILE:segment{}",
            segments.len()
        ));
    }
    let place = |at: usize| {
        segments[..=at]
            .iter()
            .fold(segments[at].start.saturating_mul(size), |sum, own| sum.saturating_add(own.header_bytes))
    };
    let end = data.len().saturating_sub(count(global, "core:trailing_bytes")?.unwrap_or(0));
    if place(segments.len() - 1) > end {
        return Err("its data is cut short: a capture begins after its end; copy it again".to_owned());
    }
    match picked {
        Some(at) if at + 1 < segments.len() => {
            data.part(place(at), (segments[at + 1].start - segments[at].start).saturating_mul(size))
        }
        Some(at) => data.part(place(at), end - place(at)),
        None => data.part(place(0), end - place(0)),
    }
}

fn recording(meta: &Value, data: Extent, choices: &mut Vec<&str>) -> Result<Opened, String> {
    let global = &meta["global"];
    let datatype = global["core:datatype"].as_str().unwrap_or_default();
    let format: NumberFormat = datatype.parse().map_err(|_| {
        format!("core:datatype is {}; a complex type such as cf32_le or ci16_le is needed", quoted(datatype))
    })?;
    let channels = count(global, "core:num_channels")?.unwrap_or(1) as usize;
    let channel = pick_channel(choices, channels)?;
    let extent = samples_in(meta, &data, (2 * format.bytes * channels) as u64, choices)?;
    let (mut binary, skipped) = (Binary::one_channel(&extent, format, channel, channels)?, data.len() - extent.len());
    if let Some(stated) = global["core:sha512"].as_str().map(str::to_ascii_lowercase) {
        binary.checksum = Some(Box::new(move || {
            let mut hasher = Sha512::new();
            std::io::copy(&mut data.reader()?, &mut hasher).map_err(unreadable)?;
            let problem =
                "its data does not match the checksum in core:sha512, so it is damaged or cut short; copy it again";
            if format!("{:x}", hasher.finalize()) == stated { Ok(()) } else { Err(problem.to_owned()) }
        }));
    }
    let note = (skipped > 0).then(|| format!("Skipped {skipped} bytes that the metadata puts outside these samples."));
    Ok(Opened::samples(binary, global["core:sample_rate"].as_f64()).with_note(note))
}

/// The metadata for samples in [`NumberFormat::CF32`].
pub(crate) fn meta_text(sample_rate: Option<f64>) -> String {
    let mut global = json!({ "core:datatype": "cf32_le", "core:version": "1.2.0", "core:recorder": "pwdpd" });
    if let Some(rate) = sample_rate {
        global["core:sample_rate"] = rate.into();
    }
    format!("{:#}\n", json!({ "global": global, "captures": [{ "core:sample_start": 0 }], "annotations": [] }))
}
