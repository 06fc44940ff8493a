//! `pwdpd calibrate`.

use pwdpd_files::Role;
use pwdpd_model::engine::FeedbackCodes;
use serde_json::{Map, Value, json};

use crate::arguments::Calibrate;
use crate::failure::Failure;
use crate::say;

pub(crate) fn calibrate(Calibrate { tx, rx, json }: &Calibrate) -> Result<(), Failure> {
    let named = |error| Failure::Input(format!("{} and {}: {error}", tx.display(), rx.display()));
    let (sent, observed) = (pwdpd_files::read(tx, Role::Input)?, pwdpd_files::read(rx, Role::Output)?);
    let feedback = pwdpd_measure::capture::calibrate(&sent, &observed).map_err(named)?;
    let codes = FeedbackCodes::new(&feedback);
    let plain = [("DELAY", codes.delay.into()), ("GAIN_RE", codes.gain.re), ("GAIN_IM", codes.gain.im)];
    let taps = codes.filter.iter().enumerate().map(|(tap, &code)| (format!("FILTER{tap}"), code));
    let registers: Map<String, Value> = plain
        .map(|(name, code)| (name.to_owned(), code))
        .into_iter()
        .chain(taps)
        .map(|(name, code)| (name, code.into()))
        .collect();
    if *json {
        say!("{:#}", json!({ "feedback": feedback, "registers": registers }));
        return Ok(());
    }
    let [re, im] = feedback.gain;
    say!("As power-up values: --set 'hardware.feedback={{delay: {:.3}, gain: [{re:.5}, {im:.5}]}}'", feedback.delay);
    say!("As registers:");
    registers.iter().for_each(|(name, code)| say!("  {name:<8} {code}"));
    Ok(())
}
