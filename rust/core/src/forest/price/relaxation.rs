//! The Lagrangian relaxation, which all phases of branch-and-price share.
//!
//! With prices y >= 0 on the priced rows and cuts, and rewards r >= 0 on the edges that must be kept, a
//! forest pays at most sum(y) and collects sum(r). So none saves more than
//! sum(y) - sum(r) + the greatest profit that pricing finds.

use super::Compiled;
use super::block::Block;
use super::pool::{Decided, EdgeChoice};
use super::pricer::{Costs, Dimensions, ONE, PROHIBITIVE, Pricer};
use crate::Result;
use crate::control::Control;
use crate::forest::Forest;
use crate::forest::cycles::Ancestry;
use crate::forest::incumbent::Incumbent;

/// Lagrange multipliers. Any non-negative ones give a valid bound.
#[derive(Clone)]
pub(super) struct Duals {
    /// The price of using each row that needs one.
    pub row: Vec<f64>,
    /// The reward for using each edge that must be kept.
    pub edge: Vec<f64>,
    /// The price of each cut. Those added since have none.
    pub cut: Vec<f64>,
}

impl Duals {
    /// The duals that lie `share` of the way to `other`.
    pub fn toward(&self, other: &Self, share: f64) -> Self {
        let mix = |from: &[f64], to: &[f64]| {
            let both = from.iter().chain(std::iter::repeat(&0.0)).zip(to);
            both.map(|(from, to)| from + share * (to - from)).collect::<Vec<_>>()
        };
        let mut edge = mix(&self.edge, &other.edge);
        // An edge that is kept later starts with no reward.
        edge.iter_mut()
            .zip(&other.edge)
            .filter(|entry| *entry.1 == 0.0)
            .for_each(|entry| *entry.0 = 0.0);
        Self { row: mix(&self.row, &other.row), edge, cut: mix(&self.cut, &other.cut) }
    }
}

pub(super) struct Relaxation<'a> {
    pub pricer: &'a mut dyn Pricer,
    pub dimensions: Dimensions,
    pub costs: Costs,
    pub best: &'a Incumbent<'a>,
    pub control: &'a Control<'a>,
    pub rounds: u64,
    /// Only if the forest must be acyclic.
    ancestry: Option<Ancestry>,
}

fn fixed_point(value: f64) -> i64 {
    (value.clamp(0.0, 1e5) * ONE as f64) as i64
}

impl<'a> Relaxation<'a> {
    pub fn new(
        pricer: &'a mut dyn Pricer,
        best: &'a Incumbent<'a>,
        control: &'a Control<'a>,
    ) -> Self {
        let dimensions = pricer.dimensions();
        let ancestry = pricer.pair().acyclic.then(|| Ancestry::new(pricer.pair()));
        Self {
            pricer,
            dimensions,
            costs: Costs::new(dimensions),
            best,
            control,
            rounds: 0,
            ancestry,
        }
    }

    /// The greatest saving, in taxa less blocks, that is not yet ruled out.
    pub fn target(&self) -> usize {
        self.dimensions.taxa - self.best.lower()
    }

    /// The number of trees among which a block's price is spread.
    pub fn priced_trees(&self) -> f64 {
        (1 + self.pricer.pair().more.len()) as f64
    }

    pub fn best_saving(&self) -> usize {
        self.dimensions.taxa - self.best.size()
    }

    /// Takes note of a proof that no forest saves more than `bound`.
    pub fn prove(&self, bound: f64) {
        self.best.prove(self.dimensions.taxa.saturating_sub(bound as usize));
    }

    /// Sets the costs of the rows that need a price, frees the others, and returns the sum.
    pub fn set_prices(&mut self, prices: &[f64]) -> i64 {
        let (packed, priced) = self.costs.row.split_at_mut(self.dimensions.first_priced);
        packed.fill(0);
        priced.iter_mut().zip(prices).for_each(|(cost, &price)| *cost = fixed_point(price));
        priced.iter().sum()
    }

    /// Lays the price of each cut on its joins, and returns the sum.
    pub fn set_cut_prices(&mut self, prices: &[f64], decided: &Decided) -> i64 {
        self.costs.join.fill(0);
        let priced = decided.cuts.iter().zip(prices.iter().map(|&price| fixed_point(price)));
        priced.filter(|entry| entry.1 > 0).fold(0, |sum, (joins, price)| {
            joins.iter().for_each(|&join| self.costs.join[join as usize] += price);
            sum + price
        })
    }

