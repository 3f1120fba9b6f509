//! Branching on binary trees: O*(2.42^k) rooted (Whidden, Beiko and Zeh 2013) and O*(3^k) unrooted
//! (Chen, Fan and Sze 2015), for k cuts.
//!
//! Take a cherry (a, c) of the first tree that is not one in the forest, and let B1..Bq hang off
//! the path between a and c there. Some optimal forest makes one of these sets of cuts:
//!
//! | case | branches |
//! |---|---|
//! | no path | a; c |
//! | rooted, q = 1 | B1 |
//! | rooted, q > 1 | a; c; every Bi |
//! | unrooted, q = 2 | a; B1; B2 |
//! | unrooted, q > 2 | a; c; for each i, all but Bi |
//!
//! With pruning, q = 2 needs no branch for a: a lone a or c can trade places with the part of a
//! block that lies in B1 or B2.

use super::cuts::CutForest;
use super::{Frame, Rules};
use crate::forest::Forest;
use crate::tree::{Instance, NONE};

/// The approximations follow a path this far before they assume that it is long.
const LONG_PATH: usize = 24;

pub(in crate::forest) struct BinaryRules<'a> {
    pair: &'a Instance,
    rooted: bool,
    cuts: CutForest,
    /// The forest's leaf that each finished node of the first tree has shrunk to, or [`NONE`].
    remnant: Vec<u32>,
    work: u64,
}

/// What [`BinaryRules`] allocate, to be handed from one pair to the next.
#[derive(Default)]
pub(in crate::forest) struct BinaryMemory(CutForest, Vec<u32>);

impl<'a> BinaryRules<'a> {
    pub fn new(pair: &'a Instance) -> Self {
        Self::reusing(pair, BinaryMemory::default())
    }

    pub fn reusing(pair: &'a Instance, BinaryMemory(mut cuts, mut remnant): BinaryMemory) -> Self {
        cuts.load(&pair.b);
        remnant.clear();
        remnant.extend(0..pair.a.node_count() as u32);
        Self { pair, rooted: pair.is_rooted(), cuts, remnant, work: 0 }
    }

    pub fn into_memory(self) -> BinaryMemory {
        BinaryMemory(self.cuts, self.remnant)
    }

    /// Of a cherry's two leaves, the one that lies farther from the cherry's neighbour.
    fn likely_misplaced(&mut self, at: u32, a: u32, c: u32) -> u32 {
        let neighbour = (at + 1..=self.pair.a.root())
            .take(2)
            .flat_map(|node| self.pair.a.kids(node))
            .find(|&kid| kid < at);
        let neighbour = neighbour.map_or(NONE, |kid| self.remnant[kid as usize]);
        if neighbour == NONE || self.cuts.parent(neighbour) == NONE {
            return a.min(c);
        }
        let mut distance = |leaf: u32| {
            if self.cuts.parent(leaf) == self.cuts.parent(neighbour) {
                return 0;
            }
            self.cuts.trace(leaf, neighbour, true, LONG_PATH);
            self.cuts.pendants.len().wrapping_sub(1).min(LONG_PATH) + 1
        };
        if distance(a) > distance(c) { a } else { c }
    }
}

impl Rules for BinaryRules<'_> {
    /// A cherry of the first tree that the forest lacks.
    type Conflict = [u32; 2];

    #[inline(always)]
    fn next_conflict(&mut self, from: u32) -> Option<(u32, [u32; 2])> {
        for at in from.max(self.pair.taxa() as u32)..self.remnant.len() as u32 {
            self.work += 1;
            let [a, c] = self.pair.a.kids(at).map(|kid| self.remnant[kid as usize]);
            let [above_a, above_c] =
                [a, c].map(|leaf| if leaf == NONE { NONE } else { self.cuts.parent(leaf) });
            self.remnant[at as usize] = if above_a == above_c {
                above_a
            } else if above_a == NONE {
                c
            } else if above_c == NONE {
                a
            } else {
                let (upper, lower) = if above_a > above_c { (a, c) } else { (c, a) };
                match if self.rooted { None } else { self.cuts.join_across_root(upper, lower) } {
                    Some(joint) => joint,
                    None => return Some((at, [a, c])),
                }
            };
        }
        None
    }

    #[inline(always)]
    fn cut_all(&mut self, [a, c]: [u32; 2]) {
        self.cuts.trace(a, c, self.rooted, LONG_PATH);
        let (hanging, shortest) = (self.cuts.pendants.len(), if self.rooted { 1 } else { 2 });
        for index in 0..hanging.min(shortest) {
            self.cuts.cut(self.cuts.pendants[index]);
        }
        if hanging != 1 {
            self.cuts.cut(a);
        }
        if hanging != shortest {
            self.cuts.cut(c);
        }
    }

    fn cut_greedily(&mut self, at: u32, [a, c]: [u32; 2]) {
        self.cuts.trace(a, c, self.rooted, 2);
        let edge = match self.cuts.pendants[..] {
            [only] => only,
            [first, _] if !self.rooted => first,
            _ => self.likely_misplaced(at, a, c),
        };
        self.cuts.cut(edge);
    }

    #[inline]
    fn enter_next_branch(&mut self, frame: &mut Frame<[u32; 2]>, prunes: bool) -> Option<usize> {
        let (cuts, rooted) = (&mut self.cuts, self.rooted);
        let ([a, c], budget) = (frame.conflict, frame.budget);
        cuts.undo_to(frame.checkpoint);
        cuts.trace(a, c, rooted, budget + 1);
        let hanging = cuts.pendants.len();
        let leaves = match (rooted, hanging) {
            (true, 1) => &[][..],
            (false, 2) if prunes => &[],
            (false, 2) => &[a],
            _ => &[a, c],
        };
        if prunes && (1..=leaves.len()).contains(&frame.next_branch) {
            cuts.protect(leaves[frame.next_branch - 1]);
            frame.checkpoint = cuts.checkpoint();
        }
        while let Some(&leaf) = leaves.get(frame.next_branch) {
            frame.next_branch += 1;
            if !cuts.is_protected(leaf) {
                cuts.cut(leaf);
                return Some(1);
            }
        }
        let (spared, cost) = if rooted {
            (None, hanging)
        } else {
            (Some(frame.next_branch - leaves.len()), hanging.saturating_sub(1))
        };
        let branches = if rooted { hanging.min(1) } else { hanging };
        if cost > budget || frame.next_branch >= leaves.len() + branches {
            return None;
        }
        frame.next_branch += 1;
        for index in (0..hanging).filter(|&index| Some(index) != spared) {
            cuts.cut(cuts.pendants[index]);
        }
        Some(cost)
    }

    #[inline]
    fn checkpoint(&self) -> usize {
        self.cuts.checkpoint()
    }

    #[inline]
    fn undo_to(&mut self, checkpoint: usize) {
        self.cuts.undo_to(checkpoint);
    }

    fn forest(&self) -> Forest {
        Forest::from_labels(self.cuts.components(self.pair.taxa()), self.remnant.len(), 1)
    }

    fn work(&self) -> u64 {
        self.work
    }
}
