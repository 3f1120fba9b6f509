//! Cycles of ancestry among blocks (Baroni et al. 2005).
//!
//! A block precedes another if, in either tree, one of its edges lies on the way from the root to
//! the other's top. A forest is acyclic if no block precedes itself. The test holds for any
//! disjoint sets of taxa: if they form a cycle, no acyclic forest keeps each of them together.
//!
//! The relation is followed through the trees' own edges, so one test takes O(n log n).

use super::Forest;
use crate::control::Control;
use crate::tree::{Ancestors, Instance, Multifurcating, NONE};

/// One step of a cycle: the path between two taxa of a set has an edge above the next set.
#[derive(Clone, Copy)]
pub(super) struct Link {
    tree: usize,
    edge: u32,
    /// The first is below the edge, and the second is not.
    pub taxa: [u32; 2],
}

pub(super) struct Ancestry {
    trees: [Multifurcating; 2],
    ancestors: [Ancestors; 2],
}

/// The vertices are the first tree's nodes, the second's, and the sets.
struct Step {
    from: u32,
    to: u32,
    link: Option<Link>,
}

impl Ancestry {
    pub fn new(pair: &Instance) -> Self {
        let trees = [&pair.a, &pair.b];
        Self { trees: trees.map(Multifurcating::new), ancestors: trees.map(Ancestors::new) }
    }

    fn steps(&self, set_of: &[u32]) -> Vec<Step> {
        let (nodes, mut steps) = (self.trees[0].node_count() as u32, Vec::new());
        for (side, (tree, ancestors)) in self.trees.iter().zip(&self.ancestors).enumerate() {
            let offset = side as u32 * nodes;
            for node in tree.inner_nodes().filter(|&node| tree.parent(node) != NONE) {
                steps.push(Step {
                    from: offset + tree.parent(node),
                    to: offset + node,
                    link: None,
                });
            }
            let ends = tree.ends_of_sets(set_of);
            for (taxon, &set) in (0..).zip(set_of) {
                let ([first, last], place) = (ends[set as usize], ancestors.place[taxon as usize]);
                if first == last {
                    continue;
                }
                let (top, vertex) = (tree.owner(ancestors.between(first, last)), 2 * nodes + set);
                if place == first {
                    steps.push(Step { from: offset + top, to: vertex, link: None });
                }
                let edge = tree.child_toward(top, place);
                let outside = if tree.places(edge).contains(&first) { last } else { first };
                let taxa = [taxon, ancestors.taxon_at[outside as usize]];
                let link = Some(Link { tree: side, edge, taxa });
                steps.push(Step { from: vertex, to: offset + edge, link });
            }
        }
        steps
    }

    /// A cycle among the sets, which are numbered below the number of taxa.
    pub fn cycle(&self, set_of: &[u32]) -> Option<Vec<Link>> {
        let mut steps = self.steps(set_of);
        steps.sort_by_key(|step| step.from);
        let mut waiting = vec![0_u32; 2 * self.trees[0].node_count() + set_of.len()];
        steps.iter().for_each(|step| waiting[step.to as usize] += 1);
        let mut free: Vec<u32> =
            steps.iter().map(|step| step.from).filter(|&at| waiting[at as usize] == 0).collect();
        free.dedup();
        while let Some(vertex) = free.pop() {
            let onward = &steps[steps.partition_point(|step| step.from < vertex)..];
            for step in onward.iter().take_while(|step| step.from == vertex) {
                waiting[step.to as usize] -= 1;
                free.extend((waiting[step.to as usize] == 0).then_some(step.to));
            }
        }
        // Every vertex that is left has a predecessor that is left, so going back ends in a cycle.
        steps.retain(|step| waiting[step.from as usize] > 0);
        let mut arrival = vec![0; waiting.len()];
        steps.iter().enumerate().for_each(|(index, step)| arrival[step.to as usize] = index);
        let back = |step: &&Step| Some(&steps[arrival[step.from as usize]]);
        let start = std::iter::successors(steps.first(), back).nth(steps.len())?;
        let round = std::iter::successors(back(&start), back);
        let others = round.take_while(|step| step.to != start.to);
        Some(others.chain([start]).filter_map(|step| step.link).collect())
    }

    /// Splits the smallest block of each cycle until none is left. If told to stop, it gives the
    /// forest of singletons.
    pub fn break_cycles(&self, mut forest: Forest, control: &Control) -> Forest {
        /// So many taxa are gone through between two looks at the clock, and before the first.
        const TAXA_BETWEEN_CHECKS: usize = 20_000;
        let mut work = 0;
        while let Some(links) = self.cycle(&forest.block_of) {
            work += forest.block_of.len();
            if work > TAXA_BETWEEN_CHECKS {
                work = 0;
                if control.check().is_err() {
                    return Forest {
                        lower: forest.lower,
                        ..Forest::singletons(forest.block_of.len())
                    };
                }
            }
            let sizes = forest.block_sizes();
            let block_of = |link: &Link| forest.block_of[link.taxa[0] as usize];
            let link = links.iter().min_by_key(|link| sizes[block_of(link) as usize]);
            let link = link.expect("a cycle has a block");
            let block = block_of(link);
            for place in self.trees[link.tree].places(link.edge) {
                let taxon = self.ancestors[link.tree].taxon_at[place as usize] as usize;
                if forest.block_of[taxon] == block {
                    forest.block_of[taxon] = forest.size as u32;
                }
            }
            forest.size += 1;
        }
        forest
    }
}
