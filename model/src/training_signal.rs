//! The waveform that a predistorter was learned on, kept with it.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde::{Deserialize, Serialize};

use crate::{Code, Sample};

/// Enough for the covariance of the largest basis, and small enough for a JSON file.
const MOST_SAMPLES: usize = 1 << 16;
const FEWEST_SAMPLES: usize = 512;

/// Input codes. Word lengths are checked on them and test vectors are cut from them.
/// In JSON they are Base64 of little-endian I, Q pairs.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct TrainingSignal(Vec<Code>);

impl TrainingSignal {
    pub fn new(samples: &[Sample]) -> Self {
        Self(samples.iter().take(MOST_SAMPLES).map(|&sample| crate::bit_true::to_code(sample)).collect())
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
        let bytes: Vec<u8> = signal.0.iter().flat_map(|code| [code.re, code.im]).flat_map(i16::to_le_bytes).collect();
        STANDARD.encode(bytes)
    }
}

impl TryFrom<String> for TrainingSignal {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let bytes = STANDARD.decode(text).map_err(|error| format!("not Base64: {error}"))?;
        let (pairs, rest) = bytes.as_chunks::<4>();
        if !rest.is_empty() || !(FEWEST_SAMPLES..=MOST_SAMPLES).contains(&pairs.len()) {
            return Err(format!("expected {FEWEST_SAMPLES} to {MOST_SAMPLES} whole samples"));
        }
        let code = |&[a, b, c, d]: &[u8; 4]| Code::new(i16::from_le_bytes([a, b]), i16::from_le_bytes([c, d]));
        Ok(Self(pairs.iter().map(code).collect()))
    }
}
