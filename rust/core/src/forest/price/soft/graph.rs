//! The bipartite graph that joins two branches, one of each tree, when they share a taxon.

use super::overlap::Overlap;
use crate::disjoint_sets::DisjointSets;
use crate::tree::NONE;

/// The first tree's branches are the vertices before `split`. No vertex is isolated.
#[derive(Default)]
pub(super) struct Graph {
    pub branches: Vec<u32>,
    pub split: usize,
    /// Sorted, with the first tree's vertex first.
    pub edges: Vec<[u32; 2]>,
    pub degrees: Vec<u32>,
    /// Scratch: the vertex of each branch of the second tree.
    vertex_of: Vec<u32>,
}

impl Graph {
    /// The graph on `xs` and the branches `ys` at `v`, which are sorted, or else all its children.
    pub fn rebuild(&mut self, overlap: &Overlap, xs: &[u32], v: u32, ys: &[u32]) {
        self.edges.clear();
        self.branches.clear();
        self.branches.extend(xs);
        self.split = xs.len();
        self.vertex_of.resize(overlap.second.node_count(), NONE);
        for (vertex, &x) in (0..).zip(xs) {
            overlap.for_each_branch(x, v, |y| {
                if if ys.is_empty() { y != v } else { ys.binary_search(&y).is_ok() } {
                    self.edges.push([vertex, y]);
                    if std::mem::replace(&mut self.vertex_of[y as usize], 0) == NONE {
                        self.branches.push(y);
                    }
                }
            });
        }
        self.branches[self.split..].sort_unstable();
        let seconds = (self.split as u32..).zip(&self.branches[self.split..]);
        seconds.for_each(|(vertex, &y)| self.vertex_of[y as usize] = vertex);
        self.degrees.clear();
        self.degrees.resize(self.branches.len(), 0);
        for edge in &mut self.edges {
            edge[1] = self.vertex_of[edge[1] as usize];
            edge.iter().for_each(|&vertex| self.degrees[vertex as usize] += 1);
        }
        self.branches[self.split..].iter().for_each(|&y| self.vertex_of[y as usize] = NONE);
    }

    pub fn vertices(&self) -> std::ops::Range<u32> {
        0..self.branches.len() as u32
    }

    /// Whether a vertex has more than one neighbour.
    pub fn is_shared(&self, vertex: u32) -> bool {
        self.degrees[vertex as usize] > 1
    }

    pub fn neighbours(&self, vertex: u32) -> impl Iterator<Item = u32> + '_ {
        self.edges
            .iter()
            .filter(move |edge| edge.contains(&vertex))
            .map(move |edge| edge[0] ^ edge[1] ^ vertex)
    }

    /// For each tree, its only branch among some sorted vertices, or [`NONE`] if it has several.
    pub fn lone_branches(&self, vertices: &[u32]) -> [u32; 2] {
        let first = vertices.partition_point(|&at| (at as usize) < self.split);
        <[_; 2]>::from(vertices.split_at(first))
            .map(|side| if let [only] = *side { self.branches[only as usize] } else { NONE })
    }

    /// Each vertex after a label of its component, sorted.
    pub fn components(&self) -> Vec<(u32, u32)> {
        let mut sets = DisjointSets::new(self.branches.len());
        self.edges.iter().for_each(|&[x, y]| sets.merge_into(x, y));
        let mut labelled: Vec<_> =
            self.vertices().map(|vertex| (sets.find(vertex), vertex)).collect();
        labelled.sort_unstable();
        labelled
    }

    /// The vertices that still have a neighbour when `removed`, which is sorted, are gone.
    pub fn without(&self, removed: &[u32], left: &mut Vec<u32>) {
        let stays =
            |edge: &&[u32; 2]| edge.iter().all(|vertex| removed.binary_search(vertex).is_err());
        left.clear();
        left.extend(self.edges.iter().filter(stays).flatten());
        left.sort_unstable();
        left.dedup();
    }
}
