//! Schedules the annealing that finds witnesses.

use super::anneal::Annealer;
use super::search::Search;
use crate::Result;
use crate::control::Control;

/// As measured on one machine. It only decides how time is shared, never a result.
const SECONDS_PER_MOVE: f64 = 3e-7;

/// Coolings of growing length, in each direction.
pub(super) struct LocalSearch<'a> {
    annealers: Vec<Annealer<'a>>,
    length: u64,
}

impl<'a> LocalSearch<'a> {
    pub fn new(search: &Search<'a>, two_state: bool) -> Self {
        let anneal = |(low, high)| Annealer::new(low, high, if two_state { 2 } else { 64 });
        let annealers = search.directions().into_iter().map(anneal).collect();
        Self { annealers, length: 10 * search.pair.taxa() as u64 }
    }

    /// Goes on until about `seconds` have been spent in all, counted in moves so that runs repeat.
    pub fn run(&mut self, search: &mut Search, seconds: f64, control: &Control) -> Result<()> {
        search.method = "local search";
        while search.is_open()
            && (search.stats.moves == 0
                || (search.stats.moves + 2 * self.length) as f64 * SECONDS_PER_MOVE <= seconds)
        {
            for annealer in &mut self.annealers {
                let before = annealer.moves;
                let outcome = if search.is_open() {
                    annealer.cool(self.length, search.upper, control)
                } else {
                    Ok(())
                };
                search.stats.moves += annealer.moves - before;
                if annealer.best_value > search.value as i64 {
                    search.offer(annealer.best_states.clone(), control);
                }
                outcome?;
            }
            self.length = self.length.saturating_add(self.length / 2).min(1 << 40);
        }
        Ok(())
    }
}
