//! Trees prepared once for many comparisons.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::small::{Clusters, Pieces, SmallPair};
use super::{Bounds, Metric, WitnessKind};
use crate::control::Control;
use crate::tree::{Binary, Comparison, Instance, NamedInstance, Tree};
use crate::{Error, Result};

pub struct Sample {
    trees: Vec<Arc<Tree>>,
    metric: &'static Metric,
    comparison: Comparison,
    /// Whether the trees of a pair change places, since it is the second that takes its best root.
    swaps: bool,
    /// A number for each tree's taxon set, and its canonical form on the sorted taxa if the
    /// metric accepts it.
    prepared: Vec<(usize, Option<Binary>)>,
    /// The same trees as bit sets, where they are small and the metric counts blocks.
    clusters: Vec<Option<Clusters>>,
}

/// What one thread keeps from pair to pair.
#[derive(Default)]
pub(super) struct Scratch {
    pair: Instance,
    pieces: Pieces,
}

impl Sample {
    /// `rerooted` is the side of each pair, 0 or 1, that takes its best root.
    pub fn new(
        trees: Vec<Arc<Tree>>,
        metric: &'static Metric,
        common_taxa: bool,
        rerooted: Option<usize>,
        control: &Control,
    ) -> Result<Self> {
        let comparison =
            Comparison { common_taxa, best_root: rerooted.is_some(), ..metric.comparison() };
        let mut taxon_sets: FxHashMap<Vec<&str>, usize> = FxHashMap::default();
        let mut prepared = Vec::with_capacity(trees.len());
        for tree in &trees {
            control.check()?;
            let mut order: Vec<(&str, usize)> = tree.taxa().zip(0..).collect();
            order.sort_unstable();
            let mut ids = vec![0; order.len()];
            order.iter().zip(0..).for_each(|(&(_, taxon), id)| ids[taxon] = id);
            let next = taxon_sets.len();
            let set =
                *taxon_sets.entry(order.into_iter().map(|entry| entry.0).collect()).or_insert(next);
            let rooting = metric.rooting;
            let binary = Binary::from_tree(tree, &ids, comparison.for_first(), "").ok();
            let orient = |binary: Binary| {
                if rooting.is_rooted() { binary } else { binary.rooted_above(0) }
            };
            prepared.push((set, binary.map(|binary| orient(binary).canonical())));
        }
        drop(taxon_sets);
        let is_wanted = matches!(metric.witness, WitnessKind::Forest { .. }) && rerooted.is_none();
        let as_bits = |entry: &(_, Option<Binary>)| {
            entry.1.as_ref().filter(|_| is_wanted).and_then(Clusters::new)
        };
        let clusters = prepared.iter().map(as_bits).collect();
        Ok(Self { trees, metric, comparison, swaps: rerooted == Some(0), prepared, clusters })
    }

    /// For each tree, the first that this metric cannot tell from it.
    pub fn representatives(&self) -> Vec<u32> {
        let mut first = FxHashMap::default();
        let representative = |(prepared, tree): (&(usize, Option<Binary>), u32)| match prepared {
            (set, Some(binary)) => *first.entry((*set, binary.clone())).or_insert(tree),
            _ => tree,
        };
        self.prepared.iter().zip(0..).map(representative).collect()
    }

    /// The number of each tree's taxon set.
    pub fn taxon_sets(&self) -> Vec<u32> {
        self.prepared.iter().map(|entry| entry.0 as u32).collect()
    }

    /// Fills `scratch` with two of the trees, or says why they cannot be compared.
    fn load(&self, first: usize, second: usize, scratch: &mut Instance) -> Result<()> {
        let (first, second) = if self.swaps { (second, first) } else { (first, second) };
        (scratch.rooting, scratch.acyclic) = (self.metric.rooting, self.comparison.acyclic);
        match (&self.prepared[first], &self.prepared[second]) {
            ((set, Some(a)), (other, Some(b))) if set == other => {
                scratch.a.copy_from(a);
                scratch.b.copy_from(b);
            }
            _ => {
                *scratch =
                    NamedInstance::new(&self.trees[first], &self.trees[second], self.comparison)?
                        .pair;
            }
        }
        Ok(())
    }

    /// The bounds on one distance, and the number of taxa compared.
    pub(super) fn solve(
        &self,
        [first, second]: [usize; 2],
        Scratch { pair: scratch, pieces }: &mut Scratch,
        control: &Control,
    ) -> Result<(Bounds, usize)> {
        if let (Some(a), Some(b)) = (&self.clusters[first], &self.clusters[second])
            && self.prepared[first].0 == self.prepared[second].0
        {
            // That way gives no bounds, so it leaves the other some time.
            let half = control.with_time_limit(control.seconds_left().map(|left| left / 2.0));
            match SmallPair::distance(
                [a, b],
                (self.metric.rooting, self.comparison.acyclic),
                pieces,
                &half,
            ) {
                Err(Error::TimeUp) => {}
                outcome => {
                    return outcome.map(|lower| {
                        (Bounds { lower, upper: lower }, self.trees[first].taxon_count())
                    });
                }
            }
        }
        self.load(first, second, scratch)?;
        Ok((self.metric.bounds(scratch, self.comparison.best_root, control)?, scratch.named_taxa()))
    }

    /// Whether two of the trees have a polytomy among the taxa compared. Fails, naming the cause,
    /// if they cannot be compared.
    pub fn check_pair(&self, first: usize, second: usize) -> Result<bool> {
        let mut pair = Instance::default();
        self.load(first, second, &mut pair)?;
        if self.comparison.best_root {
            pair.b = pair.without_plant().b.unrooted();
        }
        Ok(pair.has_polytomy())
    }
}
