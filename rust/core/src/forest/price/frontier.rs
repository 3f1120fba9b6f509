//! The open subproblems of a depth-first search that can be left and taken up again.

use std::sync::Arc;

use super::pool::Decision;
use super::relaxation::Duals;

/// The first `depth` decisions of the path, and one more unless it is the root.
struct Subproblem {
    depth: usize,
    decision: Option<Decision>,
    /// Its parent's best duals.
    duals: Arc<Duals>,
}

pub(super) struct Frontier {
    /// The decisions of the present subproblem.
    pub path: Vec<Decision>,
    open: Vec<Subproblem>,
}

impl Frontier {
    pub fn new(path: Vec<Decision>, duals: Duals) -> Self {
        let root = Subproblem { depth: path.len(), decision: None, duals: Arc::new(duals) };
        Self { path, open: vec![root] }
    }

    /// Moves to the next subproblem, which stays open until [`Self::close`], and gives its duals.
    pub fn enter(&mut self) -> Option<Duals> {
        let next = self.open.last()?;
        self.path.truncate(next.depth);
        self.path.extend(next.decision);
        Some(Duals::clone(&next.duals))
    }

    pub fn close(&mut self) {
        self.open.pop();
    }

    /// Opens two children, given in the order to enter them.
    pub fn branch(&mut self, sides: [Decision; 2], duals: &Arc<Duals>) {
        sides.into_iter().rev().for_each(|side| self.open(side, duals));
    }

    /// Opens a child of the present subproblem. The last one opened is entered first.
    pub fn open(&mut self, decision: Decision, duals: &Arc<Duals>) {
        let (depth, duals) = (self.path.len(), Arc::clone(duals));
        self.open.push(Subproblem { depth, decision: Some(decision), duals });
    }
}
