//! Families, and the two ways to stream them.

use std::sync::Arc;

use num_bigint::BigUint;
use numpy::PyReadwriteArray1;
use phyloconvex_core::family::{
    self, CharacterRule, Legality, MatchingRule, Rows, State, StateCounts,
};
use phyloconvex_core::random::Random;
use phyloconvex_core::tree::Binary;
use pyo3::prelude::*;
use pyo3::types::PyTuple;

use crate::items::{Character, Graph, Matching, Row};
use crate::run::released;
use crate::tree::Tree;

/// An iterator takes rows from the core in runs of about this many bytes.
const BUFFER_BYTES: usize = 1 << 14;
/// About 10 ms, which is longer than a waiting thread takes to ask for the GIL.
const REFILLS_PER_TURN: u64 = 256;
/// Batches are filled in runs of this many bytes between looks at Ctrl-C.
const FILL_BYTES: usize = 1 << 22;

enum Kind {
    Characters(Py<PyTuple>),
    Matchings(Arc<Graph>),
}

/// `None` is full legality.
pub fn legality(legal: Option<u32>) -> Legality {
    legal.map_or(Legality::Full, Legality::UpTo)
}

#[pyclass(frozen, module = "phyloconvex._native")]
pub struct Family {
    family: family::Family,
    kind: Kind,
}

impl Family {
    #[inline]
    fn item(&self, py: Python<'_>, row: Row) -> PyResult<Py<PyAny>> {
        Ok(match &self.kind {
            Kind::Characters(taxa) => {
                Py::new(py, Character { taxa: taxa.clone_ref(py), row })?.into_any()
            }
            Kind::Matchings(graph) => {
                Py::new(py, Matching { graph: graph.clone(), row })?.into_any()
            }
        })
    }
}

#[pymethods]
impl Family {
    /// `states` is the least and greatest number of states, and the step.
    #[staticmethod]
    fn characters(
        py: Python<'_>,
        tree: &Tree,
        taxa: Py<PyTuple>,
        min_taxa: u32,
        states: Option<(u32, u32, u32)>,
        covering: bool,
        memory_limit: usize,
    ) -> PyResult<Self> {
        let states = states.map(|(least, most, step)| StateCounts { least, most, step });
        let rule = released(py, |_| {
            Ok(CharacterRule::new(&Binary::as_written(&tree.0)?, min_taxa, states, covering))
        })?;
        Ok(Self { family: family::Family::new(rule, memory_limit), kind: Kind::Characters(taxa) })
    }

    /// `numbered` is `edges` with its nodes numbered from 0.
    #[staticmethod]
    fn matchings(
        py: Python<'_>,
        edges: Py<PyTuple>,
        numbered: Vec<[u32; 2]>,
        tree: Option<PyRef<'_, Tree>>,
        legal: Option<u32>,
        memory_limit: usize,
    ) -> PyResult<Self> {
        let rule = released(py, |_| Ok(MatchingRule::new(&numbered, legality(legal), None)))?;
        let core = match tree.as_deref() {
            Some(tree) => Some((
                PyTuple::new(py, tree.0.taxa())?.unbind(),
                released(py, |_| tree.core_tree())?,
            )),
            None => None,
        };
        Ok(Self {
            family: family::Family::new(rule, memory_limit),
            kind: Kind::Matchings(Arc::new(Graph { edges, core })),
        })
    }

    #[getter]
    fn entry_bytes(&self) -> usize {
        self.family.rule().entry_bytes()
    }

    #[getter]
    fn width(&self) -> usize {
        self.family.rule().width()
    }

    fn count(&self, py: Python<'_>) -> PyResult<BigUint> {
        released(py, |control| self.family.count(control).cloned())
    }

    fn get(&self, py: Python<'_>, rank: BigUint) -> PyResult<Py<PyAny>> {
        let row = released(py, |control| self.family.row(&rank, control))?;
        self.item(py, Row::Long(row.into()))
    }

    fn contains(&self, py: Python<'_>, row: Vec<u32>) -> PyResult<bool> {
        released(py, |_| Ok(self.family.contains(&row)))
    }

    fn rank(&self, py: Python<'_>, row: Vec<u32>) -> PyResult<Option<BigUint>> {
        released(py, |control| self.family.rank(&row, control))
    }

    /// Uniform draws from the `count` ranks `start`, `start + step`, ...
    fn sample(
        &self,
        py: Python<'_>,
        draws: usize,
        seed: u64,
        start: num_bigint::BigInt,
        step: num_bigint::BigInt,
        count: BigUint,
    ) -> PyResult<Vec<Py<PyAny>>> {
        let rows: Vec<Vec<u8>> = released(py, |control| {
            let mut random = Random::new(seed);
            let draw = |_| {
                control.check()?;
                let rank = &start + &step * num_bigint::BigInt::from(random.big_below(&count));
                self.family.row(rank.magnitude(), control)
            };
            (0..draws).map(draw).collect()
        })?;
        rows.into_iter().map(|row| self.item(py, Row::Long(row.into()))).collect()
    }
}

