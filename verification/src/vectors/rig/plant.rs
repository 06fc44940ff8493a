//! The rig's amplifier and feedback path.

use pwdpd_measure::capture::align::cut;
use pwdpd_model::arithmetic::{from_code, to_code};
use pwdpd_model::float::signal::peak;
use pwdpd_model::{Code, Sample};
use rand::Rng;

use super::{Fault, Rig, Traffic};

pub(super) const LOOP_DELAY: f64 = 165.3;
pub(super) const LOOP_GAIN: Sample = Sample::new(0.45, -0.55);
/// Uniform noise of this many codes each way, about 70 dB below a typical signal.
const NOISE_CODES: i16 = 3;
/// Samples sent before the outputs are needed. The loop delay is longer, by the reach of the delay filter.
const STRIDE: usize = 128;
/// Past outputs that the amplifier and the feedback path remember.
pub(super) const MEMORY: usize = 512;

impl Rig<'_> {
    /// Sends the next `samples` of the training signal around the loop.
    pub(super) fn exchange(&mut self, samples: usize, fault: Fault) -> Traffic {
        let core = self.script.core;
        let signal = core.predistorter.training_signal().codes();
        let mut traffic = Traffic::default();
        while traffic.input.len() < samples {
            let length = STRIDE.min(samples - traffic.input.len());
            let next = |n: usize| {
                if fault == Fault::Silence { Code::ZERO } else { signal[(self.position + n) % signal.len()] }
            };
            let input: Vec<Code> = (0..length).map(next).collect();
            self.position += length;
            let observed = if fault == Fault::StoppedClock { Vec::new() } else { self.observe(length, fault) };
            let switched = fault == Fault::BeamSwitch && !traffic.input.is_empty();
            if switched {
                self.script.path.load(&core.correction().learned);
            }
            let processed =
                self.script.stream_beats(&input, &observed, if switched { core.sets as u32 - 1 } else { 0 });
            self.sent.extend(self.script.outputs(&processed.output).into_iter().map(from_code));
            self.sent.drain(..length);
            self.highest_drive = self.highest_drive.max(peak(&self.sent));
            traffic.input.extend(input);
            traffic.excess.extend(processed.excess);
            traffic.observed.extend(observed);
        }
        traffic
    }

    /// What the observation port gets while the next `length` outputs leave.
    fn observe(&mut self, length: usize, fault: Fault) -> Vec<Code> {
        let delay = LOOP_DELAY + if fault == Fault::WrongDelay { 23.0 } else { 0.0 };
        let gain = match fault {
            Fault::OpenCable => Sample::ZERO,
            Fault::Inverted => -LOOP_GAIN,
            _ => LOOP_GAIN,
        };
        let delayed = cut(&self.amplifier.output(&self.sent), MEMORY as f64 - delay, length).samples;
        let mut noisy = |part: i16| part.saturating_add(self.random.random_range(-NOISE_CODES..=NOISE_CODES));
        let codes = delayed.iter().map(|sample| to_code(sample * gain * self.drift));
        codes.map(|code| Code::new(noisy(code.re), noisy(code.im))).collect()
    }
}
