//! The rows and edges of two trees with polytomies.
//!
//! Blocks may share a polytomy, but no edge. A node with three edges is a row, which covers those
//! edges too. That leaves a row for each edge between two polytomies, and for each taxon that hangs
//! from a polytomy in both trees.

use crate::forest::price::pricer::{Costs, Dimensions};
use crate::tree::{Multifurcating, NONE};

/// What a block uses when it uses one node, and the edge above it. Each may be [`NONE`].
#[derive(Clone, Copy)]
pub(super) struct Use {
    pub node_row: u32,
    pub edge_row: u32,
    pub edge: u32,
}

impl Use {
    pub fn node_cost(self, costs: &Costs) -> i64 {
        costs.row.get(self.node_row as usize).copied().unwrap_or(0)
    }

    pub fn edge_cost(self, costs: &Costs) -> i64 {
        costs.row.get(self.edge_row as usize).copied().unwrap_or(0)
            + costs.edge.get(self.edge as usize).copied().unwrap_or(0)
    }
}

/// The use of each node of each tree. A taxon's edge counts in the second tree alone.
pub(super) fn number_rows(trees: &[Multifurcating; 2], taxa: usize) -> ([Vec<Use>; 2], Dimensions) {
    let [first, second] = trees;
    let unused = Use { node_row: NONE, edge_row: NONE, edge: NONE };
    let mut uses = [(); 2].map(|()| vec![unused; first.node_count()]);
    let (mut rows, mut edges) = (0, taxa as u32);
    let next = |count: &mut u32| std::mem::replace(count, *count + 1);
    // Below a polytomy, several blocks may lay claim to a node, so it needs a price as well.
    let mut is_packed = vec![false; first.node_count()];
    for node in first.inner_nodes().rev() {
        let is_clear_above = is_packed.get(first.parent(node) as usize) != Some(&false);
        if is_clear_above && !first.is_shareable(node) {
            is_packed[node as usize] = true;
            uses[0][node as usize].node_row = next(&mut rows);
        }
    }
    let first_priced = rows as usize;
    for (tree, uses) in trees.iter().zip(&mut uses) {
        for node in tree.inner_nodes() {
            let (own, parent) = (&mut uses[node as usize], tree.parent(node));
            if !tree.is_shareable(node) && own.node_row == NONE {
                own.node_row = next(&mut rows);
            }
            if parent != NONE {
                own.edge = next(&mut edges);
                if tree.is_shareable(node) && tree.is_shareable(parent) {
                    own.edge_row = next(&mut rows);
                }
            }
        }
    }
    for (taxon, own) in (0..).zip(&mut uses[1][..taxa]) {
        own.edge = taxon;
        if [first, second].iter().all(|tree| tree.is_shareable(tree.parent(taxon))) {
            own.edge_row = next(&mut rows);
        }
    }
    let dimensions = Dimensions {
        taxa,
        rows: rows as usize,
        first_priced,
        edges: edges as usize,
        joins: 0,
        most_ties: 0,
    };
    (uses, dimensions)
}
