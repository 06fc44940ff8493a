//! An OpenDPD data set: a folder of CSV files with a `spec.json`.

use std::path::{Path, PathBuf};

use serde_json::Value;

use super::{Metadata, Role, decode_text, read_whole};

/// The file that holds `role`, from the training split unless `split` names another, and what the spec says of it.
pub(crate) fn locate(folder: &Path, split: Option<&str>, role: Role) -> Result<(PathBuf, Metadata), String> {
    let spec = read_whole(&folder.join("spec.json"))
        .map_err(|_| "is a folder with no spec.json; give a sample file, or an OpenDPD data set")?;
    let spec: Value = serde_json::from_str(&decode_text(&spec)).map_err(|error| format!("spec.json: {error}"))?;
    let metadata = Metadata {
        sample_rate: spec["input_signal_fs"].as_f64(),
        bandwidth: spec["bw_main_ch"].as_f64(),
        carriers: spec["n_sub_ch"].as_f64().map(|count| count as usize),
        has_output: true,
    };
    let side = if role == Role::Output { "output" } else { "input" };
    let in_splits = folder.join(format!("{}_{side}.csv", split.unwrap_or("train")));
    let single =
        spec["csv_filename"].as_str().and_then(|name| Path::new(name).file_name()).unwrap_or("data.csv".as_ref());
    let file =
        [in_splits.clone()].into_iter().chain(split.is_none().then(|| folder.join(single))).find(|file| file.is_file());
    Ok((file.ok_or_else(|| format!("has no {}; the splits are train, val and test", in_splits.display()))?, metadata))
}
