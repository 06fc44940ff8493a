//! From a model file and `--set` to a predistorter.

use pwdpd_files::read_predistorter;
use pwdpd_lab::Design;
use pwdpd_lab::method::UnusedKeys;
use pwdpd_model::Predistorter;
use pwdpd_model::float::Term;

use crate::arguments::Model;
use crate::design_file::Loaded;
use crate::failure::Failure;
use crate::summary::print_notes;

const BUDGET_KEY: &str = "basis.max_multipliers";
/// These shape the core and change no sample.
const SHAPE_KEYS: [&str; 14] = [
    "hardware.part",
    "hardware.name",
    "hardware.samples_per_clock",
    "hardware.coefficient_sets",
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
pub(crate) enum Purpose {
    Core,
    Samples,
    FloatSamples,
}

impl Model {
    pub(crate) fn load(&self, purpose: Purpose) -> Result<Predistorter, Failure> {
        let stored = read_predistorter(&self.path)?;
        if self.settings.is_empty() {
            return Ok(stored);
        }
        let loaded = self.changed_design(&stored)?;
        let (formats, Design { hardware, basis, .. }) = (stored.formats(), &loaded.design);
        let changed = stored
            .with_hardware_within(hardware.clone(), basis.max_multipliers)
            .map_err(|error| loaded.explain(&error))?;
        print_notes(&unused_keys(&loaded, &changed, purpose));
        if changed.formats() != formats && purpose != Purpose::FloatSamples {
            let (loss_db, allowed_db) = (changed.loss_db(), hardware.max_aclr_loss_db);
            if loss_db > allowed_db {
                eprintln!(
                    "warning: these word lengths are predicted to cost {loss_db:.2} dB, and hardware.max_aclr_loss_db is {allowed_db}"
                );
            }
        }
        Ok(changed)
    }

    fn changed_design(&self, stored: &Predistorter) -> Result<Loaded, Failure> {
        let mut design = Design::default();
        (design.hardware, design.basis.max_multipliers) = (stored.hardware().clone(), stored.max_multipliers());
        let mut loaded = Loaded::from_design(design);
        for setting in &self.settings {
            if !setting.starts_with("hardware.") && !setting.starts_with(BUDGET_KEY) {
                let remedy = "only hardware keys can change after learning; give others to `pwdpd learn`";
                return Err(Failure::Input(format!("--set {setting}: {remedy}")));
            }
            loaded.set(setting)?;
        }
        Ok(loaded)
    }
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
