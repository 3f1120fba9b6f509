//! The default method: reduce, split at common clusters, and pick a search for each piece.

use std::sync::atomic::AtomicU64;

use rustc_hash::FxHashMap;

use super::branching::{BinaryRules, Branching, Rules, SoftRules};
use super::cycles::Ancestry;
use super::incumbent::{Incumbent, Report};
use super::memo::Memo;
use super::reduce::{Reductions, align, solve_by_clusters, solve_reduced};
use super::result::Goal;
use super::{Forest, Stats, price};
use crate::Result;
use crate::control::Control;
use crate::error::until_time_up;
use crate::tree::Instance;

/// The checks that the solve of one pair among many trees may pass.
const PAIR_STEPS: u64 = 300;
/// Where the approximations are farther apart, branching seldom ends before pricing would.
pub(super) const WIDEST_BRANCHED_GAP: usize = 4;

pub(super) struct Auto<'a> {
    pub rules: Reductions,
    /// Whether each piece goes to branching before branch-and-price.
    pub branches_first: bool,
    /// For all pieces but the last, whose goal varies.
    pub memo: Option<&'a Memo>,
    pub control: &'a Control<'a>,
}

impl<'a> Auto<'a> {
    pub fn new(rules: Reductions, branches_first: bool, control: &'a Control<'a>) -> Self {
        Self { rules, branches_first, memo: None, control }
    }

    pub fn solve(&self, pair: &Instance, goal: Goal, stats: &mut Stats) -> Result<Forest> {
        // Chains wait for the pieces, since the cluster rule removes many of them outright.
        let rules = Reductions { chain: false, ..self.rules };
        let aligned = (pair.has_polytomy() && (rules.subtree || rules.cluster))
            .then(|| align(&pair.clone().anchored()));
        solve_reduced(aligned.as_ref().unwrap_or(pair), rules, goal, |kernel, whole, set_aside| {
            let solve_piece = |piece: &Instance,
                               goal: Goal,
                               others: Option<(usize, usize)>,
                               stats: &mut Stats,
                               control: &Control| {
                let solver = Auto { control, ..*self };
                // What is wanted of the whole is wanted of the last piece, less the others.
                let goal = others.map_or(goal, |(lower, upper)| Goal {
                    floor: whole.less(upper).floor,
                    ..whole.less(lower)
                });
                let others = others.map(|(lower, upper)| (lower + set_aside, upper + set_aside));
                match self.memo.filter(|_| others.is_none()) {
                    Some(memo) => {
                        memo.recall_or(piece, goal, || solver.solve_piece(piece, goal, None, stats))
                    }
                    None => solver.solve_piece(piece, goal, others, stats),
                }
            };
            if rules.cluster
                && kernel.taxa() >= rules.least_taxa
                && let Some(forest) = solve_by_clusters(kernel, &solve_piece, stats, self.control)?
            {
                return Ok(forest);
            }
            solve_piece(kernel, Goal::OPTIMUM, Some((0, 0)), stats, self.control)
        })
    }

    /// Given the bounds that all `others` add, reports progress on the whole pair.
    fn solve_piece(
        &self,
        piece: &Instance,
        goal: Goal,
        others: Option<(usize, usize)>,
        stats: &mut Stats,
    ) -> Result<Forest> {
        if piece.taxa() == 0 {
            return Ok(Forest { block_of: Vec::new(), size: 0, lower: 0 });
        }
        // Trees that differ elsewhere are often equal within a piece.
        let distinct = (!piece.more.is_empty()).then(|| piece.clone().anchored().distinct());
        solve_reduced(
            distinct.as_ref().unwrap_or(piece),
            self.rules,
            goal,
            |kernel, goal, set_aside| {
                let report = |lower: usize, size: usize| {
                    if let Some(others) = others {
                        let bounds = (others.0 + set_aside + lower, others.1 + set_aside + size);
                        self.control.report(|progress| progress.bounds = Some(bounds));
                    }
                };
                if kernel.acyclic || !kernel.more.is_empty() {
                    self.search_by_pricing(kernel, goal, &report, stats)
                } else if kernel.has_polytomy() {
                    self.search(kernel, SoftRules::new(kernel), goal, &report, stats)
                } else {
                    self.search(kernel, BinaryRules::new(kernel), goal, &report, stats)
                }
            },
        )
    }

