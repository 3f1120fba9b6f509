//! Every smallest agreement forest, each once.
//!
//! Of the reductions, only splitting at an edge that both trees really have keeps them all; it takes
//! in the subtree rule. In a smallest forest, either no block crosses such an edge, or one joins a
//! block on each side. As in the cluster rule, a side is closed if its port costs it a block. Then
//! the port is optional for the other side: it saves nothing there, and may join a block only if the
//! closed side has a smallest forest, with its port, in which that port is not alone.
//!
//! So each piece has two lists of forests, for whether or not a block comes in by its exit. Neither
//! is empty when it is needed, and the forests of the whole are counted off like an odometer, from
//! the largest piece outward. Lists are remembered while they fit, and otherwise searched again.

use super::auto::Auto;
use super::price::{Listing, Wanted};
use super::reduce::join_pieces;
use super::result::Goal;
use super::{Forest, Reductions, Stats, invalid_forest, is_agreement_forest};
use crate::control::Control;
use crate::tree::pieces::{CommonEdges, Piece, split};
use crate::tree::{Instance, NONE};
use crate::{Error, Result};

/// The remembered forests take about this many bytes at most.
const MOST_BYTES_KEPT: usize = 64_000_000;

/// The forests of one piece, given whether its exit is crossed.
struct Choices {
    pair: Instance,
    /// What each taxon of `pair` stands for.
    leaves: Vec<u32>,
    wanted: Wanted,
    search: Option<Box<Listing>>,
    /// All that were found so far, unless they took too much room.
    kept: Option<Vec<Forest>>,
    is_exhausted: bool,
}

/// What a common edge is to the piece on the near side of it.
#[derive(Clone, Copy, PartialEq)]
enum Port {
    Counts,
    Optional,
    Uncrossed,
}

impl Choices {
    fn new(piece: &Piece, ports: &[Port], is_crossed: bool, solver: &Auto) -> Result<Self> {
        let port = |leaf: u32| match leaf == piece.exit {
            true if !is_crossed => Port::Uncrossed,
            _ => ports[leaf as usize],
        };
        let counted = piece.pair.restrict(|at| port(piece.leaves[at]) == Port::Counts).0;
        let smallest = match counted.taxa() {
            taxa @ (0 | 1) => Forest::singletons(taxa),
            _ => solver.solve(&counted, Goal::OPTIMUM, &mut Stats::default())?,
        };
        let size = smallest.is_optimal().then_some(smallest.size).ok_or(Error::TimeUp)?;
        let pair = piece.pair.restrict(|at| port(piece.leaves[at]) != Port::Uncrossed).0;
        let mut leaves = piece.leaves.clone();
        leaves.retain(|&leaf| port(leaf) != Port::Uncrossed);
        let taxa = 0..leaves.len() as u32;
        let optional =
            taxa.clone().filter(|&at| port(leaves[at as usize]) == Port::Optional).collect();
        let accompanied = taxa.into_iter().find(|&at| leaves[at as usize] == piece.exit);
        let (mut blocks, mut new_blocks) = (smallest.block_of.into_iter(), size as u32..);
        let block = |&leaf: &u32| {
            if port(leaf) == Port::Counts { blocks.next() } else { new_blocks.next() }
        };
        let example =
            Forest::from_labels(leaves.iter().filter_map(block).collect(), leaves.len(), 1);
        let fits = accompanied.is_none_or(|exit: u32| !example.is_alone(exit as usize));
        let wanted =
            Wanted { size, optional, accompanied, example: fits.then_some(example.block_of) };
        let is_exhausted = leaves.len() < 2 || (size == 1 && wanted.optional.is_empty());
        let whole = (is_exhausted && (leaves.len() > 1 || !is_crossed))
            .then(|| Forest::from_labels(vec![0; leaves.len()], 1, 1));
        Ok(Self {
            pair,
            leaves,
            wanted,
            search: None,
            kept: Some(Vec::from_iter(whole)),
            is_exhausted,
        })
    }

