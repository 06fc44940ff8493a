//! An OpenDPD data set: a folder with a `spec.json`, and either a CSV file for each split and side, or one for all.

use std::ops::Range;
use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::inputs::note_input;
use crate::names::Role;
use crate::source::Metadata;
use crate::whole::{MOST_MEBIBYTES, decode_text, read_at_most};

const SPLITS: [&str; 3] = ["train", "val", "test"];
/// OpenDPD's shares for the first two splits, where the spec gives none.
const USUAL_RATIOS: [f64; 2] = [0.6, 0.2];

pub(crate) struct Located {
    pub file: PathBuf,
    pub split: &'static str,
    pub metadata: Metadata,
    /// If the file holds all splits.
    spec: Option<Value>,
}

/// The file that holds `role`, from the training split unless `split` names another.
pub(crate) fn locate(folder: &Path, split: Option<&str>, role: Role) -> Result<Located, String> {
    let spec = read_at_most(&folder.join("spec.json"), MOST_MEBIBYTES)
        .map_err(|_| "is a folder with no spec.json; give a sample file, or an OpenDPD data set")?;
    let spec: Value = serde_json::from_str(&decode_text(&spec)).map_err(|error| format!("spec.json: {error}"))?;
    let metadata = Metadata {
        sample_rate: spec["input_signal_fs"].as_f64(),
        bandwidth: spec["bw_main_ch"].as_f64(),
        carriers: spec["n_sub_ch"].as_f64().map(|count| count as usize),
        has_output: true,
    };
    let split = SPLITS
        .into_iter()
        .find(|known| *known == split.unwrap_or(SPLITS[0]))
        .ok_or("its splits are train, val and test")?;
    let in_splits = folder.join(format!("{split}_{}.csv", if role == Role::Output { "output" } else { "input" }));
    let single = folder.join(
        spec["csv_filename"].as_str().and_then(|name| Path::new(name).file_name()).unwrap_or("data.csv".as_ref()),
    );
    // The whole data set is the input, whichever part is read.
    let parts = SPLITS.iter().flat_map(|split| ["input", "output"].map(|side| format!("{split}_{side}.csv")));
    parts.for_each(|part| note_input(&folder.join(part)));
    note_input(&single);
    let is_single = spec["dataset_format"] == "single_csv" || (!in_splits.is_file() && single.is_file());
    let file = if is_single { single } else { in_splits };
    if !file.is_file() {
        return Err(format!("has no {}; copy the whole data set", file.display()));
    }
    Ok(Located { file, split, metadata, spec: is_single.then_some(spec) })
}

impl Located {
    /// The split's part of the file's `samples`.
    pub(crate) fn range(&self, samples: usize) -> Result<Range<usize>, String> {
        let Some(spec) = &self.spec else { return Ok(0..samples) };
        let share = |at: usize| {
            (samples as f64 * spec["split_ratios"][SPLITS[at]].as_f64().unwrap_or(USUAL_RATIOS[at])) as usize
        };
        let given = |key: &str| spec["split_indices"][key].as_f64().map(|index| index as usize);
        let train_end = given("train_end").unwrap_or(share(0));
        let ends = [0, train_end, given("val_end").unwrap_or(train_end.saturating_add(share(1))), samples];
        let at = SPLITS.iter().position(|known| *known == self.split).unwrap_or(0);
        let problem =
            format!("spec.json ends its splits at {} and {}, which does not suit {samples} samples", ends[1], ends[2]);
        if ends.is_sorted() { Ok(ends[at]..ends[at + 1]) } else { Err(problem) }
    }
}
