//! The format of a vector file: one operation a line, with three operands, all in hexadecimal.

/// On the first line of every file.
pub const FORMAT_VERSION: u32 = 1;
/// From this bit on, the address of a write names the strobes that stay low.
pub const LOW_STROBES_BIT: u32 = 16;

/// What one line does. The data sheet gives the operands of each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    /// Ends the file.
    End = 0x0,
    /// Sends a sample.
    Sample = 0x1,
    /// Sends a sample while the banks may swap.
    Swapping = 0x2,
    /// Ends a run of those.
    Swapped = 0x3,
    /// Waits for all outputs.
    Drain = 0x4,
    /// Writes a register.
    Write = 0x5,
    /// Reads a register.
    Read = 0x6,
    /// Reads a register until it has a value.
    Poll = 0x7,
    /// Lets clocks pass.
    Wait = 0x8,
    /// Sets the rate of gaps and stalls.
    Pace = 0x9,
    /// Resets the core.
    Reset = 0xa,
    /// Gives the next sample an observation.
    Observe = 0xb,
    /// Gives an observation while no output leaves.
    Listen = 0xc,
    /// Sets the `hold` input.
    Hold = 0xd,
    /// Checks the `irq` output.
    Interrupt = 0xe,
    /// Begins the file.
    Version = 0xf,
}

impl Operation {
    pub(crate) const ALL: [Self; 16] = [
        Self::End,
        Self::Sample,
        Self::Swapping,
        Self::Swapped,
        Self::Drain,
        Self::Write,
        Self::Read,
        Self::Poll,
        Self::Wait,
        Self::Pace,
        Self::Reset,
        Self::Observe,
        Self::Listen,
        Self::Hold,
        Self::Interrupt,
        Self::Version,
    ];

    /// The first number of its line.
    pub fn code(self) -> u32 {
        self as u32
    }

    pub(crate) fn name(self) -> String {
        format!("{self:?}").to_uppercase()
    }

    pub(crate) fn meaning(self) -> &'static str {
        match self {
            Self::End => "The last line.",
            Self::Sample => {
                "Send the sample `a` and expect `b`. In a beat's first sample, bit 0 of `c` is `tlast` and bits 15:8 are `tuser`."
            }
            Self::Swapping => "Send `a` and expect `b` until the banks swap, and `c` from then on.",
            Self::Swapped => "Wait for all outputs. If `a` is 1, the swap must have come among the SWAPPING samples.",
            Self::Drain => "Wait for all outputs.",
            Self::Write => {
                "Write `b` to register `a` and expect the response `c`. Bits 19:16 of `a` name strobes that stay low."
            }
            Self::Read => "Read register `a` and expect `b` under the mask `c`. With no mask, expect SLVERR.",
            Self::Poll => "Read register `a` until it is `b` under the mask `c`.",
            Self::Wait => "Let `a` clocks pass.",
            Self::Pace => "Idle the input in `a` percent of the clocks and stall the output in `b` percent.",
            Self::Reset => "Hold the reset for `a` clocks.",
            Self::Observe => "Put `a` on the observation port in the clock in which the next sample's output leaves.",
            Self::Listen => {
                "Put `a` on the observation port while no output leaves. A whole beat of these takes one clock."
            }
            Self::Hold => "Set `hold` to `a`, if the core has it.",
            Self::Interrupt => "Expect `irq` to be `a`, if the core has it.",
            Self::Version => "The first line: `a` is the format version.",
        }
    }
}

/// The line that adds a file to the test bench in a core's FuseSoC file.
pub(crate) fn fusesoc_line(path: &str) -> String {
    format!("      - {path}: {{file_type: user, copyto: {path}}}\n")
}
