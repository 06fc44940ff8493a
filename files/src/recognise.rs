//! Knowing a result of pwdpd by its contents, where no record vouches for it: in a folder from an earlier release, in
//! a copy, or after an edit.

use std::io::Read;
use std::path::Path;

use pwdpd_model::{Predistorter, Sample};
use serde_json::Value;

use crate::npy;

const NPY_HEADER_BYTES: u64 = 128;
const REPORT_KEYS: [&str; 5] = ["format_version", "no_dpd", "backed_off", "float", "fixed"];
const PLOT_START: [&str; 2] = [
    r#"<svg width="780" height="400" viewBox="0 0 780 400" xmlns="http://www.w3.org/2000/svg">"#,
    r##"<rect x="0" y="0" width="780" height="400" opacity="1" fill="#FFFFFF" stroke="none"/>"##,
];

/// Whether `text` is what pwdpd writes under this `name`.
pub(crate) fn is_pwdpd_result(name: &str, text: &str) -> bool {
    let is_page = |title: &str| text.contains(title) && text.contains("<div class=\"verdict ");
    match name.rsplit_once('.') {
        Some(("predistorter", "json")) => serde_json::from_str::<Predistorter>(text).is_ok(),
        Some(("report", "json")) => serde_json::from_str::<Value>(text)
            .is_ok_and(|report| REPORT_KEYS.iter().all(|key| report.get(key).is_some())),
        Some(("report", "html")) => is_page(": predistorter report</title>"),
        Some(("inspection", "html")) => is_page("<title>Capture: "),
        Some((_, "svg")) => text.lines().take(2).eq(PLOT_START),
        Some((_, "csv")) => text.starts_with("chart,series,x_quantity,y_quantity,x,y"),
        Some((_, "md")) => text.contains("| | Simulated here | In the paper |"),
        _ => false,
    }
}

/// Whether `path` is an ordinary `.npy` file, no link, and of the very form that [`write`](crate::write) gives.
pub fn is_npy_as_written(path: &Path) -> bool {
    let Some(metadata) = path.symlink_metadata().ok().filter(std::fs::Metadata::is_file) else { return false };
    let samples = metadata.len().saturating_sub(NPY_HEADER_BYTES) / size_of::<Sample>() as u64;
    let (mut expected, mut found) = (Vec::new(), Vec::new());
    let read = std::fs::File::open(path).and_then(|file| file.take(NPY_HEADER_BYTES).read_to_end(&mut found));
    read.is_ok() && npy::write_header(&mut expected, samples).is_ok() && found == expected
}
