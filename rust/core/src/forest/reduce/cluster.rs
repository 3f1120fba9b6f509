//! Cluster decomposition (Linz and Semple 2011; Bordewich, Scornavacca, Tokac and Weller 2017).
//!
//! An edge that both trees have splits the pair in two, and each side gets a leaf, a port, that
//! stands for the other. At most one block crosses the edge. If one side has an optimal forest in
//! which its port is alone, no block need cross, and the other side is solved without its port.
//! Otherwise the other side keeps its port, and the two ports' blocks are joined.
//! That takes two searches on one side and one on the other, so the largest piece goes last.

use crate::Result;
use crate::control::Control;
use crate::error::until_time_up;
use crate::forest::result::Goal;
use crate::forest::{Forest, Stats};
use crate::tree::{Binary, NONE, Pair};

/// Pieces with fewer taxa than this, in all, are not worth a thread.
const LEAST_TAXA_FOR_THREADS: usize = 200;

/// A part of the pair between common edges.
struct Piece {
    pair: Pair,
    /// What each leaf stands for: a taxon, or the common edge above that node of the first tree.
    leaves: Vec<u32>,
    /// The port that leads toward the largest piece.
    exit: u32,
    /// The number of common edges between this piece and the largest.
    distance: usize,
}

/// For each inner node of `a` with a non-trivial piece right below it, its twin in `b`.
fn common_edges(pair: &Pair) -> Vec<(usize, usize)> {
    let (a, b) = (&pair.a, &pair.b);
    // Number the taxa along a, so that its clusters are intervals (Day 1985).
    let (sizes, mut start) = (a.sizes(), vec![0; a.node_count()]);
    for (node, left, right) in a.joins().rev() {
        (start[left], start[right]) = (start[node], start[node] + sizes[left]);
    }
    // For each node of b: the least and greatest place below it, and the count.
    let mut below: Vec<(u32, u32, u32)> =
        (0..pair.taxa()).map(|taxon| (start[taxon], start[taxon], 1)).collect();
    let mut twin: Vec<u32> = (0..pair.taxa() as u32).collect();
    twin.resize(a.node_count(), NONE);
    // No two left children end at one place, and no two right children start at one.
    let mut ending_at = vec![[NONE; 2]; pair.taxa()];
    for (_, left, right) in a.joins() {
        ending_at[(start[left] + sizes[left] - 1) as usize][0] = left as u32;
        ending_at[start[right] as usize][1] = right as u32;
    }
    for (node, left, right) in b.joins() {
        let (x, y) = (below[left], below[right]);
        let (least, most, count) = (x.0.min(y.0), x.1.max(y.1), x.2 + y.2);
        below.push((least, most, count));
        if most - least + 1 == count {
            let is_same = |&at: &u32| {
                at != NONE && start[at as usize] == least && sizes[at as usize] == count
            };
            if let Some(at) = [ending_at[most as usize][0], ending_at[least as usize][1]]
                .into_iter()
                .find(is_same)
            {
                twin[at as usize] = node as u32;
            }
        }
    }
    let conflicts_below = |&(node, left, right): &(usize, usize, usize)| {
        twin[node] != NONE && (twin[left] == NONE || twin[right] == NONE)
    };
    // Above a child of the root there is nothing but the other child.
    let splits_off_enough =
        |&(node, _, _): &(usize, usize, usize)| sizes[node] as usize + 2 < pair.taxa();
    a.joins()
        .filter(conflicts_below)
        .filter(splits_off_enough)
        .map(|(node, _, _)| (node, twin[node] as usize))
        .collect()
}

/// Cuts `tree` above `tops`; the last piece holds the root. `leaf_of` gives the leaf number of each
/// taxon and top in the piece above it, and `sizes` the leaves of each piece, its own port last.
fn cut_tree(tree: &Binary, piece_of: &[u32], leaf_of: &[u32], sizes: &[usize]) -> Vec<Binary> {
    let mut pieces: Vec<Binary> = sizes.iter().map(|&leaves| Binary::with_leaves(leaves)).collect();
    let mut image = leaf_of.to_vec();
    for (node, left, right) in tree.joins() {
        let piece = &mut pieces[piece_of[node] as usize];
        let joint = piece.join(image[left], image[right]);
        if image[node] == NONE {
            image[node] = joint;
        } else {
            piece.join(joint, piece.leaves() as u32 - 1);
        }
    }
    pieces
}

/// The piece of each node; a top belongs to the piece below its edge.
fn assign_pieces(tree: &Binary, tops: impl ExactSizeIterator<Item = usize>) -> Vec<u32> {
    let mut piece_of = vec![NONE; tree.node_count()];
    piece_of[tree.root() as usize] = tops.len() as u32;
    tops.zip(0..).for_each(|(top, piece)| piece_of[top] = piece);
    for (node, left, right) in tree.joins().rev() {
        for kid in [left, right] {
            piece_of[kid] = piece_of[kid].min(piece_of[node]);
        }
    }
    piece_of
}

