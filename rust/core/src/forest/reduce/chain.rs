//! The chain rule: a common chain keeps only three taxa (Allen and Steel 2001; Bordewich and
//! Semple 2005). The others can rejoin only a block that holds all three, so a forest is first
//! mended to have one, without growing.
//!
//! Finding the chains and mending a forest each take O(n).

use rustc_hash::FxHashMap;

use super::Shrinking;
use crate::forest::Forest;
use crate::forest::embedding::Embedding;
use crate::tree::{Binary, Instance, NONE, common_chains};

pub(super) fn reduce(pair: &Instance) -> Option<Shrinking> {
    let chains = common_chains(pair, 3);
    if chains.is_empty() {
        return None;
    }
    let mut representative: Vec<u32> = (0..pair.taxa() as u32).collect();
    for chain in &chains {
        chain[3..].iter().for_each(|&taxon| representative[taxon as usize] = chain[0]);
    }
    let mut step = Shrinking::new(pair, representative);
    step.chains =
        chains.iter().map(|chain| [0, 1, 2].map(|at| step.follows[chain[at] as usize])).collect();
    Some(step)
}

/// Brings each chain, given from the bottom of the first tree up, into one block.
///
/// A block with two of its taxa takes the third, if that block passes right through the chain or
/// the third is not alone; both ensure that it runs the same way in both trees. Otherwise the chain
/// becomes a block and whatever passes through is cut, which the chain's singletons pay for.
pub(super) fn mend(pair: &Instance, chains: &[[u32; 3]], forest: Forest) -> Forest {
    let sizes = forest.block_sizes();
    let rising = Embedding::new(&pair.a, &forest).rising;
    let parents = [pair.a.parents(), pair.b.parents()];
    let mut cut = [(); 2].map(|()| vec![false; pair.a.node_count()]);
    let (mut labels, mut freed) = (forest.block_of, Vec::new());
    for &chain in chains {
        let [x, y, z] = chain.map(|taxon| labels[taxon as usize]);
        let (shared, third) = if x == y {
            (x, z)
        } else if x == z {
            (x, y)
        } else if y == z {
            (y, x)
        } else {
            (NONE, NONE)
        };
        let below = pair.a.sibling(parents[0][chain[0] as usize], chain[0]);
        let passes = [below, parents[0][chain[2] as usize]]
            .iter()
            .all(|&node| rising[node as usize] == shared);
        if shared != NONE && (passes || sizes[third as usize] > 1) {
            chain.iter().for_each(|&taxon| labels[taxon as usize] = shared);
        } else {
            (0..2).for_each(|tree| cut[tree][parents[tree][chain[1] as usize] as usize] = true);
            freed.push(chain);
        }
    }
    let (in_a, in_b) = (tops(&pair.a, &cut[0]), tops(&pair.b, &cut[1]));
    let mut keys: Vec<_> = labels
        .iter()
        .enumerate()
        .map(|(taxon, &block)| (block, in_a[taxon], in_b[taxon]))
        .collect();
    for chain in freed {
        chain.iter().for_each(|&taxon| keys[taxon as usize] = (NONE, chain[0], 0));
    }
    let mut first = FxHashMap::default();
    let labels =
        keys.into_iter().zip(0..).map(|(key, taxon)| *first.entry(key).or_insert(taxon)).collect();
    Forest::from_labels(labels, pair.taxa(), forest.lower)
}

/// The highest node that each node reaches when the edges above the `cut` nodes are gone.
fn tops(tree: &Binary, cut: &[bool]) -> Vec<u32> {
    let mut top = vec![tree.root(); tree.node_count()];
    for (node, left, right) in tree.joins().rev() {
        for kid in [left, right] {
            top[kid] = if cut[kid] { kid as u32 } else { top[node] };
        }
    }
    top
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::forest::oracle::{Oracle, chained_instance};
    use crate::random::Random;

    /// Merges random blocks where that is valid, so chains get split in ways that a search avoids.
    fn random_forest(pair: &Instance, oracle: &Oracle, random: &mut Random) -> Forest {
        let mut labels: Vec<u32> = (0..pair.taxa() as u32).collect();
        for _ in 0..2 * pair.taxa() {
            let [from, to] = [(); 2].map(|()| labels[random.below(pair.taxa())]);
            let merged: Vec<u32> =
                labels.iter().map(|&label| if label == from { to } else { label }).collect();
            if oracle.is_forest(&merged) {
                labels = merged;
            }
        }
        Forest::from_labels(labels, pair.taxa(), 1)
    }

    #[test]
    fn any_forest_is_mended_without_growing() {
        let mut split = 0;
        for seed in 0..6000 {
            let pair = chained_instance(3 + seed as usize / 3 % 5, 5, seed);
            let Some(Shrinking { pair, chains, .. }) = reduce(&pair) else { continue };
            let oracle = Oracle::new(&pair);
            let forest = random_forest(&pair, &oracle, &mut Random::new(seed));
            let is_whole = |forest: &Forest| {
                let blocks = |chain: &[u32; 3]| chain.map(|taxon| forest.block_of[taxon as usize]);
                chains.iter().map(blocks).all(|[x, y, z]| x == y && y == z)
            };
            split += usize::from(!is_whole(&forest));
            let mended = mend(&pair, &chains, forest.clone());
            assert!(mended.size <= forest.size && is_whole(&mended), "seed {seed}");
            assert!(oracle.is_forest(&mended.block_of), "seed {seed}");
        }
        assert!(split > 500, "{split}");
    }
}
