//! Splits a pair at the edges that all trees have.
//!
//! Common clusters are found by Day's (1985) interval test, and all pieces are built in O(n).

use super::{Binary, Instance, NONE};

/// A part of the pair between common edges.
pub(crate) struct Piece {
    pub pair: Instance,
    /// What each leaf stands for: a taxon, or the common edge above that node of the first tree.
    pub leaves: Vec<u32>,
    /// The port that leads toward the largest piece.
    pub exit: u32,
    /// The number of common edges between this piece and the largest.
    pub distance: usize,
}

/// For each node of `a`, the node of `b` with the same taxa, or [`NONE`].
fn twins(a: &Binary, b: &Binary, sizes: &[u32]) -> Vec<u32> {
    let taxa = a.leaves();
    // Number the taxa along a, so that its clusters are intervals (Day 1985).
    let mut start = vec![0; a.node_count()];
    for (node, left, right) in a.joins().rev() {
        (start[left], start[right]) = (start[node], start[node] + sizes[left]);
    }
    // For each node of b: the least and greatest place below it, and the count.
    let mut below: Vec<(u32, u32, u32)> =
        (0..taxa).map(|taxon| (start[taxon], start[taxon], 1)).collect();
    let mut twin: Vec<u32> = (0..taxa as u32).collect();
    twin.resize(a.node_count(), NONE);
    // No two left children end at one place, and no two right children start at one.
    let mut ending_at = vec![[NONE; 2]; taxa];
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
    twin
}

/// Some common edges, each by its lower node in the first tree.
pub(crate) struct CommonEdges {
    tops: Vec<usize>,
    /// For each further tree, each node's twin in it.
    twins: Vec<Vec<u32>>,
}

impl CommonEdges {
    pub const NONE: Self = Self { tops: Vec::new(), twins: Vec::new() };

    /// Those that `accept` takes, given the node, whether its children are common too, and its twin.
    fn of(pair: &Instance, accept: impl Fn(u32, bool, u32) -> bool) -> Self {
        let sizes = pair.a.sizes();
        let twins: Vec<_> = pair.trees().skip(1).map(|tree| twins(&pair.a, tree, &sizes)).collect();
        let is_common = |node: usize| twins.iter().all(|twin| twin[node] != NONE);
        // Above a child of the root there is nothing but the other child.
        let splits = |&(node, left, right): &(usize, usize, usize)| {
            is_common(node)
                && sizes[node] as usize + 2 < pair.taxa()
                && accept(node as u32, is_common(left) && is_common(right), twins[0][node])
        };
        Self { tops: pair.a.joins().filter(splits).map(|join| join.0).collect(), twins }
    }

    /// Those with a conflict right below them.
    pub fn above_conflicts(pair: &Instance) -> Self {
        Self::of(pair, |_, is_trivial, _| !is_trivial)
    }

    /// All that are soft in neither of two trees, however trivial.
    pub fn real(pair: &Instance) -> Self {
        Self::of(pair, |node, _, twin| !pair.a.is_soft(node) && !pair.b.is_soft(twin))
    }

    pub fn count(&self) -> usize {
        self.tops.len()
    }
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
            if tree.is_soft(node as u32) {
                piece.soften(joint);
            }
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
pub(crate) fn split(pair: &Instance, CommonEdges { tops, twins }: &CommonEdges) -> Vec<Piece> {
    let (in_a, parents) = (assign_pieces(&pair.a, tops.iter().copied()), pair.a.parents());
    let above = |node: usize| in_a[parents[node] as usize] as usize;
    let (mut leaves, mut leaf_in_a) = (vec![Vec::new(); tops.len() + 1], vec![NONE; in_a.len()]);
    for node in (0..pair.taxa()).chain(tops.iter().copied()) {
        let piece = &mut leaves[above(node)];
        leaf_in_a[node] = piece.len() as u32;
        piece.push(node as u32);
    }
    tops.iter().zip(&mut leaves).for_each(|(&top, piece)| piece.push(top as u32));
    let sizes: Vec<usize> = leaves.iter().map(Vec::len).collect();
    let cut_other = |(index, tree): (usize, &Binary)| {
        let twin = |&top: &usize| twins[index][top] as usize;
        let mut leaf_of = leaf_in_a[..pair.taxa()].to_vec();
        leaf_of.resize(in_a.len(), NONE);
        tops.iter().for_each(|top| leaf_of[twin(top)] = leaf_in_a[*top]);
        cut_tree(tree, &assign_pieces(tree, tops.iter().map(twin)), &leaf_of, &sizes).into_iter()
    };
    let mut others: Vec<_> = pair.trees().skip(1).enumerate().map(cut_other).collect();
    let build = |(a, leaves)| {
        let mut trees = others.iter_mut().flat_map(Iterator::next);
        let two = pair.part(a, trees.next().expect("each tree has each piece"));
        Piece {
            pair: Instance { more: trees.collect(), ..two },
            leaves,
            exit: NONE,
            distance: usize::MAX,
        }
    };
    let mut pieces: Vec<Piece> =
        cut_tree(&pair.a, &in_a, &leaf_in_a, &sizes).into_iter().zip(leaves).map(build).collect();

    let mut at = (0..sizes.len()).max_by_key(|&piece| sizes[piece]).unwrap_or(0);
    pieces[at].distance = 0;
    while let Some(&top) = tops.get(at) {
        let distance = pieces[at].distance + 1;
        at = above(top);
        (pieces[at].exit, pieces[at].distance) = (top as u32, distance);
    }
    for (piece, &top) in tops.iter().enumerate().rev() {
        if pieces[piece].distance == usize::MAX {
            (pieces[piece].exit, pieces[piece].distance) =
                (top as u32, pieces[above(top)].distance + 1);
        }
    }
    pieces.sort_by_key(|piece| std::cmp::Reverse(piece.distance));
    pieces
}
