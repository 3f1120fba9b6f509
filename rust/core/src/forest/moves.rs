//! A sequence of moves from a forest of two binary trees (Allen and Steel 2001; Bordewich and
//! Semple 2005).
//!
//! One block stays: the planted leaf's, or the largest. Both trees hang from one of its taxa. Some
//! other block is a clade of the present tree. Going up from its top in the second tree, the first
//! block that is met is its host. The move puts the clade on the same edge of its host, rooted as
//! the second tree has it, and so merges the two blocks. A move takes O(n).
//!
//! A block that lands on a host which has yet to move travels on with it, so where there is a
//! choice, a block whose host is at rest goes first.

use super::Forest;
use super::embedding::Embedding;
use crate::tree::{Binary, Instance, NONE, Rooting};

/// One move. The taxa are listed in ascending order.
pub struct Move {
    pub taxa: Vec<u32>,
    /// The block of the forest that the move is for. Any other taxa joined it by earlier moves.
    pub block: u32,
    /// What the clade was beside, and what it is beside now: its sister if the trees are rooted, and
    /// otherwise the smaller side of the edge.
    pub source: Vec<u32>,
    pub target: Vec<u32>,
    /// Whether another edge of the clade is now the one it hangs by.
    pub is_rerooted: bool,
    /// On the user's taxa. Unrooted, its root means nothing.
    pub tree: Binary,
}

pub struct Moves {
    tree: Binary,
    goal: Binary,
    rooting: Rooting,
    anchor: u32,
    /// A block that has moved takes the number of its host.
    forest: Forest,
}

/// For each node, whether it is `top` or lies below it.
fn below(tree: &Binary, top: u32) -> Vec<bool> {
    let mut is_below = vec![false; tree.node_count()];
    is_below[top as usize] = true;
    for (node, left, right) in tree.joins().rev() {
        is_below[left] |= is_below[node];
        is_below[right] |= is_below[node];
    }
    is_below
}

impl Moves {
    /// `pair` is binary, and planted or unrooted, and `forest` is one of its forests.
    pub fn new(pair: &Instance, forest: Forest) -> Self {
        let sizes = forest.block_sizes();
        let anchor = match pair.rooting {
            Rooting::Planted => pair.taxa() - 1,
            _ => (0..pair.taxa())
                .rev()
                .max_by_key(|&at| sizes[forest.block_of[at] as usize])
                .unwrap_or(0),
        } as u32;
        let [tree, goal] = [&pair.a, &pair.b].map(|tree| tree.rooted_above(anchor));
        Self { tree, goal, rooting: pair.rooting, anchor, forest }
    }

    /// Whether the present tree is the second.
    pub fn has_arrived(&self) -> bool {
        self.tree.canonical() == self.goal.canonical()
    }

    /// A block that is a clade, its top in both trees, its host, and the host's node in the second
    /// tree that it is to be put above.
    fn choose(&self) -> Option<(u32, [u32; 2], u32, u32)> {
        let (sizes, resting) =
            (self.forest.block_sizes(), self.forest.block_of[self.anchor as usize]);
        let [now, goal] = [&self.tree, &self.goal].map(|tree| Embedding::new(tree, &self.forest));
        // For each node of the second tree, where the way up from it first meets a block.
        let mut meeting = vec![self.anchor; self.goal.node_count()];
        for (node, left, right) in self.goal.joins().rev() {
            for (kid, sibling) in [(left, right), (right, left)] {
                meeting[kid] =
                    if goal.rising[sibling] == NONE { meeting[node] } else { sibling as u32 };
            }
        }
        let below = self.tree.sizes();
        let is_clade = |&block: &usize| below.get(now.top[block] as usize) == Some(&sizes[block]);
        let plans = (0..sizes.len()).filter(is_clade).filter(|&block| block as u32 != resting).map(
            |block| {
                let place = meeting[goal.top[block] as usize];
                let host = if place == self.anchor { resting } else { goal.rising[place as usize] };
                (block as u32, [now.top[block], goal.top[block]], host, place)
            },
        );
        plans.min_by_key(|plan| plan.2 != resting)
    }

