//! The compiled pricing of two binary trees, and one pass over it.
//!
//! Given costs on the second tree, one pass finds the most profitable set of blocks that are
//! disjoint in the first. It visits the first tree's nodes bottom-up, and sets each node's dual to
//! the profit of the best block whose top it is, net of the duals below.
//!
//! Invariant: once a node's dual is set, no block whose top is at or below it has a profit left. So
//! the duals are feasible, and the blocks chosen from the top down attain their sum. A pass takes
//! one step for each term.

use std::sync::Arc;

use crate::forest::price::pricer::{Costs, MOST_PATH_COST, ONE, PROHIBITIVE};
use crate::forest::price::program::MaxPlusProgram;
use crate::tree::{Ancestors, Instance};

/// The terms of one inner node of the first tree.
#[derive(Clone)]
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

    pub fn taxa(self) -> usize {
        self.nodes.div_ceil(2) as usize
    }

    /// Gives the dual of a node of the first tree, from its heavy child and its closing cell, and
    /// sets its shift.
    #[inline]
    pub fn settle(
        self,
        [node, heavy, closing]: [u32; 3],
        costs: &Costs,
        values: &mut [i64],
    ) -> i64 {
        let (cost, below) =
            (costs.row[node as usize - self.taxa()], values[self.shift(heavy) as usize]);
        let dual =
            if cost == PROHIBITIVE { 0 } else { (values[closing as usize] - below - ONE).max(0) };
        let shift = (below + cost + dual).min(MOST_PATH_COST);
        values[self.shift(node) as usize] = shift;
        values[self.minus_shift(node) as usize] = -shift;
        dual
    }
}

pub(in crate::forest::price) struct Circuit {
    /// The trees as they were compiled: perhaps swapped and, if unrooted, rerooted.
    pub(super) pair: Instance,
    pub(super) parents: [Vec<u32>; 2],
    /// Of the second tree.
    pub(super) ancestors: Arc<Ancestors>,
    /// `None` if it would not fit, so that each round works the recurrence out anew.
    pub(super) compiled: Option<Compiled>,
}

pub(super) struct Compiled {
    pub program: MaxPlusProgram,
    pub stages: Vec<Stage>,
}

impl Circuit {
    pub(super) fn slots(&self) -> Slots {
        Slots { nodes: self.pair.b.node_count() as u32 }
    }

    pub(super) fn set_inputs(&self, costs: &Costs, values: &mut [i64]) {
        let (second, slots) = (&self.pair.b, self.slots());

        let reach = |node: usize| slots.reach(node as u32) as usize;
        values[reach(second.root() as usize)] = 0;
        for (node, left, right) in second.joins().rev() {
            let above = values[reach(node)];
            let through = (above + costs.row[node - 1]).min(MOST_PATH_COST);
            values[reach(node)] = through;
            values[slots.turn(node as u32) as usize] = above + through;
            for kid in [left, right] {
                let cost = through + costs.edge[kid];
                values[reach(kid)] = if kid < second.leaves() { ONE - cost } else { cost };
            }
        }
    }
}

impl Compiled {
    /// Sets the dual of each inner node of the first tree.
    pub fn evaluate(&self, slots: Slots, costs: &Costs, values: &mut [i64], duals: &mut [i64]) {
        self.program.joins.set_inputs(&costs.join, values);
        let mut start = 0;
        for &Stage { node, heavy, end, closing } in &self.stages {
            self.program.run(start..end as usize, values);
            start = end as usize;
            duals[node as usize] = slots.settle([node, heavy, closing], costs, values);
        }
    }
}
