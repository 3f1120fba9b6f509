//! The best character so far, shared by all methods.

use super::Fitch;
use crate::control::Control;
use crate::tree::{Binary, Instance};

/// Counts of the work done.
#[derive(Clone, Copy, Debug, Default)]
pub struct Stats {
    /// Characters scored by enumeration.
    pub characters: u64,
    /// Steps of local search.
    pub moves: u64,
    /// Sums computed by contraction.
    pub cells: u64,
    pub slices: u64,
    /// The most bytes that contraction held in tables.
    pub table_bytes: u64,
    /// Taxa in the largest piece left after the reductions.
    pub kernel_taxa: u64,
}

impl Stats {
    pub(super) fn add(&mut self, other: &Self) {
        self.characters += other.characters;
        self.moves += other.moves;
        self.kernel_taxa = self.kernel_taxa.max(other.kernel_taxa);
    }
}

pub(super) struct Search<'a> {
    pub pair: &'a Instance,
    pub states: Vec<u32>,
    /// The difference between the two scores of `states`.
    pub value: usize,
    /// A proven bound on the distance.
    pub upper: usize,
    /// Whether only characters that score more on the second tree count.
    pub is_directed: bool,
    pub stats: Stats,
    /// The method that gave the answer.
    pub method: &'static str,
}

impl<'a> Search<'a> {
    pub fn new(pair: &'a Instance, two_state: bool) -> Self {
        let taxa = pair.taxa();
        // No score passes n - 1, or n/2 with two states; one that is not 0 is at least 1.
        let upper = if taxa < 4 {
            0
        } else if two_state {
            taxa / 2 - 1
        } else {
            taxa - 3
        };
        let stats = Stats { kernel_taxa: taxa as u64, ..Stats::default() };
        Self {
            pair,
            states: vec![0; taxa],
            value: 0,
            upper,
            is_directed: false,
            stats,
            method: "reductions",
        }
    }

    pub fn is_open(&self) -> bool {
        self.value < self.upper
    }

    /// The tree that is to score less and the tree that is to score more, in each direction that counts.
    pub fn directions(&self) -> Vec<(&'a Binary, &'a Binary)> {
        let (a, b) = (&self.pair.a, &self.pair.b);
        [(a, b), (b, a)][..if self.is_directed { 1 } else { 2 }].to_vec()
    }

    /// Scores a character afresh on both trees, and keeps it if it is the best.
    pub fn offer(&mut self, states: Vec<u32>, control: &Control) {
        let [a, b] = [&self.pair.a, &self.pair.b].map(|tree| Fitch::score_binary(tree, &states));
        let value = if self.is_directed { b.saturating_sub(a) } else { a.abs_diff(b) };
        if value > self.value {
            (self.value, self.states) = (value, states);
            self.report(value, control);
        }
    }

    pub fn report(&self, value: usize, control: &Control) {
        control.report(|progress| {
            progress.bounds =
                Some((value.max(progress.bounds.map_or(0, |known| known.0)), self.upper))
        });
    }
}
