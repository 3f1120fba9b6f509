//! Writes the recurrence down as a circuit, so that each round of pricing is one pass over its terms.

use super::circuit::{Circuit, Compiled, Slots, Stage};
use super::recurrence::{self, Cells, Table};
use crate::control::Control;
use crate::forest::price::arrange::{arranged, total_depth};
use crate::forest::price::joins::{JoinEdges, Joins};
use crate::forest::price::pricer::ONE;
use crate::forest::price::program::{MaxPlusProgram, Term, ZERO};
use crate::forest::price::staircase;
use crate::tree::{Ancestors, Instance, NONE};
use crate::{Error, Result};

/// What a term and a priced join take, at the peak of compiling.
const TERM_BYTES: usize = 28;
const JOIN_BYTES: usize = 100;
/// Few trees have fewer terms than so many for each unit of depth: unrooted, and rooted.
const LEAST_TERMS_PER_DEPTH: [u64; 2] = [7, 2];

struct Recorder {
    slots: Slots,
    terms: Vec<Term>,
    cells: u32,
    joins: Joins,
    stages: Vec<Stage>,
    most_bytes: usize,
}

/// The circuit is left uncompiled if that would take more than `most_bytes`.
pub(in crate::forest::price) fn compile(
    pair: &Instance,
    most_bytes: usize,
    control: &Control,
) -> Result<Circuit> {
    let pair = arranged(pair);
    let (ancestors, slots) = (Ancestors::new(&pair.b), Slots { nodes: pair.a.node_count() as u32 });
    let least_terms = total_depth(&pair.a) * LEAST_TERMS_PER_DEPTH[usize::from(pair.is_rooted())];
    // Terms and cells are numbered in 32 bits.
    let most_bytes = most_bytes.min(TERM_BYTES << 30);
    let mut compiled = None;
    if least_terms <= (most_bytes / TERM_BYTES) as u64 {
        // Growing the list by doubling would be a good part of a small circuit's cost.
        let terms = Vec::with_capacity(2 * least_terms.min(1 << 12) as usize);
        let (joins, stages) = (Joins::default(), Vec::with_capacity(pair.taxa()));
        let mut recorder =
            Recorder { slots, terms, cells: slots.first_cell(), joins, stages, most_bytes };
        match recurrence::run(&pair, &ancestors, &mut recorder, control) {
            Err(Error::Limit(_)) => {}
            outcome => compiled = Some(outcome.and_then(|()| recorder.finish(control))?),
        }
    }
    let parents = [pair.a.parents(), pair.b.parents()];
    Ok(Circuit { pair, parents, ancestors: ancestors.into(), compiled })
}

/// The terms that some block can use and lose at most `slack`, given a pricing's values and duals.
/// A term's loss is the least over the ways from it to a closing, found in one pass backward.
pub(super) fn core(
    circuit: &Circuit,
    values: &[i64],
    duals: &[i64],
    slack: i64,
    control: &Control,
) -> Result<Option<Circuit>> {
    let (Some(Compiled { program, stages }), slots) = (&circuit.compiled, circuit.slots()) else {
        return Ok(None);
    };
    let (mut losses, mut stages, mut terms) =
        (vec![i64::MAX; values.len()], stages.clone(), Vec::new());
    for stage in &stages {
        let paid = values[slots.shift(stage.heavy) as usize] + ONE + duals[stage.node as usize];
        // Every node keeps its best block, so that it has a closing.
        let loss = &mut losses[stage.closing as usize];
        *loss = (paid - values[stage.closing as usize]).min(slack).min(*loss);
    }
    for index in (0..stages.len()).rev() {
        let start = index.checked_sub(1).map_or(0, |before| stages[before].end as usize);
        let end = std::mem::replace(&mut stages[index].end, terms.len() as u32) as usize;
        for term in program.terms()[start..end].iter().rev() {
            let later = losses[term.out as usize];
            if later <= slack {
                let sum: i64 = term.inputs.map(|input| values[input as usize]).iter().sum();
                let loss = later + values[term.out as usize] - sum;
                if loss <= slack {
                    terms.push(*term);
                    for input in term.inputs.map(|input| input as usize) {
                        losses[input] = losses[input].min(loss);
                    }
                }
            }
        }
    }
    terms.reverse();
    stages.iter_mut().for_each(|stage| stage.end = terms.len() as u32 - stage.end);
    let (cells, joins) = (values.len() as u32, program.joins.clone());
    let compiled =
        Some(Recorder { slots, terms, cells, joins, stages, most_bytes: 0 }.finish(control)?);
    let Circuit { pair, parents, ancestors, .. } = circuit;
    Ok(Some(Circuit {
        pair: pair.clone(),
        parents: parents.clone(),
        ancestors: ancestors.clone(),
        compiled,
    }))
}

