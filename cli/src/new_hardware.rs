//! Changing a learned predistorter's `hardware` keys.

use pwdpd_lab::Design;
use pwdpd_lab::method::UnusedKeys;
use pwdpd_model::Predistorter;
use pwdpd_model::cost::Cost;
use pwdpd_model::float::Term;

use crate::design_file::{Loaded, key_by_key};
use crate::failure::Failure;

const BUDGET_KEY: &str = "basis.max_multipliers";
/// These shape the core and change no sample.
const SHAPE_KEYS: [&str; 18] = [
    "hardware.name",
    "hardware.samples_per_clock",
    "hardware.clocks_per_sample",
    "hardware.clock_hz",
    "hardware.coefficient_sets",
    "hardware.antennas",
    "hardware.update_clocks",
    "hardware.observation",
    "hardware.correlators",
    "hardware.longest_block",
    "hardware.longest_delay",
    "hardware.feedback",
    "hardware.equaliser",
    "hardware.clocks",
    "hardware.interrupt",
    "hardware.hold_input",
    "hardware.user_bits",
    "hardware.power_guard",
];

/// What a command makes of the predistorter.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// Verilog.
    Core,
    /// Bit-true samples.
    Samples,
    /// Samples of the floating-point model.
    FloatSamples,
}

/// A predistorter for other hardware.
pub struct Changed {
    /// With new word lengths, if the hardware needs them.
    pub predistorter: Predistorter,
    /// On keys that have no effect.
    pub notes: Vec<String>,
    /// If the new word lengths cost more than is allowed.
    pub warning: Option<String>,
}

/// Each of the `settings` is `KEY=VALUE`.
pub fn with_settings(stored: Predistorter, settings: &[String], purpose: Purpose) -> Result<Changed, Failure> {
    if settings.is_empty() {
        return Ok(Changed { predistorter: stored, notes: Vec::new(), warning: None });
    }
    let loaded = changed_design(&stored, settings)?;
    let (formats, Design { hardware, basis, .. }) = (stored.formats(), &loaded.design);
    let predistorter =
        stored.with_hardware_within(hardware.clone(), basis.max_multipliers).map_err(|error| loaded.explain(&error))?;
    let has_new_formats = predistorter.formats() != formats && purpose != Purpose::FloatSamples;
    let allowed_db = hardware.max_aclr_loss_db;
    let warning = has_new_formats.then(|| predistorter.loss_db()).filter(|&loss_db| loss_db > allowed_db).map(|loss_db| {
        format!("these word lengths are predicted to cost {loss_db:.2} dB, and hardware.max_aclr_loss_db is {allowed_db}")
    });
    Ok(Changed { notes: unused_keys(&loaded, &predistorter, purpose), predistorter, warning })
}

/// Says so if a core with this `estimate` is too large for the predistorter's `hardware.part`.
pub fn part_warning(predistorter: &Predistorter, estimate: &Cost) -> Option<String> {
    let part = predistorter.hardware().part?.resources();
    let kinds =
        [(estimate.multipliers, part.multipliers, "multipliers"), (estimate.block_rams, part.block_rams, "block RAMs")];
    let too_many = kinds.into_iter().filter(|(taken, there, _)| taken > there);
    let shortfalls: Vec<String> =
        too_many.map(|(taken, there, name)| format!("{} more {name} than its {there}", taken - there)).collect();
    (!shortfalls.is_empty())
        .then(|| format!("the core does NOT fit hardware.part: it needs {}", shortfalls.join(", and ")))
}

fn changed_design(stored: &Predistorter, settings: &[String]) -> Result<Loaded, Failure> {
    let mut design = Design::default();
    (design.hardware, design.basis.max_multipliers) = (stored.hardware().clone(), stored.max_multipliers());
    let mut loaded = Loaded::from_design(design);
    for setting in settings.iter().flat_map(|setting| key_by_key(setting)) {
        if !setting.starts_with("hardware.") && !setting.starts_with(BUDGET_KEY) {
            let remedy = "only hardware keys can change after learning; give others to `pwdpd learn`";
            return Err(Failure::Input(format!("--set {setting}: {remedy}")));
        }
        loaded.set(&setting)?;
    }
    Ok(loaded)
}

fn unused_keys(loaded: &Loaded, predistorter: &Predistorter, purpose: Purpose) -> Vec<String> {
    let set = loaded.overridden_keys();
    let mut unused = UnusedKeys::new(&set);
    unused.when(
        purpose == Purpose::FloatSamples,
        &["hardware", BUDGET_KEY],
        "The float model has no word lengths, and",
    );
    unused.when(purpose == Purpose::Samples, &SHAPE_KEYS, "`apply` gives the same samples for any shape of core, and");
    let terms: Vec<Term> = predistorter.function().terms.iter().map(|weighted| weighted.term.clone()).collect();
    // Learning is over, so only an engine in the core can use the engine's keys.
    unused.in_hardware(predistorter.hardware(), false, Some(&terms));
    unused.into_notes()
}
