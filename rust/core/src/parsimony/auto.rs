//! The default method: a witness by local search, TBR distance above it, and the cheapest exact
//! method for any gap between them.

use super::contraction::Contraction;
use super::enumeration::{self, Candidates, Enumeration};
use super::local_search::LocalSearch;
use super::search::Search;
use super::{DEFAULT_LEGALITY, Options};
use crate::control::Control;
use crate::{Result, forest};

/// An exact search this short is not worth preparing for.
const INSTANT: f64 = 3e-4;
/// Local search gets this share of the time predicted for the exact search.
const LOCAL_SHARE: f64 = 0.1;
/// Past this many taxa the counts of candidates overflow, and enumeration is out of reach.
const MOST_COUNTED: usize = 90;

pub(super) fn solve(search: &mut Search, options: &Options, control: &Control) -> Result<()> {
    let taxa = search.pair.taxa();
    let candidates = if options.two_state {
        Candidates::Matchings(DEFAULT_LEGALITY)
    } else {
        Candidates::Convex
    };
    let mut enumerations = Vec::new();
    let mut seconds = f64::INFINITY;
    if taxa <= MOST_COUNTED {
        for (low, high) in search.directions() {
            enumerations.push(Enumeration::new(low, high, candidates, control)?);
        }
        seconds = enumerations.iter().map(Enumeration::seconds).sum();
    }
    let mut local = LocalSearch::new(search, options.two_state);
    if seconds > INSTANT {
        local.run(search, 0.0, control)?;
    }
    let mut contraction = None;
    if options.two_state && seconds > 4.0 * INSTANT {
        // A witness and a bound come first, in case the planning uses up a time limit.
        if control.seconds_left().is_some() || taxa > 200 {
            bound_by_tbr(search, control)?;
            let seconds = control.seconds_left().map_or(0.0, |left| left / 10.0);
            local.run(search, seconds.min(1e-8 * (taxa as f64).powi(3)), control)?;
        }
        if search.is_open() {
            contraction = Contraction::plan(search, options.memory_limit, control)?
                .filter(|plan| plan.seconds() < seconds);
            seconds = contraction.as_ref().map_or(seconds, Contraction::seconds);
        }
    }
    if seconds > 30.0 * INSTANT && search.is_open() {
        bound_by_tbr(search, control)?;
        // Two-state optima are far below the TBR distance unless both are small.
        let share = if options.two_state && search.upper > search.value + 2 {
            0.0
        } else {
            LOCAL_SHARE * seconds
        };
        local.run(search, share.min(0.3), control)?;
        if search.is_open() {
            control.report(|progress| progress.forecast = Some(seconds / control.threads() as f64));
            let out_of_reach = control
                .seconds_left()
                .is_some_and(|left| seconds > 2.0 * left * control.threads() as f64);
            local.run(
                search,
                if out_of_reach || seconds.is_infinite() { f64::INFINITY } else { share },
                control,
            )?;
        }
    }
    if !search.is_open() {
        return Ok(());
    }
    if let Some(contraction) = contraction {
        return contraction.run(search, control);
    }
    search.method = if options.two_state { "matchings" } else { "branch-and-bound" };
    for direction in enumerations {
        if search.is_open() {
            enumeration::run(&[direction], search, true, control)?;
        }
    }
    search.upper = search.value;
    Ok(())
}

/// Parsimony distance is at most TBR distance (Fischer and Kelk 2016), so any forest bounds it.
fn bound_by_tbr(search: &mut Search, control: &Control) -> Result<()> {
    if std::mem::replace(&mut search.is_bounded, true) {
        return Ok(());
    }
    // On large unrelated trees the optimum is slow to prove and far above any witness.
    let seconds = control.seconds_left().map_or(1.0, |left| (left / 3.0).min(10.0));
    let (found, _) = forest::solve(
        search.pair,
        forest::Method::default(),
        &control.silenced().with_time_limit(Some(seconds)),
    )?;
    search.upper = search.upper.min(found.size - 1);
    search.report(search.value, control);
    Ok(())
}
