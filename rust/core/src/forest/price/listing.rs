//! Every forest that saves as much as can be saved, one at a time.
//!
//! This is the search for a smallest forest, with the target known, and without its stop at the
//! first find. Once the master's solution is whole, each free edge in turn is decided against it,
//! with those before it decided as it has them (Lawler 1972). Each forest uses one set of edges, so
//! it is met at one leaf. The memory is that of one path of the search.

use std::sync::Arc;

use super::frontier::Frontier;
use super::groupings::Groupings;
use super::node::NodeSolver;
use super::pool::{Decision, EdgeChoice, Pool};
use super::relaxation::{Duals, Relaxation};
use super::{Compiled, descent};
use crate::control::Control;
use crate::forest::Forest;
use crate::forest::incumbent::Incumbent;
use crate::tree::Instance;
use crate::{Error, Result};

/// Which forests of a pair are wanted.
pub(in crate::forest) struct Wanted {
    /// The least size of a forest of the taxa that count.
    pub size: usize,
    /// The taxa that do not count. They may be alone, or join any block that has a taxon that does.
    pub optional: Vec<u32>,
    /// A taxon that must not be alone.
    pub accompanied: Option<u32>,
    /// The blocks of one such forest, if any is known. Its neighbours are the quickest to find.
    pub example: Option<Vec<u32>>,
}

pub(in crate::forest) struct Listing {
    compiled: Compiled,
    search: Search,
}

struct Search {
    nodes: NodeSolver,
    frontier: Frontier,
    leaf: Option<Groupings>,
    target: usize,
}

impl Listing {
    /// The pair has two or more taxa.
    pub fn new(pair: &Instance, wanted: &Wanted, control: &Control) -> Result<Self> {
        let compiled = Compiled::new(pair, control)?.ok_or_else(|| {
            Error::Limit(format!(
                "a part of these trees with {} taxa is too large, or its polytomies too tangled, to list its optimal forests; compare fewer taxa, or collapse fewer edges",
                pair.taxa()
            ))
        })?;
        let mut pricer = compiled.pricer();
        let best = Incumbent::silent(Forest::singletons(pair.taxa()));
        let (duals, blocks) = descent::descend(&mut Relaxation::new(&mut *pricer, &best, control))?;
        let mut pool = Pool::new(pricer.dimensions());
        wanted.optional.iter().for_each(|&taxon| pool.decided.is_optional[taxon as usize] = true);
        blocks.iter().for_each(|block| _ = pool.add(block));
        let target = pair.taxa() - wanted.optional.len() - wanted.size;
        let core = Relaxation::new(&mut *pricer, &best, control).core_for(
            target,
            &duals,
            &pool.decided,
        )?;
        drop(pricer);
        let compiled = core.unwrap_or(compiled);
        let nodes = NodeSolver::new(&*compiled.pricer(), pool, control);
        let kept = wanted.accompanied.map(|taxon| Decision::Edge(taxon as usize, EdgeChoice::Kept));
        let frontier = Frontier::new(kept.into_iter().collect(), duals);
        let mut listing = Self { compiled, search: Search { nodes, frontier, leaf: None, target } };
        if let Some(block_of) = &wanted.example {
            listing.search.start_at(block_of);
        }
        Ok(listing)
    }

    /// It can be called again after an error, and has then lost no forest.
    pub fn next(&mut self, control: &Control) -> Result<Option<Forest>> {
        let mut pricer = self.compiled.pricer();
        let taxa = pricer.dimensions().taxa;
        let unused = Incumbent::silent(Forest::singletons(taxa));
        self.search.next(&mut Relaxation::new(&mut *pricer, &unused, control))
    }
}

impl Search {
    fn start_at(&mut self, block_of: &[u32]) {
        let duals = self.frontier.enter().expect("the root is open");
        self.frontier.close();
        let decided = &mut self.nodes.pool.decided;
        decided.replace(&self.frontier.path);
        let choices = self.nodes.skeleton.choices_of(block_of, decided.edges.len());
        self.go_to_leaf(&choices, block_of, &Arc::new(duals));
    }

    fn next(&mut self, relaxation: &mut Relaxation) -> Result<Option<Forest>> {
        loop {
            let Self { nodes, frontier, leaf, target } = self;
            if let Some(left) = leaf
                && let Some(forest) =
                    left.next(&nodes.skeleton, &nodes.pool.decided, relaxation.control)?
            {
                return Ok(Some(forest));
            }
            *leaf = None;
            relaxation.control.check()?;
            let Some(mut duals) = frontier.enter() else { return Ok(None) };
            let may_reach = nodes.relax(relaxation, &frontier.path, &mut duals, *target)?;
            frontier.close();
            if may_reach {
                let duals = Arc::new(duals);
                match nodes.separating_branch(relaxation.control)? {
                    Some(sides) => frontier.branch(sides, &duals),
                    None => {
                        let likely = nodes.pool.likely_blocks();
                        self.go_to_leaf(&self.nodes.likely_choices(), &likely, &duals);
                    }
                }
            }
        }
    }

    /// Decides all free edges by `choices`, and leaves the other side of each open.
    fn go_to_leaf(&mut self, choices: &[EdgeChoice], likely: &[u32], duals: &Arc<Duals>) {
        let Self { nodes, frontier, .. } = self;
        for [followed, other] in nodes.branches_along(choices) {
            frontier.open(other, duals);
            frontier.path.push(followed);
        }
        let decided = &mut nodes.pool.decided;
        decided.replace(&frontier.path);
        let optional = (0..).zip(&decided.is_optional).filter(|entry| *entry.1);
        let joined = optional.filter(|entry| decided.is_kept(entry.0)).count();
        let size = decided.is_optional.len() - self.target - joined;
        self.leaf = Groupings::new(&nodes.skeleton, decided, size, likely);
    }
}
