//! Rules that shrink a pair, each with a way to lift a forest back.

mod align;
mod chain;
mod cluster;
mod three_two;

pub(super) use align::align;
pub(super) use cluster::{join_pieces, solve_by_clusters};

use super::Forest;
use super::result::Goal;
use crate::Result;
use crate::tree::{Instance, NONE, common_subtrees};

/// A rule gets another round if it removed one taxon in so many.
const MOST_TAXA_PER_REMOVAL: usize = 50;

/// Which rules are used.
#[derive(Clone, Copy, Debug)]
pub struct Reductions {
    pub subtree: bool,
    pub chain: bool,
    pub three_two: bool,
    pub cluster: bool,
    /// With fewer taxa than this, only the subtree rule repays its cost.
    pub least_taxa: usize,
}

impl Default for Reductions {
    fn default() -> Self {
        Self { subtree: true, chain: true, three_two: true, cluster: true, least_taxa: 12 }
    }
}

/// A rule, with the problems for which it keeps the size of a smallest forest. None of them keeps
/// every smallest forest. The sibling and cluster rules hold for every problem here.
struct ReductionRule {
    reduce: fn(&Instance) -> Option<Shrinking>,
    holds_unrooted: bool,
    holds_on_polytomies: bool,
    holds_acyclic: bool,
    holds_for_many: bool,
}

const SUBTREE: ReductionRule = ReductionRule {
    reduce: |pair| common_subtrees(pair).map(|representative| Shrinking::new(pair, representative)),
    holds_unrooted: true,
    holds_on_polytomies: true,
    holds_acyclic: true,
    holds_for_many: true,
};
const THREE_TWO: ReductionRule = ReductionRule {
    reduce: three_two::reduce,
    holds_unrooted: false,
    holds_on_polytomies: true,
    holds_acyclic: false,
    holds_for_many: false,
};
const CHAIN: ReductionRule = ReductionRule {
    reduce: chain::reduce,
    holds_unrooted: true,
    holds_on_polytomies: false,
    holds_acyclic: false,
    holds_for_many: false,
};

impl ReductionRule {
    fn holds_for(&self, pair: &Instance) -> bool {
        (self.holds_unrooted || pair.is_rooted())
            && (self.holds_on_polytomies || !pair.has_polytomy())
            && (self.holds_acyclic || !pair.acyclic)
            && (self.holds_for_many || pair.more.is_empty())
    }
}

/// One application of a rule: the smaller pair, and what became of each taxon.
struct Shrinking {
    pair: Instance,
    /// The taxon of the smaller pair whose block each taxon joins, or [`NONE`] for a new block.
    follows: Vec<u32>,
    new_blocks: usize,
    /// Triples of the smaller pair that must first be brought into one block.
    chains: Vec<[u32; 3]>,
}

impl Shrinking {
    /// Keeps the taxa that are their own `representative`.
    fn new(pair: &Instance, mut representative: Vec<u32>) -> Self {
        let (pair, ids) = pair.restrict(|taxon| representative[taxon] as usize == taxon);
        let mut new_blocks = 0;
        for taxon in &mut representative {
            new_blocks += usize::from(*taxon == NONE);
            *taxon = ids.get(*taxon as usize).copied().unwrap_or(NONE);
        }
        Self { pair, follows: representative, new_blocks, chains: Vec::new() }
    }

    fn lift(mut self, mut forest: Forest) -> Forest {
        if !self.chains.is_empty() {
            forest = chain::mend(&self.pair, &self.chains, forest);
        }
        for taxon in &mut self.follows {
            *taxon = forest.block_of.get(*taxon as usize).copied().unwrap_or_else(|| {
                forest.size += 1;
                forest.size as u32 - 1
            });
        }
        debug_assert!(forest.lower + self.new_blocks <= forest.size);
        Forest { block_of: self.follows, size: forest.size, lower: forest.lower + self.new_blocks }
    }
}

/// `pair` with the subtrees that are common in `rooted` shrunk to one taxon, and the taxon that
/// each old one follows. `rooted` is `pair` with another root for the second tree.
pub(super) fn common_subtree_kernel(rooted: &Instance, pair: &Instance) -> (Instance, Vec<u32>) {
    let representative = common_subtrees(&align(rooted));
    let step =
        Shrinking::new(pair, representative.unwrap_or_else(|| (0..pair.taxa() as u32).collect()));
    // A planted leaf follows no other taxon, unless they all do.
    (Instance { rooting: pair.rooting, ..step.pair }, step.follows)
}

/// Applies the rules other than the sibling and cluster rules, solves what is left, and lifts the forest.
/// `solve` is also told how many blocks the rules have set aside.
pub(super) fn solve_reduced(
    pair: &Instance,
    rules: Reductions,
    goal: Goal,
    solve: impl FnOnce(&Instance, Goal, usize) -> Result<Forest>,
) -> Result<Forest> {
    let anchored = (!pair.is_rooted() && pair.anchor().is_none()).then(|| pair.clone().anchored());
    let start = anchored.as_ref().unwrap_or(pair);
    let mut steps: Vec<Shrinking> = Vec::new();
    let mut apply = |enabled: bool, least_taxa: usize, rule: &ReductionRule| {
        let pair = steps.last().map_or(start, |step| &step.pair);
        let applies = enabled && pair.taxa() >= least_taxa && rule.holds_for(pair);
        let step = if applies { (rule.reduce)(pair) } else { None };
        // Another round must pay for itself, which keeps the total near linear.
        let worthwhile = step.as_ref().is_some_and(|step| {
            (pair.taxa() - step.pair.taxa()) * MOST_TAXA_PER_REMOVAL >= pair.taxa()
        });
        steps.extend(step);
        worthwhile
    };
    apply(rules.subtree, 0, &SUBTREE);
    let mut again = true;
    while again {
        again = apply(rules.three_two, rules.least_taxa, &THREE_TWO);
        apply(rules.subtree && again, 0, &SUBTREE);
    }
    apply(rules.chain, 2 * rules.least_taxa, &CHAIN);
    let set_aside = steps.iter().map(|step| step.new_blocks).sum();
    let forest =
        solve(steps.last().map_or(start, |step| &step.pair), goal.less(set_aside), set_aside)?;
    Ok(steps.into_iter().rfold(forest, |forest, step| step.lift(forest)))
}
