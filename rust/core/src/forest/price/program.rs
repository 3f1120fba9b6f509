//! A (max, +) circuit in integers. It is compiled once and never changes; each pricing round runs
//! it on values of its own.
//!
//! Invariant: a cell's terms are consecutive, and follow those of its inputs. A run takes O(terms).

use std::ops::Range;

use super::block::Block;
use super::joins::Joins;
use crate::tree::NONE;

/// The slot that always holds 0. Slot `1 + t` holds the worth of taxon `t`.
pub(super) const ZERO: u32 = 0;

/// `values[out] = max(values[out], the sum of the inputs' values)`. The first two inputs may stand
/// for taxa, and the first always does.
#[derive(Clone, Copy)]
pub(super) struct Term {
    pub out: u32,
    pub inputs: [u32; 3],
}

/// Values are the inputs, which the caller sets, followed by the cells, which terms compute.
pub(super) struct MaxPlusProgram {
    terms: Vec<Term>,
    first_term: Vec<u32>,
    taxa: u32,
    first_cell: u32,
    /// Their inputs lie among the cells.
    pub joins: Joins,
}

impl MaxPlusProgram {
    /// A cell's terms must be consecutive and come after those of its inputs.
    pub fn new(
        terms: Vec<Term>,
        taxa: usize,
        first_cell: u32,
        values: usize,
        joins: Joins,
    ) -> Self {
        let mut first_term = vec![NONE; values];
        for (index, term) in terms.iter().enumerate().rev() {
            first_term[term.out as usize] = index as u32;
        }
        Self { terms, first_term, taxa: taxa as u32, first_cell, joins }
    }

    pub fn terms(&self) -> &[Term] {
        &self.terms
    }

    pub fn values(&self) -> usize {
        self.first_term.len()
    }

    /// Room for one run.
    pub fn scratch(&self) -> Vec<i64> {
        vec![0; self.values()]
    }

    #[inline]
    pub fn run(&self, terms: Range<usize>, values: &mut [i64]) {
        let (mut cell, mut best) = (NONE, 0);
        for &Term { out, inputs: [i, j, k] } in &self.terms[terms] {
            let sum = values[i as usize] + values[j as usize] + values[k as usize];
            best = sum.max(std::hint::select_unpredictable(out == cell, best, i64::MIN));
            values[out as usize] = best;
            cell = out;
        }
    }

    /// Begins `block` anew, with the taxa and the joins that make up the value of `cell`.
    pub fn trace(&self, cell: u32, values: &[i64], block: &mut Block) {
        let taxa = &mut block.items;
        taxa.clear();
        block.joins.clear();
        taxa.push(cell);
        // Slots still to be expanded lie after the `found` taxa.
        let mut found = 0;
        while let Some(&slot) = taxa.get(found) {
            if slot < self.first_cell {
                taxa[found] = slot - 1;
                found += 1;
                continue;
            }
            let value = |slot: u32| values[slot as usize];
            let attains = |term: &&Term| term.inputs.map(value).iter().sum::<i64>() == value(slot);
            let terms = &self.terms[self.first_term[slot as usize] as usize..];
            let [first, second, third] =
                terms.iter().find(attains).expect("a maximum is attained").inputs;
            taxa[found] = first;
            if second >= self.first_cell || (1..=self.taxa).contains(&second) {
                taxa.push(second);
                block.joins.extend(self.joins.at(third));
            }
        }
        block.first_row = taxa.len();
    }
}
