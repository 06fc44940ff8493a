//! What a job has to tell the user.

use pwdpd_measure::capture::{Remarks, Topic};

/// A smaller loss is not worth acting on.
const NOTABLE_LOSS_DB: f64 = 1.0;

/// Every warning is a note too: programs have always looked for them there.
#[derive(Clone, Default)]
pub(crate) struct Messages {
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
    /// What the remarks so far have warned of.
    pub topics: Vec<Topic>,
}

impl Messages {
    pub(crate) fn note(&mut self, text: impl Into<String>) {
        let text = text.into();
        if !self.notes.contains(&text) {
            self.notes.push(text);
        }
    }

    /// For what the user should act on.
    pub(crate) fn warn(&mut self, text: impl Into<String>) {
        let text = text.into();
        if !self.warnings.contains(&text) {
            self.warnings.push(text.clone());
        }
        self.note(text);
    }

    /// A warning if the loss is notable, and else a note.
    pub(crate) fn shortfall(&mut self, loss_db: f64, text: String) {
        if loss_db > NOTABLE_LOSS_DB { self.warn(text) } else { self.note(text) }
    }

    /// Takes those of `each` condition. A text that is not about all of them gets the name of its own.
    pub(crate) fn add_of_each(&mut self, names: &[&str], each: &[&Self]) {
        for (index, own) in each.iter().enumerate() {
            for note in &own.notes {
                let is_common = each.iter().all(|other| other.notes.contains(note));
                let text = if is_common { note.clone() } else { format!("Condition {}: {note}", names[index]) };
                if own.warnings.contains(note) { self.warn(text) } else { self.note(text) }
            }
            self.topics.extend(&own.topics);
        }
    }

    /// Puts `source` before each remark that has not been made without it.
    pub(crate) fn add(&mut self, source: &str, remarks: Remarks) {
        let named =
            |notes: &[String], text: String| if notes.contains(&text) { text } else { format!("{source}{text}") };
        self.topics.extend(remarks.topics);
        remarks.warnings.into_iter().for_each(|text| self.warn(named(&self.notes, text)));
        remarks.corrections.into_iter().for_each(|text| self.note(named(&self.notes, text)));
    }
}
