//! One update of the engine: the fast model against its readable reference, and that against floating point.

mod float_update;
mod learner;
mod sizing;
mod trial;

use crate::designs::{Design, designs, seeded};
use float_update::float_update;
use proptest::prelude::*;
use pwdpd_model::engine::{EngineState, Port, reference};
use pwdpd_model::float::{Envelope, Phasor, Piecewise, Term};
use pwdpd_model::settings::Hardware;
use pwdpd_model::stages::correction::Word;
use pwdpd_model::{AdaptiveCore, Code, Event, Sample};
use trial::{Taken, Trial, trials};

fn reference(update: &Taken, state: &EngineState) -> Vec<Vec<Word>> {
    let Taken { plan, engine_plan, recording, .. } = update;
    reference::ReferenceUpdate { correction: plan.correction(), plan: engine_plan, state, recording }.words()
}

/// The largest distance of a word from floating point, as a share of its bound.
fn share_of_bound(update: &Taken, words: &[Vec<Word>]) -> f64 {
    let value = |word: &Word| Sample::new(word.re.into(), word.im.into()) * update.engine_plan.word.to.step();
    let pairs = words.iter().flatten().zip(float_update(update).into_iter().flatten());
    pairs.map(|(word, float)| (value(word) - float.value).norm() / float.error).fold(0.0, f64::max)
}

/// Terms that the signal tells apart well, so that the whitening hardly magnifies a rounding.
fn plain_design() -> Design {
    let terms = [None, Envelope::power(0, 2)].map(|envelope| Term::new(Phasor::sample(0), envelope));
    let mut hardware = Hardware::default();
    hardware.longest_block = Some(512);
    Design { function: Piecewise::identity(terms.to_vec(), Vec::new(), 0.9), drive_limit: 1.0, hardware, cfr: None }
}

#[test]
fn the_bound_is_a_few_percent_of_the_step_and_a_fault_breaks_it() {
    let update = &Trial::plain().updates(&plain_design())[0];
    let words = reference(update, &update.state);
    assert!(share_of_bound(update, &words) <= 1.0);
    let largest =
        |part: fn(&float_update::Estimate) -> f64| float_update(update)[0].iter().map(part).fold(0.0, f64::max);
    assert!(largest(|float| float.error) < 0.05 * largest(|float| float.value.norm()));

    let faults: [fn(&mut EngineState); 4] = [
        |state| state.ports[Port::BlockStep] += state.ports[Port::BlockStep] / 8,
        |state| state.ports[Port::ReplayOffset] += 1,
        |state| state.ports[Port::ImFromRe] += 100,
        |state| state.whitening.rows[1].exponent += 1,
    ];
    for (number, fault) in faults.into_iter().enumerate() {
        let mut state = update.state.clone();
        fault(&mut state);
        assert!(share_of_bound(update, &reference(update, &state)) > 1.0, "fault {number} passes");
    }
}

#[test]
fn the_public_model_refuses_what_it_cannot_do_and_names_a_lost_feedback() {
    let mut core = AdaptiveCore::new(&plain_design().predistorter());
    assert!(core.select_set(1).unwrap_err().to_string().contains("no set 1"));
    let input = Trial::plain().input(core.block_samples());
    core.transmit(&input[..100]);
    assert!(core.learn(&input).unwrap_err().to_string().contains("only 100"));
    core.transmit(&input[100..]);
    assert!(core.learn(&input).unwrap().updated);

    for observed in [&input[..100], &vec![Code::ZERO; input.len()]] {
        core.transmit(&input);
        let report = core.learn(observed).unwrap();
        assert_eq!((report.updated, report.events), (false, vec![Event::FeedbackLost, Event::RolledBack]));
    }
    core.set_bypass(true);
    let sent = core.transmit(&input);
    assert_eq!(core.learn(&sent).unwrap().events, [Event::Bypassed]);
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn the_fast_engine_equals_the_reference(design in designs(6), trial in trials()) {
        for update in trial.updates(&design) {
            prop_assert_eq!(&reference(&update, &update.state), &update.words);
        }
    }

    #[test]
    fn the_reference_stays_within_the_bound_of_float(design in designs(6), trial in trials()) {
        for update in (Trial { threshold: 0, ..trial }).updates(&design) {
            prop_assert!(share_of_bound(&update, &reference(&update, &update.state)) <= 1.0);
        }
    }
}