    /// The branching's rules hold neither for acyclic forests nor for many trees. They only serve a
    /// first solve of an easier problem, which gives a lower bound and leads to a forest.
    fn search_by_pricing(
        &self,
        pair: &Instance,
        goal: Goal,
        report: &Report,
        stats: &mut Stats,
    ) -> Result<Forest> {
        // Under a time limit, half is left for the search itself.
        let half = self.control.seconds_left().map(|seconds| seconds / 2.0);
        let control = self.control.silenced().with_time_limit(half);
        let (easier, easier_goal) =
            (Auto { control: &control, memo: None, ..*self }, Goal { floor: 1, ..goal });
        let first = if pair.acyclic {
            let cyclic =
                easier.solve(&Instance { acyclic: false, ..pair.clone() }, easier_goal, stats)?;
            Ancestry::new(pair).break_cycles(cyclic, self.control)
        } else {
            easier.start_from_pairs(pair, easier_goal, stats)?
        };
        stats.kernel_taxa = stats.kernel_taxa.max(pair.taxa() as u64);
        let best = Incumbent::new(first, goal.ceiling, report);
        best.prove(goal.floor);
        if best.is_open() {
            best.report();
            let outcome = price::improve(pair, &best, stats, self.control);
            if outcome.is_ok() && best.is_open() {
                stats.abandoned_taxa = stats.abandoned_taxa.max(pair.taxa() as u64);
            }
            until_time_up(outcome)?;
        }
        Ok(best.into_forest())
    }

    /// What greedy forests of the first tree with each other have in common, with the bound of the
    /// pair that seems to differ most.
    fn start_from_pairs(&self, trees: &Instance, goal: Goal, stats: &mut Stats) -> Result<Forest> {
        let (mut block_of, mut farthest) = (vec![0; trees.taxa()], (0, Instance::default()));
        for pair in trees.pairs() {
            let greedy =
                Branching::new(BinaryRules::new(&pair), pair.taxa(), true, self.control).greedy();
            let mut first = FxHashMap::default();
            for ((own, block), taxon) in block_of.iter_mut().zip(greedy.block_of).zip(0..) {
                *own = *first.entry([*own, block]).or_insert(taxon);
            }
            if greedy.size > farthest.0 {
                farthest = (greedy.size, pair);
            }
        }
        // On large unrelated trees that pair is hard too, and its exact size of little use.
        let steps = AtomicU64::new(PAIR_STEPS);
        let control = self.control.with_threads(1).with_step_limit(&steps);
        let lower = Auto { control: &control, ..*self }.solve(&farthest.1, goal, stats)?.lower;
        Ok(Forest::from_labels(block_of, trees.taxa(), lower))
    }

    fn search(
        &self,
        pair: &Instance,
        rules: impl Rules,
        goal: Goal,
        report: &Report,
        stats: &mut Stats,
    ) -> Result<Forest> {
        stats.pieces += 1;
        stats.kernel_taxa = stats.kernel_taxa.max(pair.taxa() as u64);
        let mut branching = Branching::new(rules, pair.taxa(), true, self.control);
        let best = Incumbent::new(branching.approximate(goal.floor), goal.ceiling, report);
        let mut run = || {
            if self.branches_first
                && best.size().min(goal.ceiling) <= best.lower() + WIDEST_BRANCHED_GAP
            {
                branching.deepen(&best, branching_allowance(pair))?;
            }
            if best.is_open() {
                best.report();
                price::improve(pair, &best, stats, self.control)?;
            }
            // Only a piece too large or too tangled to price is still open.
            branching.deepen(&best, u64::MAX)
        };
        until_time_up(run())?;
        stats.nodes += branching.nodes;
        let forest = best.into_forest();
        debug_assert!(super::is_agreement_forest(pair, &forest.block_of));
        Ok(forest)
    }
}

/// The branching work that takes about as long as setting up branch-and-price on so many taxa,
/// as measured on random trees, whose circuits have about n^1.5 terms. Unrooted trees and polytomies
/// each make that about three times dearer.
pub(super) fn branching_allowance(pair: &Instance) -> u64 {
    let taxa = pair.taxa() as u64;
    let dearer = |is_dearer: bool| if is_dearer { 3 } else { 1 };
    (2000 + 2 * taxa * taxa.isqrt()) * dearer(!pair.is_rooted()) * dearer(pair.has_polytomy())
}
