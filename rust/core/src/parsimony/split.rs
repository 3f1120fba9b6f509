//! Unrestricted parsimony distance splits at the edges that both trees have.
//!
//! Fix a direction: D is the greatest score on the second tree less that on the first. Let a common
//! edge have sides A and B, and let +p add a leaf, a port, in place of the other side. At most one
//! state of a convex character crosses the edge, so
//!
//! ```text
//! D = max(D(A+p) + D(B), D(A) + D(B+p))
//! ```
//!
//! A port adds 0 or 1. If it is proved to add 1 to A, then B goes on without its port, and otherwise
//! with it. Either way A adds at most D(A+p), so bounds add up whatever is left unproved.
//!
//! The pieces' characters share no state but at the edges. There the side without its port takes the
//! state that an optimal extension on the first tree has at that place. The first tree's score is
//! then at most the sum of the pieces', and the second tree's at least.

use super::kernel;
use crate::Result;
use crate::disjoint_sets::DisjointSets;
use crate::tree::pieces::{CommonEdges, Piece, split};
use crate::tree::{Instance, NONE};

/// A character that scores `value` more on the second tree, and a proof that none passes `upper`.
#[derive(Clone)]
pub(super) struct Directed {
    /// A piece's are numbered below its leaves.
    pub states: Vec<u32>,
    pub value: usize,
    pub upper: usize,
}

/// Bounds a pair, given an upper bound and a character to start from if there is one.
pub(super) type SolvePiece<'a> = dyn FnMut(&Instance, Option<Directed>) -> Result<Directed> + 'a;

pub(super) struct Split {
    pieces: Vec<Piece>,
    taxa: usize,
}

impl Split {
    /// `pair` is anchored. Unless `splits`, it is one piece.
    pub fn new(pair: &Instance, splits: bool) -> Self {
        let edges = if splits { CommonEdges::above_conflicts(pair) } else { CommonEdges::NONE };
        Self { pieces: split(pair, &edges), taxa: pair.taxa() }
    }

    /// The same with the two trees in each other's place.
    pub fn reverse(&mut self) {
        self.pieces
            .iter_mut()
            .for_each(|piece| std::mem::swap(&mut piece.pair.a, &mut piece.pair.b));
    }

    pub fn solve(&self, solve: &mut SolvePiece) -> Result<Directed> {
        let (nodes, mut value, mut upper) = (2 * self.taxa, 0, 0);
        // Each piece's states start where those of the one before end.
        let (mut state_at, mut first_state) = (vec![NONE; nodes], 0);
        let mut same = DisjointSets::new(self.pieces.iter().map(|piece| piece.leaves.len()).sum());
        let mut is_dropped = vec![false; nodes];
        for piece in &self.pieces {
            let is_in = |leaf: usize| !is_dropped[piece.leaves[leaf] as usize];
            let (pair, mut ids) = piece.pair.restrict(is_in);
            let mut found = solve(&pair, None)?;
            upper += found.upper;
            if let Some(exit) = piece.leaves.iter().position(|&leaf| leaf == piece.exit) {
                let port = ids[exit] as usize;
                let (smaller, new_ids) = pair.restrict(|leaf| leaf != port);
                let mut start = found.clone();
                start.states.remove(port);
                let without = solve(&smaller, Some(start))?;
                if without.upper < found.upper {
                    is_dropped[piece.exit as usize] = true;
                } else {
                    found = without;
                    ids.iter_mut()
                        .filter(|id| **id != NONE)
                        .for_each(|id| *id = new_ids[*id as usize]);
                }
            }
            value += found.value;
            let known: Vec<u32> = ids
                .iter()
                .map(|&id| found.states.get(id as usize).copied().unwrap_or(NONE))
                .collect();
            for (&leaf, state) in piece.leaves.iter().zip(kernel::lift(&piece.pair.a, &known)) {
                let other_side =
                    std::mem::replace(&mut state_at[leaf as usize], first_state + state);
                if other_side != NONE {
                    same.merge_into(other_side, first_state + state);
                }
            }
            first_state += piece.leaves.len() as u32;
        }
        let states = state_at[..self.taxa].iter().map(|&state| same.find(state)).collect();
        Ok(Directed { states, value, upper })
    }
}
