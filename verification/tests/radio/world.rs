//! A radio that has converged, and what a spectrum analyser on its antenna sees.

use std::sync::LazyLock;

use pwdpd_amplifiers::waveform::Ofdm;
use pwdpd_amplifiers::{FeedbackPath, Saturating};
use pwdpd_codegen::view::Core;
use pwdpd_lab::{Alignment, Design, Job};
use pwdpd_measure::capture::align::align;
use pwdpd_model::arithmetic::{from_code, to_code};
use pwdpd_model::bit_true::MainPath;
use pwdpd_model::engine::Port;
use pwdpd_model::float::signal::{decibels, difference, energy, least_squares_gain, peak, scaled};
use pwdpd_model::float::spectrum::{Spectrum, bin_frequency, fft, inverse_fft};
use pwdpd_model::float::{Channel, Phasor, Term, WeightedTerm};
use pwdpd_model::settings::{Datapath, Family, Hardware, RegionMethod};
use pwdpd_model::stages::correction::Bank;
use pwdpd_model::word_lengths::Linearity;
use pwdpd_model::{Code, Event, Predistorter, Requirements, Sample};
use pwdpd_verification::vectors::{Rig, Script, stimuli};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

const CHANNEL: Channel = Channel::centred(400.0 / 2457.6, 1);
/// Something that happens to the radio.
pub(crate) type Change = fn(&mut Rig);

pub(crate) const SATURATION: f64 = 1.4;

/// The cores that each scenario runs on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Build {
    Small,
    /// As `examples/engine.yaml` has it.
    Fast,
    /// The scenario is for one of them, and the other takes a block after each of its own.
    TwoAntennas,
    /// One sample in four, of 12 bits.
    SlowObservation,
}

/// Makes a test of each of these functions for each build.
macro_rules! on_each_build {
    ($($scenario:ident),* $(,)?) => {$(
        mod $scenario {
            use crate::radio::world::Build;

            #[test]
            fn small() {
                super::$scenario(Build::Small);
            }

            #[test]
            #[ignore = "slow; scripts/sign-off runs it"]
            fn fast() {
                super::$scenario(Build::Fast);
            }

            #[test]
            #[ignore = "slow; scripts/sign-off runs it"]
            fn two_antennas() {
                super::$scenario(Build::TwoAntennas);
            }

            #[test]
            #[ignore = "slow; scripts/sign-off runs it"]
            fn slow_observation() {
                super::$scenario(Build::SlowObservation);
            }
        }
    )*};
}
pub(crate) use on_each_build;

/// The terms of `examples/engine.yaml`, with three sets. The radio plays other symbols than it was learned on.
static LEARNED: LazyLock<Predistorter> = LazyLock::new(|| {
    let mut design = Design::default();
    (design.basis.family, design.basis.order, design.basis.memory) = (Family::Mp, 7, 1);
    (design.basis.linear_taps, design.regions.method, design.regions.count) = ([-1, 2], RegionMethod::Uniform, 2);
    (design.hardware.engine, design.hardware.coefficient_sets, design.hardware.datapath) =
        (true, 3, Datapath::Polynomial);
    let tx = Ofdm::nr_400mhz().generate(2, 1).samples;
    Job::new(&design).from_amplifier(&tx, &mut Saturating { saturation: SATURATION }).unwrap().predistorter
});
static SYMBOLS: LazyLock<Vec<Sample>> =
    LazyLock::new(|| scaled(&Ofdm::nr_400mhz().generate(8, 2).samples, 1.0 / LEARNED.full_scale()));
static PROBE: LazyLock<Vec<Code>> = LazyLock::new(|| SYMBOLS[100_000..][..8192].iter().copied().map(to_code).collect());

impl Build {
    fn hardware(self) -> Hardware {
        let mut hardware = LEARNED.hardware().clone();
        match self {
            Self::Small => (),
            Self::Fast => (hardware.correlators, hardware.longest_block) = (Some(2), Some(4000)),
            Self::TwoAntennas => hardware.antennas = 2,
            Self::SlowObservation => (hardware.observation.decimation, hardware.observation.bits) = (4, 12),
        }
        hardware
    }
}

pub(crate) fn predistorter(build: Build, change: impl FnOnce(&mut Hardware)) -> Predistorter {
    let mut hardware = build.hardware();
    change(&mut hardware);
    LEARNED.clone().with_hardware(hardware).unwrap()
}

