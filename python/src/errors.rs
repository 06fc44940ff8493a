//! Failures and warnings, as the classes in `pwdpd/_errors.py`.

use std::fmt::Display;

use pwdpd_cli::Failure;
use pyo3::prelude::*;

pyo3::import_exception!(pwdpd._errors, InputError);
pyo3::import_exception!(pwdpd._errors, MismatchError);

pub(crate) fn refusal(problem: impl Display) -> PyErr {
    InputError::new_err(problem.to_string())
}

pub(crate) fn failed(failure: Failure) -> PyErr {
    match failure {
        Failure::Input(problem) => match problem.strip_prefix("--set ") {
            Some(about_a_setting) => refusal(format!("the setting {about_a_setting}")),
            None => refusal(problem),
        },
        Failure::Check(difference) => MismatchError::new_err(difference),
    }
}

pub(crate) fn warn<T: AsRef<str>>(py: Python, warnings: impl IntoIterator<Item = T>) -> PyResult<()> {
    let warn = py.import("pwdpd._errors")?.getattr("warn")?;
    warnings.into_iter().try_for_each(|warning| warn.call1((warning.as_ref(),)).map(drop))
}
