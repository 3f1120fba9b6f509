//! Agreement forests, and what is made from them.

use std::sync::Arc;

use phyloconvex_core::forest::{self, NamedForest, NamedForests, Reductions};
use phyloconvex_core::format::write_network;
use phyloconvex_core::tree::{Comparison, NONE};
use phyloconvex_core::{Error, Result};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;

use crate::metrics::rooting;
use crate::run::released;
use crate::solvers::{Counters, Limits, unknown_method, uses};
use crate::tree::{Tree, borrowed};

/// What counts as a forest: the fields of `phyloconvex.forests.result.Problem`.
#[derive(FromPyObject)]
pub struct Problem {
    rooting: String,
    acyclic: bool,
    common_taxa: bool,
}

impl Problem {
    fn comparison(&self) -> Result<Comparison> {
        let Self { acyclic, common_taxa, .. } = *self;
        Ok(Comparison { acyclic, common_taxa, ..Comparison::new(rooting(&self.rooting)?) })
    }
}

#[derive(FromPyObject)]
pub struct ForestSearch {
    best_root: bool,
    method: String,
    tipping_point: Option<f64>,
    reductions: Option<Vec<String>>,
}

impl ForestSearch {
    fn method(&self) -> Result<forest::Method> {
        let rules = &self.reductions;
        let reductions = Reductions {
            subtree: uses(rules, "subtree"),
            chain: uses(rules, "chain"),
            three_two: uses(rules, "3-2"),
            cluster: uses(rules, "cluster"),
            least_taxa: if rules.is_some() { 0 } else { Reductions::default().least_taxa },
        };
        match self.method.as_str() {
            "auto" => Ok(forest::Method::Auto(reductions)),
            "branch-and-price" => Ok(forest::Method::BranchAndPrice(reductions)),
            "hybrid" => Ok(forest::Method::Hybrid(self.tipping_point)),
            "branching" => Ok(forest::Method::Branching),
            "enumeration" => Ok(forest::Method::Enumeration),
            name => Err(unknown_method(name)),
        }
    }
}

/// The lower bound, each block's taxa and Newick tree, whether a polytomy was soft, the second tree
/// if it was rerooted, and the counters.
type ForestReply<'a> = (usize, Vec<Vec<&'a str>>, Vec<String>, bool, Option<Tree>, Counters);

#[pyfunction]
pub fn agreement_forest<'a>(
    py: Python<'_>,
    a: &'a Tree,
    b: &Tree,
    problem: Problem,
    search: ForestSearch,
    limits: Limits,
) -> PyResult<ForestReply<'a>> {
    limits.run(py, |control| {
        let comparison = Comparison { best_root: search.best_root, ..problem.comparison()? };
        let found = forest::solve_trees(&a.0, &b.0, comparison, search.method()?, control)?;
        Ok(reply(found))
    })
}

#[pyfunction]
pub fn agreement_forest_of<'a>(
    py: Python<'_>,
    a: &'a Tree,
    others: Vec<PyRef<'_, Tree>>,
    problem: Problem,
    limits: Limits,
) -> PyResult<ForestReply<'a>> {
    let others: Vec<_> = others.iter().map(|tree| &*tree.0).collect();
    limits.run(py, |control| {
        forest::solve_all_trees(&a.0, &others, problem.comparison()?, control).map(reply)
    })
}

fn reply(found: NamedForest) -> ForestReply {
    let stats = found.stats;
    let counters = vec![
        ("taxa", found.blocks.iter().map(|block| block.len() as u64).sum()),
        ("nodes", stats.nodes),
        ("characters", stats.characters),
        ("pieces", stats.pieces),
        ("kernel_taxa", stats.kernel_taxa),
        ("abandoned_taxa", stats.abandoned_taxa),
        ("pricing_rounds", stats.pricing_rounds),
        ("pivots", stats.pivots),
        ("price_branches", stats.price_branches),
        ("cuts", stats.cuts),
    ];
    let rerooted = found.rerooted.map(|tree| Tree(Arc::new(tree)));
    (found.lower, found.blocks, found.newicks, found.is_soft, rerooted, counters)
}

/// If planted, the added leaf is in the first block.
type Blocks = Vec<Vec<PyBackedStr>>;

fn borrowed_blocks(blocks: &Blocks) -> Vec<Vec<&str>> {
    blocks.iter().map(|block| borrowed(block)).collect()
}

