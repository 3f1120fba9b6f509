//! Tests the definition of an agreement forest. It calls none of the searches, though enumeration
//! and the last step of branch-and-price call it.
//!
//! On binary trees, blocks must not meet at a node, and must have the same clusters, or splits, in
//! both trees. Sorting those takes O(n log n). Polytomies are left to [`common_refinement`].

use super::common_refinement;
use super::cycles::Ancestry;
use crate::tree::{Binary, Instance, Rooting, taxa};

/// Some taxa of one block, by the count, sum and sum of squares of their places in the block.
/// Among sets of one size and sum, only an interval has an interval's sum of squares. The first
/// tree's clusters are intervals, so equal moments mean equal sets.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Cluster {
    block: u32,
    count: u32,
    sum: u64,
    squares: u128,
    has_first: bool,
}

impl Cluster {
    fn joined(self, other: Self) -> Self {
        Self {
            block: other.block,
            count: self.count + other.count,
            sum: self.sum + other.sum,
            squares: self.squares + other.squares,
            has_first: self.has_first | other.has_first,
        }
    }

    fn without(self, part: Self) -> Self {
        Self {
            block: self.block,
            count: self.count - part.count,
            sum: self.sum - part.sum,
            squares: self.squares - part.squares,
            has_first: !part.has_first,
        }
    }
}

/// Each taxon's block, or `None` unless `blocks` is a partition of `names`. If planted, one
/// more taxon joins the first block, which may then be empty.
pub fn number_blocks(names: &[&str], blocks: &[Vec<&str>], rooting: Rooting) -> Option<Vec<u32>> {
    let planted = rooting == Rooting::Planted;
    let has_empty_block = blocks.iter().skip(usize::from(planted)).any(Vec::is_empty);
    let given = blocks.concat();
    if has_empty_block || given.len() != names.len() {
        return None;
    }
    let numbers: Vec<u32> = blocks
        .iter()
        .zip(0..)
        .flat_map(|(block, number)| block.iter().map(move |_| number))
        .collect();
    let found = taxa::match_names(names, &given).into_iter();
    found
        .map(|position| numbers.get(position as usize).copied())
        .chain(planted.then_some(Some(0)))
        .collect()
}

/// Whether the blocks are disjoint in every tree and have the same shape in all, and are acyclic
/// if the pair asks for that. `block_of` gives each taxon a number below the number of taxa.
pub fn is_agreement_forest(pair: &Instance, block_of: &[u32]) -> bool {
    agrees(pair, block_of) && !(pair.acyclic && Ancestry::new(pair).cycle(block_of).is_some())
}

fn agrees(pair: &Instance, block_of: &[u32]) -> bool {
    if pair.has_polytomy() {
        return common_refinement(pair, block_of).is_some();
    }
    let mut whole = vec![Cluster::default(); pair.taxa()];
    let mut single = whole.clone();
    for taxon in pair.a.postorder().into_iter().filter(|&node| pair.a.is_leaf(node)) {
        let block = block_of[taxon as usize];
        let place = whole[block as usize].count;
        single[taxon as usize] = Cluster {
            block,
            count: 1,
            sum: place.into(),
            squares: u128::from(place).pow(2),
            has_first: place == 0,
        };
        whole[block as usize] = whole[block as usize].joined(single[taxon as usize]);
    }
    let shapes = |tree| clusters(tree, &single, &whole, pair.is_rooted());
    let in_a = shapes(&pair.a);
    in_a.is_some() && pair.trees().skip(1).all(|tree| shapes(tree) == in_a)
}

/// The sorted clusters, or splits, of all blocks; `None` if two blocks meet at a node.
fn clusters(
    tree: &Binary,
    single: &[Cluster],
    whole: &[Cluster],
    rooted: bool,
) -> Option<Vec<Cluster>> {
    let unfinished =
        |cluster: Cluster| (cluster.count < whole[cluster.block as usize].count).then_some(cluster);
    let mut open: Vec<Option<Cluster>> = single.iter().map(|&taxon| unfinished(taxon)).collect();
    let mut found = Vec::new();
    for (_, left, right) in tree.joins() {
        let (Some(x), Some(y)) = (open[left], open[right]) else {
            open.push(open[left].or(open[right]));
            continue;
        };
        let (cluster, all) = ((x.block == y.block).then(|| x.joined(y))?, whole[x.block as usize]);
        open.push(unfinished(cluster));
        if rooted {
            found.push(cluster);
        } else if cluster.count + 1 < all.count {
            found.push(if cluster.has_first { all.without(cluster) } else { cluster });
        }
    }
    found.sort_unstable();
    found.dedup();
    Some(found)
}
