//! Pricing as a fixed (max, +) circuit in integers, compiled once and evaluated every round.
//!
//! Given costs on the second tree, one pass finds the most profitable set of blocks that are
//! disjoint in the first. It visits the first tree's nodes bottom-up, and sets each node's dual to
//! the profit of the best block whose top it is, net of the duals below.

use crate::tree::{Binary, NONE};

/// The worth of one taxon. Costs are integers, so bounds suffer no rounding.
pub(super) const ONE: i64 = 1 << 20;
/// A cost that no block can afford.
pub(super) const PROHIBITIVE: i64 = 1 << 42;

/// The slot that always holds 0.
pub(super) const ZERO: u32 = 0;

/// `values[out] = max(values[out], the sum of the inputs' values)`.
#[derive(Clone, Copy)]
pub(super) struct Term {
    pub out: u32,
    pub inputs: [u32; 3],
}

/// The terms of one inner node of the first tree.
pub(super) struct Stage {
    pub node: u32,
    /// The child whose cells this node goes on using.
    pub heavy: u32,
    pub end: u32,
    /// The cell for the best block whose top is this node.
    pub closing: u32,
}

/// Where the circuit's inputs are among its values. Cells come after them.
#[derive(Clone, Copy)]
pub(super) struct Slots {
    pub nodes: u32,
}

impl Slots {
    /// For a leaf of the second tree: its worth, less the cost of its path from the root.
    /// For an inner node: the cost of that path, the node included.
    pub fn reach(self, node: u32) -> u32 {
        1 + node
    }

    /// What is refunded when two paths from the root meet at an inner node and go no higher.
    pub fn turn(self, node: u32) -> u32 {
        1 + self.nodes + node
    }

    /// The sum of the duals on the heavy path up to a node of the first tree. Cells on that path
    /// are stored too high by this much, which saves rewriting them at every node.
    pub fn shift(self, node: u32) -> u32 {
        1 + 2 * self.nodes + node
    }

    pub fn minus_shift(self, node: u32) -> u32 {
        1 + 3 * self.nodes + node
    }

    pub fn first_cell(self) -> u32 {
        1 + 4 * self.nodes
    }
}

pub(super) struct Circuit {
    slots: Slots,
    terms: Vec<Term>,
    stages: Vec<Stage>,
    first_term: Vec<u32>,
    values: Vec<i64>,
    /// The dual of each node of the first tree, from the last pass.
    pub duals: Vec<i64>,
}

impl Circuit {
    /// A cell's terms must be consecutive and come after those of its inputs.
    pub fn new(slots: Slots, terms: Vec<Term>, stages: Vec<Stage>, values: usize) -> Self {
        let mut first_term = vec![NONE; values];
        for (index, term) in terms.iter().enumerate().rev() {
            first_term[term.out as usize] = index as u32;
        }
        Self {
            slots,
            terms,
            stages,
            first_term,
            values: vec![0; values],
            duals: vec![0; slots.nodes as usize],
        }
    }

    /// Prices the blocks, given the cost of each node of `second` and of the edge above it, and
    /// keeping off the first tree's `taken` nodes. Returns the greatest total profit.
    pub fn evaluate(
        &mut self,
        second: &Binary,
        node_cost: &[i64],
        edge_cost: &[i64],
        taken: &[bool],
    ) -> i64 {
        let (slots, values) = (self.slots, &mut self.values[..]);
        let reach = |node: usize| slots.reach(node as u32) as usize;
        values[reach(second.root() as usize)] = 0;
        for (node, left, right) in second.joins().rev() {
            let above = values[reach(node)];
            let through = above + node_cost[node];
            values[reach(node)] = through;
            values[slots.turn(node as u32) as usize] = above + through;
            for kid in [left, right] {
                let cost = through + edge_cost[kid];
                values[reach(kid)] = if kid < second.leaves() { ONE - cost } else { cost };
            }
        }
        let (mut start, mut profit) = (0, 0);
        for stage in &self.stages {
            let (mut cell, mut best) = (NONE, 0);
            for &Term { out, inputs: [i, j, k] } in &self.terms[start..stage.end as usize] {
                let sum = values[i as usize] + values[j as usize] + values[k as usize];
                best = sum.max(std::hint::select_unpredictable(out == cell, best, i64::MIN));
                values[out as usize] = best;
                cell = out;
            }
            start = stage.end as usize;
            let (node, below) = (stage.node as usize, values[slots.shift(stage.heavy) as usize]);
            self.duals[node] =
                if taken[node] { 0 } else { (values[stage.closing as usize] - below - ONE).max(0) };
            profit += self.duals[node];
            let shift = below + if taken[node] { PROHIBITIVE } else { self.duals[node] };
            values[slots.shift(stage.node) as usize] = shift;
            values[slots.minus_shift(stage.node) as usize] = -shift;
        }
        profit
    }

    /// The taxa of the best block whose top in the first tree is its `index`th inner node.
    pub fn best_block(&self, index: usize, taxa: &mut Vec<u32>) {
        let leaves = self.slots.nodes.div_ceil(2);
        taxa.clear();
        taxa.push(self.stages[index].closing);
        // Slots still to be expanded lie after the `found` taxa.
        let mut found = 0;
        while let Some(&slot) = taxa.get(found) {
            if slot < self.slots.first_cell() {
                taxa[found] = slot - self.slots.reach(0);
                found += 1;
                continue;
            }
            let value = |slot: u32| self.values[slot as usize];
            let attains = |term: &&Term| term.inputs.map(value).iter().sum::<i64>() == value(slot);
            let terms = &self.terms[self.first_term[slot as usize] as usize..];
            let [first, second, _] =
                terms.iter().find(attains).expect("a maximum is attained").inputs;
            taxa[found] = first;
            if second >= self.slots.first_cell() || (1..=leaves).contains(&second) {
                taxa.push(second);
            }
        }
    }
}
