//! Compiles the weighted agreement subtree of many trees into a circuit.
//!
//! ```text
//! best(side) = the greatest of its taxa's worths, and of join(fork) over the forks within it
//! join(fork) = best(one side) + best(other side) + reach(fork)
//! ```
//!
//! As for two trees, a taxon pays its whole path from the top in every tree, and a fork refunds the
//! paths to its nodes. Rooted, the first tree is left out of that and packed exactly: a cell stands
//! at a node of it, and pays the duals on its way up. Unrooted, a block hangs from its first taxon,
//! so there is a part of the circuit for each taxon, on the later ones.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::sides::{Cover, Sides, members};
use super::view::{Clades, Hung};
use crate::control::Control;
use crate::forest::price::joins::Joins;
use crate::forest::price::program::{MaxPlusProgram, Term, ZERO};
use crate::tree::{Ancestors, Binary, Instance, NONE};
use crate::{Error, Result};

/// In a piece of more than two trees: unrooted, and rooted. Larger ones would take long only to run out of memory.
pub const MOST_TAXA_OF_MANY: [usize; 2] = [500, 3000];
/// What a term takes with its cell, at the peak of compiling.
const TERM_BYTES: usize = 48;

/// The terms that end in the best block with one top: a node of the first tree, or a first taxon.
pub(super) struct Stage {
    pub terms: Range<usize>,
    pub top: u32,
    /// [`NONE`] if no block has this top.
    pub closing: u32,
}

/// The part of the circuit for trees that hang from one place.
pub(super) struct Part {
    pub trees: Vec<Hung>,
    /// The slot of each taxon's worth, from the first that the part has.
    pub worths: Vec<(u32, u32)>,
    /// Slots that hold the sum of some of the part's path costs, whose indices are in `addends`.
    pub refunds: Vec<u32>,
    pub addends: Vec<u32>,
    pub stages: Vec<Stage>,
}

pub(in crate::forest::price) struct ManyCircuit {
    pub(super) pair: Instance,
    pub(super) parents: Vec<Vec<u32>>,
    pub(super) ancestors: Vec<Ancestors>,
    pub(super) program: MaxPlusProgram,
    pub(super) parts: Vec<Part>,
}

/// Minus the cost and the dual of an inner node of the first tree.
pub(super) fn ascent_slot(node: u32) -> u32 {
    1 + node
}

struct Writer {
    terms: Vec<Term>,
    cells: u32,
    bytes_left: usize,
}

/// A cell, and the node of the first tree that it stands at.
type Placed = (u32, u32);

struct PartWriter<'a> {
    writer: &'a mut Writer,
    first_term: usize,
    pair: &'a Instance,
    sides: Sides,
    first_parents: &'a [u32],
    part: Part,
    best: Vec<Placed>,
    joined: Vec<u32>,
    /// Cells for the cost of going up from one node of the first tree to another.
    ways: FxHashMap<[u32; 2], u32>,
    raised: FxHashMap<[u32; 2], u32>,
}

/// `None` if there are too many taxa, or compiling would take more than `most_bytes`.
pub(in crate::forest::price) fn compile(
    pair: &Instance,
    most_bytes: usize,
    control: &Control,
) -> Result<Option<ManyCircuit>> {
    if pair.taxa() > MOST_TAXA_OF_MANY[usize::from(pair.is_rooted())] {
        return Ok(None);
    }
    match try_compile(pair, most_bytes.min(TERM_BYTES << 30), control) {
        Err(Error::Limit(_)) => Ok(None),
        outcome => outcome.map(Some),
    }
}

