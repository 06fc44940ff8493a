//! One structure for several conditions, with a set for each or with fewer.

use pwdpd_amplifiers::Saturating;
use pwdpd_lab::{Condition, Design, Goal, Job, Outcome};
use pwdpd_model::float::signal::scaled;
use pwdpd_model::{Predistorter, Sample};

use crate::bench::*;
use crate::refit::{band, fixed_basis, true_db};

/// Room is much nearer to cold than to hot.
const TEMPERATURES: [(&str, f64); 3] = [("cold", 1.15), ("room", 1.1), ("hot", 0.85)];

/// Each is captured with other data, and at another gain of the receiver.
fn toward(goal: Goal, mut design: Design, sets: usize, conditions: &[(&str, f64)]) -> Outcome {
    let capture = |(&(_, saturation), seed): (&(&str, f64), u64)| {
        let tx = carrier(seed)[..8000].to_vec();
        let rx = scaled(&noisy(&Saturating { saturation }.output(&tx), 60.0, seed), Sample::new(1.0, seed as f64));
        (tx, rx)
    };
    let captures: Vec<_> = conditions.iter().zip(1..).map(capture).collect();
    let named: Vec<_> = conditions.iter().zip(&captures).map(|(at, (tx, rx))| (at.0, &tx[..], &rx[..])).collect();
    design.hardware.coefficient_sets = sets;
    Job::new(&design).toward(goal).from_conditions(&carrier(1), &named).unwrap()
}

fn each_db(predistorter: &Predistorter, set: usize) -> [f64; 3] {
    TEMPERATURES.map(|(_, saturation)| true_db(&predistorter.in_set(set).unwrap(), Saturating { saturation }))
}

fn least(figures: impl IntoIterator<Item = f64>) -> f64 {
    figures.into_iter().fold(f64::MAX, f64::min)
}

fn sets_of(predistorter: &Predistorter) -> Vec<usize> {
    predistorter.conditions().iter().map(|condition| condition.set).collect()
}

#[test]
fn a_search_serves_all_conditions_and_the_two_that_are_alike_share_a_set() {
    let mut design = band();
    (design.basis.max_coefficients, design.learning.block_size) = (Some(14), Some(12_000));
    let Outcome { predistorter, report, .. } = toward(Goal::Learn, design, 2, &TEMPERATURES);
    assert_eq!((sets_of(&predistorter), predistorter.learned_sets()), (vec![0, 0, 1], 2));
    assert_eq!(report.expected_aclr_db, Some(least(report.conditions.iter().map(|at| at.expected_aclr_db.unwrap()))));

    let truths = [0, 1].map(|set| each_db(&predistorter, set));
    for (index, condition) in report.conditions.iter().enumerate() {
        let (own_db, other_db) = (truths[condition.set][index], truths[1 - condition.set][index]);
        assert!(own_db > 50.0 && own_db > other_db + 8.0, "{}: {own_db} {other_db}", condition.name);
        assert!((-8.0..3.0).contains(&(condition.expected_aclr_db.unwrap() - own_db)), "{condition:?} {own_db}");
        assert!((condition.by_set[1 - condition.set].aclr_db - other_db).abs() < 2.0, "{condition:?} {other_db}");
    }
}

#[test]
fn one_set_lies_between_the_outermost_conditions_and_its_headline_is_the_worst() {
    let Outcome { predistorter, report, .. } = toward(Goal::Learn, fixed_basis(), 1, &TEMPERATURES);
    let [cold_db, room_db, hot_db] = each_db(&predistorter, 0);
    // A mean of the three would favour the two that are alike, by 5 dB.
    assert!((cold_db - hot_db).abs() < 1.5 && room_db > cold_db, "{cold_db} {room_db} {hot_db}");
    assert!((report.expected_aclr_db.unwrap() - cold_db.min(hot_db)).abs() < 1.5, "{cold_db} {hot_db}");

    let (design, tx) = (band(), carrier(1));
    let only_hot =
        Job::new(&design).toward(Goal::Refit(&predistorter, None)).from_conditions(&tx, &[("hot", &tx, &tx)]);
    assert!(only_hot.err().unwrap().to_string().contains("set 0 also serves \"cold\""));
}

