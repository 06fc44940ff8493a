//! The rig's radio: traffic, amplifier, feedback path, and the link that brings the observations to the core.

use std::collections::VecDeque;

use pwdpd_amplifiers::{FeedbackPath, Saturating};
use pwdpd_codegen::vectors::Operation;
use pwdpd_model::arithmetic::{from_code, packed, to_code};
use pwdpd_model::engine::Beat;
use pwdpd_model::engine::formats::PAUSE_BEATS;
use pwdpd_model::{Code, Predistorter, Sample};

use super::Rig;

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
    /// The amplifier and the feedback path of each antenna, while the switch is at another.
    waiting: Vec<(Transfer, FeedbackPath)>,
    position: usize,
    /// The last of what went into the correction, and of what the amplifier got.
    inputs: Vec<Code>,
    drive: Vec<Sample>,
    /// What is on its way to the receiver, which has yet to leave samples out.
    link: VecDeque<Code>,
    /// Beats in a row that left with nothing observed, and that observations covered with none leaving.
    pub(super) unanswered: usize,
    pub(super) unprovoked: usize,
}

impl Radio {
    pub(super) fn new(predistorter: &Predistorter, stride: usize) -> Self {
        let of_antenna = |antenna: usize| -> (Transfer, FeedbackPath) {
            let antenna = antenna as f64;
            let amplifier = Saturating { saturation: (1.2 + 0.05 * antenna) * predistorter.function().envelope_limit };
            let mut feedback = FeedbackPath::new(37.3 - 3.4 * antenna, Sample::new(0.45, -0.55) * Sample::cis(antenna));
            feedback.noise = 1e-4;
            (Box::new(move |drive| amplifier.output(drive)), feedback)
        };
        let (amplifier, feedback) = of_antenna(0);
        Self {
            traffic: predistorter.training_signal().codes().iter().copied().map(from_code).collect(),
            level: 1.0,
            amplifier,
            ignores_drive: false,
            feedback,
            is_linked: true,
            waiting: (0..predistorter.hardware().antennas).map(of_antenna).collect(),
            position: 0,
            inputs: vec![Code::ZERO; predistorter.plan().correction().look_ahead],
            drive: vec![Sample::ZERO; AMPLIFIER_MEMORY],
            link: vec![Code::ZERO; stride].into(),
            unanswered: 0,
            unprovoked: 0,
        }
    }

    /// As `DELAY` counts it. The link holds at least one run of samples, so that a simulator's outputs can drive the
    /// amplifier before their echoes are due.
    pub fn loop_delay(&self) -> f64 {
        self.link.len() as f64 + self.feedback.delay
    }

    pub(super) fn switch(&mut self, from: usize, to: usize) {
        for antenna in [from, to] {
            let (amplifier, feedback) = &mut self.waiting[antenna];
            std::mem::swap(&mut self.amplifier, amplifier);
            std::mem::swap(&mut self.feedback, feedback);
        }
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
    /// The fewest output samples that make whole input beats, and whole observed beats.
    pub(super) fn span(&self) -> usize {
        self.script.core.span().max(self.engine.plan.observed_span())
    }

    /// The receiver's codes for so many samples from the link.
    fn receive(&mut self, samples: usize) -> Vec<Code> {
        let (receiver, link) = (self.engine.plan.receiver, &mut self.radio.link);
        link.drain(..samples.min(link.len())).step_by(receiver.decimation).map(|code| receiver.narrowed(code)).collect()
    }

    /// Sends the input beats for at least so many output `samples` around the loop, no more than a stride.
    pub(super) fn exchange(&mut self, samples: usize) {
        let samples = samples.next_multiple_of(self.span());
        let mut observed = self.receive(samples);
        if !self.radio.is_linked {
            observed.clear();
        }
        self.send(samples, &observed);
    }

    /// Sends what is missing to the next beat that the engine can mark. The receiver hears none of it.
    pub(super) fn reach_a_markable_beat(&mut self) {
        let sent = self.script.sent_since_reset;
        self.send(sent.next_multiple_of(self.span()) - sent, &[]);
        self.radio.link.truncate(self.radio.link.len() - (self.script.sent_since_reset - sent));
    }

    fn send(&mut self, samples: usize, observed: &[Code]) {
        if samples == 0 {
            return;
        }
        let (core, lanes, decimation) =
            (self.script.core, self.script.core.lanes, self.engine.plan.receiver.decimation);
        let input = self.radio.next_inputs(samples, core.plan.interpolation());
        let (processed, sets) = self.script.stream_beats(&input, observed);
        let drive: Vec<Sample> = self.script.outputs(&processed.codes).into_iter().map(from_code).collect();
        let wanted = self.radio.wanted(&processed.uncorrected);
        self.radio.radiate(if self.radio.ignores_drive { &wanted } else { &drive });

        let after_pause = std::mem::take(&mut self.radio.unprovoked) >= PAUSE_BEATS;
        let bypassed = *self.script.path().bypass();
        let beats = |set| std::iter::repeat_n(Beat { set, bypassed, after_pause }, core.span() / lanes);
        let earlier = if observed.is_empty() { self.radio.unanswered } else { decimation - 1 };
        self.radio.unanswered = earlier + (samples - observed.len() * decimation) / lanes;
        self.recording.beats.extend(sets.into_iter().flat_map(beats));
        self.recording.extend(&processed);
        self.recording.observed.extend(observed);
    }

    /// Sends at least this many output beats around the loop while the engine rests.
    pub fn idle_traffic(&mut self, beats: usize) {
        let span = self.span();
        (0..(beats * self.script.core.lanes).div_ceil(span)).for_each(|_| self.exchange(span));
    }

    /// The link holds this many observed beats back, and so falls behind.
    pub fn hold_observations(&mut self, beats: usize) {
        let held = beats * self.engine.plan.observed_span();
        let samples = held.next_multiple_of(self.span());
        let observed = self.receive(samples - held);
        self.send(samples, &observed);
    }

    /// The link makes up as many of the beats that it is behind, while the output stalls.
    pub fn release_observations(&mut self, beats: usize) {
        let behind = self.radio.link.len().saturating_sub(self.stride) / self.engine.plan.observed_span();
        (0..beats.min(behind)).for_each(|_| self.observe_alone());
    }

    /// The link loses an observed beat.
    pub fn drop_observation(&mut self) {
        self.receive(self.engine.plan.observed_span());
        self.hold_observations(1);
    }

    /// No samples go in for the time of this many beats. The amplifier gets zeros, and the receiver runs on.
    pub fn pause(&mut self, beats: usize) {
        for _ in 0..beats / self.engine.plan.receiver.decimation {
            self.radio.radiate(&vec![Sample::ZERO; self.engine.plan.observed_span()]);
            self.observe_alone();
        }
        self.let_observations_cross();
    }

    fn observe_alone(&mut self) {
        self.script.line(Operation::Drain, 0, 0, 0);
        for code in self.receive(self.engine.plan.observed_span()) {
            self.script.line(Operation::Listen, packed(code), 0, 0);
            self.recording.observed.push(code);
        }
        (self.radio.unprovoked, self.radio.unanswered) =
            (self.radio.unprovoked + self.engine.plan.receiver.decimation, 0);
    }
}
