//! Chooses which tree pricing walks, and where unrooted trees hang, to keep the circuit small.

use crate::tree::{Binary, Instance};

/// The total depth of the leaves, to which the size of the circuit is proportional.
pub(super) fn total_depth(tree: &Binary) -> u64 {
    let real = (0..).zip(tree.sizes()).filter(|&(node, _)| !tree.is_soft(node));
    real.map(|(_, size)| u64::from(size)).sum()
}

fn rooted_at_centroid(tree: &Binary) -> Binary {
    let sizes = tree.sizes();
    let heavy = (0..tree.root()).filter(|&node| 2 * sizes[node as usize] as usize >= tree.leaves());
    tree.rooted_above(heavy.min_by_key(|&node| sizes[node as usize]).unwrap_or(tree.root()))
}

/// An instance with the same forests.
pub(super) fn arranged(pair: &Instance) -> Instance {
    let mut trees = [&pair.a, &pair.b]
        .map(|tree| if pair.is_rooted() { tree.clone() } else { rooted_at_centroid(tree) });
    // A binary first tree is packed exactly, and needs no prices.
    trees.sort_by_key(|tree| (tree.has_polytomy(), total_depth(tree)));
    let [a, b] = trees;
    pair.part(a, b)
}
