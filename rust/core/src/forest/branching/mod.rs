//! Bounded search trees. The first tree is shrunk from its leaves upward, while the second is cut
//! into a forest. Where they conflict, [`Rules`] give a few sets of cuts, one of which some optimal
//! forest makes. The same rules give a greedy forest and a lower bound.
//!
//! Invariant: the nodes of the first tree before the present one have each shrunk to one leaf of
//! the forest, or to none, and all that was shrunk agrees. Sizes are tried in ascending order, so
//! the first forest found is optimal. A node of the search takes O(n).
//!
//! The bound is Whidden, Beiko and Zeh's (2013) approximation: cutting an edge of every branch lowers
//! the optimum by at least one, and by at most 3 (rooted binary) or 4. With edge protection, a leaf
//! whose cut has failed is not cut again in the branches after it.

mod binary;
mod cuts;
mod soft;
mod soft_cuts;

pub(super) use binary::{BinaryMemory, BinaryRules};
pub(super) use soft::SoftRules;

use super::Forest;
use super::incumbent::Incumbent;
use crate::Result;
use crate::control::Control;

/// With fewer cuts left than this, searching is cheaper than bounding.
const LEAST_BUDGET_TO_BOUND: usize = 4;
/// About a tenth of a millisecond, against which reading the clock is free.
const WORK_BETWEEN_CHECKS: u64 = 20_000;

/// A conflict, and how far its branches have been tried.
pub(super) struct Frame<Conflict> {
    /// The node of the first tree where it arose.
    at: u32,
    conflict: Conflict,
    /// The cuts that may still be made.
    budget: usize,
    checkpoint: usize,
    next_branch: usize,
}

pub(super) trait Rules {
    type Conflict: Copy;

    /// Shrinks what agrees, from node `from` of the first tree on, up to a conflict.
    fn next_conflict(&mut self, from: u32) -> Option<(u32, Self::Conflict)>;
    /// Makes a cut of every branch, which lowers the optimum by at least one.
    fn cut_all(&mut self, conflict: Self::Conflict);
    /// Makes the cuts of the branch that looks best.
    fn cut_greedily(&mut self, at: u32, conflict: Self::Conflict);
    /// Goes back to the frame's checkpoint, makes the cuts of its next branch within the budget,
    /// and returns their number. With `prunes`, needless branches are left out.
    fn enter_next_branch(
        &mut self,
        frame: &mut Frame<Self::Conflict>,
        prunes: bool,
    ) -> Option<usize>;
    fn checkpoint(&self) -> usize;
    fn undo_to(&mut self, checkpoint: usize);
    /// The forest as it stands, once no conflict is left.
    fn forest(&self) -> Forest;
    /// Steps taken, a measure of time that does not vary between runs.
    fn work(&self) -> u64;
}

pub(super) enum SearchEnd {
    Found(Forest),
    Impossible,
    OutOfWork,
}

pub(super) struct Branching<'a, R: Rules> {
    rules: R,
    frames: Vec<Frame<R::Conflict>>,
    /// Adds lower bounds and edge protection to the published algorithms.
    prunes: bool,
    taxa: usize,
    control: &'a Control<'a>,
    next_check: u64,
    pub nodes: u64,
}

impl<'a, R: Rules> Branching<'a, R> {
    pub fn new(rules: R, taxa: usize, prunes: bool, control: &'a Control<'a>) -> Self {
        // Work that is linear in the taxa is done even after the deadline.
        let next_check = WORK_BETWEEN_CHECKS + 20 * taxa as u64;
        Self { rules, frames: Vec::new(), prunes, taxa, control, next_check, nodes: 0 }
    }

    #[inline]
    fn check_when_due(&mut self) -> Result<()> {
        if self.rules.work() < self.next_check {
            return Ok(());
        }
        self.next_check = self.rules.work() + WORK_BETWEEN_CHECKS;
        self.control.check()
    }

    /// A lower bound on the cuts still needed, counted up to `enough` or until told to stop.
    fn bound_from(&mut self, mut from: u32, enough: usize) -> usize {
        let (checkpoint, mut rounds) = (self.rules.checkpoint(), 0);
        while let Some((at, conflict)) = self.rules.next_conflict(from) {
            rounds += 1;
            if rounds == enough || self.must_stop() {
                break;
            }
            self.rules.cut_all(conflict);
            from = at;
        }
        self.rules.undo_to(checkpoint);
        rounds
    }

    /// For loops that have an answer at any time. The next check fails again, and passes it on.
    #[inline]
    fn must_stop(&mut self) -> bool {
        let stops = self.check_when_due().is_err();
        if stops {
            self.next_check = 0;
        }
        stops
    }

