//! SigMF recordings: a `.sigmf-meta` beside its `.sigmf-data`, or both in a `.sigmf` archive.

use std::fs::File;
use std::io::{BufReader, Cursor, Read};
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::binary::{Binary, Number, NumberFormat};
use super::{Metadata, Opened, decode_text, read_whole};

/// The metadata file of a recording that is named without an extension.
pub(crate) fn meta_beside(name: &Path) -> PathBuf {
    let mut path = name.as_os_str().to_owned();
    path.push(".sigmf-meta");
    path.into()
}

fn parse_meta(bytes: &[u8]) -> Result<Value, String> {
    serde_json::from_str(&decode_text(bytes)).map_err(|error| format!("its metadata is not JSON: {error}"))
}

pub(crate) fn open(path: &Path) -> Result<Opened, String> {
    let meta_path = path.with_extension("sigmf-meta");
    let meta = parse_meta(
        &read_whole(&meta_path).map_err(|problem| format!("its metadata, {}, {problem}", meta_path.display()))?,
    )?;
    // The specification allows a plain file name only.
    let named = meta["global"]["core:dataset"].as_str().and_then(|name| Path::new(name).file_name());
    let data_path = named.map_or(path.with_extension("sigmf-data"), |name| path.with_file_name(name));
    let missing = |error: std::io::Error| {
        format!("its data, {}, cannot be read: {error}; keep both files together", data_path.display())
    };
    let file = File::open(&data_path).map_err(missing)?;
    let size = file.metadata().map_err(missing)?.len();
    recording(&meta, Box::new(BufReader::new(file)), size)
}

pub(crate) fn open_archive(bytes: &[u8]) -> Result<Opened, String> {
    let broken = |error: std::io::Error| format!("is no readable SigMF archive: {error}");
    let (mut metas, mut data) = (Vec::new(), Vec::new());
    for entry in tar::Archive::new(bytes).entries().map_err(broken)? {
        let entry = entry.map_err(broken)?;
        let name = String::from_utf8_lossy(&entry.path_bytes()).into_owned();
        let contents =
            bytes.get(entry.raw_file_position() as usize..).and_then(|rest| rest.get(..entry.size() as usize));
        let contents = contents.ok_or("ends early; copy it again")?;
        if name.ends_with(".sigmf-meta") {
            metas.push(contents)
        } else if name.ends_with(".sigmf-data") {
            data.push(contents)
        }
    }
    match (&metas[..], &data[..]) {
        ([meta], [data]) => recording(&parse_meta(meta)?, Box::new(Cursor::new(data.to_vec())), data.len() as u64),
        _ => Err(format!("holds {} recordings; unpack it with tar and give one .sigmf-meta", data.len())),
    }
}

fn layout(datatype: &str) -> Option<NumberFormat> {
    let (kind, order) = datatype.strip_prefix('c')?.split_once('_').unwrap_or((&datatype[1..], ""));
    let (number, bytes) = match kind {
        "f32" => (Number::Float, 4),
        "f64" => (Number::Float, 8),
        "i8" | "i16" | "i32" => (Number::Signed, kind[1..].parse::<usize>().ok()? / 8),
        "u8" | "u16" | "u32" => (Number::Unsigned, kind[1..].parse::<usize>().ok()? / 8),
        _ => return None,
    };
    (["le", "be"].contains(&order) || (bytes == 1 && order.is_empty())).then_some(NumberFormat {
        number,
        bytes,
        big_endian: order == "be",
    })
}

fn recording(meta: &Value, mut reader: Box<dyn Read + Send>, size: u64) -> Result<Opened, String> {
    let global = &meta["global"];
    let datatype = &global["core:datatype"];
    let layout = datatype.as_str().and_then(layout);
    let layout = layout
        .ok_or_else(|| format!("core:datatype is {datatype}; a complex type such as cf32_le or ci16_le is needed"))?;
    if global["core:num_channels"].as_u64().is_some_and(|channels| channels != 1) {
        return Err("has several channels; save each as a recording of its own".to_owned());
    }
    let mut headers = meta["captures"]
        .as_array()
        .into_iter()
        .flatten()
        .map(|capture| capture["core:header_bytes"].as_u64().unwrap_or(0));
    let header = headers.next().unwrap_or(0);
    if headers.any(|bytes| bytes != 0) {
        return Err("has headers between its captures; save one capture alone".to_owned());
    }
    std::io::copy(&mut reader.by_ref().take(header), &mut std::io::sink()).map_err(super::unreadable)?;
    let bytes = size.saturating_sub(header).saturating_sub(global["core:trailing_bytes"].as_u64().unwrap_or(0));
    let metadata = Metadata { sample_rate: global["core:sample_rate"].as_f64(), ..Metadata::default() };
    Ok(Opened::Samples(Binary::filling(reader, layout, bytes)?, metadata))
}

/// The metadata for samples in [`NumberFormat::CF32`].
pub(crate) fn meta_text(sample_rate: Option<f64>) -> String {
    let mut global = json!({ "core:datatype": "cf32_le", "core:version": "1.2.0", "core:recorder": "pwdpd" });
    if let Some(rate) = sample_rate {
        global["core:sample_rate"] = rate.into();
    }
    format!("{:#}\n", json!({ "global": global, "captures": [{ "core:sample_start": 0 }], "annotations": [] }))
}
