//! Writes consecutive items as rows of bytes.

use std::ops::Range;

use super::{Tail, Walk};
use crate::simd::vectorised;

/// Rows are merged in pieces of this size, which may run past the end of a row.
const PIECE: usize = 32;

/// Writes each entry in `entry_bytes` bytes of native byte order.
pub fn encode(entries: &[u32], entry_bytes: usize, bytes: &mut Vec<u8>) {
    match entry_bytes {
        1 => bytes.extend(entries.iter().map(|&entry| entry as u8)),
        2 => bytes.extend(entries.iter().flat_map(|&entry| (entry as u16).to_ne_bytes())),
        _ => bytes.extend(entries.iter().flat_map(|entry| entry.to_ne_bytes())),
    }
}

/// The entries `span` of each row, padded with zeros to whole pieces.
#[derive(Clone)]
pub(super) struct ByteTail {
    span: Range<usize>,
    entry_bytes: usize,
    rows: usize,
    bytes: Vec<u8>,
}

impl ByteTail {
    pub fn new(span: Range<usize>, entry_bytes: usize) -> Self {
        Self { span, entry_bytes, rows: 0, bytes: Vec::new() }
    }

    fn stride(&self) -> usize {
        (self.span.len() * self.entry_bytes).next_multiple_of(PIECE)
    }
}

impl Tail for ByteTail {
    fn push(&mut self, row: &[u32]) {
        encode(&row[self.span.clone()], self.entry_bytes, &mut self.bytes);
        self.rows += 1;
        self.bytes.resize(self.rows * self.stride(), 0);
    }

    fn bytes(&self) -> usize {
        self.bytes.capacity()
    }
}

/// A stream of rows from some rank to the end of a family.
pub struct Rows {
    /// `None` once the family is used up.
    walk: Option<Walk<ByteTail>>,
    head: Vec<u8>,
    row_bytes: usize,
    /// The next row of the present block.
    offset: usize,
}

impl Rows {
    pub(super) fn new(walk: Option<Walk<ByteTail>>, row_bytes: usize, offset: usize) -> Self {
        let mut rows = Self { walk, head: Vec::new(), row_bytes, offset };
        rows.encode_head();
        rows
    }

    pub fn row_bytes(&self) -> usize {
        self.row_bytes
    }

    fn encode_head(&mut self) {
        if let Some((head, tail)) = self.walk.as_ref().map(Walk::block) {
            self.head.clear();
            encode(head, tail.entry_bytes, &mut self.head);
            self.head.resize(self.row_bytes + PIECE, 0);
        }
    }

    /// Writes up to `wanted` rows at the start of `out`, and returns how many there were.
    pub fn fill(&mut self, out: &mut [u8], wanted: usize) -> usize {
        let mut written = 0;
        while let (true, Some(walk)) = (written < wanted, &mut self.walk) {
            let tail = walk.block().1;
            let count = (tail.rows - self.offset).min(wanted - written);
            if count == 0 {
                if !walk.next_block() {
                    self.walk = None;
                }
                self.offset = 0;
                self.encode_head();
                continue;
            }
            let out = &mut out[written * self.row_bytes..wanted * self.row_bytes];
            let rows = self.offset..self.offset + count;
            vectorised(
                #[inline(always)]
                || merge(&self.head, tail, rows, self.row_bytes, out),
            );
            self.offset += count;
            written += count;
        }
        written
    }
}

#[inline(always)]
fn merge(head: &[u8], tail: &ByteTail, rows: Range<usize>, row_bytes: usize, out: &mut [u8]) {
    let (start, stride) = (tail.span.start * tail.entry_bytes, tail.stride());
    let tails = &tail.bytes[rows.start * stride..rows.end * stride];
    let mut done = 0;
    if let (1..=PIECE, 0, Some(&head)) = (row_bytes, start, head.first_chunk::<PIECE>()) {
        for ending in tails.as_chunks::<PIECE>().0 {
            let Some(piece) = out[done * row_bytes..].first_chunk_mut::<PIECE>() else {
                break;
            };
            *piece = std::array::from_fn(
                #[inline(always)]
                |at| head[at] | ending[at],
            );
            done += 1;
        }
    }
    for row in done..rows.len() {
        let out = &mut out[row * row_bytes..][..row_bytes];
        out.copy_from_slice(&head[..row_bytes]);
        let ending = &tails[row * stride..][..stride];
        for ((byte, head), ending) in out[start..].iter_mut().zip(&head[start..]).zip(ending) {
            *byte = head | ending;
        }
    }
}

/// The entries that must be stored of rows whose tails touch only `touched`.
pub(super) fn stored_span(touched: Range<usize>, width: usize, entry_bytes: usize) -> Range<usize> {
    let piece = PIECE / entry_bytes;
    let length = touched.len().max(1).next_multiple_of(piece).min(width);
    let start = touched.start.min(width - length);
    start..start + length
}

/// The entries of a row.
pub fn decode(row: &[u8], entry_bytes: usize) -> impl ExactSizeIterator<Item = u32> + '_ {
    row.chunks_exact(entry_bytes).map(|entry| match *entry {
        [a, b] => u16::from_ne_bytes([a, b]).into(),
        [a, b, c, d] => u32::from_ne_bytes([a, b, c, d]),
        _ => entry[0].into(),
    })
}
