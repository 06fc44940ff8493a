//! Which conditions share a set, and with what weights, so that the worst of them is as good as it can be.
//!
//! A condition is a point: its output for one common drive. A set that suits a blend of points leaves each with its
//! squared distance from that blend as its error. So the best blend is the centre of the smallest ball around them.

use pwdpd_model::Sample;
use pwdpd_model::float::Channel;
use pwdpd_model::float::signal::difference;
use pwdpd_model::float::spectrum::Spectrum;

use super::blend::SetGroup;

/// The headline is ACLR, so error in band only decides among groups that are otherwise alike.
const IN_BAND_WEIGHT: f64 = 0.01;
/// Errors within this factor count as equal.
const ALIKE: f64 = 1.01;
const MOST_STEPS: usize = 400;
/// With many conditions, the best grouping among the first that are tried is taken.
const MOST_PLACINGS: usize = 20_000;

/// The squared distance between any two conditions.
pub(super) struct Distances(Vec<Vec<f64>>);

impl Distances {
    /// Between these `outputs`, which have the same gain.
    pub(super) fn between(outputs: &[Vec<Sample>], channel: &Channel) -> Self {
        let mut all = vec![vec![0.0; outputs.len()]; outputs.len()];
        for (a, b) in (0..outputs.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
            let error = Spectrum::new(&difference(&outputs[a], &outputs[b]));
            let beside: f64 = channel.adjacent().into_iter().map(|band| band.power(&error)).sum();
            all[a][b] = beside + IN_BAND_WEIGHT * channel.in_band_power(&error);
            all[b][a] = all[a][b];
        }
        Self(all)
    }

    pub(super) fn group(&self, set: usize, members: &[usize]) -> SetGroup {
        SetGroup { set, members: members.iter().copied().zip(self.centre(members).0).collect() }
    }

    /// The weights of the best blend, and the largest error that it leaves. Each step moves it toward the worst member.
    fn centre(&self, members: &[usize]) -> (Vec<f64>, f64) {
        let from = |one: usize| members.iter().map(move |&other| self.0[one][other]);
        let farthest = |distances: &[f64]| (0..members.len()).max_by(|&a, &b| distances[a].total_cmp(&distances[b]));
        // It starts on the rim, since a weight that is once given never returns to zero.
        let start = farthest(&from(members[0]).collect::<Vec<_>>()).expect("a group has a member");
        let mut weights: Vec<f64> = (0..members.len()).map(|place| f64::from(place == start)).collect();
        let (mut weighted, mut worst_error): (Vec<f64>, f64) = (from(members[start]).collect(), 0.0);
        for _ in 0..MOST_STEPS {
            let mean_error = weights.iter().zip(&weighted).map(|(weight, sum)| weight * sum).sum::<f64>() / 2.0;
            let worst = farthest(&weighted).unwrap_or(start);
            worst_error = weighted[worst] - mean_error;
            if worst_error <= ALIKE * mean_error {
                break;
            }
            let step = (worst_error - mean_error) / (2.0 * worst_error);
            weights.iter_mut().for_each(|weight| *weight *= 1.0 - step);
            weights[worst] += step;
            weighted.iter_mut().zip(from(members[worst])).for_each(|(sum, distance)| *sum += step * (distance - *sum));
        }
        (weights, worst_error)
    }

    /// As [`Self::grouped`], for just these conditions.
    pub(super) fn grouped_among(&self, members: &[usize], most: usize) -> Vec<Vec<usize>> {
        let among = Self(members.iter().map(|&a| members.iter().map(|&b| self.0[a][b]).collect()).collect());
        among.grouped(most).iter().map(|group| group.iter().map(|&place| members[place]).collect()).collect()
    }

    /// At most so many groups, in the order of their first members.
    fn grouped(&self, most: usize) -> Vec<Vec<usize>> {
        let mut placing = Placing { distances: self, best: (f64::INFINITY, Vec::new()), tries: 0 };
        placing.place(&self.farthest_first(), &mut vec![Vec::new(); most], 0.0);
        let mut groups = placing.best.1;
        groups.retain(|group| !group.is_empty());
        groups.iter_mut().for_each(|group| group.sort_unstable());
        groups.sort();
        groups
    }

    /// Each as far as it can be from those before it, so that a poor grouping shows early.
    fn farthest_first(&self) -> Vec<usize> {
        let mut order: Vec<usize> = Vec::new();
        while order.len() < self.0.len() {
            let earlier = if order.is_empty() { &[0][..] } else { &order };
            let gap = |one: usize| earlier.iter().map(|&other| self.0[one][other]).fold(f64::MAX, f64::min);
            let open = (0..self.0.len()).filter(|one| !order.contains(one));
            order.extend(open.max_by(|&a, &b| gap(a).total_cmp(&gap(b))));
        }
        order
    }
}

/// Branch and bound: a group's error never falls as it grows.
struct Placing<'a> {
    distances: &'a Distances,
    /// The worst error, and the groups.
    best: (f64, Vec<Vec<usize>>),
    tries: usize,
}

impl Placing<'_> {
    fn place(&mut self, unplaced: &[usize], groups: &mut [Vec<usize>], worst: f64) {
        let [next, rest @ ..] = unplaced else {
            self.best = (worst, groups.to_vec());
            return;
        };
        self.tries += 1;
        // Empty groups are all alike, so one of them is enough.
        let open = groups.iter().take_while(|group| !group.is_empty()).count() + 1;
        let error_with = |group: &Vec<usize>| self.distances.centre(&[&group[..], &[*next]].concat()).1;
        let mut choices: Vec<(usize, f64)> = groups.iter().take(open).map(error_with).enumerate().collect();
        choices.sort_by(|a, b| a.1.total_cmp(&b.1));
        for (group, error) in choices {
            if ALIKE * worst.max(error) >= self.best.0 || self.tries > MOST_PLACINGS {
                return;
            }
            groups[group].push(*next);
            self.place(rest, groups, worst.max(error));
            groups[group].pop();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn in_a_plane(points: &[(f64, f64)]) -> Distances {
        let from = |a: &(f64, f64)| points.iter().map(|b| (a.0 - b.0).powi(2) + (a.1 - b.1).powi(2)).collect();
        Distances(points.iter().map(from).collect())
    }

    #[test]
    fn a_blend_lies_between_the_outermost_however_many_crowd_at_one_end() {
        let (weights, error) = in_a_plane(&[(0.3, 0.0), (0.0, 0.0), (0.1, 0.1), (4.0, 0.0)]).centre(&[0, 1, 2, 3]);
        assert_eq!((weights, error), (vec![0.0, 0.5, 0.0, 0.5], 4.0));
        assert_eq!(in_a_plane(&[(1.0, 1.0); 3]).grouped(2).concat().len(), 3);
    }

    #[test]
    fn no_other_grouping_has_a_better_worst() {
        let points: Vec<_> = (0..8).map(|n| (f64::from(n * n).sin(), f64::from(7 * n).cos())).collect();
        let distances = in_a_plane(&points);
        let worst = |groups: &[Vec<usize>]| {
            groups.iter().filter(|group| !group.is_empty()).map(|group| distances.centre(group).1).fold(0.0, f64::max)
        };
        let numbered = |code: usize| {
            [0, 1, 2].map(|group| (0..8).filter(|&n| code / 3usize.pow(n as u32) % 3 == group).collect::<Vec<_>>())
        };
        let best = (0..3usize.pow(8)).map(|code| worst(&numbered(code))).fold(f64::MAX, f64::min);
        assert!(worst(&distances.grouped(3)) <= ALIKE.powi(2) * best);
    }
}
