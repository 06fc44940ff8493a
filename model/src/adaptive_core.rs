//! The public face of the bit-true engine.

use crate::bit_true::MainPath;
use crate::engine::{Beat, Ending, Engine, Event, Port, Recording, formats};
use crate::float::signal::decibels;
use crate::stages::correction::Bank;
use crate::{Code, Error, Predistorter};

/// The bit-true model of a core with the engine, one block at a time, with its registers as they power up.
///
/// Send a block through [`transmit`](Self::transmit), then give what came back to [`learn`](Self::learn). The engine
/// finds the loop's delay and gain by itself.
///
/// ```
/// use pwdpd_model::{AdaptiveCore, Code, Predistorter, Sample};
///
/// # let text = std::fs::read_to_string("../hdl_out/model/predistorter.json")?;
/// let predistorter: Predistorter = serde_json::from_str(&text)?;
/// let mut core = AdaptiveCore::new(&predistorter);
/// core.reset_to_unity();
///
/// let code = |z: Sample| Code::new((z.re * 32768.0).round() as i16, (z.im * 32768.0).round() as i16);
/// let tones = |n: usize| [-0.43, -0.17, 0.11, 0.37].map(|turn| Sample::from_polar(0.15, turn * n as f64));
/// let input: Vec<Code> = (0..core.block_samples()).map(|n| code(tones(n).into_iter().sum())).collect();
/// // An amplifier that compresses, seen 40 samples late, turned and at half the level.
/// let amplifier = |sent: &Code| {
///     let x = Sample::new(sent.re.into(), sent.im.into()) / 32768.0;
///     code(x * (1.0 - 0.2 * x.norm_sqr()) * Sample::from_polar(0.5, 2.0))
/// };
///
/// let mut errors_db = Vec::new();
/// for _ in 0..10 {
///     let sent = core.transmit(&input);
///     let observed: Vec<Code> = [Code::ZERO; 40].into_iter().chain(sent.iter().map(amplifier)).collect();
///     errors_db.push(core.learn(&observed[..sent.len()])?.error_db);
/// }
/// assert!(errors_db[9] < errors_db[0] - 10.0, "{errors_db:?}");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct AdaptiveCore {
    predistorter: Predistorter,
    engine: Engine,
    paths: Vec<AntennaPath>,
}

/// The main path of one antenna.
#[derive(Clone)]
struct AntennaPath {
    path: MainPath,
    /// What has been sent since its last block.
    recording: Recording,
    next_beat: Beat,
}

/// What came of one block.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct BlockReport {
    /// Whether the coefficients took a step.
    pub updated: bool,
    /// `ALIGNED_ERROR` in dB: the error over the signal, in the last block that had enough signal.
    pub error_db: f64,
    /// The bits that the block set in `ENGINE_STATUS`.
    pub events: Vec<Event>,
}

impl AdaptiveCore {
    /// The core out of reset, whether or not the predistorter's `hardware.engine` is set.
    pub fn new(predistorter: &Predistorter) -> Self {
        let path =
            AntennaPath { path: predistorter.main_path(), recording: Recording::default(), next_beat: Beat::default() };
        Self {
            predistorter: predistorter.clone(),
            engine: Engine::new(predistorter.plan().correction(), &predistorter.engine_plan()),
            paths: vec![path; predistorter.hardware().antennas],
        }
    }

    /// The output samples that must be sent, and observed, for the next block. It covers the range of loop delays.
    pub fn block_samples(&self) -> usize {
        let (engine, plan) = (&self.engine, &self.engine.plan);
        engine
            .inputs_needed()
            .max(engine.observations_needed() * plan.receiver.decimation)
            .next_multiple_of(plan.observed_span())
    }

    /// From now on all else is for this antenna, as after a write to `ANTENNA`.
    pub fn select_antenna(&mut self, antenna: usize) -> Result<(), Error> {
        let antennas = self.paths.len();
        if antenna >= antennas {
            return Err(Error::setting(
                "hardware.antennas",
                format!("it is {antennas}, so there is no antenna {antenna}"),
            ));
        }
        self.engine.switch_to(antenna);
        Ok(())
    }

    fn antenna(&mut self) -> &mut AntennaPath {
        &mut self.paths[self.engine.state.antenna]
    }

    /// The set in use, counted over all antennas.
    fn stored_set(&self) -> usize {
        let antenna = self.engine.state.antenna;
        self.engine.plan.stored_set(antenna, self.paths[antenna].next_beat.set)
    }

    /// Uses this one of the antenna's sets of coefficients from the next sample on.
    pub fn select_set(&mut self, set: usize) -> Result<(), Error> {
        let sets = self.engine.plan.sets;
        if set >= sets {
            return Err(Error::setting("hardware.coefficient_sets", format!("it is {sets}, so there is no set {set}")));
        }
        self.antenna().next_beat.set = set;
        Ok(())
    }

    /// As `CONTROL.BYPASS`.
    pub fn set_bypass(&mut self, on: bool) {
        self.antenna().next_beat.bypassed = on;
    }

    /// Zeroes the coefficients of the set in use, as `COMMAND.UNITY` does.
    pub fn reset_to_unity(&mut self) {
        self.engine.commit(self.stored_set(), self.engine.plan.banks[0].unity());
    }

    /// The core's output: one code for each input, times `hardware.interpolation`. It goes on from the last call.
    pub fn transmit(&mut self, input: &[Code]) -> Vec<Code> {
        let bank = &self.engine.state.sets[self.stored_set()].bank;
        let AntennaPath { path, recording, next_beat } = &mut self.paths[self.engine.state.antenna];
        path.load(bank);
        *path.bypass() = next_beat.bypassed;
        let flow = path.process(input);
        recording.extend(&flow);
        recording.beats.resize(recording.input.len().div_ceil(self.engine.plan.lanes), *next_beat);
        flow.codes
    }

    /// Learns from the start of what was sent since the last block.
    ///
    /// `observed` is what entered `s_axis_obs` in the same time: a sample for every `hardware.observation.decimation`.
    /// If that is less than a block, the feedback counts as lost. If less than a block was sent, this fails and
    /// changes nothing.
    pub fn learn(&mut self, observed: &[Code]) -> Result<BlockReport, Error> {
        let (sent, needed) = (self.antenna().recording.input.len(), self.block_samples());
        if sent < needed {
            return Err(Error::Signal(format!("a block takes {needed} samples, and only {sent} were transmitted")));
        }
        let covered = observed.len() * self.engine.plan.receiver.decimation;
        let ending = if observed.len() < self.engine.observations_needed() { Ending::Starved } else { Ending::Whole };
        let recording = Recording { observed: observed.to_vec(), ..std::mem::take(&mut self.antenna().recording) };
        let updates = self.engine.state.updates;
        self.engine.adapt(&recording, ending);
        self.antenna().recording.backlog =
            recording.backlog + (sent as i64 - covered as i64) / self.engine.plan.lanes as i64;

        let status = std::mem::take(&mut self.engine.state.status);
        Ok(BlockReport {
            updated: self.engine.state.updates != updates,
            error_db: decibels(formats::RATIO.decode(self.engine.read(Port::AlignedError))),
            events: Event::ALL.into_iter().filter(|event| status & event.mask() != 0).collect(),
        })
    }

    /// The predistorter with the present coefficients of the set in use.
    pub fn predistorter(&self) -> Predistorter {
        self.predistorter.clone().with_bank(self.bank())
    }

    /// The coefficients and edges of the set in use.
    #[cfg_attr(doc, doc(hidden))]
    pub fn bank(&self) -> &Bank {
        &self.engine.state.sets[self.stored_set()].bank
    }
}
