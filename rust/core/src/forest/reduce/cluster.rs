//! Cluster decomposition (Linz and Semple 2011; Bordewich, Scornavacca, Tokac and Weller 2017).
//!
//! An edge that both trees have splits the pair in two, and each side gets a leaf, a port, that
//! stands for the other. At most one block crosses the edge. If one side has an optimal forest in
//! which its port is alone, no block need cross, and the other side is solved without its port.
//! Otherwise the other side keeps its port, and the two ports' blocks are joined.
//! That takes two searches on one side and one on the other, so the largest piece goes last.
//!
//! Why: write f(S) for the smallest forest of a side S without its port, and f(S+) with it, so that
//! f(S+) is f(S) or f(S) + 1. A forest of the whole either has no block across the edge or has one:
//!
//! ```text
//! f(A and B) = min(f(A) + f(B), f(A+) + f(B+) - 1)
//! ```
//!
//! If f(A+) = f(A) + 1, the second sum is no smaller than the first, and otherwise no greater. In
//! both cases A adds f(A+) - 1. Splitting and joining take O(n), besides the searches.

use crate::Result;
use crate::control::Control;
use crate::error::until_time_up;
use crate::forest::result::Goal;
use crate::forest::{Forest, Stats};
use crate::tree::pieces::{CommonEdges, Piece, split};
use crate::tree::{Instance, NONE};

/// Pieces with fewer taxa than this, in all, are not worth a thread.
const LEAST_TAXA_FOR_THREADS: usize = 200;

/// With more pieces than this, even easy ones add up to a wait for Ctrl-C.
const MOST_UNWATCHED_PIECES: usize = 100;

/// Solves one piece: its pair, its goal, the bounds that other pieces add if it is the last.
pub(in crate::forest) type SolvePiece<'a> = dyn Fn(&Instance, Goal, Option<(usize, usize)>, &mut Stats, &Control) -> Result<Forest>
    + Sync
    + 'a;

/// A piece's forest, on the leaves that remain.
struct Solved {
    leaves: Vec<u32>,
    forest: Forest,
    stats: Stats,
}

impl Piece {
    fn solve(
        &self,
        closed: &[bool],
        others: (usize, usize),
        solve: &SolvePiece,
        control: &Control,
    ) -> Result<Solved> {
        let mut stats = Stats::default();
        let mut leaves: Vec<u32> =
            self.leaves.iter().copied().filter(|&leaf| !closed[leaf as usize]).collect();
        let open = (leaves.len() < self.leaves.len())
            .then(|| self.pair.restrict(|leaf| !closed[self.leaves[leaf] as usize]).0);
        let pair = open.as_ref().unwrap_or(&self.pair);
        let mut forest =
            solve(pair, Goal::OPTIMUM, (self.exit == NONE).then_some(others), &mut stats, control)?;
        let Some(port) = leaves.iter().position(|&leaf| leaf == self.exit) else {
            return Ok(Solved { leaves, forest, stats });
        };
        // Whichever way it goes, this piece adds one less than its optimum with the port.
        let lower = forest.lower - 1;
        if forest.is_optimal() && !forest.is_alone(port) {
            let goal = Goal { floor: lower.max(1), ceiling: forest.size };
            let without =
                solve(&pair.restrict(|leaf| leaf != port).0, goal, None, &mut stats, control)?;
            if without.size < forest.size {
                leaves.remove(port);
                return Ok(Solved { leaves, forest: Forest { lower, ..without }, stats });
            } else if without.lower >= forest.size {
                return Ok(Solved { leaves, forest: Forest { lower, ..forest }, stats });
            }
        }
        // The port is alone, or time ran out; closing it keeps both bounds valid.
        leaves.remove(port);
        forest.block_of.remove(port);
        Ok(Solved {
            leaves,
            forest: Forest::from_labels(forest.block_of, forest.size, lower),
            stats,
        })
    }
}

/// `None` if the pair has no common cluster worth splitting at.
pub(in crate::forest) fn solve_by_clusters(
    pair: &Instance,
    solve: &SolvePiece,
    stats: &mut Stats,
    control: &Control,
) -> Result<Option<Forest>> {
    let edges = CommonEdges::above_conflicts(pair);
    if edges.count() == 0 {
        return Ok(None);
    }
    let mut closed = vec![false; pair.a.node_count()];
    let (mut solved, mut bounds) = (Vec::with_capacity(edges.count() + 1), (0, 0));
    let pieces = split(pair, &edges);
    for wave in pieces.chunk_by(|x, y| x.distance == y.distance) {
        let is_large =
            wave.iter().map(|piece| piece.leaves.len()).sum::<usize>() >= LEAST_TAXA_FOR_THREADS;
        let workers = if is_large { control.threads().min(wave.len()) } else { 1 };
        let each = control.shared_by(workers);
        let results = control.with_threads(workers).map(wave.len(), |index| {
            // Easy pieces never look at the clock, and are still solved after the deadline.
            if pieces.len() > MOST_UNWATCHED_PIECES {
                until_time_up(control.check())?;
            }
            wave[index].solve(&closed, bounds, solve, &each)
        })?;
        for (piece, result) in wave.iter().zip(results) {
            let crosses = result.leaves.contains(&piece.exit);
            if piece.exit != NONE {
                closed[piece.exit as usize] = !crosses;
            }
            bounds = (
                bounds.0 + result.forest.lower,
                bounds.1 + result.forest.size - usize::from(crosses),
            );
            stats.add(&result.stats);
            solved.push(result);
        }
    }
    let forests = solved.iter().rev().map(|solved| (&solved.leaves[..], &solved.forest));
    Ok(Some(join_pieces(pair, forests, bounds.0)))
}

/// The forest of the whole from those of its pieces, given from the largest piece outward with what
/// their leaves stand for. A port that two of them have passes its block on.
pub(in crate::forest) fn join_pieces<'a>(
    pair: &Instance,
    forests: impl Iterator<Item = (&'a [u32], &'a Forest)>,
    lower: usize,
) -> Forest {
    let (mut label, mut blocks) = (vec![NONE; pair.a.node_count()], 0);
    for (leaves, forest) in forests {
        let inherited =
            leaves.iter().zip(&forest.block_of).find(|&(&leaf, _)| label[leaf as usize] != NONE);
        let (joined, joined_label) =
            inherited.map_or((NONE, NONE), |(&leaf, &block)| (block, label[leaf as usize]));
        for (&leaf, &block) in leaves.iter().zip(&forest.block_of) {
            label[leaf as usize] = if block == joined { joined_label } else { blocks + block };
        }
        blocks += forest.size as u32;
    }
    label.truncate(pair.taxa());
    Forest::from_labels(label, blocks as usize, lower)
}
