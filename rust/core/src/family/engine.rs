//! A family: a rule with the tables built for it so far.

use std::sync::{Arc, OnceLock};

use num_bigint::BigUint;
use num_traits::{ToPrimitive, Zero};

use super::layers::{check_memory, count};
use super::plan::{Plan, Position};
use super::rank::Counts;
use super::rows::{ByteTail, Rows, encode, stored_span};
use super::walk::TailStart;
use super::{Painter, Rule, State, Tail, Walk};
use crate::control::Control;
use crate::tree::NONE;
use crate::{Error, Result};

pub const DEFAULT_MEMORY_LIMIT: usize = 1 << 30;

/// Tables are built on first use: counting keeps none, and listing from the start needs no
/// big integers.
///
/// ```
/// use phyloconvex_core::{control::Control, family::*, format::parse_one, tree::Binary};
/// let tree = Binary::as_written(&parse_one("((a,b),c,(d,(e,(f,g))));").unwrap()).unwrap();
/// let family = Family::new(CharacterRule::new(&tree, 2, None, false), DEFAULT_MEMORY_LIMIT);
/// assert_eq!(family.count(&Control::default()).unwrap().to_string(), "8");
/// ```
pub struct Family {
    rule: Box<dyn Rule>,
    memory_limit: usize,
    count: OnceLock<BigUint>,
    plan: OnceLock<Option<Arc<Plan>>>,
    counts: OnceLock<Counts>,
}

/// Racing callers may both build; neither blocks the other, and a failure is not remembered.
fn cached<T>(slot: &OnceLock<T>, build: impl FnOnce() -> Result<T>) -> Result<&T> {
    match slot.get() {
        Some(value) => Ok(value),
        None => build().map(|value| slot.get_or_init(|| value)),
    }
}

impl Family {
    pub fn new(rule: impl Rule + 'static, memory_limit: usize) -> Self {
        Self {
            rule: Box::new(rule),
            memory_limit,
            count: OnceLock::new(),
            plan: OnceLock::new(),
            counts: OnceLock::new(),
        }
    }

    pub fn rule(&self) -> &dyn Rule {
        &*self.rule
    }

    pub fn count(&self, control: &Control) -> Result<&BigUint> {
        cached(&self.count, || {
            check_memory(self.rule(), self.memory_limit, false, control)?;
            count(self.rule(), control)
        })
    }

    fn plan(&self, control: &Control) -> Result<Option<&Arc<Plan>>> {
        let build = || {
            check_memory(self.rule(), self.memory_limit, false, control)?;
            Ok(Plan::new(self.rule(), control)?.map(Arc::new))
        };
        cached(&self.plan, build).map(Option::as_ref)
    }

    /// The number of items, saturating.
    pub fn small_count(&self, control: &Control) -> Result<u64> {
        Ok(self.plan(control)?.map_or(0, |plan| plan.fewest[0]))
    }

    fn tables(&self, control: &Control) -> Result<(&Plan, &Counts)> {
        if self.counts.get().is_none() {
            check_memory(self.rule(), self.memory_limit, true, control)?;
        }
        let plan = self.plan(control)?.ok_or_else(out_of_range)?;
        Ok((plan, cached(&self.counts, || Counts::new(plan, control))?))
    }

    fn position(&self, rank: &BigUint, control: &Control) -> Result<Position> {
        if rank.is_zero() {
            return Ok(Position::first(self.plan(control)?.ok_or_else(out_of_range)?));
        }
        let (plan, counts) = self.tables(control)?;
        if rank >= counts.of(plan.cells.len() as u32 - 1) {
            return Err(out_of_range());
        }
        Ok(counts.unrank(plan, rank.clone()))
    }

    /// The row of the item at `rank`, in the layout of [`Rows`].
    pub fn row(&self, rank: &BigUint, control: &Control) -> Result<Vec<u8>> {
        let position = self.position(rank, control)?;
        let plan = self.plan(control)?.ok_or_else(out_of_range)?;
        let (mut row, mut bytes) = (vec![0; self.rule.width()], Vec::new());
        let mut painter = self.rule.painter();
        position.paint(plan, 0..plan.shape.node_count(), &mut *painter, &mut row);
        painter.finish_tail(0, NONE, &mut row);
        encode(&row, self.rule.entry_bytes(), &mut bytes);
        Ok(bytes)
    }

    /// The marks of a row, if it is an item of this family.
    fn accepted_marks(&self, row: &[u32]) -> Option<Vec<bool>> {
        let marks = self.rule.marks(row)?;
        let mut states = vec![State::default(); marks.len()];
        for node in (0..marks.len()).rev() {
            let children =
                self.rule.shape().children(node).map(|pair| pair.map(|child| states[child]));
            states[node] = self.rule.step(node, children, marks[node])?;
        }
        Some(marks)
    }

    pub fn contains(&self, row: &[u32]) -> bool {
        self.accepted_marks(row).is_some()
    }

    /// The rank of a row, or `None` if it is not an item of this family.
    pub fn rank(&self, row: &[u32], control: &Control) -> Result<Option<BigUint>> {
        let Some(marks) = self.accepted_marks(row) else {
            return Ok(None);
        };
        let (plan, counts) = self.tables(control)?;
        let position = plan
            .locate(&marks)
            .ok_or_else(|| Error::Internal("an item is missing from its table".into()))?;
        counts.rank(plan, &position, 0, control).map(Some)
    }

    /// A walk for [`Self::seek`], or `None` for an empty family.
    pub(crate) fn walk<T: Tail>(
        &self,
        painter: Box<dyn Painter>,
        width: usize,
        cuts: TailStart,
        empty: T,
        control: &Control,
    ) -> Result<Option<Walk<T>>> {
        Ok(self.plan(control)?.map(|plan| Walk::new(plan.clone(), painter, width, cuts, empty)))
    }

    /// Moves a walk to the block that holds `rank`, and returns the item's place in that block.
    pub(crate) fn seek<T: Tail>(
        &self,
        walk: &mut Walk<T>,
        rank: &BigUint,
        control: &Control,
    ) -> Result<usize> {
        let position = self.position(rank, control)?;
        let mut offset = 0;
        let cut = walk.cut_of(&position);
        if !rank.is_zero() {
            let (plan, counts) = self.tables(control)?;
            offset =
                counts.rank(plan, &position, cut, control)?.to_usize().expect("blocks are small");
        }
        walk.start_at(position);
        Ok(offset)
    }

    /// The rows from rank `start` on, of which the caller expects to take about `expected`.
    pub fn rows(&self, start: &BigUint, expected: u64, control: &Control) -> Result<Rows> {
        let (width, entry_bytes) = (self.rule.width(), self.rule.entry_bytes());
        let expected = expected.min(self.small_count(control)?);
        let cuts = self
            .plan(control)?
            .map_or(TailStart::at(0), |plan| TailStart::for_listing(plan, expected));
        let empty = ByteTail::new(
            stored_span(&self.rule.entries()[cuts.earliest..], entry_bytes),
            entry_bytes,
        );
        let mut walk = self.walk(self.rule.painter(), width, cuts, empty, control)?;
        let offset = walk.as_mut().map_or(Ok(0), |walk| self.seek(walk, start, control))?;
        Ok(Rows::new(walk, width * entry_bytes, offset))
    }
}

fn out_of_range() -> Error {
    Error::Argument("the rank is past the end of the family".into())
}
