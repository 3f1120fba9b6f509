//! The forests that are left once every edge is decided.
//!
//! A block is a union of atoms, and lies within one class: a component of both trees. On binary
//! trees the two are the same. Where blocks meet at a polytomy a class holds several, and its atoms
//! are dealt out to them by backtracking, with the atoms still to come left as single taxa.
//!
//! A likely forest gives the order. One atom from each of its blocks goes first, so that no block is
//! opened in vain, and then the larger atoms, which leave the smaller ones few choices.

use rustc_hash::FxHashMap;

use super::pool::Decided;
use super::skeleton::Skeleton;
use crate::Result;
use crate::control::Control;
use crate::forest::{Forest, is_agreement_forest};

pub(super) struct Groupings {
    atom_of: Vec<u32>,
    class_of: Vec<usize>,
    /// Each atom's block in the likely forest.
    likely: Vec<u32>,
    /// The first atom of each block of each class so far.
    leaders: Vec<Vec<u32>>,
    /// For each atom so far, which block of its class it is in, and which try that was.
    chosen: Vec<(usize, usize)>,
    /// How many blocks have been tried for the next atom.
    untried: usize,
    /// How many more blocks are to be opened, besides the first of each class.
    spare: usize,
}

impl Groupings {
    /// Of forests with `size` blocks. `None` if there are more classes than that.
    pub fn new(
        skeleton: &Skeleton,
        decided: &Decided,
        size: usize,
        likely: &[u32],
    ) -> Option<Self> {
        let (mut numbers, atoms) = (FxHashMap::default(), skeleton.atoms(decided));
        let number = |tops| {
            let next = numbers.len() as u32;
            *numbers.entry(tops).or_insert(next)
        };
        let classes: Vec<u32> = skeleton.components(decided).into_iter().map(number).collect();
        let spare = size.checked_sub(numbers.len())?;
        let atoms = if spare == 0 { Forest::from_labels(classes.clone(), size, 1) } else { atoms };
        let (sizes, mut order) = (atoms.block_sizes(), vec![0; atoms.size]);
        atoms.block_of.iter().enumerate().for_each(|(taxon, &atom)| order[atom as usize] = taxon);
        order.sort_by_key(|&taxon| std::cmp::Reverse(sizes[atoms.block_of[taxon] as usize]));
        let mut is_seen = vec![false; likely.len()];
        let (mut order, later): (Vec<usize>, Vec<usize>) = order
            .into_iter()
            .partition(|&taxon| !std::mem::replace(&mut is_seen[likely[taxon] as usize], true));
        order.extend(later);
        let mut position = vec![0; atoms.size];
        order
            .iter()
            .zip(0..)
            .for_each(|(&taxon, at)| position[atoms.block_of[taxon] as usize] = at);
        Some(Self {
            atom_of: atoms.block_of.iter().map(|&atom| position[atom as usize]).collect(),
            class_of: order.iter().map(|&taxon| classes[taxon] as usize).collect(),
            likely: order.iter().map(|&taxon| likely[taxon]).collect(),
            leaders: vec![Vec::new(); numbers.len()],
            chosen: Vec::new(),
            untried: 0,
            spare,
        })
    }

    /// The next forest that obeys the decisions. It can be called again after an error.
    pub fn next(
        &mut self,
        skeleton: &Skeleton,
        decided: &Decided,
        control: &Control,
    ) -> Result<Option<Forest>> {
        let mut is_checked = true;
        loop {
            if std::mem::take(&mut is_checked) {
                control.check()?;
            }
            let Some(had_choice) = self.place_next_atom() else {
                if !self.take_back() {
                    return Ok(None);
                }
                continue;
            };
            let is_last = self.chosen.len() == self.class_of.len();
            is_checked = had_choice || is_last;
            if is_checked {
                let forest = self.forest();
                if !is_agreement_forest(&skeleton.pair, &forest.block_of) {
                    self.take_back();
                } else if is_last && self.spare == 0 && skeleton.obeys(decided, &forest.block_of) {
                    return Ok(Some(forest));
                }
            }
        }
    }

    /// Says whether the atom had other places. `None` if it has no untried one.
    fn place_next_atom(&mut self) -> Option<bool> {
        let atom = self.chosen.len();
        let leaders = &mut self.leaders[*self.class_of.get(atom)?];
        let places = leaders.len() + usize::from(leaders.is_empty() || self.spare > 0);
        if self.untried >= places {
            return None;
        }
        let first =
            leaders.iter().position(|&leader| self.likely[leader as usize] == self.likely[atom]);
        let block = (first.unwrap_or(leaders.len()) + self.untried) % places;
        if block == leaders.len() {
            self.spare -= usize::from(block > 0);
            leaders.push(atom as u32);
        }
        self.chosen.push((block, std::mem::take(&mut self.untried)));
        Some(places > 1)
    }

    /// False if no atom is placed.
    fn take_back(&mut self) -> bool {
        let Some((_, tried)) = self.chosen.pop() else { return false };
        let (atom, leaders) =
            (self.chosen.len(), &mut self.leaders[self.class_of[self.chosen.len()]]);
        if leaders.pop_if(|leader| *leader as usize == atom).is_some() {
            self.spare += usize::from(!leaders.is_empty());
        }
        self.untried = tried + 1;
        true
    }

    fn forest(&self) -> Forest {
        let atoms = self.class_of.len();
        let label = |(&atom, taxon): (&u32, u32)| match self.chosen.get(atom as usize) {
            Some(&(block, _)) => self.leaders[self.class_of[atom as usize]][block],
            None => atoms as u32 + taxon,
        };
        let labels = self.atom_of.iter().zip(0..).map(label).collect();
        Forest::from_labels(labels, atoms + self.atom_of.len(), 1)
    }
}
