//! The places where a block branches in both trees at once, which cuts put a price on.
//!
//! A join is a term of a circuit that brings two partial blocks together. Its refund is an input of
//! its own, so a price on it costs no further term. Only acyclic instances have joins.

use crate::tree::NONE;

/// For each tree, the edges just below a join that its block is sure to use, or [`NONE`].
pub(super) type JoinEdges = [[u32; 2]; 2];

/// A slot that holds the value of `base`, less the price of `join`.
#[derive(Clone)]
struct Input {
    slot: u32,
    base: u32,
    join: u32,
}

#[derive(Clone, Default)]
pub(super) struct Joins {
    pub edges: Vec<JoinEdges>,
    /// Sorted by slot.
    inputs: Vec<Input>,
}

impl Joins {
    pub const EMPTY: &Self = &Self { edges: Vec::new(), inputs: Vec::new() };

    /// Adds a join, and returns the slots that stand for `bases` in its terms. They are taken from
    /// the circuit's `cells`.
    pub fn add<const N: usize>(
        &mut self,
        edges: JoinEdges,
        bases: [u32; N],
        cells: &mut u32,
    ) -> [u32; N] {
        let join = self.edges.len() as u32;
        self.edges.push(edges);
        bases.map(|base| {
            self.inputs.push(Input { slot: *cells, base, join });
            *cells += 1;
            *cells - 1
        })
    }

    /// Gives the slots new numbers in the same order, and drops those that get [`NONE`].
    pub fn renumber(&mut self, mut number: impl FnMut(u32) -> u32) {
        self.inputs.retain_mut(|input| {
            input.slot = number(input.slot);
            input.slot != NONE
        });
    }

    pub fn set_inputs(&self, prices: &[i64], values: &mut [i64]) {
        for &Input { slot, base, join } in &self.inputs {
            values[slot as usize] = values[base as usize] - prices[join as usize];
        }
    }

    /// The join whose refund is in `slot`, if any.
    pub fn at(&self, slot: u32) -> Option<u32> {
        let found = self.inputs.binary_search_by_key(&slot, |input| input.slot);
        found.ok().map(|index| self.inputs[index].join)
    }
}
