//! The best partial block within sets of sibling branches, one set from each tree.
//!
//! A state is a set A of children of one node of the first tree, and a set B of branches at a node
//! v of the second. Its cell is the most that a non-empty set of their common taxa can earn, if its
//! two restrictions have a common refinement when hung from those nodes.
//!
//! 1. If B is one branch, follow it to where the taxa of A part ways. If A is one inner node, pay
//!    for it and take its children.
//! 2. Otherwise the branches that a block uses, joined where they share one of its taxa, form
//!    disjoint stars. If the [`Graph`] is not connected, its components are independent.
//! 3. If it is, take a branch p of least degree above 1. Either no star holds p, or one does, as
//!    centre or as ray, and the other stars lie in the rest. A ray with no other neighbour is
//!    always included, so only subsets of the shared rays are tried.
//!
//! A state with two or more branches on both sides has a second cell, for two or more stars. A block
//! whose top in the first tree is u has two stars at u and some v. Step 3 is exponential in the
//! shared rays, and the problem is NP-hard, so all work is counted against a limit.

use rustc_hash::FxHashMap;

use super::graph::Graph;
use super::overlap::Overlap;
use super::slots::SoftSlots;
use crate::control::Control;
use crate::forest::price::joins::Joins;
use crate::forest::price::program::{Term, ZERO};
use crate::tree::NONE;
use crate::{Error, Result};

/// Roughly what a state, a term and a priced join take, at the peak of compiling, in bytes.
const STATE_BYTES: usize = 160;
const TERM_BYTES: usize = 48;
const JOIN_BYTES: usize = 100;
/// About a tenth of a millisecond of work.
const STATES_BETWEEN_CHECKS: usize = 256;

/// The cells of one state. `several` is [`NONE`] if the state is a single star.
#[derive(Clone, Copy)]
pub(super) struct Cells {
    pub any: u32,
    pub several: u32,
}

pub(super) struct Recurrence<'a> {
    overlap: &'a Overlap<'a>,
    slots: SoftSlots,
    /// A key is v, the size of A, A and then B, which is empty for all the children of v.
    known: FxHashMap<Box<[u32]>, u32>,
    /// The keys of states without terms yet, each followed by its cell and its length.
    pending: Vec<u32>,
    key: Vec<u32>,
    /// In no useful order, but with each cell's terms together.
    pub terms: Vec<Term>,
    pub cells: u32,
    /// Only if the forest must be acyclic.
    pub joins: Option<Joins>,
    bytes_left: usize,
    control: &'a Control<'a>,
}

/// The lists that expanding a state fills anew.
#[derive(Default)]
struct Lists {
    xs: Vec<u32>,
    ys: Vec<u32>,
    star: Vec<u32>,
    rest: Vec<u32>,
    sums: Vec<[u32; 3]>,
}

impl<'a> Recurrence<'a> {
    pub fn new(
        overlap: &'a Overlap,
        slots: SoftSlots,
        acyclic: bool,
        most_bytes: usize,
        control: &'a Control,
    ) -> Self {
        Self {
            overlap,
            slots,
            known: FxHashMap::default(),
            pending: Vec::new(),
            key: Vec::new(),
            terms: Vec::new(),
            cells: slots.first_cell(),
            joins: acyclic.then(Joins::default),
            bytes_left: most_bytes,
            control,
        }
    }

    fn spend(&mut self, bytes: usize) -> Result<()> {
        let left = self.bytes_left.checked_sub(bytes);
        self.bytes_left = left.ok_or_else(|| Error::Limit("the circuit is too large".into()))?;
        Ok(())
    }

    /// The cells of a state in which every branch shares a taxon with the other side.
    pub fn state(&mut self, xs: &[u32], mut v: u32, mut ys: &[u32]) -> Result<Cells> {
        // Several stars that meet further down are one star here.
        let is_star_here = xs.len() == 1 || ys.len() == 1;
        if let [y] = *ys
            && y != v
        {
            (v, ys) = (self.overlap.ancestor_within(xs, y), &[]);
        } else if ys.len() == self.overlap.second.children(v).len() && ys.last() != Some(&v) {
            ys = &[];
        }
        if let [x] = *xs
            && self.overlap.first.is_leaf(x)
            && ys.is_empty()
        {
            return Ok(Cells { any: self.slots.reach(x), several: NONE });
        }
        let is_star = xs.len() == 1 || ys.len() == 1;
        self.key.clear();
        self.key.extend([v, xs.len() as u32].iter().chain(xs).chain(ys));
        let any = match self.known.get(&self.key[..]) {
            Some(&cell) => cell,
            None => {
                self.spend(STATE_BYTES + 12 * self.key.len())?;
                let cell = self.new_cells(if is_star { 1 } else { 2 });
                self.known.insert(self.key[..].into(), cell);
                self.pending.extend(self.key.iter().chain(&[cell, self.key.len() as u32]));
                cell
            }
        };
        Ok(Cells { any, several: if is_star_here { NONE } else { any + 1 } })
    }

