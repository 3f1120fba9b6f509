//! The weighted maximum agreement subtree recurrence, on [`Cells`] that compile it or evaluate it.
//!
//! Source: the pricing problem of Frohn, Kelk and Vychytilova (2024), which is Steel and Warnow's
//! (1993) recurrence with weights. The restriction below and the unrooted cells are this project's.
//!
//! A partial block is a block's part below a node u of the first tree, still to be joined to the
//! rest. Write u1, u2 for the children of u, and v1, v2 for those of a node v of the second tree.
//! `reach(v)` is the cost of the path from the second tree's root to v. Each taxon pays its whole
//! path, and each join refunds the part that two paths share, so following a path is free:
//!
//! ```text
//! below(t, t) = ONE - reach(t)                                      for a taxon t
//! pair(u, v)  = max(below(u1, v1) + below(u2, v2), below(u1, v2) + below(u2, v1))
//! below(u, v) = max(below(u, v1), below(u, v2), below(u1, v), below(u2, v), pair(u, v) + reach(v))
//! closing(u)  = the greatest pair(u, v) + turn(v)                   rooted
//! ```
//!
//! `turn(v)` refunds both paths but for v itself, and each cell of u also pays the dual of u.
//! Unrooted, a block may enter an edge of the second tree from either end or from its middle. With s
//! the sibling of v, p their parent, and i, j the two children of u in either order:
//!
//! ```text
//! beyond(u, v) = max(beyond(u, p), below(u, s) + turn(p), beyond(ui, v), below(ui, s) + beyond(uj, p) + reach(p))
//! across(u, v) = below(ui, v) + beyond(uj, v)
//! along(u, v)  = max(along(ui, v), across(u, v))
//! closing(u)   = the greatest across(u, v)
//! ```
//!
//! where a child of u with no taxon below v also has `along(ui, s) + reach(p)` as a `beyond(ui, v)`.
//!
//! Only the second tree's restriction to the taxa below u matters, so u has one entry for each node
//! of that restriction. An entry without taxa of the lighter child is reused as it is; see
//! [`Slots::shift`]. Time and size are proportional to the total depth of the first tree's leaves:
//! O(n log n) if it is balanced, and O(n^2) at worst.

use super::circuit::Slots;
use crate::Result;
use crate::control::Control;
use crate::forest::price::joins::JoinEdges;
use crate::forest::price::program::ZERO;
use crate::tree::{Ancestors, Instance, NONE};

/// What the recurrence is written to.
pub(super) trait Cells {
    /// A cell for the greatest of the sums that have all their inputs, or [`NONE`].
    fn best_of(&mut self, sums: &[[u32; 3]]) -> u32;

    /// The slots that stand for `refunds` in the terms of a join that may get a price.
    fn priced_join(&mut self, edges: JoinEdges, refunds: [u32; 2]) -> [u32; 2];

    /// Ends an inner node of the first tree. The `tables` hold all cells that are still needed.
    fn close(&mut self, node: u32, heavy: u32, closing: u32, tables: &mut [Table]) -> Result<()>;
}

/// The cells for the edge above one node of a restricted tree, each [`NONE`] if there is no block.
#[derive(Clone, Copy)]
struct Entry {
    /// The best partial block below the edge, to be joined upward.
    below: u32,
    /// Unrooted only: the best one beyond the edge, to be joined downward.
    beyond: u32,
    /// Unrooted only: the best one that runs along the edge, to be joined sideways from it.
    along: u32,
}

const EMPTY: Entry = Entry { below: NONE, beyond: NONE, along: NONE };

/// A restricted tree in inorder: taxon `i` is entry `2i`, with an inner node between each two.
#[derive(Default)]
pub(super) struct Table {
    places: Vec<u32>,
    entries: Vec<Entry>,
}

impl Table {
    pub fn cells(&mut self) -> impl Iterator<Item = &mut u32> {
        let entries = self.entries.iter_mut();
        let cells =
            entries.flat_map(|entry| [&mut entry.below, &mut entry.beyond, &mut entry.along]);
        cells.filter(|cell| **cell != NONE)
    }
}

/// A node of the restricted tree being built, seen from the heavy and the light child of u.
#[derive(Clone, Copy)]
struct Merged {
    node: u32,
    /// How many taxa of each child are below it.
    taxa: [u32; 2],
    /// Each child's cells, as they apply to the edge above it.
    sides: [Entry; 2],
}

