//! From a baseline to the predistorter, its figures, and what falls short.

use pwdpd_amplifiers::Doubt;
use pwdpd_measure::Figures;
use pwdpd_measure::capture::own_aclr_warning;
use pwdpd_model::arithmetic::{from_code, to_code};
use pwdpd_model::float::Piecewise;
use pwdpd_model::float::signal::{least_squares_gain, limited, power_ratio, scaled};
use pwdpd_model::float::spectrum::Spectrum;
use pwdpd_model::footprint::Footprint;
use pwdpd_model::{Error, Observation, Predistorter, Sample};

use super::baseline::Baseline;
use super::captures::Captures;
use super::rare_peaks::error_of_rare_peaks;
use super::reduction::CfrFigures;
use super::report::{BurstStart, CarrierFigures, Measured, Report, TwoTones, WeakerTraffic};
use super::sizes::SearchedSizes;
use super::task::LearningTask;
use super::train::{Trained, train};
use super::{Outcome, Trace, Traces};

/// Word lengths are chosen by a prediction on training samples, which held-out ones do not follow exactly.
const LOSS_TOLERANCE_DB: f64 = 0.1;
/// A smaller loss beyond the allowed one is not worth acting on.
const NOTABLE_LOSS_DB: f64 = 1.0;
/// The input's own ACLR is the ceiling if the result comes this near it. Above the second figure, no warning is needed.
const CEILING_DB: (f64, f64) = (3.0, 60.0);

