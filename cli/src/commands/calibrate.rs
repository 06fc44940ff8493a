//! `pwdpd calibrate`.

use pwdpd_lab::files::{self, Role};
use pwdpd_model::engine::FeedbackCodes;
use serde_json::{Map, Value, json};

use crate::arguments::Calibrate;
use crate::failure::Failure;
use crate::say;

pub fn calibrate(Calibrate { tx, rx, json }: &Calibrate) -> Result<(), Failure> {
    let named = |error| Failure::Input(format!("{} and {}: {error}", tx.display(), rx.display()));
    let (sent, observed) = (files::open(tx, Role::Input)?.read_all()?, files::open(rx, Role::Output)?.read_all()?);
    let feedback = pwdpd_lab::capture::calibrate(&sent, &observed).map_err(named)?;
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
