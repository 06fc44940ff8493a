//! A live amplifier as learning sees it: aligned, checked, and with the faults of the generator and the receiver
//! removed.

mod level_pilot;
mod link;

use level_pilot::LevelPilot;
use link::Response;
pub(crate) use link::RetryingLink;
use pwdpd_amplifiers::{FittedAmplifier, Stretch};
use pwdpd_measure::capture::{
    CheckedInput, CoarseModel, Fault, Flaws, Inspection, Modulator, Recovered, Remarks, Scope, fill_in, recover,
};
use pwdpd_measure::{Alignment, nmse_db};
use pwdpd_model::float::Band;
use pwdpd_model::float::signal::{decibels, least_squares_gain, peak, power_ratio, scaled};
use pwdpd_model::{Amplifier, Error, Observation, Sample};

use super::messages::Messages;
use super::survey::inspect_response;

/// A transmission is repeated if its error against a coarse model of the amplifier is this much higher than usual.
const UNUSUAL_DB: f64 = 6.0;
/// An error under this is never held against it.
const HARMLESS_DB: f64 = -50.0;
/// Two responses of one amplifier differ by their two noises, and by no more gain than this.
const SAME_AMPLIFIER_DB: (f64, f64) = (4.5, 0.2);
/// The signal is sent once at this scale, to see whether the amplifier gets less.
const CHECK_SCALE: f64 = 0.5;
/// An output this far from the expected level was scaled by the receiver.
const RECEIVER_GAIN_DB: f64 = 1.5;

pub(crate) struct Bench<'a> {
    link: RetryingLink<'a>,
    alignment: Alignment,
    /// What the first transmission showed.
    coarse: CoarseModel,
    flaws: Flaws,
    /// For a receiver that misses part of the adjacent channels: its span, and what stands in for the rest.
    unseen: Option<(Band, FittedAmplifier)>,
    pilot: Option<LevelPilot>,
    usual_error_db: f64,
    /// The highest among the transmissions that were used.
    worst_error_db: f64,
    /// Whether trying again has not helped against gaps.
    bears_gaps: bool,
    receiver_sets_gain: bool,
    faults: Vec<Fault>,
}

fn most_error_db(usual_db: f64) -> f64 {
    HARMLESS_DB.max(usual_db + UNUSUAL_DB)
}

fn gaps_of(recovered: &Recovered) -> Option<String> {
    let fault = recovered.faults.first().filter(|_| !recovered.aligned.observation.gaps.is_empty());
    fault.map(|fault| format!("it had {fault}"))
}

/// The NMSE between two outputs, where both were observed, and the gain from the first to the second in dB.
fn compared(a: &Observation, b: &Observation) -> (f64, f64) {
    let both = a.valid_within(b.valid.clone());
    let (a, b) = (&a.samples[both.clone()], &b.samples[both]);
    (nmse_db(a, b), decibels(least_squares_gain(a, b).norm_sqr()))
}

impl<'a> Bench<'a> {
    /// Sends the signal as `sent`, and checks the bench with it. The observation is the amplifier's response.
    pub(crate) fn open(
        mut link: RetryingLink<'a>,
        signal: &CheckedInput,
        sent: &[Sample],
    ) -> Result<(Self, Inspection, Observation), Error> {
        let assess = |output: &[Sample]| {
            let (inspection, recovered) = inspect_response(signal, sent, output)?;
            Ok(Response {
                error_db: recovered.coarse.error_db,
                flaw: gaps_of(&recovered),
                value: (inspection, recovered),
            })
        };
        // A stopped run goes on only if the amplifier is still as it was.
        let (fresh, output) = link.send_anew(sent, assess)?;
        let is_same = |stored: &Response<(Inspection, Recovered)>| {
            let (error_db, gain_db) = compared(&stored.value.1.aligned.observation, &fresh.value.1.aligned.observation);
            error_db < fresh.error_db.min(stored.error_db) + SAME_AMPLIFIER_DB.0 && gain_db.abs() < SAME_AMPLIFIER_DB.1
        };
        let stored = link.stored(sent).and_then(|output| assess(&output).ok()).filter(is_same);
        match stored {
            Some(_) => link.take_stored(),
            None => link.keep(sent, &output)?,
        }
        let Response { value: (inspection, recovered), error_db, flaw } = stored.unwrap_or(fresh);

        let mut first = recovered.aligned.observation;
        let mut bench = Self {
            link,
            alignment: signal.settings.alignment,
            coarse: recovered.coarse,
            flaws: recovered.flaws,
            unseen: None,
            pilot: None,
            usual_error_db: error_db,
            worst_error_db: error_db,
            bears_gaps: flaw.is_some(),
            receiver_sets_gain: false,
            faults: Vec::new(),
        };
        if !bench.link.is_simulated {
            bench.check_level(sent, &first, signal.layout.channel.bands()[0])?;
        }
        if !inspection.sees_adjacent_channels {
            let sent = &bench.flaws.transmitter.apply(sent)[..];
            let stretches = Stretch::all(0, sent, &first, std::slice::from_ref(&(0..sent.len())));
            let model = FittedAmplifier::fit(&stretches, inspection.receiver_span, None)?;
            fill_in(&mut first, &model.output(sent), inspection.receiver_span);
            bench.unseen = Some((inspection.receiver_span, model));
        }
        Ok((bench, inspection, first))
    }

    /// The transmitter's flaws, as the first transmission showed them.
    pub(crate) fn modulator(&self) -> Modulator {
        self.flaws.transmitter
    }