/// The pieces, farthest from the largest first.
fn split(pair: &Pair, edges: &[(usize, usize)]) -> Vec<Piece> {
    let in_a = assign_pieces(&pair.a, edges.iter().map(|edge| edge.0));
    let in_b = assign_pieces(&pair.b, edges.iter().map(|edge| edge.1));
    let parents = pair.a.parents();
    let above = |node: usize| in_a[parents[node] as usize] as usize;
    let mut leaves = vec![Vec::new(); edges.len() + 1];
    let (mut leaf_in_a, mut leaf_in_b) = (vec![NONE; in_a.len()], vec![NONE; in_a.len()]);
    for (node, twin) in (0..pair.taxa()).map(|taxon| (taxon, taxon)).chain(edges.iter().copied()) {
        let piece = &mut leaves[above(node)];
        (leaf_in_a[node], leaf_in_b[twin]) = (piece.len() as u32, piece.len() as u32);
        piece.push(node as u32);
    }
    edges.iter().zip(&mut leaves).for_each(|(edge, piece)| piece.push(edge.0 as u32));
    let sizes: Vec<usize> = leaves.iter().map(Vec::len).collect();
    let trees = cut_tree(&pair.a, &in_a, &leaf_in_a, &sizes)
        .into_iter()
        .zip(cut_tree(&pair.b, &in_b, &leaf_in_b, &sizes));
    let build = |((a, b), leaves)| Piece {
        pair: Pair { a, b, rooted: pair.rooted },
        leaves,
        exit: NONE,
        distance: usize::MAX,
    };
    let mut pieces: Vec<Piece> = trees.zip(leaves).map(build).collect();

    let mut at = (0..sizes.len()).max_by_key(|&piece| sizes[piece]).unwrap_or(0);
    pieces[at].distance = 0;
    while let Some(&(top, _)) = edges.get(at) {
        let distance = pieces[at].distance + 1;
        at = above(top);
        (pieces[at].exit, pieces[at].distance) = (top as u32, distance);
    }
    for (piece, &(top, _)) in edges.iter().enumerate().rev() {
        if pieces[piece].distance == usize::MAX {
            (pieces[piece].exit, pieces[piece].distance) =
                (top as u32, pieces[above(top)].distance + 1);
        }
    }
    pieces.sort_by_key(|piece| std::cmp::Reverse(piece.distance));
    pieces
}

/// Solves one piece: its pair, its goal, the bounds that other pieces add if it is the last.
pub(in crate::forest) type SolvePiece<'a> =
    dyn Fn(&Pair, Goal, Option<(usize, usize)>, &mut Stats) -> Result<Forest> + Sync + 'a;

/// A piece's forest, on the leaves that remain.
struct Solved {
    leaves: Vec<u32>,
    forest: Forest,
    stats: Stats,
}

impl Piece {
    fn solve(&self, closed: &[bool], others: (usize, usize), solve: &SolvePiece) -> Result<Solved> {
        let mut stats = Stats::default();
        let mut leaves: Vec<u32> =
            self.leaves.iter().copied().filter(|&leaf| !closed[leaf as usize]).collect();
        let open = (leaves.len() < self.leaves.len())
            .then(|| self.pair.restrict(|leaf| !closed[self.leaves[leaf] as usize]).0);
        let pair = open.as_ref().unwrap_or(&self.pair);
        let mut forest =
            solve(pair, Goal::OPTIMUM, (self.exit == NONE).then_some(others), &mut stats)?;
        let Some(port) = leaves.iter().position(|&leaf| leaf == self.exit) else {
            return Ok(Solved { leaves, forest, stats });
        };
        // Whichever way it goes, this piece adds one less than its optimum with the port.
        let lower = forest.lower - 1;
        if forest.is_optimal() && !forest.is_alone(port) {
            let goal = Goal { floor: lower.max(1), ceiling: forest.size };
            let without = solve(&pair.restrict(|leaf| leaf != port).0, goal, None, &mut stats)?;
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
    pair: &Pair,
    solve: &SolvePiece,
    stats: &mut Stats,
    control: &Control,
) -> Result<Option<Forest>> {
    let edges = common_edges(pair);
    if edges.is_empty() {
        return Ok(None);
    }
    let mut closed = vec![false; pair.a.node_count()];
    let (mut solved, mut bounds) = (Vec::with_capacity(edges.len() + 1), (0, 0));
    let pieces = split(pair, &edges);
    for wave in pieces.chunk_by(|x, y| x.distance == y.distance) {
        let is_large =
            wave.iter().map(|piece| piece.leaves.len()).sum::<usize>() >= LEAST_TAXA_FOR_THREADS;
        let control = if is_large { *control } else { control.with_threads(1) };
        let results = control.map(wave.len(), |index| {
            // Easy pieces never look at the clock, and are still solved after the deadline.
            if pieces.len() > 100 {
                until_time_up(control.check())?;
            }
            wave[index].solve(&closed, bounds, solve)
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
    // From the largest piece outward, each open port passes its block on.
    let (mut label, mut blocks) = (vec![NONE; pair.a.node_count()], 0);
    for Solved { leaves, forest, .. } in solved.iter().rev() {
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
    Ok(Some(Forest::from_labels(label, blocks as usize, bounds.0)))
}