fn try_compile(pair: &Instance, most_bytes: usize, control: &Control) -> Result<ManyCircuit> {
    let (taxa, parents): (_, Vec<_>) = (pair.taxa(), pair.trees().map(Binary::parents).collect());
    let first_cell = 1 + pair.a.node_count() as u32;
    let (mut writer, mut parts) =
        (Writer { terms: Vec::new(), cells: first_cell, bytes_left: most_bytes }, Vec::new());
    writer.spend(taxa * taxa * (4 + parents.len() / 4))?;
    let ancestors: Vec<_> = pair.trees().map(Ancestors::new).collect();
    let tops: Vec<_> =
        if pair.is_rooted() { vec![None] } else { (0..taxa as u32 - 1).map(Some).collect() };
    for top in tops {
        let first = top.map_or(0, |top| top + 1);
        let trees: Vec<_> = pair
            .trees()
            .zip(&parents)
            .map(|(tree, parents)| Hung::new(tree, parents, top))
            .collect();
        let clades: Vec<_> = trees.iter().map(|tree| Clades::new(tree, taxa, first)).collect();
        let sides = Sides::new(&clades, taxa, first as usize, writer.bytes_left, control)?;
        let (worths, refunds, addends, stages) = Default::default();
        let mut part = PartWriter {
            first_term: writer.terms.len(),
            writer: &mut writer,
            pair,
            first_parents: &parents[0],
            part: Part { trees, worths, refunds, addends, stages },
            best: vec![(NONE, NONE); sides.sizes.len()],
            joined: vec![NONE; sides.forks.len()],
            sides,
            ways: FxHashMap::default(),
            raised: FxHashMap::default(),
        };
        part.write_taxa(first);
        match top {
            None => part.write_rooted(&ancestors[0], control)?,
            Some(top) => part.write_hung(top, control)?,
        }
        let part = part.part;
        writer.spend(2 * size_of_val(&part.addends[..]) + 16 * taxa * parents.len())?;
        parts.push(part);
    }
    let program = MaxPlusProgram::new(
        writer.terms,
        taxa,
        first_cell,
        writer.cells as usize,
        Joins::default(),
    );
    Ok(ManyCircuit { pair: pair.clone(), parents, ancestors, program, parts })
}

impl Writer {
    fn spend(&mut self, bytes: usize) -> Result<()> {
        let left = self.bytes_left.checked_sub(bytes);
        self.bytes_left = left.ok_or_else(|| Error::Limit("the circuit is too large".into()))?;
        Ok(())
    }

    fn new_slot(&mut self) -> u32 {
        self.cells += 1;
        self.cells - 1
    }

    fn best_of(&mut self, sums: &[[u32; 3]]) -> u32 {
        match *sums {
            [] => NONE,
            [[only, ZERO, ZERO]] => only,
            _ => {
                let out = self.new_slot();
                self.terms.extend(sums.iter().map(|&inputs| Term { out, inputs }));
                out
            }
        }
    }
}

