//! The model of each antenna's main path. One antenna gets the samples, and the others zeros.

use pwdpd_codegen::registers;
use pwdpd_codegen::vectors::Operation;
use pwdpd_codegen::view::Core;
use pwdpd_model::Code;
use pwdpd_model::bit_true::MainPath;
use pwdpd_model::stages::Flow;

use super::Script;

pub(super) struct AntennaModel {
    path: MainPath,
    /// What `SET` holds.
    pub selected: usize,
    pub picks_by_tuser: bool,
    /// `None` after a swap under traffic: it is not known which bank each sample used.
    pub saturations: Option<u64>,
}

impl AntennaModel {
    pub(super) fn new(core: &Core, antenna: usize) -> Self {
        let path = MainPath::new(&core.plan, &core.banks[antenna * core.sets]);
        Self { path, selected: 0, picks_by_tuser: false, saturations: Some(0) }
    }

    fn set_for(&self, tuser: usize, core: &Core) -> usize {
        if self.picks_by_tuser && tuser < core.sets { tuser } else { self.selected }
    }
}

impl Script<'_> {
    /// From now on the samples are for this antenna, and so are the registers and the numbers of sets.
    pub fn use_antenna(&mut self, antenna: usize) {
        if antenna != self.antenna {
            self.line(Operation::Drain, 0, 0, 0);
            self.write(registers::ANTENNA, antenna as u32);
            self.antenna = antenna;
            self.work_on_set(self.antennas[antenna].selected);
        }
    }

    /// The antenna in use.
    pub fn antenna(&self) -> usize {
        self.antenna
    }

    /// The number of one of its sets among those of all antennas.
    pub fn stored(&self, set: usize) -> usize {
        self.antenna * self.core.sets + set
    }

    /// Its set that the next beat uses.
    pub fn live_set(&self) -> usize {
        self.antennas[self.antenna].set_for(self.next_tuser(), self.core)
    }

    /// It came in with the samples that the next beat gives.
    fn next_tuser(&self) -> usize {
        self.waiting_tusers.front().copied().unwrap_or(self.tuser)
    }

    pub(super) fn model(&mut self) -> &mut AntennaModel {
        &mut self.antennas[self.antenna]
    }

    pub(in crate::vectors) fn path(&mut self) -> &mut MainPath {
        &mut self.model().path
    }

    /// A copy, with the coefficients that the next beat uses.
    pub(in crate::vectors) fn path_from_here(&self) -> MainPath {
        let mut path = self.antennas[self.antenna].path.clone();
        path.load(&self.sets[self.stored(self.live_set())].0);
        path
    }

    /// What the model makes of whole beats, and the set that each of them uses.
    pub(super) fn process(&mut self, input: &[Code]) -> (Flow, Vec<usize>) {
        let of_another_beat = |_| {
            self.waiting_tusers.push_back(self.tuser);
            self.waiting_tusers.pop_front().unwrap_or_default()
        };
        let tusers: Vec<usize> = (0..input.len() / self.core.port_lanes()).map(of_another_beat).collect();
        let in_use = self.antenna;
        for other in (0..self.core.antennas).filter(|&antenna| antenna != in_use) {
            self.process_at(other, &vec![Code::ZERO; input.len()], &tusers);
        }
        self.process_at(in_use, input, &tusers)
    }

    fn process_at(&mut self, antenna: usize, mut input: &[Code], tusers: &[usize]) -> (Flow, Vec<usize>) {
        let (core, model, mut processed) = (self.core, &mut self.antennas[antenna], Flow::default());
        let sets: Vec<usize> = tusers.iter().map(|&tuser| model.set_for(tuser, core)).collect();
        for alike in sets.chunk_by(usize::eq) {
            model.path.load(&self.sets[antenna * core.sets + alike[0]].0);
            processed
                .append(&model.path.process(input.split_off(..alike.len() * core.port_lanes()).unwrap_or_default()));
        }
        model.saturations = model.saturations.map(|count| count + processed.saturated);
        (processed, sets)
    }
}
