//! Failures and warnings, as the classes in `pwdpd/_errors.py`.

use std::fmt::Display;

use pwdpd_cli::Failure;
use pyo3::prelude::*;

pyo3::import_exception!(pwdpd._errors, InputError);
pyo3::import_exception!(pwdpd._errors, MismatchError);

/// Messages are written for the command line, so its flags become the names that Python has for them.
const NAMES: [(&str, &str); 6] = [
    ("--set ", "the setting "),
    ("--sample-rate", "sample_rate"),
    ("--bandwidth", "bandwidth"),
    ("--carriers", "carriers"),
    ("--signal", "signal"),
    ("--format", "format"),
];

pub(crate) fn refusal(problem: impl Display) -> PyErr {
    InputError::new_err(NAMES.iter().fold(problem.to_string(), |text, (flag, name)| text.replace(flag, name)))
}

pub(crate) fn failed(failure: Failure) -> PyErr {
    match failure {
        Failure::Input(problem) => refusal(problem),
        Failure::Check(difference) => MismatchError::new_err(difference),
    }
}

pub(crate) fn warn<T: AsRef<str>>(py: Python, warnings: impl IntoIterator<Item = T>) -> PyResult<()> {
    let warn = py.import("pwdpd._errors")?.getattr("warn")?;
    warnings.into_iter().try_for_each(|warning| warn.call1((warning.as_ref(),)).map(drop))
}