impl PartWriter<'_> {
    /// A taxon's own slot holds 0, and its worth is an input of each part.
    fn write_taxa(&mut self, first: u32) {
        for taxon in first..self.pair.taxa() as u32 {
            let worth = self.writer.new_slot();
            self.part.worths.push((taxon, worth));
            self.best[taxon as usize] = (self.writer.best_of(&[[1 + taxon, ZERO, worth]]), taxon);
        }
    }

    /// The cost of going from a node of the first tree, itself included, up to another.
    fn way(&mut self, from: u32, to: u32) -> u32 {
        if !self.pair.is_rooted() {
            return ZERO;
        }
        let mut node =
            if self.pair.a.is_leaf(from) { self.first_parents[from as usize] } else { from };
        if let Some(&cell) = self.ways.get(&[node, to]) {
            return cell;
        }
        let (start, mut cell) = (node, ZERO);
        while node != to {
            let (ascent, parent, writer) =
                (ascent_slot(node), self.first_parents[node as usize], &mut *self.writer);
            cell = *self
                .ways
                .entry([start, parent])
                .or_insert_with(|| writer.best_of(&[[ascent, ZERO, cell]]));
            node = parent;
        }
        cell
    }

    fn nodes_of(&self, fork: u32) -> &[u32] {
        let trees = self.part.trees.len();
        &self.sides.nodes[fork as usize * trees..][..trees]
    }

    /// The sum for a fork's block, which goes no higher if it `closes`.
    fn sum_of(&mut self, fork: u32, closes: bool) -> [u32; 3] {
        let top = self.nodes_of(fork)[0];
        let [left, right] = self.sides.forks[fork as usize].sides.map(|side| {
            let (cell, node) = self.best[side as usize];
            let way = self.way(node, top);
            *self
                .raised
                .entry([cell, way])
                .or_insert_with(|| self.writer.best_of(&[[cell, ZERO, way]]))
        });
        let (trees, nodes) = (self.part.trees.len(), self.pair.a.node_count() as u32);
        let priced = (0..)
            .zip(&self.sides.nodes[fork as usize * trees..][..trees])
            .skip(usize::from(self.pair.is_rooted()));
        self.part
            .addends
            .extend(priced.map(|(tree, &node)| 2 * (tree * nodes + node) + u32::from(closes)));
        self.part.refunds.push(self.writer.new_slot());
        [left, right, self.writer.cells - 1]
    }

    fn write_side(&mut self, side: u32, top: u32, cover: &mut Cover) -> Result<()> {
        self.sides.cover(side, cover);
        let (mut sums, start) = (Vec::new(), self.writer.terms.len());
        let mut alone = self.sides.set(side).to_vec();
        for &part in &cover.sides {
            alone
                .iter_mut()
                .zip(self.sides.set(part))
                .for_each(|(word, covered)| *word &= !covered);
        }
        for part in cover.sides.iter().map(|&part| part as usize).chain(members(&alone)) {
            let (cell, node) = self.best[part];
            sums.push([cell, ZERO, self.way(node, top)]);
        }
        for &fork in &cover.forks {
            if self.joined[fork as usize] == NONE {
                let sum = self.sum_of(fork, false);
                self.joined[fork as usize] = self.writer.best_of(&[sum]);
            }
            sums.push([self.joined[fork as usize], ZERO, self.way(self.nodes_of(fork)[0], top)]);
        }
        self.best[side as usize] = (self.writer.best_of(&sums), top);
        self.writer.spend(TERM_BYTES * (self.writer.terms.len() - start))
    }

    fn write_rooted(&mut self, first: &Ancestors, control: &Control) -> Result<()> {
        let top_of = |side: u32| {
            first.of(&members(self.sides.set(side)).map(|taxon| taxon as u32).collect::<Vec<_>>())
        };
        let larger = self.pair.taxa() as u32..self.sides.sizes.len() as u32 - 1;
        let mut sides: Vec<_> =
            larger.map(|side| (top_of(side), self.sides.sizes[side as usize], side)).collect();
        let mut forks: Vec<_> =
            (0..self.sides.forks.len() as u32).map(|fork| (self.nodes_of(fork)[0], fork)).collect();
        sides.sort_unstable();
        forks.sort_unstable();
        let (mut sides, mut forks, mut cover) =
            (sides.into_iter().peekable(), forks.into_iter().peekable(), Cover::default());
        for top in self.pair.a.inner_nodes().map(|node| node as u32) {
            let (start, mut sums) = (
                self.part.stages.last().map_or(self.first_term, |stage| stage.terms.end),
                Vec::new(),
            );
            while let Some((_, fork)) = forks.next_if(|fork| fork.0 == top) {
                sums.push(self.sum_of(fork, true));
            }
            let closing = self.writer.best_of(&sums);
            self.writer.spend(TERM_BYTES * (self.writer.terms.len() - start))?;
            while let Some((_, size, side)) = sides.next_if(|side| side.0 == top) {
                self.write_side(side, top, &mut cover)?;
                if size > 100 {
                    control.check()?;
                }
            }
            self.part.stages.push(Stage { terms: start..self.writer.terms.len(), top, closing });
        }
        Ok(())
    }

    fn write_hung(&mut self, top: u32, control: &Control) -> Result<()> {
        let start = self.first_term;
        let (mut sides, mut cover): (Vec<u32>, _) =
            ((self.pair.taxa() as u32..self.sides.sizes.len() as u32).collect(), Cover::default());
        sides.sort_by_key(|&side| self.sides.sizes[side as usize]);
        for side in sides {
            self.write_side(side, top, &mut cover)?;
            if self.sides.sizes[side as usize] > 100 {
                control.check()?;
            }
        }
        let closing = self.writer.best_of(&[[self.best[self.best.len() - 1].0, 1 + top, ZERO]]);
        self.part.stages.push(Stage { terms: start..self.writer.terms.len(), top, closing });
        Ok(())
    }
}
