//! Many pairs at once.

use numpy::{PyArray1, PyArray2, PyArrayMethods};
use phyloconvex_core::Error;
use phyloconvex_core::batch::{self, Mailbox, Metric, Pairs, Sample};
use pyo3::prelude::*;

use crate::run::{raise, released, watched};
use crate::tree::Tree;

/// Trees prepared for one metric.
#[pyclass(frozen, module = "phyloconvex._native")]
pub struct Batch(Sample);

/// A row for each finished pair, in order: its number, lower and upper bounds, and taxa.
/// Trees that cannot be compared have bounds of -1.
fn collect<'py>(py: Python<'py>, mailboxes: &[Mailbox]) -> PyResult<Bound<'py, PyArray2<i64>>> {
    let mut outcomes = Vec::new();
    mailboxes.iter().for_each(|mailbox| mailbox.empty_into(&mut outcomes));
    outcomes.sort_by_key(|outcome| outcome.number);
    let cells = outcomes.iter().flat_map(|outcome| {
        let (lower, upper) =
            outcome.bounds.map_or((-1, -1), |bounds| (bounds.lower as i64, bounds.upper as i64));
        [outcome.number as i64, lower, upper, outcome.taxa as i64]
    });
    PyArray1::from_iter(py, cells).reshape([outcomes.len(), 4])
}

#[pymethods]
impl Batch {
    #[new]
    fn new(
        py: Python<'_>,
        trees: Vec<PyRef<'_, Tree>>,
        metric: &str,
        common_taxa: bool,
        rerooted: Option<usize>,
    ) -> PyResult<Self> {
        let trees = trees.iter().map(|tree| tree.0.clone()).collect();
        released(py, |control| {
            Sample::new(trees, Metric::from_name(metric)?, common_taxa, rerooted, control)
        })
        .map(Self)
    }

    fn representatives(&self, py: Python<'_>) -> PyResult<Vec<u32>> {
        released(py, |_| Ok(self.0.representatives()))
    }

    fn taxon_sets(&self) -> Vec<u32> {
        self.0.taxon_sets()
    }

    fn check_pair(&self, py: Python<'_>, first: usize, second: usize) -> PyResult<bool> {
        released(py, |_| self.0.check_pair(first, second))
    }

    /// Solves the pairs with numbers in `ranges`, passing results to `deliver` as they come, and
    /// once more at the end, even after Ctrl-C.
    fn solve(
        &self,
        py: Python<'_>,
        pairs: (String, Vec<u32>, Vec<u32>),
        ranges: Vec<(u64, u64)>,
        limits: (Option<f64>, usize, usize),
        deliver: Py<PyAny>,
    ) -> PyResult<()> {
        let (time_limit, threads, memory_limit) = limits;
        let pairs = match pairs.0.as_str() {
            "within" => Pairs::Within(pairs.1),
            "between" => Pairs::Between(pairs.1, pairs.2),
            "zipped" => Pairs::Zipped(pairs.1, pairs.2),
            other => {
                return Err(raise(Error::Argument(format!("unknown kind of pairs '{other}'"))));
            }
        };
        let ranges: Vec<_> = ranges.into_iter().map(|(start, stop)| start..stop).collect();
        let mailboxes: Vec<Mailbox> = (0..threads.max(1)).map(|_| Mailbox::default()).collect();
        let flush = |py: Python<'_>| deliver.call1(py, (collect(py, &mailboxes)?,)).map(drop);
        let outcome = watched(
            py,
            |py, _| flush(py).map(|()| false),
            |control| {
                batch::run(
                    &self.0,
                    &pairs,
                    &ranges,
                    time_limit,
                    &mailboxes,
                    &control.with_memory(memory_limit),
                )
            },
        );
        let last = flush(py);
        outcome.and(last)
    }
}
