//! What the amplifier and the host do.

use pwdpd_model::engine::{Port, formats};
use pwdpd_model::{Event, Sample};

use super::world::{Build, SATURATION, converged, on_each_build, play, play_with, set_amplifier};

fn a_change_of_the_amplifier_is_named_and_learned(build: Build) {
    converged(build, |rig, before_db| {
        for factor in [1.3, 1.0, 1.1] {
            set_amplifier(rig, factor * SATURATION);
            let stretch = play(rig, 14);
            assert!(
                stretch.aclr_db[0] < before_db - 5.0 && stretch.last_db() > before_db - 1.5,
                "{factor}: {stretch:?}"
            );
            assert!(stretch.events().contains(&Event::AmplifierChanged), "{factor}: {:?}", stretch.events());
            assert!(!stretch.events().iter().any(|event| [Event::FeedbackMoved, Event::Stuck].contains(event)));
        }
    });
}

fn a_change_of_both_at_once_raises_both_flags(build: Build) {
    converged(build, |rig, before_db| {
        set_amplifier(rig, 1.2 * SATURATION);
        rig.radio.feedback.gain *= Sample::cis(2.0);
        rig.radio.feedback.delay += 41.7;
        rig.idle_traffic(64);
        let stretch = play(rig, 14);
        assert!(stretch.last_db() > before_db - 1.5, "{stretch:?}");
        assert!([Event::AmplifierChanged, Event::FeedbackMoved].iter().all(|event| stretch.events().contains(event)));
    });
}

fn a_slow_drift_of_the_amplifier_is_followed_closely(build: Build) {
    converged(build, |rig, before_db| {
        play(rig, 30);
        for block in 1..=150 {
            set_amplifier(rig, SATURATION * (1.0 + 0.001 * f64::from(block)));
            assert!(play(rig, 1).worst_db() > before_db - 5.0, "block {block}");
        }
    });
}

fn a_step_that_is_far_too_long_still_settles(build: Build) {
    converged(build, |rig, before_db| {
        rig.write(Port::Step, formats::STEP.encode(1.99));
        rig.unity();
        let stretch = play(rig, 30);
        assert!(stretch.last_db() > before_db - 1.5 && stretch.worst_db() > stretch.aclr_db[0] - 1.0, "{stretch:?}");
    });
}

fn bypassed_samples_teach_nothing(build: Build) {
    converged(build, |rig, before_db| {
        let words = rig.script.staged().clone();
        rig.script.bypass(true);
        let stretch = play(rig, 50);
        assert_eq!((stretch.updates, stretch.events()), (0, vec![Event::Bypassed]));
        assert_eq!(rig.script.staged(), &words);

        let flickering = play_with(rig, 20, |rig, sent| rig.script.bypass(sent % 640 < 256));
        rig.script.bypass(false);
        let after = play(rig, 3);
        assert_eq!((flickering.updates, flickering.status, after.status), (20, 0, 0));
        assert!(after.worst_db() > before_db - 1.5, "{after:?}");
    });
}

on_each_build!(
    a_change_of_the_amplifier_is_named_and_learned,
    a_change_of_both_at_once_raises_both_flags,
    a_slow_drift_of_the_amplifier_is_followed_closely,
    a_step_that_is_far_too_long_still_settles,
    bypassed_samples_teach_nothing,
);