    pub fn new_cells(&mut self, count: u32) -> u32 {
        self.cells += count;
        self.cells - count
    }

    /// Makes `out` the greatest of the sums that have all their inputs.
    pub fn define(&mut self, out: u32, sums: &[[u32; 3]]) -> Result<()> {
        let present = sums.iter().filter(|inputs| !inputs.contains(&NONE));
        self.terms.extend(present.map(|&inputs| Term { out, inputs }));
        self.spend(TERM_BYTES * sums.len())
    }

    /// Gives terms to every state that has been asked for, and to all that they need.
    pub fn finish(&mut self) -> Result<()> {
        let (mut key, mut graph, mut lists) = (Vec::new(), Graph::default(), Lists::default());
        for expanded in 1.. {
            let (Some(length), Some(cell)) = (self.pending.pop(), self.pending.pop()) else {
                break;
            };
            key.clear();
            key.extend(self.pending.drain(self.pending.len() - length as usize..));
            let (v, (xs, ys)) = (key[0], key[2..].split_at(key[1] as usize));
            match (xs, ys) {
                (_, [_]) => self.go_up(cell, xs, v, &mut lists)?,
                (&[x], _) => self.go_down(cell, x, v, ys, &mut lists)?,
                _ => {
                    graph.rebuild(self.overlap, xs, v, ys);
                    self.choose_stars(cell, &graph, v, &mut lists)?;
                }
            }
            if expanded % STATES_BETWEEN_CHECKS == 0 {
                self.control.check()?;
            }
        }
        self.known = FxHashMap::default();
        Ok(())
    }

    /// Follows the second tree from `v` toward its root, which only unrooted blocks do.
    fn go_up(&mut self, cell: u32, xs: &[u32], v: u32, Lists { ys, .. }: &mut Lists) -> Result<()> {
        let top = self.overlap.ancestor_beyond(xs, v);
        let back = self.overlap.second.child_toward(top, self.overlap.second.places(v).start);
        ys.clear();
        xs.iter().for_each(|&x| {
            self.overlap.for_each_branch(x, top, |y| ys.extend((y != back).then_some(y)))
        });
        ys.sort_unstable();
        ys.dedup();
        let beyond = self.state(xs, top, ys)?.any;
        self.define(cell, &[[beyond, self.slots.turn(top), self.slots.minus_turn(v)]])
    }

    /// Pays for the inner node `x` of the first tree, and goes on with its children.
    fn go_down(
        &mut self,
        cell: u32,
        x: u32,
        v: u32,
        ys: &[u32],
        Lists { xs, .. }: &mut Lists,
    ) -> Result<()> {
        let overlap = self.overlap;
        if ys.last() == Some(&v) {
            xs.clear();
            xs.extend(overlap.first.children(x));
        } else {
            overlap.children_within(x, v, xs);
        }
        xs.retain(|&child| {
            let mut touches = ys.is_empty();
            if !touches {
                overlap.for_each_branch(child, v, |y| touches |= ys.binary_search(&y).is_ok());
            }
            touches
        });
        let below = self.state(xs, v, ys)?.any;
        self.define(cell, &[[below, ZERO, self.slots.ascent(x)]])
    }

    /// The state on some sorted vertices of a graph.
    fn part(
        &mut self,
        graph: &Graph,
        v: u32,
        vertices: &[u32],
        [xs, ys]: [&mut Vec<u32>; 2],
    ) -> Result<Cells> {
        if vertices.is_empty() {
            return Ok(Cells { any: NONE, several: NONE });
        }
        let (first, second) =
            vertices.split_at(vertices.partition_point(|&at| (at as usize) < graph.split));
        for (list, side) in [(&mut *xs, first), (&mut *ys, second)] {
            list.clear();
            list.extend(side.iter().map(|&vertex| graph.branches[vertex as usize]));
        }
        self.state(xs, v, ys)
    }

    /// The refund at `v` for joining two parts, given the lone branches of each.
    fn refund(&mut self, v: u32, [[x, y], [other_x, other_y]]: [[u32; 2]; 2]) -> Result<u32> {
        let (edges, refund) = ([[x, other_x], [y, other_y]], self.slots.reach(v));
        let Some(joins) = self.joins.as_mut().filter(|_| !edges.contains(&[NONE; 2])) else {
            return Ok(refund);
        };
        let [priced] = joins.add(edges, [refund], &mut self.cells);
        self.spend(JOIN_BYTES).map(|()| priced)
    }

