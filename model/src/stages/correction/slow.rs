//! Slow envelopes in fixed point. They move by shifts and additions alone.

use crate::arithmetic::exact::{Value, down};
use crate::arithmetic::{Cast, Format};
use crate::envelopes::Scaling;
use crate::settings::{Rounding, SlowEnvelope, SlowSource};

/// Of a slow envelope, and of the power that it follows. Its sign bit is always zero, and is not built.
pub const SLOW: Format = Format::new(17, 16);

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

    pub(super) fn moved(self, state: Value, powers: &[Value]) -> Value {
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
