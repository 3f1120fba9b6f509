//! Column generation, and branching on whether an edge of the second tree is cut.
//!
//! A decision only changes an edge's cost in pricing. Once all edges are decided one partition is
//! left, so the search is complete whatever the master returns.

use super::pool::{Edge, KEEPING_BONUS, Pool};
use super::reinforce::reinforce;
use super::state::{Duals, State};
use crate::Result;
use crate::forest::{Forest, is_agreement_forest};
use crate::random::Random;

/// How far the master's value may fall short of an integer and still count as reaching it.
const TOLERANCE: f64 = 1e-4;

/// Branching waits until the master has closed this share of the way from the target to the bound.
const MARGIN: f64 = 0.15;

pub(super) struct TreeSearch<'a, 'b> {
    pub state: &'a mut State<'b>,
    pub pool: Pool,
    pub branches: u64,
    /// The runs of the heuristic so far, and the number of pivots at which the next is due.
    attempts: u64,
    next_attempt: u64,
}

/// A decision whose alternative is still to be tried, with the duals to start that from.
struct Decision {
    edge: usize,
    alternative: Option<(Edge, Duals)>,
}

impl<'a, 'b> TreeSearch<'a, 'b> {
    pub fn new(state: &'a mut State<'b>, pool: Pool) -> Self {
        Self {
            next_attempt: state.pricer.pair.taxa() as u64,
            state,
            pool,
            branches: 0,
            attempts: 0,
        }
    }

    /// Seeks a forest that meets the lower bound, and raises the bound whenever there is none.
    pub fn run(&mut self, mut root: Duals) -> Result<()> {
        while self.state.is_open() {
            let target = self.state.target();
            let may_reach = self.relax(&mut root, target)?;
            if !may_reach || !self.explore(&root, target)? {
                self.state.prove(target as f64 - 1.0);
            }
        }
        Ok(())
    }

    /// Depth-first search, from a relaxed root, for a forest that saves `target`.
    fn explore(&mut self, root: &Duals, target: usize) -> Result<bool> {
        let mut duals = root.clone();
        let (mut path, mut may_reach): (Vec<Decision>, bool) = (Vec::new(), true);
        loop {
            if may_reach {
                self.round(&duals)?;
            }
            self.attempt_if_due(root)?;
            let choice = if may_reach { self.choose_edge() } else { None };
            if may_reach && choice.is_none() {
                self.offer_decided();
            }
            if self.state.best_saving() >= target {
                return Ok(true);
            }
            if let Some((edge, first, second)) = choice {
                self.branches += 1;
                self.pool.edges[edge] = first;
                path.push(Decision { edge, alternative: Some((second, duals.clone())) });
            } else {
                while let Some(done) = path.pop_if(|decision| decision.alternative.is_none()) {
                    self.pool.edges[done.edge] = Edge::Free;
                }
                let Some((edge, Some((second, saved)))) =
                    path.last_mut().map(|last| (last.edge, last.alternative.take()))
                else {
                    self.pool.revalue();
                    return Ok(false);
                };
                (self.pool.edges[edge], duals) = (second, saved);
            }
            self.pool.revalue();
            may_reach = self.relax(&mut duals, target)?;
        }
    }

    /// Generates columns until the bound falls below `target`, which returns false, or until the
    /// master shows that it will not. Pricing stays near `centre`, the best duals so far.
    fn relax(&mut self, centre: &mut Duals, target: usize) -> Result<bool> {
        let (state, pool) = (&mut *self.state, &mut self.pool);
        let nodes = state.pricer.nodes();
        let bonuses =
            KEEPING_BONUS * pool.edges.iter().filter(|&&edge| edge == Edge::Kept).count() as f64;
        let mut best_bound = state.bound(centre, &pool.edges)?;
        while best_bound >= target as f64 {
            pool.master.solve(state.control)?;
            if pool.master.value() - bonuses
                >= target as f64 - TOLERANCE + MARGIN * (best_bound - target as f64)
            {
                return Ok(true);
            }
            let prices: Vec<f64> = (0..nodes).map(|node| pool.master.dual(nodes + node)).collect();
            pool.thin();
            let mut added = false;
            for share in [0.2, 0.5, 1.0] {
                let toward = |from: f64, to: f64| from + share * (to - from);
                let duals = Duals {
                    node: centre
                        .node
                        .iter()
                        .zip(&prices)
                        .map(|(&from, &to)| toward(from, to))
                        .collect(),
                    edge: (0..nodes)
                        .map(|edge| {
                            if pool.edges[edge] == Edge::Kept {
                                toward(centre.edge[edge], KEEPING_BONUS)
                            } else {
                                0.0
                            }
                        })
                        .collect(),
                };
                let bound = state.bound(&duals, &pool.edges)?;
                if bound < best_bound {
                    (best_bound, *centre) = (bound, duals);
                }
                state.pricer.for_each_block(false, |block| {
                    added |= pool.gain(block) > 1e-5 && pool.add(block)
                });
                if added || best_bound < target as f64 {
                    break;
                }
            }
            if !added {
                break;
            }
        }
        Ok(best_bound >= target as f64)
    }

    /// Gives the heuristic a share of the time that starts at about half and slowly falls.
    fn attempt_if_due(&mut self, root: &Duals) -> Result<()> {
        if self.pool.master.pivots < self.next_attempt || !self.state.is_open() {
            return Ok(());
        }
        let rounds = 100 + self.state.pricer.pair.taxa() as u64 / 3 * (1 + self.attempts % 4);
        self.attempts += 1;
        self.next_attempt = self.pool.master.pivots + rounds * (2 + self.attempts / 2);
        reinforce(self.state, root.node.clone(), rounds as usize, &mut Random::new(self.attempts))
    }

    /// Rounds the master's solution to a forest.
    fn round(&mut self, duals: &Duals) -> Result<()> {
        let mut used: Vec<(usize, f64)> =
            self.pool.master.solution().filter(|entry| entry.1 > 0.1).collect();
        used.sort_by(|x, y| y.1.total_cmp(&x.1));
        let blocks = used.into_iter().map(|(column, _)| self.pool.blocks[column].clone()).collect();
        self.state.complete(blocks, &duals.node)
    }

    /// The undecided edge to branch on, and its two decisions in the order to try.
    fn choose_edge(&self) -> Option<(usize, Edge, Edge)> {
        let used = self.pool.edge_use();
        let open = (0..used.len() - 1).filter(|&edge| self.pool.edges[edge] == Edge::Free);
        // A half-used edge of large blocks moves the bound most.
        let score = |edge: usize| {
            let (amount, saving) = used[edge];
            amount.min(1.0 - amount) * saving / amount.max(1e-9)
        };
        let edge = open.max_by(|&x, &y| score(x).total_cmp(&score(y)))?;
        Some(if used[edge].0 > 0.4 {
            (edge, Edge::Kept, Edge::Cut)
        } else {
            (edge, Edge::Cut, Edge::Kept)
        })
    }

    /// With every edge decided, tests the one partition that is left.
    pub fn offer_decided(&mut self) {
        let pair = &self.state.pricer.pair;
        let mut top = vec![pair.b.root(); pair.b.node_count()];
        for (node, left, right) in pair.b.joins().rev() {
            for kid in [left, right] {
                top[kid] = if self.pool.edges[kid] == Edge::Kept { top[node] } else { kid as u32 };
            }
        }
        top.truncate(pair.taxa());
        let forest = Forest::from_labels(top, pair.b.node_count(), self.state.best.lower);
        if forest.size < self.state.best.size && is_agreement_forest(pair, &forest.block_of) {
            *self.state.best = forest;
        }
    }
}