#[test]
fn a_refit_of_some_conditions_keeps_their_sets_and_leaves_the_others() {
    let core = toward(Goal::Learn, fixed_basis(), 3, &[TEMPERATURES[0], TEMPERATURES[2]]).predistorter;
    assert_eq!(sets_of(&core), [0, 1]);
    let refitted = toward(Goal::Refit(&core, None), band(), 1, &[("hot", 0.75)]).predistorter;
    assert_eq!(refitted.conditions(), core.conditions());
    assert_eq!([0, 1, 2].map(|set| refitted.banks()[set] == core.banks()[set]), [true, false, true]);
    let hotter_db = |of: &Predistorter| true_db(&of.in_set(1).unwrap(), Saturating { saturation: 0.75 });
    assert!(hotter_db(&refitted) > hotter_db(&core) + 3.0);

    let (design, tx) = (band(), carrier(1));
    let job = || Job::new(&design).toward(Goal::Refit(&core, None));
    assert!(job().from_capture(&tx, &tx).err().unwrap().to_string().contains("the number of the one to refit"));
    let unknown = job().from_conditions(&tx, &[("warm", &tx, &tx)]).err().unwrap().to_string();
    assert!(unknown.contains("none named \"warm\"; it has cold, hot"), "{unknown}");
}

fn on_antennas(mut design: Design, antennas: &[(&str, usize)]) -> Design {
    design.conditions = antennas.iter().map(|&(name, antenna)| Condition::new(name, Some(antenna))).collect();
    design.hardware.antennas = 2;
    design
}

#[test]
fn each_antenna_takes_its_own_conditions_in_learning_and_in_a_refit() {
    let design = on_antennas(fixed_basis(), &[("cold", 1), ("room", 1), ("hot", 0)]);
    let core = toward(Goal::Learn, design.clone(), 2, &TEMPERATURES).predistorter;
    assert_eq!((sets_of(&core), &core.sets()[1]), (vec![2, 3, 0], &core.sets()[0]));
    assert!(each_db(&core, 0)[2] > 50.0 && each_db(&core, 2)[0] > 50.0 && each_db(&core, 3)[1] > 50.0);

    let refitted = toward(Goal::Refit(&core, None), band(), 2, &[("room", 0.9)]).predistorter;
    assert_eq!(refitted.sets()[..3], core.sets()[..3]);
    assert!(true_db(&refitted.in_set(3).unwrap(), Saturating { saturation: 0.9 }) > 50.0);

    let (tx, all) = (carrier(1), TEMPERATURES.map(|(name, _)| name));
    for (names, antennas, problem) in [
        (&all[..2], &[("cold", 0), ("room", 0)][..], "antenna 1 has none"),
        (&all[..2], &[("cold", 0), ("room", 2)], "is on antenna 2"),
        (&all[..], &[("cold", 0), ("room", 1)], "\"hot\" names no antenna"),
    ] {
        let named: Vec<_> = names.iter().map(|&name| (name, &tx[..], &tx[..])).collect();
        let refusal = Job::new(&on_antennas(fixed_basis(), antennas)).from_conditions(&tx, &named).err().unwrap();
        assert!(refusal.to_string().contains(problem), "{refusal}");
    }
}

#[test]
fn a_refit_of_a_core_whose_antennas_are_alike_is_for_all_unless_one_is_named() {
    let mut design = fixed_basis();
    design.hardware.antennas = 2;
    let core = toward(Goal::Learn, design, 1, &TEMPERATURES[..1]).predistorter;
    let [for_all, for_one] = [(band(), "cold"), (on_antennas(band(), &[("second", 1)]), "second")]
        .map(|(design, name)| toward(Goal::Refit(&core, None), design, 1, &[(name, 0.9)]).predistorter.sets());
    assert!(for_all[0] == for_all[1] && for_all[0] != core.sets()[0]);
    assert_eq!(for_one, [core.sets()[0].clone(), for_all[1].clone()]);
}
