//! Lists a family a block at a time.
//!
//! The nodes are cut, in preorder, into a head and a short tail. All items with the same head are
//! consecutive, and their tails depend only on a small context. So the tails are painted once per
//! context and reused, and the odometer turns once per block instead of once per item.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Painter;
use super::plan::{Plan, Position};

/// The cache is emptied when it passes this size, so memory does not grow with the items listed.
const CACHE_BYTES: usize = 16 << 20;

/// The tails of one block, in whatever form the caller wants them.
pub(crate) trait Tail: Clone {
    /// Adds a row that is zero in the head's entries.
    fn push(&mut self, row: &[u32]);

    fn bytes(&self) -> usize;
}

pub(crate) struct Walk<T> {
    plan: Arc<Plan>,
    position: Position,
    painter: Box<dyn Painter>,
    cut: usize,
    /// The tail's nodes whose parents are in the head.
    pending: Vec<usize>,
    head: Vec<u32>,
    scratch: Vec<u32>,
    key: Vec<u32>,
    empty: T,
    known: FxHashMap<Vec<u32>, usize>,
    tails: Vec<T>,
    bytes: usize,
    current: usize,
}

impl<T: Tail> Walk<T> {
    /// A walk whose tail starts at node `cut`. Call [`Self::start_at`] next.
    pub(super) fn new(
        plan: Arc<Plan>,
        painter: Box<dyn Painter>,
        width: usize,
        cut: usize,
        empty: T,
    ) -> Self {
        let pending = (cut.max(1)..plan.shape.node_count())
            .filter(|&node| plan.shape.parent(node) < cut)
            .collect();
        Self {
            position: Position::first(&plan),
            plan,
            painter,
            cut,
            pending,
            head: vec![0; width],
            scratch: vec![0; width],
            key: Vec::new(),
            empty,
            known: FxHashMap::default(),
            tails: Vec::new(),
            bytes: 0,
            current: 0,
        }
    }

    /// The first node of the tail.
    pub(crate) fn cut(&self) -> usize {
        self.cut
    }

    /// Moves to the block that holds `position`.
    pub(super) fn start_at(&mut self, position: Position) {
        self.position = position;
        self.enter_block(0);
    }

    /// The present block: the head's entries, zero elsewhere, and the tails.
    #[inline]
    pub(crate) fn block(&self) -> (&[u32], &T) {
        (&self.head, &self.tails[self.current])
    }

    /// Returns false, and stays put, after the last block.
    pub(crate) fn next_block(&mut self) -> bool {
        let changed = self.position.advance(&self.plan, 0..self.cut);
        changed.map(|node| self.enter_block(node)).is_some()
    }

    fn enter_block(&mut self, changed: usize) {
        let (plan, position) = (&*self.plan, &mut self.position);
        position.paint(plan, changed..self.cut, &mut *self.painter, &mut self.head);
        self.key.clear();
        for &node in &self.pending {
            let context = self.painter.context(node, position.marked(plan, node), self.cut);
            self.key.extend([position.cell[node], context]);
        }
        if let Some(&known) = self.known.get(&self.key) {
            self.current = known;
            return;
        }
        let (mut tail, end) = (self.empty.clone(), plan.shape.node_count());
        position.rewind(plan, self.cut..end);
        let mut changed = Some(self.cut);
        while let Some(node) = changed {
            position.paint(plan, node..end, &mut *self.painter, &mut self.scratch);
            tail.push(&self.scratch);
            changed = position.advance(plan, self.cut..end);
        }
        if self.bytes > CACHE_BYTES {
            self.known.clear();
            self.tails.clear();
            self.bytes = 0;
        }
        self.bytes += tail.bytes() + 4 * self.key.len() + 200;
        self.current = self.tails.len();
        self.known.insert(self.key.clone(), self.current);
        self.tails.push(tail);
    }
}

/// The start of the longest tail that has about `cached_rows` settings at most.
pub(super) fn choose_cut(plan: &Plan, cached_rows: u64) -> usize {
    // For each subtree of the tail, the ways to fill it and those after it.
    let mut pending: Vec<u64> = Vec::new();
    for node in (0..plan.shape.node_count()).rev() {
        pending.truncate(pending.len() - if plan.shape.children(node).is_some() { 2 } else { 0 });
        // A subtree with any choice in it is met in about two contexts.
        let own = plan.ways[node].saturating_mul(if plan.ways[node] > 2 { 2 } else { 1 });
        pending.push(pending.last().map_or(own, |later| later.saturating_mul(own)));
        if pending[pending.len() - 1] > cached_rows {
            return node + 1;
        }
    }
    0
}