/// The report's notes, warnings and number of transmissions are left for the caller.
///
/// If there are limits on the output, the figures beside the outcome are those of the whole signal.
pub(super) fn finish(
    task: &mut LearningTask,
    cfr: Option<CfrFigures>,
    sees_adjacent_channels: bool,
) -> Result<(Outcome, Figures), Error> {
    let LearningTask { design, method, baseline, original, captures, .. } = *task;
    let (input, levels, channel) = (&original.input, baseline.levels, baseline.channel());
    let no_dpd_trace = original.trace(&original.output)?;
    if channel.frames_between_splices(&no_dpd_trace.input).is_some() {
        task.messages
            .note("The input is made of pieces, and its splices leak power by themselves; ACLR is taken between them.");
    }
    let trained = train(task)?;

    let range = baseline.held_out(&trained.answer);
    let drive = limited(
        &trained.function.apply_after(&baseline.input[..range.start], &baseline.input[range.clone()]),
        levels.relative_limit(),
    );
    let doubt = captures.map(|captures| captures.doubt(&drive, None)).transpose()?;
    let of_model = doubt.as_ref().map_or(Spectrum::silent(1), Doubt::spectrum);
    let of_peaks = rare_peaks(task, &trained.function, &input[range])?;
    let spectrum = of_model.clone().sum(&of_peaks);
    let expected = |against: &Baseline, answer: &Observation| {
        Ok::<_, Error>(Trace { doubt: spectrum.clone(), ..against.trace(answer)? })
    };
    let (linearity, mut float_trace) =
        (baseline.figures(&expected(baseline, &trained.answer)?), expected(original, &trained.answer)?);
    let could_probe = captures.is_some_and(Captures::are_plain) && sees_adjacent_channels;
    let surer = doubt.filter(|_| could_probe).map(|doubt| doubt.after_a_probe().sum(&of_peaks));
    let after_a_probe = surer.map(|surer| aclr_after_a_probe_db(task, &trained, surer));
    let probe_gain_db = after_a_probe.transpose()?.map(|aclr_db| (aclr_db - linearity.aclr_db).max(0.0));
    let predistorter = match trained.settled {
        Some(predistorter) => predistorter,
        None => task.quantise(trained.function, linearity.aclr_db, linearity.in_band_error_db)?,
    };

    let mut send = |drive: &[Sample]| task.amplifier.transmit(&limited(drive, levels.relative_limit()));
    let answer = send(&scaled(&predistorter.apply(&scaled(input, levels.full_scale)), 1.0 / levels.full_scale))?;
    let mut fixed_trace = expected(original, &answer)?;
    fixed_trace.doubt = original.error_elsewhere(&answer, &fixed_trace, &of_peaks).sum(&spectrum);
    float_trace.doubt.clone_from(&fixed_trace.doubt);
    let (float, fixed) = (original.figures(&float_trace), original.figures(&fixed_trace));
    let whole = if design.output_power.has_limits() { original.whole_figures(&answer, &of_model) } else { fixed };
    let bursts = BurstStart::all(original, &answer);
    drop(answer);
    let backed_off =
        original.figures(&original.trace(&send(&scaled(input, power_ratio(fixed.output_power_db / 2.0)))?)?);

    let (function, lane) =
        (predistorter.function(), Footprint::of_a_lane(&predistorter.plan(), predistorter.hardware()));
    let of_cfr = power_ratio(float.in_band_error_db) - power_ratio(linearity.in_band_error_db);
    let mut trade_off = trained.sizes.map_or(Vec::new(), |sizes| sizes.table(&fixed, of_cfr.max(0.0)));
    // The engine may have learned the chosen terms again, in longer words.
    for row in trade_off.iter_mut().filter(|row| row.chosen) {
        (row.coefficients, row.multipliers, row.block_rams) =
            (predistorter.coefficient_count(), lane.multipliers, lane.block_rams);
    }
    trade_off.sort_by_key(|row| (row.multipliers, row.coefficients));
    let drives = captures.map_or(Vec::new(), |captures| captures.answers_to_drives(input, design.signal.alignment));
    let measured = |(capture, output): (usize, Observation)| {
        Some(Measured { capture, figures: original.figures(&original.trace(&output).ok()?) })
    };
    let spectra = [&no_dpd_trace, &fixed_trace].map(|trace| trace.spectrum(channel));
    let weaker_traffic =
        captures.map_or(Ok(Vec::new()), |captures| WeakerTraffic::all(captures, original, &predistorter))?;
    let worst_aclr_db = weaker_traffic.iter().map(|at| at.figures.aclr_db).fold(fixed.aclr_db, f64::min);
    let report = Report {
        format_version: 1,
        method: method.to_string(),
        expected_aclr_db: sees_adjacent_channels.then_some(worst_aclr_db),
        input_aclr_db: channel.aclr_db(&channel.output_spectrum(&fixed_trace.input, &fixed_trace.input)),
        probe_gain_db,
        coefficients: predistorter.coefficient_count(),
        regions: function.regions(),
        region_edges: function.edges.iter().map(|edge| edge * levels.full_scale).collect(),
        predicted: captures.is_some(),
        model_nmse_db: captures.map(|captures| captures.model_nmse_db()).transpose()?,
        linearised_gain: least_squares_gain(&fixed_trace.input, &fixed_trace.output).norm(),
        multipliers: lane.multipliers,
        block_rams: lane.block_rams,
        datapath: predistorter.hardware().datapath,
        trade_off,
        no_dpd: original.figures(&no_dpd_trace),
        backed_off,
        float,
        fixed,
        measured: drives.into_iter().filter_map(measured).collect(),
        weaker_traffic,
        carriers: if sees_adjacent_channels {
            CarrierFigures::all(&baseline.layout, design.signal.sample_rate, &spectra)
        } else {
            Vec::new()
        },
        two_tones: TwoTones::new(&baseline.layout, &spectra).filter(|_| sees_adjacent_channels),
        cfr,
        output_power: None,
        slow_envelopes: function.slow_envelopes(),
        bursts,
        convergence_db: trained.convergence_db,
        training_samples: baseline.training.len(),
        held_out_samples: no_dpd_trace.input.len(),
        transmissions: 0,
        notes: Vec::new(),
        warnings: Vec::new(),
    };
    warn_of_shortfalls(task, &report, &predistorter);
    let traces = Traces {
        channel: channel.clone(),
        no_dpd: no_dpd_trace,
        float: float_trace,
        fixed: fixed_trace,
        no_dpd_is_predicted: false,
    };
    Ok((Outcome { predistorter, report, traces }, whole))
}

