//! Where the search's edges lie in the first two trees, and what decisions on them imply.

use super::pool::{Decided, EdgeChoice};
use crate::disjoint_sets::DisjointSets;
use crate::forest::Forest;
use crate::tree::{Instance, Multifurcating, NONE};

pub(super) struct Skeleton {
    pub pair: Instance,
    pub trees: [Multifurcating; 2],
    /// The edge above each node, or [`NONE`] if the search does not decide it.
    edge_of: [Vec<u32>; 2],
}

impl Skeleton {
    /// `inner_edge` gives the edge above an inner node of either tree, other than its root.
    pub fn new(pair: &Instance, inner_edge: impl Fn(usize, u32) -> u32) -> Self {
        let trees = [&pair.a, &pair.b].map(Multifurcating::new);
        let edge_of = [0, 1].map(|side| {
            let edge = |node: u32| match trees[side].parent(node) {
                NONE => NONE,
                _ if pair.a.is_leaf(node) => node,
                _ => inner_edge(side, node),
            };
            (0..pair.a.node_count() as u32).map(edge).collect()
        });
        Self { pair: pair.clone(), trees, edge_of }
    }

    /// The edges of a binary second tree, which alone fix a partition.
    pub fn of_binary(pair: &Instance) -> Self {
        Self::new(pair, |side, node| if side == 1 { node } else { NONE })
    }

    /// For each inner node of both trees, its edges that are not cut.
    fn open_edges<'a>(
        &'a self,
        decided: &'a Decided,
    ) -> impl Iterator<Item = impl Iterator<Item = u32> + Clone + 'a> {
        self.trees.iter().zip(&self.edge_of).flat_map(move |(tree, edge_of)| {
            tree.inner_nodes().map(move |node| {
                let own = (tree.parent(node) != NONE).then_some(node);
                let ends = tree.children(node).iter().copied().chain(own);
                ends.map(|end| edge_of[end as usize]).filter(|&edge| !decided.is_cut(edge))
            })
        })
    }

    /// Whether some kept edge has no way on at an inner node.
    pub fn has_dead_end(&self, decided: &Decided) -> bool {
        self.open_edges(decided).any(|mut edges| {
            edges.next().is_some_and(|edge| decided.is_kept(edge)) && edges.next().is_none()
        })
    }

    /// Sets of taxa that no forest that obeys `decided` parts. A node with three edges or fewer
    /// that are not cut has room for one block, which therefore has all its kept edges.
    pub fn atoms(&self, decided: &Decided) -> Forest {
        let mut sets = DisjointSets::new(decided.edges.len());
        for tie in decided.ties.iter().filter(|tie| tie.together) {
            sets.merge_into(tie.taxa[0], tie.taxa[1]);
        }
        for edges in self.open_edges(decided).filter(|edges| edges.clone().count() <= 3) {
            edges.filter(|&edge| decided.is_kept(edge)).reduce(|first, edge| {
                sets.merge_into(first, edge);
                first
            });
        }
        let labels = (0..self.pair.taxa() as u32).map(|taxon| sets.find(taxon)).collect();
        Forest::from_labels(labels, decided.edges.len(), 1)
    }

    /// For each taxon, the top of its component in each tree without the cut edges.
    pub fn components(&self, decided: &Decided) -> Vec<[u32; 2]> {
        let mut tops = vec![[0; 2]; self.pair.a.node_count()];
        for (side, (tree, edge_of)) in self.trees.iter().zip(&self.edge_of).enumerate() {
            for node in (0..tops.len()).rev() {
                let is_cut = decided.is_cut(edge_of[node]);
                let above = tops.get(tree.parent(node as u32) as usize).filter(|_| !is_cut);
                tops[node][side] = above.map_or(node as u32, |above| above[side]);
            }
        }
        tops.truncate(self.pair.taxa());
        tops
    }

    /// The edges on the paths between two taxa.
    pub fn edges_between(&self, taxa: [u32; 2]) -> Vec<u32> {
        let mut edges = Vec::new();
        for (tree, edge_of) in self.trees.iter().zip(&self.edge_of) {
            let mut ends = taxa;
            while ends[0] != ends[1] {
                ends.sort_unstable();
                edges.push(edge_of[ends[0] as usize]);
                ends[0] = tree.parent(ends[0]);
            }
        }
        edges.retain(|&edge| edge != NONE);
        edges
    }

    /// For each of `edges` edges, whether a forest keeps or cuts it.
    pub fn choices_of(&self, block_of: &[u32], edges: usize) -> Vec<EdgeChoice> {
        let mut choices = vec![EdgeChoice::Cut; edges];
        for (tree, edge_of) in self.trees.iter().zip(&self.edge_of) {
            // The outermost places of the blocks that have a taxon below each node.
            let ends = tree.ends_of_sets(block_of);
            let mut reach: Vec<_> = block_of.iter().map(|&block| ends[block as usize]).collect();
            reach.resize(tree.node_count(), [NONE, 0]);
            for node in 0..tree.node_count() {
                let ([first, last], below) = (reach[node], tree.places(node as u32));
                if let Some(above) = reach.get_mut(tree.parent(node as u32) as usize) {
                    *above = [above[0].min(first), above[1].max(last)];
                }
                if edge_of[node] != NONE && (first < below.start || last >= below.end) {
                    choices[edge_of[node] as usize] = EdgeChoice::Kept;
                }
            }
        }
        choices
    }

    /// Whether a forest uses just the kept edges, and obeys the ties.
    pub fn obeys(&self, decided: &Decided, block_of: &[u32]) -> bool {
        let is_together = |[s, t]: [u32; 2]| block_of[s as usize] == block_of[t as usize];
        decided.ties.iter().all(|tie| is_together(tie.taxa) == tie.together)
            && self.choices_of(block_of, decided.edges.len()) == decided.edges
    }
}
