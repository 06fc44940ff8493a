//! The command line.

use std::path::PathBuf;

use clap::builder::{PossibleValue, PossibleValuesParser};
use clap::{Args, Parser, Subcommand, ValueEnum};
use pwdpd_lab::Numerology;
use pwdpd_measure::units::typed_hertz;
use pwdpd_studies::EXPERIMENTS;
use pwdpd_verification::Simulator;

use crate::design_file::Loaded;
use crate::simulators::SimulatorName;
use crate::verdicts::PassLimits;

/// From a power amplifier capture to a verified Verilog digital predistorter.
#[derive(Parser)]
#[command(name = "pwdpd", version, after_help = "Exit status: 0 done, 1 a check failed, 2 unusable input or output.")]
pub(crate) struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Learn a predistorter, generate its core into DIR/hdl, and verify it
    Run(Run),
    /// Learn a predistorter; write DIR/predistorter.json, DIR/report.json and the page DIR/report.html
    Learn(Learn),
    /// Learn new coefficients for a core that exists; write what `learn` does, and DIR/state.bin for its driver
    Refit(Refit),
    /// Say what stored predistorters are expected to give on each of some amplifiers
    Evaluate(Evaluate),
    /// Write the waveform to play for one good capture: your signal with wideband noise. For a load, not an antenna
    Probe(ProbeArguments),
    /// Predistort a file of samples with the bit-true model
    Apply(Apply),
    /// Write a core: Verilog, test bench, vectors, C header and data sheet
    Generate(Generate),
    /// Add test vectors to a generated core
    Vectors(Vectors),
    /// Simulate a generated core against its vectors
    Verify(Verify),
    /// Synthesize a generated core with Yosys; for ECP5, also route it with nextpnr
    Synth(Synth),
    /// Work out the engine's delay and gain settings from a capture at the core's ports
    Calibrate(Calibrate),
    /// Make a predistorter from the coefficients that a core's driver has saved
    ImportState(ImportState),
    /// Write a predistorter's coefficients as a state that its core's driver restores
    ExportState(ExportState),
    /// Write an NR or LTE test waveform for your own generator
    Waveform(WaveformArguments),
    /// Simulate one of the paper's studies; write plots, a CSV and a table of findings
    Experiment(ExperimentArguments),
    /// Say what is in a capture, and whether it is usable
    Inspect(Inspect),
    /// Copy samples from one file format to another
    Convert(Convert),
    /// Write DIR/design.yaml, a commented design that runs as it is
    Init {
        #[arg(value_name = "DIR", default_value = ".")]
        folder: PathBuf,
    },
    /// Print the JSON Schema of the design file
    Schema,
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

/// Where the samples come from. With none, a built-in amplifier and signal are used.
#[derive(Args, Clone)]
pub(crate) struct Inputs {
    /// A design file, or the folder of an OpenDPD data set. Flags win over it
    #[arg(value_name = "DESIGN.yaml")]
    pub design: Option<PathBuf>,
    /// The amplifier's input: FILE, FILE:NAME, FILE:I_COLUMN,Q_COLUMN, I_FILE,Q_FILE, or an OpenDPD folder
    #[arg(long, value_name = "FILE")]
    pub tx: Vec<PathBuf>,
    /// The amplifier's output. Repeat --tx and --rx for several captures
    #[arg(long, value_name = "FILE")]
    pub rx: Vec<PathBuf>,
    /// The signal that the predistorter is for, if --tx is a probe or an earlier drive [default: the first --tx]
    #[arg(long, value_name = "FILE")]
    pub signal: Option<PathBuf>,
    /// In place of --rx: a program that transmits the .npy file {tx} and writes what it observed to {rx}
    #[arg(long, value_name = "CMD {tx} {rx}", conflicts_with = "rx")]
    pub plant_command: Option<String>,
    /// Stop that program, and all that it started, and try again if one transmission takes longer; 0 waits for ever
    #[arg(long, value_name = "SECONDS", default_value_t = 1800.0, requires = "plant_command")]
    pub plant_timeout: f64,
    #[command(flatten)]
    pub band: BandFlags,
    /// Set a design key, such as basis.order=7
    #[arg(long = "set", value_name = "KEY=VALUE")]
    pub settings: Vec<String>,
    #[command(flatten)]
    pub raw: RawFormat,
}

