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
use super::relaxation::Relaxation;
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
}

pub(in crate::forest) struct Listing {
    compiled: Compiled,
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
        let best = Incumbent::new(Forest::singletons(pair.taxa()), usize::MAX, &|_, _| ());
        let (duals, blocks) = descent::descend(&mut Relaxation::new(&mut *pricer, &best, control))?;
        let mut pool = Pool::new(pricer.dimensions());
        wanted.optional.iter().for_each(|&taxon| pool.decided.is_optional[taxon as usize] = true);
        blocks.iter().for_each(|block| _ = pool.add(block));
        let nodes = NodeSolver::new(&*pricer, pool);
        drop(pricer);
        let kept = wanted.accompanied.map(|taxon| Decision::Edge(taxon as usize, EdgeChoice::Kept));
        let frontier = Frontier::new(kept.into_iter().collect(), duals);
        let target = pair.taxa() - wanted.optional.len() - wanted.size;
        Ok(Self { compiled, nodes, frontier, leaf: None, target })
    }

    /// It can be called again after an error, and has then lost no forest.
    pub fn next(&mut self, control: &Control) -> Result<Option<Forest>> {
        let Self { compiled, nodes, frontier, leaf, target } = self;
        let (mut pricer, taxa) = (compiled.pricer(), nodes.skeleton.pair.taxa());
        let unused = Incumbent::new(Forest::singletons(taxa), usize::MAX, &|_, _| ());
        let mut relaxation = Relaxation::new(&mut *pricer, &unused, control);
        loop {
            if let Some(left) = leaf
                && let Some(forest) = left.next(&nodes.skeleton, &nodes.pool.decided, control)?
            {
                return Ok(Some(forest));
            }
            *leaf = None;
            let Some(mut duals) = frontier.enter() else { return Ok(None) };
            let may_reach = nodes.relax(&mut relaxation, &frontier.path, &mut duals, *target)?;
            frontier.close();
            if !may_reach {
                continue;
            }
            let duals = Arc::new(duals);
            if let Some([first, second]) = nodes.separating_branch() {
                [second, first].into_iter().for_each(|side| frontier.open(side, &duals));
                continue;
            }
            for [followed, other] in nodes.following_branches() {
                frontier.open(other, &duals);
                frontier.path.push(followed);
            }
            nodes.pool.impose(&frontier.path);
            let decided = &nodes.pool.decided;
            let choices = decided.edges.iter().zip(&decided.is_optional);
            let joined = choices.filter(|&(&edge, &optional)| optional && edge == EdgeChoice::Kept);
            *leaf = Groupings::new(&nodes.skeleton, decided, taxa - *target - joined.count());
        }
    }
}