/// What the peaks that `held_out` lacks add to the error, if long traffic has any.
fn rare_peaks(task: &mut LearningTask, function: &Piecewise, held_out: &[Sample]) -> Result<Spectrum, Error> {
    let Baseline { input, levels, layout, .. } = task.original;
    // A generator may hold no more than the signal.
    let longest = if task.captures.is_some() { usize::MAX } else { input.len() };
    let transmit = |signal: &[Sample]| {
        let at_the_port: Vec<Sample> = signal.iter().map(|&sample| from_code(to_code(sample))).collect();
        task.amplifier.transmit(&limited(&function.apply(&at_the_port), levels.relative_limit()))
    };
    levels
        .tail
        .map_or(Ok(Spectrum::silent(1)), |tail| error_of_rare_peaks(tail, &layout.listed, held_out, longest, transmit))
}

/// A probe makes the model surer, so a larger design may be worth its multipliers too.
fn aclr_after_a_probe_db(task: &LearningTask, trained: &Trained, doubt: Spectrum) -> Result<f64, Error> {
    let surer = Trace { doubt, ..task.baseline.trace(&trained.answer)? };
    let largest = |sizes: &SearchedSizes| sizes.largest_aclr_db(task.baseline, &trained.function, &surer);
    Ok(task.baseline.figures(&surer).aclr_db.max(trained.sizes.as_ref().map_or(f64::MIN, largest)))
}

fn warn_of_shortfalls(task: &mut LearningTask, report: &Report, predistorter: &Predistorter) {
    let (Report { no_dpd, float, fixed, input_aclr_db, .. }, design, messages) =
        (report, task.design, &mut *task.messages);
    let is_at_ceiling = *input_aclr_db < CEILING_DB.1.min(fixed.aclr_db + CEILING_DB.0);
    let ceiling = own_aclr_warning(*input_aclr_db);
    let start = ceiling.split(char::is_numeric).next().unwrap_or_default();
    if is_at_ceiling && !messages.warnings.iter().any(|warning| warning.starts_with(start)) {
        messages.warn(ceiling);
    }
    if fixed.aclr_db < no_dpd.aclr_db && !is_at_ceiling && !design.output_power.has_limits() {
        messages.warn("The predistorter makes ACLR worse; lower learning.target_gain or learning.step.");
    }
    let limits_aclr = |cfr: &&CfrFigures| {
        cfr.aclr_db < CEILING_DB.1.min(fixed.aclr_db + CEILING_DB.0).min(cfr.input_aclr_db - CEILING_DB.0)
    };
    if let Some(cfr) = report.cfr.as_ref().filter(limits_aclr) {
        let cause = match cfr.clipped_samples {
            0 => "Its pulses spread beyond the carriers".to_owned(),
            count => format!("Its final clip cuts {count} samples"),
        };
        messages.warn(format!(
            "Crest factor reduction limits ACLR to {:.1} dB. {cause}; raise cfr.target_papr_db.",
            cfr.aclr_db
        ));
    }
    let loss_db = float.aclr_db - fixed.aclr_db;
    if loss_db > design.hardware.max_aclr_loss_db + LOSS_TOLERANCE_DB {
        let remedy = if predistorter.loss_db() <= design.hardware.max_aclr_loss_db {
            Some("That is more than was predicted; for longer words, set hardware.max_aclr_loss_db lower.")
        } else if design.basis.max_multipliers.is_some() || design.hardware.formats != Default::default() {
            Some("Longer words may help: raise basis.max_multipliers, or widen what hardware.formats fixes.")
        } else {
            design.hardware.part.map(|_| "Longer words may help, if a larger part has room for them.")
        };
        let of_ports =
            "Longer words inside the core would gain little: at this ACLR, the 16-bit ports add noise of their own.";
        let text =
            format!("Fixed point costs {loss_db:.2} dB of ACLR, more than was allowed. {}", remedy.unwrap_or(of_ports));
        if remedy.is_some() && loss_db > design.hardware.max_aclr_loss_db + NOTABLE_LOSS_DB {
            messages.warn(text)
        } else {
            messages.note(text)
        }
    }
    let basis = &design.basis;
    if basis.target_aclr_db.is_some_and(|db| report.expected_aclr_db.unwrap_or(fixed.aclr_db) < db)
        || basis.target_evm_db.is_some_and(|db| fixed.in_band_error_db > db)
    {
        let more = if report.predicted { ", or learn from a probe" } else { "" };
        messages
            .warn(format!("The target was NOT reached. Allow a larger design, or lower learning.target_gain{more}."));
    }
}
