//! Parsimony distance is at most TBR distance (Fischer and Kelk 2016), so any forest bounds it.

use std::sync::atomic::AtomicU64;

use super::search::Search;
use crate::Result;
use crate::control::Control;
use crate::forest::{self, Forest};

/// About what the forest solver does between two checks, for each taxon.
const SECONDS_PER_STEP_AND_TAXON: f64 = 3e-7;

/// How far the search for a forest has been taken.
#[derive(Default)]
pub(super) struct TbrBound {
    steps: u64,
    pub forest: Option<Forest>,
}

impl TbrBound {
    /// Tries again if `seconds` allow more than before. They are counted in the solver's steps, so
    /// that runs repeat. On large unrelated trees the optimum is slow to prove and of no use.
    pub fn tighten(&mut self, search: &mut Search, seconds: f64, control: &Control) -> Result<()> {
        let steps = (seconds / SECONDS_PER_STEP_AND_TAXON / search.pair.taxa() as f64) as u64 + 1;
        if self.forest.as_ref().is_some_and(Forest::is_optimal) || steps <= self.steps {
            return Ok(());
        }
        // A time limit is also for the witness.
        let (left, third) = (AtomicU64::new(steps), control.seconds_left().map(|left| left / 3.0));
        let limited =
            control.silenced().with_threads(1).with_step_limit(&left).with_time_limit(third);
        let (found, _) = forest::solve(search.pair, forest::Method::default(), &limited)?;
        search.upper = search.upper.min(found.size - 1);
        *self = Self { steps, forest: Some(found) };
        search.report(search.value, control);
        Ok(())
    }
}
