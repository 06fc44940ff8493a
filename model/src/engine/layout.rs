//! The coefficients that the engine adapts, in the order of the whitening's rows.
//!
//! Coefficients of different regions never meet the same sample. So with those of each region together, and the shared
//! ones last, the whitening is a triangle for each region, and a full row for each shared coefficient.

use crate::stages::correction::Correction;
use crate::structure::Sharing;

/// One coefficient, and its row and column of the whitening.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Adapted {
    /// Its index.
    pub term: usize,
    /// `None` if all regions share it.
    pub region: Option<usize>,
    /// Its row has entries from this column to the diagonal.
    pub first_column: usize,
    /// The next row that has an entry in its column, and so in all that this row has.
    pub next_row: Option<usize>,
}

/// The rows of the whitening.
#[derive(Clone, Debug)]
pub struct WhiteningLayout {
    /// One for each coefficient.
    pub rows: Vec<Adapted>,
    /// The terms are dealt into so many groups, and each is whitened as if the others were not there.
    pub groups: usize,
}

impl WhiteningLayout {
    pub(super) fn new(correction: &Correction, groups: usize) -> Self {
        let mut layout = Self { rows: Vec::new(), groups };
        for group in 0..groups {
            let terms = || correction.terms.iter().enumerate().skip(group).step_by(groups);
            let holding = |region: Option<usize>| -> Vec<usize> {
                let is_held = |sharing: &Sharing| match sharing {
                    Sharing::Shared => region.is_none(),
                    Sharing::Separate(regions) => region.is_some_and(|region| regions.contains(&region)),
                };
                terms().filter(|(_, planned)| is_held(&planned.sharing)).map(|(term, _)| term).collect()
            };
            let (separate, shared): (Vec<_>, _) =
                ((0..correction.regions()).map(Some).map(holding).collect(), holding(None));
            let start = layout.rows.len();
            let first_shared = (!shared.is_empty()).then(|| start + separate.iter().map(Vec::len).sum::<usize>());
            for (region, terms) in separate.iter().enumerate() {
                layout.push_rows(terms, Some(region), layout.rows.len(), first_shared);
            }
            layout.push_rows(&shared, None, start, None);
        }
        layout
    }

    fn push_rows(&mut self, terms: &[usize], region: Option<usize>, first_column: usize, after_them: Option<usize>) {
        for (&term, count) in terms.iter().zip(1..) {
            let next_row = if count < terms.len() { Some(self.rows.len() + 1) } else { after_them };
            self.rows.push(Adapted { term, region, first_column, next_row });
        }
    }

    /// The entries of each row.
    pub fn row_lengths(&self) -> impl Iterator<Item = usize> + '_ {
        self.rows.iter().enumerate().map(|(row, adapted)| row + 1 - adapted.first_column)
    }

    /// Of all rows.
    pub fn entries(&self) -> usize {
        self.row_lengths().sum()
    }

    /// The rows that have an entry in this column.
    pub fn rows_of(&self, column: usize) -> impl Iterator<Item = usize> + '_ {
        std::iter::successors(Some(column), |&row| self.rows[row].next_row)
    }

    /// Runs of rows that have no column in common.
    pub(super) fn unrelated_runs(&self) -> impl Iterator<Item = &[Adapted]> {
        self.rows.split_inclusive(|adapted| adapted.next_row.is_none())
    }

    /// The entries of each column.
    pub(super) fn column_lengths(&self) -> Vec<usize> {
        let mut lengths = vec![0; self.rows.len()];
        for (row, adapted) in self.rows.iter().enumerate().rev() {
            lengths[row] = 1 + adapted.next_row.map_or(0, |next| lengths[next]);
        }
        lengths
    }
}

impl Adapted {
    /// Those whose words it moves, of so many.
    pub fn regions(&self, regions: usize) -> std::ops::Range<usize> {
        self.region.map_or(0..regions, |region| region..region + 1)
    }
}
