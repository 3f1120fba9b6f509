//! Evaluates the recurrence as it goes, for trees so deep that their circuit would not fit.
//!
//! A cell is a value and a witness: a taxon, or two earlier witnesses that a join put together.
//! Cells and witnesses that no table reaches are cleared away from time to time, so memory is
//! about linear in the taxa. A round takes about as long as compiling would.

use super::circuit::Slots;
use super::recurrence::{Cells, Table};
use crate::forest::price::joins::JoinEdges;
use crate::forest::price::pricer::Costs;
use crate::forest::price::program::ZERO;
use crate::tree::NONE;
use crate::{Error, Result};

/// Clearing waits until there are so many cells, or witnesses, for each node of a tree.
const CELLS_PER_NODE: usize = 16;

/// The witnesses of one round.
#[derive(Default)]
pub(super) struct Witnesses {
    /// Numbered after the taxa, each after its two parts.
    joins: Vec<[u32; 2]>,
    /// For each inner node of the first tree, that of its best block if that has a profit.
    closings: Vec<u32>,
}

impl Witnesses {
    /// The taxa of the best block whose top is the inner node with this index.
    pub fn taxa_of(&self, index: usize, taxa: u32, found: &mut Vec<u32>) {
        found.clear();
        found.push(self.closings[index]);
        // In the order in which a circuit is traced, so that both lead to the same forest.
        let mut done = 0;
        while let Some(&witness) = found.get(done) {
            match witness.checked_sub(taxa).map(|join| self.joins[join as usize]) {
                Some([first, second]) => {
                    found[done] = first;
                    found.push(second);
                }
                None => done += 1,
            }
        }
    }
}

pub(super) struct Evaluator<'a> {
    slots: Slots,
    costs: &'a Costs,
    duals: &'a mut [i64],
    /// The inputs, and then the cells.
    values: Vec<i64>,
    witness: Vec<u32>,
    pub found: Witnesses,
    next_clearing: usize,
    most_bytes: usize,
}

impl<'a> Evaluator<'a> {
    pub fn new(
        slots: Slots,
        inputs: &[i64],
        costs: &'a Costs,
        duals: &'a mut [i64],
        most_bytes: usize,
    ) -> Self {
        // Slot `1 + t` is taxon `t`, and no other input is asked for its witness.
        let witness = (0..slots.first_cell()).map(|slot| slot.wrapping_sub(1)).collect();
        let (values, found) = (inputs.to_vec(), Witnesses::default());
        Self { slots, costs, duals, values, witness, found, next_clearing: 0, most_bytes }
    }

    fn clear_cells(&mut self, tables: &mut [Table]) {
        let (first, mut kept) = (self.slots.first_cell(), Vec::new());
        for cell in tables.iter_mut().flat_map(Table::cells).filter(|cell| **cell >= first) {
            kept.push((self.values[*cell as usize], self.witness[*cell as usize]));
            *cell = first + kept.len() as u32 - 1;
        }
        self.values.splice(first as usize.., kept.iter().map(|cell| cell.0));
        self.witness.splice(first as usize.., kept.iter().map(|cell| cell.1));
    }

    fn clear_witnesses(&mut self) {
        let (taxa, Witnesses { joins, closings }) = (self.slots.taxa(), &mut self.found);
        let cells = &mut self.witness[self.slots.first_cell() as usize..];
        let mut number = vec![NONE; taxa + joins.len()];
        let roots = cells.iter().chain(&*closings).filter(|&&root| root != NONE);
        roots.for_each(|&root| number[root as usize] = 0);
        for (index, parts) in joins.iter().enumerate().rev() {
            if number[taxa + index] == 0 {
                parts.iter().for_each(|&part| number[part as usize] = 0);
            }
        }
        (0..taxa).for_each(|taxon| number[taxon] = taxon as u32);
        let mut kept = 0;
        for index in 0..joins.len() {
            if number[taxa + index] == 0 {
                joins[kept] = joins[index].map(|part| number[part as usize]);
                number[taxa + index] = (taxa + kept) as u32;
                kept += 1;
            }
        }
        joins.truncate(kept);
        let roots = cells.iter_mut().chain(closings).filter(|root| **root != NONE);
        roots.for_each(|root| *root = number[*root as usize]);
    }
}

impl Cells for Evaluator<'_> {
    #[inline(always)]
    fn best_of(&mut self, sums: &[[u32; 3]]) -> u32 {
        let (mut best, mut winner) = (i64::MIN, [NONE; 3]);
        for &inputs in sums.iter().filter(|inputs| inputs[0] != NONE && inputs[1] != NONE) {
            let [first, second, third] = inputs.map(|input| self.values[input as usize]);
            if first + second + third > best {
                (best, winner) = (first + second + third, inputs);
            }
        }
        let witness = match winner {
            [NONE, ..] => return NONE,
            [only, ZERO, ZERO] => return only,
            [only, ZERO, _] => self.witness[only as usize],
            [first, second, _] => {
                self.found.joins.push([first, second].map(|part| self.witness[part as usize]));
                (self.slots.taxa() + self.found.joins.len() - 1) as u32
            }
        };
        self.values.push(best);
        self.witness.push(witness);
        self.values.len() as u32 - 1
    }

    fn priced_join(&mut self, _: JoinEdges, refunds: [u32; 2]) -> [u32; 2] {
        refunds
    }

    fn close(&mut self, node: u32, heavy: u32, closing: u32, tables: &mut [Table]) -> Result<()> {
        let dual = self.slots.settle([node, heavy, closing], self.costs, &mut self.values);
        self.duals[node as usize] = dual;
        self.found.closings.push(if dual > 0 { self.witness[closing as usize] } else { NONE });
        let room = CELLS_PER_NODE * self.slots.nodes as usize;
        if self.values.len() > room {
            self.clear_cells(tables);
            if self.found.joins.len() > self.next_clearing {
                self.clear_witnesses();
                self.next_clearing = 2 * self.found.joins.len() + room;
            }
        }
        // A list may have twice the room it uses, and clearing takes half as much again.
        let fits = 3 * size_of_val(&self.found.joins[..]) <= self.most_bytes
            && self.next_clearing < 1 << 31;
        fits.then_some(()).ok_or_else(|| Error::Limit("the witnesses are too many".into()))
    }
}