impl Cells for Recorder {
    #[inline(always)]
    fn best_of(&mut self, sums: &[[u32; 3]]) -> u32 {
        let (start, out) = (self.terms.len(), self.cells);
        for &inputs in sums.iter().filter(|inputs| inputs[0] != NONE && inputs[1] != NONE) {
            self.terms.push(Term { out, inputs });
        }
        match self.terms[start..] {
            [] => NONE,
            [Term { inputs: [only, ZERO, ZERO], .. }] => {
                self.terms.pop();
                only
            }
            _ => {
                self.cells += 1;
                out
            }
        }
    }

    fn priced_join(&mut self, edges: JoinEdges, refunds: [u32; 2]) -> [u32; 2] {
        if self.slots.nodes as usize > staircase::MOST_NODES {
            return refunds;
        }
        self.joins.add(edges, refunds, &mut self.cells)
    }

    fn close(&mut self, node: u32, heavy: u32, closing: u32, _: &mut [Table]) -> Result<()> {
        self.stages.push(Stage { node, heavy, end: self.terms.len() as u32, closing });
        let bytes = TERM_BYTES * self.terms.len() + JOIN_BYTES * self.joins.edges.len();
        (bytes <= self.most_bytes)
            .then_some(())
            .ok_or_else(|| Error::Limit("the circuit is too large".into()))
    }
}

impl Recorder {
    /// Drops the cells that no block can use, and numbers the rest in order.
    fn finish(mut self, control: &Control) -> Result<Compiled> {
        let (first_cell, mut stages) = (self.slots.first_cell(), self.stages);
        let mut number = vec![NONE; self.cells as usize];
        stages.iter().for_each(|stage| number[stage.closing as usize] = 0);
        for (index, term) in self.terms.iter().enumerate().rev() {
            if index % (1 << 20) == 0 {
                control.check()?;
            }
            if number[term.out as usize] == 0 {
                term.inputs.iter().for_each(|&input| number[input as usize] = 0);
            }
        }
        let mut values = 0;
        for (slot, number) in (0..).zip(&mut number) {
            if slot < first_cell || *number == 0 {
                *number = values;
                values += 1;
            }
        }
        let (mut start, mut kept) = (0, 0);
        for stage in &mut stages {
            for index in start..stage.end as usize {
                let Term { out, inputs } = self.terms[index];
                self.terms[kept] = Term {
                    out: number[out as usize],
                    inputs: inputs.map(|input| number[input as usize]),
                };
                kept += usize::from(number[out as usize] != NONE);
            }
            if stage.end as usize - start > 1000 {
                control.check()?;
            }
            start = stage.end as usize;
            (stage.end, stage.closing) = (kept as u32, number[stage.closing as usize]);
        }
        self.terms.truncate(kept);
        self.joins.renumber(|slot| number[slot as usize]);
        let program = MaxPlusProgram::new(
            self.terms,
            self.slots.taxa(),
            first_cell,
            values as usize,
            self.joins,
        );
        Ok(Compiled { program, stages })
    }
}
