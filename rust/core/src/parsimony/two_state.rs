//! The default method for two states: a witness by local search, TBR distance above it, and the
//! cheapest exact method for any gap between them.

use super::DEFAULT_LEGALITY;
use super::contraction::Contraction;
use super::enumeration::{self, Candidates, Enumeration};
use super::local_search::LocalSearch;
use super::search::Search;
use super::tbr_bound::TbrBound;
use crate::Result;
use crate::control::Control;

/// An exact search this short is not worth preparing for.
const INSTANT: f64 = 3e-4;
/// Local search gets this share of the time predicted for the exact search.
const LOCAL_SHARE: f64 = 0.1;
/// The work that the TBR bound gets. It seldom meets a two-state optimum on hard pairs.
const TBR_SECONDS: f64 = 1.0;
/// Past this many taxa the counts of candidates overflow, and enumeration is out of reach.
const MOST_COUNTED: usize = 90;

pub(super) fn solve(search: &mut Search, control: &Control) -> Result<()> {
    let taxa = search.pair.taxa();
    let (mut enumerations, mut seconds) = (Vec::new(), f64::INFINITY);
    if taxa <= MOST_COUNTED {
        enumerations =
            enumeration::prepare(search, Candidates::Matchings(DEFAULT_LEGALITY), control)?;
        seconds = enumerations.iter().map(Enumeration::seconds).sum();
    }
    let mut tbr = TbrBound::default();
    let mut local = LocalSearch::new(search, true);
    if seconds > INSTANT {
        local.run(search, 0.0, control)?;
    }
    let mut contraction = None;
    if seconds > 4.0 * INSTANT {
        // A witness and a bound come first, in case the planning uses up a time limit.
        if control.seconds_left().is_some() || taxa > 200 {
            tbr.tighten(search, TBR_SECONDS, control)?;
            let seconds = control.seconds_left().map_or(0.0, |left| left / 10.0);
            local.run(search, seconds.min(1e-8 * (taxa as f64).powi(3)), control)?;
        }
        if search.is_open() {
            contraction =
                Contraction::plan(search, control)?.filter(|plan| plan.seconds() < seconds);
            seconds = contraction.as_ref().map_or(seconds, Contraction::seconds);
        }
    }
    if seconds > 30.0 * INSTANT && search.is_open() {
        tbr.tighten(search, TBR_SECONDS, control)?;
        // Two-state optima are far below the TBR distance unless both are small.
        let share = if search.upper > search.value + 2 { 0.0 } else { LOCAL_SHARE * seconds };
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
    search.method = "matchings";
    for direction in enumerations {
        if search.is_open() {
            enumeration::run(&[direction], search, true, control)?;
        }
    }
    search.upper = search.value;
    Ok(())
}
