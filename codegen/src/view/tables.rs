//! The table datapath's modules.

use num_complex::Complex;
use pwdpd_model::arithmetic::index_bits;
use pwdpd_model::stages::correction::{Bank, Table, Tables};

use super::{Core, Literal, bus_bits};

pub(crate) struct TablesView<'a> {
    core: &'a Core<'a>,
    pub plan: &'a Tables,
    pub(crate) number_bits: u32,
    /// The bus that writes a table: valid, number, region, bank, index and word.
    pub(crate) load_bits: u32,
    /// The terms of each table in turn.
    pub(crate) steps: Vec<BuildStep>,
    pub(crate) step_bits: u32,
    pub(crate) shape_address_bits: u32,
    pub(crate) product_clocks: usize,
}

pub(crate) struct BuildStep {
    pub term: usize,
    pub(crate) shape_start: usize,
    pub(crate) meaning: String,
    last_of_table: bool,
}

impl<'a> TablesView<'a> {
    pub(crate) fn new(core: &'a Core<'a>, plan: &'a Tables) -> Self {
        let points = plan.shapes[0].len();
        let mut steps = Vec::new();
        for table in &plan.tables {
            steps.extend(table.terms.iter().zip(1..).map(|(&(term, shape), count)| BuildStep {
                term,
                shape_start: shape * points,
                meaning: core.correction().terms[term].term.to_string(),
                last_of_table: count == table.terms.len(),
            }));
        }
        let number_bits = bus_bits(plan.tables.len());
        Self {
            core,
            plan,
            number_bits,
            load_bits: 1 + number_bits + core.bank_address_bits() + plan.index_bits + plan.word_bits(),
            step_bits: bus_bits(steps.len()),
            steps,
            shape_address_bits: index_bits(plan.shapes.len() * points),
            product_clocks: core.correction().builder_product_clocks(),
        }
    }

    pub(crate) fn step_slots(&self) -> usize {
        1 << self.step_bits
    }

    /// One binary digit for each step, last step first.
    pub(crate) fn last_steps(&self) -> String {
        self.steps.iter().rev().map(|step| if step.last_of_table { '1' } else { '0' }).collect()
    }

    pub(crate) fn last_number(&self) -> usize {
        self.plan.tables.len() - 1
    }

    pub(crate) fn shape_entries(&self) -> usize {
        self.plan.shapes.iter().map(Vec::len).sum()
    }

    /// The power-up words in hexadecimal, by memory, learned set, row and index. A row is a table's region.
    pub(crate) fn contents(&self) -> Vec<Vec<Vec<Vec<String>>>> {
        let (main, bits) = (self.core.correction(), self.plan.entry.to.bits);
        let word = |pair: &[Complex<i64>]| {
            let slope = pair[1] - pair[0];
            Literal::packed(&[(pair[0].re, bits), (pair[0].im, bits), (slope.re, bits + 1), (slope.im, bits + 1)]).hex
        };
        let of_memory = |tables: &[Table]| {
            let row = |table, words| self.plan.entries(table, &main.coefficients(words)).windows(2).map(word).collect();
            let in_set = |bank: &'a Bank| {
                tables.iter().flat_map(|table| bank.words.iter().map(move |words| row(table, words))).collect()
            };
            self.core.learned_banks().iter().map(in_set).collect()
        };
        self.plan.tables.chunks(self.core.pace.clocks).map(of_memory).collect()
    }

    /// Each envelope at each point.
    pub(crate) fn shapes(&self) -> Vec<Literal> {
        let bits = self.core.correction().streams.envelope_format.fraction as u32;
        self.plan.shapes.iter().flatten().map(|&code| Literal::new(&[code], bits)).collect()
    }
}
