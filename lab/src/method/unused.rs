//! Keys that are set and have no effect.

use pwdpd_model::float::Term;
use pwdpd_model::settings::{Datapath, FormatChoices, Hardware};

use super::{Origin, SetKeys};
use crate::Design;
use crate::simulation::AmplifierModel;

/// Gathers one note for each reason. A key is named once, under the first reason that applies to it.
pub struct UnusedKeys<'a> {
    set: &'a SetKeys,
    named: Vec<String>,
    notes: Vec<String>,
}

impl<'a> UnusedKeys<'a> {
    /// With no reason yet.
    pub fn new(set: &'a SetKeys) -> Self {
        Self { set, named: Vec::new(), notes: Vec::new() }
    }

    /// If `applies`, the keys at or under `places` have no effect. `reason` is a sentence that "ignores KEY" ends.
    pub fn when(&mut self, applies: bool, places: &[&str], reason: &str) {
        let is_new = |key: &&str| applies && !self.named.iter().any(|named| named == key);
        let keys: Vec<String> = self.set.within(places).filter(is_new).map(str::to_owned).collect();
        if !keys.is_empty() {
            self.notes.push(format!("{reason} ignores {}.", keys.join(", ")));
            self.named.extend(keys);
        }
    }

    /// The reasons that lie in where the samples come from.
    pub fn in_samples(&mut self, design: &Design, origin: Origin) {
        // It also describes captures, so no later reason may name it.
        self.named.extend(origin.is_captured().then(|| "hardware.observation.decimation".to_owned()));
        self.when(origin != Origin::Simulated, &["waveform"], "This run has your samples, and");
        self.when(origin.is_captured(), &["amplifier"], "This run has your capture, and");
        self.when(origin == Origin::Live, &["amplifier", "signal.rx"], "This run has your amplifier in the loop, and");
        self.when(design.standard.is_given(), &["signal.bandwidth"], "The standard has its own channels, and");
        self.when(design.standard.goal.is_none(), &["standard.margin_db"], "This run has no standard.goal, and");
        let is_array = design.amplifier.model == Some(AmplifierModel::Array);
        self.when(!is_array, &["amplifier.steering_deg"], "This amplifier is no `array`, and");
    }

    /// The reasons that lie in the `hardware` section. `terms` are the predistorter's, if they are known.
    pub fn in_hardware(&mut self, hardware: &Hardware, learns_by_engine: bool, terms: Option<&[Term]>) {
        let lacks = |has: fn(&Term) -> bool| terms.is_some_and(|terms| !terms.iter().any(has));
        let FormatChoices { envelope, carrier, coefficient, gain, sum, output, .. } = hardware.formats;
        let inner = [envelope, carrier, coefficient, gain, sum];
        self.when(
            hardware.datapath == Datapath::Polynomial,
            &["hardware.table_bits"],
            "The core has no tables without hardware.datapath=table, and",
        );
        self.when(hardware.part.is_some(), &["hardware.multiplier"], "The part has its own kind of multiplier, and");
        self.when(
            hardware.clock_hz.is_some(),
            &["hardware.samples_per_clock", "hardware.clocks_per_sample"],
            "hardware.clock_hz sets the lanes and the folding, and",
        );
        let no_engine = "The core has no engine without hardware.engine=true, and";
        self.when(!hardware.engine && !learns_by_engine, &["hardware.longest_block"], no_engine);
        self.when(
            !hardware.engine,
            &[
                "hardware.correlators",
                "hardware.update_clocks",
                "hardware.observation",
                "hardware.longest_delay",
                "hardware.feedback",
                "hardware.equaliser",
                "hardware.hold_input",
            ],
            no_engine,
        );
        self.when(
            hardware.antennas == 1,
            &["hardware.observation.settling_clocks"],
            "One antenna needs no switch, and",
        );
        self.when(
            lacks(|term| term.envelope.is_some()),
            &["hardware.formats.envelope", "hardware.table_bits"],
            "This basis has no function of the magnitude, and",
        );
        self.when(
            lacks(|term| term.phasor.degree() > 1 || term.phasor.slow.is_some()),
            &["hardware.formats.carrier"],
            "This basis has no product of samples, and",
        );
        self.when(
            inner.iter().all(|choice| choice.bits.is_some()),
            &["hardware.word_lengths"],
            "The design gives every inner word its length, and",
        );
        self.when(
            inner.iter().chain([&output]).all(|choice| choice.rounding.is_some()),
            &["hardware.rounding"],
            "The design gives every word its own rounding, and",
        );
    }

    /// One sentence for each reason that applied to a key.
    pub fn into_notes(self) -> Vec<String> {
        self.notes
    }
}
