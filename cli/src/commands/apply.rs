//! `pwdpd apply`.

use std::path::Path;

use pwdpd_lab::files::{self, FileError};
use pwdpd_model::float::signal::peak;
use pwdpd_model::{Code, Sample};

use crate::arguments::Apply;
use crate::failure::Failure;

/// An input this many times full scale is in other units than those that were learned on.
const WRONG_UNITS: f64 = 100.0;

pub fn apply(arguments: &Apply) -> Result<(), Failure> {
    let predistorter = arguments.model.load()?;
    let output = if arguments.codes {
        let codes = predistorter.apply_codes(&read_codes(&arguments.input)?);
        codes.iter().map(|code| Sample::new(code.re.into(), code.im.into())).collect()
    } else {
        let input = files::read(&arguments.input)?;
        check_level(&arguments.input, &input, predistorter.full_scale())?;
        if arguments.float { predistorter.apply_float(&input) } else { predistorter.apply(&input) }
    };
    Ok(files::write(&arguments.output, &output)?)
}

pub fn read_codes(path: &Path) -> Result<Vec<Code>, Failure> {
    let code = |(index, sample): (usize, Sample)| {
        let code = Code::new(sample.re as i16, sample.im as i16);
        let problem = || format!("sample {index} is {sample}, not a pair of 16-bit integers; leave out --codes");
        if Sample::new(code.re.into(), code.im.into()) == sample {
            Ok(code)
        } else {
            Err(FileError::new(path, problem()))
        }
    };
    Ok(files::read(path)?.into_iter().enumerate().map(code).collect::<Result<_, _>>()?)
}

pub fn check_level(path: &Path, samples: &[Sample], full_scale: f64) -> Result<(), FileError> {
    let peak = peak(samples);
    let level = format!("peaks at {peak:.4}, and the model's full scale is {full_scale:.4}");
    if peak > WRONG_UNITS * full_scale {
        return Err(FileError::new(
            path,
            format!("{level}; use the units that were learned on, or --codes for port codes"),
        ));
    }
    if peak > 1.001 * full_scale {
        eprintln!("warning: {}: {level}; samples above it are clipped", path.display());
    }
    Ok(())
}
