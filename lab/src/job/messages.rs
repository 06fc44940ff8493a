//! What a job has to tell the user.

use pwdpd_measure::capture::{Remarks, Topic};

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

    /// Puts `source` before each remark that has not been made without it.
    pub(crate) fn add(&mut self, source: &str, remarks: Remarks) {
        let named =
            |notes: &[String], text: String| if notes.contains(&text) { text } else { format!("{source}{text}") };
        self.topics.extend(remarks.topics);
        remarks.warnings.into_iter().for_each(|text| self.warn(named(&self.notes, text)));
        remarks.corrections.into_iter().for_each(|text| self.note(named(&self.notes, text)));
    }
}