/// Consecutive rows of a family.
#[pyclass(module = "phyloconvex._native")]
pub struct Cursor {
    rows: Rows,
    /// The rows still wanted. `u64::MAX` is as good as no end.
    #[pyo3(get)]
    left: u64,
}

#[pymethods]
impl Cursor {
    #[new]
    fn new(py: Python<'_>, family: &Family, start: BigUint, count: u64) -> PyResult<Self> {
        let start = if count == 0 { BigUint::ZERO } else { start };
        Ok(Self {
            rows: released(py, |control| family.family.rows(&start, count, control))?,
            left: count,
        })
    }

    /// Writes up to `wanted` rows, and returns how many there were.
    fn fill(
        &mut self,
        py: Python<'_>,
        mut out: PyReadwriteArray1<'_, u8>,
        wanted: usize,
    ) -> PyResult<usize> {
        let (out, width) = (out.as_slice_mut()?, self.rows.row_bytes());
        released(py, |control| {
            let mut written = 0;
            loop {
                let count = self.take(
                    &mut out[written * width..],
                    (wanted - written).min(FILL_BYTES / (width + 1) + 1),
                );
                written += count;
                if count == 0 || written == wanted {
                    return Ok(written);
                }
                control.check()?;
            }
        })
    }
}

impl Cursor {
    fn take(&mut self, out: &mut [u8], wanted: usize) -> usize {
        let count = self.rows.fill(out, self.left.min(wanted as u64) as usize);
        self.left -= count as u64;
        count
    }
}

/// An iterator over consecutive items. It pickles as the part of its slice that is left.
#[pyclass(module = "phyloconvex._native")]
pub struct Items {
    family: Py<Family>,
    source: Py<PyAny>,
    cursor: Cursor,
    buffer: Vec<u8>,
    buffered: usize,
    next: usize,
    yielded: u64,
    refills: u64,
}

#[pymethods]
impl Items {
    #[new]
    fn new(
        py: Python<'_>,
        family: Py<Family>,
        start: BigUint,
        count: u64,
        source: Py<PyAny>,
    ) -> PyResult<Self> {
        let cursor = Cursor::new(py, family.get(), start, count)?;
        let buffer = vec![0; BUFFER_BYTES.max(cursor.rows.row_bytes() + 1)];
        Ok(Self { family, source, cursor, buffer, buffered: 0, next: 0, yielded: 0, refills: 0 })
    }

    fn __iter__(this: Bound<'_, Self>) -> Bound<'_, Self> {
        this
    }

    /// Other threads may run whenever Python does, so nothing is borrowed across a call to it.
    fn __next__(this: &Bound<'_, Self>) -> PyResult<Option<Py<PyAny>>> {
        let mut items = this.try_borrow_mut()?;
        if items.next == items.buffered {
            items.refills += 1;
            let ends_turn = items.refills.is_multiple_of(REFILLS_PER_TURN);
            drop(items);
            give_way(this.py(), ends_turn)?;
            items = this.try_borrow_mut()?;
            if !items.refill() {
                return Ok(None);
            }
        }
        let (row, family) = (items.take_row(), items.family.clone_ref(this.py()));
        drop(items);
        let family = family.into_bound(this.py());
        family.get().item(this.py(), row).map(Some)
    }

    fn __reduce__<'py>(this: &Bound<'py, Self>) -> PyResult<Bound<'py, PyAny>> {
        let items = this.try_borrow()?;
        let (source, yielded) = (items.source.bind(this.py()).clone(), items.yielded);
        drop(items);
        source.call_method1("_resume_items", (yielded,))
    }
}

/// `list(family)` runs no bytecode, so nothing else would notice Ctrl-C or other threads.
#[cold]
fn give_way(py: Python<'_>, ends_turn: bool) -> PyResult<()> {
    if ends_turn {
        py.detach(|| ());
    }
    py.check_signals()
}

impl Items {
    /// Whether a row is left. Another thread may have refilled the buffer already.
    #[cold]
    fn refill(&mut self) -> bool {
        if self.next == self.buffered {
            let wanted = self.buffer.len() / (self.cursor.rows.row_bytes() + 1);
            (self.buffered, self.next) = (self.cursor.take(&mut self.buffer, wanted), 0);
        }
        self.buffered > 0
    }

    #[inline]
    fn take_row(&mut self) -> Row {
        let width = self.cursor.rows.row_bytes();
        (self.next, self.yielded) = (self.next + 1, self.yielded + 1);
        Row::new(&self.buffer[(self.next - 1) * width..], width)
    }
}

type PlainState = (bool, u32, i32);

/// One step of the recurrence for `legal`-legal matchings; an empty tree is `(False, 0, 0)`.
#[pyfunction]
pub fn legality_step(
    legal: u32,
    first: PlainState,
    second: PlainState,
    marked: bool,
) -> Option<PlainState> {
    let children = [first, second].map(|(marked, size, tally)| State { marked, size, tally });
    Legality::UpTo(legal)
        .step(children, marked, false)
        .map(|state| (state.marked, state.size, state.tally))
}
