//! Parsimony distance by enumeration (the paper's sections 4 and 5).
//!
//! Some optimal character comes from a small family on the tree where it scores less. Each
//! family is walked in blocks, and every block is scored on the other tree at once.
//!
//! That takes O*(1.6181^n) by convex characters, and O*(1.5895^n) by legal matchings.

use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use super::search::Search;
use super::sliced::{RowKind, Scorer, SlicedTail};
use crate::control::{Control, lock};
use crate::family::{
    CharacterRule, DEFAULT_MEMORY_LIMIT, Family, Legality, MatchingRule, Painter, Rule, Shape,
    TailStart, Walk,
};
use crate::forest::{Embedding, Forest};
use crate::tree::{Binary, CoreTree, NONE};
use crate::{Error, Result};

/// Far beyond what can finish; it bounds the memory of a run with a time limit.
pub const MAX_ENUMERATION_TAXA: usize = 1000;

#[derive(Clone, Copy, Debug)]
pub(super) enum Candidates<'a> {
    /// Convex characters with at least two taxa in each state.
    Convex,
    /// Those of them that may come within so much of the bound that this agreement forest gives.
    ///
    /// Its blocks have the same scores on both trees. The other tree's score passes their sum by at
    /// most the bound, and this tree's by at least its mutations on edges that no block uses. Of any
    /// k edges that lie in no state, more than k/2 can be mutations at once. So for a slack of s,
    /// fewer than 2s edges, or none, lie in neither a block nor a state.
    ConvexNear(&'a Forest, usize),
    /// The covering ones among them, coloured red and blue.
    Covering,
    /// Legal matchings of the core tree, coloured red and blue.
    Matchings(Legality),
}

/// Colours a shape's nodes, changing colour across some edges. Leaves fill the first entries of a
/// row; after them comes a flag for each node at which the colour changes.
#[derive(Clone)]
struct Colours {
    shape: Arc<Shape>,
    entry: Vec<u32>,
    taxa: usize,
    /// Matchings change colour at marked edges, and characters at the others.
    changes_if_marked: bool,
    colour: Vec<u32>,
}

impl Painter for Colours {
    fn paint(&mut self, node: usize, marked: bool, row: &mut [u32]) {
        // A character's root only subdivides an edge, which must be counted once.
        if node > usize::from(!self.changes_if_marked) {
            let changes = u32::from(marked == self.changes_if_marked);
            self.colour[node] = self.colour[self.shape.parent(node)] ^ changes;
            row[self.taxa + node] = changes;
        }
        if self.shape.children(node).is_none() {
            row[self.entry[node] as usize] = self.colour[node];
        }
    }

    fn finish_head(&mut self, cut: usize, _: bool, _: &mut [u32], _: &mut [u32]) -> u32 {
        self.colour[self.shape.parent(cut)]
    }
}

/// The candidates on one tree, ready to be scored on the other.
pub(super) struct Enumeration {
    family: Family,
    /// The first node of the tail.
    cut: usize,
    kind: RowKind,
    colours: Colours,
    /// Each taxon's entry in a row.
    entry_of: Vec<u32>,
    /// The other tree, with entries for taxa.
    other: Binary,
    pub count: u64,
}

