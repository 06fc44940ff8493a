//! `pwdpd inspect` and `pwdpd convert`.

use pwdpd_files::{FileError, Role, Sink};
use pwdpd_lab::method::UnusedKeys;
use pwdpd_measure::capture::{CheckedInput, Inspection};
use pwdpd_model::float::signal::{is_whole, peak, scaled};

use super::inputs::Plant;
use super::{PIECE, SMALLEST_INTEGER_PEAK};
use crate::arguments::{Convert, Inspect};
use crate::failure::Failure;
use crate::progress::Progress;
use crate::say;

pub(crate) fn inspect(arguments: &Inspect) -> Result<(), Failure> {
    let mut setup = arguments.inputs.open()?;
    let signal = &setup.loaded.design.signal;
    let result = CheckedInput::new(signal, &setup.tx).and_then(|input| match &mut setup.plant {
        Plant::Capture(rx) => input.inspect(rx),
        Plant::Command(amplifier) => input.inspect_amplifier(signal.drive_limit, amplifier),
        Plant::Simulated(amplifier) => input.inspect_amplifier(signal.drive_limit, amplifier.as_mut()),
    });
    let (inspection, _) = result.map_err(|error| setup.explain(error))?;
    let set = setup.loaded.overridden_keys();
    let mut unused = UnusedKeys::new(&set);
    unused.in_samples(&setup.loaded.design, setup.origin());
    unused.when(
        true,
        &["basis", "regions", "learning", "hardware", "signal.full_scale"],
        "`inspect` learns nothing, and",
    );
    // Standard output may be JSON.
    unused.into_notes().iter().for_each(|note| eprintln!("Note: {note}"));
    if arguments.json {
        say!("{:#}", serde_json::json!(inspection));
        return Ok(());
    }
    let Inspection { samples, papr_db, aclr_db, linear_nmse_db, .. } = inspection;
    say!(
        "Usable: {samples} samples with a PAPR of {papr_db:.1} dB. ACLR is {aclr_db:.1} dB and NMSE {linear_nmse_db:.1} dB."
    );
    inspection.corrections.iter().for_each(|correction| say!("  {correction}"));
    inspection.warnings.iter().for_each(|warning| say!("Warning: {warning}"));
    Ok(())
}

pub(crate) fn convert(Convert { input, output, scale }: &Convert) -> Result<(), Failure> {
    if !scale.is_normal() {
        return Err(Failure::Input(format!("--scale {scale}: give a finite number other than 0")));
    }
    let mut source = pwdpd_files::open(input, Role::Any)?;
    let mut sink = Sink::create(output, source.samples(), source.metadata.sample_rate)?;
    let progress = Progress::new("converting");
    let (mut highest, mut whole) = (0.0f64, true);
    for _ in 0..source.samples().div_ceil(PIECE as u64) {
        let piece = source.read(PIECE)?;
        let piece = if *scale == 1.0 { piece } else { scaled(&piece, *scale) };
        highest = highest.max(peak(&piece));
        whole &= is_whole(&piece);
        sink.write(&piece)?;
    }
    drop(progress);
    if sink.holds_integers() && !whole && highest < SMALLEST_INTEGER_PEAK {
        let remedy = format!("add --scale {:.0} to fill 16 bits", (32767.0 * scale / highest).floor());
        return Err(FileError::new(
            output,
            format!("integers cannot hold samples that peak at {highest:.4}; {remedy}"),
        )
        .into());
    }
    sink.finish()?;
    say!("Wrote {} samples to {}.", source.samples(), output.display());
    Ok(())
}
