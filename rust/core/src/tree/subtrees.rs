//! Finds the pendant subtrees that all trees share.
//!
//! A node has a twin when its children's twins are siblings (Allen and Steel 2001). O(n).

use rustc_hash::FxHashMap;

use super::{Binary, Instance, NONE};

/// For each taxon, the taxon that represents its maximal common pendant subtree, or `None` if
/// there is no common cherry. An unrooted pair must be [anchored](Instance::anchored).
pub(crate) fn common_subtrees(pair: &Instance) -> Option<Vec<u32>> {
    let anchor = pair.anchor().filter(|_| !pair.is_rooted() && pair.more.is_empty());
    let mut representative = shared_with(&pair.a, &pair.b, anchor)?;
    // Two subtrees of the first tree are nested or disjoint, so what they share is a subtree too.
    for other in &pair.more {
        let (mut first, classes) = (FxHashMap::default(), shared_with(&pair.a, other, None)?);
        for ((own, class), taxon) in representative.iter_mut().zip(classes).zip(0..) {
            *own = *first.entry([*own, class]).or_insert(taxon);
        }
    }
    Some(representative)
}

fn shared_with(a: &Binary, b: &Binary, anchor: Option<u32>) -> Option<Vec<u32>> {
    let taxa = a.leaves();
    let parent_b = b.parents();
    // The node of b with the same subtree, and one taxon of that subtree.
    let mut twin: Vec<u32> = Vec::with_capacity(a.node_count());
    twin.extend(0..taxa as u32);
    twin.resize(a.node_count(), NONE);
    let mut representative = twin.clone();
    let mut found = false;
    for (node, left, right) in a.joins() {
        representative[node] = representative[left];
        if twin[left] != NONE && twin[right] != NONE {
            let above = parent_b[twin[left] as usize];
            if above == parent_b[twin[right] as usize] {
                twin[node] = above;
                found = true;
            }
        }
    }
    if let Some(anchor) = anchor {
        // Unrooted, a common subtree may also grow downward from the anchor.
        let (mut at_a, mut at_b) = (a.sibling(a.root(), anchor), b.sibling(b.root(), anchor));
        while twin[at_a as usize] == NONE {
            let hangs_in_both =
                |kid: &u32| parent_b.get(twin[*kid as usize] as usize) == Some(&at_b);
            let Some(kid) = a.kids(at_a).into_iter().find(hangs_in_both) else {
                break;
            };
            representative[kid as usize] = anchor;
            found = true;
            (at_a, at_b) = (a.sibling(at_a, kid), b.sibling(at_b, twin[kid as usize]));
        }
    }
    if !found {
        return None;
    }
    for (node, left, right) in a.joins().rev() {
        if twin[node] != NONE {
            (representative[left], representative[right]) =
                (representative[node], representative[node]);
        }
    }
    representative.truncate(taxa);
    Some(representative)
}
