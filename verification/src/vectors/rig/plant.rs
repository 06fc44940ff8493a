//! The rig's radio: traffic, amplifier, feedback path, and the link that brings the observations to the core.

use std::collections::VecDeque;

use pwdpd_amplifiers::{FeedbackPath, Saturating};
use pwdpd_codegen::vectors::Operation;
use pwdpd_model::arithmetic::{from_code, packed, to_code};
use pwdpd_model::engine::Beat;
use pwdpd_model::engine::formats::PAUSE_BEATS;
use pwdpd_model::{Code, Predistorter, Sample};

use super::{Rig, STRIDE};

/// Past samples that an amplifier is given, to fill its memory.
const AMPLIFIER_MEMORY: usize = 128;

type Transfer = Box<dyn Fn(&[Sample]) -> Vec<Sample>>;

/// What a core is connected to. Any field may change between two runs of samples.
pub struct Radio {
    /// It is played in a loop, at the output's rate. A core that interpolates gets every few samples of it.
    pub traffic: Vec<Sample>,
    /// What the traffic is multiplied by.
    pub level: f64,
    /// From a drive to the output, from rest.
    pub amplifier: Transfer,
    /// The amplifier gets the correction's input in place of its output, so that the error is known exactly.
    pub ignores_drive: bool,
    /// The link adds a fixed delay to this one's.
    pub feedback: FeedbackPath,
    /// Whether the link hands observations to the core. If not, they are lost.
    pub is_linked: bool,
    position: usize,
    /// The last of what went into the correction, and of what the amplifier got.
    inputs: Vec<Code>,
    drive: Vec<Sample>,
    link: VecDeque<Code>,
    /// Beats in a row that left with nothing observed, and that were observed with none leaving.
    pub(super) unanswered: usize,
    pub(super) unprovoked: usize,
}

impl Radio {
    pub(super) fn new(predistorter: &Predistorter) -> Self {
        let amplifier = Saturating { saturation: 1.2 * predistorter.function().envelope_limit };
        let mut feedback = FeedbackPath::new(37.3, Sample::new(0.45, -0.55));
        feedback.noise = 1e-4;
        Self {
            traffic: predistorter.training_signal().codes().iter().copied().map(from_code).collect(),
            level: 1.0,
            amplifier: Box::new(move |drive| amplifier.output(drive)),
            ignores_drive: false,
            feedback,
            is_linked: true,
            position: 0,
            inputs: vec![Code::ZERO; predistorter.plan().correction().look_ahead],
            drive: vec![Sample::ZERO; AMPLIFIER_MEMORY],
            link: vec![Code::ZERO; STRIDE].into(),
            unanswered: 0,
            unprovoked: 0,
        }
    }

    /// As `DELAY` counts it. The link holds at least one run of samples, so that a simulator's outputs can drive the
    /// amplifier before their echoes are due.
    pub fn loop_delay(&self) -> f64 {
        self.link.len() as f64 + self.feedback.delay
    }

    fn next_inputs(&mut self, outputs: usize, interpolation: usize) -> Vec<Code> {
        self.position += outputs;
        (self.position - outputs..self.position)
            .step_by(interpolation)
            .map(|n| to_code(self.traffic[n % self.traffic.len()] * self.level))
            .collect()
    }

    /// The inputs that the outputs of these ones stand for.
    fn wanted(&mut self, inputs: &[Code]) -> Vec<Sample> {
        self.inputs.extend(inputs);
        self.inputs.drain(..inputs.len()).map(from_code).collect()
    }

    fn radiate(&mut self, drive: &[Sample]) {
        self.drive.extend(drive);
        let radiated = (self.amplifier)(&self.drive).split_off(AMPLIFIER_MEMORY);
        self.drive.drain(..drive.len());
        self.link.extend(self.feedback.observe(&radiated));
    }
}

impl Rig<'_> {
    /// Sends the input beats for at least so many output `samples` around the loop, no more than a `STRIDE`.
    pub(super) fn exchange(&mut self, samples: usize) {
        let samples = samples.next_multiple_of(self.script.core.span());
        let mut observed: Vec<Code> = self.radio.link.drain(..samples.min(self.radio.link.len())).collect();
        if !self.radio.is_linked {
            observed.clear();
        }
        self.send(samples, &observed);
    }

    fn send(&mut self, samples: usize, observed: &[Code]) {
        let (core, lanes) = (self.script.core, self.script.core.lanes);
        let input = self.radio.next_inputs(samples, core.plan.interpolation());
        let (processed, sets) = self.script.stream_beats(&input, observed);
        let drive: Vec<Sample> = self.script.outputs(&processed.codes).into_iter().map(from_code).collect();
        let wanted = self.radio.wanted(&processed.uncorrected);
        self.radio.radiate(if self.radio.ignores_drive { &wanted } else { &drive });

        let after_pause = std::mem::take(&mut self.radio.unprovoked) >= PAUSE_BEATS;
        let bypassed = *self.script.path.bypass();
        let beats = |set| std::iter::repeat_n(Beat { set, bypassed, after_pause }, core.span() / lanes);
        let earlier = if observed.is_empty() { self.radio.unanswered } else { 0 };
        self.radio.unanswered = earlier + (samples - observed.len()) / lanes;
        self.recording.beats.extend(sets.into_iter().flat_map(beats));
        self.recording.extend(&processed);
        self.recording.observed.extend(observed);
    }

    /// Sends at least this many output beats around the loop while the engine rests.
    pub fn idle_traffic(&mut self, beats: usize) {
        let (lanes, span) = (self.script.core.lanes, self.script.core.span());
        (0..(beats * lanes).div_ceil(span)).for_each(|_| self.exchange(span));
    }

    /// The link holds its observations for this many beats, and so falls behind.
    pub fn hold_observations(&mut self, beats: usize) {
        let held = beats * self.script.core.lanes;
        let samples = held.next_multiple_of(self.script.core.span());
        let observed: Vec<Code> = self.radio.link.drain(..samples - held).collect();
        self.send(samples, &observed);
    }

    /// The link makes up as many of the beats that it is behind, while the output stalls.
    pub fn release_observations(&mut self, beats: usize) {
        let behind = self.radio.link.len().saturating_sub(STRIDE) / self.script.core.lanes;
        (0..beats.min(behind)).for_each(|_| self.observe_alone());
    }

    /// The link loses a beat.
    pub fn drop_observation(&mut self) {
        self.radio.link.drain(..self.script.core.lanes);
        self.hold_observations(1);
    }

    /// No samples go in for this many beats. The amplifier gets zeros, and the receiver runs on.
    pub fn pause(&mut self, beats: usize) {
        for _ in 0..beats {
            self.radio.radiate(&vec![Sample::ZERO; self.script.core.lanes]);
            self.observe_alone();
        }
        self.let_observations_cross();
    }

    fn observe_alone(&mut self) {
        self.script.line(Operation::Drain, 0, 0, 0);
        for code in self.radio.link.drain(..self.script.core.lanes) {
            self.script.line(Operation::Listen, packed(code), 0, 0);
            self.recording.observed.push(code);
        }
        (self.radio.unprovoked, self.radio.unanswered) = (self.radio.unprovoked + 1, 0);
    }
}
