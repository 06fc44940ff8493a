//! `pwdpd calibrate`.

use pwdpd_codegen::registers::engine::{equaliser_names, name};
use pwdpd_files::{Request, Role};
use pwdpd_measure::capture::{Calibration, Equaliser, calibrate_aliased};
use pwdpd_model::engine::{equaliser_codes, feedback_codes};
use pwdpd_model::settings::{ObservationReceiver, check_equaliser};
use serde_json::{Map, Value, json};

use super::sample_files::SampleFiles;
use crate::arguments::Calibrate;
use crate::console::print_result;
use crate::failure::Failure;
use crate::say;

/// The distortion that the engine must see is about this wide, in units of the sample rate.
const WANTED_COVER: f64 = 0.5;

pub(crate) fn calibrate(Calibrate { tx, rx, through, taps, decimation, json, raw }: &Calibrate) -> Result<(), Failure> {
    let named = |error| Failure::Input(format!("{} and {}: {error}", tx.display(), rx.display()));
    let longest = pwdpd_model::check::limits::EQUALISER_TAPS;
    if taps.is_multiple_of(2) || *taps > longest {
        return Err(Failure::Input(format!("--taps: {taps} is not possible; give an odd number, up to {longest}")));
    }
    let mut receiver = ObservationReceiver::default();
    receiver.decimation = *decimation;
    receiver.validate().map_err(|error| Failure::Input(format!("--decimation: {error}")))?;
    let mut files = SampleFiles::new(raw, [tx, rx]);
    let sent = files.open("Input", tx, Request::capture(Role::Input))?.read_all()?;
    let observed = files.open("Output", rx, Request::capture(Role::Output))?.read_all()?;
    files.check_format_used()?;
    let Calibration { feedback, equaliser } = match decimation {
        1 => pwdpd_measure::capture::calibrate(&sent, &observed, through.then_some(*taps)),
        _ => calibrate_aliased(&sent, &observed, *decimation),
    }
    .map_err(named)?;

    let mut registers: Map<String, Value> =
        feedback_codes(&feedback, *decimation).into_iter().map(|(port, code)| (name(port), code.into())).collect();
    let mut found = json!({ "feedback": feedback });
    if let Some(Equaliser { taps, error_before_db, error_after_db, covered }) = &equaliser {
        check_equaliser(taps)
            .map_err(|_| Failure::Input("the ripple is too deep for the equaliser to undo".to_owned()))?;
        let codes = equaliser_codes(taps).into_iter().flat_map(|code| [code.re.into(), code.im.into()]);
        registers.extend((0..).flat_map(equaliser_names).zip(codes));
        found["equaliser"] = json!(taps);
        found["through"] =
            json!({ "error_before_db": error_before_db, "error_after_db": error_after_db, "covered": covered });
    }
    if *json {
        found["registers"] = registers.into();
        print_result(format_args!("{found:#}"));
        return Ok(());
    }
    let [re, im] = feedback.gain;
    say!("As power-up values: --set 'hardware.feedback={{delay: {:.3}, gain: [{re:.5}, {im:.5}]}}'", feedback.delay);
    equaliser.iter().for_each(describe);
    say!("As registers:");
    registers.iter().for_each(|(name, code)| say!("  {name:<8} {code}"));
    Ok(())
}

fn describe(Equaliser { taps, error_before_db, error_after_db, covered }: &Equaliser) {
    let taps: Vec<String> = taps.iter().map(|[re, im]| format!("[{re:.5}, {im:.5}]")).collect();
    say!("  --set 'hardware.equaliser=[{}]'", taps.join(", "));
    say!("On this capture, the equaliser takes the error from {error_before_db:.1} to {error_after_db:.1} dB.");
    if *covered < WANTED_COVER {
        say!(
            "Warning: the test signal covers {:.0}% of the sample rate, and the ripple outside it stays. Send one that \
             covers the adjacent channels too.",
            100.0 * covered
        );
    }
}
