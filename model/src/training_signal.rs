//! The waveform that a predistorter was learned on, kept with it.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde::{Deserialize, Serialize};

use crate::arithmetic::{bytes_from_codes, codes_from_bytes, to_code};
use crate::check::limits::STORED_SAMPLES;
use crate::float::signal::without_gaps;
use crate::{Code, Sample};

const FEWEST_SAMPLES: usize = 512;

/// Input codes. Word lengths are checked on them and test vectors are cut from them.
/// In JSON they are Base64 of little-endian I, Q pairs.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct TrainingSignal(Vec<Code>);

impl TrainingSignal {
    /// Slow envelopes move in the gaps between bursts, so a predistorter that has any `keeps_gaps`.
    pub fn new(samples: &[Sample], keeps_gaps: bool) -> Self {
        let kept = if keeps_gaps { samples.to_vec() } else { without_gaps(samples) };
        let mut codes: Vec<Code> = kept.into_iter().map(to_code).collect();
        codes.resize(codes.len().clamp(FEWEST_SAMPLES, STORED_SAMPLES), Code::ZERO);
        Self(codes)
    }

    pub fn codes(&self) -> &[Code] {
        &self.0
    }

    /// `length` samples around the highest peak, where errors are largest.
    pub fn excerpt(&self, length: usize) -> &[Code] {
        let power = |n: &usize| i64::from(self.0[*n].re).pow(2) + i64::from(self.0[*n].im).pow(2);
        let length = length.min(self.0.len());
        let peak = (0..self.0.len()).max_by_key(power).unwrap_or(0);
        &self.0[peak.saturating_sub(length / 2).min(self.0.len() - length)..][..length]
    }
}

impl From<TrainingSignal> for String {
    fn from(signal: TrainingSignal) -> Self {
        STANDARD.encode(bytes_from_codes(&signal.0))
    }
}

impl TryFrom<String> for TrainingSignal {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let bytes = STANDARD.decode(text).map_err(|error| format!("not Base64: {error}"))?;
        let codes = codes_from_bytes(&bytes);
        if !bytes.len().is_multiple_of(4) || !(FEWEST_SAMPLES..=STORED_SAMPLES).contains(&codes.len()) {
            return Err(format!("expected {FEWEST_SAMPLES} to {STORED_SAMPLES} whole samples"));
        }
        Ok(Self(codes))
    }
}