    /// The forest with this index, which is 0 or follows the one asked for before.
    fn get(&mut self, index: usize, room: &mut usize, control: &Control) -> Result<Option<Forest>> {
        match &self.kept {
            Some(kept) if index < kept.len() || self.is_exhausted => {
                return Ok(kept.get(index).cloned());
            }
            None if index == 0 => self.search = None,
            _ => {}
        }
        let search = match &mut self.search {
            Some(search) => search,
            empty => empty.insert(Box::new(Listing::new(&self.pair, &self.wanted, control)?)),
        };
        let Some(forest) = search.next(control)? else {
            (self.search, self.is_exhausted) = (None, true);
            return Ok(None);
        };
        let bytes = size_of::<Forest>() + size_of_val(&forest.block_of[..]);
        if let Some(kept) = &mut self.kept {
            if *room >= bytes {
                *room -= bytes;
                kept.push(forest.clone());
            } else {
                *room += bytes * kept.len();
                self.kept = None;
            }
        }
        Ok(Some(forest))
    }
}

/// One wheel of the odometer.
struct Wheel {
    exit: u32,
    /// For an exit that is not crossed, and for one that is.
    choices: [Choices; 2],
    is_crossed: bool,
    forest: Forest,
    next_index: usize,
}

/// A lazy list. After an error, such as a passed deadline, it can go on and has lost nothing.
pub struct OptimalForests {
    pair: Instance,
    /// Given first, and passed over when it is met again.
    known: Forest,
    /// The pieces without a wheel yet, farthest last. `None` until a second forest is asked for.
    pieces: Option<Vec<Piece>>,
    ports: Vec<Port>,
    wheels: Vec<Wheel>,
    /// For each port, whether the present forest of the piece on its near side has it in a block.
    is_crossed: Vec<bool>,
    /// How many wheels are set, from the last, or `None` at the end.
    set: Option<usize>,
    room: usize,
}

impl OptimalForests {
    /// The smallest forests other than `known`, which is one, with its blocks numbered by first taxon.
    pub fn besides(pair: Instance, known: Forest) -> Self {
        let nodes = pair.a.node_count();
        Self {
            pair,
            known,
            pieces: None,
            ports: vec![Port::Counts; nodes],
            wheels: Vec::new(),
            is_crossed: vec![false; nodes],
            set: Some(0),
            room: MOST_BYTES_KEPT,
        }
    }

    pub fn pair(&self) -> &Instance {
        &self.pair
    }

    fn make_wheels(&mut self, control: &Control) -> Result<()> {
        let pieces = self.pieces.get_or_insert_with(|| {
            let pair = self.pair.clone().anchored();
            // One taxon has no edge to split at, and no other forest.
            let pieces =
                if pair.taxa() > 1 { split(&pair, &CommonEdges::real(&pair)) } else { Vec::new() };
            pieces.into_iter().rev().collect()
        });
        let quiet = control.silenced();
        let solver = Auto::new(Reductions::default(), true, &quiet);
        while let Some(piece) = pieces.last() {
            control.check()?;
            let apart = Choices::new(piece, &self.ports, false, &solver)?;
            let mut crossed = Choices::new(piece, &self.ports, true, &solver)?;
            if crossed.wanted.size > apart.wanted.size {
                let may_cross = crossed.get(0, &mut self.room, control)?.is_some();
                self.ports[piece.exit as usize] =
                    if may_cross { Port::Optional } else { Port::Uncrossed };
            }
            let (exit, choices, forest) = (piece.exit, [apart, crossed], Forest::singletons(0));
            self.wheels.push(Wheel { exit, choices, is_crossed: false, forest, next_index: 0 });
            pieces.pop();
        }
        Ok(())
    }

