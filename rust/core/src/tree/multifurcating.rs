//! A [`Binary`] seen with its soft edges contracted.

use std::ops::Range;

use super::{Binary, NONE};

/// Nodes keep their numbers, so an ancestor's is the greater. Those below soft edges go unused.
pub(crate) struct Multifurcating {
    leaves: usize,
    /// The node that each node of the binary tree is contracted into.
    owner: Vec<u32>,
    parent: Vec<u32>,
    /// Where each node's children start in `children`.
    starts: Vec<u32>,
    children: Vec<u32>,
    places: Vec<Range<u32>>,
}

impl Multifurcating {
    pub fn new(tree: &Binary) -> Self {
        let (nodes, sizes) = (tree.node_count(), tree.sizes());
        let (mut owner, mut parent) = ((0..nodes as u32).collect::<Vec<_>>(), vec![NONE; nodes]);
        let (mut starts, mut places) = (vec![0; nodes + 1], vec![0..tree.leaves() as u32; nodes]);
        for (node, left, right) in tree.joins().rev() {
            let (Range { start, end }, above) = (places[node].clone(), owner[node]);
            (places[left], places[right]) = (start..start + sizes[left], start + sizes[left]..end);
            for kid in [left, right] {
                if tree.is_soft(kid as u32) {
                    owner[kid] = above;
                } else {
                    parent[kid] = above;
                    starts[above as usize] += 1;
                }
            }
        }
        (1..=nodes).for_each(|node| starts[node] += starts[node - 1]);
        let mut children = vec![0; starts[nodes] as usize];
        for node in tree.postorder().into_iter().rev() {
            if let Some(start) = starts.get_mut(parent[node as usize] as usize) {
                *start -= 1;
                children[*start as usize] = node;
            }
        }
        Self { leaves: tree.leaves(), owner, parent, starts, children, places }
    }

    pub fn node_count(&self) -> usize {
        self.owner.len()
    }

    pub fn is_leaf(&self, node: u32) -> bool {
        (node as usize) < self.leaves
    }

    /// Children before parents.
    pub fn inner_nodes(&self) -> impl DoubleEndedIterator<Item = u32> + '_ {
        (self.leaves as u32..self.node_count() as u32).filter(|&node| self.owner(node) == node)
    }

    pub fn owner(&self, node: u32) -> u32 {
        self.owner[node as usize]
    }

    pub fn parent(&self, node: u32) -> u32 {
        self.parent[node as usize]
    }

    /// From left to right.
    pub fn children(&self, node: u32) -> &[u32] {
        &self.children[self.starts[node as usize] as usize..self.starts[node as usize + 1] as usize]
    }

    /// Whether two blocks can pass through the node, which takes four edges.
    pub fn is_shareable(&self, node: u32) -> bool {
        self.children(node).len() + usize::from(self.parent(node) != NONE) > 3
    }

    /// The positions, from left to right, of the taxa below a node.
    pub fn places(&self, node: u32) -> Range<u32> {
        self.places[node as usize].clone()
    }

    /// The first and last place of each set, where `set_of` numbers each taxon's below the taxa.
    pub fn ends_of_sets(&self, set_of: &[u32]) -> Vec<[u32; 2]> {
        let mut ends = vec![[NONE, 0]; set_of.len()];
        for (&set, Range { start, .. }) in set_of.iter().zip(&self.places) {
            let [first, last] = &mut ends[set as usize];
            (*first, *last) = (*start.min(first), *start.max(last));
        }
        ends
    }

    /// The child of `node` above the taxon at `place`.
    pub fn child_toward(&self, node: u32, place: u32) -> u32 {
        let children = self.children(node);
        children[children.partition_point(|&child| self.places(child).end <= place)]
    }
}
