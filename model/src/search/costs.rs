//! What candidates need in a core, and share with each other.

use std::collections::HashMap;

use super::candidates::Pool;
use crate::envelopes::Shape;
use crate::float::{Phasor, Term};

/// The limiter's, and those that find the input's power.
const FIXED_MULTIPLIERS: usize = 6;

/// An amount of each thing that a design can run out of.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Spend {
    /// Complex ones, over all regions.
    pub coefficients: usize,
    /// For each sample per clock, at the starting word lengths.
    pub multipliers: usize,
    /// None in the polynomial datapath.
    pub tables: usize,
}

/// A piece of a core that is built once, however many terms use it.
#[derive(Clone, PartialEq, Eq, Hash)]
enum SharedPiece {
    Branch(Phasor),
    Stream(Phasor),
    PowerOfMean(u16),
    EnvelopeProduct { power: u32, gap: u16 },
    Weighing { term: usize },
    Table(Phasor, [i32; 2]),
}

impl SharedPiece {
    fn multipliers(&self) -> usize {
        match self {
            Self::Stream(phasor) if phasor.slow.is_some() => 2,
            Self::Branch(_) | Self::Stream(_) => 3,
            Self::PowerOfMean(_) | Self::Weighing { .. } => 2,
            Self::EnvelopeProduct { .. } => 1,
            Self::Table(..) => 0,
        }
    }

    fn all_of(index: usize, Term { phasor, envelope }: &Term, tables: bool) -> Vec<Self> {
        let mut pieces = Vec::from_iter((phasor.degree() > 0).then(|| Self::Branch(phasor.clone())));
        let mut stream = phasor.source().0;
        while stream.degree() > 1 {
            pieces.push(Self::Stream(stream.clone()));
            stream = stream.split_off_last().0.anchored().0;
        }
        pieces.extend(stream.slow.is_some().then_some(Self::Stream(stream)));
        let Some(envelope) = *envelope else { return pieces };
        pieces.extend((envelope.gap > 0).then_some(Self::PowerOfMean(envelope.gap)));
        pieces.push(if tables { Self::Table(phasor.clone(), envelope.taps()) } else { Self::Weighing { term: index } });
        let mut shapes = Vec::from_iter((!tables).then_some(envelope.shape));
        while let Some(shape) = shapes.pop() {
            if let Shape::Power(power @ 3..) = shape {
                let product = Self::EnvelopeProduct { power, gap: envelope.gap };
                pieces.extend((!pieces.contains(&product)).then_some(product));
            }
            shapes.extend(shape.kind().operands());
        }
        pieces
    }
}

/// Keeps count of what the chosen candidates use.
pub(super) struct Ledger<'a> {
    pool: &'a Pool,
    /// For each term, the pieces that it needs, by number.
    needs: Vec<Vec<usize>>,
    /// For each piece: what it takes, and how many chosen candidates use it.
    takes: Vec<Spend>,
    users: Vec<usize>,
    /// For each term: its chosen candidates with one shared coefficient, and in one region.
    holders: Vec<(usize, usize)>,
}

impl<'a> Ledger<'a> {
    pub(super) fn new(pool: &'a Pool, tables: bool) -> Self {
        let (mut numbers, mut takes) = (HashMap::new(), Vec::new());
        let mut number = |piece: SharedPiece| {
            let tables = usize::from(matches!(piece, SharedPiece::Table(..)));
            let spend = Spend { coefficients: 0, multipliers: piece.multipliers(), tables };
            *numbers.entry(piece).or_insert_with(|| {
                takes.push(spend);
                takes.len() - 1
            })
        };
        let terms = pool.function.terms.iter().enumerate();
        let needs: Vec<Vec<usize>> = terms
            .map(|(index, weighted)| {
                SharedPiece::all_of(index, &weighted.term, tables).into_iter().map(&mut number).collect()
            })
            .collect();
        Self { pool, users: vec![0; takes.len()], takes, holders: vec![(0, 0); needs.len()], needs }
    }

    pub(super) fn needs(&self, candidate: usize) -> &[usize] {
        &self.needs[self.pool.candidates[candidate].term]
    }

    pub(super) fn takes(&self, piece: usize) -> Spend {
        self.takes[piece]
    }

    /// Whether the term has a coefficient of its own in some region.
    pub(super) fn is_split(&self, term: usize) -> bool {
        self.holders[term].1 > 0
    }

    /// `change` is 1 as the candidate is chosen, and -1 as it is dropped.
    pub(super) fn count(&mut self, candidate: usize, change: isize) {
        let about = self.pool.candidates[candidate];
        let (shared, regional) = &mut self.holders[about.term];
        let holders = if about.region.is_some() { regional } else { shared };
        *holders = holders.saturating_add_signed(change);
        for &piece in &self.needs[about.term] {
            self.users[piece] = self.users[piece].saturating_add_signed(change);
        }
    }

    /// A term that is both shared and corrected in some region needs a coefficient in each.
    fn stored(&self, (shared, regional): (usize, usize)) -> usize {
        if shared > 0 && regional > 0 { self.pool.function.regions() } else { shared + regional }
    }

    fn sum(&self, start: Spend, pieces: impl Iterator<Item = usize>) -> Spend {
        pieces.map(|piece| self.takes[piece]).fold(start, |sum, piece| Spend {
            multipliers: sum.multipliers + piece.multipliers,
            tables: sum.tables + piece.tables,
            ..sum
        })
    }

    pub(super) fn total(&self) -> Spend {
        let coefficients = self.holders.iter().map(|&holders| self.stored(holders)).sum();
        let used = (0..self.users.len()).filter(|&piece| self.users[piece] > 0);
        self.sum(Spend { coefficients, multipliers: FIXED_MULTIPLIERS, tables: 0 }, used)
    }

    /// What choosing the candidate would add to the total.
    pub(super) fn added(&self, candidate: usize) -> Spend {
        let about = self.pool.candidates[candidate];
        let (shared, regional) = self.holders[about.term];
        let after = if about.region.is_some() { (shared, regional + 1) } else { (shared + 1, regional) };
        let coefficients = self.stored(after) - self.stored((shared, regional));
        let unbuilt = self.needs(candidate).iter().copied().filter(|&piece| self.users[piece] == 0);
        self.sum(Spend { coefficients, ..Spend::default() }, unbuilt)
    }

    /// What dropping these chosen candidates would save.
    pub(super) fn saved(&self, candidates: &[usize]) -> Spend {
        let mut pieces: Vec<usize> = candidates.iter().flat_map(|&candidate| self.needs(candidate)).copied().collect();
        pieces.sort_unstable();
        let freed = pieces.chunk_by(|a, b| a == b).filter(|uses| uses.len() == self.users[uses[0]]).map(|uses| uses[0]);
        self.sum(Spend { coefficients: candidates.len(), ..Spend::default() }, freed)
    }
}
