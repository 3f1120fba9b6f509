//! Distances between many pairs of trees.

mod metric;
mod run;
mod sample;
mod small;

pub use metric::{Bounds, METRICS, Metric, WitnessKind};
pub use run::{Mailbox, Outcome, Pairs, run};
pub use sample::Sample;
