//! Slow envelopes in fixed point. They move by shifts and additions alone.

use super::Streams;
use crate::arithmetic::exact::{ExactSample, Value, cast, down, shifted, value};
use crate::arithmetic::{Cast, Format};
use crate::check::limits::SLOW_ENVELOPES;
use crate::envelopes::Scaling;
use crate::settings::{Rounding, SlowEnvelope, SlowSource};

/// Of a slow envelope, and of the power that it follows. Its sign bit is always zero, and is not built.
pub const SLOW: Format = Format::new(17, 16);

/// The code of each slow envelope at one sample.
pub type SlowCodes = [u16; SLOW_ENVELOPES];

/// The register that holds one slow envelope.
#[derive(Clone, Copy, Debug)]
pub struct Follower {
    /// What it computes.
    pub envelope: SlowEnvelope,
    /// It rises by `2^-this` of its distance from the power.
    pub rise_shift: u32,
    /// Likewise.
    pub fall_shift: u32,
    /// With enough bits below [`SLOW`] that the slower of those steps does not stall.
    pub state: Format,
}

impl Follower {
    pub(super) fn new(envelope: SlowEnvelope) -> Self {
        let [rise_shift, fall_shift] =
            [envelope.rise, envelope.fall].map(|time| (time / SlowEnvelope::GROUP as u32).ilog2());
        let more = rise_shift.max(fall_shift);
        Self { envelope, rise_shift, fall_shift, state: Format::new(SLOW.bits + more, SLOW.fraction + more as i32) }
    }

    fn moved(self, state: Value, powers: &[Value]) -> Value {
        let power = match self.envelope.of {
            SlowSource::Mean => down(powers.iter().sum::<Value>() / powers.len() as i128, SLOW),
            SlowSource::Peak => powers.iter().copied().fold(Value::ZERO, Value::max),
        };
        let shift = if power > state { self.rise_shift } else { self.fall_shift };
        state - down(state >> shift, self.state) + (power >> shift)
    }
}

/// From the clamped power to what the followers take.
pub(crate) fn power_cast(scaling: &Scaling) -> Cast {
    Cast { from: scaling.clamped.scaled(scaling.shift(2)), to: SLOW, rounding: Rounding::Floor }
}

/// The slow envelopes that each sample meets, from reset.
pub(super) fn reference(streams: &Streams, input: &[ExactSample]) -> Vec<Vec<Value>> {
    let power = |x: &ExactSample| {
        let clamped = x.norm_sqr().min(value(streams.power_clamp, streams.power));
        cast(shifted(clamped, streams.scaling.shift(2)), streams.slow_power)
    };
    let (mut states, mut met) = (vec![Value::ZERO; streams.followers.len()], Vec::new());
    for group in input.chunks(SlowEnvelope::GROUP) {
        met.extend(group.iter().map(|_| states.iter().map(|&state| down(state, SLOW)).collect()));
        let powers: Vec<Value> = group.iter().map(power).collect();
        states
            .iter_mut()
            .zip(&streams.followers)
            .for_each(|(state, follower)| *state = follower.moved(*state, &powers));
    }
    met
}
