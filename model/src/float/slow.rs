//! Slow envelopes in floating point.

use crate::Sample;
use crate::arithmetic::range_shift;
use crate::check::limits::SLOW_ENVELOPES;
use crate::settings::{SlowEnvelope, SlowSource};

const GROUP: usize = SlowEnvelope::GROUP;

/// The value of each slow envelope at one sample.
pub type SlowValues = [f64; SLOW_ENVELOPES];

/// The mean and the highest power in a group of samples. As in the core, they are clamped and scaled up to near 1.
#[derive(Clone, Copy, Debug, Default)]
pub struct GroupPower {
    /// Over a whole group.
    pub mean: f64,
    peak: f64,
}

impl GroupPower {
    /// Those of each whole group in `input`.
    pub fn of_each(input: &[Sample], envelope_limit: f64) -> Vec<Self> {
        let (most, scale) = (envelope_limit.powi(2), 2f64.powi(range_shift(envelope_limit, 2)));
        let with = |group: Self, sample: &Sample| {
            let power = sample.norm_sqr().min(most) * scale;
            Self { mean: group.mean + power / GROUP as f64, peak: group.peak.max(power) }
        };
        input.chunks_exact(GROUP).map(|samples| samples.iter().fold(Self::default(), with)).collect()
    }

    /// What `envelope` comes to after this group, from `value` before it.
    pub fn moves(self, envelope: SlowEnvelope, value: f64) -> f64 {
        let power = if envelope.of == SlowSource::Mean { self.mean } else { self.peak };
        value + (power - value) * GROUP as f64 / f64::from(if power > value { envelope.rise } else { envelope.fall })
    }
}

/// Some slow envelopes on their way through a signal, from rest.
#[derive(Clone, Debug)]
pub struct SlowTracker {
    envelopes: Vec<SlowEnvelope>,
    envelope_limit: f64,
    values: SlowValues,
    /// The samples of a group that is not yet whole.
    begun: Vec<Sample>,
}

impl SlowTracker {
    /// With all values at zero.
    pub fn new(envelopes: Vec<SlowEnvelope>, envelope_limit: f64) -> Self {
        Self { envelopes, envelope_limit, values: SlowValues::default(), begun: Vec::new() }
    }

    /// The values that each sample meets: those after the group before its own. Empty if there are no envelopes.
    pub fn follow(&mut self, input: &[Sample]) -> Vec<SlowValues> {
        if self.envelopes.is_empty() {
            return Vec::new();
        }
        let earlier = self.begun.len();
        self.begun.extend(input);
        let mut met = Vec::with_capacity(self.begun.len());
        for group in GroupPower::of_each(&self.begun, self.envelope_limit) {
            met.extend([self.values; GROUP]);
            self.values.iter_mut().zip(&self.envelopes).for_each(|(value, &slow)| *value = group.moves(slow, *value));
        }
        let whole = met.len();
        met.resize(self.begun.len(), self.values);
        self.begun.drain(..whole);
        met.drain(..earlier);
        met
    }
}
