//! The steady flaws of a bench: those that are there all through a capture.

use super::demodulator::Demodulator;
use super::modulator::Modulator;
use crate::{ImageSource, Signal};

/// A kind of flaw, at one end of the bench.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cause {
    /// The transmitter's carrier leak.
    Leak,
    /// The transmitter's mirror image.
    TransmitterImage,
    /// The transmitter's delay between I and Q.
    TransmitterSkew,
    /// A tone from the transmitter, at this frequency in the receiver's samples.
    TransmitterSpur(f64),
    /// The receiver's offset.
    Dc,
    /// The receiver's mirror image.
    Image,
    /// The part of that which varies over the band.
    ImageRipple,
    /// The receiver's delay between I and Q.
    Skew,
    /// A tone from the receiver, at this frequency in its samples.
    Spur(f64),
    /// A slow change of the receiver's gain.
    Drift,
    /// No flaw: gains that were fitted while the flaws were not yet known.
    Gain,
}

impl Cause {
    pub(super) fn is_transmitters(self) -> bool {
        matches!(self, Self::Leak | Self::TransmitterImage | Self::TransmitterSkew | Self::TransmitterSpur(_))
    }

    pub(super) fn is_receivers(self) -> bool {
        !self.is_transmitters() && self != Self::Gain
    }
}

/// The flaws that were found in a capture.
#[derive(Clone, Debug, Default)]
pub struct Flaws {
    /// They stay in the capture, for the predistorter to cancel.
    pub transmitter: Modulator,
    /// They are taken out of it.
    pub receiver: Demodulator,
    /// One entry for each flaw.
    pub found: Vec<Flaw>,
}

/// One of them.
#[derive(Clone, Copy, Debug)]
pub struct Flaw {
    /// What it is.
    pub cause: Cause,
    /// Relative to the signal.
    pub level_db: f64,
    /// False for one that is put down to the receiver, though the transmitter would explain it as well.
    pub is_proven: bool,
}

/// What to look for in a capture. A flaw that is not looked for stays as it is given.
#[derive(Clone, Copy, Debug)]
pub struct Scope {
    pub(super) dc: ImageSource,
    /// `None` if the image and the skew of both ends are known.
    pub(super) image: Option<ImageSource>,
    pub(super) transmitter: bool,
    pub(super) spurs: bool,
    pub(super) drift: bool,
}

impl Scope {
    /// All flaws, as far as the `settings` leave open where they come from.
    pub fn all(settings: &Signal) -> Self {
        Self { dc: settings.dc, image: Some(settings.image), transmitter: true, spurs: true, drift: true }
    }

    /// Those of the receiver alone, for a transmitter that is known.
    pub fn of_the_receiver(self) -> Self {
        Self { transmitter: false, ..self }
    }

    /// What may differ between the transmissions of one bench, of which the first had these `flaws`.
    pub fn after(flaws: &Flaws) -> Self {
        let (spurs, drift) = (!flaws.receiver.spurs.is_empty(), flaws.receiver.drift_db() > 0.0);
        Self { dc: ImageSource::Receiver, image: None, transmitter: false, spurs, drift }
    }
}

impl Flaws {
    /// Those that a later transmission on the same bench has too.
    pub fn lasting(&self) -> Self {
        let Demodulator { retuned, skew, image, .. } = self.receiver;
        Self {
            transmitter: self.transmitter,
            receiver: Demodulator { retuned, skew, image, ..Default::default() },
            found: Vec::new(),
        }
    }

    /// The flaw with this `cause`, if there is one.
    pub fn of(&self, cause: Cause) -> Option<Flaw> {
        self.found.iter().copied().find(|flaw| flaw.cause == cause)
    }
}
