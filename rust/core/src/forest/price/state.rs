//! What all phases of branch-and-price share: the pricer, the bounds and the best forest.

use super::circuit::{ONE, PROHIBITIVE};
use super::pool::Edge;
use super::pricer::{Block, Pricer};
use crate::Result;
use crate::control::Control;
use crate::forest::Forest;

/// Lagrange multipliers on the second tree. Any non-negative ones give a valid bound.
#[derive(Clone)]
pub(super) struct Duals {
    /// The price of using each node.
    pub node: Vec<f64>,
    /// The reward for using each edge that must be kept.
    pub edge: Vec<f64>,
}

pub(super) struct State<'a> {
    pub pricer: Pricer,
    pub best: &'a mut Forest,
    pub ceiling: usize,
    pub report: &'a dyn Fn(&Forest),
    pub control: &'a Control<'a>,
}

fn fixed_point(value: f64) -> i64 {
    (value.clamp(0.0, 1e5) * ONE as f64) as i64
}

impl State<'_> {
    pub fn is_open(&self) -> bool {
        self.best.lower < self.best.size.min(self.ceiling)
    }

    /// The greatest saving, in taxa less blocks, that is not yet ruled out.
    pub fn target(&self) -> usize {
        self.pricer.pair.taxa() - self.best.lower
    }

    pub fn best_saving(&self) -> usize {
        self.pricer.pair.taxa() - self.best.size
    }

    /// Takes note of a proof that no forest saves more than `bound`.
    pub fn prove(&mut self, bound: f64) {
        if bound < self.target() as f64 {
            self.best.lower = self.pricer.pair.taxa() - bound as usize;
            (self.report)(self.best);
        }
    }

    /// A bound on the saving of any forest that obeys `edges`. It is computed in integers, and
    /// the conversion is exact below 2^33 taxa.
    pub fn bound(&mut self, duals: &Duals, edges: &[Edge]) -> Result<f64> {
        let node_cost: Vec<i64> = duals.node.iter().map(|&price| fixed_point(price)).collect();
        let mut constant: i64 = node_cost.iter().sum();
        let cost = |(edge, &reward): (&Edge, &f64)| match edge {
            Edge::Free => 0,
            Edge::Cut => PROHIBITIVE,
            Edge::Kept => {
                constant -= fixed_point(reward);
                -fixed_point(reward)
            }
        };
        let edge_cost: Vec<i64> = edges.iter().zip(&duals.edge).map(cost).collect();
        let profit =
            self.pricer.price(&node_cost, &edge_cost, &vec![false; edges.len()], self.control)?;
        Ok((constant + profit) as f64 / ONE as f64)
    }

    /// The blocks of the last pricing that are disjoint in the first tree, largest first.
    pub fn packing(&mut self) -> Vec<Block> {
        let mut blocks = Vec::new();
        self.pricer.for_each_block(true, |block| blocks.push(block.clone()));
        blocks.sort_by_key(|block| std::cmp::Reverse(block.saving()));
        blocks
    }

    /// Builds a forest from those `blocks` that fit, in order, and fills the gaps by pricing with
    /// ever cheaper nodes. Keeps it if it is the best so far.
    pub fn complete(&mut self, mut blocks: Vec<Block>, prices: &[f64]) -> Result<()> {
        const SHARES: [f64; 3] = [0.6, 0.3, 0.0];
        let nodes = self.pricer.nodes();
        let (mut taken, mut chosen) = (vec![false; 2 * nodes], Vec::new());
        for round in 0.. {
            for block in blocks {
                if block.rows.iter().all(|&row| !taken[row as usize]) {
                    block.rows.iter().for_each(|&row| taken[row as usize] = true);
                    chosen.push(block);
                }
            }
            self.offer(&chosen);
            let share = SHARES.get(round).copied().unwrap_or(0.0);
            // The small constant prefers the block that takes the least room.
            let cost = |node: usize| {
                if taken[nodes + node] {
                    PROHIBITIVE
                } else {
                    fixed_point(share * prices[node]) + 2
                }
            };
            let node_cost: Vec<i64> = (0..nodes).map(cost).collect();
            self.pricer.price(&node_cost, &vec![0; nodes], &taken, self.control)?;
            blocks = self.packing();
            if !self.is_open() || (blocks.is_empty() && share == 0.0) {
                break;
            }
        }
        Ok(())
    }

    /// Keeps the forest of these disjoint blocks if it is the best so far.
    fn offer(&mut self, blocks: &[Block]) {
        if blocks.iter().map(Block::saving).sum::<usize>() > self.best_saving() {
            let taxa = self.pricer.pair.taxa();
            let mut labels: Vec<u32> = (0..taxa as u32).collect();
            for block in blocks {
                block.taxa.iter().for_each(|&taxon| labels[taxon as usize] = block.taxa[0]);
            }
            *self.best = Forest::from_labels(labels, taxa, self.best.lower);
            (self.report)(self.best);
        }
    }
}
