//! Pricing on two binary trees. The rows are their inner nodes, those of the first tree first, and the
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
use super::spans::Spans;
use crate::Result;
use crate::control::Control;
use crate::tree::Instance;

/// The scratch values of one thread's runs of a circuit.
pub(super) struct BinaryPricer<'a> {
    circuit: &'a Circuit,
    values: Vec<i64>,
    /// Only if the circuit is not compiled.
    witnesses: Witnesses,
    /// The dual of each node of the first tree, from the last pricing.
    duals: Vec<i64>,
    spans: Spans,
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
            spans: Spans::new(2, circuit.pair.taxa()),
            block: Block::default(),
        }
    }

    /// Finds the best block whose top in the first tree is `top`.
    fn trace(&mut self, top: usize) {
        let Self { circuit, block, .. } = self;
        let taxa = circuit.pair.taxa();
        if let Some(compiled) = &circuit.compiled {
            compiled.program.trace(compiled.stages[top - taxa].closing, &self.values, block);
        } else {
            self.witnesses.taxa_of(top - taxa, taxa as u32, &mut block.items);
            block.first_row = block.items.len();
        }
        let top_in =
            |tree, taxa: &[u32]| if tree == 0 { top as u32 } else { circuit.ancestors.of(taxa) };
        self.spans.complete(block, &circuit.parents, top_in);
    }
}

impl Pricer for BinaryPricer<'_> {
    fn dimensions(&self) -> Dimensions {
        let (taxa, nodes) = (self.circuit.pair.taxa(), self.circuit.pair.a.node_count());
        Dimensions {
            taxa,
            rows: 2 * (taxa - 1),
            first_priced: taxa - 1,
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
        Skeleton::of_binary(self.pair())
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
        let since = self.spans.now();
        for top in self.circuit.pair.a.inner_nodes().rev() {
            if self.duals[top] > 0 && !(packed && self.spans.is_used_since(top as u32, since)) {
                self.trace(top);
                visit(&self.block);
            }
        }
    }
}
