//! Whether samples are in the units that a predistorter was learned on.

use std::path::Path;

use pwdpd_files::FileError;

/// An input this many times full scale is in other units than those that were learned on.
const WRONG_UNITS: f64 = 100.0;

pub(crate) fn is_clipped(peak: f64, full_scale: f64) -> bool {
    peak > 1.001 * full_scale
}

/// Refuses a `peak` that cannot be in those units, and warns of a doubtful one. `for_codes` is how to give port codes.
pub fn level_warning(peak: f64, full_scale: f64, for_codes: &str) -> Result<Option<String>, String> {
    let level = format!("peaks at {peak:.4}, and the model's full scale is {full_scale:.4}");
    if peak > WRONG_UNITS * full_scale {
        Err(format!("{level}; use the units that were learned on, or {for_codes} for port codes"))
    } else if is_clipped(peak, full_scale) {
        Ok(Some(format!("{level}; samples above it are clipped")))
    } else {
        let is_faint = peak > 0.0 && peak < full_scale / WRONG_UNITS;
        Ok(is_faint.then(|| format!("{level}; is it in the units that were learned on?")))
    }
}

/// The same for a file, with the warning printed.
pub(crate) fn check_level(path: &Path, peak: f64, full_scale: f64, for_codes: &str) -> Result<(), FileError> {
    let warning = level_warning(peak, full_scale, for_codes).map_err(|problem| FileError::new(path, problem))?;
    warning.iter().for_each(|warning| eprintln!("warning: {}: {warning}", path.display()));
    Ok(())
}