impl Enumeration {
    /// The trees need at least four taxa.
    pub fn new(
        low: &Binary,
        high: &Binary,
        candidates: Candidates,
        control: &Control,
    ) -> Result<Self> {
        let taxa = low.leaves();
        if taxa > MAX_ENUMERATION_TAXA {
            return Err(Error::Limit(format!(
                "enumeration takes at most {MAX_ENUMERATION_TAXA} taxa, and these trees have {taxa}; use method=\"auto\""
            )));
        }
        let (low, tail_taxa) = &with_tail_last(low);
        let numbering = |order: Vec<u32>| {
            let mut entry_of = vec![NONE; taxa];
            order.into_iter().zip(0..).for_each(|(taxon, entry)| entry_of[taxon as usize] = entry);
            entry_of
        };
        let (family, entry_of) = if let Candidates::Matchings(legality) = candidates {
            let core = CoreTree::new(low, false);
            let rule = MatchingRule::new(&core.edges, legality, Some(core.edges.len() as u32));
            let entry_of = numbering(taxa_in_row_order(&rule, &core));
            (Family::new(rule, DEFAULT_MEMORY_LIMIT), entry_of)
        } else {
            let entry_of =
                numbering(low.postorder().into_iter().filter(|&node| low.is_leaf(node)).collect());
            let is_covering = matches!(candidates, Candidates::Covering);
            let mut rule =
                CharacterRule::in_given_order(&low.restrict(&entry_of, taxa), 2, None, is_covering);
            if let Candidates::ConvexNear(forest, slack) = candidates {
                rule = rule
                    .with_scarce_edges(unused_edges(low, forest), (2 * slack).saturating_sub(1));
            }
            (Family::new(rule, DEFAULT_MEMORY_LIMIT), entry_of)
        };
        let shape = family.rule().shape();
        let changes_if_marked = matches!(candidates, Candidates::Matchings(_));
        let mut entry = vec![u32::from(changes_if_marked)];
        (0..shape.node_count())
            .for_each(|node| entry.push(entry[node] + u32::from(shape.children(node).is_none())));
        let mut cut = 0;
        while let Some([_, second]) =
            shape.children(cut).filter(|_| cut == 0 || entry[cut] + tail_taxa < taxa as u32)
        {
            cut = second;
        }
        Ok(Self {
            cut,
            kind: if matches!(candidates, Candidates::Convex | Candidates::ConvexNear(..)) {
                RowKind::Labelled
            } else {
                RowKind::Coloured
            },
            colours: Colours {
                shape: Arc::new(shape.clone()),
                entry,
                taxa,
                changes_if_marked,
                colour: vec![0; shape.node_count()],
            },
            other: high.restrict(&entry_of, taxa),
            entry_of,
            count: family.small_count(control)?,
            family,
        })
    }

    /// The predicted time on one thread.
    pub fn seconds(&self) -> f64 {
        let (count, each) =
            (self.count as f64, if self.kind == RowKind::Coloured { 3e-9 } else { 8e-9 });
        // Scoring, and painting the tails.
        if self.count == u64::MAX { f64::INFINITY } else { count * each + count.powf(0.65) * 1e-6 }
    }

    fn painter(&self) -> Box<dyn Painter> {
        match self.kind {
            RowKind::Coloured => Box::new(self.colours.clone()),
            RowKind::Labelled => self.family.rule().painter(),
        }
    }

    fn start(&self, workers: usize, control: &Control) -> Result<Option<Run<'_>>> {
        let taxa = self.entry_of.len();
        let width =
            taxa + if self.kind == RowKind::Coloured { self.colours.colour.len() } else { 0 };
        let empty = SlicedTail::new(self.kind, self.colours.entry[self.cut] as usize, taxa);
        let walk =
            self.family.walk(self.painter(), width, TailStart::at(self.cut), empty, control)?;
        Ok(walk.map(|walk| Run {
            of: self,
            walk,
            share: (self.count / (32 * workers as u64)).clamp(1 << 14, 1 << 26),
            next: AtomicU64::new(0),
            scored: AtomicU64::new(0),
            best: Mutex::default(),
        }))
    }
}

/// An enumeration for each of the search's directions.
pub(super) fn prepare(
    search: &Search,
    candidates: Candidates,
    control: &Control,
) -> Result<Vec<Enumeration>> {
    let directions = search.directions().into_iter();
    directions.map(|(low, high)| Enumeration::new(low, high, candidates, control)).collect()
}

/// An enumeration under way. Threads claim its ranks a share at a time.
struct Run<'a> {
    of: &'a Enumeration,
    walk: Walk<SlicedTail>,
    share: u64,
    next: AtomicU64,
    scored: AtomicU64,
    /// The value, its rank and its row. The lowest rank wins a tie, whatever the threads.
    best: Mutex<(i64, u64, Vec<u32>)>,
}

impl Run<'_> {
    fn work(&self, search: &Search, bounded: bool, control: &Control) -> Result<()> {
        let (mut walk, mut scorer) =
            (self.walk.fork(self.of.painter()), Scorer::new(&self.of.other));
        let mut own_best = search.value as i64;
        let claim = |at: u64| (at < self.of.count).then(|| at.saturating_add(self.share));
        while let Ok(start) = self.next.fetch_update(Relaxed, Relaxed, claim) {
            let mut rank = start - self.of.family.seek(&mut walk, &start.into(), control)? as u64;
            // A block belongs to the share in which it starts.
            while rank < start.saturating_add(self.share) {
                let (head, tail) = walk.block();
                if rank >= start
                    && let Some((value, row)) = scorer.best(head, tail, bounded.then_some(own_best))
                {
                    self.scored.fetch_add(tail.rows as u64, Relaxed);
                    if value > own_best {
                        own_best = value;
                        let mut best = lock(&self.best);
                        if (value, best.1) > (best.0, rank) {
                            *best = (value, rank, tail.character(head, row));
                            search.report(value as usize, control);
                        }
                    }
                }
                rank += tail.rows as u64;
                if bounded && own_best >= search.upper as i64 {
                    self.next.store(u64::MAX, Relaxed);
                    return Ok(());
                }
                control.check()?;
                if !walk.next_block() {
                    break;
                }
            }
        }
        Ok(())
    }
}

