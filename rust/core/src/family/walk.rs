//! Lists a family a block at a time.
//!
//! The tail is a small subtree that ends the preorder, and the head is the rest. All items with the same head are
//! consecutive, and their tails depend only on a small context. So the tails are painted once per
//! context and reused, and the odometer turns once per block instead of once per item.

use std::ops::Range;
use std::sync::{Arc, Mutex};

use rustc_hash::FxHashMap;

use super::Painter;
use super::plan::{Plan, Position};
use crate::control::lock;
use crate::tree::NONE;

/// The cache is emptied when it passes this size, so memory does not grow with the items listed.
const CACHE_BYTES: usize = 16 << 20;
const MOST_TAIL_NODES: usize = 256;
/// More tails than this are quicker put together from shorter ones than painted.
const MOST_PAINTED_ROWS: u16 = 16;

pub(super) type Extend<T> = fn(&mut T, &[u32], &T);

/// The tails of one block, in whatever form the caller wants them.
pub(crate) trait Tail: Clone {
    /// Adds a row that is zero in the head's entries, with the value of those deferred.
    fn push(&mut self, row: &[u32], deferred: u32);

    fn bytes(&self) -> usize;

    /// Makes the tails of any context from those of [`NONE`], if that is quicker than painting them.
    const IN_CONTEXT: Option<fn(&Self, u32) -> Self> = None;

    /// Adds a row with each of some shorter tails in turn, for a local painter.
    const EXTEND: Option<Extend<Self>> = None;
}

/// Where the tail starts: at the first node on the way from `earliest` to the last leaf whose
/// cell has at most `most_rows` items. Cells with few choices left thus get long tails.
#[derive(Clone, Copy)]
pub(crate) struct TailStart {
    pub earliest: usize,
    most_rows: u16,
}

impl TailStart {
    /// Always at this node.
    pub fn at(node: usize) -> Self {
        Self { earliest: node, most_rows: u16::MAX }
    }

    /// For listing about `expected` items. Larger blocks turn the odometer less often, and cost more
    /// to paint the first time. A turn takes about as long as painting a row.
    pub(super) fn for_listing(plan: &Plan, expected: u64) -> Self {
        const MOST_ROWS: u16 = 2048;
        let spine =
            std::iter::successors(Some(0), |&node| plan.shape.children(node).map(|kids| kids[1]));
        let near_end = spine.filter(|&node| plan.shape.node_count() - node <= MOST_TAIL_NODES);
        let choices = near_end.map(|node| {
            let sizes = plan.sizes_at(node);
            let (total, largest) = sizes.clone().fold((0, 0), |(total, largest), size| {
                (total + u64::from(size), size.max(largest))
            });
            ((expected / total).saturating_mul(sizes.count() as u64).saturating_add(total), largest)
        });
        let balanced = choices.min().map_or(0, |choice| choice.1);
        Self::for_blocks_of(
            plan,
            balanced.max((expected / 400).min(MOST_ROWS.into()) as u16).min(MOST_ROWS),
        )
    }

    fn for_blocks_of(plan: &Plan, most_rows: u16) -> Self {
        let mut earliest = 0;
        while let Some([_, second]) = plan.shape.children(earliest)
            && (plan.fewest[earliest] > most_rows.into()
                || plan.shape.node_count() - earliest > MOST_TAIL_NODES)
        {
            earliest = second;
        }
        Self { earliest, most_rows }
    }

    /// The next node to try, if the tail cannot start at `node`.
    fn after(self, node: usize, plan: &Plan, position: &Position) -> Option<usize> {
        let is_large = plan.cells[position.cell[node] as usize].size > self.most_rows;
        plan.shape.children(node).filter(|_| is_large).map(|[_, second]| second)
    }
}

/// The tails painted so far, by cell and context, and their bytes.
type Cache<T> = (FxHashMap<(u32, u32), Arc<T>>, usize);

pub(crate) struct Walk<T> {
    plan: Arc<Plan>,
    position: Position,
    painter: Box<dyn Painter>,
    cuts: TailStart,
    cut: usize,
    head: Vec<u32>,
    scratch: Vec<u32>,
    deferred: Vec<u32>,
    empty: T,
    cache: Arc<Mutex<Cache<T>>>,
    current: Arc<T>,
}

impl<T: Tail> Walk<T> {
    /// Call [`Self::start_at`] next.
    pub(super) fn new(
        plan: Arc<Plan>,
        painter: Box<dyn Painter>,
        width: usize,
        cuts: TailStart,
        empty: T,
    ) -> Self {
        Self {
            position: Position::first(&plan),
            plan,
            painter,
            cuts,
            cut: cuts.earliest,
            head: vec![0; width],
            scratch: vec![0; width],
            deferred: vec![0; width],
            current: Arc::new(empty.clone()),
            empty,
            cache: Arc::default(),
        }
    }

