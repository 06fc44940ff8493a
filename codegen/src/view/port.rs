//! One of the engine's numbers, as a signal.

use pwdpd_model::engine::supervisor::REAL;
use pwdpd_model::engine::{Coding, EnginePlan, Port};

use crate::registers::engine::of_equaliser;
use crate::template::{padded_range, upper_snake_case};

pub(crate) struct PortView {
    /// As a register, and as a signal.
    pub name: String,
    pub signal: String,
    pub meaning: &'static str,
    pub bits: u32,
    /// The bits that it powers up with.
    pub reset: i64,
    /// Whether each antenna has its own.
    pub is_for_antenna: bool,
    coding: Coding,
}

impl PortView {
    pub(crate) fn new(plan: &EnginePlan, port: Port) -> Self {
        let view = Self::named(upper_snake_case(port), port.meaning(), plan.coding(port), plan.ports[port]);
        Self { is_for_antenna: port.is_for_antenna(), ..view }
    }

    pub(crate) fn equaliser(plan: &EnginePlan) -> impl Iterator<Item = Self> {
        let coding = plan.coding(Port::Filter0);
        of_equaliser(plan)
            .into_iter()
            .map(move |part| Self::named(part.name, part.description, coding, part.fields[0].reset))
    }

    fn named(name: String, meaning: &'static str, coding: Coding, code: i64) -> Self {
        let reset = Coding { signed: false, ..coding }.wrapped(code);
        Self { signal: name.to_lowercase(), name, meaning, bits: coding.bits, reset, is_for_antenna: false, coding }
    }

    pub(crate) fn is_signed(&self) -> bool {
        self.coding.signed
    }

    /// Its range and its name.
    pub(crate) fn declared(&self) -> String {
        format!("{} {}", padded_range(self.bits as usize), self.signal)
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