#[derive(Args, Clone)]
pub(crate) struct RawFormat {
    /// The type of raw I, Q files, by SigMF's names: cf32_le, ci16_le, ci16_be, ci8, cu8 and so on
    #[arg(long, value_name = "TYPE")]
    pub format: Option<pwdpd_files::NumberFormat>,
}

impl RawFormat {
    /// As it would be typed again, after a space.
    pub(crate) fn flag(&self) -> String {
        self.format.map_or(String::new(), |format| format!(" --format {format}"))
    }
}

#[derive(Args, Clone)]
pub(crate) struct BandFlags {
    /// Samples a second
    #[arg(long, value_name = "HZ")]
    pub sample_rate: Option<f64>,
    /// The width of all carriers together [default: estimated]
    #[arg(long, value_name = "HZ")]
    pub bandwidth: Option<f64>,
    /// How many equal carriers fill the bandwidth [default: 1]
    #[arg(long, value_name = "N")]
    pub carriers: Option<usize>,
    /// Judge by 3GPP's limits for this carrier, such as nr-100mhz-30khz, nr-400mhz-120khz or lte-20mhz
    #[arg(long, value_name = "NAME")]
    pub standard: Option<Numerology>,
}

impl BandFlags {
    /// Those that were given, as they would be typed again, each after a space.
    pub(crate) fn flags(&self) -> String {
        let standard = self.standard.map(|name| format!(" --standard {name}"));
        let rate = self.sample_rate.map(|hertz| format!(" --sample-rate {}", typed_hertz(hertz)));
        let bandwidth = self.bandwidth.map(|hertz| format!(" --bandwidth {}", typed_hertz(hertz)));
        let carriers = self.carriers.map(|count| format!(" --carriers {count}"));
        [standard, rate, bandwidth, carriers].into_iter().flatten().collect()
    }

    /// Lets each flag that was given win over the design.
    pub(crate) fn apply_to(&self, loaded: &mut Loaded) {
        loaded.prefer("signal.sample_rate", self.sample_rate, |design| &mut design.signal.sample_rate);
        loaded.prefer("signal.bandwidth", self.bandwidth, |design| &mut design.signal.bandwidth);
        loaded.prefer("signal.carriers", self.carriers, |design| &mut design.signal.carriers);
        loaded.prefer("standard.name", self.standard, |design| &mut design.standard.name);
    }
}

#[derive(Args)]
pub(crate) struct ProbeArguments {
    /// The signal that the predistorter is for
    #[arg(value_name = "IN")]
    pub input: PathBuf,
    #[arg(value_name = "OUT")]
    pub output: PathBuf,
    #[command(flatten)]
    pub band: BandFlags,
    #[command(flatten)]
    pub raw: RawFormat,
}

#[derive(Args)]
pub(crate) struct Learn {
    #[command(flatten)]
    pub inputs: Inputs,
    /// The folder for the results
    #[arg(long, value_name = "DIR")]
    pub out: PathBuf,
}

#[derive(Args)]
pub(crate) struct Refit {
    /// What the core was generated from, or the core's folder
    #[arg(value_name = "BASE.json")]
    pub base: PathBuf,
    #[command(flatten)]
    pub learn: Learn,
    /// Replace only this set of coefficients, counting from 0
    #[arg(long, value_name = "N")]
    pub coefficient_set: Option<usize>,
    #[command(flatten)]
    pub line: ProductionLine,
}

#[derive(Args)]
pub(crate) struct Evaluate {
    /// A predistorter, or the folder of its core
    #[arg(value_name = "MODEL.json")]
    pub model: PathBuf,
    #[command(flatten)]
    pub inputs: Inputs,
    /// More predistorters, to set beside the first
    #[arg(value_name = "OTHER.json")]
    pub others: Vec<PathBuf>,
    /// Use this set of coefficients [default: that of the condition with the same name, or else the best]
    #[arg(long, value_name = "N")]
    pub coefficient_set: Option<usize>,
    #[command(flatten)]
    pub line: ProductionLine,
}

