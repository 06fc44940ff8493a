//! What was done about a capture, and what to beware of, in sentences.

use serde::Serialize;

use super::{Cause, Fault, Flaw, Flaws};

/// A weaker flaw does no harm, whichever end it comes from.
const HARMFUL_DB: f64 = -48.0;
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
    /// Of those warnings that must not be given twice, even with other figures.
    #[serde(skip)]
    pub topics: Vec<Topic>,
}

/// What a warning is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Topic {
    /// The input's own ACLR.
    OwnAclr,
    /// The faults that have this remedy.
    Faults(&'static str),
}

impl Remarks {
    /// For a signal whose own ACLR limits the result.
    pub fn on_own_aclr(aclr_db: f64) -> Self {
        let warning = format!(
            "The input's own ACLR is {aclr_db:.1} dB. That is the ceiling: no predistorter can do better. Filter the \
             input, or check --bandwidth or --standard. If it is a probe or a drive, name the clean signal with --signal."
        );
        Self { corrections: Vec::new(), warnings: vec![warning], topics: vec![Topic::OwnAclr] }
    }

    /// Each repair, and one warning for each remedy.
    pub fn name_faults(&mut self, faults: &[Fault]) {
        self.corrections.extend(faults.iter().take(MOST_NAMED).map(|fault| format!("Repaired {fault}.")));
        if faults.len() > MOST_NAMED {
            self.corrections.push(format!("Repaired {} more faults.", faults.len() - MOST_NAMED));
        }
        let is_usual =
            |fault: &Fault| matches!(*fault, Fault::PhaseNoise { rms_degrees } if rms_degrees < USUAL_PHASE_NOISE);
        for fault in faults.iter().filter(|fault| !is_usual(fault)) {
            if !self.topics.contains(&Topic::Faults(fault.remedy())) {
                self.topics.push(Topic::Faults(fault.remedy()));
                self.warnings.push(format!("Found and repaired {fault}. {}", fault.remedy()));
            }
        }
    }

    pub(super) fn name_flaws(&mut self, flaws: &Flaws, sample_rate: Option<f64>) {
        let at = |frequency: f64| match sample_rate {
            Some(rate) => format!("{:.3} MHz", frequency * rate / 1e6),
            None => format!("{frequency:.4} of the sample rate"),
        };
        for &Flaw { cause, level_db: db, is_proven } in &flaws.found {
            let (what, key) = match cause {
                Cause::Leak => (format!("carrier leak of {db:.0} dBc"), None),
                Cause::Dc => (format!("DC of {db:.0} dBc"), Some("signal.dc")),
                Cause::TransmitterImage | Cause::Image => (format!("image of {db:.0} dBc"), Some("signal.image")),
                Cause::ImageRipple => (format!("ripple of {db:.0} dBc between I and Q"), None),
                Cause::TransmitterSkew => (format!("I/Q skew of {:.3} samples", flaws.transmitter.skew), None),
                Cause::Skew => (format!("I/Q skew of {:.3} samples", flaws.receiver.skew), Some("signal.image")),
                Cause::Spur(frequency) | Cause::TransmitterSpur(frequency) => {
                    (format!("spur of {db:.0} dBc at {}", at(frequency)), None)
                }
                Cause::Drift => (format!("gain drift of {:.2} dB", flaws.receiver.drift_db()), None),
                Cause::Gain => continue,
            };
            let (text, needs_action) = match (cause, key) {
                (Cause::TransmitterSpur(_), _) => (
                    format!(
                        "The transmitter's {what} is on the air, and no predistorter can remove it. Find its source."
                    ),
                    true,
                ),
                _ if cause.is_transmitters() => {
                    (format!("The transmitter's {what} is left to the predistorter."), false)
                }
                (Cause::Drift, _) if db > HARMFUL_DB => (
                    format!(
                        "Removed a {what}, taken for the receiver's. Let the bench warm up, and check for automatic gain."
                    ),
                    true,
                ),
                (_, Some(key)) if !is_proven => (
                    format!(
                        "The {what} may be the receiver's or the transmitter's. It was removed from the output, so it is \
                         not predistorted. If it is the transmitter's, set {key}=transmitter."
                    ),
                    db > HARMFUL_DB,
                ),
                _ => (format!("Removed the receiver's {what}, so that it is not predistorted."), false),
            };
            if needs_action { &mut self.warnings } else { &mut self.corrections }.push(text);
        }
    }
}