pub(crate) fn with_dc_and_image_terms(build: Build) -> Predistorter {
    let mut function = LEARNED.function().clone();
    let unused = |phasor| WeightedTerm { term: Term::new(phasor, None), coefficients: vec![Some(Sample::ZERO)] };
    function.terms.extend([Phasor::new(&[], &[]), Phasor::new(&[], &[0])].map(unused));
    let (learning, hardware) = (LEARNED.learning().clone(), build.hardware());
    let requirements = Requirements {
        sample_rate: None,
        full_scale: 1.0,
        drive_limit: 1.0,
        learning,
        hardware,
        max_multipliers: None,
        cfr: None,
    };
    let linearity = Linearity { channel: CHANNEL, aclr_db: 60.0, in_band_error_db: -55.0 };
    Predistorter::new(&[function], &SYMBOLS[..40_000], linearity, requirements).unwrap()
}

pub(crate) fn wide_traffic() -> Vec<Sample> {
    SYMBOLS.clone()
}

/// Noise over 60% of the sample rate.
pub(crate) fn wide_probe() -> Vec<Sample> {
    let noise = stimuli::noise(&mut ChaCha8Rng::seed_from_u64(3), 16_384, 1).into_iter().map(from_code).collect();
    filtered(noise, |frequency| frequency.abs() < 0.3)
}

fn filtered(signal: Vec<Sample>, is_kept: impl Fn(f64) -> bool) -> Vec<Sample> {
    let bins = signal.len();
    inverse_fft(
        fft(signal)
            .into_iter()
            .zip(0..)
            .map(|(value, bin)| value * f64::from(is_kept(bin_frequency(bin, bins))))
            .collect(),
    )
}

/// A twentieth of the band around `centre`, which goes from -1 to 1, with the same peak.
pub(crate) fn narrow_traffic(centre: f64) -> Vec<Sample> {
    let narrow =
        filtered(wide_traffic(), |frequency| (frequency - 0.45 * CHANNEL.width * centre).abs() < CHANNEL.width / 40.0);
    scaled(&narrow, peak(&SYMBOLS) / peak(&narrow))
}

/// Each turns by its number of radians a sample.
pub(crate) fn tones(turns: &[f64]) -> Vec<Sample> {
    let amplitude = peak(&SYMBOLS) / turns.len() as f64;
    (0..400_000).map(|n| turns.iter().map(|turn| Sample::from_polar(amplitude, turn * f64::from(n))).sum()).collect()
}

/// Bursts with soft edges.
pub(crate) fn bursts(on: usize, off: usize) -> Vec<Sample> {
    let from_edge = |n: usize| (n % (on + off)).min(on.saturating_sub(n % (on + off)));
    let gain = |n: usize| (from_edge(n).min(200) as f64 / 200.0 * std::f64::consts::FRAC_PI_2).sin().powi(2);
    SYMBOLS.iter().zip(0..).map(|(x, n)| x * gain(n)).collect()
}

pub(crate) fn set_amplifier(rig: &mut Rig, saturation: f64) {
    let amplifier = Saturating { saturation: saturation / LEARNED.full_scale() };
    rig.radio.amplifier = Box::new(move |drive| amplifier.output(drive));
}

/// What some blocks came to.
#[derive(Default)]
pub(crate) struct Stretch {
    /// That of the coefficients in use as each block began.
    pub aclr_db: Vec<f64>,
    pub status: u32,
    pub updates: u32,
}

impl std::fmt::Debug for Stretch {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "{} updates, {:?} and {:.1?} dB", self.updates, self.events(), self.aclr_db)
    }
}

impl Stretch {
    pub(crate) fn worst_db(&self) -> f64 {
        self.aclr_db.iter().copied().fold(f64::INFINITY, f64::min)
    }

    /// The mean of the last three.
    pub(crate) fn last_db(&self) -> f64 {
        self.aclr_db.iter().rev().take(3).sum::<f64>() / 3.0
    }

    pub(crate) fn events(&self) -> Vec<Event> {
        Event::ALL.into_iter().filter(|event| self.status & event.mask() != 0).collect()
    }
}

