//! The inner loops of contraction, on tables of bytes.

use crate::Result;
use crate::control::Control;
use crate::simd::vectorised;

/// The most offsets that a nest keeps in its table.
const TABLE: usize = 729;

/// Nested loops that give an offset into each of two tables, the last loop fastest.
pub(super) struct Nest {
    outer: Vec<(usize, [usize; 2])>,
    outer_count: usize,
    inner: Vec<[usize; 2]>,
}

impl Nest {
    /// Each loop is a count and its two strides.
    pub fn new(mut loops: Vec<(usize, [usize; 2])>) -> Self {
        let mut inner = vec![[0; 2]];
        while let Some((count, strides)) =
            loops.pop_if(|&mut (count, _)| count * inner.len() <= TABLE)
        {
            for index in 0..(count - 1) * inner.len() {
                inner.push([inner[index][0] + strides[0], inner[index][1] + strides[1]]);
            }
        }
        Self { outer_count: loops.iter().map(|entry| entry.0).product(), outer: loops, inner }
    }

    pub fn count(&self) -> usize {
        self.outer_count * self.inner.len()
    }

    #[inline(always)]
    fn base(&self, mut index: usize, mut offsets: [usize; 2]) -> [usize; 2] {
        for &(count, strides) in self.outer.iter().rev() {
            offsets =
                [offsets[0] + index % count * strides[0], offsets[1] + index % count * strides[1]];
            index /= count;
        }
        offsets
    }

    /// The offsets, each added to `start`.
    #[inline(always)]
    pub fn offsets(&self, start: [usize; 2]) -> impl Iterator<Item = [usize; 2]> + '_ {
        (0..self.outer_count).flat_map(move |index| {
            let base = self.base(index, start);
            self.inner.iter().map(move |offset| [base[0] + offset[0], base[1] + offset[1]])
        })
    }

    /// Copies `source` in the order of the first offsets.
    pub fn gather(&self, source: &[u8], target: &mut [u8], control: &Control) -> Result<()> {
        for (index, run) in target.chunks_exact_mut(self.inner.len()).enumerate() {
            let source = &source[self.base(index, [0; 2])[0]..];
            run.iter_mut().zip(&self.inner).for_each(|(cell, offset)| *cell = source[offset[0]]);
            if index % 1024 == 1023 {
                control.check()?;
            }
        }
        Ok(())
    }
}

/// `out[rows, columns, lane] = min over summed of wide[.., lane] + narrow[..]`.
pub(super) struct Product {
    pub rows: Nest,
    /// The variables that only the narrow operand has.
    pub columns: Nest,
    pub summed: Nest,
    /// The length of the runs that are contiguous in the wide operand and the result.
    pub lanes: usize,
}

impl Product {
    pub fn sums(&self) -> u64 {
        [self.rows.count(), self.columns.count(), self.summed.count(), self.lanes]
            .iter()
            .fold(1, |all, &count| all.saturating_mul(count as u64))
    }

    pub fn run(&self, wide: &[u8], narrow: &[u8], out: &mut [u8], control: &Control) -> Result<()> {
        vectorised(
            #[inline(always)]
            || match self.lanes {
                1024.. => self.tiled::<256>(wide, narrow, out, control),
                64.. => self.tiled::<64>(wide, narrow, out, control),
                16.. => self.tiled::<16>(wide, narrow, out, control),
                _ => self.tiled::<1>(wide, narrow, out, control),
            },
        )
    }

    /// Sums saturate, which can only lower a cost, so the result is always a valid bound.
    #[inline(always)]
    fn tiled<const TILE: usize>(
        &self,
        wide: &[u8],
        narrow: &[u8],
        out: &mut [u8],
        control: &Control,
    ) -> Result<()> {
        let mut work = 0;
        for (row, out) in
            self.rows.offsets([0; 2]).zip(out.chunks_exact_mut(self.columns.count() * self.lanes))
        {
            // The last tile overlaps the one before it.
            for lane in (0..self.lanes).step_by(TILE).map(|lane| lane.min(self.lanes - TILE)) {
                for (column, out) in self.columns.offsets(row).zip(out.chunks_exact_mut(self.lanes))
                {
                    let mut best = [u8::MAX; TILE];
                    for index in 0..self.summed.outer_count {
                        let base = self.summed.base(index, column);
                        let (wide, narrow) = (&wide[base[0] + lane..], &narrow[base[1]..]);
                        for offset in &self.summed.inner {
                            let (cells, cost) = (&wide[offset[0]..][..TILE], narrow[offset[1]]);
                            for at in 0..TILE {
                                best[at] = best[at].min(cells[at].saturating_add(cost));
                            }
                        }
                        work += self.summed.inner.len();
                        if work > 1 << 16 {
                            work = 0;
                            control.check()?;
                        }
                    }
                    out[lane..][..TILE].copy_from_slice(&best);
                }
            }
        }
        Ok(())
    }
}

/// Subtracts a table's least entry, if that frees much room, and returns what was subtracted.
pub(super) fn lower(cells: &mut [u8], control: &Control) -> Result<u8> {
    const RUN: usize = 1 << 24;
    if cells[0] < 48 {
        return Ok(0);
    }
    let mut least = u8::MAX;
    for run in cells.chunks(RUN) {
        least = run.iter().copied().fold(least, u8::min);
        control.check()?;
    }
    for run in cells.chunks_mut(RUN) {
        run.iter_mut().for_each(|cell| *cell -= least);
        control.check()?;
    }
    Ok(least)
}
