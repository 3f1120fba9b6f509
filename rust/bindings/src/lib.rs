//! `phyloconvex._native`: converts arguments, releases the GIL and maps errors.

mod batch;
mod family;
mod forests;
mod items;
mod metrics;
mod names;
mod reader;
mod run;
mod scores;
mod solvers;
mod tree;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{
        batch::Batch,
        family::{Cursor, Family, Items, legality_step},
        forests::{
            OtherForests, agreement_forest, agreement_forest_of, is_agreement_forest, moves,
            network, resolutions,
        },
        items::{Character, Matching, restore_character, restore_matching},
        metrics::metrics,
        names::{dropped_near_misses, match_names, normal_form},
        reader::Reader,
        scores::{extension, natural_extension, score, scores},
        solvers::optimal_character,
        tree::Tree,
    };
    use phyloconvex_core::{control, family, forest, simd};
    use pyo3::prelude::*;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
    #[pymodule_export]
    const UNROOTED_TIPPING_POINT: f64 = forest::UNROOTED_TIPPING_POINT;
    #[pymodule_export]
    const ROOTED_TIPPING_POINT: f64 = forest::ROOTED_TIPPING_POINT;
    #[pymodule_export]
    const MOST_TAXA_OF_MANY: [usize; 2] = forest::MOST_TAXA_OF_MANY;
    #[pymodule_export]
    const FAMILY_MEMORY_LIMIT: usize = family::DEFAULT_MEMORY_LIMIT;
    #[pymodule_export]
    const SOLVER_MEMORY_LIMIT: usize = control::DEFAULT_MEMORY;

    /// The vector instructions in use, which are chosen at run time.
    ///
    /// Setting the environment variable `PHYLOCONVEX_SIMD` to `avx2` or `portable` lowers the
    /// level. Results do not depend on it.
    ///
    /// Returns:
    ///     One of `"avx512"`, `"avx2"` and `"portable"`, which is SSE2 or NEON.
    #[pyfunction]
    fn simd_level() -> String {
        format!("{:?}", simd::level()).to_lowercase()
    }
}