    /// A greedy forest, with a lower bound that is at least `floor`.
    pub fn approximate(&mut self, floor: usize) -> Forest {
        let forest = self.greedy();
        // A cut is only made where there is a conflict, so up to two blocks are optimal.
        let is_optimal = forest.size <= floor.max(2);
        Forest {
            lower: if is_optimal { forest.size } else { self.lower_bound().max(floor) },
            ..forest
        }
    }

    /// A lower bound on the size of a forest, within a constant factor of the optimum.
    pub fn lower_bound(&mut self) -> usize {
        1 + self.bound_from(0, usize::MAX)
    }

    pub fn into_rules(self) -> R {
        self.rules
    }

    /// A forest from one greedy descent, or the forest of singletons if told to stop.
    pub fn greedy(&mut self) -> Forest {
        let forest = match self.descend_greedily() {
            Some(_) => self.rules.forest(),
            None => Forest::singletons(self.taxa),
        };
        self.rules.undo_to(0);
        forest
    }

    /// The size of [`Self::greedy`]'s forest on binary trees, where each step makes one cut.
    pub fn greedy_size(&mut self) -> usize {
        let size = self.descend_greedily().map_or(self.taxa, |steps| steps + 1);
        self.rules.undo_to(0);
        size
    }

    /// Cuts until no conflict is left, and counts the steps. `None` if told to stop.
    fn descend_greedily(&mut self) -> Option<usize> {
        let (mut from, mut steps) = (0, 0);
        while let Some((at, conflict)) = self.rules.next_conflict(from) {
            if self.must_stop() {
                return None;
            }
            self.rules.cut_greedily(at, conflict);
            (from, steps) = (at, steps + 1);
        }
        Some(steps)
    }

    /// Tries each size from the lower bound upward, until the work reaches `most_work`.
    pub fn deepen(&mut self, best: &Incumbent, most_work: u64) -> Result<()> {
        while best.is_open() {
            match self.search(best.lower(), most_work)? {
                SearchEnd::Found(forest) => best.offer(forest),
                SearchEnd::Impossible => best.prove(best.lower() + 1),
                SearchEnd::OutOfWork => break,
            }
        }
        Ok(())
    }

    /// Looks for a forest of at most `size` blocks, until the work reaches `most_work`.
    pub fn search(&mut self, size: usize, most_work: u64) -> Result<SearchEnd> {
        let mut found = None;
        let is_complete = self.explore(size, most_work, |rules, _| {
            found = Some(Forest { lower: size, ..rules.forest() });
            false
        })?;
        Ok(match found {
            Some(forest) => SearchEnd::Found(forest),
            None if is_complete => SearchEnd::Impossible,
            None => SearchEnd::OutOfWork,
        })
    }

    /// Lowers `size`, which some forest has, toward `floor`. One pass from above is cheaper than a pass for
    /// each size from below, but proves nothing until it ends. Says whether it did.
    pub fn shrink(&mut self, size: &mut usize, floor: usize, most_work: u64) -> Result<bool> {
        self.explore(*size - 1, most_work, |_, found| {
            *size = found;
            found > floor
        })
    }

    /// Shows `goes_on` ever smaller forests of at most `size` blocks, with their sizes, while it says so.
    /// False if the work ran out.
    fn explore(
        &mut self,
        size: usize,
        most_work: u64,
        goes_on: impl FnMut(&R, usize) -> bool,
    ) -> Result<bool> {
        let outcome = self.walk(size, most_work, goes_on);
        self.frames.clear();
        self.rules.undo_to(0);
        outcome
    }

    #[inline(always)]
    fn walk(
        &mut self,
        mut size: usize,
        most_work: u64,
        mut goes_on: impl FnMut(&R, usize) -> bool,
    ) -> Result<bool> {
        let (mut from, mut budget) = (0, size - 1);
        self.frames.reserve(size);
        loop {
            self.nodes += 1;
            if let Some((at, conflict)) = self.rules.next_conflict(from) {
                let hopeless = budget == 0
                    || (self.prunes
                        && budget >= LEAST_BUDGET_TO_BOUND
                        && self.bound_from(at, budget + 1) > budget);
                if !hopeless {
                    let checkpoint = self.rules.checkpoint();
                    self.frames.push(Frame { at, conflict, budget, checkpoint, next_branch: 0 });
                }
            } else if goes_on(&self.rules, size - budget) {
                size -= budget + 1;
                self.frames.retain_mut(|frame| {
                    frame.budget = frame.budget.saturating_sub(budget + 1);
                    frame.budget > 0
                });
            } else {
                return Ok(true);
            }
            if self.rules.work() >= most_work {
                return Ok(false);
            }
            self.check_when_due()?;
            (from, budget) = loop {
                let Some(frame) = self.frames.last_mut() else { return Ok(true) };
                match self.rules.enter_next_branch(frame, self.prunes) {
                    Some(cuts) => break (frame.at, frame.budget - cuts),
                    None => drop(self.frames.pop()),
                }
            };
        }
    }
}
