//! From flags to a design, and from a model file to a predistorter.

use pwdpd_lab::Design;
use pwdpd_model::Predistorter;
use pwdpd_verification::folder::read_predistorter;

use crate::arguments::{Inputs, Model};
use crate::design_file::Loaded;
use crate::failure::Failure;

impl Inputs {
    pub fn load(&self) -> Result<Loaded, Failure> {
        let mut loaded = Loaded::new(self.design.as_deref(), &self.settings)?;
        let signal = &mut loaded.design.signal;
        let flags = [
            ("signal.tx", prefer(&mut signal.tx, &self.tx)),
            ("signal.rx", prefer(&mut signal.rx, &self.rx)),
            ("signal.sample_rate", prefer(&mut signal.sample_rate, &self.sample_rate)),
            ("signal.bandwidth", prefer(&mut signal.bandwidth, &self.bandwidth)),
            ("signal.carriers", prefer(&mut signal.carriers, &self.carriers)),
        ];
        flags.into_iter().filter(|(_, given)| *given).for_each(|(key, _)| loaded.note_override(key));
        loaded.design.validate().map_err(|error| loaded.explain(&error))?;
        Ok(loaded)
    }
}

/// Lets a flag win over the design file, and says whether there was one.
fn prefer<T: Clone>(key: &mut Option<T>, flag: &Option<T>) -> bool {
    *key = flag.clone().or(key.take());
    flag.is_some()
}

impl Model {
    pub fn load(&self) -> Result<Predistorter, Failure> {
        let predistorter = read_predistorter(&self.path)?;
        let mut design = Design::default();
        design.hardware = predistorter.hardware().clone();
        let mut loaded = Loaded::from_design(design);
        for setting in &self.settings {
            if !setting.starts_with("hardware.") {
                let remedy = "only hardware keys can change after learning; give others to `pwdpd learn`";
                return Err(Failure::Input(format!("--set {setting}: {remedy}")));
            }
            loaded.set(setting)?;
        }
        predistorter.with_hardware(loaded.design.hardware.clone()).map_err(|error| loaded.explain(&error))
    }
}
