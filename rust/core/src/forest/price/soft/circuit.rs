//! The compiled pricing of two trees with polytomies.

use std::ops::Range;

use super::overlap::Overlap;
use super::recurrence::Recurrence;
use super::rows::{Use, number_rows};
use super::schedule::Schedule;
use super::slots::SoftSlots;
use crate::control::Control;
use crate::forest::price::arrange::arranged;
use crate::forest::price::pricer::{Dimensions, MOST_PATH_COST, PROHIBITIVE};
use crate::forest::price::program::{MaxPlusProgram, ZERO};
use crate::tree::{Ancestors, Instance, Multifurcating};
use crate::{Error, Result};

/// Costs add up along a path of the first tree without a cap: at most three for each node, in each of
/// a term's three inputs. With this many taxa there is still room for the second tree's paths.
const MOST_TAXA: usize = 1 << 17;
const _: () = assert!(
    9 * MOST_TAXA as i128 * PROHIBITIVE as i128 + 6 * (MOST_PATH_COST as i128) < i64::MAX as i128
);
/// Pricing under so many ties takes a thousand times as long.
const MOST_TIES: usize = 10;

/// One inner node of the first tree.
pub(super) struct SoftStage {
    pub node: u32,
    pub terms: Range<usize>,
    /// Where its closings are: the cells of the best blocks whose top it is. A node of three edges
    /// has one. A polytomy has one for each node of the second tree, since two blocks that closed
    /// at the same two nodes could be merged.
    pub closings: Range<usize>,
}

pub(in crate::forest::price) struct SoftCircuit {
    pub(super) pair: Instance,
    pub(super) trees: [Multifurcating; 2],
    /// Of each tree.
    pub(super) ancestors: [Ancestors; 2],
    pub(super) uses: [Vec<Use>; 2],
    pub(super) dimensions: Dimensions,
    pub(super) slots: SoftSlots,
    pub(super) program: MaxPlusProgram,
    pub(super) stages: Vec<SoftStage>,
    pub(super) closings: Vec<u32>,
}

/// `None` if compiling would take more than `most_bytes`.
pub(in crate::forest::price) fn compile(
    pair: &Instance,
    most_bytes: usize,
    control: &Control,
) -> Result<Option<SoftCircuit>> {
    match try_compile(&arranged(pair), most_bytes, control) {
        Err(Error::Limit(_)) => Ok(None),
        outcome => outcome,
    }
}

fn try_compile(
    pair: &Instance,
    most_bytes: usize,
    control: &Control,
) -> Result<Option<SoftCircuit>> {
    let trees = [&pair.a, &pair.b].map(Multifurcating::new);
    let bytes_left = most_bytes.checked_sub(size_of::<u32>() * Overlap::size(&trees[0]));
    let Some(bytes_left) = bytes_left.filter(|_| pair.taxa() <= MOST_TAXA) else {
        return Ok(None);
    };
    let ancestors = [&pair.a, &pair.b].map(Ancestors::new);
    let (overlap, slots) = (
        Overlap::new(pair, &trees, &ancestors[1]),
        SoftSlots { nodes: pair.a.node_count() as u32 },
    );
    let mut recurrence = Recurrence::new(&overlap, slots, pair.acyclic, bytes_left, control);
    let (mut stages, mut closings) = (Vec::new(), Vec::new());
    for node in trees[0].inner_nodes() {
        let sums = closing_sums(&mut recurrence, &overlap, slots, node, pair.is_rooted())?;
        let start = closings.len();
        for group in sums.chunks(if trees[0].is_shareable(node) { 1 } else { usize::MAX }) {
            closings.push(recurrence.new_cells(1));
            recurrence.define(closings[closings.len() - 1], group)?;
        }
        stages.push(SoftStage { node, terms: 0..0, closings: start..closings.len() });
        if sums.len() > 64 {
            control.check()?;
        }
    }
    recurrence.finish()?;
    let mut schedule = Schedule::new(recurrence.terms, slots.first_cell(), recurrence.cells);
    let mut joins = recurrence.joins.unwrap_or_default();
    joins.renumber(|slot| schedule.place_input(slot));
    for stage in &mut stages {
        let start = schedule.terms_placed();
        closings[stage.closings.clone()].iter_mut().for_each(|cell| *cell = schedule.place(*cell));
        stage.terms = start..schedule.terms_placed();
        if stage.terms.len() > 1000 {
            control.check()?;
        }
    }
    let program = schedule.into_program(pair.taxa(), joins);
    let (uses, mut dimensions) = number_rows(&trees, pair.taxa());
    dimensions.joins = program.joins.edges.len();
    // Each tie doubles the values that pricing keeps.
    let copies = most_bytes / 2 / (size_of::<i64>() * program.values());
    dimensions.most_ties = copies.clamp(2, 1 << MOST_TIES).ilog2() as usize;
    let pair = pair.clone();
    Ok(Some(SoftCircuit {
        pair,
        trees,
        ancestors,
        uses,
        dimensions,
        slots,
        program,
        stages,
        closings,
    }))
}

/// A sum for each node of the second tree at which a block whose top is `u` can close.
fn closing_sums(
    recurrence: &mut Recurrence,
    overlap: &Overlap,
    slots: SoftSlots,
    u: u32,
    rooted: bool,
) -> Result<Vec<[u32; 3]>> {
    let mut meetings: Vec<u32> =
        overlap.places(u).windows(2).map(|two| overlap.ancestor(two[0], two[1])).collect();
    meetings.sort_unstable();
    meetings.dedup();
    let (mut xs, mut ys, mut sums) = (overlap.first.children(u).to_vec(), Vec::new(), Vec::new());
    for v in meetings {
        if rooted {
            overlap.children_within(u, v, &mut xs);
        } else {
            ys.clear();
            overlap.for_each_branch(u, v, |y| ys.push(y));
            ys.sort_unstable();
        }
        if xs.len() > 1 {
            sums.push([recurrence.state(&xs, v, &ys)?.several, ZERO, slots.above(v)]);
        }
    }
    Ok(sums)
}
