//! Agreement forests by their definition, on bit sets, and random instances to try them on.

use crate::random::Random;
use crate::tree::{Binary, Comparison, Instance, NamedInstance, Rooting, Tree};

const ROOTINGS: [Rooting; 3] = [Rooting::Unrooted, Rooting::Rooted, Rooting::Planted];

/// Two random trees with up to `most_share` of their edges soft, in any rooting.
pub(super) fn random_instance(taxa: usize, seed: u64, most_share: f64) -> Instance {
    let [a, b] = [2 * seed, 2 * seed + 1].map(|seed| Tree::random(taxa, seed).unwrap());
    let pair = NamedInstance::new(&a, &b, Comparison::new(Rooting::Rooted)).unwrap().pair;
    let mut random = Random::new(seed);
    let [a, b] = [pair.a, pair.b].map(|mut tree| {
        let share = most_share * random.unit();
        for node in taxa as u32..tree.root() {
            if random.unit() < share {
                tree.soften(node);
            }
        }
        tree
    });
    Instance::new(a, b, ROOTINGS[seed as usize % 3])
}

/// As [`random_instance`], rooted or planted, with only acyclic forests allowed.
pub(super) fn acyclic_instance(taxa: usize, seed: u64, most_share: f64) -> Instance {
    Instance { acyclic: true, ..random_instance(taxa, 3 * seed + 1 + seed % 2, most_share) }
}

/// Several random instances, each hung from the one before by an edge that both trees have.
pub(super) fn clustered_instance(
    parts: usize,
    taxa: usize,
    seed: u64,
    most_share: f64,
) -> Instance {
    let total = parts * (taxa - 1) + 1;
    let mut trees = [(); 2].map(|()| (Binary::with_leaves(total), total as u32 - 1));
    for part in 0..parts {
        let pair = random_instance(taxa, 3 * (seed * 100 + part as u64) + 1, most_share);
        for ((tree, top), shape) in trees.iter_mut().zip([pair.a, pair.b]) {
            let mut image: Vec<u32> = (part * (taxa - 1)..)
                .map(|taxon| taxon as u32)
                .take(taxa - 1)
                .chain([*top])
                .collect();
            for (node, left, right) in shape.joins() {
                image.push(tree.join(image[left], image[right]));
                if shape.is_soft(node as u32) {
                    tree.soften(image[node]);
                }
            }
            *top = tree.root();
        }
    }
    let [(a, _), (b, _)] = trees;
    Instance::new(a, b, ROOTINGS[seed as usize % 3])
}

/// Two random binary trees on `others` taxa, with a chain of `links` more on a random edge of each.
pub(super) fn chained_instance(others: usize, links: usize, seed: u64) -> Instance {
    let (pair, mut random) = (random_instance(others, 3 * seed + 1, 0.0), Random::new(seed));
    let [a, b] = [pair.a, pair.b].map(|shape| {
        let (mut tree, edge) =
            (Binary::with_leaves(others + links), random.below(shape.node_count()));
        let mut chain: Vec<u32> = (others as u32..).take(links).collect();
        if random.below(4) == 0 {
            chain.reverse();
        }
        let mut image = Vec::new();
        for node in 0..shape.node_count() as u32 {
            let mut top = node;
            if !shape.is_leaf(node) {
                let [left, right] = shape.kids(node).map(|kid| image[kid as usize]);
                top = tree.join(left, right);
            }
            if node as usize == edge {
                top = chain.iter().fold(top, |below, &taxon| tree.join(below, taxon));
            }
            image.push(top);
        }
        tree
    });
    Instance::new(a, b, ROOTINGS[seed as usize % 3])
}

/// The taxa below each node, or none if its edge is soft.
fn clusters(tree: &Binary) -> Vec<u64> {
    let mut below: Vec<u64> = (0..tree.leaves()).map(|taxon| 1 << taxon).collect();
    tree.joins().for_each(|(_, left, right)| below.push(below[left] | below[right]));
    (0..).zip(below).map(|(node, taxa)| if tree.is_soft(node) { 0 } else { taxa }).collect()
}

pub(super) struct Oracle {
    taxa: usize,
    rooted: bool,
    acyclic: bool,
    clusters: Vec<Vec<u64>>,
}

