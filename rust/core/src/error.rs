//! The one error type of the crate.

/// Why a call gave no answer. Messages name the cause, the place and the remedy.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Error {
    /// Text that is not a tree file.
    #[error("{file}, line {line}, column {column}: {message}")]
    Parse {
        file: String,
        line: usize,
        column: usize,
        message: String,
        /// Whether the input ends inside a tree that is not its first.
        cut_off: bool,
    },
    /// A tree, or a pair of trees, that the call cannot take.
    #[error("{0}")]
    Tree(String),
    /// An option or argument that makes no sense.
    #[error("{0}")]
    Argument(String),
    /// Input past a stated limit.
    #[error("{0}")]
    Limit(String),
    /// The deadline passed. Solvers catch this and return their bounds.
    #[error("the time limit passed")]
    TimeUp,
    /// The caller asked to stop.
    #[error("cancelled")]
    Cancelled,
    /// A result failed its own check.
    #[error("{0}; this is a fault in phyloconvex, please report it with your input")]
    Internal(String),
}

pub type Result<T> = std::result::Result<T, Error>;

/// Treats a passed deadline as a normal end, for searches that keep their best result aside.
pub(crate) fn until_time_up(outcome: Result<()>) -> Result<()> {
    match outcome {
        Err(Error::TimeUp) => Ok(()),
        other => other,
    }
}