    /// Prices at the present costs.
    pub fn price(&mut self) -> Result<i64> {
        self.control.check()?;
        self.rounds += 1;
        self.pricer.price(&self.costs, self.control)
    }

    /// A bound on the saving of any forest that obeys `decided`. It is computed in integers, and
    /// the conversion is exact below 2^33 taxa.
    pub fn bound(&mut self, duals: &Duals, decided: &Decided) -> Result<f64> {
        self.costs.ties.clone_from(&decided.ties);
        let mut constant = self.set_prices(&duals.row) + self.set_cut_prices(&duals.cut, decided);
        for ((cost, edge), &reward) in
            self.costs.edge.iter_mut().zip(&decided.edges).zip(&duals.edge)
        {
            *cost = match edge {
                EdgeChoice::Free => 0,
                EdgeChoice::Cut => PROHIBITIVE,
                EdgeChoice::Kept => {
                    constant -= fixed_point(reward);
                    -fixed_point(reward)
                }
            };
        }
        let tolls = self.costs.edge.iter_mut().zip(&decided.is_optional);
        tolls.for_each(|(cost, &is_optional)| *cost += ONE * i64::from(is_optional));
        Ok((constant + self.price()?) as f64 / ONE as f64)
    }

    /// A smaller circuit that still has every block of every forest that saves `target`. Such a forest
    /// falls short of the bound by at least what each of its blocks loses.
    pub fn core_for(
        &mut self,
        target: usize,
        duals: &Duals,
        decided: &Decided,
    ) -> Result<Option<Compiled>> {
        let slack = (self.bound(duals, decided)? - target as f64).max(0.0);
        self.pricer.core((slack * ONE as f64) as i64 + 1, self.control)
    }

    /// The blocks that make up the last pricing's bound, largest first.
    pub fn packing(&mut self) -> Vec<Block> {
        let mut blocks = Vec::new();
        self.pricer.for_each_block(true, &mut |block| blocks.push(block.clone()));
        blocks.sort_by_key(|block| std::cmp::Reverse(block.saving()));
        blocks
    }

    /// Builds a forest from those `blocks` that fit, in order, and fills the gaps by pricing with
    /// ever cheaper rows. Keeps it if it is the best so far.
    pub fn complete(&mut self, mut blocks: Vec<Block>, prices: &[f64]) -> Result<()> {
        /// The share of its price that a free row costs in the first rounds.
        const SHARES: [f64; 3] = [0.6, 0.3, 0.0];
        let mut chosen = Vec::new();
        self.costs.row.fill(0);
        self.costs.edge.fill(0);
        self.costs.join.fill(0);
        self.costs.ties.clear();
        for round in 0.. {
            let (costs, before) = (&mut self.costs.row, chosen.len());
            for block in blocks {
                if block.rows().iter().all(|&row| costs[row as usize] != PROHIBITIVE) {
                    block.rows().iter().for_each(|&row| costs[row as usize] = PROHIBITIVE);
                    chosen.push(block);
                }
            }
            if round >= SHARES.len() && chosen.len() == before {
                break;
            }
            let share = SHARES.get(round).copied().unwrap_or(0.0);
            for (cost, price) in costs[self.dimensions.first_priced..].iter_mut().zip(prices) {
                // The small constant prefers the block that takes the least room.
                if *cost != PROHIBITIVE {
                    *cost = fixed_point(share * price) + 2;
                }
            }
            self.offer(&chosen);
            if !self.best.is_open() {
                break;
            }
            self.price()?;
            blocks = self.packing();
            if blocks.is_empty() && share == 0.0 {
                break;
            }
        }
        Ok(())
    }

    /// Keeps the forest of these disjoint blocks, less any cycles that are not allowed, if it is the best so far.
    fn offer(&self, blocks: &[Block]) {
        if blocks.iter().map(Block::saving).sum::<usize>() > self.best_saving() {
            let mut labels: Vec<u32> = (0..self.dimensions.taxa as u32).collect();
            for block in blocks {
                block.taxa().iter().for_each(|&taxon| labels[taxon as usize] = block.taxa()[0]);
            }
            let forest = Forest::from_labels(labels, self.dimensions.taxa, 1);
            self.best.offer(match &self.ancestry {
                Some(ancestry) => ancestry.break_cycles(forest, self.control),
                None => forest,
            });
        }
    }
}