    pub fn next(&mut self, control: &Control) -> Result<Option<Forest>> {
        self.make_wheels(control)?;
        while let Some(set) = self.set.filter(|_| !self.wheels.is_empty()) {
            let Some(at) = self.wheels.len().checked_sub(set + 1) else {
                self.set = Some(set - 1);
                let forest = self.assemble();
                if forest.size != self.known.size
                    || !is_agreement_forest(&self.pair, &forest.block_of)
                {
                    return Err(invalid_forest());
                } else if forest.block_of != self.known.block_of {
                    return Ok(Some(forest));
                }
                continue;
            };
            self.set = if self.turn(at, control)? { Some(set + 1) } else { set.checked_sub(1) };
        }
        Ok(None)
    }

    /// Gives a wheel its next forest, or else says that it has none and winds it back.
    fn turn(&mut self, at: usize, control: &Control) -> Result<bool> {
        let wheel = &mut self.wheels[at];
        wheel.is_crossed = wheel.exit != NONE && self.is_crossed[wheel.exit as usize];
        let choices = &mut wheel.choices[usize::from(wheel.is_crossed)];
        let Some(forest) = choices.get(wheel.next_index, &mut self.room, control)? else {
            wheel.next_index = 0;
            return Ok(false);
        };
        let sizes = forest.block_sizes();
        for (&leaf, &block) in choices.leaves.iter().zip(&forest.block_of) {
            self.is_crossed[leaf as usize] = sizes[block as usize] > 1;
        }
        (wheel.forest, wheel.next_index) = (forest, wheel.next_index + 1);
        Ok(true)
    }

    fn assemble(&self) -> Forest {
        let wheels = self.wheels.iter().rev();
        let forests = wheels
            .map(|wheel| (&wheel.choices[usize::from(wheel.is_crossed)].leaves[..], &wheel.forest));
        join_pieces(&self.pair, forests, self.known.size)
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::AtomicU64;

    use super::*;
    use crate::forest::oracle::{Oracle, clustered_instance, random_instance};
    use crate::forest::{Method, solve};

    /// Each call is stopped after `steps`, and then called again with twice as many.
    fn listed(pair: &Instance, room: usize, steps: u64) -> Vec<Vec<u32>> {
        let first = solve(pair, Method::default(), &Control::default()).unwrap().0;
        let mut found = vec![first.block_of.clone()];
        let mut forests = OptimalForests { room, ..OptimalForests::besides(pair.clone(), first) };
        let mut allowed = steps;
        loop {
            match forests.next(&Control::default().with_step_limit(&AtomicU64::new(allowed))) {
                Ok(Some(forest)) => {
                    found.push(forest.block_of);
                    allowed = steps;
                }
                Ok(None) => break,
                Err(Error::TimeUp) => allowed *= 2,
                Err(error) => panic!("{error}"),
            }
        }
        found.sort();
        found
    }

    #[test]
    fn the_forests_listed_are_exactly_the_smallest() {
        let count =
            if std::env::var_os("PHYLOCONVEX_LONG_TESTS").is_some() { 60_000 } else { 2400 };
        let mut total = 0;
        for seed in 0..count {
            let share = [0.0, 0.3, 0.9][seed as usize / 3 % 3];
            let mut pair = match seed / 9 % 3 {
                0 => random_instance(1 + seed as usize % 10, seed, share),
                1 => clustered_instance(2, 5, seed, share),
                _ => clustered_instance(3, 4, seed, share),
            };
            pair.acyclic = pair.is_rooted() && seed % 4 == 0;
            let expected = Oracle::new(&pair).smallest(usize::MAX);
            let (room, steps) =
                [(MOST_BYTES_KEPT, u64::MAX), (0, u64::MAX), (400, 1)][seed as usize / 27 % 3];
            assert_eq!(listed(&pair, room, steps), expected, "seed {seed}");
            total += expected.len();
        }
        assert!(total > 5 * count as usize, "{total}");
    }
}
