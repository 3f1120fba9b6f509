//! The search for a smallest forest.
//!
//! It seeks a forest that meets the lower bound, and raises the bound whenever there is none. A node
//! whose edges are all decided has its forests tried one by one, so the search is complete whatever
//! the master returns. It is exponential in the worst case.
//!
//! Each node starts from a copy of its parent's master, so what it finds does not depend on which
//! thread solves it, or when. Of equal forests, the first in depth-first order is kept. So the result
//! is the same on any number of threads.

use std::hash::BuildHasher;
use std::sync::{Arc, Mutex};

use rustc_hash::FxBuildHasher;

use super::block::Block;
use super::groupings::Groupings;
use super::node::NodeSolver;
use super::pool::{Decision, Pool};
use super::pricer::Pricer;
use super::queue::{NodeQueue, Place};
use super::reinforce::reinforce;
use super::relaxation::{Duals, Relaxation};
use crate::Result;
use crate::control::{Control, lock};
use crate::forest::incumbent::Incumbent;
use crate::forest::{Forest, Stats};
use crate::random::Random;

/// Rounding takes the columns with more than this amount.
const LEAST_ROUNDED: f64 = 0.1;
/// Smaller pieces are not worth a thread.
const LEAST_TAXA_FOR_THREADS: usize = 100;
/// A branch is followed by a run of the heuristic once in so many pivots for each taxon, on average,
/// so that it takes a like share of the time whether nodes are cheap or dear.
const PIVOTS_PER_ATTEMPT: usize = 3;

/// A solved node, from which its children start.
#[derive(Clone)]
struct Parent {
    decisions: Vec<Decision>,
    duals: Duals,
    /// `None` if there was no room for it, so that the root's is used.
    pool: Option<Pool>,
}

enum Task {
    Root,
    Child(Arc<Parent>, Decision),
    Attempt(Arc<Parent>),
}

/// The search for a forest that saves `target`.
struct Level<'a> {
    pricer: &'a dyn Pricer,
    root: &'a Parent,
    target: usize,
    /// The best forest before this level, which is all that a node knows of the others.
    start: Forest,
    /// The best since, and where it was found.
    found: Mutex<Option<(Forest, Place)>>,
    best: &'a Incumbent<'a>,
    queue: NodeQueue<Task>,
    stats: Mutex<Stats>,
}

/// Closes the gap of `relaxation.best`, from good `duals` and the columns in `pool`.
pub(super) fn search(
    relaxation: &mut Relaxation,
    pool: Pool,
    mut duals: Duals,
    stats: &mut Stats,
) -> Result<()> {
    let (best, control) = (relaxation.best, relaxation.control);
    let mut nodes = NodeSolver::new(relaxation.pricer, pool, control);
    while best.is_open() {
        let target = relaxation.target();
        if nodes.counted(stats, |nodes| nodes.relax(relaxation, &[], &mut duals, target))? {
            let core = relaxation.core_for(target, &duals, &nodes.pool.decided)?;
            let core = core.as_ref().map(|core| core.pricer());
            let root = Parent {
                decisions: Vec::new(),
                duals: duals.clone(),
                pool: Some(nodes.pool.clone()),
            };
            Level {
                pricer: core.as_deref().unwrap_or(relaxation.pricer),
                root: &root,
                target,
                start: best.forest(),
                found: Mutex::default(),
                best,
                queue: NodeQueue::new(Task::Root),
                stats: Mutex::default(),
            }
            .run(stats, control)?;
        }
        if relaxation.best_saving() < target {
            relaxation.prove(target as f64 - 1.0);
        }
    }
    Ok(())
}

