//! The size of a smallest forest alone, for the many small binary pieces of a batch. Most of them take
//! less time to search than to reduce, or to build a forest for.

use std::ops::RangeInclusive;

use super::Stats;
use super::auto::{Auto, WIDEST_BRANCHED_GAP, branching_allowance};
use super::branching::{BinaryMemory, BinaryRules, Branching};
use super::reduce::Reductions;
use super::result::Goal;
use crate::Result;
use crate::control::Control;
use crate::tree::Instance;

/// With a smaller forest in hand, searching is cheaper than bounding.
const LEAST_SIZE_TO_BOUND: usize = 5;

/// Keeps its memory from piece to piece.
#[derive(Default)]
pub(crate) struct Sizer(BinaryMemory);

impl Sizer {
    /// The size, which is `known` to lie in a range. `None` if it was not proved.
    pub fn size_within(
        &mut self,
        pair: &Instance,
        known: Option<RangeInclusive<usize>>,
        control: &Control,
    ) -> Result<Option<usize>> {
        let mut goal = known.map_or(Goal::OPTIMUM, |known| Goal {
            floor: *known.start().max(&1),
            ceiling: *known.end(),
        });
        if !pair.acyclic {
            let rules = BinaryRules::reusing(pair, std::mem::take(&mut self.0));
            let mut branching = Branching::new(rules, pair.taxa(), true, control);
            narrow(&mut branching, &mut goal, branching_allowance(pair))?;
            self.0 = branching.into_rules().into_memory();
            if goal.floor >= goal.ceiling {
                return Ok(Some(goal.ceiling));
            }
        }
        let solver = Auto::new(Reductions::default(), pair.acyclic, control);
        let found = solver.solve(pair, goal, &mut Stats::default())?;
        let size = found.size.min(goal.ceiling);
        Ok((found.lower >= size).then_some(size))
    }
}

/// Brings the floor and the ceiling together, if branching can within `most_work`.
fn narrow(branching: &mut Branching<BinaryRules>, goal: &mut Goal, most_work: u64) -> Result<()> {
    goal.ceiling = goal.ceiling.min(branching.greedy_size());
    if goal.ceiling > goal.floor && goal.ceiling >= LEAST_SIZE_TO_BOUND {
        goal.floor = goal.floor.max(branching.lower_bound());
    }
    if (goal.floor + 1..=goal.floor + WIDEST_BRANCHED_GAP).contains(&goal.ceiling)
        && branching.shrink(&mut goal.ceiling, goal.floor, most_work)?
    {
        goal.floor = goal.ceiling;
    }
    Ok(())
}
