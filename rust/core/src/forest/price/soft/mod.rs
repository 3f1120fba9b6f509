//! Pricing on trees with soft polytomies. [`recurrence`] has the dynamic programme.
//!
//! As for binary trees, a pass up the first tree gives each node of three edges a dual: the profit
//! of the best block whose top it is. A polytomy can be the top of several blocks, at most half as
//! many as it has children, so the profits of that many of its closings count toward the bound.

mod circuit;
mod graph;
mod overlap;
mod recurrence;
mod rows;
mod schedule;
mod slots;

pub(super) use circuit::{SoftCircuit, compile};

use self::circuit::SoftStage;
use super::block::Block;
use super::joins::Joins;
use super::pricer::{Costs, Dimensions, MOST_PATH_COST, ONE, PROHIBITIVE, Pricer, Tie};
use super::skeleton::Skeleton;
use crate::Result;
use crate::control::Control;
use crate::tree::{Instance, NONE};

/// Paid for a taxon that a block must have, and taken back when the block closes.
const FORCING: i64 = 1 << 36;

/// One way for a block to obey every tie: a change in the worth of some taxa.
#[derive(Clone, Default)]
struct Case {
    changes: Vec<(u32, i64)>,
    values: Vec<i64>,
}

/// A profitable block, by where to find it.
#[derive(Clone, Copy)]
struct Found {
    profit: i64,
    top: u32,
    cell: u32,
    case: usize,
    is_counted: bool,
}

/// The scratch values of one thread's runs of a circuit.
pub(super) struct SoftPricer<'a> {
    circuit: &'a SoftCircuit,
    ties: Vec<Tie>,
    cases: Vec<Case>,
    found: Vec<Found>,
    /// For each tree, the tracing in which each node was last visited.
    visited: [Vec<u64>; 2],
    tracings: u64,
    block: Block,
    edges: Vec<u32>,
}

impl<'a> SoftPricer<'a> {
    pub fn new(circuit: &'a SoftCircuit) -> Self {
        Self {
            circuit,
            ties: Vec::new(),
            cases: vec![Case { changes: Vec::new(), values: circuit.program.scratch() }],
            found: Vec::new(),
            visited: [(); 2].map(|()| vec![0; circuit.slots.nodes as usize]),
            tracings: 0,
            block: Block::default(),
            edges: Vec::new(),
        }
    }

    /// Taxa that are apart leave a block one or the other to do without. Taxa that are together
    /// are both left out or both forced.
    fn list_cases(&mut self, ties: &[Tie]) {
        let mut cases = vec![Vec::new()];
        for &Tie { taxa: [s, t], together } in ties {
            let ways: [&[(u32, i64)]; 2] = if together {
                [&[(s, -PROHIBITIVE), (t, -PROHIBITIVE)], &[(s, FORCING), (t, FORCING)]]
            } else {
                [&[(s, -PROHIBITIVE)], &[(t, -PROHIBITIVE)]]
            };
            cases =
                cases.iter().flat_map(|case| ways.map(|way| [&case[..], way].concat())).collect();
        }
        self.cases.resize_with(cases.len(), || Case {
            changes: Vec::new(),
            values: self.circuit.program.scratch(),
        });
        self.cases.iter_mut().zip(cases).for_each(|(case, changes)| case.changes = changes);
        self.ties = ties.to_vec();
    }

    fn set_inputs(&mut self, costs: &Costs) {
        let SoftCircuit { trees: [_, second], uses: [_, uses], slots, .. } = self.circuit;
        let (first, others) = self.cases.split_first_mut().expect("there is a case");
        let values = &mut first.values[..];
        values[slots.above(slots.nodes - 1) as usize] = 0;
        for node in second.inner_nodes().rev() {
            let above = values[slots.above(node) as usize];
            let through = (above + uses[node as usize].node_cost(costs)).min(MOST_PATH_COST);
            values[slots.reach(node) as usize] = through;
            values[slots.turn(node) as usize] = above + through;
            values[slots.minus_turn(node) as usize] = -(above + through);
            for &child in second.children(node) {
                let cost = through + uses[child as usize].edge_cost(costs);
                if second.is_leaf(child) {
                    values[slots.reach(child) as usize] = ONE - cost;
                } else {
                    values[slots.above(child) as usize] = cost;
                }
            }
        }
        let inputs = ..slots.first_cell() as usize;
        others.iter_mut().for_each(|case| case.values[inputs].copy_from_slice(&values[inputs]));
        for Case { changes, values } in &mut self.cases {
            self.circuit.program.joins.set_inputs(&costs.join, values);
            changes
                .iter()
                .for_each(|&(taxon, change)| values[slots.reach(taxon) as usize] += change);
        }
    }

