//! Which modulations a signal has, and at which powers.
//!
//! A constellation's *evidence* in some points is how many nats a point it saves over calling them noise. One that is
//! too fine for their error has none, however near its points lie.

use std::f64::consts::FRAC_1_SQRT_2;

use pwdpd_model::Sample;
use pwdpd_model::float::signal::mean_power;

const ORDERS: [u16; 5] = [4, 16, 64, 256, 1024];
/// Levels are tried from this share of the mean upward, in so many steps of 1%.
const LEVELS: (f64, i32) = (0.3, 200);
/// They are tried on at most this many blocks.
const MOST_BLOCKS: usize = 200;
/// A block's power is within this factor of its constellation's, even if every second point is empty.
const POWER_SPREAD: f64 = 2.3;
/// Less error than this share of the power tells no constellation from another.
pub(super) const NEGLIGIBLE: f64 = 1e-4;
/// A further constellation must add this much evidence, in this share of the blocks.
const FURTHER: (f64, f64) = (1.0, 0.03);
/// Levels of one modulation that differ by less than this factor are ripple, which is the equaliser's.
const RIPPLE: f64 = 1.15;

/// A square QAM. Among its points may be empty ones, and reference signals, which are QPSK of the same power.
#[derive(Clone, Copy)]
pub(super) struct Constellation {
    pub order: u16,
    /// The root of its mean power.
    pub level: f64,
    /// Half the distance between its points at a level of 1, and the outermost in units of that.
    half_step: f64,
    outermost: f64,
}

impl Constellation {
    fn new(order: u16, level: f64) -> Self {
        let half_step = (1.5 / f64::from(order - 1)).sqrt();
        Self { order, level, half_step, outermost: f64::from(order.isqrt() - 1) }
    }

    /// With the empty point and the reference signals.
    pub(super) fn points(&self) -> f64 {
        f64::from(self.order) + if self.order == 4 { 1.0 } else { 5.0 }
    }

    /// The nearest point at a level of 1, and whether it is data.
    pub(super) fn nearest(&self, got: Sample) -> (Sample, bool) {
        let got = got / self.level;
        let odd = |part: f64| {
            let steps = (2 * (part.abs() / self.half_step / 2.0) as u32 + 1) as f64;
            (steps.min(self.outermost) * self.half_step).copysign(part)
        };
        let data = Sample::new(odd(got.re), odd(got.im));
        let pilot = Sample::new(FRAC_1_SQRT_2.copysign(got.re), FRAC_1_SQRT_2.copysign(got.im));
        let other = if (got - pilot).norm_sqr() < got.norm_sqr() && self.order > 4 { pilot } else { Sample::ZERO };
        if (got - other).norm_sqr() < (got - data).norm_sqr() { (other, false) } else { (data, true) }
    }

    /// The mean power of what separates the points of `block` from the nearest ones.
    pub(super) fn error(&self, block: &[Sample]) -> f64 {
        block.iter().map(|&got| (got - self.nearest(got).0 * self.level).norm_sqr()).sum::<f64>() / block.len() as f64
    }

    pub(super) fn evidence(&self, error: f64) -> f64 {
        -(self.points() * (error / self.level.powi(2) + NEGLIGIBLE)).ln()
    }
}

/// Those of these resource blocks, which have a mean power of about 1. The first explains the most.
pub(super) fn constellations_in(blocks: &[&[Sample]]) -> Vec<Constellation> {
    // Golden steps fall on all subcarriers and symbols alike, whatever the pattern of the traffic.
    let picked = |index: usize| blocks[((index as f64 * 0.618_034).fract() * blocks.len() as f64) as usize];
    let blocks: Vec<&[Sample]> =
        if blocks.len() > MOST_BLOCKS { (0..MOST_BLOCKS).map(picked).collect() } else { blocks.to_vec() };
    let powers: Vec<f64> = blocks.iter().map(|block| mean_power(block)).collect();
    let weighed = |candidate: Constellation| {
        let could_be = |power: f64| (1.0 / POWER_SPREAD..POWER_SPREAD).contains(&(power / candidate.level.powi(2)));
        let of = |(block, &power): (&&[Sample], &f64)| {
            if could_be(power) { candidate.evidence(candidate.error(block)) } else { 0.0 }
        };
        (candidate, blocks.iter().zip(&powers).map(of).collect::<Vec<f64>>())
    };
    let levels = || (0..LEVELS.1).map(|step| LEVELS.0 * 1.01f64.powi(step));
    let all = ORDERS.into_iter().flat_map(|order| levels().map(move |level| Constellation::new(order, level)));
    let mut candidates: Vec<_> = all.map(weighed).collect();

    let (mut found, mut known) = (Vec::new(), vec![0.0; blocks.len()]);
    loop {
        let least = if found.is_empty() { 0.0 } else { FURTHER.0 };
        let gains = |evidence: &[f64]| -> Vec<f64> {
            evidence.iter().zip(&known).map(|(new, old)| new - old).filter(|&gain| gain > least).collect()
        };
        let scored = candidates.iter().map(|candidate| (gains(&candidate.1).iter().sum::<f64>(), candidate));
        let best = scored.max_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1.clone());
        let is_common = |(_, evidence): &(_, Vec<f64>)| gains(evidence).len() as f64 > FURTHER.1 * blocks.len() as f64;
        let Some((next, evidence)) = best.filter(is_common) else { return found };
        known.iter_mut().zip(evidence).for_each(|(old, new)| *old = new.max(*old));
        candidates.retain(|(other, _)| {
            other.order != next.order || !(1.0 / RIPPLE..RIPPLE).contains(&(other.level / next.level))
        });
        found.push(next);
    }
}
