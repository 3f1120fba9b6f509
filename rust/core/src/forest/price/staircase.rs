//! Cuts that hold for acyclic forests.
//!
//! Let one block use edge x of the first tree and edge y of the second, and another x' and y'. If x
//! is at or above x' and y' is at or above y, the two overlap or precede each other. A staircase is
//! a run of such pairs, down the first tree and up the second, so at most one block has a join on
//! it. No block has two, since its own joins go down both trees together.
//!
//! The staircase that the master uses most is a longest path in the grid of pairs of edges, and all
//! of them are found in O(n^2).

use super::joins::Joins;
use crate::Result;
use crate::control::Control;
use crate::tree::{Multifurcating, NONE};

/// Larger trees get no cuts, as their grids would take longer than the rest of the search.
pub(super) const MOST_NODES: usize = 3000;
/// What an unused join counts for. Of two staircases, the one with more joins is harder to evade.
const UNUSED_WEIGHT: f32 = 1e-4;
/// A cut must be exceeded by this much to be worth a row.
const LEAST_EXCESS: f64 = 0.05;

pub(super) struct Staircases {
    nodes: usize,
    /// Each point of the grid with each join on it, sorted.
    joins_at: Vec<(u32, u32)>,
    points_of: Vec<[u32; 4]>,
    unused: Vec<f32>,
    weight: Vec<f32>,
    /// The heaviest staircase from each point on: down the first tree, and up it.
    onward: [Vec<f32>; 2],
}

impl Staircases {
    /// `None` if there are no joins, or the trees are too large.
    pub fn new(nodes: usize, joins: &Joins, most_bytes: usize) -> Option<Self> {
        if joins.edges.is_empty()
            || nodes > MOST_NODES
            || 4 * size_of::<f32>() * nodes * nodes > most_bytes
        {
            return None;
        }
        let point = |x: u32, y: u32| if x.max(y) == NONE { NONE } else { x * nodes as u32 + y };
        let corners =
            |&[xs, ys]: &[[u32; 2]; 2]| [0, 1, 2, 3].map(|at| point(xs[at / 2], ys[at % 2]));
        let points_of: Vec<[u32; 4]> = joins.edges.iter().map(corners).collect();
        let (mut joins_at, mut unused) = (Vec::new(), vec![0.0; nodes * nodes]);
        for (join, points) in (0..).zip(&points_of) {
            for &point in points.iter().filter(|&&point| point != NONE) {
                joins_at.push((point, join));
                unused[point as usize] = UNUSED_WEIGHT;
            }
        }
        joins_at.sort_unstable();
        Some(Self {
            nodes,
            joins_at,
            points_of,
            unused,
            weight: Vec::new(),
            onward: Default::default(),
        })
    }

    /// The joins of some staircases on which the amounts in `used` add up to more than 1.
    pub fn exceeded(
        &mut self,
        trees: &[Multifurcating; 2],
        used: &[(u32, f64)],
        control: &Control,
    ) -> Result<Vec<Vec<u32>>> {
        self.weight.clone_from(&self.unused);
        let mut starts = Vec::new();
        for &(join, amount) in used {
            for point in self.points_of[join as usize].into_iter().filter(|&point| point != NONE) {
                self.weight[point as usize] += amount as f32;
                starts.push((point as usize, join));
            }
        }
        self.find_heaviest(trees);
        let through = |at: usize| self.onward[0][at] + self.onward[1][at] - self.weight[at];
        starts.retain(|start| f64::from(through(start.0)) > 1.0 + LEAST_EXCESS);
        starts.sort_by(|x, y| through(y.0).total_cmp(&through(x.0)));
        let mut cuts: Vec<Vec<u32>> = Vec::new();
        for (point, join) in starts {
            // One cut through each join spreads a round's cuts over the trees.
            if cuts.iter().all(|cut| cut.binary_search(&join).is_err()) {
                control.check()?;
                let cut = self.joins_through(trees, point);
                let on_it = used.iter().filter(|entry| cut.binary_search(&entry.0).is_ok());
                if on_it.map(|entry| entry.1).sum::<f64>() > 1.0 + LEAST_EXCESS {
                    cuts.push(cut);
                }
            }
        }
        Ok(cuts)
    }

    fn find_heaviest(&mut self, [first, second]: &[Multifurcating; 2]) {
        let (nodes, [down, up]) = (self.nodes, &mut self.onward);
        let edges = |tree: &Multifurcating| -> Vec<(usize, usize)> {
            let all = (0..nodes).map(|node| (node, tree.parent(node as u32)));
            all.filter(|edge| edge.1 != NONE).map(|edge| (edge.0, edge.1 as usize)).collect()
        };
        let (xs, ys) = (edges(first), edges(second));
        for grid in [&mut *down, &mut *up] {
            grid.clear();
            grid.resize(nodes * nodes, 0.0);
        }
        // Until its turn comes, a point holds the best of its successors so far.
        for &(x, parent) in &xs {
            let (row, weight) = (&mut down[x * nodes..][..nodes], &self.weight[x * nodes..]);
            ys.iter().rev().for_each(|&(y, above)| row[y] = weight[y] + row[y].max(row[above]));
            let (lower, upper) = down.split_at_mut(parent * nodes);
            let both = upper[..nodes].iter_mut().zip(&lower[x * nodes..]);
            both.for_each(|(best, own)| *best = best.max(*own));
        }
        for &(x, parent) in xs.iter().rev() {
            up.copy_within(parent * nodes..(parent + 1) * nodes, x * nodes);
            let (row, weight) = (&mut up[x * nodes..][..nodes], &self.weight[x * nodes..]);
            for &(y, above) in &ys {
                row[y] += weight[y];
                row[above] = row[above].max(row[y]);
            }
        }
    }

    /// The sorted joins of the heaviest staircase through a point.
    fn joins_through(&self, trees: &[Multifurcating; 2], start: usize) -> Vec<u32> {
        let (mut joins, point) = (Vec::new(), |[x, y]: [u32; 2]| x * self.nodes as u32 + y);
        for (falling, grid) in self.onward.iter().enumerate() {
            let rising = 1 - falling;
            let mut next = Some([start / self.nodes, start % self.nodes].map(|node| node as u32));
            while let Some(at) = next {
                let here =
                    &self.joins_at[self.joins_at.partition_point(|entry| entry.0 < point(at))..];
                joins.extend(
                    here.iter().take_while(|entry| entry.0 == point(at)).map(|entry| entry.1),
                );
                let moved =
                    |side: usize, node: u32| if side == 0 { [node, at[1]] } else { [at[0], node] };
                let above = trees[rising].parent(at[rising]);
                let rise = (trees[rising].parent(above) != NONE).then(|| moved(rising, above));
                let falls = trees[falling].children(at[falling]).iter();
                let worth = |at: &[u32; 2]| grid[point(*at) as usize];
                next = falls
                    .map(|&child| moved(falling, child))
                    .chain(rise)
                    .max_by(|x, y| worth(x).total_cmp(&worth(y)));
            }
        }
        joins.sort_unstable();
        joins.dedup();
        joins
    }
}