    /// Records the profitable blocks whose top is the stage's node, and returns what they add to
    /// the bound.
    fn close(&mut self, stage: &SoftStage, node_cost: i64) -> i64 {
        let start = self.found.len();
        for &cell in &self.circuit.closings[stage.closings.clone()] {
            let worths = self.cases.iter().enumerate().map(|(index, case)| {
                let forced: i64 = case.changes.iter().map(|change| change.1.max(0)).sum();
                (case.values[cell as usize] - forced, index)
            });
            let (worth, case) = worths.max().expect("there is a case");
            let profit = worth - ONE - node_cost;
            if profit > 0 {
                self.found.push(Found { profit, top: stage.node, cell, case, is_counted: false });
            }
        }
        let found = &mut self.found[start..];
        found.sort_unstable_by_key(|block| block.profit);
        let most = self.circuit.trees[0].children(stage.node).len() / 2;
        found
            .iter_mut()
            .rev()
            .take(most)
            .map(|block| {
                block.is_counted = true;
                block.profit
            })
            .sum()
    }

    fn trace(&mut self, found: Found) {
        let Self { circuit, block, edges, .. } = self;
        circuit.program.trace(found.cell, &self.cases[found.case].values, block);
        self.tracings += 1;
        edges.clear();
        for (side, visited) in self.visited.iter_mut().enumerate() {
            let (tree, uses) = (&circuit.trees[side], &circuit.uses[side]);
            let top = tree.owner(circuit.ancestors[side].of(block.taxa()));
            visited[top as usize] = self.tracings;
            let add = |list: &mut Vec<u32>, item: u32| list.extend((item != NONE).then_some(item));
            add(&mut block.items, uses[top as usize].node_row);
            for at in 0..block.first_row {
                let mut node = block.items[at];
                while std::mem::replace(&mut visited[node as usize], self.tracings) != self.tracings
                {
                    let used = uses[node as usize];
                    add(&mut block.items, used.node_row);
                    add(&mut block.items, used.edge_row);
                    add(edges, used.edge);
                    node = tree.parent(node);
                }
            }
        }
        block.first_edge = block.items.len();
        block.items.extend(&*edges);
    }
}

impl Pricer for SoftPricer<'_> {
    fn dimensions(&self) -> Dimensions {
        self.circuit.dimensions
    }

    fn fork(&self) -> Box<dyn Pricer + '_> {
        Box::new(Self::new(self.circuit))
    }

    fn pair(&self) -> &Instance {
        &self.circuit.pair
    }

    fn skeleton(&self) -> Skeleton {
        Skeleton::new(self.pair(), |side, node| self.circuit.uses[side][node as usize].edge)
    }

    fn joins(&self) -> &Joins {
        &self.circuit.program.joins
    }

    fn price(&mut self, costs: &Costs, _: &Control) -> Result<i64> {
        if costs.ties != self.ties {
            self.list_cases(&costs.ties);
        }
        self.set_inputs(costs);
        self.found.clear();
        let (circuit, mut total) = (self.circuit, 0);
        for stage in &circuit.stages {
            self.cases
                .iter_mut()
                .for_each(|case| circuit.program.run(stage.terms.clone(), &mut case.values));
            let used = circuit.uses[0][stage.node as usize];
            let profit = self.close(stage, used.node_cost(costs));
            let dual = if used.node_row == NONE { 0 } else { profit };
            let ascent = -(used.node_cost(costs) + dual + used.edge_cost(costs));
            self.cases
                .iter_mut()
                .for_each(|case| case.values[circuit.slots.ascent(stage.node) as usize] = ascent);
            total += profit;
        }
        Ok(total)
    }

    fn for_each_block(&mut self, packed: bool, visit: &mut dyn FnMut(&Block)) {
        let first_tracing = self.tracings + 1;
        for index in (0..self.found.len()).rev() {
            let found = self.found[index];
            let is_covered = self.visited[0][found.top as usize] >= first_tracing
                && self.circuit.uses[0][found.top as usize].node_row != NONE;
            if !packed || (found.is_counted && !is_covered) {
                self.trace(found);
                visit(&self.block);
            }
        }
    }
}

#[cfg(test)]
mod tests;
