//! Enumeration for small pieces, which would spend most of their time setting up the general one.
//!
//! It builds the convex characters with two or more taxa in each state from the first tree's leaves
//! up, and scores them on the second tree a vector at a time. A state is a bit, named by the node at
//! which it closes, so the characters of two subtrees combine by a bitwise or. O*(1.6181^n).

use super::search::Search;
use crate::control::Control;
use crate::simd::{keep_loop_scalar, vectorised};

/// So many have 987 candidates, and the inner nodes have a bit each.
pub(super) const MOST_TAXA: usize = 17;
const LANES: usize = 32;

/// A list of characters on one subtree, as a column of states for each of its taxa. The state that
/// goes on above the subtree is 0.
#[derive(Clone, Copy, Default)]
struct List {
    start: usize,
    rows: usize,
}

struct Subtree {
    taxa: usize,
    /// Without a state that goes on, and with one.
    closed: List,
    open: List,
}

/// Appends each of the `products`, one below the other, as one list. Where a product has a state,
/// that takes the place of the one that goes on.
fn multiply(cells: &mut Vec<u16>, taxa: [usize; 2], products: &[(List, List, u16)]) -> List {
    let rows = products.iter().map(|(left, right, _)| left.rows * right.rows).sum();
    let (start, total) = (cells.len(), taxa[0] + taxa[1]);
    cells.resize(start + rows * total, 0);
    let (known, mut out) = cells.split_at_mut(start);
    for taxon in 0..total {
        for &(left, right, state) in products.iter().filter(|(x, y, _)| x.rows * y.rows > 0) {
            let (list, column) =
                if taxon < taxa[0] { (left, taxon) } else { (right, taxon - taxa[0]) };
            let column = &known[list.start + column * list.rows..][..list.rows];
            let part = out.split_off_mut(..left.rows * right.rows).expect("the rows are counted");
            let closed = |own: u16| if own == 0 { state } else { own };
            // The longer list runs fastest.
            if (taxon < taxa[0]) == (left.rows >= right.rows) {
                for run in part.chunks_exact_mut(list.rows) {
                    run.iter_mut().zip(column).for_each(|(cell, &own)| *cell = closed(own));
                }
            } else {
                let runs = part.chunks_exact_mut(left.rows.max(right.rows));
                runs.zip(column).for_each(|(run, &own)| run.fill(closed(own)));
            }
        }
    }
    List { start, rows }
}

/// Solves a directed search on four to [`MOST_TAXA`] taxa.
pub(super) fn solve(search: &mut Search, control: &Control) {
    let (low, high) = (&search.pair.a, &search.pair.b);
    let leaf = |_| Subtree { taxa: 1, closed: List::default(), open: List { start: 0, rows: 1 } };
    let (mut cells, mut subtrees): (_, Vec<_>) = (vec![0], (0..low.leaves()).map(leaf).collect());
    for (node, left, right) in low.joins() {
        let (x, y, state) = (&subtrees[left], &subtrees[right], 1 << (node - low.leaves()));
        let taxa = [x.taxa, y.taxa];
        let closed =
            multiply(&mut cells, taxa, &[(x.closed, y.closed, 0), (x.open, y.open, state)]);
        let going_on = [(x.open, y.closed, 0), (x.closed, y.open, 0), (x.open, y.open, 0)];
        let open =
            multiply(&mut cells, taxa, if node == low.root() as usize { &[] } else { &going_on });
        subtrees.push(Subtree { taxa: x.taxa + y.taxa, closed, open });
    }
    let List { start, rows } = subtrees[low.root() as usize].closed;
    cells.resize(cells.len() + LANES, 0);
    let mut columns = [0; MOST_TAXA];
    let in_order = low.postorder().into_iter().filter(|&node| low.is_leaf(node));
    in_order.enumerate().for_each(|(at, taxon)| columns[taxon as usize] = start + at * rows);
    let columns = &columns[..low.leaves()];

    let (mut sets, mut best) = ([[0_u16; LANES]; 2 * MOST_TAXA], (search.value as i16, None));
    for first in (0..rows).step_by(LANES) {
        let gains = vectorised(
            #[inline(always)]
            || {
                let (mut states, mut unions) = ([0_u16; LANES], [0_i16; LANES]);
                for (set, column) in sets.iter_mut().zip(columns) {
                    keep_loop_scalar();
                    set.copy_from_slice(&cells[column + first..][..LANES]);
                    (0..LANES).for_each(|lane| states[lane] |= set[lane]);
                }
                for (node, left, right) in high.joins() {
                    keep_loop_scalar();
                    let (x, y) = (sets[left], sets[right]);
                    for lane in 0..LANES {
                        let shared = x[lane] & y[lane];
                        sets[node][lane] = if shared == 0 { x[lane] | y[lane] } else { shared };
                        unions[lane] += i16::from(shared == 0);
                    }
                }
                (0..LANES).for_each(|lane| unions[lane] += 1 - states[lane].count_ones() as i16);
                unions
            },
        );
        for (row, gain) in (first..rows).zip(gains) {
            if gain > best.0 {
                best = (gain, Some(row));
            }
        }
        search.stats.characters += LANES.min(rows - first) as u64;
        if best.0 as usize >= search.upper {
            break;
        }
    }
    if let Some(row) = best.1 {
        search.offer(columns.iter().map(|column| cells[column + row].ilog2()).collect(), control);
    }
    search.upper = best.0 as usize;
}