    /// A walk for another thread, which shares this one's tails.
    pub(crate) fn fork(&self, painter: Box<dyn Painter>) -> Self {
        let fresh =
            Self::new(self.plan.clone(), painter, self.head.len(), self.cuts, self.empty.clone());
        Self { cache: self.cache.clone(), ..fresh }
    }

    /// The first node of an item's tail.
    pub(super) fn cut_of(&self, position: &Position) -> usize {
        let tries = std::iter::successors(Some(self.cuts.earliest), |&node| {
            self.cuts.after(node, &self.plan, position)
        });
        tries.last().unwrap_or(0)
    }

    /// Moves to the block that holds `position`.
    pub(super) fn start_at(&mut self, position: Position) {
        let cut = self.cut_of(&position);
        self.position = position;
        self.enter_block(0, cut);
    }

    /// The present block: the head's entries, zero elsewhere, and the tails.
    #[inline]
    pub(crate) fn block(&self) -> (&[u32], &T) {
        (&self.head, &self.current)
    }

    /// `u32::MAX` at each entry of the head that takes its value from the tail.
    pub(crate) fn deferred(&self) -> &[u32] {
        &self.deferred
    }

    /// Returns false, and stays put, after the last block.
    pub(crate) fn next_block(&mut self) -> bool {
        let Some(changed) = self.position.advance(&self.plan, 0..self.cut) else {
            return false;
        };
        let mut cut = self.cuts.earliest;
        while let Some(later) = self.cuts.after(cut, &self.plan, &self.position) {
            self.position.rewind(&self.plan, cut.max(self.cut)..later);
            cut = later;
        }
        self.enter_block(changed, cut);
        true
    }

    fn enter_block(&mut self, mut changed: usize, cut: usize) {
        if cut < std::mem::replace(&mut self.cut, cut) {
            self.head.fill(0);
            changed = 0;
        }
        let (plan, position) = (&*self.plan, &mut self.position);
        position.paint(plan, changed..self.cut, &mut *self.painter, &mut self.head);
        let marked = position.marked(plan, self.cut);
        let context =
            self.painter.finish_head(self.cut, marked, &mut self.head, &mut self.deferred);
        self.current = self.tails(cut, context);
    }

    /// The tails of the present cell at `cut`, in a context.
    fn tails(&mut self, cut: usize, context: u32) -> Arc<T> {
        let key = (self.position.cell[cut], context);
        if let Some(known) = lock(&self.cache).0.get(&key) {
            return known.clone();
        }
        let is_large = self.plan.cells[key.0 as usize].size > MOST_PAINTED_ROWS;
        let tail = Arc::new(match (T::IN_CONTEXT, T::EXTEND, self.plan.shape.children(cut)) {
            (Some(in_context), ..) if context != NONE => {
                in_context(&self.tails(cut, NONE), context)
            }
            (_, Some(extend), Some([_, second])) if is_large && self.painter.is_local() => {
                self.compose_tails(cut..second, extend)
            }
            _ => self.paint_tails(cut, context),
        });
        let mut cache = lock(&self.cache);
        if cache.1 > CACHE_BYTES {
            *cache = Cache::default();
        }
        cache.1 += tail.bytes() + 200;
        cache.0.insert(key, tail.clone());
        tail
    }

    /// Joins each setting of `nodes` to the tails that start after them.
    fn compose_tails(&mut self, nodes: Range<usize>, extend: Extend<T>) -> T {
        let (mut tail, mut row) = (self.empty.clone(), vec![0; self.head.len()]);
        self.position.rewind(&self.plan, nodes.clone());
        let mut changed = Some(nodes.start);
        while let Some(node) = changed {
            self.position.paint(&self.plan, node..nodes.end, &mut *self.painter, &mut row);
            extend(&mut tail, &row, &self.tails(nodes.end, NONE));
            changed = self.position.advance(&self.plan, nodes.clone());
        }
        tail
    }

    fn paint_tails(&mut self, cut: usize, context: u32) -> T {
        let (plan, position) = (&*self.plan, &mut self.position);
        let (mut tail, end) = (self.empty.clone(), plan.shape.node_count());
        position.rewind(plan, cut..end);
        self.scratch.fill(0);
        let mut changed = Some(cut);
        while let Some(node) = changed {
            position.paint(plan, node..end, &mut *self.painter, &mut self.scratch);
            let deferred = self.painter.finish_tail(cut, context, &mut self.scratch);
            tail.push(&self.scratch, deferred);
            changed = position.advance(plan, cut..end);
        }
        tail
    }
}
