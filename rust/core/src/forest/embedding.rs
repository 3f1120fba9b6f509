//! Where the blocks of a forest lie in a binary tree. O(n).

use super::Forest;
use crate::tree::{Binary, NONE};

pub(crate) struct Embedding {
    /// The block that uses the edge above each node, or [`NONE`].
    pub rising: Vec<u32>,
    /// The highest node of each block, or [`NONE`] if it is empty.
    pub top: Vec<u32>,
}

impl Embedding {
    pub fn new(tree: &Binary, forest: &Forest) -> Self {
        let (sizes, mut top) = (forest.block_sizes(), vec![NONE; forest.size]);
        let mut unfinished = |node: usize, block: u32, taxa: u32| {
            if sizes.get(block as usize) != Some(&taxa) {
                return (block, taxa);
            }
            top[block as usize] = node as u32;
            (NONE, 0)
        };
        let taxa = forest.block_of.iter().enumerate();
        let mut rising: Vec<_> = taxa.map(|(taxon, &block)| unfinished(taxon, block, 1)).collect();
        for (node, left, right) in tree.joins() {
            let (x, y) = (rising[left], rising[right]);
            rising.push(unfinished(node, x.0.min(y.0), x.1 + y.1));
        }
        Self { rising: rising.into_iter().map(|entry| entry.0).collect(), top }
    }
}
