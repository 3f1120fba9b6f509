//! Pricing on two binary trees. The rows are their nodes, those of the first tree first, and the
//! edges are those of the second tree, each named by its lower node.

mod circuit;
mod compile;
mod direct;
mod recurrence;

pub(super) use compile::compile;

pub(super) use self::circuit::Circuit;
use self::direct::{Evaluator, Witnesses};
use super::block::Block;
use super::joins::Joins;
use super::pricer::{Costs, Dimensions, Pricer};
use super::skeleton::Skeleton;
use crate::Result;
use crate::control::Control;
use crate::tree::{Instance, NONE};

/// The scratch values of one thread's runs of a circuit.
pub(super) struct BinaryPricer<'a> {
    circuit: &'a Circuit,
    values: Vec<i64>,
    /// Only if the circuit is not compiled.
    witnesses: Witnesses,
    /// The dual of each node of the first tree, from the last pricing.
    duals: Vec<i64>,
    /// The tracing in which each row was last visited.
    visited: Vec<u64>,
    tracings: u64,
    block: Block,
}

impl<'a> BinaryPricer<'a> {
    pub fn new(circuit: &'a Circuit) -> Self {
        let nodes = circuit.pair.a.node_count();
        let values = circuit.compiled.as_ref().map(|compiled| compiled.program.values());
        Self {
            circuit,
            values: vec![0; values.unwrap_or(circuit.slots().first_cell() as usize)],
            witnesses: Witnesses::default(),
            duals: vec![0; nodes],
            visited: vec![0; 2 * nodes],
            tracings: 0,
            block: Block::default(),
        }
    }

    /// Finds the best block whose top in the first tree is `top`.
    fn trace(&mut self, top: usize) {
        let Self { circuit, block, visited, .. } = self;
        let (taxa, nodes) = (circuit.pair.taxa(), circuit.pair.a.node_count());
        if let Some(compiled) = &circuit.compiled {
            compiled.program.trace(compiled.stages[top - taxa].closing, &self.values, block);
        } else {
            self.witnesses.taxa_of(top - taxa, taxa as u32, &mut block.items);
            block.first_row = block.items.len();
        }
        self.tracings += 1;
        let mut top_row = 0;
        for (tree, top) in [top as u32, circuit.ancestors.of(&block.items)].into_iter().enumerate()
        {
            let (offset, parents) = ((tree * nodes) as u32, &circuit.parents[tree]);
            top_row = block.items.len();
            block.items.push(offset + top);
            visited[(offset + top) as usize] = self.tracings;
            for at in 0..block.first_row {
                let mut node = parents[block.items[at] as usize];
                while std::mem::replace(&mut visited[(offset + node) as usize], self.tracings)
                    != self.tracings
                {
                    block.items.push(offset + node);
                    node = parents[node as usize];
                }
            }
        }
        block.first_edge = block.items.len();
        block.items.extend_from_within(..block.first_row);
        for at in top_row + 1..block.first_edge {
            block.items.push(block.items[at] - nodes as u32);
        }
    }
}

impl Pricer for BinaryPricer<'_> {
    fn dimensions(&self) -> Dimensions {
        let (taxa, nodes) = (self.circuit.pair.taxa(), self.circuit.pair.a.node_count());
        Dimensions {
            taxa,
            rows: 2 * nodes,
            first_priced: nodes + taxa,
            edges: nodes - 1,
            joins: self.joins().edges.len(),
            most_ties: 0,
        }
    }

    fn fork(&self) -> Box<dyn Pricer + '_> {
        Box::new(Self::new(self.circuit))
    }

    fn core(&self, slack: i64, control: &Control) -> Result<Option<super::Compiled>> {
        Ok(compile::core(self.circuit, &self.values, &self.duals, slack, control)?
            .map(super::Compiled::Binary))
    }

    fn pair(&self) -> &Instance {
        &self.circuit.pair
    }

    fn skeleton(&self) -> Skeleton {
        Skeleton::new(self.pair(), |side, node| if side == 1 { node } else { NONE })
    }

    fn joins(&self) -> &Joins {
        self.circuit.compiled.as_ref().map_or(Joins::EMPTY, |compiled| &compiled.program.joins)
    }

    fn price(&mut self, costs: &Costs, control: &Control) -> Result<i64> {
        let Self { circuit, values, duals, .. } = self;
        circuit.set_inputs(costs, values);
        if let Some(compiled) = &circuit.compiled {
            compiled.evaluate(circuit.slots(), costs, values, duals);
        } else {
            let mut cells =
                Evaluator::new(circuit.slots(), values, costs, duals, control.memory() / 2);
            recurrence::run(&circuit.pair, &circuit.ancestors, &mut cells, control)?;
            self.witnesses = cells.found;
        }
        Ok(duals.iter().sum())
    }

    fn for_each_block(&mut self, packed: bool, visit: &mut dyn FnMut(&Block)) {
        let first_tracing = self.tracings + 1;
        for top in self.circuit.pair.a.inner_nodes().rev() {
            if self.duals[top] > 0 && !(packed && self.visited[top] >= first_tracing) {
                self.trace(top);
                visit(&self.block);
            }
        }
    }
}
