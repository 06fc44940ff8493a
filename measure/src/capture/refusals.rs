//! Why an output that follows its input is still no amplifier's answer to it.

use pwdpd_model::float::Channel;
use pwdpd_model::float::signal::{decibels, difference, energy, mean, mean_power, peak, power_ratio};
use pwdpd_model::{Error, Observation, Sample};

use super::{CoarseModel, Flaws, Recovered, Scope, recover};
use crate::Signal;

/// No amplifier distorts this much.
const MOST_ERROR_DB: f64 = -3.0;
/// An amplifier does not make a signal this much cleaner.
const CLEANER_DB: f64 = 6.0;
/// A reading of the input is believed if it explains the output this much better.
const BETTER_DB: f64 = 1.0;
/// The order of the files is judged on this many samples.
const MOST_COMPARED: usize = 1 << 16;

fn refuse(problem: String) -> Result<(), Error> {
    Err(Error::Signal(problem))
}

/// Whether I or Q is missing.
pub(super) fn is_real_only(samples: &[Sample]) -> bool {
    samples.iter().all(|sample| sample.im == samples[0].im) || samples.iter().all(|sample| sample.re == samples[0].re)
}

/// If just one of the two lacks I or Q, that is what went wrong, whatever else was noticed.
pub(super) fn blaming_real_samples(error: Error, tx: &[Sample], rx: &[Sample]) -> Error {
    let which = match (is_real_only(tx), is_real_only(rx)) {
        (false, true) => "output",
        (true, false) if energy(rx) > 0.0 && rx.iter().map(|y| y * y).sum::<Sample>().norm() < 0.2 * energy(rx) => {
            "input"
        }
        _ => return error,
    };
    Error::Signal(format!(
        "the {which} has only real samples, and the other has I and Q; give both I and Q, and bring a real capture at \
         an IF to complex baseband first"
    ))
}

/// The signal over what a coarse model leaves where the input is small. Distortion is slight there, and noise is not.
pub(super) fn snr_db(tx: &[Sample], recovered: &Recovered) -> f64 {
    let observed = &recovered.aligned.observation;
    let expected = recovered.coarse.output(&recovered.flaws.transmitter.apply(tx));
    let (seen, small) = (observed.unbroken_within(0..tx.len()), mean_power(tx) / 2.0);
    let quiet = || seen.iter().cloned().flatten().filter(|&n| tx[n].norm_sqr() < small);
    let noise =
        quiet().map(|n| (observed.samples[n] - expected[n]).norm_sqr()).sum::<f64>() / quiet().count().max(1) as f64;
    decibels(mean_power(&expected) / noise.max(f64::MIN_POSITIVE))
}

pub(super) fn check_is_amplifier(
    input: &[Sample],
    output: &[Sample],
    linear_nmse_db: f64,
    snr_db: f64,
) -> Result<(), Error> {
    let gain_where = |is_wanted: &dyn Fn(f64) -> bool| -> Sample {
        input.iter().zip(output).filter(|(x, _)| is_wanted(x.norm_sqr())).map(|(x, y)| x.conj() * y).sum()
    };
    let (mean, top) = (mean_power(input), peak(input).powi(2));
    // Where the wanted signal was subtracted, what is left changes its sign as the amplifier compresses.
    let reverses = (gain_where(&|power| power < mean / 2.0).conj() * gain_where(&|power| power > top / 2.0)).re < 0.0;
    if linear_nmse_db > MOST_ERROR_DB && snr_db < -2.0 * MOST_ERROR_DB {
        refuse(format!(
            "the output is mostly noise or interference: its SNR is {snr_db:.0} dB; raise the level at the receiver"
        ))
    } else if linear_nmse_db > MOST_ERROR_DB || reverses {
        refuse(format!(
            "the NMSE is {linear_nmse_db:.1} dB, worse than any amplifier's; the output is probably an error signal with \
             the input subtracted, or a heavily overloaded receiver's"
        ))
    } else {
        Ok(())
    }
}

/// A repair may drop parts of a capture, but not most of it, by time or by energy.
pub(super) fn check_mostly_kept(tx: &[Sample], Recovered { aligned, shared, .. }: &Recovered) -> Result<(), Error> {
    let kept = aligned.observation.unbroken_within(0..tx.len());
    let share = |size: fn(&[Sample]) -> f64| {
        kept.iter().map(|piece| size(&tx[piece.clone()])).sum::<f64>() / size(&tx[shared.clone()])
    };
    match share(energy).min(share(|samples| samples.len() as f64)) {
        share if share < 0.5 && kept.len() > 2 => refuse(format!(
            "the output breaks off {} times, and over half of it is unusable; check the receiver for overflows, and \
             capture again",
            kept.len() - 1
        )),
        share if share < 0.5 => refuse(format!(
            "only {:.0}% of the output follows the input; the rest is an error signal with the input subtracted, or \
             noise, or another transmission",
            (100.0 * share).ceil()
        )),
        _ => Ok(()),
    }
}

/// An input that has the amplifier's distortion, where the output has none, is the output or a drive.
pub(super) fn check_order(tx: &[Sample], observed: &Observation, channel: &Channel) -> Result<(), Error> {
    let runs = observed.unbroken_within(0..tx.len()).into_iter();
    let runs = runs
        .flat_map(|run| run.clone().step_by(MOST_COMPARED).map(move |start| start..run.end.min(start + MOST_COMPARED)));
    let Some(run) = runs.max_by(|a, b| energy(&tx[a.clone()]).total_cmp(&energy(&tx[b.clone()]))) else {
        return Ok(());
    };
    let (input, output) = (&tx[run.clone()], &observed.samples[run]);
    let [own, answer] = [input, output].map(|samples| channel.output_spectrum(output, samples));
    let (input_db, output_db) = (channel.aclr_db(&own), channel.aclr_db(&answer));
    if output_db < input_db + CLEANER_DB {
        return Ok(());
    }
    // A filter cleans an input too, but what it takes away cannot be told from what it leaves.
    let backwards = CoarseModel::fit(output, &Observation::new(input.to_vec())).output(output);
    let left = channel.output_spectrum(output, &difference(input, &backwards));
    if channel.adjacent_power(&left) > channel.adjacent_power(&own) / 2.0 {
        return Ok(());
    }
    refuse(format!(
        "input and output are swapped: the input is distorted, with an ACLR of {input_db:.0} dB, and the output is not; \
         exchange them, or if the input is a predistorted drive, name the clean signal with --signal"
    ))
}

/// Unsigned samples keep an offset that was never played. The carrier of an AM signal was, and distorts with the rest.
pub(super) fn check_offset(tx: &[Sample], rx: &[Sample], settings: &Signal) -> Result<(), Error> {
    let offset = mean(tx);
    if offset.norm_sqr() < 0.25 * mean_power(tx) {
        return Ok(());
    }
    let missed = |input: &[Sample]| {
        let found = recover(input, rx, settings.alignment, Flaws::default(), Scope::all(settings).of_the_receiver());
        found.map_or(f64::MAX, |at| power_ratio(at.coarse.error_db) * mean_power(&at.aligned.observation.samples))
    };
    let signed: Vec<Sample> = tx.iter().map(|sample| sample - offset).collect();
    if missed(&signed) >= missed(tx) / power_ratio(BETTER_DB) {
        return Ok(());
    }
    refuse(
        "much of the input is DC that the amplifier did not get; if its samples are unsigned, subtract their offset"
            .to_owned(),
    )
}
