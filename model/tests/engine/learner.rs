//! The engine as the tool learns with it.

use pwdpd_model::Sample;
use pwdpd_model::arithmetic::from_code;
use pwdpd_model::engine::{Port, formats};
use pwdpd_model::float::signal::power_ratio;
use pwdpd_model::learn::{FixedLearner, Learner};

use super::plain_design;

#[test]
fn a_shorter_step_freezes_no_term_that_the_cores_own_step_would_learn() {
    let predistorter = plain_design().predistorter();
    let (plan, mut engine) = (predistorter.plan_from_correction(), predistorter.learning_engine_plan());
    let training: Vec<Sample> = predistorter.training_signal().codes().iter().copied().map(from_code).collect();
    let compressed: Vec<Sample> = training[..512].iter().map(|x| x * (1.0 - 0.1 * x.norm_sqr())).collect();
    let moved_terms = |learner: FixedLearner| {
        let mut learner = learner.starting_at_unity(2);
        learner.update(0..512, &compressed, &[]).unwrap();
        learner.coefficients().words[0].iter().filter(|word| word.re != 0).count()
    };
    let mut counts = Vec::new();
    for threshold_db in (-80..-20).step_by(5) {
        engine.ports[Port::Threshold] = formats::THRESHOLD.encode(power_ratio(threshold_db.into()));
        let [own, mut retreated, shorter] = [(); 3].map(|()| FixedLearner::new(&plan, &engine, &training));
        retreated.retreat(&own.coefficients());
        let shorter = shorter.with_step(predistorter.learning().step / 4.0);
        let count = moved_terms(own);
        assert_eq!([moved_terms(retreated), moved_terms(shorter)], [count; 2], "{threshold_db} dB");
        counts.push(count);
    }
    assert_eq!([counts[0], counts[counts.len() - 1]], [2, 0]);
}
