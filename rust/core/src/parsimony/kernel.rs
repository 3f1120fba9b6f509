//! Reductions that preserve parsimony distance (Kelk, Fischer, Moulton and Wu 2016).
//!
//! Both rules, and the lifting of a character, take one pass over the trees.

use crate::tree::{Binary, Instance, NONE, common_chains, common_subtrees};

/// The pair with common subtrees shrunk to one taxon and, if `chains`, common chains to four.
/// Also the kernel's number of each taxon, or [`NONE`].
pub(super) fn reduce(pair: &Instance, subtrees: bool, chains: bool) -> (Instance, Vec<u32>) {
    let pair = pair.clone().anchored();
    let representative = if subtrees { common_subtrees(&pair) } else { None };
    let (kernel, mut ids) =
        pair.restrict(|taxon| representative.as_ref().is_none_or(|of| of[taxon] as usize == taxon));
    if !chains {
        return (kernel, ids);
    }
    let mut keep = vec![true; kernel.taxa()];
    for chain in common_chains(&kernel, 4) {
        chain[2..chain.len() - 2].iter().for_each(|&taxon| keep[taxon as usize] = false);
    }
    let (kernel, shorter) = kernel.restrict(|taxon| keep[taxon]);
    ids.iter_mut().filter(|id| **id != NONE).for_each(|id| *id = shorter[*id as usize]);
    (kernel, ids)
}

/// Gives states to the taxa that have [`NONE`], without raising the score on `low`.
/// No score can fall, so the difference from the other tree is kept.
pub(super) fn lift(low: &Binary, states: &[u32]) -> Vec<u32> {
    // Cut the tree down to the taxa with states, extend there, and copy outward.
    let mut sets: Vec<Vec<u32>> =
        states.iter().map(|&state| if state == NONE { Vec::new() } else { vec![state] }).collect();
    let mut source: Vec<usize> = (0..states.len()).collect();
    for (_, left, right) in low.joins() {
        let (x, y) = (&sets[source[left]], &sets[source[right]]);
        if x.is_empty() || y.is_empty() {
            source.push(source[if x.is_empty() { right } else { left }]);
            continue;
        }
        let shared: Vec<u32> = x.iter().copied().filter(|state| y.contains(state)).collect();
        source.push(sets.len());
        sets.push(if shared.is_empty() { [&x[..], y].concat() } else { shared });
    }
    let first = sets[source[low.root() as usize]].first().copied().unwrap_or(0);
    let mut lifted = vec![first; low.node_count()];
    for (node, left, right) in low.joins().rev() {
        for kid in [left, right] {
            let set = &sets[source[kid]];
            lifted[kid] =
                if set.is_empty() || set.contains(&lifted[node]) { lifted[node] } else { set[0] };
        }
    }
    lifted.truncate(states.len());
    lifted
}
