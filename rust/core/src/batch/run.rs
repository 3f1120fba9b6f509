//! Solves pairs on all threads, and hands results over as they come.

use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::sample::Scratch;
use super::{Bounds, Sample};
use crate::control::{Control, lock};
use crate::{Error, Result};

/// A numbered list of pairs of a sample's trees.
pub enum Pairs {
    /// Every two of these trees, in SciPy's condensed order.
    Within(Vec<u32>),
    /// Each tree of the first list with each of the second, row by row.
    Between(Vec<u32>, Vec<u32>),
    /// The trees of the two lists, side by side.
    Zipped(Vec<u32>, Vec<u32>),
}

impl Pairs {
    pub fn count(&self) -> u64 {
        match self {
            Self::Within(trees) => trees.len() as u64 * (trees.len() as u64).saturating_sub(1) / 2,
            Self::Between(rows, columns) => rows.len() as u64 * columns.len() as u64,
            Self::Zipped(firsts, seconds) => firsts.len().min(seconds.len()) as u64,
        }
    }

    /// The two trees of the pair with this number.
    pub fn get(&self, number: u64) -> [usize; 2] {
        let pair = match self {
            Self::Within(trees) => {
                // Counted from the end, the rows have 1, 2, 3, ... pairs.
                let from_end = self.count() - 1 - number;
                let shorter_rows = ((8 * from_end + 1).isqrt() - 1) / 2;
                let last = trees.len() - 1;
                [
                    trees[last - 1 - shorter_rows as usize],
                    trees[last - (from_end - shorter_rows * (shorter_rows + 1) / 2) as usize],
                ]
            }
            Self::Between(rows, columns) => [
                rows[(number / columns.len() as u64) as usize],
                columns[(number % columns.len() as u64) as usize],
            ],
            Self::Zipped(firsts, seconds) => [firsts[number as usize], seconds[number as usize]],
        };
        pair.map(|tree| tree as usize)
    }
}

/// The result for one pair.
#[derive(Clone, Copy)]
pub struct Outcome {
    pub number: u64,
    /// `None` if the trees cannot be compared; [`Sample::check_pair`] says why.
    pub bounds: Option<Bounds>,
    pub taxa: usize,
}

/// Solves the pairs whose numbers are in `ranges`, each within `time_limit`.
///
/// Each thread adds its results to one of `mailboxes`, which the caller may empty at any time.
/// Pairs are claimed one by one, so a hard pair never holds up easy ones.
pub fn run(
    sample: &Sample,
    pairs: &Pairs,
    ranges: &[Range<u64>],
    time_limit: Option<f64>,
    mailboxes: &[Mailbox],
    control: &Control,
) -> Result<()> {
    let mut total = 0;
    let ends: Vec<u64> = ranges
        .iter()
        .map(|range| {
            total += range.end - range.start;
            total
        })
        .collect();
    let (next, next_worker) = (AtomicU64::new(0), AtomicU64::new(0));
    let workers = (mailboxes.len() as u64).min(total).max(1) as usize;
    // Threads that would have no pair of their own help with another's.
    let each = control.silenced().with_threads(mailboxes.len()).shared_by(workers);
    control.on_workers(workers, || {
        let (mailbox, mut scratch, mut at) =
            (&mailboxes[next_worker.fetch_add(1, Relaxed) as usize], Scratch::default(), 0);
        loop {
            let claimed = next.fetch_add(1, Relaxed);
            if claimed >= total {
                return Ok(());
            }
            control.check()?;
            at += ends[at..].iter().take_while(|&&end| end <= claimed).count();
            let number = ranges[at].end - (ends[at] - claimed);
            let (bounds, taxa) = match sample.solve(
                pairs.get(number),
                &mut scratch,
                &each.with_time_limit(time_limit),
            ) {
                Ok((bounds, taxa)) => (Some(bounds), taxa),
                Err(Error::Tree(_)) => (None, 0),
                Err(error) => return Err(error),
            };
            lock(&mailbox.0).push(Outcome { number, bounds, taxa });
        }
    })
}

/// One thread's finished pairs, on a cache line of its own.
#[derive(Default)]
#[repr(align(128))]
pub struct Mailbox(Mutex<Vec<Outcome>>);

impl Mailbox {
    pub fn empty_into(&self, outcomes: &mut Vec<Outcome>) {
        outcomes.append(&mut lock(&self.0));
    }
}
