//! Scores, extensions and the forest check.

use numpy::{PyArray1, PyReadonlyArray2};
use phyloconvex_core::forest;
use phyloconvex_core::parsimony::{self, Fitch};
use phyloconvex_core::tree::{NONE, NamedPair};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;

use crate::run::released;
use crate::tree::Tree;

#[pyfunction]
pub fn score(py: Python<'_>, tree: &Tree, states: Vec<u32>) -> PyResult<usize> {
    released(py, |_| Ok(Fitch::new(&tree.0, &states).score))
}

#[pyfunction]
pub fn extension(py: Python<'_>, tree: &Tree, states: Vec<u32>) -> PyResult<Vec<u32>> {
    released(py, |_| Ok(Fitch::new(&tree.0, &states).extension(&tree.0)))
}

#[pyfunction]
pub fn natural_extension(
    py: Python<'_>,
    tree: &Tree,
    states: Vec<u32>,
) -> PyResult<Option<Vec<Option<u32>>>> {
    let found = released(py, |_| Ok(parsimony::natural_extension(&tree.0, &states)))?;
    Ok(found
        .map(|states| states.into_iter().map(|state| (state != NONE).then_some(state)).collect()))
}

#[derive(FromPyObject)]
pub enum LabelRows<'py> {
    Narrow(PyReadonlyArray2<'py, u8>),
    Wide(PyReadonlyArray2<'py, i64>),
}

#[pyfunction]
pub fn scores<'py>(
    py: Python<'py>,
    tree: &Tree,
    rows: LabelRows<'py>,
) -> PyResult<Bound<'py, PyArray1<i64>>> {
    fn score_all<T: Copy + Into<i64> + Sync>(
        py: Python<'_>,
        tree: &Tree,
        labels: &[T],
    ) -> PyResult<Vec<i64>> {
        released(py, |control| parsimony::parsimony_scores(&tree.0, labels, control))
    }
    let scores = match rows {
        LabelRows::Narrow(rows) => score_all(py, tree, rows.as_slice()?),
        LabelRows::Wide(rows) => score_all(py, tree, rows.as_slice()?),
    };
    Ok(PyArray1::from_vec(py, scores?))
}

/// With `planted`, the added leaf is in the first block.
#[pyfunction]
pub fn is_agreement_forest(
    py: Python<'_>,
    a: &Tree,
    b: &Tree,
    blocks: Vec<Vec<PyBackedStr>>,
    rooted: bool,
    planted: bool,
    common_taxa: bool,
) -> PyResult<bool> {
    released(py, |_| {
        let NamedPair { pair, names } = NamedPair::new(&a.0, &b.0, rooted, common_taxa)?;
        let blocks: Vec<Vec<&str>> =
            blocks.iter().map(|block| block.iter().map(|name| &**name).collect()).collect();
        match forest::number_blocks(&names, &blocks, planted) {
            Some(block_of) => Ok(forest::is_agreement_forest(
                &if planted { pair.planted() } else { pair },
                &block_of,
            )),
            None => Ok(false),
        }
    })
}
