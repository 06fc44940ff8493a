//! From a model file and `--set` to a predistorter.

use pwdpd_lab::Design;
use pwdpd_model::Predistorter;
use pwdpd_verification::folder::read_predistorter;

use crate::arguments::Model;
use crate::design_file::Loaded;
use crate::failure::Failure;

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
        let changed = predistorter
            .clone()
            .with_hardware(loaded.design.hardware.clone())
            .map_err(|error| loaded.explain(&error))?;
        if changed.plan().formats != predistorter.plan().formats {
            let (loss_db, allowed_db) = (changed.loss_db(), changed.hardware().max_aclr_loss_db);
            if loss_db > allowed_db {
                eprintln!(
                    "warning: these word lengths are predicted to cost {loss_db:.2} dB, and hardware.max_aclr_loss_db is {allowed_db}"
                );
            }
        }
        Ok(changed)
    }
}
