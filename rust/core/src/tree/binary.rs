//! The nameless binary tree that the algorithms work on.

use std::ops::Range;

use super::NONE;

/// Nodes `0..leaves` are the taxa. Inner nodes follow, each after its children, the root last.
/// An unrooted tree is stored with a root of degree 2 on one of its edges.
/// A polytomy is stored as one of its resolutions, with the edges that this adds marked as soft.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Binary {
    leaves: u32,
    kids: Vec<[u32; 2]>,
    /// For each node up to the last one whose edge is soft, so empty if the tree is binary.
    soft: Vec<bool>,
}

impl Binary {
    /// A tree with no inner nodes yet, to be completed by [`Self::join`].
    pub fn with_leaves(leaves: usize) -> Self {
        Self { leaves: leaves as u32, kids: Vec::with_capacity(leaves), soft: Vec::new() }
    }

    /// Becomes [`Self::with_leaves`] in the memory it already has.
    pub fn restart(&mut self, leaves: usize) {
        self.leaves = leaves as u32;
        self.kids.clear();
        self.soft.clear();
    }

    /// The parent of two subtrees. If one is [`NONE`], that is the other.
    #[inline]
    pub fn join(&mut self, left: u32, right: u32) -> u32 {
        if left == NONE || right == NONE {
            return left.min(right);
        }
        debug_assert!(left != right && (left.max(right) as usize) < self.node_count());
        self.kids.push([left, right]);
        self.root()
    }

    /// The parent of any number of subtrees, by soft edges if there are more than two.
    #[inline]
    pub fn join_all(&mut self, subtrees: &[u32]) -> u32 {
        let mut top = NONE;
        for (joined, &subtree) in subtrees.iter().rev().enumerate() {
            if joined > 1 {
                self.soften(top);
            }
            top = self.join(subtree, top);
        }
        top
    }

    /// Builds the tree below `root` from any numbering of inner nodes at or above `leaves`.
    pub fn from_links(leaves: usize, root: u32, kids: impl Fn(u32) -> [u32; 2]) -> Self {
        Self::from_soft_links(leaves, root, kids, |_| false)
    }

    /// As [`Self::from_links`], with soft edges above some inner nodes.
    pub fn from_soft_links(
        leaves: usize,
        root: u32,
        kids: impl Fn(u32) -> [u32; 2],
        is_soft: impl Fn(u32) -> bool,
    ) -> Self {
        let mut binary = Self::with_leaves(leaves);
        let mut built = Vec::with_capacity(leaves);
        for node in postorder(leaves, root, kids) {
            if node < binary.leaves {
                built.push(node);
            } else if let (Some(right), Some(left)) = (built.pop(), built.pop()) {
                built.push(binary.join(left, right));
                if is_soft(node) {
                    binary.soften(binary.root());
                }
            }
        }
        binary
    }

    /// Whether the edge above `node` only serves to resolve a polytomy.
    #[inline]
    pub fn is_soft(&self, node: u32) -> bool {
        self.soft.get(node as usize) == Some(&true)
    }

    pub fn has_polytomy(&self) -> bool {
        !self.soft.is_empty()
    }

    pub fn soft_edges(&self) -> usize {
        self.soft.iter().filter(|&&is_soft| is_soft).count()
    }

    /// Marks the edge above an inner node other than the root as soft.
    pub fn soften(&mut self, node: u32) {
        if self.soft.len() <= node as usize {
            self.soft.resize(node as usize + 1, false);
        }
        self.soft[node as usize] = true;
    }

    fn trim_soft(&mut self) {
        while self.soft.pop_if(|is_soft| !*is_soft).is_some() {}
    }

    /// Unrooted, the two edges at the root are one, which is soft only if both halves are.
    pub fn unrooted(mut self) -> Self {
        if self.has_polytomy() {
            let halves = self.kids(self.root());
            if let [Some(half), None] | [None, Some(half)] =
                halves.map(|half| self.is_soft(half).then_some(half))
            {
                self.soft[half as usize] = false;
                self.trim_soft();
            }
        }
        self
    }

    /// Becomes a copy of `other` in the memory it already has.
    pub fn copy_from(&mut self, other: &Self) {
        self.leaves = other.leaves;
        self.kids.clone_from(&other.kids);
        self.soft.clone_from(&other.soft);
    }

    pub fn leaves(&self) -> usize {
        self.leaves as usize
    }

    pub fn node_count(&self) -> usize {
        self.leaves() + self.kids.len()
    }

    pub fn root(&self) -> u32 {
        self.node_count() as u32 - 1
    }

    #[inline]
    pub fn is_leaf(&self, node: u32) -> bool {
        node < self.leaves
    }

    #[inline]
    pub fn kids(&self, node: u32) -> [u32; 2] {
        self.kids[(node - self.leaves) as usize]
    }

    pub fn inner_nodes(&self) -> Range<usize> {
        self.leaves()..self.node_count()
    }

