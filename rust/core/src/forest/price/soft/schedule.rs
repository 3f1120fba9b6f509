//! Puts terms in an order in which they can be run, and drops those that no block needs.

use crate::forest::price::joins::Joins;
use crate::forest::price::program::{MaxPlusProgram, Term, ZERO};
use crate::tree::NONE;

pub(super) struct Schedule {
    given: Vec<Term>,
    first_term: Vec<u32>,
    /// Each slot's final number, or [`NONE`] until its terms are placed.
    number: Vec<u32>,
    placed: Vec<Term>,
    values: u32,
    first_cell: u32,
    /// Cells being placed, each with its first term that may still wait for an input.
    stack: Vec<(u32, usize)>,
}

impl Schedule {
    /// Each cell must have terms, all together.
    pub fn new(given: Vec<Term>, first_cell: u32, cells: u32) -> Self {
        let mut first_term = vec![NONE; cells as usize];
        for (index, term) in given.iter().enumerate().rev() {
            first_term[term.out as usize] = index as u32;
        }
        let number = (0..cells).map(|slot| if slot < first_cell { slot } else { NONE }).collect();
        let placed = Vec::with_capacity(given.len());
        Self {
            given,
            first_term,
            number,
            placed,
            values: first_cell,
            first_cell,
            stack: Vec::new(),
        }
    }

    /// Gives its final number to a slot that has no terms.
    pub fn place_input(&mut self, slot: u32) -> u32 {
        self.number[slot as usize] = self.values;
        self.values += 1;
        self.values - 1
    }

    /// Places the terms of `cell` after all that they need, and returns its final number.
    pub fn place(&mut self, cell: u32) -> u32 {
        let start = |cell: u32| (cell, self.first_term[cell as usize] as usize);
        self.stack.extend((self.number[cell as usize] == NONE).then(|| start(cell)));
        while let Some((cell, next)) = self.stack.pop() {
            if let Some(term) = self.given.get(next).filter(|term| term.out == cell) {
                match term.inputs.into_iter().find(|&input| self.number[input as usize] == NONE) {
                    Some(input) => self.stack.extend([(cell, next), start(input)]),
                    None => self.stack.push((cell, next + 1)),
                }
                continue;
            }
            let terms = &self.given[start(cell).1..next];
            self.number[cell as usize] = if let [Term { inputs: [only, ZERO, ZERO], .. }] = terms {
                self.number[*only as usize]
            } else {
                let renumbered = |term: &Term| Term {
                    out: self.values,
                    inputs: term.inputs.map(|input| self.number[input as usize]),
                };
                self.placed.extend(terms.iter().map(renumbered));
                self.values += 1;
                self.values - 1
            };
        }
        self.number[cell as usize]
    }

    pub fn terms_placed(&self) -> usize {
        self.placed.len()
    }

    pub fn into_program(self, taxa: usize, joins: Joins) -> MaxPlusProgram {
        MaxPlusProgram::new(self.placed, taxa, self.first_cell, self.values as usize, joins)
    }
}
