//! What was done about a capture, and what to beware of, in sentences.

use serde::Serialize;

use super::{Fault, Image};

/// A weaker image does no harm, whichever end it comes from.
const HARMFUL_IMAGE_DB: f64 = -48.0;
/// Any two oscillators differ by less phase noise than this, in degrees rms.
const USUAL_PHASE_NOISE: f64 = 0.5;
/// Further repairs are only counted.
const MOST_NAMED: usize = 8;

/// What there is to say of one capture.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Remarks {
    /// What was undone or assumed.
    pub corrections: Vec<String>,
    /// What the user should act on.
    pub warnings: Vec<String>,
}

/// For a signal whose own ACLR limits the result.
pub fn own_aclr_warning(aclr_db: f64) -> String {
    format!(
        "The input's own ACLR is {aclr_db:.1} dB. That is the ceiling: no predistorter can do better. Filter the \
         input, or check --bandwidth. If it is a probe or a drive, name the clean signal with --signal."
    )
}

impl Remarks {
    /// Each repair, and one warning for each remedy.
    pub fn name_faults(&mut self, faults: &[Fault]) {
        self.corrections.extend(faults.iter().take(MOST_NAMED).map(|fault| format!("Repaired {fault}.")));
        if faults.len() > MOST_NAMED {
            self.corrections.push(format!("Repaired {} more faults.", faults.len() - MOST_NAMED));
        }
        let is_usual =
            |fault: &Fault| matches!(*fault, Fault::PhaseNoise { rms_degrees } if rms_degrees < USUAL_PHASE_NOISE);
        for fault in faults.iter().filter(|fault| !is_usual(fault)) {
            if !self.warnings.iter().any(|warning| warning.ends_with(fault.remedy())) {
                self.warnings.push(format!("Found and repaired {fault}. {}", fault.remedy()));
            }
        }
    }

    pub(super) fn name_image(&mut self, image: &Image) {
        if let Some(db) = image.transmitter_db {
            self.corrections
                .push(format!("The transmitter has an image of {db:.0} dBc, which is left to the predistorter."));
        }
        let Some(db) = image.receiver_db else { return };
        let unproven = format!(
            "An image of {db:.0} dBc may be the receiver's or the transmitter's. It was removed from the output, so \
             it is not predistorted. If it is the transmitter's, set signal.image=transmitter."
        );
        match (image.is_proven, db > HARMFUL_IMAGE_DB) {
            (true, _) => self
                .corrections
                .push(format!("Removed the receiver's image of {db:.0} dBc, so that it is not predistorted.")),
            (false, true) => self.warnings.push(unproven),
            (false, false) => self.corrections.push(unproven),
        }
    }
}
