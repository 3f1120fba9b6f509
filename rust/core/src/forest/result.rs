//! What the forest solvers return.

use crate::tree::NONE;

/// A partition of the taxa, with a proven lower bound on the size of any agreement forest.
#[derive(Clone, Debug)]
pub struct Forest {
    /// Each taxon's block, below `size`.
    pub block_of: Vec<u32>,
    pub size: usize,
    pub lower: usize,
}

impl Forest {
    /// Numbers the blocks by first taxon. Labels must be less than `label_bound`.
    pub(crate) fn from_labels(mut labels: Vec<u32>, label_bound: usize, lower: usize) -> Self {
        let (mut number, mut size) = (vec![NONE; label_bound], 0);
        for label in &mut labels {
            let block = &mut number[*label as usize];
            if *block == NONE {
                *block = size;
                size += 1;
            }
            *label = *block;
        }
        Self { block_of: labels, size: size as usize, lower }
    }

    /// The forest in which every taxon is alone, with no bound.
    pub(super) fn singletons(taxa: usize) -> Self {
        Self { block_of: (0..taxa as u32).collect(), size: taxa, lower: 1 }
    }

    /// The same forest with its blocks numbered by first taxon.
    pub(super) fn numbered(self) -> Self {
        Self::from_labels(self.block_of, self.size, self.lower)
    }

    pub fn is_optimal(&self) -> bool {
        self.lower >= self.size
    }

    pub(super) fn block_sizes(&self) -> Vec<u32> {
        let mut sizes = vec![0; self.size];
        self.block_of.iter().for_each(|&block| sizes[block as usize] += 1);
        sizes
    }

    pub(super) fn is_alone(&self, taxon: usize) -> bool {
        self.block_of.iter().filter(|&&block| block == self.block_of[taxon]).count() == 1
    }
}

/// What is known or wanted beforehand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Goal {
    /// No forest is smaller than this.
    pub floor: usize,
    /// Forests of this size or more are of no interest.
    pub ceiling: usize,
}

impl Goal {
    pub const OPTIMUM: Self = Self { floor: 1, ceiling: usize::MAX };

    /// The goal that is left once `blocks` blocks are set aside.
    pub fn less(self, blocks: usize) -> Self {
        Self {
            floor: self.floor.saturating_sub(blocks).max(1),
            ceiling: self.ceiling.saturating_sub(blocks),
        }
    }
}

/// Counts of the work done.
#[derive(Clone, Copy, Debug, Default)]
pub struct Stats {
    /// Nodes of the branching search, over all depths tried.
    pub nodes: u64,
    /// Convex characters tested.
    pub characters: u64,
    /// Pieces left to search after the reductions.
    pub pieces: u64,
    /// Taxa in the largest of them.
    pub kernel_taxa: u64,
    /// Taxa in the largest piece that was too large to search at all, or to the end.
    pub abandoned_taxa: u64,
    pub pricing_rounds: u64,
    pub pivots: u64,
    /// Times that branch-and-price had to branch.
    pub price_branches: u64,
    /// Those of them that were on two taxa, and not on an edge.
    pub tie_branches: u64,
    /// Cuts added against cycles.
    pub cuts: u64,
}

impl Stats {
    pub(super) fn add(&mut self, other: &Self) {
        self.nodes += other.nodes;
        self.characters += other.characters;
        self.pieces += other.pieces;
        self.kernel_taxa = self.kernel_taxa.max(other.kernel_taxa);
        self.abandoned_taxa = self.abandoned_taxa.max(other.abandoned_taxa);
        self.pricing_rounds += other.pricing_rounds;
        self.pivots += other.pivots;
        self.price_branches += other.price_branches;
        self.tie_branches += other.tie_branches;
        self.cuts += other.cuts;
    }
}
