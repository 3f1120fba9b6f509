//! The core tree: what is left of an unrooted binary tree without its leaves.

use super::{Binary, NONE};

/// Nodes are numbered in the order of their opening brackets, skipping a root of degree 2.
#[derive(Clone, Debug)]
pub struct CoreTree {
    /// Edge `i` joins node `i + 1` to an earlier node.
    pub edges: Vec<[u32; 2]>,
    /// The node that each taxon hangs from. With fewer than three taxa, all hang from node 0.
    pub node_of_taxon: Vec<u32>,
}

impl CoreTree {
    /// `three_at_root` says that `tree` stands for `(a,b,c)`, whose bracket opens first.
    pub fn new(tree: &Binary, three_at_root: bool) -> Self {
        let mut core = Self {
            edges: Vec::new(),
            node_of_taxon: vec![0; tree.leaves()],
        };
        if tree.leaves() < 3 {
            return core;
        }
        let [left, right] = tree.kids(tree.root());
        let [x, y, z] = if three_at_root || tree.is_leaf(left) {
            [left, tree.kids(right)[0], tree.kids(right)[1]]
        } else {
            [tree.kids(left)[0], tree.kids(left)[1], right]
        };
        let mut stack = vec![(z, 0), (y, 0), (x, 0)];
        while let Some((node, above)) = stack.pop() {
            if tree.is_leaf(node) {
                core.node_of_taxon[node as usize] = above;
            } else {
                let number = core.edges.len() as u32 + 1;
                core.edges.push([above, number]);
                stack.extend(tree.kids(node).into_iter().rev().map(|kid| (kid, number)));
            }
        }
        core
    }

    /// For a matching, given as a flag per edge: the first taxon of each taxon's component, and
    /// each taxon's side in the red and blue colouring of the components.
    pub fn characters(&self, matched: impl Fn(usize) -> bool) -> (Vec<u32>, Vec<bool>) {
        let mut component = vec![(0, false)];
        for (edge, &[above, node]) in self.edges.iter().enumerate() {
            let (top, side) = component[above as usize];
            component.push(if matched(edge) {
                (node, !side)
            } else {
                (top, side)
            });
        }
        let mut first = vec![NONE; component.len()];
        let describe = |(taxon, &node): (usize, &u32)| {
            let (top, side) = component[node as usize];
            first[top as usize] = first[top as usize].min(taxon as u32);
            (first[top as usize], side)
        };
        self.node_of_taxon.iter().enumerate().map(describe).unzip()
    }
}