struct Recurrence<'a, C> {
    pair: &'a Instance,
    ancestors: &'a Ancestors,
    slots: Slots,
    cells: &'a mut C,
    merged: Vec<Merged>,
    /// Inner entries with their children, children first.
    joins: Vec<[usize; 3]>,
    closings: Vec<[u32; 3]>,
    /// Unfinished inner entries, each with its left child.
    open: Vec<(usize, usize)>,
}

/// Goes up the first tree. `ancestors` are of the second.
pub(super) fn run(
    pair: &Instance,
    ancestors: &Ancestors,
    cells: &mut impl Cells,
    control: &Control,
) -> Result<()> {
    let slots = Slots { nodes: pair.a.node_count() as u32 };
    let mut recurrence = Recurrence {
        pair,
        ancestors,
        slots,
        cells,
        merged: Vec::with_capacity(2 * pair.taxa()),
        joins: Vec::with_capacity(pair.taxa()),
        closings: Vec::with_capacity(4 * pair.taxa()),
        open: Vec::new(),
    };
    let leaf = |taxon: u32| Table {
        places: vec![ancestors.place[taxon as usize]],
        entries: vec![Entry { below: slots.reach(taxon), ..EMPTY }],
    };
    let mut tables = Vec::with_capacity(pair.a.node_count());
    tables.extend((0..pair.taxa() as u32).map(leaf));
    for (node, left, right) in pair.a.joins() {
        let (heavy, light) = if tables[left].places.len() < tables[right].places.len() {
            (right, left)
        } else {
            (left, right)
        };
        let mut children = [heavy, light].map(|child| std::mem::take(&mut tables[child]));
        if !pair.a.is_leaf(light as u32) {
            recurrence.remove_shift(&mut children[1], light as u32);
        }
        let places = recurrence.merge(&children);
        let entries = recurrence.combine(node as u32, slots.shift(heavy as u32));
        let closing = recurrence.cells.best_of(&recurrence.closings);
        if places.len() > 64 {
            control.check()?;
        }
        tables.push(Table { places, entries });
        recurrence.cells.close(node as u32, heavy as u32, closing, &mut tables)?;
    }
    Ok(())
}