#[derive(Args)]
pub(crate) struct ProductionLine {
    /// In place of --rx: a file for each of many units. It is the unit's output, its whole capture, or its design
    #[arg(long, value_name = "FILE", num_args = 1.., conflicts_with_all = ["rx", "plant_command"])]
    pub units: Vec<PathBuf>,
    #[command(flatten)]
    pub limits: PassLimits,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub(crate) struct Inspect {
    #[command(flatten)]
    pub inputs: Inputs,
    /// Also write DIR/inspection.html, a page with the capture's spectra and curves
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub(crate) struct Convert {
    #[arg(value_name = "IN")]
    pub input: PathBuf,
    #[arg(value_name = "OUT")]
    pub output: PathBuf,
    /// Multiply the samples by this, such as 32767 on the way to .ci16
    #[arg(long, default_value_t = 1.0)]
    pub scale: f64,
    #[command(flatten)]
    pub raw: RawFormat,
    /// Samples a second, for a format that stores it [default: that of IN]
    #[arg(long, value_name = "HZ")]
    pub sample_rate: Option<f64>,
}

#[derive(Args)]
pub(crate) struct Run {
    #[command(flatten)]
    pub learn: Learn,
    #[command(flatten)]
    pub simulator: SimulatorChoice,
}

#[derive(Args)]
pub(crate) struct Model {
    #[arg(value_name = "MODEL.json")]
    pub path: PathBuf,
    /// Change a hardware key, such as hardware.name=dpd, or the stored basis.max_multipliers
    #[arg(long = "set", value_name = "hardware.KEY=VALUE")]
    pub settings: Vec<String>,
}

#[derive(Args)]
pub(crate) struct Apply {
    #[command(flatten)]
    pub model: Model,
    /// A sample file, or - for standard input
    #[arg(value_name = "IN")]
    pub input: PathBuf,
    /// A sample file, or - for standard output if IN is - too
    #[arg(value_name = "OUT")]
    pub output: PathBuf,
    /// Use this set of coefficients, counting from 0 [default: 0]
    #[arg(long, value_name = "N")]
    pub coefficient_set: Option<usize>,
    /// Use the floating-point model
    #[arg(long)]
    pub float: bool,
    /// Read and write the integers on the core's ports, beat for beat from reset
    #[arg(long, conflicts_with = "float")]
    pub codes: bool,
    /// IN will be played in a loop: predistort it so that its end runs smoothly into its start
    #[arg(long = "loop", conflicts_with = "codes")]
    pub is_looped: bool,
    /// Stop after this stage. OUT is then time-aligned with IN, with --codes too
    #[arg(long, value_name = "STAGE")]
    pub until: Option<LastStage>,
    #[command(flatten)]
    pub raw: RawFormat,
    /// Samples a second in IN, which must be what the predistorter takes [default: what IN stores]
    #[arg(long, value_name = "HZ")]
    pub sample_rate: Option<f64>,
}

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum LastStage {
    /// The crest factor reduction
    Cfr,
}

#[derive(Args)]
pub(crate) struct Generate {
    #[command(flatten)]
    pub model: Model,
    /// The folder for the core
    #[arg(long, value_name = "DIR")]
    pub out: PathBuf,
}

#[derive(Args)]
pub(crate) struct Vectors {
    #[arg(value_name = "DIR")]
    pub folder: PathBuf,
    /// Samples in the units that were learned on, or port codes in a .ci16 file [default: fresh noise]
    #[arg(long, value_name = "FILE")]
    pub input: Option<PathBuf>,
    #[command(flatten)]
    pub raw: RawFormat,
}

#[derive(Args)]
pub(crate) struct Verify {
    #[arg(value_name = "DIR")]
    pub folder: PathBuf,
    #[command(flatten)]
    pub simulator: SimulatorChoice,
    /// Picks the pattern of idle clocks and stalls with which the vectors are played
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u32,
    /// Print the verdict as JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub(crate) struct Synth {
    #[arg(value_name = "DIR")]
    pub folder: PathBuf,
    #[arg(long)]
    pub target: TargetName,
    /// For ecp5: route this many times and give the median clock; 0 only counts cells
    #[arg(long, default_value_t = 1, value_parser = clap::value_parser!(u32).range(..=9))]
    pub seeds: u32,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum TargetName {
    /// Lattice ECP5-85, speed grade 8
    Ecp5,
    /// AMD 7-series
    Xc7,
    /// AMD UltraScale+
    Xcup,
}

#[derive(Args)]
pub(crate) struct Calibrate {
    /// What left m_axis
    #[arg(long, value_name = "FILE")]
    pub tx: PathBuf,
    /// What entered s_axis_obs from the same clock on, with its codes in the top bits as the core's capture has them
    #[arg(long, value_name = "FILE")]
    pub rx: PathBuf,
    /// The amplifier was replaced by a through connection: also compute an equaliser for the feedback path's ripple
    #[arg(long)]
    pub through: bool,
    /// The equaliser's length: an odd number up to 15. Each tap takes up to four multipliers
    #[arg(long, value_name = "N", default_value_t = 7, requires = "through")]
    pub taps: usize,
    /// The core's hardware.observation.decimation, if --rx has just one sample in so many
    #[arg(long, value_name = "N", default_value_t = 1, conflicts_with = "through")]
    pub decimation: usize,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub raw: RawFormat,
}

#[derive(Args)]
pub(crate) struct ImportState {
    /// What the core was generated from, or the core's folder
    #[arg(value_name = "MODEL.json")]
    pub model: PathBuf,
    #[arg(value_name = "STATE")]
    pub state: PathBuf,
    #[arg(value_name = "OUT.json")]
    pub output: PathBuf,
    /// Take only this set of coefficients, counting from 0
    #[arg(long, value_name = "N")]
    pub number: Option<usize>,
}

#[derive(Args)]
pub(crate) struct ExportState {
    #[arg(value_name = "MODEL.json")]
    pub model: PathBuf,
    #[arg(value_name = "OUT")]
    pub output: PathBuf,
    /// For a host that stores the highest byte of a word first
    #[arg(long)]
    pub big_endian: bool,
}

#[derive(Args)]
pub(crate) struct WaveformArguments {
    #[arg(value_name = "OUT")]
    pub output: PathBuf,
    /// The carrier, such as nr-100mhz-30khz or lte-20mhz [default: the paper's 400 MHz signal]
    #[arg(long, value_name = "NAME")]
    pub standard: Option<Numerology>,
    /// With --standard: samples a second [default: 4 times the carrier's nominal rate]
    #[arg(long, value_name = "HZ")]
    pub sample_rate: Option<f64>,
    /// With --standard: how many lie side by side [default: 1]
    #[arg(long, value_name = "N")]
    pub carriers: Option<usize>,
    /// A design file, for its `waveform` and `standard` sections
    #[arg(long, value_name = "DESIGN.yaml")]
    pub design: Option<PathBuf>,
    /// Set a key, such as waveform.qam_order=256
    #[arg(long = "set", value_name = "waveform.KEY=VALUE")]
    pub settings: Vec<String>,
    #[command(flatten)]
    pub raw: RawFormat,
}

#[derive(Args)]
pub(crate) struct ExperimentArguments {
    #[arg(value_parser = PossibleValuesParser::new(EXPERIMENTS.map(|experiment| PossibleValue::new(experiment.name).help(experiment.about))))]
    pub name: String,
    /// The folder for the results
    #[arg(long, value_name = "DIR")]
    pub out: PathBuf,
}

#[derive(Args)]
pub(crate) struct SimulatorChoice {
    /// The simulator [default: Verilator if it works, and else Icarus]
    #[arg(long)]
    sim: Option<SimulatorName>,
}

impl SimulatorChoice {
    pub(crate) fn resolve(&self) -> Simulator {
        SimulatorName::or_any(self.sim)
    }
}
