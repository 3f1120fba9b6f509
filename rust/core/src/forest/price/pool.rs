//! The blocks found so far, kept in step with the master's columns.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::block::Block;
use super::master::Master;
use super::pricer::{Dimensions, Tie};
use super::relaxation::Duals;
use crate::Result;
use crate::control::Control;

/// Whether some block uses an edge.
#[derive(Clone, Copy, PartialEq, Debug)]
pub(super) enum EdgeChoice {
    Free,
    Cut,
    Kept,
}

/// One side of a branch.
#[derive(Clone, Copy)]
pub(super) enum Decision {
    Edge(usize, EdgeChoice),
    Tie(Tie),
}

/// The decisions and cuts in force.
#[derive(Clone)]
pub(super) struct Decided {
    pub edges: Vec<EdgeChoice>,
    pub ties: Vec<Tie>,
    /// Sorted sets of joins, of which a forest has at most one each.
    pub cuts: Vec<Vec<u32>>,
    /// For each taxon, whether it adds nothing to the saving of a block.
    pub is_optional: Vec<bool>,
}

impl Decided {
    /// Puts these decisions, and no others, in force.
    pub fn replace(&mut self, decisions: &[Decision]) {
        let Decided { edges, ties, .. } = self;
        edges.fill(EdgeChoice::Free);
        ties.clear();
        for &decision in decisions {
            match decision {
                Decision::Edge(edge, choice) => edges[edge] = choice,
                Decision::Tie(tie) => {
                    ties.push(tie);
                    // Pricing only sees to it that a block has both taxa or neither.
                    if tie.together {
                        edges[tie.taxa[0] as usize] = EdgeChoice::Kept;
                    }
                }
            }
        }
    }

    /// `edge` may be `NONE`, which is never decided.
    pub fn is_kept(&self, edge: u32) -> bool {
        self.edges.get(edge as usize) == Some(&EdgeChoice::Kept)
    }

    pub fn is_cut(&self, edge: u32) -> bool {
        self.edges.get(edge as usize) == Some(&EdgeChoice::Cut)
    }

    pub fn nothing(dimensions: Dimensions) -> Self {
        Self {
            edges: vec![EdgeChoice::Free; dimensions.edges],
            ties: Vec::new(),
            cuts: Vec::new(),
            is_optional: vec![false; dimensions.taxa],
        }
    }
}

/// The bonus for a kept edge is at least this much. More costs pivots, and less costs branches.
const LEAST_BONUS: f64 = 1.5;
/// It exceeds the root's slack by this much, so that a whole solution without that edge misses the target.
const BONUS_OVER_SLACK: f64 = 0.25;

/// An amount this close to 0 or 1 counts as whole.
pub(super) const LEAST_SHARE: f64 = 0.01;

/// Thinning keeps so many columns for each basic one, and so many more.
const COLUMNS_KEPT: (usize, usize) = (4, 100);

#[derive(Clone)]
pub(super) struct Pool {
    pub master: Master,
    pub blocks: Vec<Arc<Block>>,
    pub decided: Decided,
    pub dimensions: Dimensions,
    /// What the master pays a block for using an edge that must be kept.
    bonus: f64,
    known: FxHashSet<u64>,
    /// The master's rows for the cuts that each join is on. They follow the pricer's rows.
    cut_rows: FxHashMap<u32, Vec<u32>>,
}

impl Pool {
    pub fn new(dimensions: Dimensions) -> Self {
        Self {
            master: Master::new(dimensions.rows),
            blocks: Vec::new(),
            decided: Decided::nothing(dimensions),
            dimensions,
            bonus: LEAST_BONUS,
            known: FxHashSet::default(),
            cut_rows: FxHashMap::default(),
        }
    }

    /// Roughly what a copy takes.
    pub fn bytes(&self) -> usize {
        self.master.bytes() + self.decided.cuts.iter().map(|cut| 40 * cut.len()).sum::<usize>()
    }

    /// Sets the bonus for a search whose root's bound is `slack` above its target.
    pub fn fit_bonus(&mut self, slack: f64) {
        self.bonus = LEAST_BONUS.max(slack + BONUS_OVER_SLACK);
    }

    /// The master's optimum, less the bonuses that any forest would get.
    pub fn value(&self) -> f64 {
        let kept = self.decided.edges.iter().filter(|&&edge| edge == EdgeChoice::Kept);
        self.master.value() - self.bonus * kept.count() as f64
    }

    fn objective(&self, block: &Block) -> f64 {
        if !self.decided.ties.iter().all(|tie| tie.allows(block)) {
            return -1.0;
        }
        let optional =
            block.taxa().iter().filter(|&&taxon| self.decided.is_optional[taxon as usize]);
        let mut objective = block.saving() as f64 - optional.count() as f64;
        for edge in block.edges() {
            match self.decided.edges[edge] {
                EdgeChoice::Cut => return -1.0,
                EdgeChoice::Kept => objective += self.bonus,
                EdgeChoice::Free => {}
            }
        }
        objective
    }

    /// The block's rows in the master.
    fn rows_of<'a>(&'a self, block: &'a Block) -> impl Iterator<Item = u32> + 'a {
        let cuts = block.joins.iter().filter_map(|join| self.cut_rows.get(join)).flatten();
        block.rows().iter().chain(cuts).copied()
    }