impl Oracle {
    pub fn new(pair: &Instance) -> Self {
        Self {
            taxa: pair.taxa(),
            rooted: pair.is_rooted(),
            acyclic: pair.acyclic,
            clusters: pair.trees().map(clusters).collect(),
        }
    }

    /// Whether the block's restrictions have a common refinement.
    pub fn agrees(&self, block: u64) -> bool {
        let clash = |x: u64, y: u64| {
            [x & y, x & !y, y & !x].iter().all(|part| part & block != 0)
                && (self.rooted || block & !(x | y) != 0)
        };
        self.clusters[0].iter().all(|&x| self.clusters[1..].iter().flatten().all(|&y| !clash(x, y)))
    }

    /// For each edge of both trees, whether a block uses it.
    fn uses(&self, block: u64) -> impl Iterator<Item = bool> + '_ {
        self.clusters.iter().flatten().map(move |below| below & block != 0 && block & !below != 0)
    }

    /// The same as bits, for up to 128 edges.
    fn edges(&self, block: u64) -> u128 {
        self.uses(block).fold(0, |edges, is_used| edges << 1 | u128::from(is_used))
    }

    /// Whether the blocks can be taken off one by one, each with no edge of another above it.
    fn is_ordered(&self, blocks: &[u64]) -> bool {
        let precedes = |upper: u64, lower: u64| {
            let mut edges = self.clusters.iter().flatten().zip(self.uses(upper));
            edges.any(|(below, is_used)| is_used && lower & !below == 0)
        };
        let mut left: Vec<u64> =
            blocks.iter().copied().filter(|&block| self.acyclic && block != 0).collect();
        while let Some(free) =
            left.iter().position(|&lower| !left.iter().any(|&upper| precedes(upper, lower)))
        {
            left.swap_remove(free);
        }
        left.is_empty()
    }

    pub fn is_forest(&self, block_of: &[u32]) -> bool {
        let mut blocks = vec![0; self.taxa];
        block_of
            .iter()
            .enumerate()
            .for_each(|(taxon, &block)| blocks[block as usize] |= 1 << taxon);
        let mut is_used = vec![false; 2 * self.clusters.len() * self.taxa];
        self.is_ordered(&blocks)
            && blocks.into_iter().all(|block| {
                let mut edges = self.uses(block).zip(&mut is_used).filter(|entry| entry.0);
                edges.all(|(_, is_used)| !std::mem::replace(is_used, true)) && self.agrees(block)
            })
    }

    /// The size of a smallest forest.
    pub fn optimum(&self) -> usize {
        self.smallest(1)[0].iter().max().map_or(0, |&last| last as usize + 1)
    }

    /// Up to `most` smallest forests, sorted, each with its blocks numbered by first taxon.
    pub fn smallest(&self, most: usize) -> Vec<Vec<u32>> {
        let mut by_first_taxon = vec![Vec::new(); self.taxa];
        for block in (1..1_u64 << self.taxa).rev().filter(|&block| self.agrees(block)) {
            by_first_taxon[block.trailing_zeros() as usize].push((block, self.edges(block)));
        }
        let mut found = Vec::new();
        for size in 1.. {
            cover(&by_first_taxon, (1 << self.taxa) - 1, 0, size, &mut Vec::new(), &mut |blocks| {
                if self.is_ordered(blocks) {
                    let holder = |taxon| blocks.iter().position(|block| block >> taxon & 1 == 1);
                    found.push((0..self.taxa).map(|taxon| holder(taxon).unwrap() as u32).collect());
                }
                found.len() == most
            });
            if !found.is_empty() {
                break;
            }
        }
        found.sort();
        found
    }
}

/// Visits the ways to cover the taxa that are `left` with up to `most` blocks, until one says stop.
fn cover(
    blocks: &[Vec<(u64, u128)>],
    left: u64,
    used: u128,
    most: usize,
    chosen: &mut Vec<u64>,
    visit: &mut dyn FnMut(&[u64]) -> bool,
) -> bool {
    if left == 0 {
        return visit(chosen);
    }
    most > 0
        && blocks[left.trailing_zeros() as usize].iter().any(|&(block, edges)| {
            block & !left == 0 && edges & used == 0 && {
                chosen.push(block);
                let stops = cover(blocks, left & !block, used | edges, most - 1, chosen, visit);
                chosen.pop();
                stops
            }
        })
}
