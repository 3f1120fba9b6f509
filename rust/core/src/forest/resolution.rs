//! Resolves polytomies so that a forest's blocks keep out of each other's way and take a given shape.

use super::common_refinement;
use crate::tree::{Ancestors, Binary, Instance, Multifurcating, NONE};

/// The part of one block that leaves a subtree.
#[derive(Clone, Copy)]
struct Part {
    block: u32,
    taxa: u32,
    /// Any one of them.
    taxon: u32,
}

/// Two binary trees that refine the pair's, and of which `block_of` is an agreement forest.
/// `None` if it is not one of the pair.
pub fn resolutions(pair: &Instance, block_of: &[u32]) -> Option<Instance> {
    let guide = Ancestors::new(&common_refinement(pair, block_of)?);
    let [a, b] = [&pair.a, &pair.b].map(|tree| resolve(tree, block_of, &guide, pair.is_rooted()));
    Some(Instance { a, b, more: Vec::new(), ..*pair })
}

/// Binary trees that refine the pair's, each made to resemble the other. A forest of theirs is one
/// of the pair.
pub(super) fn alike_resolutions(pair: &Instance) -> Instance {
    let like = |tree, other| {
        resolve(tree, &vec![0; pair.taxa()], &Ancestors::new(other), pair.is_rooted())
    };
    let a = like(&pair.a, &pair.b);
    let b = like(&pair.b, &a);
    pair.part(a, b)
}

/// At each node, the branches of one block are joined as `guide` joins a taxon from each of them.
fn resolve(tree: &Binary, block_of: &[u32], guide: &Ancestors, rooted: bool) -> Binary {
    let (view, mut resolved) = (Multifurcating::new(tree), Binary::with_leaves(tree.leaves()));
    // Each block's number of taxa, and its leftmost and rightmost.
    let mut blocks = vec![(0, [NONE; 2]); block_of.len()];
    for taxon in tree.postorder().into_iter().filter(|&node| tree.is_leaf(node)) {
        let (taxa, ends) = &mut blocks[block_of[taxon as usize] as usize];
        (*taxa, *ends) = (*taxa + 1, [if *taxa == 0 { taxon } else { ends[0] }, taxon]);
    }
    let rises = |part: &Part| part.taxa < blocks[part.block as usize].0;
    let mut rising: Vec<_> = (0..)
        .zip(block_of)
        .map(|(taxon, &block)| Some(Part { block, taxa: 1, taxon }).filter(rises))
        .collect();
    rising.resize(view.node_count(), None);
    let mut image: Vec<u32> = (0..view.node_count() as u32).collect();
    for node in view.inner_nodes() {
        let children = view
            .children(node)
            .iter()
            .map(|&child| (rising[child as usize], image[child as usize]));
        let mut children: Vec<(Option<Part>, u32)> = children.collect();
        children.sort_by_key(|child| child.0.map(|part| part.block));
        let mut top = NONE;
        for group in children.chunk_by(|x, y| x.0.zip(y.0).is_some_and(|(x, y)| x.block == y.block))
        {
            let parts = group.iter().filter_map(|child| child.0);
            let whole =
                parts.clone().reduce(|x, y| Part { taxa: x.taxa + y.taxa, ..x }).filter(rises);
            let is_outside = |taxon: &u32| !view.places(node).contains(&view.places(*taxon).start);
            let beyond = whole
                .filter(|_| !rooted)
                .and_then(|part| blocks[part.block as usize].1.into_iter().find(is_outside));
            let joined = match group {
                [only] => only.1,
                _ => graft(
                    &mut resolved,
                    guide,
                    parts
                        .map(|part| part.taxon)
                        .zip(group.iter().map(|child| child.1))
                        .chain(beyond.map(|taxon| (taxon, NONE)))
                        .collect(),
                ),
            };
            top = resolved.join(top, joined);
            rising[node as usize] = rising[node as usize].or(whole);
        }
        image[node as usize] = top;
    }
    resolved
}

/// Joins subtrees of `tree` as `guide` joins their taxa. A subtree of [`NONE`] is the way up.
fn graft(tree: &mut Binary, guide: &Ancestors, mut parts: Vec<(u32, u32)>) -> u32 {
    parts.sort_unstable_by_key(|part| guide.place[part.0 as usize]);
    let places: Vec<u32> = parts.iter().map(|part| guide.place[part.0 as usize]).collect();
    let mut shape = guide.induced(&places);
    if let Some(up) = parts.iter().position(|part| part.1 == NONE) {
        shape = shape.rooted_above(up as u32);
    }
    let mut image: Vec<u32> = parts.into_iter().map(|part| part.1).collect();
    shape.joins().for_each(|(_, left, right)| image.push(tree.join(image[left], image[right])));
    image[shape.root() as usize]
}