    /// The master's duals, as of its last solve.
    pub fn duals(&self) -> Duals {
        let Dimensions { first_priced, rows, .. } = self.dimensions;
        let duals = |rows: Range<usize>| rows.map(|row| self.master.dual(row)).collect();
        let bonus = |&edge: &EdgeChoice| if edge == EdgeChoice::Kept { self.bonus } else { 0.0 };
        Duals {
            row: duals(first_priced..rows),
            edge: self.decided.edges.iter().map(bonus).collect(),
            cut: duals(rows..rows + self.decided.cuts.len()),
        }
    }

    /// The block's objective coefficient less the master's duals on its rows.
    pub fn reduced_cost(&self, block: &Block) -> f64 {
        self.objective(block)
            - self.rows_of(block).map(|row| self.master.dual(row as usize)).sum::<f64>()
    }

    /// Says whether the block is new.
    pub fn add(&mut self, block: &Block) -> bool {
        let is_new = self.known.insert(block.fingerprint());
        if is_new {
            self.master.add_column(self.rows_of(block).collect(), self.objective(block));
            self.blocks.push(Arc::new(block.clone()));
        }
        is_new
    }

    /// Says whether any is new.
    pub fn add_cuts(&mut self, mut cuts: Vec<Vec<u32>>) -> bool {
        cuts.retain(|cut| !self.decided.cuts.contains(cut));
        let is_any_new = !cuts.is_empty();
        for cut in cuts {
            let row = (self.dimensions.rows + self.decided.cuts.len()) as u32;
            cut.iter().for_each(|&join| self.cut_rows.entry(join).or_default().push(row));
            let is_on_it = |&column: &usize| {
                self.blocks[column].joins.iter().any(|join| cut.binary_search(join).is_ok())
            };
            self.master.add_row((0..self.blocks.len()).filter(is_on_it));
            self.decided.cuts.push(cut);
        }
        is_any_new
    }

    pub fn free_edges(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.decided.edges.len()).filter(|&edge| self.decided.edges[edge] == EdgeChoice::Free)
    }

    /// Brings the master's objective into line with the decisions.
    pub fn update_objective(&mut self) {
        for column in 0..self.blocks.len() {
            self.master.set_objective(column, self.objective(&self.blocks[column]));
        }
    }

    /// Every pivot reads the whole pool, so poor columns are dropped once there are many.
    pub fn thin(&mut self) {
        let most = COLUMNS_KEPT.0 * self.master.solution().count() + COLUMNS_KEPT.1;
        if self.blocks.len() > 2 * most {
            let mut kept = self.master.keep_best(most).into_iter();
            self.blocks.retain(|block| {
                kept.next() == Some(true) || !self.known.remove(&block.fingerprint())
            });
        }
    }

    /// Two taxa that the master's solution has partly together and partly apart.
    pub fn split_taxa(&self) -> Option<[u32; 2]> {
        let mut used: Vec<(&Block, f64)> = self
            .master
            .solution()
            .map(|(column, amount)| (&*self.blocks[column], amount))
            .filter(|entry| (LEAST_SHARE..1.0 - LEAST_SHARE).contains(&entry.1))
            .collect();
        used.sort_by(|x, y| y.1.total_cmp(&x.1));
        let mut holder: FxHashMap<u32, &Block> = FxHashMap::default();
        for (block, _) in used {
            for &shared in block.taxa() {
                if let Some(other) = holder.insert(shared, block) {
                    let only_in = |x: &Block, y: &Block| {
                        x.taxa().iter().copied().find(|taxon| !y.taxa().contains(taxon))
                    };
                    return only_in(other, block)
                        .or_else(|| only_in(block, other))
                        .map(|lone| [shared, lone]);
                }
            }
        }
        None
    }

    /// A label for each taxon, from the blocks that the master's solution has more than half of.
    pub fn likely_blocks(&self) -> Vec<u32> {
        let mut labels: Vec<u32> = (0..self.dimensions.taxa as u32).collect();
        for (column, _) in self.master.solution().filter(|entry| entry.1 > 0.5 + LEAST_SHARE) {
            let taxa = self.blocks[column].taxa();
            taxa.iter().for_each(|&taxon| labels[taxon as usize] = taxa[0]);
        }
        labels
    }

    /// The joins of the master's solution, each with the amount of its block.
    pub fn join_use(&self) -> Vec<(u32, f64)> {
        let used = self.master.solution().filter(|entry| entry.1 > LEAST_SHARE);
        let joins = |(column, amount): (usize, f64)| {
            self.blocks[column].joins.iter().map(move |&join| (join, amount))
        };
        used.flat_map(joins).collect()
    }

    /// For each of `edges`, how fast its use moves with the rows' capacities.
    pub fn sensitivities(&self, edges: &[usize], control: &Control) -> Result<Vec<f64>> {
        let mut users = vec![Vec::new(); self.decided.edges.len()];
        for (column, _) in self.master.solution() {
            self.blocks[column].edges().for_each(|edge| users[edge].push(column));
        }
        let sets: Vec<_> = edges.iter().map(|&edge| std::mem::take(&mut users[edge])).collect();
        self.master.sensitivities(&sets, control)
    }

    /// How much the master's solution uses each edge, and what the blocks on it save.
    pub fn edge_use(&self) -> Vec<(f64, f64)> {
        let mut used = vec![(0.0, 0.0); self.decided.edges.len()];
        for (column, amount) in self.master.solution() {
            let block = &self.blocks[column];
            for edge in block.edges() {
                used[edge] = (used[edge].0 + amount, used[edge].1 + amount * block.saving() as f64);
            }
        }
        used
    }
}
