//! Pricing on three or more binary trees. The rows are the inner nodes of each tree in turn, and the
//! edges are those of the second tree, each named by its lower node. [`compile`] has the recurrence.

mod compile;
mod sides;
mod view;

pub use compile::MOST_TAXA_OF_MANY;
pub(super) use compile::{ManyCircuit, compile};

use self::compile::{Part, ascent_slot};
use super::block::Block;
use super::joins::Joins;
use super::pricer::{Costs, Dimensions, MOST_PATH_COST, ONE, PROHIBITIVE, Pricer};
use super::skeleton::Skeleton;
use super::spans::Spans;
use crate::Result;
use crate::control::Control;
use crate::tree::{Instance, NONE};

/// The scratch values of one thread's runs of a circuit.
pub(super) struct ManyPricer<'a> {
    circuit: &'a ManyCircuit,
    values: Vec<i64>,
    /// For each node of each tree: the cost of its path from the top, and the refund if a block ends there.
    paths: Vec<i64>,
    /// The top and the closing cell of each profitable block of the last pricing.
    found: Vec<(u32, u32)>,
    spans: Spans,
    block: Block,
}

impl<'a> ManyPricer<'a> {
    pub fn new(circuit: &'a ManyCircuit) -> Self {
        let (trees, nodes) = (circuit.parents.len(), circuit.pair.a.node_count());
        Self {
            circuit,
            values: circuit.program.scratch(),
            paths: vec![0; 2 * trees * nodes],
            found: Vec::new(),
            spans: Spans::new(trees, circuit.pair.taxa()),
            block: Block::default(),
        }
    }

    fn set_inputs(&mut self, part: &Part, costs: &Costs) {
        let ManyCircuit { pair, parents, .. } = self.circuit;
        let (taxa, nodes, packed) =
            (pair.taxa(), pair.a.node_count(), usize::from(pair.is_rooted()));
        let most_cost = MOST_PATH_COST / parents.len() as i64;
        part.worths.iter().for_each(|&(_, slot)| self.values[slot as usize] = ONE);
        for (index, tree) in part.trees.iter().enumerate().skip(packed) {
            let (paths, row_costs) =
                (&mut self.paths[2 * index * nodes..], &costs.row[index * (taxa - 1)..]);
            for &[node, above] in &tree.downward {
                let mut before = if above == NONE { 0 } else { paths[2 * above as usize] };
                if index == 1 && above != NONE {
                    before += costs.edge[node.min(above) as usize];
                }
                let own = (node as usize).checked_sub(taxa).map_or(0, |row| row_costs[row]);
                let through = (before + own).min(most_cost);
                (paths[2 * node as usize], paths[2 * node as usize + 1]) =
                    (through, through + before.min(most_cost));
            }
            part.worths
                .iter()
                .for_each(|&(taxon, slot)| self.values[slot as usize] -= paths[2 * taxon as usize]);
        }
        for (&slot, addends) in
            part.refunds.iter().zip(part.addends.chunks_exact(part.trees.len() - packed))
        {
            self.values[slot as usize] = addends.iter().map(|&at| self.paths[at as usize]).sum();
        }
    }
}

impl Pricer for ManyPricer<'_> {
    fn dimensions(&self) -> Dimensions {
        let (pair, inner) = (self.pair(), self.pair().taxa() - 1);
        Dimensions {
            taxa: pair.taxa(),
            rows: self.circuit.parents.len() * inner,
            first_priced: if pair.is_rooted() { inner } else { 0 },
            edges: 2 * inner,
            joins: 0,
            most_ties: 0,
        }
    }

    fn fork(&self) -> Box<dyn Pricer + '_> {
        Box::new(Self::new(self.circuit))
    }

    fn pair(&self) -> &Instance {
        &self.circuit.pair
    }

    fn skeleton(&self) -> Skeleton {
        Skeleton::of_binary(self.pair())
    }

    fn joins(&self) -> &Joins {
        Joins::EMPTY
    }

    fn price(&mut self, costs: &Costs, control: &Control) -> Result<i64> {
        let (ManyCircuit { pair, program, parts, .. }, mut total) = (self.circuit, 0);
        self.found.clear();
        for part in parts {
            self.set_inputs(part, costs);
            for stage in &part.stages {
                program.run(stage.terms.clone(), &mut self.values);
                let worth = self.values.get(stage.closing as usize).copied().unwrap_or(0);
                let mut profit = worth.max(0);
                if pair.is_rooted() {
                    let cost = costs.row[stage.top as usize - pair.taxa()];
                    profit = if cost == PROHIBITIVE { 0 } else { (worth - ONE).max(0) };
                    self.values[ascent_slot(stage.top) as usize] = -(cost + profit);
                }
                self.found.extend((profit > 0).then_some((stage.top, stage.closing)));
                total += profit;
            }
            if part.addends.len() > 100_000 {
                control.check()?;
            }
        }
        Ok(total)
    }

    fn for_each_block(&mut self, packed: bool, visit: &mut dyn FnMut(&Block)) {
        let ManyCircuit { pair, parents, ancestors, program, .. } = self.circuit;
        let since = self.spans.now();
        for &(top, closing) in self.found.iter().rev() {
            if !(packed && pair.is_rooted() && self.spans.is_used_since(top, since)) {
                program.trace(closing, &self.values, &mut self.block);
                self.spans
                    .complete(&mut self.block, parents, |tree, taxa| ancestors[tree].of(taxa));
                visit(&self.block);
            }
        }
    }
}
