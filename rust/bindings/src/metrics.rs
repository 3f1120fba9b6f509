//! The table of metrics, and the names of rootings.

use phyloconvex_core::batch::{METRICS, WitnessKind};
use phyloconvex_core::tree::Rooting;
use phyloconvex_core::{Error, Result};
use pyo3::prelude::*;

const ROOTINGS: [(&str, Rooting); 3] =
    [("unrooted", Rooting::Unrooted), ("rooted", Rooting::Rooted), ("planted", Rooting::Planted)];

pub fn rooting(name: &str) -> Result<Rooting> {
    let found = ROOTINGS.iter().find(|entry| entry.0 == name);
    found.map(|entry| entry.1).ok_or_else(|| Error::Argument(format!("unknown rooting '{name}'")))
}

/// The fields of `phyloconvex._comparing.metrics.Metric`.
type Row = (&'static str, &'static str, &'static str, bool, Option<u8>, bool);

#[pyfunction]
pub fn metrics() -> Vec<Row> {
    let rows = METRICS.iter().map(|metric| {
        let rooting = ROOTINGS[metric.rooting as usize].0;
        let states = (metric.witness == WitnessKind::Character { two_state: true }).then_some(2);
        let is_forest = matches!(metric.witness, WitnessKind::Forest { .. });
        (metric.name, metric.title, rooting, is_forest, states, metric.comparison().acyclic)
    });
    rows.collect()
}
