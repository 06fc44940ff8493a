//! Which engine a design gets.

use pwdpd_model::Predistorter;
use pwdpd_model::float::{Envelope, Phasor, Piecewise, Term};
use pwdpd_model::settings::Hardware;

use crate::designs::Design;

/// In three regions, of which every second term has one coefficient for all.
fn design(taps: i32, change: impl FnOnce(&mut Hardware)) -> Design {
    let of_tap = |tap: i32| [0, 1, 2, 4].map(|power| Term::new(Phasor::sample(tap), Envelope::power(tap, power)));
    let mut function = Piecewise::identity((0..taps).flat_map(of_tap).collect(), vec![0.3, 0.6], 1.0);
    function.terms.iter_mut().step_by(2).for_each(|weighted| weighted.coefficients.truncate(1));
    let mut hardware = Hardware::default();
    hardware.engine = true;
    change(&mut hardware);
    Design { function, drive_limit: 1.0, hardware, cfr: None }
}

fn clocks(predistorter: &Predistorter) -> usize {
    predistorter.engine_plan().round_clocks(&predistorter.plan())
}

#[test]
fn the_default_is_small_for_any_number_of_terms_and_keeps_shared_coefficients_shared() {
    for taps in [2, 12, 22] {
        let predistorter = design(taps, |_| ()).predistorter();
        let (engine, plan) = (predistorter.engine_plan(), predistorter.plan());
        let cost = engine.cost(plan.correction());
        assert!(
            cost.multipliers <= 20 && cost.block_rams <= 48 && clocks(&predistorter) <= 10_000_000,
            "{taps}: {cost}"
        );
        assert_eq!(engine.layout.rows.len(), predistorter.coefficient_count());
    }
}

#[test]
fn four_antennas_take_little_more_than_four_main_paths() {
    let alone = design(12, |hardware| hardware.engine = false).predistorter().cost();
    let all = design(12, |hardware| hardware.antennas = 4).predistorter().cost();
    assert!(
        all.multipliers <= 4 * alone.multipliers + 20 && all.block_rams <= 4 * alone.block_rams + 60,
        "{all}, {alone}"
    );
}

#[test]
fn the_engine_grows_until_it_keeps_to_the_update_clocks() {
    let small = design(4, |_| ()).predistorter();
    let within =
        |most: usize| small.clone().with_hardware(design(4, |hardware| hardware.update_clocks = Some(most)).hardware);
    let mut multipliers = 0;
    for most in [clocks(&small), clocks(&small) - 1, 30_000, 12_000] {
        let faster = within(most).unwrap();
        assert!(clocks(&faster) <= most && faster.cost().multipliers > multipliers, "{most}: {}", clocks(&faster));
        multipliers = faster.cost().multipliers;
    }
    assert!(within(1000).unwrap_err().to_string().contains("the fastest engine takes"));
}
