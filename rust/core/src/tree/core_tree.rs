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
        let mut core = Self { edges: Vec::new(), node_of_taxon: vec![0; tree.leaves()] };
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

    /// The edges that no state of a character spans. If they are a matching whose components are
    /// the states, that is the inverse of [`Self::characters`]; otherwise `None`.
    pub fn matching_of(&self, states: &[u32]) -> Option<Vec<bool>> {
        let (mut sizes, mut first) = (vec![0; states.len()], vec![NONE; states.len()]);
        // For each node, the state that leaves it upward and how many of its taxa are below.
        let mut rising = vec![(NONE, 0); self.edges.len() + 1];
        for ((&state, &node), taxon) in states.iter().zip(&self.node_of_taxon).zip(0..) {
            sizes[state as usize] += 1;
            first[state as usize] = first[state as usize].min(taxon);
            rising[node as usize] = (state, rising[node as usize].1 + 1);
        }
        let (mut matched, mut is_met) = (vec![false; self.edges.len()], vec![false; rising.len()]);
        for (edge, ends) in self.edges.iter().enumerate().rev() {
            let [above, node] = ends.map(|end| end as usize);
            let (state, taxa) = rising[node];
            matched[edge] = taxa == *sizes.get(state as usize)?;
            if !matched[edge] {
                rising[above] = (state, rising[above].1 + taxa);
            } else if is_met[node] || std::mem::replace(&mut is_met[above], true) {
                return None;
            }
        }
        let labels = self.characters(|edge| matched[edge]).0;
        states.iter().map(|&state| first[state as usize]).eq(labels).then_some(matched)
    }

    /// For a matching, given as a flag per edge: the first taxon of each taxon's component, and
    /// each taxon's side in the red and blue colouring of the components.
    pub fn characters(&self, matched: impl Fn(usize) -> bool) -> (Vec<u32>, Vec<bool>) {
        let mut component = vec![(0, false)];
        for (edge, &[above, node]) in self.edges.iter().enumerate() {
            let (top, side) = component[above as usize];
            component.push(if matched(edge) { (node, !side) } else { (top, side) });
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