impl Level<'_> {
    fn run(self, stats: &mut Stats, control: &Control) -> Result<()> {
        let is_large = self.pricer.dimensions().taxa >= LEAST_TAXA_FOR_THREADS;
        // Each worker's master needs room to grow.
        let fitting = control.memory() / (16 * self.root.pool.as_ref().map_or(0, Pool::bytes) + 1);
        let workers = if is_large { fitting.clamp(1, control.threads()) } else { 1 };
        let share = control.shared_by(workers).with_threads(workers);
        let outcome = control.on_workers(workers, || self.work(&share));
        stats.add(&lock(&self.stats));
        if let Some((forest, _)) = lock(&self.found).take() {
            self.best.replace(forest);
        }
        outcome
    }

    fn root_pool(&self) -> Pool {
        self.root.pool.clone().expect("the root keeps its pool")
    }

    fn work(&self, control: &Control) -> Result<()> {
        let mut pricer = self.pricer.fork();
        let mut nodes = NodeSolver::new(&*pricer, self.root_pool(), control);
        self.queue.serve(control, |place, task, control| {
            let own = Incumbent::silent(self.start.clone());
            let (mut relaxation, mut stats) =
                (Relaxation::new(&mut *pricer, &own, control), Stats::default());
            let outcome = self.perform(task, &mut relaxation, &mut nodes, place, &mut stats);
            stats.pricing_rounds = relaxation.rounds;
            lock(&self.stats).add(&stats);
            self.offer(own.into_forest(), place);
            outcome
        })
    }

    /// Gives the tasks that follow from this one.
    fn perform(
        &self,
        task: Task,
        relaxation: &mut Relaxation,
        nodes: &mut NodeSolver,
        place: &Place,
        stats: &mut Stats,
    ) -> Result<Vec<Task>> {
        let (decisions, duals) = match task {
            Task::Root => (Vec::new(), self.root.duals.clone()),
            Task::Attempt(parent) => {
                return attempt(relaxation, &parent, place).map(|()| Vec::new());
            }
            Task::Child(parent, decision) => {
                let Parent { mut decisions, mut duals, pool } = Arc::unwrap_or_clone(parent);
                decisions.push(decision);
                nodes.pool = pool.unwrap_or_else(|| self.root_pool());
                let may_have_forest = nodes.counted(stats, |nodes| {
                    nodes.relax(relaxation, &decisions, &mut duals, self.target)
                })?;
                if !may_have_forest {
                    return Ok(Vec::new());
                }
                (decisions, duals)
            }
        };
        self.branch(relaxation, nodes, place, Parent { decisions, duals, pool: None }, stats)
    }

    fn offer(&self, forest: Forest, place: &Place) {
        let mut found = lock(&self.found);
        let is_first =
            found.as_ref().is_none_or(|(known, at)| (forest.size, place) < (known.size, at));
        if forest.size < self.start.size && is_first {
            if forest.size == self.start.lower {
                self.queue.close_after(place);
            }
            self.best.offer(forest.clone());
            *found = Some((forest, place.clone()));
        }
    }

    /// Looks for a forest at a node that may have one, and gives the tasks that follow from it.
    fn branch(
        &self,
        relaxation: &mut Relaxation,
        nodes: &NodeSolver,
        place: &Place,
        mut node: Parent,
        stats: &mut Stats,
    ) -> Result<Vec<Task>> {
        let NodeSolver { pool, skeleton, .. } = nodes;
        let mut used: Vec<(usize, f64)> =
            pool.master.solution().filter(|entry| entry.1 > LEAST_ROUNDED).collect();
        used.sort_by(|x, y| y.1.total_cmp(&x.1));
        let blocks =
            used.into_iter().map(|(column, _)| Block::clone(&pool.blocks[column])).collect();
        relaxation.complete(blocks, &node.duals.row)?;
        if !relaxation.best.is_open() {
            return Ok(Vec::new());
        }
        let Some(sides) = nodes
            .separating_branch(relaxation.control)?
            .or_else(|| nodes.branches_along(&nodes.likely_choices()).pop())
        else {
            if let Some(mut left) =
                Groupings::new(skeleton, &pool.decided, self.start.lower, &pool.likely_blocks())
                && let Some(forest) = left.next(skeleton, &pool.decided, relaxation.control)?
            {
                relaxation.best.offer(forest);
            }
            return Ok(Vec::new());
        };
        stats.price_branches += 1;
        stats.tie_branches += u64::from(matches!(sides[0], Decision::Tie(_)));
        // The copies along one path get a thirty-second of the memory.
        let has_room = pool.bytes() * (place.len() + 1) <= relaxation.control.steady_memory() / 32;
        node.pool = has_room.then(|| pool.clone());
        let (node, mut tasks) = (Arc::new(node), Vec::new());
        let pivots = PIVOTS_PER_ATTEMPT * (100 + relaxation.dimensions.taxa);
        if Random::new(FxBuildHasher.hash_one(place)).below(pivots) < stats.pivots as usize {
            tasks.push(Task::Attempt(Arc::clone(&node)));
        }
        tasks.extend(sides.map(|side| Task::Child(Arc::clone(&node), side)));
        Ok(tasks)
    }
}

fn attempt(relaxation: &mut Relaxation, parent: &Parent, place: &Place) -> Result<()> {
    let mut random = Random::new(FxBuildHasher.hash_one(place));
    let rounds = 100 + relaxation.dimensions.taxa / 3 * (1 + random.below(4));
    if let Some(pool) = &parent.pool {
        relaxation.set_cut_prices(&parent.duals.cut, &pool.decided);
    }
    reinforce(relaxation, parent.duals.row.clone(), rounds, &mut random)
}