impl<C: Cells> Recurrence<'_, C> {
    fn remove_shift(&mut self, table: &mut Table, node: u32) {
        for cell in table.cells() {
            *cell = self.cells.best_of(&[[*cell, ZERO, self.slots.minus_shift(node)]]);
        }
    }

    /// Builds the restricted tree on both children's taxa, and finds their cells in it.
    fn merge(&mut self, children: &[Table; 2]) -> Vec<u32> {
        let total = children[0].places.len() + children[1].places.len();
        let (mut places, mut used) = (Vec::with_capacity(total), [0; 2]);
        self.merged.clear();
        self.joins.clear();
        for _ in 0..total {
            let next =
                [0, 1].map(|side| children[side].places.get(used[side]).copied().unwrap_or(NONE));
            let side = usize::from(next[1] < next[0]);
            if let Some(&previous) = places.last() {
                let node = self.ancestors.between(previous, next[side]);
                let left = self.close_below(node);
                self.open.push((self.merged.len(), left));
                // This is the node's own entry in a child that has taxa on both sides of it.
                let own = |side: usize| {
                    children[side]
                        .entries
                        .get((2 * used[side]).wrapping_sub(1))
                        .copied()
                        .unwrap_or(EMPTY)
                };
                self.merged.push(Merged { node, taxa: [0; 2], sides: [own(0), own(1)] });
            }
            let mut leaf = Merged {
                node: self.ancestors.taxon_at[next[side] as usize],
                taxa: [0; 2],
                sides: [EMPTY; 2],
            };
            (leaf.taxa[side], leaf.sides[side]) = (1, children[side].entries[2 * used[side]]);
            self.merged.push(leaf);
            places.push(next[side]);
            used[side] += 1;
        }
        self.close_below(NONE);
        places
    }

    /// Finishes the open entries that lie below `node`, and returns the highest.
    fn close_below(&mut self, node: u32) -> usize {
        let mut right = self.merged.len() - 1;
        while let Some((at, left)) = self.open.pop_if(|&mut (at, _)| self.merged[at].node < node) {
            let (x, y) = (self.merged[left], self.merged[right]);
            for side in 0..2 {
                self.merged[at].taxa[side] = x.taxa[side] + y.taxa[side];
                if x.taxa[side] == 0 || y.taxa[side] == 0 {
                    self.merged[at].sides[side] =
                        if x.taxa[side] == 0 { y.sides[side] } else { x.sides[side] };
                }
            }
            self.joins.push([at, left, right]);
            right = at;
        }
        right
    }

    /// The cells of u from those of its children. The light child's need `shift` added.
    fn combine(&mut self, u: u32, shift: u32) -> Vec<Entry> {
        let rooted = self.pair.is_rooted();
        let (merged, joins) = (std::mem::take(&mut self.merged), std::mem::take(&mut self.joins));
        let mut entries = vec![EMPTY; merged.len()];
        self.closings.clear();
        for leaf in (0..merged.len()).step_by(2) {
            let [heavy, light] = merged[leaf].sides;
            entries[leaf].below =
                self.cells.best_of(&[[heavy.below, ZERO, ZERO], [light.below, ZERO, shift]]);
        }
        for &[at, left, right] in &joins {
            let Merged { node, taxa, sides: [heavy, light] } = merged[at];
            if taxa[1] == 0 {
                entries[at].below = heavy.below;
                continue;
            }
            let (x, y) = (&merged[left], &merged[right]);
            let mixed = |child: usize| {
                if merged[child].taxa.contains(&0) { NONE } else { entries[child].below }
            };
            // One child's blocks are already counted if its taxa all lie in one mixed subtree.
            let counted = |side: usize| {
                [x, y]
                    .iter()
                    .any(|child| child.taxa[side] == taxa[side] && !child.taxa.contains(&0))
            };
            let pairs =
                [[x.sides[0].below, y.sides[1].below], [y.sides[0].below, x.sides[1].below]];
            let mut refunds = [self.slots.reach(node), self.slots.turn(node)];
            if self.pair.acyclic && pairs.iter().any(|pair| !pair.contains(&NONE)) {
                let edges = [self.pair.a.kids(u), self.pair.b.kids(node)];
                refunds = self.cells.priced_join(edges, refunds);
            }
            let [reach, turn] = refunds;
            entries[at].below = self.cells.best_of(&[
                [mixed(left), ZERO, ZERO],
                [mixed(right), ZERO, ZERO],
                [if counted(0) { NONE } else { heavy.below }, ZERO, ZERO],
                [if counted(1) { NONE } else { light.below }, ZERO, shift],
                [pairs[0][0], pairs[0][1], reach],
                [pairs[1][0], pairs[1][1], reach],
            ]);
            if rooted {
                self.closings.extend(pairs.map(|[p, q]| [p, q, turn]));
            }
        }
        (self.merged, self.joins) = (merged, joins);
        if !rooted {
            self.combine_downward(shift, &mut entries);
        }
        entries
    }

    /// The cells that only unrooted trees need, from the top down.
    fn combine_downward(&mut self, shift: u32, entries: &mut [Entry]) {
        let total = self.joins.last().map_or([0; 2], |top| self.merged[top[0]].taxa);
        for index in (0..self.joins.len()).rev() {
            let [at, left, right] = self.joins[index];
            let parent = self.merged[at];
            let (reach, turn) = (self.slots.reach(parent.node), self.slots.turn(parent.node));
            let mixed_above = (0..2).all(|side| parent.taxa[side] < total[side]);
            for (child, sibling) in [(left, right), (right, left)] {
                let other = self.merged[sibling];
                for side in 0..2 {
                    if self.merged[child].taxa[side] == 0 {
                        self.merged[child].sides[side].beyond = self.cells.best_of(&[
                            [parent.sides[side].beyond, ZERO, ZERO],
                            [other.sides[side].below, ZERO, turn],
                            [other.sides[side].along, ZERO, reach],
                        ]);
                    }
                }
                let [heavy, light] = self.merged[child].sides;
                entries[child].beyond = self.cells.best_of(&[
                    [if mixed_above { entries[at].beyond } else { NONE }, ZERO, ZERO],
                    [
                        if other.taxa.contains(&0) { NONE } else { entries[sibling].below },
                        ZERO,
                        turn,
                    ],
                    [heavy.beyond, ZERO, ZERO],
                    [light.beyond, ZERO, shift],
                    [other.sides[0].below, parent.sides[1].beyond, reach],
                    [other.sides[1].below, parent.sides[0].beyond, reach],
                ]);
                let across = [[heavy.below, light.beyond, ZERO], [light.below, heavy.beyond, ZERO]];
                entries[child].along = self.cells.best_of(&[
                    [heavy.along, ZERO, ZERO],
                    [light.along, ZERO, shift],
                    across[0],
                    across[1],
                ]);
                self.closings.extend(across);
            }
        }
    }
}