    fn choose_stars(&mut self, cell: u32, graph: &Graph, v: u32, lists: &mut Lists) -> Result<()> {
        let labelled = graph.components();
        if labelled[0].0 == labelled[labelled.len() - 1].0 {
            return self.split_connected(cell, graph, v, lists);
        }
        let mut so_far: Option<(Cells, [u32; 2])> = None;
        let mut components = labelled.chunk_by(|x, y| x.0 == y.0).peekable();
        while let Some(component) = components.next() {
            lists.star.clear();
            lists.star.extend(component.iter().map(|entry| entry.1));
            let next = self.part(graph, v, &lists.star, [&mut lists.xs, &mut lists.ys])?;
            let lone = graph.lone_branches(&lists.star);
            let Some((before, lone_before)) = so_far.replace((next, lone)) else { continue };
            let any = if components.peek().is_some() { self.new_cells(2) } else { cell };
            let both = [before.any, next.any, self.refund(v, [lone_before, lone])?];
            self.define(any + 1, &[both, alone(before.several), alone(next.several)])?;
            self.define(any, &[both, alone(before.any), alone(next.any)])?;
            so_far = Some((Cells { any, several: any + 1 }, [NONE; 2]));
        }
        Ok(())
    }

    fn split_connected(
        &mut self,
        cell: u32,
        graph: &Graph,
        v: u32,
        lists: &mut Lists,
    ) -> Result<()> {
        let shared = graph.vertices().filter(|&vertex| graph.is_shared(vertex));
        let pivot = shared
            .min_by_key(|&vertex| graph.degrees[vertex as usize])
            .expect("a path has a middle");
        graph.without(&[pivot], &mut lists.rest);
        let unused = self.part(graph, v, &lists.rest, [&mut lists.xs, &mut lists.ys])?;
        lists.sums.clear();
        lists.sums.push(alone(unused.several));
        let mut singles = vec![alone(cell + 1), alone(unused.any)];
        for centre in [pivot]
            .into_iter()
            .chain(graph.neighbours(pivot).filter(|&vertex| graph.is_shared(vertex)))
        {
            singles.push(alone(self.join_stars(graph, v, centre, pivot, lists)?));
        }
        self.define(cell + 1, &lists.sums)?;
        self.define(cell, &singles)
    }

    /// Adds a sum for each star at `centre` that holds `pivot` and leaves room for another star.
    /// Returns the cell of the star with all rays.
    fn join_stars(
        &mut self,
        graph: &Graph,
        v: u32,
        centre: u32,
        pivot: u32,
        lists: &mut Lists,
    ) -> Result<u32> {
        let (optional, mut fixed): (Vec<u32>, Vec<u32>) =
            graph.neighbours(centre).partition(|&ray| graph.is_shared(ray) && ray != pivot);
        fixed.push(centre);
        let subsets = 1_usize << optional.len().min(32);
        // Charged before it is done, so that a hopeless graph is given up at once.
        self.spend(subsets.saturating_mul(graph.edges.len()))?;
        let mut whole = NONE;
        // A star of just the pivot and its centre has been seen with the pivot as centre.
        let is_seen = fixed.len() == if centre == pivot { 1 } else { 2 };
        for subset in usize::from(is_seen)..subsets {
            let chosen = optional.iter().enumerate().filter(|(bit, _)| subset >> bit & 1 == 1);
            lists.star.clear();
            lists.star.extend(fixed.iter().chain(chosen.map(|entry| entry.1)));
            lists.star.sort_unstable();
            graph.without(&lists.star, &mut lists.rest);
            if !lists.rest.is_empty() || subset + 1 == subsets {
                whole = self.part(graph, v, &lists.star, [&mut lists.xs, &mut lists.ys])?.any;
                let rest = self.part(graph, v, &lists.rest, [&mut lists.xs, &mut lists.ys])?;
                if rest.any != NONE {
                    let lone = [&lists.star, &lists.rest].map(|part| graph.lone_branches(part));
                    lists.sums.push([whole, rest.any, self.refund(v, lone)?]);
                }
            }
            if (subset + 1) % STATES_BETWEEN_CHECKS == 0 {
                self.control.check()?;
            }
        }
        Ok(whole)
    }
}

fn alone(cell: u32) -> [u32; 3] {
    [cell, ZERO, ZERO]
}
