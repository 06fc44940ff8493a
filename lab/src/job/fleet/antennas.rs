//! Conditions that were each captured on one antenna, and take that antenna's sets.

use pwdpd_model::Error;
use pwdpd_model::settings::Hardware;

use super::blend::SetGroup;
use crate::Design;

/// For each antenna, the places of its conditions among `names`. `None` if the conditions stand for all antennas.
pub(super) fn by_antenna(design: &Design, names: &[&str]) -> Result<Option<Vec<Vec<usize>>>, Error> {
    let antenna_of = |name: &str| design.conditions.iter().find(|condition| condition.name == name)?.antenna;
    if names.iter().all(|name| antenna_of(name).is_none()) {
        return Ok(None);
    }
    let mut places = vec![Vec::new(); design.hardware.antennas];
    for (place, name) in names.iter().enumerate() {
        let problem = match antenna_of(name) {
            Some(antenna) if antenna < places.len() => {
                places[antenna].push(place);
                continue;
            }
            Some(antenna) => {
                format!("{name:?} is on antenna {antenna}, and hardware.antennas is {}; count from 0", places.len())
            }
            None => format!("{name:?} names no antenna, and others do; name one in all conditions or in none"),
        };
        return Err(Error::setting("conditions", problem));
    }
    Ok(Some(places))
}

/// A new core must power up with coefficients for every antenna.
pub(in crate::job) fn check_each_is_captured(design: &Design, names: &[&str]) -> Result<(), Error> {
    match by_antenna(design, names)?.and_then(|places| places.iter().position(Vec::is_empty)) {
        Some(antenna) => {
            Err(Error::setting("conditions", format!("antenna {antenna} has none; give each antenna a capture")))
        }
        None => Ok(()),
    }
}

/// For each set that must be stored, the place of its group. An antenna's groups repeat in its further sets.
pub(super) fn stored_order(groups: &[SetGroup], hardware: &Hardware) -> Vec<usize> {
    let (sets, places) = (hardware.coefficient_sets, 0..groups.len());
    if groups.iter().all(|group| group.set < sets) {
        return places.collect();
    }
    let of_antenna =
        |antenna| places.clone().filter(move |&place| groups[place].set / sets == antenna).cycle().take(sets);
    (0..hardware.antennas).flat_map(of_antenna).collect()
}
