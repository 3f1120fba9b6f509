//! Splits a pair at the edges that both trees have.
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

/// For each node of `a`, the node of `b` with the same taxa, or [`NONE`]; and the number of them.
fn twins(pair: &Instance) -> (Vec<u32>, Vec<u32>) {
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
    (twin, sizes)
}

/// The inner nodes of `a` with a twin in `b` that `accept` takes, given their children and all twins.
fn edges_where(
    pair: &Instance,
    accept: impl Fn(usize, [usize; 2], &[u32]) -> bool,
) -> Vec<(usize, usize)> {
    let (twin, sizes) = twins(pair);
    // Above a child of the root there is nothing but the other child.
    let splits = |node: usize| twin[node] != NONE && sizes[node] as usize + 2 < pair.taxa();
    let joins = pair.a.joins();
    let chosen =
        joins.filter(|&(node, left, right)| splits(node) && accept(node, [left, right], &twin));
    chosen.map(|(node, _, _)| (node, twin[node] as usize)).collect()
}

/// For each inner node of `a` with a non-trivial piece right below it, its twin in `b`.
pub(crate) fn common_edges(pair: &Instance) -> Vec<(usize, usize)> {
    edges_where(pair, |_, kids, twin| kids.iter().any(|&kid| twin[kid] == NONE))
}

/// The same for every common edge that is soft in neither tree, however trivial.
pub(crate) fn real_common_edges(pair: &Instance) -> Vec<(usize, usize)> {
    edges_where(pair, |node, _, twin| !pair.a.is_soft(node as u32) && !pair.b.is_soft(twin[node]))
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
pub(crate) fn split(pair: &Instance, edges: &[(usize, usize)]) -> Vec<Piece> {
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
        pair: pair.part(a, b),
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
