//! The nameless binary tree that the algorithms work on.

use std::ops::Range;

use super::{NONE, Tree, taxa};
use crate::{Error, Result};

/// Nodes `0..leaves` are the taxa. Inner nodes follow, each after its children, the root last.
/// An unrooted tree is stored with a root of degree 2 on one of its edges.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Binary {
    leaves: u32,
    kids: Vec<[u32; 2]>,
}

impl Binary {
    /// A tree with no inner nodes yet, to be completed by [`Self::join`].
    pub fn with_leaves(leaves: usize) -> Self {
        Self { leaves: leaves as u32, kids: Vec::with_capacity(leaves) }
    }

    /// The parent of two subtrees. If one is [`NONE`], that is the other.
    #[inline]
    pub fn join(&mut self, left: u32, right: u32) -> u32 {
        if left == NONE || right == NONE {
            return left.min(right);
        }
        self.kids.push([left, right]);
        self.root()
    }

    /// Numbers the taxa by `ids`, leaving out those with [`NONE`]. A root `(a,b,c)` becomes
    /// `(a,(b,c))`. Fails if what is left is not binary, or has no root when `rooted`.
    pub fn from_tree(tree: &Tree, ids: &[u32], rooted: bool, role: &str) -> Result<Self> {
        let mut binary = Self::with_leaves(ids.iter().filter(|&&id| id != NONE).count());
        let (mut ids, mut kept) = (ids.iter(), Vec::new());
        let (mut wide, mut top) = (Vec::new(), 0);
        tree.fold(|node, children: &mut [u32]| {
            if children.is_empty() {
                return *ids.next().expect("an id for each taxon");
            }
            kept.clear();
            kept.extend(children.iter().filter(|&&child| child != NONE));
            if kept.len() > 1 {
                top = node;
            }
            if kept.len() > 2 {
                wide.push((node, kept.len()));
            }
            kept.iter().rfold(NONE, |rest, &child| binary.join(child, rest))
        });
        match wide.first() {
            None => Ok(binary),
            Some(&(node, 3)) if node == top && !rooted => Ok(binary),
            Some(&(node, 3)) if node == top => Err(Error::Tree(format!(
                "{} is unrooted: its root has three children. Root it with rooted_on(outgroup) (--outgroup), or use an unrooted metric",
                tree.describe(role)
            ))),
            Some(&(node, arity)) => Err(polytomy_error(tree, node, arity, role)),
        }
    }

    /// The unrooted tree with its taxa numbered as written.
    pub fn as_written(tree: &Tree) -> Result<Self> {
        let ids: Vec<u32> = (0..tree.taxon_count() as u32).collect();
        Self::from_tree(tree, &ids, false, "the tree")
    }

    /// Builds the tree below `root` from any numbering of inner nodes at or above `leaves`.
    pub fn from_links(leaves: usize, root: u32, kids: impl Fn(u32) -> [u32; 2]) -> Self {
        let mut binary = Self::with_leaves(leaves);
        let mut built = Vec::with_capacity(leaves);
        for node in postorder(leaves, root, kids) {
            if node < binary.leaves {
                built.push(node);
            } else if let (Some(right), Some(left)) = (built.pop(), built.pop()) {
                built.push(binary.join(left, right));
            }
        }
        binary
    }

    /// Becomes a copy of `other` in the memory it already has.
    pub fn copy_from(&mut self, other: &Self) {
        self.leaves = other.leaves;
        self.kids.clone_from(&other.kids);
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
        restricted
    }

    /// The tree with one more taxon, numbered last, beside the root.
    pub fn planted(&self) -> Self {
        let shift = |node: u32| node + u32::from(node >= self.leaves);
        let mut planted = Self::with_leaves(self.leaves() + 1);
        planted.kids.extend(self.kids.iter().map(|kids| kids.map(shift)));
        planted.join(shift(self.root()), self.leaves);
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
        while at != root {
            let above = parents[at as usize];
            let onward = if above == root { self.sibling(root, at) } else { above };
            kids[slot(at)] = [self.sibling(at, below), onward];
            (below, at) = (at, above);
        }
        Self::from_links(self.leaves(), root, |node| kids[slot(node)])
    }

    /// Equal for two trees exactly when they are the same rooted tree.
    pub fn canonical(&self) -> Self {
        let mut least: Vec<u32> = (0..self.leaves).collect();
        self.joins().for_each(|(_, left, right)| least.push(least[left].min(least[right])));
        self.ordered_by(&least)
    }

    /// The same tree with each node's children in the order of their `keys`.
    pub fn ordered_by(&self, keys: &[u32]) -> Self {
        Self::from_links(self.leaves(), self.root(), |node| {
            let mut kids = self.kids(node);
            kids.sort_by_key(|&kid| keys[kid as usize]);
            kids
        })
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

fn polytomy_error(tree: &Tree, node: usize, arity: usize, role: &str) -> Error {
    let mut witnesses = Vec::new();
    tree.fold(|at, children: &mut [usize]| {
        if at == node {
            witnesses.extend(children.iter().map(|&leaf| tree.label(leaf)));
        }
        children.first().copied().unwrap_or(at)
    });
    Error::Tree(format!(
        "{} is not binary: it has a polytomy of {arity} branches where {} meet. Resolve it with resolved(seed=...) (--resolve SEED)",
        tree.describe(role),
        taxa::quoted_list(&witnesses)
    ))
}
