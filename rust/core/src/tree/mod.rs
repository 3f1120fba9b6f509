//! Trees as flat arenas. Nothing here recurses on depth.

mod ancestors;
mod arena;
mod binary;
mod chains;
mod convert;
mod core_tree;
mod edit;
mod generate;
mod instance;
mod multifurcating;
pub(crate) mod pieces;
mod subtrees;
pub mod taxa;

pub(crate) use ancestors::Ancestors;
pub use arena::{Builder, MAX_TAXA, Tree};
pub use binary::Binary;
pub(crate) use chains::common_chains;
pub use convert::Polytomies;
pub use core_tree::CoreTree;
pub use instance::{Comparison, Instance, NamedInstance, Rooting};
pub(crate) use multifurcating::Multifurcating;
pub(crate) use subtrees::common_subtrees;

/// Stands for "no node" and "no taxon".
pub const NONE: u32 = u32::MAX;
