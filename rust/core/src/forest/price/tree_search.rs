//! The search for a smallest forest.
//!
//! It seeks a forest that meets the lower bound, and raises the bound whenever there is none. A node
//! whose edges are all decided has its forests tried one by one, so the search is complete whatever
//! the master returns. It is exponential in the worst case.

use std::sync::Arc;

use super::frontier::Frontier;
use super::groupings::Groupings;
use super::node::NodeSolver;
use super::pool::{Decision, Pool};
use super::reinforce::reinforce;
use super::relaxation::{Duals, Relaxation};
use crate::Result;
use crate::random::Random;

/// Rounding takes the columns with more than this amount.
const LEAST_ROUNDED: f64 = 0.1;

pub(super) struct TreeSearch<'a, 'b> {
    pub relaxation: &'a mut Relaxation<'b>,
    pub nodes: NodeSolver,
    pub branches: u64,
    pub tie_branches: u64,
    /// The runs of the heuristic so far, and the number of pivots at which the next is due.
    attempts: u64,
    next_attempt: u64,
}

impl<'a, 'b> TreeSearch<'a, 'b> {
    pub fn new(relaxation: &'a mut Relaxation<'b>, pool: Pool) -> Self {
        Self {
            next_attempt: relaxation.dimensions.taxa as u64,
            nodes: NodeSolver::new(relaxation.pricer, pool, relaxation.control),
            relaxation,
            branches: 0,
            tie_branches: 0,
            attempts: 0,
        }
    }

    pub fn run(&mut self, mut root: Duals) -> Result<()> {
        while self.relaxation.best.is_open() {
            let target = self.relaxation.target();
            let may_reach = self.nodes.relax(self.relaxation, &[], &mut root, target)?;
            if !(may_reach && self.explore(&root, target)?) {
                self.relaxation.prove(target as f64 - 1.0);
            }
        }
        Ok(())
    }

    /// Depth-first search, from a relaxed root, for a forest that saves `target`.
    fn explore(&mut self, root: &Duals, target: usize) -> Result<bool> {
        let mut frontier = Frontier::new(Vec::new(), root.clone());
        while let Some(mut duals) = frontier.enter() {
            frontier.close();
            let may_reach = frontier.path.is_empty()
                || self.nodes.relax(self.relaxation, &frontier.path, &mut duals, target)?;
            if may_reach {
                self.round(&duals)?;
            }
            self.attempt_if_due(root)?;
            if may_reach && self.relaxation.best_saving() < target {
                self.branch(&mut frontier, duals, target)?;
            }
            if self.relaxation.best_saving() >= target {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn branch(&mut self, frontier: &mut Frontier, duals: Duals, target: usize) -> Result<()> {
        let nodes = &self.nodes;
        match nodes
            .separating_branch()
            .or_else(|| nodes.branches_along(&nodes.likely_choices()).pop())
        {
            Some(sides) => {
                self.branches += 1;
                self.tie_branches += u64::from(matches!(sides[0], Decision::Tie(_)));
                frontier.branch(sides, &Arc::new(duals));
            }
            None => {
                let (size, decided) =
                    (self.relaxation.dimensions.taxa - target, &nodes.pool.decided);
                if let Some(mut left) =
                    Groupings::new(&nodes.skeleton, decided, size, &nodes.pool.likely_blocks())
                    && let Some(forest) =
                        left.next(&nodes.skeleton, decided, self.relaxation.control)?
                {
                    self.relaxation.best.offer(forest);
                }
            }
        }
        Ok(())
    }

    /// Gives the heuristic a share of the time that starts at about half and slowly falls.
    fn attempt_if_due(&mut self, root: &Duals) -> Result<()> {
        let pivots = self.nodes.pool.master.pivots;
        if pivots < self.next_attempt || !self.relaxation.best.is_open() {
            return Ok(());
        }
        let rounds = 100 + self.relaxation.dimensions.taxa as u64 / 3 * (1 + self.attempts % 4);
        self.attempts += 1;
        self.next_attempt = pivots + rounds * (2 + self.attempts / 2);
        self.relaxation.set_cut_prices(&root.cut, &self.nodes.pool.decided);
        reinforce(
            self.relaxation,
            root.row.clone(),
            rounds as usize,
            &mut Random::new(self.attempts),
        )
    }

    /// Rounds the master's solution to a forest.
    fn round(&mut self, duals: &Duals) -> Result<()> {
        let pool = &self.nodes.pool;
        let mut used: Vec<(usize, f64)> =
            pool.master.solution().filter(|entry| entry.1 > LEAST_ROUNDED).collect();
        used.sort_by(|x, y| y.1.total_cmp(&x.1));
        let blocks = used.into_iter().map(|(column, _)| pool.blocks[column].clone()).collect();
        self.relaxation.complete(blocks, &duals.row)
    }
}