    /// Each inner node with its two children, children first.
    #[inline]
    pub fn joins(&self) -> impl DoubleEndedIterator<Item = (usize, usize, usize)> + '_ {
        let nodes = self.inner_nodes().zip(&self.kids);
        nodes.map(|(node, &[left, right])| (node, left as usize, right as usize))
    }

    pub fn parents(&self) -> Vec<u32> {
        let mut parents = vec![NONE; self.node_count()];
        for (node, left, right) in self.joins() {
            (parents[left], parents[right]) = (node as u32, node as u32);
        }
        parents
    }

    /// The other child of `parent`.
    #[inline]
    pub fn sibling(&self, parent: u32, child: u32) -> u32 {
        let [left, right] = self.kids(parent);
        left ^ right ^ child
    }

    /// The number of taxa below each node.
    pub fn sizes(&self) -> Vec<u32> {
        let mut sizes = vec![1; self.node_count()];
        self.joins().for_each(|(node, left, right)| sizes[node] = sizes[left] + sizes[right]);
        sizes
    }

    pub fn postorder(&self) -> Vec<u32> {
        postorder(self.leaves(), self.root(), |node| self.kids(node))
    }

    /// Renumbers the taxa by `ids`, leaving out those with [`NONE`]; `kept` remain.
    pub fn restrict(&self, ids: &[u32], kept: usize) -> Self {
        let mut restricted = Self::with_leaves(kept);
        let mut image = Vec::with_capacity(self.node_count());
        image.extend_from_slice(ids);
        for (_, left, right) in self.joins() {
            image.push(restricted.join(image[left], image[right]));
        }
        if self.has_polytomy() {
            // Edges that become one are soft only if all of them were.
            restricted.soft = vec![true; restricted.node_count()];
            for (node, &image) in (0..).zip(&image).filter(|entry| *entry.1 != NONE) {
                restricted.soft[image as usize] &= self.is_soft(node);
            }
            restricted.trim_soft();
        }
        restricted
    }

    /// The tree with one more taxon, numbered last, beside the root.
    pub fn planted(&self) -> Self {
        let shift = |node: u32| node + u32::from(node >= self.leaves);
        let mut planted = Self::with_leaves(self.leaves() + 1);
        planted.kids.extend(self.kids.iter().map(|kids| kids.map(shift)));
        planted.join(shift(self.root()), self.leaves);
        if self.has_polytomy() {
            planted.soft = [&[false], &self.soft[..]].concat();
        }
        planted
    }

    /// The same unrooted tree with its root on the edge above `node`.
    pub fn rooted_above(&self, node: u32) -> Self {
        let (parents, root) = (self.parents(), self.root());
        if node == root || parents[node as usize] == root {
            return self.clone();
        }
        let mut kids = self.kids.clone();
        let slot = |node: u32| (node - self.leaves) as usize;
        let (mut below, mut at) = (node, parents[node as usize]);
        kids[slot(root)] = [node, at];
        let mut soft = self.soft.clone();
        soft.resize(if soft.is_empty() { 0 } else { self.node_count() }, false);
        while at != root {
            let above = parents[at as usize];
            let onward = if above == root { self.sibling(root, at) } else { above };
            kids[slot(at)] = [self.sibling(at, below), onward];
            if self.has_polytomy() {
                soft[at as usize] = self.is_soft(below);
                soft[onward as usize] &= self.is_soft(at);
            }
            (below, at) = (at, above);
        }
        let is_soft = |node: u32| soft.get(node as usize) == Some(&true);
        Self::from_soft_links(self.leaves(), root, |node| kids[slot(node)], is_soft)
    }

    /// Equal only for the same rooted tree, and always so for the same binary one.
    pub fn canonical(&self) -> Self {
        let mut least: Vec<u32> = (0..self.leaves).collect();
        self.joins().for_each(|(_, left, right)| least.push(least[left].min(least[right])));
        self.ordered_by(&least)
    }

    /// Equal exactly for the same rooted tree, however its polytomies are resolved. For each taxon,
    /// it has the least taxon and the size of the first clade in which that taxon is not the least.
    pub fn signature(&self) -> Vec<[u32; 2]> {
        let mut clades: Vec<[u32; 2]> = (0..self.leaves).map(|taxon| [taxon, 1]).collect();
        let mut outdone = Vec::with_capacity(self.kids.len());
        for (_, left, right) in self.joins() {
            let ([x, left_size], [y, right_size]) = (clades[left], clades[right]);
            clades.push([x.min(y), left_size + right_size]);
            outdone.push(x.max(y));
        }
        let mut signature = vec![[0, 0]; self.leaves()];
        for (node, left, right) in self.joins().rev() {
            signature[outdone[node - self.leaves()] as usize] = clades[node];
            for kid in [left, right].into_iter().filter(|&kid| self.is_soft(kid as u32)) {
                clades[kid] = clades[node];
            }
        }
        signature
    }

    /// The same tree with each node's children in the order of their `keys`.
    pub fn ordered_by(&self, keys: &[u32]) -> Self {
        let kids = |node: u32| {
            let mut kids = self.kids(node);
            kids.sort_by_key(|&kid| keys[kid as usize]);
            kids
        };
        Self::from_soft_links(self.leaves(), self.root(), kids, |node| self.is_soft(node))
    }
}

fn postorder(leaves: usize, root: u32, kids: impl Fn(u32) -> [u32; 2]) -> Vec<u32> {
    let (mut order, mut stack) = (Vec::with_capacity(2 * leaves), Vec::with_capacity(leaves));
    stack.push(root);
    while let Some(node) = stack.pop() {
        order.push(node);
        if node as usize >= leaves {
            stack.extend(kids(node));
        }
    }
    order.reverse();
    order
}