    /// The lowest node of the present tree whose edge splits `host` as the edge above `place` does
    /// in the second.
    fn same_edge(&self, host: u32, place: u32) -> u32 {
        if place == self.anchor {
            return self.tree.sibling(self.tree.root(), self.anchor);
        }
        let is_below = below(&self.goal, place);
        let sides = |(&block, &is_below): (&u32, &bool)| {
            [is_below, !is_below].map(|is_on_side| u32::from(is_on_side && block == host))
        };
        let mut counts: Vec<[u32; 2]> =
            self.forest.block_of.iter().zip(&is_below).map(sides).collect();
        for (_, left, right) in self.tree.joins() {
            counts.push([0, 1].map(|side| counts[left][side] + counts[right][side]));
        }
        let [inside, outside] = counts[counts.len() - 1];
        let find = |wanted: [u32; 2]| counts.iter().position(|&count| count == wanted);
        find([inside, 0]).or_else(|| find([0, outside])).expect("the host agrees") as u32
    }

    /// The present tree with `block` above `landing`, and the block's top in it.
    fn regrafted(&self, block: u32, goal_top: u32, landing: u32) -> (Binary, u32) {
        let mut tree = Binary::with_leaves(self.tree.leaves());
        let leaves = |is_moved: bool| -> Vec<u32> {
            let taxa = (0..).zip(&self.forest.block_of);
            taxa.map(|(taxon, &own)| if (own == block) == is_moved { taxon } else { NONE })
                .collect()
        };
        let mut image = leaves(true);
        self.goal
            .joins()
            .for_each(|(_, left, right)| image.push(tree.join(image[left], image[right])));
        let (clade, mut image) = (image[goal_top as usize], leaves(false));
        for node in 0..self.tree.node_count() as u32 {
            if !self.tree.is_leaf(node) {
                let [left, right] = self.tree.kids(node).map(|kid| image[kid as usize]);
                image.push(tree.join(left, right));
            }
            if node == landing {
                image[node as usize] = tree.join(image[node as usize], clade);
            }
        }
        (tree, clade)
    }

    fn neighbours(&self, clade: u32) -> Vec<u32> {
        let parent = self.tree.parents()[clade as usize];
        let [in_parent, in_clade] = [parent, clade].map(|top| below(&self.tree, top));
        let others = (0..self.tree.leaves() as u32).filter(|&taxon| !in_clade[taxon as usize]);
        let (sister, beyond): (Vec<u32>, _) = others.partition(|&taxon| in_parent[taxon as usize]);
        if self.rooting == Rooting::Unrooted && beyond.len() < sister.len() {
            beyond
        } else {
            sister
        }
    }

    /// The taxa in the half of a clade that lacks its first taxon.
    fn far_half(&self, clade: u32, first: u32) -> Vec<bool> {
        let halves =
            (!self.tree.is_leaf(clade)).then(|| self.tree.kids(clade)).into_iter().flatten();
        let mut far = halves
            .map(|half| below(&self.tree, half))
            .find(|half| !half[first as usize])
            .unwrap_or_default();
        far.truncate(self.tree.leaves());
        far
    }
}

impl Iterator for Moves {
    type Item = Move;

    fn next(&mut self) -> Option<Move> {
        loop {
            let (block, [top, goal_top], host, place) = self.choose()?;
            let taxa: Vec<u32> = (0..self.tree.leaves() as u32)
                .filter(|&at| self.forest.block_of[at as usize] == block)
                .collect();
            let (source, half) = (self.neighbours(top), self.far_half(top, taxa[0]));
            let (tree, clade) = self.regrafted(block, goal_top, self.same_edge(host, place));
            self.tree = tree;
            taxa.iter().for_each(|&taxon| self.forest.block_of[taxon as usize] = host);
            let (target, is_rerooted) =
                (self.neighbours(clade), half != self.far_half(clade, taxa[0]));
            // A forest that is not a smallest one may have a block that is in its place already.
            if is_rerooted || source != target {
                let named = self.tree.leaves() as u32 - u32::from(self.rooting == Rooting::Planted);
                let mut ids: Vec<u32> = (0..named).collect();
                ids.resize(self.tree.leaves(), NONE);
                let tree = self.tree.restrict(&ids, named as usize);
                return Some(Move { taxa, block, source, target, is_rerooted, tree });
            }
        }
    }
}