#[pyfunction]
pub fn is_agreement_forest(
    py: Python<'_>,
    a: &Tree,
    others: Vec<PyRef<'_, Tree>>,
    blocks: Blocks,
    problem: Problem,
) -> PyResult<bool> {
    let others: Vec<_> = others.iter().map(|tree| &*tree.0).collect();
    released(py, |_| {
        forest::is_forest_of_trees(&a.0, &others, &borrowed_blocks(&blocks), problem.comparison()?)
    })
}

#[pyfunction]
pub fn resolutions(
    py: Python<'_>,
    a: &Tree,
    b: &Tree,
    blocks: Blocks,
    problem: Problem,
) -> PyResult<[Tree; 2]> {
    let trees = released(py, |_| {
        forest::resolve_trees(&a.0, &b.0, &borrowed_blocks(&blocks), problem.comparison()?)
    })?;
    Ok(trees.map(|tree| Tree(Arc::new(tree))))
}

/// The taxa moved, their source and their target, as positions among the names; the position of the
/// block; whether the clade was rerooted; and the tree.
type MoveReply = ([Vec<u32>; 3], u32, bool, Tree);

#[pyfunction]
pub fn moves<'a>(
    py: Python<'_>,
    a: &'a Tree,
    b: &Tree,
    blocks: Blocks,
    problem: Problem,
) -> PyResult<(Vec<&'a str>, Vec<MoveReply>)> {
    let (names, moves) = released(py, |control| {
        forest::moves_of_trees(
            &a.0,
            &b.0,
            &borrowed_blocks(&blocks),
            problem.comparison()?,
            control,
        )
    })?;
    let reply = |step: forest::NamedMove| {
        (
            [step.taxa, step.source, step.target],
            step.block,
            step.is_rerooted,
            Tree(Arc::new(step.tree)),
        )
    };
    Ok((names, moves.into_iter().map(reply).collect()))
}

/// The names of the first nodes, each node's parents, and the extended Newick text.
type NetworkReply<'a> = (Vec<&'a str>, Vec<Vec<u32>>, String);

#[pyfunction]
pub fn network<'a>(
    py: Python<'_>,
    a: &'a Tree,
    b: &Tree,
    blocks: Blocks,
    problem: Problem,
) -> PyResult<NetworkReply<'a>> {
    released(py, |_| {
        let (names, network) =
            forest::network_of_trees(&a.0, &b.0, &borrowed_blocks(&blocks), problem.comparison()?)?;
        let text = write_network(&network.parents, &names);
        let real =
            |parents: [u32; 2]| parents.into_iter().filter(|&parent| parent != NONE).collect();
        Ok((names, network.parents.into_iter().map(real).collect(), text))
    })
}

/// Each block's taxa, and its Newick tree.
type Written = (Vec<Vec<String>>, Vec<String>);

/// The smallest forests other than a given one. One thread at a time may use it.
#[pyclass(module = "phyloconvex._native")]
pub struct OtherForests {
    forests: NamedForests,
    is_exhausted: bool,
    found: u64,
    /// Kept since Ctrl-C may come before the caller has it.
    last: Option<Written>,
}

#[pymethods]
impl OtherForests {
    #[new]
    fn new(py: Python<'_>, a: &Tree, b: &Tree, blocks: Blocks, problem: Problem) -> PyResult<Self> {
        let forests = released(py, |_| {
            NamedForests::besides(&a.0, &b.0, &borrowed_blocks(&blocks), problem.comparison()?)
        })?;
        Ok(Self { forests, is_exhausted: false, found: 0, last: None })
    }

    #[getter]
    fn is_exhausted(&self) -> bool {
        self.is_exhausted
    }

    /// The forest with this number, from 1, which is the last or the next.
    /// `None` if there is no more, or the time limit passed.
    fn get(&mut self, py: Python<'_>, number: u64, limits: Limits) -> PyResult<Option<Written>> {
        let Self { forests, is_exhausted, found, last } = self;
        if number > *found {
            limits.run(py, |control| {
                match forests.advance(control) {
                    Ok(Some(NamedForest { blocks, newicks, .. })) => {
                        let owned =
                            |block: Vec<&str>| block.into_iter().map(str::to_owned).collect();
                        (*found, *last) =
                            (number, Some((blocks.into_iter().map(owned).collect(), newicks)));
                    }
                    Ok(None) => *is_exhausted = true,
                    Err(Error::TimeUp) => {}
                    Err(error) => return Err(error),
                }
                Ok(())
            })?;
        }
        Ok(last.clone().filter(|_| number == *found))
    }
}
