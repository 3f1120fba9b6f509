//! The best forest and the best bound so far, shared by all the searches of one piece.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::Forest;
use crate::control::lock;

/// Told the lower bound and the size whenever one improves.
pub(super) type Report<'a> = dyn Fn(usize, usize) + Sync + 'a;

pub(super) struct Incumbent<'a> {
    best: Mutex<Forest>,
    size: AtomicUsize,
    lower: AtomicUsize,
    /// Forests of this size or more are of no interest.
    ceiling: usize,
    report: &'a Report<'a>,
}

impl<'a> Incumbent<'a> {
    pub fn new(first: Forest, ceiling: usize, report: &'a Report<'a>) -> Self {
        let (size, lower) = (first.size.into(), first.lower.into());
        Self { best: Mutex::new(first), size, lower, ceiling, report }
    }

    /// One with no ceiling, that reports to nobody.
    pub fn silent(first: Forest) -> Self {
        Self::new(first, usize::MAX, &|_, _| ())
    }

    pub fn size(&self) -> usize {
        self.size.load(Relaxed)
    }

    pub fn lower(&self) -> usize {
        self.lower.load(Relaxed)
    }

    /// Whether a better forest of interest may still exist.
    pub fn is_open(&self) -> bool {
        self.lower() < self.size().min(self.ceiling)
    }

    /// Keeps `forest` if it is the smallest so far.
    pub fn offer(&self, forest: Forest) {
        debug_assert!(forest.size >= self.lower(), "a forest is below a proven bound");
        let mut best = lock(&self.best);
        if forest.size < best.size {
            self.size.store(forest.size, Relaxed);
            *best = forest;
            self.report();
        }
    }

    /// Puts `forest` in the place of the best, which is no smaller.
    pub fn replace(&self, forest: Forest) {
        debug_assert!(forest.size == self.size());
        *lock(&self.best) = forest;
    }

    pub fn forest(&self) -> Forest {
        Forest { lower: self.lower(), ..lock(&self.best).clone() }
    }

    /// Takes note of a proof that no forest is smaller than `lower`.
    pub fn prove(&self, lower: usize) {
        debug_assert!(lower <= self.size(), "a bound is above a known forest");
        if self.lower.fetch_max(lower, Relaxed) < lower {
            self.report();
        }
    }

    pub fn report(&self) {
        (self.report)(self.lower(), self.size());
    }

    pub fn into_forest(self) -> Forest {
        let lower = self.lower();
        Forest { lower, ..self.best.into_inner().unwrap_or_else(|poisoned| poisoned.into_inner()) }
    }
}
