//! Compiles the weighted maximum agreement subtree recurrence into a [`Circuit`].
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

use super::circuit::{Circuit, Slots, Stage};
use crate::Result;
use crate::control::Control;
use crate::forest::price::arrange::arranged;
use crate::forest::price::joins::Joins;
use crate::forest::price::program::{MaxPlusProgram, Term, ZERO};
use crate::tree::{Ancestors, Instance, NONE};

/// Circuits are kept to about 600 MB.
const MOST_TERMS: usize = 24_000_000;
/// A priced join takes as much memory as so many terms.
const TERMS_PER_JOIN: usize = 4;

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
struct Table {
    places: Vec<u32>,
    entries: Vec<Entry>,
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

struct Compiler<'a> {
    pair: &'a Instance,
    ancestors: &'a Ancestors,
    slots: Slots,
    terms: Vec<Term>,
    cells: u32,
    merged: Vec<Merged>,
    /// Inner entries with their children, children first.
    joins: Vec<[usize; 3]>,
    closings: Vec<[u32; 3]>,
    priced_joins: Joins,
}

/// `None` if the circuit would be too large.
pub(in crate::forest::price) fn compile(
    pair: &Instance,
    control: &Control,
) -> Result<Option<Circuit>> {
    let pair = arranged(pair);
    let ancestors = Ancestors::new(&pair.b);
    Ok(compile_stages(&pair, &ancestors, control)?.map(|(program, stages)| {
        let parents = [pair.a.parents(), pair.b.parents()];
        Circuit { pair, parents, ancestors, program, stages }
    }))
}

fn compile_stages(
    pair: &Instance,
    ancestors: &Ancestors,
    control: &Control,
) -> Result<Option<(MaxPlusProgram, Vec<Stage>)>> {
    let slots = Slots { nodes: pair.a.node_count() as u32 };
    let mut compiler = Compiler {
        pair,
        ancestors,
        slots,
        terms: Vec::new(),
        cells: slots.first_cell(),
        merged: Vec::new(),
        joins: Vec::new(),
        closings: Vec::new(),
        priced_joins: Joins::default(),
    };
    let leaf = |taxon: u32| Table {
        places: vec![ancestors.place[taxon as usize]],
        entries: vec![Entry { below: slots.reach(taxon), ..EMPTY }],
    };
    let mut tables: Vec<Table> = (0..pair.taxa() as u32).map(leaf).collect();
    let mut stages = Vec::with_capacity(pair.taxa());
    for (node, left, right) in pair.a.joins() {
        let (heavy, light) = if tables[left].places.len() < tables[right].places.len() {
            (right, left)
        } else {
            (left, right)
        };
        let mut children = [heavy, light].map(|child| std::mem::take(&mut tables[child]));
        if !pair.a.is_leaf(light as u32) {
            compiler.remove_shift(&mut children[1], light as u32);
        }
        let places = compiler.merge(&children);
        let entries = compiler.combine(node as u32, slots.shift(heavy as u32));
        let closings = std::mem::take(&mut compiler.closings);
        let closing = compiler.best_of(&closings);
        compiler.closings = closings;
        stages.push(Stage {
            node: node as u32,
            heavy: heavy as u32,
            end: compiler.terms.len() as u32,
            closing,
        });
        if compiler.terms.len() + TERMS_PER_JOIN * compiler.priced_joins.edges.len() > MOST_TERMS {
            return Ok(None);
        }
        if places.len() > 64 {
            control.check()?;
        }
        tables.push(Table { places, entries });
    }
    compiler.finish(stages, control).map(Some)
}

