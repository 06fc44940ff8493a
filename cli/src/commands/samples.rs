//! `pwdpd inspect` and `pwdpd convert`.

use pwdpd_files::{FileError, Request, Role};
use pwdpd_lab::method::UnusedKeys;
use pwdpd_measure::capture::{CheckedInput, Inspection};
use pwdpd_model::Amplifier;
use pwdpd_model::float::signal::{is_whole, limited, peak, scaled};

use super::PIECE;
use super::inputs::Plant;
use super::sample_files::{SampleFiles, is_too_coarse};
use crate::arguments::{Convert, Inspect};
use crate::failure::Failure;
use crate::progress::Progress;
use crate::say;

pub(crate) fn inspect(arguments: &Inspect) -> Result<(), Failure> {
    let mut setup = arguments.inputs.open(arguments.json)?;
    let signal = &setup.loaded.design.signal;
    let inspections = CheckedInput::new(signal, &setup.signal).and_then(|input| {
        let sent = || limited(input.samples, signal.drive_limit.unwrap_or(f64::MAX.sqrt()));
        let live =
            |amplifier: &mut dyn Amplifier| Ok(vec![input.inspect(&sent(), &amplifier.transmit(&sent())?.samples)?.0]);
        match &mut setup.plant {
            Plant::Captures(pairs) => {
                let captures: Vec<_> = pairs.iter().map(|pair| pair.samples(input.samples)).collect();
                input.inspect_captures(&captures).map(|found| Ok(found?.0)).collect()
            }
            Plant::Command(amplifier) => live(amplifier),
            Plant::Simulated(amplifier) => live(amplifier.as_mut()),
        }
    });
    let inspections: Vec<Inspection> = inspections.map_err(|error| setup.explain(error))?;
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
    match &inspections[..] {
        [only] if arguments.json => say!("{:#}", serde_json::json!(only)),
        _ if arguments.json => say!("{:#}", serde_json::json!(inspections)),
        _ => inspections.iter().for_each(print),
    }
    Ok(())
}

fn print(inspection: &Inspection) {
    let Inspection { samples, papr_db, aclr_db, input_aclr_db, linear_nmse_db, remarks, .. } = inspection;
    let aclr = if inspection.sees_adjacent_channels { format!("{aclr_db:.1} dB") } else { "not seen".to_owned() };
    say!("Usable: {samples} samples with a PAPR of {papr_db:.1} dB. ACLR is {aclr} and NMSE {linear_nmse_db:.1} dB.");
    say!("  The input's own ACLR is {input_aclr_db:.1} dB.");
    remarks.corrections.iter().for_each(|correction| say!("  {correction}"));
    remarks.warnings.iter().for_each(|warning| say!("Warning: {warning}"));
}

pub(crate) fn convert(Convert { input, output, scale, raw, sample_rate }: &Convert) -> Result<(), Failure> {
    if !scale.is_normal() {
        return Err(Failure::Input(format!("--scale {scale}: give a finite number other than 0")));
    }
    let mut files = SampleFiles::new(raw, false);
    let mut source = files.open("Read", input, Request::stream(Role::Any))?;
    let mut sink = files.create(output, source.samples(), sample_rate.or(source.metadata.sample_rate))?;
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
    if let Some(largest) = sink.largest_integer().filter(|_| !whole && is_too_coarse(&sink, highest)) {
        let remedy = format!("add --scale {:.0} to fill their range", (largest * scale / highest).floor());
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
