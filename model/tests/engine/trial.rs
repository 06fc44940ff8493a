//! Blocks that the engine is sure to learn from, with tracking off so that its ports hold still.

use proptest::prelude::*;
use proptest::sample::select;
use pwdpd_model::arithmetic::{from_code, to_code};
use pwdpd_model::bit_true::MainPath;
use pwdpd_model::engine::{
    Beat, Ending, Engine, EnginePlan, EngineState, Event, Port, Recording, feedback_codes, formats,
};
use pwdpd_model::plan::Plan;
use pwdpd_model::settings::Feedback;
use pwdpd_model::stages::correction::Word;
use pwdpd_model::{Code, Predistorter, Sample};

use crate::designs::Design;

#[derive(Clone, Debug)]
pub(crate) struct Trial {
    pub length: usize,
    pub step: f64,
    pub threshold: i64,
    pub level: f64,
    pub delay: f64,
    pub gain: Sample,
    /// The size of the distortion, and in proportion those of the DC, the image and the limiter's excess.
    pub distortion: f64,
    /// The first beats are bypassed.
    pub bypassed: usize,
}

/// All that one update began with, and the words that the fast engine made of it.
pub(crate) struct Taken {
    pub predistorter: Predistorter,
    pub plan: Plan,
    pub engine_plan: EnginePlan,
    pub state: EngineState,
    pub recording: Recording,
    pub words: Vec<Vec<Word>>,
}

pub(crate) fn trials() -> impl Strategy<Value = Trial> {
    let path = (0.0..20.0, (0.3..1.0, 0.0..6.3).prop_map(|(size, phase)| Sample::from_polar(size, phase)));
    (160usize..=256, 0.05..1.9, select(&[0, 0, 1 << 20, 1 << 28]), 0.3..0.9, path, 0.01..0.2, 0usize..3).prop_map(
        |(length, step, threshold, level, (delay, gain), distortion, bypassed)| Trial {
            length,
            step,
            threshold,
            level,
            delay,
            gain,
            distortion,
            bypassed,
        },
    )
}

impl Trial {
    pub(crate) fn plain() -> Self {
        Self {
            length: 512,
            step: 0.5,
            threshold: 0,
            level: 0.9,
            delay: 7.0,
            gain: Sample::new(0.0, 0.9),
            distortion: 0.2,
            bypassed: 0,
        }
    }

    fn signal(&self, time: f64) -> Sample {
        [0.13, -0.41, 0.59].map(|turn| Sample::from_polar(self.level / 3.0, turn * time)).into_iter().sum()
    }

    pub(crate) fn input(&self, length: usize) -> Vec<Code> {
        (0..length).map(|n| to_code(self.signal(n as f64))).collect()
    }

    fn recording(&self, engine: &Engine, plan: &Plan) -> Recording {
        let (look_ahead, receiver) = (plan.look_ahead(), engine.plan.receiver);
        let input = self.input(engine.inputs_needed());
        let observed = |n: usize| {
            let x = self.signal((n * receiver.decimation) as f64 - look_ahead as f64 - self.delay);
            let code = to_code(x * (1.0 - Sample::new(1.0, 0.5) * self.distortion * x.norm_sqr()) * self.gain);
            receiver.narrowed(code)
        };
        let beat = |beat: usize| Beat { bypassed: beat < self.bypassed, ..Beat::default() };
        Recording {
            excess: input
                .iter()
                .map(|&x| to_code(from_code(x) * self.distortion * from_code(x).norm_sqr() / 16.0))
                .collect(),
            beats: (0..input.len() / engine.plan.lanes).map(beat).collect(),
            observed: (0..engine.observations_needed()).map(observed).collect(),
            backlog: 0,
            slow: MainPath::new(plan, &engine.plan.banks[0]).process(&input).slow,
            input,
        }
    }

    /// Two in a row, so that the second has words that have left the committed ones. The reference knows no frozen
    /// terms, so with a threshold there is only the first.
    pub(crate) fn updates(&self, design: &Design) -> Vec<Taken> {
        let predistorter = design.predistorter();
        let plan = predistorter.plan();
        let mut engine = Engine::new(plan.correction(), &predistorter.engine_plan());
        let mut feedback = Feedback::default();
        (feedback.delay, feedback.gain) = (self.delay, [self.gain.re, self.gain.im]);
        let settings = [
            (Port::BlockLength, self.length as i64),
            (Port::Step, formats::STEP.encode(self.step)),
            (Port::Threshold, self.threshold),
            (Port::DcIm, formats::DC.encode(self.distortion / 100.0)),
            (Port::ImageRe, formats::IMAGE.encode(self.distortion / 20.0)),
        ];
        let zeroed = [Port::TrackGain, Port::TrackDelay, Port::TrackReceiver, Port::MinPower];
        for (port, code) in settings
            .into_iter()
            .chain(zeroed.map(|port| (port, 0)))
            .chain(feedback_codes(&feedback, engine.plan.receiver.decimation))
        {
            engine.write(port, code);
        }
        let recording = self.recording(&engine, &plan);
        let update = |count: u32| {
            let before = engine.state.clone();
            engine.adapt(&recording, Ending::Whole);
            // Some random designs have no term that this signal excites, which is the same to the engine.
            if engine.state.status & Event::NoWhitening.mask() != 0 {
                return None;
            }
            assert_eq!(engine.state.updates, count, "the status is {:#x}", engine.state.status);
            Some(Taken {
                predistorter: predistorter.clone(),
                plan: plan.clone(),
                engine_plan: engine.plan.clone(),
                state: EngineState { ports: engine.state.ports.clone(), ..before },
                recording: recording.clone(),
                words: engine.state.sets[0].bank.words.clone(),
            })
        };
        (1..=if self.threshold == 0 { 2 } else { 1 }).map_while(update).collect()
    }
}