impl Compiler<'_> {
    /// A cell for the greatest of the sums that have all their inputs.
    #[inline]
    fn best_of(&mut self, sums: &[[u32; 3]]) -> u32 {
        let (start, out) = (self.terms.len(), self.cells);
        for &inputs in sums.iter().filter(|inputs| inputs[0] != NONE && inputs[1] != NONE) {
            self.terms.push(Term { out, inputs });
        }
        match self.terms[start..] {
            [] => NONE,
            [Term { inputs: [only, ZERO, ZERO], .. }] => {
                self.terms.pop();
                only
            }
            _ => {
                self.cells += 1;
                out
            }
        }
    }

    fn remove_shift(&mut self, table: &mut Table, node: u32) {
        for entry in &mut table.entries {
            for cell in [&mut entry.below, &mut entry.beyond, &mut entry.along] {
                *cell = self.best_of(&[[*cell, ZERO, self.slots.minus_shift(node)]]);
            }
        }
    }

    /// Builds the restricted tree on both children's taxa, and finds their cells in it.
    fn merge(&mut self, children: &[Table; 2]) -> Vec<u32> {
        let total = children[0].places.len() + children[1].places.len();
        let (mut places, mut used) = (Vec::with_capacity(total), [0; 2]);
        self.merged.clear();
        self.joins.clear();
        // Unfinished inner entries, each with its left child.
        let mut open: Vec<(usize, usize)> = Vec::new();
        for _ in 0..total {
            let next =
                [0, 1].map(|side| children[side].places.get(used[side]).copied().unwrap_or(NONE));
            let side = usize::from(next[1] < next[0]);
            if let Some(&previous) = places.last() {
                let node = self.ancestors.between(previous, next[side]);
                let left = self.close_below(&mut open, node);
                open.push((self.merged.len(), left));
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
        self.close_below(&mut open, NONE);
        places
    }

    /// Finishes the open entries that lie below `node`, and returns the highest.
    fn close_below(&mut self, open: &mut Vec<(usize, usize)>, node: u32) -> usize {
        let mut right = self.merged.len() - 1;
        while let Some((at, left)) = open.pop_if(|&mut (at, _)| self.merged[at].node < node) {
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
                self.best_of(&[[heavy.below, ZERO, ZERO], [light.below, ZERO, shift]]);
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
                refunds = self.priced_joins.add(edges, refunds, &mut self.cells);
            }
            let [reach, turn] = refunds;
            entries[at].below = self.best_of(&[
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
                        self.merged[child].sides[side].beyond = self.best_of(&[
                            [parent.sides[side].beyond, ZERO, ZERO],
                            [other.sides[side].below, ZERO, turn],
                            [other.sides[side].along, ZERO, reach],
                        ]);
                    }
                }
                let [heavy, light] = self.merged[child].sides;
                entries[child].beyond = self.best_of(&[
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
                entries[child].along = self.best_of(&[
                    [heavy.along, ZERO, ZERO],
                    [light.along, ZERO, shift],
                    across[0],
                    across[1],
                ]);
                self.closings.extend(across);
            }
        }
    }

    /// Drops the cells that no block can use, and numbers the rest in order.
    fn finish(
        mut self,
        mut stages: Vec<Stage>,
        control: &Control,
    ) -> Result<(MaxPlusProgram, Vec<Stage>)> {
        let first_cell = self.slots.first_cell();
        let mut number = vec![NONE; self.cells as usize];
        stages.iter().for_each(|stage| number[stage.closing as usize] = 0);
        for (index, term) in self.terms.iter().enumerate().rev() {
            if index % (1 << 20) == 0 {
                control.check()?;
            }
            if number[term.out as usize] == 0 {
                term.inputs.iter().for_each(|&input| number[input as usize] = 0);
            }
        }
        let mut values = 0;
        for (slot, number) in (0..).zip(&mut number) {
            if slot < first_cell || *number == 0 {
                *number = values;
                values += 1;
            }
        }
        let (mut start, mut kept) = (0, 0);
        for stage in &mut stages {
            for index in start..stage.end as usize {
                let Term { out, inputs } = self.terms[index];
                self.terms[kept] = Term {
                    out: number[out as usize],
                    inputs: inputs.map(|input| number[input as usize]),
                };
                kept += usize::from(number[out as usize] != NONE);
            }
            if stage.end as usize - start > 1000 {
                control.check()?;
            }
            start = stage.end as usize;
            (stage.end, stage.closing) = (kept as u32, number[stage.closing as usize]);
        }
        self.terms.truncate(kept);
        self.priced_joins.renumber(|slot| number[slot as usize]);
        Ok((
            MaxPlusProgram::new(
                self.terms,
                self.ancestors.place.len(),
                first_cell,
                values as usize,
                self.priced_joins,
            ),
            stages,
        ))
    }
}
