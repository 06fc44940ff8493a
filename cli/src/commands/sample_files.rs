//! Opening and creating the sample files of one command, and saying how each was read.

use std::path::{Path, PathBuf};

use pwdpd_files::{NumberFormat, Request, Role, Sink, Source, is_typed_raw, is_untyped};
use pwdpd_measure::units::hertz;

use crate::arguments::RawFormat;
use crate::failure::Failure;
use crate::say;

/// Rounding a signal that peaks below this to integers would ruin it. For 8 bits, it is a quarter of their range.
const SMALLEST_INTEGER_PEAK: f64 = 100.0;

pub(crate) struct SampleFiles {
    format: Option<NumberFormat>,
    /// Some file has no type but `format`, so raw files that have one keep it.
    has_untyped_file: bool,
    pub is_format_used: bool,
    /// The file of the latest input, and what was chosen from it.
    input: Option<(PathBuf, String)>,
    /// All that were printed.
    pub warnings: Vec<String>,
}

impl SampleFiles {
    /// `names` are all that the command reads or writes.
    pub(crate) fn new<'a>(raw: &RawFormat, names: impl IntoIterator<Item = &'a PathBuf>) -> Self {
        let has_untyped_file = names.into_iter().any(|name| is_untyped(name));
        Self { format: raw.format, has_untyped_file, is_format_used: false, input: None, warnings: Vec::new() }
    }

    /// `label` says what the file is taken for.
    pub(crate) fn open(&mut self, label: &str, name: &Path, request: Request) -> Result<Source, Failure> {
        let format = self.format.filter(|_| !(self.has_untyped_file && is_typed_raw(name)));
        let source = request.with_format(format).open(name)?;
        let (account, name) = (&source.account, name.display());
        self.is_format_used |= account.depends_on_format && format == self.format;
        let choice = (source.path().to_owned(), account.taken.clone());
        match request.role {
            Role::Output if account.was_chosen && self.input.as_ref() == Some(&choice) => {
                let problem = format!("{} would be both the input and the output", account.taken);
                return Err(Failure::Input(format!("{name}: {problem}; pick the output as FILE:NAME")));
            }
            Role::Output => {}
            _ => self.input = Some(choice),
        }
        let rate = source
            .metadata
            .sample_rate
            .map_or(String::new(), |rate| format!(" It stores the sample rate {}.", hertz(rate)));
        say!("{label}: {} samples from {name}, {}.{rate}", source.samples(), account.taken);
        account.notes.iter().for_each(|note| say!("  {note}"));
        for warning in account.warnings.iter().map(|warning| format!("{name}: {warning}")) {
            say!("Warning: {warning}");
            self.warnings.push(warning);
        }
        Ok(source)
    }

    /// After the files that the command reads.
    pub(crate) fn create(&mut self, name: &Path, samples: u64, sample_rate: Option<f64>) -> Result<Sink, Failure> {
        check_rate_flag(sample_rate)?;
        let sink = Sink::create(name, self.format, samples, sample_rate)?;
        self.is_format_used |= sink.raw_format() == self.format;
        self.check_format_used()?;
        if sink.lacks_sample_rate() {
            say!("Warning: {} gets no sample rate, which a generator needs; give --sample-rate.", name.display());
        }
        Ok(sink)
    }

    pub(crate) fn check_format_used(&self) -> Result<(), Failure> {
        match self.format.filter(|_| !self.is_format_used) {
            Some(format) => Err(Failure::Input(format!(
                "--format {format} applies to none of these files; leave it out, or write a raw file as FILE:{format}"
            ))),
            None => Ok(()),
        }
    }
}

/// Whether `sink` rounds to integers that are too coarse for a signal with this `peak`.
pub(crate) fn is_too_coarse(sink: &Sink, peak: f64) -> bool {
    sink.largest_integer().is_some_and(|largest| peak < SMALLEST_INTEGER_PEAK.min(largest / 4.0))
}

pub(super) fn check_rate_flag(sample_rate: Option<f64>) -> Result<(), Failure> {
    if sample_rate.is_some_and(|rate| !rate.is_normal() || rate < 0.0) {
        return Err(Failure::Input("--sample-rate: give a positive number of samples a second".to_owned()));
    }
    Ok(())
}
