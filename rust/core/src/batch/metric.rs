//! The distances, as one table.

use crate::control::Control;
use crate::tree::{Comparison, Instance, Rooting};
use crate::{Error, Result, forest, parsimony};

/// What a distance is computed from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum WitnessKind {
    /// The distance is the size of a smallest agreement forest, less one.
    Forest { acyclic: bool },
    /// The distance is the greatest difference in a character's parsimony score.
    Character { two_state: bool },
}

#[derive(Debug)]
pub struct Metric {
    /// As users give it.
    pub name: &'static str,
    /// As messages and pictures show it.
    pub title: &'static str,
    pub rooting: Rooting,
    pub witness: WitnessKind,
}

pub const METRICS: &[Metric] = &[
    Metric {
        name: "tbr",
        title: "TBR",
        rooting: Rooting::Unrooted,
        witness: WitnessKind::Forest { acyclic: false },
    },
    Metric {
        name: "rspr",
        title: "rSPR",
        rooting: Rooting::Planted,
        witness: WitnessKind::Forest { acyclic: false },
    },
    Metric {
        name: "hybridization",
        title: "Hybridization",
        rooting: Rooting::Planted,
        witness: WitnessKind::Forest { acyclic: true },
    },
    Metric {
        name: "mp",
        title: "Parsimony",
        rooting: Rooting::Unrooted,
        witness: WitnessKind::Character { two_state: false },
    },
    Metric {
        name: "mp2",
        title: "Two-state parsimony",
        rooting: Rooting::Unrooted,
        witness: WitnessKind::Character { two_state: true },
    },
];

/// Proven bounds on a distance, which is exact when they meet.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    pub lower: usize,
    pub upper: usize,
}

impl Metric {
    pub fn from_name(name: &str) -> Result<&'static Self> {
        METRICS.iter().find(|metric| metric.name == name).ok_or_else(|| {
            let names: Vec<_> = METRICS.iter().map(|metric| metric.name).collect();
            Error::Argument(format!("unknown metric '{name}'; use one of {}", names.join(", ")))
        })
    }

    /// How this metric compares trees, unless it is told otherwise.
    pub fn comparison(&self) -> Comparison {
        match self.witness {
            WitnessKind::Forest { acyclic } => {
                Comparison { acyclic, ..Comparison::new(self.rooting) }
            }
            WitnessKind::Character { .. } => parsimony::COMPARISON,
        }
    }

    pub(super) fn bounds(
        &self,
        pair: &Instance,
        best_root: bool,
        control: &Control,
    ) -> Result<Bounds> {
        let WitnessKind::Character { two_state } = self.witness else {
            let method = forest::Method::default();
            let found = if best_root {
                forest::search_best_root(pair, method, control)?.0
            } else {
                forest::search(pair, method, control)?.0
            };
            return Ok(Bounds { lower: found.lower - 1, upper: found.size - 1 });
        };
        let witness = parsimony::solve(pair, &parsimony::Options::new(two_state), control)?;
        Ok(Bounds { lower: witness.distance(), upper: witness.upper })
    }
}
