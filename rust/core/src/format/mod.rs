//! Newick, NEXUS, PACE and TNT text, and tables that hold Newick.

mod annotation;
mod label;
mod lead;
mod network;
mod newick;
mod nexus;
mod notes;
mod plain;
mod reader;
mod scanner;
mod splitter;
mod table;
mod tnt;
mod wrap;
mod write;

pub use annotation::Annotation;
pub use notes::Notes;
pub use reader::{MAX_STATEMENT_BYTES, Reader, parse_noting, parse_one};
pub use write::{quoted, write_forest, write_network};
