//! An open sample file. Binary ones are read piece by piece, so their length is no limit.

use std::ops::Range;
use std::path::{Path, PathBuf};

use pwdpd_model::arithmetic::codes_from_bytes;
use pwdpd_model::check::limits::MOST_SAMPLES;
use pwdpd_model::{Code, Sample};

use crate::account::Account;
use crate::binary::Binary;
use crate::catalogue::Catalogue;
use crate::error::FileError;

/// What a reader found: one run of samples, or variables to choose from.
pub(crate) enum Opened {
    Samples { binary: Binary, sample_rate: Option<f64>, account: Account },
    Variables(Catalogue),
}

impl Opened {
    pub(crate) fn samples(binary: Binary, sample_rate: Option<f64>) -> Self {
        Self::Samples { account: Account { taken: binary.describe(), ..Account::default() }, binary, sample_rate }
    }

    pub(crate) fn account(&mut self) -> &mut Account {
        let (Self::Samples { account, .. } | Self::Variables(Catalogue { account, .. })) = self;
        account
    }

    pub(crate) fn with_note(mut self, note: Option<String>) -> Self {
        self.account().notes.extend(note);
        self
    }
}

pub(crate) enum Contents {
    Binary(Box<Binary>),
    Loaded(Vec<Sample>),
}

/// What a file says about its samples.
#[derive(Clone, Copy, Debug, Default)]
pub struct Metadata {
    /// In hertz.
    pub sample_rate: Option<f64>,
    /// Of all carriers together, in hertz.
    pub bandwidth: Option<f64>,
    /// How many share the bandwidth.
    pub carriers: Option<usize>,
    /// Whether the same name also gives an amplifier's output.
    pub has_output: bool,
}

/// The samples of one signal, read from the start on.
pub struct Source {
    /// What the file says about them.
    pub metadata: Metadata,
    /// How they were found in it.
    pub account: Account,
    path: PathBuf,
    contents: Contents,
    position: u64,
}

impl Source {
    pub(crate) fn new(path: &Path, contents: Contents, account: Account) -> Result<Self, FileError> {
        let source = Self { metadata: Metadata::default(), account, path: path.to_owned(), contents, position: 0 };
        source.check_not_empty().map(|()| source)
    }

    fn check_not_empty(&self) -> Result<(), FileError> {
        if self.samples() == 0 { Err(FileError::new(&self.path, "holds no samples; capture again")) } else { Ok(()) }
    }

    /// Drops the other samples of a file that was read whole.
    pub(crate) fn keep(&mut self, range: Range<usize>) -> Result<(), FileError> {
        let is_all = range.len() as u64 == self.samples();
        match &mut self.contents {
            _ if is_all => {}
            Contents::Loaded(samples) => *samples = samples[range].to_vec(),
            Contents::Binary(_) => return Err(FileError::new(&self.path, "cannot be split; a data set has CSV files")),
        }
        self.check_not_empty()
    }

    /// The file, without any selector.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// How many there are in all.
    pub fn samples(&self) -> u64 {
        match &self.contents {
            Contents::Binary(binary) => binary.samples,
            Contents::Loaded(samples) => samples.len() as u64,
        }
    }

    /// Where the next `most` samples begin, and how many there are.
    fn advance(&mut self, most: usize) -> (u64, usize) {
        let (first, count) = (self.position, (self.samples() - self.position).min(most as u64));
        self.position += count;
        (first, count as usize)
    }

    /// Up to `most` more samples; none at the end.
    pub fn read(&mut self, most: usize) -> Result<Vec<Sample>, FileError> {
        let (first, count) = self.advance(most);
        let refuse = |problem: String| FileError::new(&self.path, problem);
        let samples = match &mut self.contents {
            Contents::Binary(binary) => binary.read(count).map_err(refuse)?,
            Contents::Loaded(samples) => samples[first as usize..][..count].to_vec(),
        };
        check_finite(&self.path, &samples, first).map(|()| samples)
    }

    /// The same for a file of 16-bit integers, in whatever format.
    pub fn read_codes(&mut self, most: usize) -> Result<Vec<Code>, FileError> {
        if matches!(&self.contents, Contents::Binary(binary) if binary.holds_codes()) {
            let (_, count) = self.advance(most);
            if let Contents::Binary(binary) = &mut self.contents {
                return Ok(codes_from_bytes(
                    &binary.read_bytes(count).map_err(|problem| FileError::new(&self.path, problem))?,
                ));
            }
        }
        let first = self.position;
        let samples = self.read(most)?;
        let code = |(sample, index): (Sample, u64)| {
            let code = Code::new(sample.re as i16, sample.im as i16);
            let problem = || format!("sample {index} is {sample}, not a pair of 16-bit integers; leave out --codes");
            if Sample::new(code.re.into(), code.im.into()) == sample {
                Ok(code)
            } else {
                Err(FileError::new(&self.path, problem()))
            }
        };
        samples.into_iter().zip(first..).map(code).collect()
    }

    /// Refuses more than a capture may have.
    pub fn check_length(&self) -> Result<(), FileError> {
        let problem = format!("holds {} samples, above the limit of {MOST_SAMPLES}; cut it", self.samples());
        if self.samples() > MOST_SAMPLES as u64 { Err(FileError::new(&self.path, problem)) } else { Ok(()) }
    }

    /// All that are left, up to that limit.
    pub fn read_all(&mut self) -> Result<Vec<Sample>, FileError> {
        self.check_length()?;
        self.read(usize::MAX)
    }
}

/// `first` is the place in the file at which `samples` begin.
pub(crate) fn check_finite(path: &Path, samples: &[Sample], first: u64) -> Result<(), FileError> {
    samples.iter().position(|sample| !sample.is_finite()).map_or(Ok(()), |index| {
        let index = first + index as u64;
        Err(FileError::new(path, format!("sample {index} is NaN or infinite; remove it or capture again")))
    })
}
