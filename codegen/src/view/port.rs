//! One of the engine's numbers, as a signal.

use pwdpd_model::engine::supervisor::REAL;
use pwdpd_model::engine::{Coding, EnginePlan, Port};

use crate::registers::engine::equaliser_names;
use crate::template::upper_snake_case;

pub(crate) struct PortView {
    /// As a register, and as a signal.
    pub name: String,
    pub signal: String,
    pub meaning: &'static str,
    pub bits: u32,
    /// The bits that it powers up with.
    pub reset: i64,
    coding: Coding,
}

impl PortView {
    pub(crate) fn new(plan: &EnginePlan, port: Port) -> Self {
        Self::named(upper_snake_case(port), port.meaning(), plan.coding(port), plan.ports[port])
    }

    /// The parts of each tap, which are coded like those of the delay filter.
    pub(crate) fn equaliser(plan: &EnginePlan) -> impl Iterator<Item = Self> {
        let coding = plan.coding(Port::Filter0);
        plan.equaliser.iter().enumerate().flat_map(move |(tap, code)| {
            let meaning = "The real part of a tap of the feedback equaliser, Q2.16. The middle tap adds no delay.";
            let [re, im] = equaliser_names(tap);
            [Self::named(re, meaning, coding, code.re), Self::named(im, "Its imaginary part.", coding, code.im)]
        })
    }

    fn named(name: String, meaning: &'static str, coding: Coding, code: i64) -> Self {
        let reset = Coding { signed: false, ..coding }.wrapped(code);
        Self { signal: name.to_lowercase(), name, meaning, bits: coding.bits, reset, coding }
    }

    /// Its range and its name.
    pub(crate) fn declared(&self) -> String {
        format!("{:<6} {}", format!("[{}:0]", self.bits - 1), self.signal)
    }

    fn lowest_bit(&self) -> u32 {
        (REAL.fraction - self.coding.fraction) as u32
    }

    /// Its bits within one of the supervisor's values.
    pub(crate) fn in_real(&self) -> String {
        format!("[{}:{}]", self.lowest_bit() + self.bits - 1, self.lowest_bit())
    }

    /// It as one of the supervisor's values.
    pub(crate) fn as_real(&self) -> String {
        let (signal, below) = (&self.signal, self.lowest_bit());
        match (REAL.bits - below - self.bits, self.coding.signed) {
            (0, _) => format!("{{{signal}, {below}'d0}}"),
            (above, false) => format!("{{{above}'d0, {signal}, {below}'d0}}"),
            (above, true) => format!("{{{{{above}{{{signal}[{}]}}}}, {signal}, {below}'d0}}", self.bits - 1),
        }
    }
}
