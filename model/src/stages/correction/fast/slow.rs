//! Slow envelopes, on codes.

use super::streams::power;
use crate::Code;
use crate::arithmetic::PORT;
use crate::check::limits::SLOW_ENVELOPES;
use crate::settings::{SlowEnvelope, SlowSource};
use crate::stages::correction::{SLOW, SlowCodes, Streams};

/// The followers of one core, and what they have seen of the present group.
#[derive(Clone, Default)]
pub(crate) struct FollowerStates {
    states: [i64; SLOW_ENVELOPES],
    codes: SlowCodes,
    taken: usize,
    sum: i64,
    peak: i64,
}

impl FollowerStates {
    /// The codes that each sample meets. Empty if there are no followers.
    pub(crate) fn follow(&mut self, streams: &Streams, input: &[Code]) -> Vec<SlowCodes> {
        if streams.followers.is_empty() {
            return Vec::new();
        }
        let (ignored, cast) = (streams.phasors[Streams::INPUT].format.shift_into(PORT), streams.slow_power.prepared());
        let take = |x: &Code| {
            let (met, exact) = (self.codes, power(i32::from(x.re) >> ignored, i32::from(x.im) >> ignored));
            let power = cast.apply(i64::from(exact).min(streams.power_clamp));
            (self.taken, self.sum, self.peak) = (self.taken + 1, self.sum + power, self.peak.max(power));
            if self.taken == SlowEnvelope::GROUP {
                self.end_group(streams);
            }
            met
        };
        input.iter().map(take).collect()
    }

    fn end_group(&mut self, streams: &Streams) {
        let mean = self.sum / SlowEnvelope::GROUP as i64;
        for ((follower, state), code) in streams.followers.iter().zip(&mut self.states).zip(&mut self.codes) {
            let finer = SLOW.shift_into(follower.state);
            let power = (if follower.envelope.of == SlowSource::Mean { mean } else { self.peak }) << finer;
            let shift = if power > *state { follower.rise_shift } else { follower.fall_shift };
            *state += (power >> shift) - (*state >> shift);
            *code = (*state >> finer) as u16;
        }
        (self.taken, self.sum, self.peak) = (0, 0, 0);
    }
}