/// Offers each enumeration's best candidate to `search`. With `bounded`, skips blocks that cannot
/// improve on it, and stops at its upper bound.
pub(super) fn run(
    enumerations: &[Enumeration],
    search: &mut Search,
    bounded: bool,
    control: &Control,
) -> Result<()> {
    let workers =
        if enumerations.iter().all(|each| each.count < 1 << 18) { 1 } else { control.threads() };
    let started = enumerations.iter().filter_map(|each| each.start(workers, control).transpose());
    let (runs, next_worker) = (started.collect::<Result<Vec<_>>>()?, AtomicUsize::new(0));
    // Threads begin on different enumerations, so that they seldom paint the same tail.
    let outcome = control.on_workers(workers, || {
        let mut in_turn =
            runs.iter().cycle().skip(next_worker.fetch_add(1, Relaxed)).take(runs.len());
        in_turn.try_for_each(|run| run.work(search, bounded, control))
    });
    for run in runs {
        search.stats.characters += run.scored.into_inner();
        let row = std::mem::take(&mut lock(&run.best).2);
        if !row.is_empty() {
            search
                .offer(run.of.entry_of.iter().map(|&entry| row[entry as usize]).collect(), control);
        }
    }
    outcome
}

/// For each node in preorder, whether no block uses its edge. The root's two edges count as one.
fn unused_edges(tree: &Binary, forest: &Forest) -> Vec<bool> {
    let (rising, half) = (Embedding::new(tree, forest).rising, tree.kids(tree.root())[1]);
    let mut is_unused = Vec::new();
    Shape::unfold(tree.root(), |node| {
        is_unused.push(rising[node as usize] == NONE && node != half && node != tree.root());
        (!tree.is_leaf(node)).then(|| tree.kids(node))
    });
    is_unused
}

/// The same unrooted tree, written to end in a subtree of about half its taxa, and that subtree's
/// size. As the walk's tail, a single subtree recurs in few contexts and fills the vector lanes.
fn with_tail_last(tree: &Binary) -> (Binary, u32) {
    let (taxa, sizes) = (tree.leaves() as u32, tree.sizes());
    let wanted = (taxa * 3 / 5).min(22);
    let miss = |size: u32| if size > wanted { 2 * (size - wanted) } else { wanted - size };
    let sides = (0..tree.root()).flat_map(|node| [(node, true), (node, false)]);
    let side_size = |&(node, below): &(u32, bool)| {
        if below { sizes[node as usize] } else { taxa - sizes[node as usize] }
    };
    let (edge, below) = sides.min_by_key(|side| miss(side_size(side))).unwrap_or((0, true));
    let mut is_below = vec![false; tree.node_count()];
    is_below[edge as usize] = true;
    for (node, left, right) in tree.joins().rev() {
        (is_below[left], is_below[right]) =
            (is_below[left] | is_below[node], is_below[right] | is_below[node]);
    }
    let head_taxon = (0..taxa).find(|&taxon| is_below[taxon as usize] != below).unwrap_or(0);
    let tree = tree.rooted_above(head_taxon);
    let mut weights: Vec<u32> =
        (0..taxa as usize).map(|taxon| if is_below[taxon] == below { taxa } else { 1 }).collect();
    tree.joins().for_each(|(_, left, right)| weights.push(weights[left] + weights[right]));
    (tree.ordered_by(&weights), side_size(&(edge, below)))
}

/// A core node has a taxon for each empty child, and the root has one more, which goes first.
fn taxa_in_row_order(rule: &MatchingRule, core: &CoreTree) -> Vec<u32> {
    let mut hanging = vec![Vec::new(); core.edges.len() + 1];
    core.node_of_taxon
        .iter()
        .zip(0..)
        .for_each(|(&node, taxon)| hanging[node as usize].push(taxon));
    let takers = (0..rule.shape().node_count())
        .filter(|&node| node == 0 || rule.shape().children(node).is_none());
    takers.filter_map(|node| hanging[rule.vertex(node) as usize].pop()).collect()
}
