//! The conditions that share a set, as one amplifier.
//!
//! The drive that makes a weighted mean of their outputs linear also leaves the least weighted mean of their errors.

use pwdpd_model::float::signal::scaled;
use pwdpd_model::{Amplifier, Error, Observation, Sample};

use crate::job::task::Subject;

/// The conditions of one set.
pub(super) struct SetGroup {
    pub set: usize,
    /// Each with its weight. The weights add up to 1.
    pub members: Vec<(usize, f64)>,
}

impl SetGroup {
    pub(super) fn of_one(set: usize, member: usize) -> Self {
        Self { set, members: vec![(member, 1.0)] }
    }

    /// The set of each condition, in their order.
    pub(super) fn sets_by_member(groups: &[Self]) -> Vec<usize> {
        let mut all: Vec<_> = groups.iter().flat_map(|group| group.indices().map(|index| (index, group.set))).collect();
        all.sort_unstable();
        all.into_iter().map(|(_, set)| set).collect()
    }

    /// Where among the `groups` that of `set` is.
    pub(super) fn place_of(groups: &[Self], set: usize) -> usize {
        groups.iter().position(|group| group.set == set).expect("a set that was judged has a group")
    }

    pub(super) fn indices(&self) -> impl Iterator<Item = usize> {
        self.members.iter().map(|&(index, _)| index)
    }

    pub(super) fn heaviest(&self) -> usize {
        self.members.iter().max_by(|a, b| a.1.total_cmp(&b.1)).expect("a group has a member").0
    }

    /// That of its blend without predistortion.
    pub(super) fn gain(&self, subjects: &[Subject]) -> f64 {
        self.members.iter().map(|&(index, weight)| weight * subjects[index].baseline.gain().norm()).sum()
    }
}

/// Its members are fitted models, which show every sample.
pub(super) struct Blend<'a> {
    /// Each with the factor on its output.
    parts: Vec<(&'a mut dyn Amplifier, Sample)>,
}

impl<'a> Blend<'a> {
    pub(super) fn new(subjects: &'a mut [Subject], group: &SetGroup) -> Self {
        let (gain, mut parts) = (group.gain(subjects), Vec::<(&mut dyn Amplifier, _)>::new());
        for (index, subject) in subjects.iter_mut().enumerate() {
            if let Some((_, weight)) = group.members.iter().find(|&&(member, weight)| member == index && weight > 0.0) {
                parts.push((&mut *subject.amplifier, weight * gain / subject.baseline.gain()));
            }
        }
        Self { parts }
    }
}

impl Amplifier for Blend<'_> {
    fn transmit(&mut self, drive: &[Sample]) -> Result<Observation, Error> {
        let mut sum = vec![Sample::ZERO; drive.len()];
        for (amplifier, factor) in &mut self.parts {
            let part = scaled(&amplifier.transmit(drive)?.samples, *factor);
            sum.iter_mut().zip(part).for_each(|(sum, part)| *sum += part);
        }
        Ok(Observation::new(sum))
    }
}
