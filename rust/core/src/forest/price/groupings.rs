//! The forests that are left once every edge is decided.
//!
//! A block is a union of atoms, and lies within one class: a component of both trees. On binary
//! trees the two are the same. Where blocks meet at a polytomy a class holds several, and its atoms
//! are dealt out to them by backtracking, with the atoms still to come left as single taxa.

use rustc_hash::FxHashMap;

use super::pool::Decided;
use super::skeleton::Skeleton;
use crate::Result;
use crate::control::Control;
use crate::forest::{Forest, is_agreement_forest};

pub(super) struct Groupings {
    atom_of: Vec<u32>,
    class_of: Vec<usize>,
    /// The first atom of each block of each class so far.
    leaders: Vec<Vec<u32>>,
    /// For each atom so far, which block of its class it is in.
    chosen: Vec<usize>,
    /// The block to try for the next atom.
    untried: usize,
    /// How many more blocks are to be opened, besides the first of each class.
    spare: usize,
}

impl Groupings {
    /// Of forests with `size` blocks. `None` if there are more classes than that.
    pub fn new(skeleton: &Skeleton, decided: &Decided, size: usize) -> Option<Self> {
        let (mut numbers, atoms) = (FxHashMap::default(), skeleton.atoms(decided));
        let number = |tops| {
            let next = numbers.len() as u32;
            *numbers.entry(tops).or_insert(next)
        };
        let classes: Vec<u32> = skeleton.components(decided).into_iter().map(number).collect();
        let spare = size.checked_sub(numbers.len())?;
        let atom_of = if spare == 0 { classes.clone() } else { atoms.block_of };
        let mut class_of = vec![0; if spare == 0 { size } else { atoms.size }];
        atom_of
            .iter()
            .zip(classes)
            .for_each(|(&atom, class)| class_of[atom as usize] = class as usize);
        let leaders = vec![Vec::new(); numbers.len()];
        Some(Self { atom_of, class_of, leaders, chosen: Vec::new(), untried: 0, spare })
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

    /// Says whether the atom's class had a block already. `None` if it has no untried place.
    fn place_next_atom(&mut self) -> Option<bool> {
        let leaders = &mut self.leaders[*self.class_of.get(self.chosen.len())?];
        let had_block = !leaders.is_empty();
        if self.untried == leaders.len() {
            self.spare = self.spare.checked_sub(usize::from(had_block))?;
            leaders.push(self.chosen.len() as u32);
        } else if self.untried > leaders.len() {
            return None;
        }
        self.chosen.push(std::mem::take(&mut self.untried));
        Some(had_block)
    }

    /// False if no atom is placed.
    fn take_back(&mut self) -> bool {
        let Some(block) = self.chosen.pop() else { return false };
        let (atom, leaders) =
            (self.chosen.len(), &mut self.leaders[self.class_of[self.chosen.len()]]);
        if leaders.pop_if(|leader| *leader as usize == atom).is_some() {
            self.spare += usize::from(!leaders.is_empty());
        }
        self.untried = block + 1;
        true
    }

    fn forest(&self) -> Forest {
        let atoms = self.class_of.len();
        let label = |(&atom, taxon): (&u32, u32)| match self.chosen.get(atom as usize) {
            Some(&block) => self.leaders[self.class_of[atom as usize]][block],
            None => atoms as u32 + taxon,
        };
        let labels = self.atom_of.iter().zip(0..).map(label).collect();
        Forest::from_labels(labels, atoms + self.atom_of.len(), 1)
    }
}
