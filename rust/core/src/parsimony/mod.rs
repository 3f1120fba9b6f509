//! Parsimony scores, and the parsimony distance between two unrooted binary trees.

mod anneal;
mod contraction;
mod enumeration;
mod fitch;
mod kernel;
mod local_search;
mod scores;
mod search;
mod sliced;
mod small;
mod split;
mod tbr_bound;
mod two_state;
mod unrestricted;

pub use enumeration::MAX_ENUMERATION_TAXA;
pub use fitch::{Fitch, natural_extension};
pub use scores::parsimony_scores;
pub use search::Stats;

use self::contraction::Contraction;
use self::enumeration::{Candidates, Enumeration};
use self::local_search::LocalSearch;
use self::search::Search;
use crate::control::Control;
use crate::error::until_time_up;
use crate::family::Legality;
use crate::tree::{Comparison, Instance, NONE, Polytomies, Rooting};
use crate::{Error, Result};

/// How an instance for [`solve`] must be built.
pub const COMPARISON: Comparison = Comparison {
    polytomies: Polytomies::RefusedBy("parsimony distance"),
    ..Comparison::new(Rooting::Unrooted)
};

/// The legality with which enumeration measures fastest.
pub const DEFAULT_LEGALITY: Legality = Legality::UpTo(4);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Method {
    Auto,
    Convex,
    Matchings(Legality),
    Contraction,
}

#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub two_state: bool,
    pub method: Method,
    /// Whether `Auto` and `Contraction` shrink common subtrees.
    pub subtree_rule: bool,
    /// Whether `Auto` shortens common chains, which is proved safe for unrestricted characters.
    pub chain_rule: bool,
    /// Whether `Auto` splits the pair at common edges, which is exact for unrestricted characters.
    pub cluster_rule: bool,
}

impl Options {
    pub fn new(two_state: bool) -> Self {
        Self {
            two_state,
            method: Method::Auto,
            subtree_rule: true,
            chain_rule: true,
            cluster_rule: true,
        }
    }
}

/// A character, its scores on the two trees, and a proven bound on the distance.
#[derive(Clone, Debug)]
pub struct Witness {
    pub states: Vec<u32>,
    pub scores: [usize; 2],
    pub upper: usize,
    pub method: &'static str,
    pub stats: Stats,
}

impl Witness {
    pub fn distance(&self) -> usize {
        self.scores[0].abs_diff(self.scores[1])
    }
}

/// A character whose scores on the two trees differ most, or the best found by the deadline.
///
/// ```
/// use phyloconvex_core::{control::Control, format::parse_one, parsimony, tree::NamedInstance};
/// let (a, b) = (parse_one("((a,b),(c,d));").unwrap(), parse_one("((a,c),(b,d));").unwrap());
/// let pair = NamedInstance::new(&a, &b, parsimony::COMPARISON).unwrap().pair;
/// let best = parsimony::solve(&pair, &parsimony::Options::new(true), &Control::default()).unwrap();
/// assert_eq!((best.distance(), best.upper), (1, 1));
/// ```
pub fn solve(pair: &Instance, options: &Options, control: &Control) -> Result<Witness> {
    let candidates = match (options.method, options.two_state) {
        (Method::Matchings(_) | Method::Contraction, false) => {
            return Err(Error::Argument(
                "that method is for two-state characters; pass states=2 (--metric mp2)".into(),
            ));
        }
        (Method::Convex, false) => Some(Candidates::Convex),
        (Method::Convex, true) => Some(Candidates::Covering),
        (Method::Matchings(legality), true) => Some(Candidates::Matchings(legality)),
        _ => None,
    };
    let reduced = candidates.is_none().then(|| {
        kernel::reduce(pair, options.subtree_rule, options.chain_rule && !options.two_state)
    });
    let mut search =
        Search::new(reduced.as_ref().map_or(pair, |reduced| &reduced.0), options.two_state);
    if search.is_open() {
        until_time_up(match candidates {
            Some(candidates) => enumerate(&mut search, candidates, control),
            None if options.method != Method::Auto => contract(&mut search, control),
            None if options.two_state => two_state::solve(&mut search, control),
            None => unrestricted::solve(&mut search, options, control),
        })?;
    }
    let score = |pair: &Instance, states: &[u32]| {
        [&pair.a, &pair.b].map(|tree| Fitch::score_binary(tree, states))
    };
    let (mut scores, mut states) = (score(search.pair, &search.states), search.states);
    if let Some((_, ids)) = reduced.as_ref().filter(|reduced| reduced.0.taxa() < pair.taxa()) {
        let known: Vec<u32> =
            ids.iter().map(|&id| states.get(id as usize).copied().unwrap_or(NONE)).collect();
        states = kernel::lift(if scores[0] <= scores[1] { &pair.a } else { &pair.b }, &known);
        scores = score(pair, &states);
    }
    let witness =
        Witness { states, scores, upper: search.upper, method: search.method, stats: search.stats };
    if !(search.value..=search.upper).contains(&witness.distance()) {
        return Err(Error::Internal("a character's scores contradict its bounds".into()));
    }
    Ok(witness)
}

/// The paper's method: every candidate of both trees, with no reductions and no bounds.
fn enumerate(search: &mut Search, candidates: Candidates, control: &Control) -> Result<()> {
    let enumerations = enumeration::prepare(search, candidates, control)?;
    let seconds: f64 = enumerations.iter().map(Enumeration::seconds).sum();
    search.method =
        if matches!(candidates, Candidates::Matchings(_)) { "matchings" } else { "convex" };
    control.report(|progress| progress.forecast = Some(seconds / control.threads() as f64));
    enumeration::run(&enumerations, search, false, control)?;
    search.upper = search.value;
    Ok(())
}

fn contract(search: &mut Search, control: &Control) -> Result<()> {
    // Contraction has no witness to show until a whole slice is done.
    let mut local = control.seconds_left().map(|_| LocalSearch::new(search, true));
    if let Some(local) = &mut local {
        local.run(search, 0.0, control)?;
    }
    let plan = match (Contraction::plan(search, control)?, local) {
        (Some(plan), _) => plan,
        (None, Some(mut local)) => return local.run(search, f64::INFINITY, control),
        (None, None) => return Err(Error::Limit("these trees differ too much to contract; pass time_limit (--time-limit) to get a witness and bounds".into())),
    };
    control.report(|progress| progress.forecast = Some(plan.seconds() / control.threads() as f64));
    plan.run(search, control)
}
