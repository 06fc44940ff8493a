//! What TS 38.104 and TS 36.104 ask of a wide area base station. docs/standards.md lists what is left out.

use super::numerology::RadioAccess;
use super::{Category, MaskSegment, Numerology, Standard};

/// A channel in which ACLR is measured, as one carrier sees it.
pub(super) struct LeakageRule {
    pub name: &'static str,
    /// From the carrier's centre.
    pub offset_hz: f64,
    /// At half power.
    pub bandwidth_hz: f64,
    /// That of a root-raised-cosine filter, or 0 for a square one.
    pub roll_off: f64,
    pub role: LeakageRole,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum LeakageRole {
    /// The nearest channel of the carrier's own kind. There is no verdict without it.
    Nearest,
    /// A further one.
    Further,
    /// A channel of an older system. It has a verdict, but is not what people mean by the carrier's ACLR.
    OtherSystem,
}

fn square(name: &'static str, offset_hz: f64, bandwidth_hz: f64, role: LeakageRole) -> LeakageRule {
    LeakageRule { name, offset_hz, bandwidth_hz, roll_off: 0.0, role }
}

/// The filter for an NR neighbour is that of the spacing which fills most of it (TS 38.104 Table 6.6.3.2-1, note 2).
fn widest_filling_hz(access: RadioAccess, channel_hz: f64, is_above_52_ghz: bool) -> f64 {
    let is_alike = |kind: &Numerology| {
        kind.access == access && kind.channel_hz == channel_hz && (is_above_52_ghz || kind.spacing_hz <= 120e3)
    };
    Numerology::all().filter(is_alike).map(Numerology::occupied_hz).fold(0.0, f64::max)
}

/// Beyond the lowest and the highest carrier: TS 38.104 Tables 6.6.3.2-1 and 9.7.3.3-1, and TS 36.104 Table 6.6.2.1-1.
pub(super) fn outer_channels(kind: Numerology) -> Vec<LeakageRule> {
    let (width, filled) = (kind.channel_hz, widest_filling_hz(kind.access, kind.channel_hz, kind.spacing_hz > 120e3));
    let mut rules = vec![square("1st channel", width, filled, LeakageRole::Nearest)];
    let (names, bandwidth_hz, roll_off) = match kind.access {
        RadioAccess::Fr2 => return rules,
        RadioAccess::Fr1 => (["1st 5 MHz LTE", "2nd 5 MHz LTE"], 4.5e6, 0.0),
        RadioAccess::Lte => (["1st UTRA", "2nd UTRA"], 3.84e6, 0.22),
    };
    rules.push(square("2nd channel", 2.0 * width, filled, LeakageRole::Further));
    rules.extend(names.into_iter().zip([2.5e6, 7.5e6]).map(|(name, from_edge)| LeakageRule {
        roll_off,
        ..square(name, width / 2.0 + from_edge, bandwidth_hz, LeakageRole::OtherSystem)
    }));
    rules
}

/// In a gap toward the `other` carrier, each with whether it is held against both carriers together (CACLR).
///
/// TS 38.104 Tables 6.6.3.2-2a and 6.6.3.2-3, and TS 36.104 clauses 6.6.2 and 6.6.2.2. `None` in FR2.
pub(super) fn gap_channels(own: Numerology, other: Numerology, gap_hz: f64) -> Option<Vec<(LeakageRule, bool)>> {
    let assumed_hz = |beside: Numerology| if beside.channel_hz <= 20e6 { 5e6 } else { 20e6 };
    let (width, others) = (assumed_hz(own), 2.0 * assumed_hz(other));
    let filled = widest_filling_hz(RadioAccess::Fr1, width, false);
    let rule = |(name, place, role): (_, f64, _)| {
        let offset_hz = own.channel_hz / 2.0 + (place - 0.5) * width;
        (gap_hz >= place * width).then(|| (square(name, offset_hz, filled, role), gap_hz < place * width + others))
    };
    let places = [("1st in a gap", 1.0, LeakageRole::Nearest), ("2nd in a gap", 2.0, LeakageRole::Further)];
    (own.access != RadioAccess::Fr2).then(|| places.into_iter().filter_map(rule).collect())
}

/// The same tables. `None` above 52.6 GHz, where alone the wider spacings are used.
pub(super) fn min_aclr_db(kind: Numerology, standard: &Standard) -> Option<f64> {
    match (kind.access, standard.frequency_hz.unwrap_or(0.0)) {
        (RadioAccess::Lte | RadioAccess::Fr1, _) => Some(45.0),
        _ if kind.spacing_hz > 120e3 => None,
        (_, ..37e9) => Some(28.0),
        (_, ..=52.6e9) => Some(26.0),
        _ => None,
    }
}

/// In dBm for each MHz. Less leakage than this passes at any ACLR (TS 38.104 Table 6.6.3.2-2, TS 36.104 clause 6.6.2.1).
pub(super) fn harmless_leakage_dbm(kind: Numerology, standard: &Standard) -> Option<f64> {
    (kind.access != RadioAccess::Fr2).then_some(if standard.category == Category::A { -13.0 } else { -15.0 })
}

/// TS 38.104 Tables 6.6.4.2.1-2 and 6.6.4.2.2.1-2, and TS 36.104 Tables 6.6.3.1-6 and 6.6.3.2.1-6.
///
/// They are for bands above 1 GHz, and channels of 5 MHz or more. The last piece ends with the operating band.
pub(super) fn mask(kind: Numerology, standard: &Standard) -> Option<Vec<MaskSegment>> {
    let far_dbm = harmless_leakage_dbm(kind, standard)?;
    let piece = |from_edge: f64, to_edge: f64, bandwidth_hz, limit_db, end_limit_db| MaskSegment {
        from_hz: kind.channel_hz / 2.0 + from_edge,
        to_hz: kind.channel_hz / 2.0 + to_edge,
        bandwidth_hz,
        limit_db,
        end_limit_db,
    };
    (kind.channel_hz >= 5e6 && standard.frequency_hz.is_none_or(|hertz| hertz > 1e9)).then(|| {
        vec![
            piece(0.05e6, 5.05e6, 100e3, -7.0, Some(-14.0)),
            piece(5.05e6, 10.05e6, 100e3, -14.0, None),
            piece(10.5e6, f64::INFINITY, 1e6, far_dbm, None),
        ]
    })
}

/// TS 38.104 Tables 6.5.2.2-1 and 9.6.2.3-1, and TS 36.104 Table 6.5.2-1.
pub(super) fn max_evm_percent(order: u16, standard: &Standard) -> f64 {
    match order {
        4 => 17.5,
        16 => 12.5,
        64 => 8.0,
        256 => 3.5,
        _ if standard.frequency_hz.is_some_and(|hertz| hertz > 4.2e9) => 2.8,
        _ => 2.5,
    }
}

/// The equaliser is averaged over 19 reference signals, so over this many subcarriers to each side. NR has one on every
/// second (TS 38.104 annex B.6), and LTE on every third (TS 36.104 annex E.6).
pub(super) fn equaliser_reach(kind: Numerology) -> usize {
    9 * if kind.access == RadioAccess::Lte { 3 } else { 2 }
}

/// EVM is averaged over this long (TS 38.104 annex B.7).
pub(super) const EVM_SECONDS: f64 = 10e-3;
