//! Maximum agreement forests of two or more trees, rooted or unrooted. Polytomies of two trees are soft: each stands
//! for whichever of its resolutions gives the smallest forest.

mod auto;
mod best_root;
mod branching;
mod check;
mod cycles;
mod embedding;
mod history;
mod hybrid;
mod incumbent;
mod memo;
mod moves;
mod named;
mod network;
mod optimal;
mod price;
mod reduce;
mod refinement;
mod resolution;
mod result;
mod size;

pub use check::{is_agreement_forest, number_blocks};
pub(crate) use embedding::Embedding;
pub use history::{NamedMove, moves_of_trees, network_of_trees};
pub use hybrid::{ROOTED_TIPPING_POINT, UNROOTED_TIPPING_POINT};
pub use named::{
    NamedForest, NamedForests, is_forest_of_trees, resolve_trees, solve_all_trees, solve_trees,
};
pub use network::Network;
pub use price::MOST_TAXA_OF_MANY;
pub use reduce::Reductions;
pub use refinement::common_refinement;
pub use result::{Forest, Stats};
pub(crate) use size::Sizer;

use self::auto::Auto;
use self::best_root::Median;
use self::result::Goal;
use crate::control::Control;
use crate::tree::{Instance, Polytomies};
use crate::{Error, Result};

#[derive(Clone, Copy, Debug)]
pub enum Method {
    Auto(Reductions),
    BranchAndPrice(Reductions),
    /// The paper's algorithm. `None` is the paper's tipping point.
    Hybrid(Option<f64>),
    Branching,
    Enumeration,
}

impl Method {
    /// The instance must have been built accordingly.
    pub fn polytomies(self) -> Polytomies {
        match self {
            Self::Auto(_) | Self::BranchAndPrice(_) => Polytomies::Soft,
            _ => Polytomies::RefusedBy(
                "each of the paper's methods (hybrid, branching and enumeration)",
            ),
        }
    }
}

impl Default for Method {
    fn default() -> Self {
        Self::Auto(Reductions::default())
    }
}

/// A smallest agreement forest, or the best one found by the deadline. It has passed
/// [`is_agreement_forest`].
///
/// ```
/// use phyloconvex_core::{control::Control, forest, format::parse_one, tree::{Comparison, NamedInstance, Rooting}};
/// let (a, b) = (parse_one("((a,b),(c,d));").unwrap(), parse_one("((a,c),(b,d));").unwrap());
/// let pair = NamedInstance::new(&a, &b, Comparison::new(Rooting::Unrooted)).unwrap().pair;
/// let (found, _) = forest::solve(&pair, forest::Method::default(), &Control::default()).unwrap();
/// assert_eq!((found.size, found.lower), (2, 2));
/// ```
pub fn solve(pair: &Instance, method: Method, control: &Control) -> Result<(Forest, Stats)> {
    let (found, stats) = search(pair, method, control)?;
    let forest = found.numbered();
    if forest.lower > forest.size || !is_agreement_forest(pair, &forest.block_of) {
        return Err(invalid_forest());
    }
    Ok((forest, stats))
}

fn invalid_forest() -> Error {
    Error::Internal("a forest failed its validity check".into())
}

/// As [`search`], over all roots of the second tree. Also gives the best one, if there is a choice.
pub(crate) fn search_best_root(
    pair: &Instance,
    method: Method,
    control: &Control,
) -> Result<(Forest, Stats, Option<Median>)> {
    if pair.acyclic {
        return Err(Error::Argument(
            "the hybridization number takes roots as given; leave out best_root (--root-at best)"
                .into(),
        ));
    }
    let (Method::Auto(rules) | Method::BranchAndPrice(rules)) = method else {
        return Err(Error::Argument("the paper's methods take roots as given; use the default method with best_root (--root-at best)".into()));
    };
    let (solver, mut stats) =
        (Auto::new(rules, matches!(method, Method::Auto(_)), control), Stats::default());
    let (forest, median) = best_root::solve(pair, solver, &mut stats)?;
    Ok((forest, stats, median))
}

/// As [`solve`], with the check in debug builds only, for callers that only pass on the bounds.
pub(crate) fn search(
    pair: &Instance,
    method: Method,
    control: &Control,
) -> Result<(Forest, Stats)> {
    let mut stats = Stats::default();
    let papers_point = if pair.is_rooted() { ROOTED_TIPPING_POINT } else { UNROOTED_TIPPING_POINT };
    let forest = match method {
        Method::Auto(rules) | Method::BranchAndPrice(rules) => {
            let branches_first = matches!(method, Method::Auto(_));
            Auto::new(rules, branches_first, control).solve(pair, Goal::OPTIMUM, &mut stats)
        }
        _ if pair.acyclic => Err(Error::Argument(
            "the paper's methods do not find acyclic forests; use method=\"auto\"".into(),
        )),
        Method::Hybrid(point) => {
            hybrid::solve(pair, point.unwrap_or(papers_point), &mut stats, control)
        }
        Method::Branching => hybrid::solve(pair, f64::INFINITY, &mut stats, control),
        Method::Enumeration => hybrid::solve(pair, 0.0, &mut stats, control),
    }?;
    debug_assert!(forest.lower <= forest.size && is_agreement_forest(pair, &forest.block_of));
    Ok((forest, stats))
}

#[cfg(test)]
mod acyclic_tests;
#[cfg(test)]
mod many_tests;
#[cfg(test)]
mod oracle;
#[cfg(test)]
mod tests;
