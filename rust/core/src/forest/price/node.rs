//! One node of a search: its bound, by generating columns and cuts, and its branch.
//!
//! Invariant: a node is dropped only when the integer Lagrangian bound, at some duals, falls below
//! the target, or when its decisions imply a dead end or a cycle. The master only suggests duals, cuts and
//! branches. Pricing is at duals smoothed toward the best so far.
//!
//! A decision on an edge only changes that edge's cost in pricing. Blocks that meet at a polytomy are
//! not told apart by their edges, so there a branch may be on whether two taxa are together (Ryan
//! and Foster).

use super::pool::{Decision, EdgeChoice, LEAST_SHARE, Pool};
use super::pricer::{Pricer, Tie};
use super::relaxation::{Duals, Relaxation};
use super::skeleton::Skeleton;
use super::staircase::Staircases;
use crate::Result;
use crate::control::Control;
use crate::forest::Stats;
use crate::forest::cycles::Ancestry;

/// How far the master's value may fall short of an integer and still count as reaching it.
const TOLERANCE: f64 = 1e-4;
/// Branching waits until the master has closed this share of the way from the target to the bound.
const MARGIN: f64 = 0.6;
/// Pricing is tried this far from the best duals toward the master's, until it finds a column.
const SMOOTHING: [f64; 3] = [0.2, 0.5, 1.0];
/// A block with no greater reduced cost is not worth a column.
const LEAST_NEW_COLUMN: f64 = 1e-5;
/// An edge that the master uses more than this is first tried as kept.
const LIKELY_KEPT: f64 = 0.4;

/// What the nodes of one search share.
pub(super) struct NodeSolver {
    pub pool: Pool,
    pub skeleton: Skeleton,
    /// Only if the forest must be acyclic.
    ancestry: Option<Ancestry>,
    staircases: Option<Staircases>,
}

impl NodeSolver {
    pub fn new(pricer: &dyn Pricer, pool: Pool, control: &Control) -> Self {
        let skeleton = pricer.skeleton();
        Self {
            ancestry: skeleton.pair.acyclic.then(|| Ancestry::new(&skeleton.pair)),
            staircases: Staircases::new(
                skeleton.pair.a.node_count(),
                pricer.joins(),
                control.steady_memory() / 6,
            ),
            pool,
            skeleton,
        }
    }

    /// Adds the pivots and cuts of `work` to `stats`.
    pub fn counted<T>(&mut self, stats: &mut Stats, work: impl FnOnce(&mut Self) -> T) -> T {
        let (pivots, cuts) = (self.pool.master.pivots, self.pool.decided.cuts.len());
        let outcome = work(self);
        stats.pivots += self.pool.master.pivots - pivots;
        stats.cuts += (self.pool.decided.cuts.len() - cuts) as u64;
        outcome
    }

    /// False if no forest that obeys `decisions` saves `target`. `centre` is the best duals so far.
    pub fn relax(
        &mut self,
        relaxation: &mut Relaxation,
        decisions: &[Decision],
        centre: &mut Duals,
        target: usize,
    ) -> Result<bool> {
        self.pool.decided.replace(decisions);
        let has_cycle = |ancestry: &Ancestry| {
            ancestry.cycle(&self.skeleton.atoms(&self.pool.decided).block_of).is_some()
        };
        if self.skeleton.has_dead_end(&self.pool.decided)
            || self.ancestry.as_ref().is_some_and(has_cycle)
        {
            return Ok(false);
        }
        self.pool.update_objective();
        let target = target as f64;
        let mut bound = relaxation.bound(centre, &self.pool.decided)?;
        while bound >= target {
            self.pool.master.solve(relaxation.control)?;
            let is_near = self.pool.value() >= target - TOLERANCE + MARGIN * (bound - target);
            if !is_near && self.add_columns(relaxation, centre, &mut bound, target)? {
                continue;
            }
            if bound >= target && !self.add_cuts(relaxation.control)? {
                break;
            }
        }
        if decisions.is_empty() {
            self.pool.fit_bonus(bound - target);
        }
        Ok(bound >= target)
    }

