//! The default method for any number of states: split at common edges, and close each piece's gap
//! between a witness from local search and its TBR distance, by enumeration if they do not meet.
//!
//! The work goes in rounds, each allowing a piece several times the effort of the one before. So a
//! hard piece holds up neither the others nor the other direction, which may make it irrelevant.
//! Effort is counted in steps, and only named in seconds, so runs repeat.

use rustc_hash::FxHashMap;

use super::enumeration::{self, Candidates, Enumeration, MAX_ENUMERATION_TAXA};
use super::local_search::LocalSearch;
use super::search::{Search, Stats};
use super::split::{Directed, Split};
use super::tbr_bound::TbrBound;
use super::{Options, kernel, small};
use crate::Result;
use crate::control::Control;
use crate::error::until_time_up;
use crate::forest::Forest;
use crate::tree::{Instance, NONE};

/// The seconds that a piece gets in the first round, and by how much they grow.
const FIRST_EFFORT: f64 = 1e-4;
const GROWTH: f64 = 4.0;
/// Enumeration starts once it is predicted to take no more than so many times a round's effort.
const ENUMERATION_LEAD: f64 = 16.0;
/// A first try at the TBR distance gets this much, which settles most pieces.
const LEAST_TBR_EFFORT: f64 = 0.01;
const LEAST_SAVING: u64 = 3;

/// What is known of one piece in one direction.
struct Known {
    bounds: Directed,
    tbr: TbrBound,
    effort: f64,
}

struct Rounds<'a> {
    known: FxHashMap<Instance, Known>,
    effort: f64,
    /// The predicted time to enumerate the pieces that this round left open.
    seconds_left: f64,
    subtree_rule: bool,
    stats: Stats,
    method: &'static str,
    control: &'a Control<'a>,
}

pub(super) fn solve(search: &mut Search, options: &Options, control: &Control) -> Result<()> {
    let mut split = Split::new(search.pair, options.cluster_rule);
    let mut rounds = Rounds {
        known: FxHashMap::default(),
        effort: FIRST_EFFORT,
        seconds_left: 0.0,
        subtree_rule: options.subtree_rule,
        stats: Stats::default(),
        method: search.method,
        control: &control.silenced(),
    };
    let mut uppers = [search.upper; 2];
    loop {
        for direction in 0..2 {
            if uppers[direction] > search.value {
                let found = split.solve(&mut |piece, start| rounds.solve_piece(piece, start))?;
                uppers[direction] = uppers[direction].min(found.upper);
                search.upper = uppers[0].max(uppers[1]).max(search.value);
                if found.value > search.value {
                    search.offer(found.states, control);
                }
            }
            split.reverse();
        }
        (search.stats, search.method) = (rounds.stats, rounds.method);
        search.report(search.value, control);
        if !search.is_open() {
            return Ok(());
        }
        control.check()?;
        let seconds = std::mem::take(&mut rounds.seconds_left) / control.threads() as f64;
        rounds.effort *= GROWTH;
        // Most gaps close before this, and need no forecast.
        if rounds.effort > 0.2 {
            control.report(|progress| progress.forecast = Some(seconds));
        }
    }
}

impl Rounds<'_> {
    /// After the deadline, it gives what is known at once.
    fn solve_piece(&mut self, piece: &Instance, start: Option<Directed>) -> Result<Directed> {
        if piece.taxa() < 4 {
            return Ok(Directed { states: vec![0; piece.taxa()], value: 0, upper: 0 });
        }
        let (pair, ids) = kernel::reduce(piece, self.subtree_rule, false);
        let mut search = Search { is_directed: true, ..Search::new(&pair, false) };
        self.stats.add(&search.stats);
        let known = self.known.remove(&pair);
        let (mut tbr, mut effort) = (TbrBound::default(), 0.0);
        if let Some(known) = known {
            Directed { states: search.states, value: search.value, upper: search.upper } =
                known.bounds;
            (tbr, effort) = (known.tbr, known.effort);
        }
        if let Some(start) = start.filter(|_| search.is_open()) {
            search.upper = search.upper.min(start.upper);
            let kept = start.states.into_iter().zip(&ids).filter(|entry| *entry.1 != NONE);
            search.offer(kept.map(|entry| entry.0).collect(), self.control);
        }
        if search.is_open() && effort < self.effort {
            until_time_up(self.narrow(&mut search, &mut tbr))?;
            self.stats.add(&search.stats);
        }
        let Search { states, value, upper, .. } = search;
        let labels = states.iter().max().map_or(0, |&last| last as usize + 1);
        let bounds =
            Directed { states: Forest::from_labels(states, labels, 1).block_of, value, upper };
        let states: Vec<u32> =
            ids.iter().map(|&id| bounds.states.get(id as usize).copied().unwrap_or(NONE)).collect();
        let states =
            if pair.taxa() < piece.taxa() { kernel::lift(&piece.a, &states) } else { states };
        self.known.insert(pair, Known { bounds, tbr, effort: self.effort });
        Ok(Directed { states, value, upper })
    }

    fn narrow(&mut self, search: &mut Search, tbr: &mut TbrBound) -> Result<()> {
        let control = self.control;
        if search.pair.taxa() <= small::MOST_TAXA {
            small::solve(search, control);
            self.note("branch-and-bound");
            return Ok(());
        }
        tbr.tighten(search, self.effort.max(LEAST_TBR_EFFORT), control)?;
        self.note("local search");
        let mut local = LocalSearch::new(search, false);
        local.run(search, 0.0, control)?;
        let forest = tbr.forest.as_ref().filter(|_| search.pair.taxa() <= MAX_ENUMERATION_TAXA);
        let seconds = forest.map_or(Ok(f64::INFINITY), |forest| self.enumerate(search, forest))?;
        local.run(search, self.effort, control)?;
        self.seconds_left += if search.is_open() { seconds } else { 0.0 };
        Ok(())
    }

    /// Closes the gap if that is within this round's effort, and otherwise lowers the bound as far
    /// as that goes. Gives the predicted time to close it.
    fn enumerate(&mut self, search: &mut Search, forest: &Forest) -> Result<f64> {
        let (control, Instance { a, b, .. }) = (self.control, search.pair);
        let left = control
            .seconds_left()
            .map_or(f64::INFINITY, |left| 2.0 * left * control.threads() as f64);
        let most_seconds = left.min(ENUMERATION_LEAD * self.effort);
        let reaching = |value: usize| {
            Enumeration::new(a, b, Candidates::ConvexNear(forest, forest.size - 1 - value), control)
        };
        while search.is_open() {
            let (mut least, mut candidates) = (search.value + 1, reaching(search.value + 1)?);
            let all = Enumeration::new(a, b, Candidates::Convex, control)?;
            // Counting edges breaks up the blocks of candidates, which a small saving does not repay.
            if all.count / LEAST_SAVING < candidates.count {
                candidates = all;
            }
            let seconds = candidates.seconds();
            if seconds > most_seconds {
                (least, candidates) = (search.upper, reaching(search.upper)?);
                if candidates.seconds() * GROWTH > most_seconds {
                    return Ok(seconds);
                }
            }
            self.note("branch-and-bound");
            enumeration::run(&[candidates], search, true, control)?;
            search.upper = search.value.max(least - 1);
        }
        Ok(0.0)
    }

    /// The method named is the last that any piece needed.
    fn note(&mut self, method: &'static str) {
        if self.method != "branch-and-bound" {
            self.method = method;
        }
    }
}