    /// Roughly what `drive` should give.
    fn expected(&self, drive: &[Sample]) -> Observation {
        Observation::new(self.coarse.output(&self.modulator().apply(drive)))
    }

    /// A generator that sets its own level makes the amplifier distort a weaker file just as much.
    fn check_level(&mut self, sent: &[Sample], first: &Observation, carrier: Band) -> Result<(), Error> {
        let weaker = scaled(sent, CHECK_SCALE);
        let expected = self.expected(&weaker);
        // A linear amplifier does not reveal its drive level, but then that level does not matter.
        if compared(first, &expected).0 < most_error_db(self.coarse.error_db) {
            return Ok(());
        }
        for pilot in [None, Some(LevelPilot::new(sent, carrier))] {
            self.pilot = pilot;
            let observed = self.observe(&weaker, f64::INFINITY)?.0;
            let (as_first, as_expected) = (compared(first, &observed).0, compared(&expected, &observed).0);
            if as_first > (as_expected - 1.0).min(most_error_db(self.coarse.error_db)) {
                self.receiver_sets_gain = compared(&expected, &observed).1.abs() > RECEIVER_GAIN_DB;
                return Ok(());
            }
        }
        let problem = "the amplifier distorts a weaker file just as much, so the generator sets its own level";
        Err(Error::Amplifier(format!("{problem}; turn its automatic level control and its scaling off")))
    }

    /// The aligned output, and its error against a coarse model. More than `allowed_db` is worth another try.
    fn observe(&mut self, drive: &[Sample], allowed_db: f64) -> Result<(Observation, f64), Error> {
        let sent = self.pilot.map_or_else(|| drive.to_vec(), |pilot| pilot.added_to(drive));
        let (number, alignment, flaws, bears_gaps) =
            (self.link.transmissions + 1, self.alignment, &self.flaws, self.bears_gaps);
        let assess = |output: &[Sample]| {
            let numbered = |problem| Error::Amplifier(format!("transmission {number}: {problem}"));
            // Each transmission is searched anew: a free-running receiver may drift or retune between them.
            let recovered =
                recover(drive, output, alignment, flaws.lasting(), Scope::after(flaws)).map_err(numbered)?;
            let error_db = recovered.coarse.error_db;
            let flaw = (gaps_of(&recovered).filter(|_| !bears_gaps))
                .or((error_db > allowed_db).then(|| format!("{error_db:.0} dB of it was noise or interference")))
                .or((recovered.aligned.observation.valid.len() < drive.len() / 2)
                    .then(|| "it was cut short".to_owned()));
            Ok(Response { value: recovered, error_db, flaw })
        };
        let Response { value: recovered, error_db, .. } = self.link.send(&sent, assess)?;
        self.bears_gaps |= !recovered.aligned.observation.gaps.is_empty();
        self.faults.extend(recovered.faults);
        Ok((recovered.aligned.observation, error_db))
    }

    /// Says what the bench did after the first transmission, and gives the number of all.
    pub(crate) fn close(self, messages: &mut Messages) -> usize {
        let RetryingLink { transmissions, replayed, mishaps, .. } = self.link;
        if replayed > 1 {
            messages.note(format!("Resumed a stopped run, and took {replayed} transmissions from it."));
        }
        if let Some(first) = mishaps.first() {
            messages.warn(format!(
                "{} bad transmission(s) were dropped and sent again. The first: {first}.",
                mishaps.len()
            ));
        }
        // A predistorted drive is harder for a coarse model to follow than the signal, so a smaller rise is no fault.
        if self.worst_error_db > most_error_db(self.coarse.error_db) + UNUSUAL_DB {
            messages.warn(format!(
                "Noise or interference rose from {:.0} to {:.0} dB during the run, and sending again did not help. The \
                 result was learned and measured with it. Check the receiver and its cables, and learn again.",
                self.coarse.error_db, self.worst_error_db
            ));
        }
        if self.pilot.is_some() {
            messages.warn(
                "The generator holds its output level whatever the file's scale. A test sweep after each drive made up for \
                 that. Turn its automatic level control off before you play a drive, or the amplifier gets too much.",
            );
        }
        if self.receiver_sets_gain {
            messages.warn(
                "The receiver's gain changes between transmissions, so the output power is that of a model. Turn its \
                 automatic gain or scaling off.",
            );
        }
        let mut remarks = Remarks { topics: messages.topics.clone(), ..Remarks::default() };
        remarks.name_faults(&self.faults);
        remarks.corrections.clear();
        messages.add("In a later transmission: ", remarks);
        transmissions
    }
}

impl Amplifier for Bench<'_> {
    fn transmit(&mut self, drive: &[Sample]) -> Result<Observation, Error> {
        if peak(drive) == 0.0 {
            return Ok(Observation::new(drive.to_vec()));
        }
        let (mut observed, error_db) = self.observe(drive, most_error_db(self.usual_error_db))?;
        self.usual_error_db = error_db.max(self.coarse.error_db);
        if !self.link.is_simulated {
            self.worst_error_db = self.worst_error_db.max(error_db);
            let gain_db = compared(&self.expected(drive), &observed).1;
            self.receiver_sets_gain |= gain_db.abs() > RECEIVER_GAIN_DB;
            if self.receiver_sets_gain {
                observed.samples = scaled(&observed.samples, power_ratio(-gain_db / 2.0));
            }
        }
        if let Some((span, model)) = &self.unseen {
            fill_in(&mut observed, &model.output(&self.modulator().apply(drive)), *span);
        }
        Ok(observed)
    }
}