    /// Says whether any was found. Better duals become the `centre`, and lower the `best_bound`.
    fn add_columns(
        &mut self,
        relaxation: &mut Relaxation,
        centre: &mut Duals,
        best_bound: &mut f64,
        target: f64,
    ) -> Result<bool> {
        let pool = &mut self.pool;
        let masters = pool.duals();
        pool.thin();
        let mut added = false;
        for share in SMOOTHING {
            let duals = centre.toward(&masters, share);
            let bound = relaxation.bound(&duals, &pool.decided)?;
            if bound < *best_bound {
                (*best_bound, *centre) = (bound, duals);
            }
            relaxation.pricer.for_each_block(false, &mut |block| {
                added |= pool.reduced_cost(block) > LEAST_NEW_COLUMN && pool.add(block)
            });
            if added || *best_bound < target {
                break;
            }
        }
        Ok(added)
    }

    /// Says whether any was found.
    fn add_cuts(&mut self, control: &Control) -> Result<bool> {
        let Some(staircases) = &mut self.staircases else { return Ok(false) };
        let cuts = staircases.exceeded(&self.skeleton.trees, &self.pool.join_use(), control)?;
        Ok(self.pool.add_cuts(cuts))
    }

    /// The two sides of a branch that cuts off the master's solution, in the order to try.
    /// `None` if there is none, which leaves the solution whole on every free edge.
    pub fn separating_branch(&self, control: &Control) -> Result<Option<[Decision; 2]>> {
        let used = self.pool.edge_use();
        let is_split = |edge: &usize| (LEAST_SHARE..1.0 - LEAST_SHARE).contains(&used[*edge].0);
        let split: Vec<usize> = self.pool.free_edges().filter(is_split).collect();
        // A half-used edge of large blocks moves the bound most, unless its use gives way easily.
        let scores =
            split.iter().zip(self.pool.sensitivities(&split, control)?).map(|(&edge, give)| {
                let (amount, saving) = used[edge];
                (edge, amount.min(1.0 - amount) * saving / amount / give)
            });
        Ok(match scores.max_by(|x, y| x.1.total_cmp(&y.1)) {
            Some((edge, _)) => Some(edge_branch(edge, used[edge].0 > LIKELY_KEPT)),
            None => self.cycle_branch().or_else(|| self.tie_branch(self.pool.split_taxa()?)),
        })
    }

    /// A branch that either parts two taxa of a cycle in the master's solution, or brings the
    /// decisions nearer to implying that cycle.
    fn cycle_branch(&self) -> Option<[Decision; 2]> {
        let links = self.ancestry.as_ref()?.cycle(&self.pool.likely_blocks())?;
        let atom_of = self.skeleton.atoms(&self.pool.decided).block_of;
        let is_loose = |&[s, t]: &[u32; 2]| atom_of[s as usize] != atom_of[t as usize];
        let mut loose = links.iter().map(|link| link.taxa).filter(is_loose);
        let mut edges = loose.clone().flat_map(|taxa| self.skeleton.edges_between(taxa));
        match edges.rfind(|&edge| self.pool.decided.edges[edge as usize] == EdgeChoice::Free) {
            Some(edge) => Some(edge_branch(edge as usize, false)),
            None => self.tie_branch(loose.next()?),
        }
    }

    fn tie_branch(&self, taxa: [u32; 2]) -> Option<[Decision; 2]> {
        (self.pool.decided.ties.len() < self.pool.dimensions.most_ties)
            .then(|| [true, false].map(|together| Decision::Tie(Tie { taxa, together })))
    }

    /// For each edge, whether the master's solution mostly keeps or cuts it.
    pub fn likely_choices(&self) -> Vec<EdgeChoice> {
        let choice =
            |(amount, _)| if amount > LIKELY_KEPT { EdgeChoice::Kept } else { EdgeChoice::Cut };
        self.pool.edge_use().into_iter().map(choice).collect()
    }

    /// A branch on each free edge, with the side that `choices` takes first. Kept edges come first.
    pub fn branches_along(&self, choices: &[EdgeChoice]) -> Vec<[Decision; 2]> {
        let mut edges: Vec<usize> = self.pool.free_edges().collect();
        edges.sort_by_key(|&edge| choices[edge] == EdgeChoice::Cut);
        edges.into_iter().map(|edge| edge_branch(edge, choices[edge] == EdgeChoice::Kept)).collect()
    }
}

fn edge_branch(edge: usize, is_kept_first: bool) -> [Decision; 2] {
    let (kept, cut) = (EdgeChoice::Kept, EdgeChoice::Cut);
    if is_kept_first { [kept, cut] } else { [cut, kept] }.map(|choice| Decision::Edge(edge, choice))
}
