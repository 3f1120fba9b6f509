//! What the solvers for one pair share, and parsimony distance.

use phyloconvex_core::control::Control;
use phyloconvex_core::tree::{Comparison, NamedInstance};
use phyloconvex_core::{Error, Result, parsimony};
use pyo3::prelude::*;
use pyo3::types::PyTuple;

use crate::family::legality;
use crate::items::Character;
use crate::run::watched;
use crate::tree::Tree;

/// What every solver takes, read from the attributes of `phyloconvex._progress.Limits`.
#[derive(FromPyObject)]
pub struct Limits {
    time_limit: Option<f64>,
    threads: usize,
    memory_limit: usize,
    /// Called with the bounds and the predicted seconds, either of which may be `None`. It says
    /// whether to stop.
    watch: Py<PyAny>,
}

impl Limits {
    pub fn run<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&Control) -> Result<T> + Send,
    ) -> PyResult<T> {
        watched(
            py,
            |py, progress| {
                self.watch.call1(py, (progress.bounds, progress.forecast))?.is_truthy(py)
            },
            |control| {
                work(
                    &control
                        .with_threads(self.threads)
                        .with_memory(self.memory_limit)
                        .with_time_limit(self.time_limit),
                )
            },
        )
    }
}

pub fn unknown_method(name: &str) -> Error {
    Error::Argument(format!("unknown method '{name}'"))
}

pub fn uses(rules: &Option<Vec<String>>, rule: &str) -> bool {
    rules.as_ref().is_none_or(|rules| rules.iter().any(|name| name == rule))
}

pub type Counters = Vec<(&'static str, u64)>;

#[derive(FromPyObject)]
pub struct CharacterRequest {
    two_state: bool,
    common_taxa: bool,
    method: String,
    /// The default if absent; inside, `None` is full legality.
    legal: Option<(Option<u32>,)>,
    reductions: Option<Vec<String>>,
}

/// The character, the two scores, the upper bound, the method and the counters.
type CharacterReply = (Character, (usize, usize), usize, &'static str, Counters);

#[pyfunction]
pub fn optimal_character(
    py: Python<'_>,
    a: &Tree,
    b: &Tree,
    request: CharacterRequest,
    limits: Limits,
) -> PyResult<CharacterReply> {
    let (names, found) = limits.run(py, |control| {
        let options = parsimony::Options {
            two_state: request.two_state,
            method: match request.method.as_str() {
                "auto" => parsimony::Method::Auto,
                "convex" => parsimony::Method::Convex,
                "matchings" => parsimony::Method::Matchings(
                    request.legal.map_or(parsimony::DEFAULT_LEGALITY, |(legal,)| legality(legal)),
                ),
                "contraction" => parsimony::Method::Contraction,
                name => return Err(unknown_method(name)),
            },
            subtree_rule: uses(&request.reductions, "subtree"),
            chain_rule: uses(&request.reductions, "chain"),
            cluster_rule: uses(&request.reductions, "cluster"),
        };
        let NamedInstance { pair, names } = NamedInstance::new(
            &a.0,
            &b.0,
            Comparison { common_taxa: request.common_taxa, ..parsimony::COMPARISON },
        )?;
        Ok((names, parsimony::solve(&pair, &options, control)?))
    })?;
    let counters = vec![
        ("taxa", names.len() as u64),
        ("kernel_taxa", found.stats.kernel_taxa),
        ("characters", found.stats.characters),
        ("moves", found.stats.moves),
        ("cells", found.stats.cells),
        ("slices", found.stats.slices),
        ("table_bytes", found.stats.table_bytes),
    ];
    let character =
        Character::from_states(py, &PyTuple::new(py, names)?.unbind(), found.states.into_iter());
    Ok((character, found.scores.into(), found.upper, found.method, counters))
}