/// What the amplifier as it is now makes of `traffic`, with these coefficients.
fn radiated(rig: &Rig, bank: &Bank, traffic: &[Code]) -> Vec<Sample> {
    let drive = MainPath::new(&rig.script.core.plan, bank).output(traffic);
    (rig.radio.amplifier)(&drive.into_iter().map(from_code).collect::<Vec<_>>())
}

pub(crate) fn aclr_db(rig: &Rig, bank: &Bank) -> f64 {
    CHANNEL.aclr_db(&Spectrum::new(&radiated(rig, bank, &PROBE)))
}

/// With the staged coefficients, for traffic at this share of the full level.
pub(crate) fn light_aclr_db(rig: &Rig, level: f64) -> f64 {
    let light: Vec<Code> = PROBE.iter().map(|&code| to_code(from_code(code) * level)).collect();
    CHANNEL.aclr_db(&Spectrum::new(&radiated(rig, rig.script.staged(), &light)))
}

/// All that is not a delayed and scaled copy of the traffic, over that copy.
pub(crate) fn air_error_db(rig: &Rig) -> f64 {
    let wanted: Vec<Sample> = PROBE.iter().copied().map(from_code).collect();
    let air = align(&wanted, &radiated(rig, rig.script.staged(), &PROBE), Alignment::Auto).observation.samples;
    let (wanted, air) = (&wanted[100..8000], &air[100..8000]);
    let copy = scaled(wanted, least_squares_gain(wanted, air));
    decibels(energy(&difference(air, &copy)) / energy(&copy))
}

pub(crate) fn play(rig: &mut Rig, blocks: usize) -> Stretch {
    play_with(rig, blocks, |_, _| ())
}

pub(crate) fn play_with(rig: &mut Rig, blocks: usize, mut disturb: impl FnMut(&mut Rig, usize)) -> Stretch {
    let (mut stretch, updates) = (Stretch::default(), rig.engine.state.updates);
    for _ in 0..blocks {
        stretch.aclr_db.push(aclr_db(rig, &rig.engine.state.sets[rig.script.stored(rig.script.live_set())].bank));
        stretch.status |= rig.step_with(&mut disturb);
        serve_the_other_antenna(rig);
    }
    Stretch { updates: rig.engine.state.updates - updates, ..stretch }
}

fn serve_the_other_antenna(rig: &mut Rig) {
    if rig.script.core.antennas > 1 {
        let (own, replayed) = (rig.script.antenna(), rig.engine.state.replayed);
        rig.use_antenna(1 - own);
        rig.step();
        rig.use_antenna(own);
        rig.engine.state.replayed = replayed;
    }
}

/// How far `DELAY` is from the loop delay, beyond what its rounding explains.
pub(crate) fn delay_error(rig: &Rig) -> f64 {
    let middle = rig.engine.read(Port::Delay) as f64 + if rig.engine.plan.is_decimated() { 0.0 } else { 0.5 };
    (middle - rig.radio.loop_delay()).abs() - 0.5
}

/// Out of reset, at the last antenna, with no predistortion in any set and no calibration.
pub(crate) fn powered_up(script: Script) -> Rig {
    let mut rig = Rig::new(script);
    rig.radio.traffic = wide_traffic();
    for antenna in 0..rig.script.core.antennas {
        rig.use_antenna(antenna);
        let from_last = (rig.script.core.antennas - 1 - antenna) as f64;
        rig.radio.feedback =
            FeedbackPath::new(37.3 + 20.4 * from_last, Sample::new(0.45, -0.55) * Sample::cis(from_last));
        rig.radio.feedback.noise = 3e-4;
        set_amplifier(&mut rig, SATURATION);
        for set in (0..rig.script.core.sets).rev() {
            rig.script.use_set(set);
            rig.unity();
        }
    }
    rig
}

/// Runs `scenario` on the model, once it has converged. It is told the ACLR that was reached.
pub(crate) fn converged(build: Build, scenario: impl FnOnce(&mut Rig, f64)) {
    let predistorter = predistorter(build, |_| ());
    let core = Core::new(&predistorter);
    let mut rig = powered_up(Script::dry(&core));
    let start = play(&mut rig, 20);
    assert!(start.aclr_db[0] < 42.0 && start.last_db() > 60.0 && start.status == 0, "{start:?}");
    scenario(&mut rig, start.last_db());
}
