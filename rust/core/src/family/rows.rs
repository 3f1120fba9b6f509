//! Writes consecutive items as rows of bytes.

use std::ops::Range;

use super::walk::Extend;
use super::{Tail, Walk};
use crate::simd::{keep_loop_scalar, vectorised};
use crate::tree::NONE;

/// Rows are merged in pieces of this size, which may run past the end of a row.
const PIECE: usize = 32;

/// Writes each entry in `entry_bytes` bytes of native byte order.
pub fn encode(entries: &[u32], entry_bytes: usize, bytes: &mut Vec<u8>) {
    match entry_bytes {
        1 => bytes.extend(entries.iter().map(|&entry| entry as u8)),
        2 => {
            let start = bytes.len();
            bytes.resize(start + 2 * entries.len(), 0);
            let pairs = bytes[start..].as_chunks_mut().0.iter_mut();
            pairs.zip(entries).for_each(|(pair, &entry)| *pair = (entry as u16).to_ne_bytes());
        }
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
    /// Each row's deferred value, repeated to fill four bytes.
    deferred: Vec<u32>,
}

impl ByteTail {
    pub fn new(span: Range<usize>, entry_bytes: usize) -> Self {
        Self { span, entry_bytes, rows: 0, bytes: Vec::new(), deferred: Vec::new() }
    }

    fn stride(&self) -> usize {
        (self.span.len() * self.entry_bytes).next_multiple_of(PIECE)
    }
}

impl ByteTail {
    fn repeated(&self, value: u32) -> u32 {
        value * (u32::MAX / (u32::MAX >> (32 - 8 * self.entry_bytes)))
    }

    /// A context below a row's deferred value takes its place, in the row's own entries too.
    fn in_context(&self, context: u32) -> Self {
        fn replace<const BYTES: usize>(row: &mut [u8], [old, new]: [[u8; 4]; 2]) {
            let [old, new]: [[u8; BYTES]; 2] = [old, new].map(|value| value.as_chunks().0[0]);
            row.as_chunks_mut()
                .0
                .iter_mut()
                .for_each(|entry| *entry = if *entry == old { new } else { *entry });
        }
        let (mut tail, new) = (self.clone(), self.repeated(context));
        let rows = tail.bytes.chunks_exact_mut(self.stride().max(1)).zip(&mut tail.deferred);
        for (row, value) in rows.filter(|entry| *entry.1 > new) {
            let values = [std::mem::replace(value, new), new].map(u32::to_ne_bytes);
            match self.entry_bytes {
                1 => replace::<1>(row, values),
                2 => replace::<2>(row, values),
                _ => replace::<4>(row, values),
            }
        }
        tail
    }

    fn extend(&mut self, row: &[u32], endings: &Self) {
        let (mut start, first) = (Vec::new(), self.bytes.len());
        encode(&row[self.span.clone()], self.entry_bytes, &mut start);
        start.resize(self.stride(), 0);
        self.bytes.extend_from_slice(&endings.bytes);
        let pieces = self.bytes[first..].as_chunks_mut::<PIECE>().0.iter_mut();
        for (piece, start) in pieces.zip(start.as_chunks::<PIECE>().0.iter().cycle()) {
            *piece = std::array::from_fn(|at| piece[at] | start[at]);
        }
        self.rows += endings.rows;
        self.deferred.resize(self.rows, 0);
    }
}

impl Tail for ByteTail {
    const IN_CONTEXT: Option<fn(&Self, u32) -> Self> = Some(Self::in_context);
    const EXTEND: Option<Extend<Self>> = Some(Self::extend);

    fn push(&mut self, row: &[u32], deferred: u32) {
        self.deferred.push(self.repeated(deferred));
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
    deferred: Vec<u8>,
    row_bytes: usize,
    /// The next row of the present block.
    offset: usize,
}

impl Rows {
    pub(super) fn new(walk: Option<Walk<ByteTail>>, row_bytes: usize, offset: usize) -> Self {
        let mut rows = Self { walk, head: Vec::new(), deferred: Vec::new(), row_bytes, offset };
        rows.encode_head();
        rows
    }

    pub fn row_bytes(&self) -> usize {
        self.row_bytes
    }

    fn encode_head(&mut self) {
        if let Some(walk) = &self.walk {
            let (head, tail) = walk.block();
            for (entries, bytes) in [(head, &mut self.head), (walk.deferred(), &mut self.deferred)]
            {
                bytes.clear();
                encode(entries, tail.entry_bytes, bytes);
                bytes.resize(self.row_bytes.next_multiple_of(PIECE), 0);
            }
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
                || merge([&self.head, &self.deferred], tail, rows, self.row_bytes, out),
            );
            self.offset += count;
            written += count;
        }
        written
    }
}

#[inline(always)]
fn merge(parts: [&[u8]; 2], tail: &ByteTail, rows: Range<usize>, row_bytes: usize, out: &mut [u8]) {
    let [head, deferred] = parts.map(|bytes| bytes.as_chunks::<PIECE>().0);
    let (endings, stride) = (tail.bytes.as_chunks::<PIECE>().0, tail.stride() / PIECE);
    let first_stored = tail.span.start * tail.entry_bytes / PIECE;
    let mut done = 0;
    // Rows of one piece are the common case, and need none of the bookkeeping below.
    if let ([head], [deferred], 1) = (head, deferred, stride) {
        for (ending, &value) in endings[rows.clone()].iter().zip(&tail.deferred[rows.clone()]) {
            keep_loop_scalar();
            let Some(whole) = out[done * row_bytes..].first_chunk_mut() else { break };
            *whole = merged([head, deferred, ending], value);
            done += 1;
        }
    }
    for (index, row) in rows.enumerate().skip(done) {
        let (value, ending) = (tail.deferred[row], &endings[row * stride..][..stride]);
        let out = &mut out[index * row_bytes..];
        for (at, (head, deferred)) in head.iter().zip(deferred).enumerate() {
            keep_loop_scalar();
            let ending = ending.get(at.wrapping_sub(first_stored)).unwrap_or(&[0; PIECE]);
            let piece = merged([head, deferred, ending], value);
            match out[at * PIECE..].first_chunk_mut() {
                Some(whole) => *whole = piece,
                None => {
                    out[at * PIECE..].iter_mut().zip(piece).for_each(|(byte, value)| *byte = value)
                }
            }
        }
    }
}

/// A piece of the head, with `value` where it is deferred, and the tail's entries.
#[inline(always)]
fn merged([head, deferred, ending]: [&[u8; PIECE]; 3], value: u32) -> [u8; PIECE] {
    let mut piece = [0; PIECE];
    for (at, bytes) in piece.as_chunks_mut::<4>().0.iter_mut().enumerate() {
        let word = |part: &[u8; PIECE]| u32::from_ne_bytes(part.as_chunks().0[at]);
        *bytes = (word(head) | (word(deferred) & value) | word(ending)).to_ne_bytes();
    }
    piece
}

/// The entries to store of rows whose tails have these `entries`, from the start of a piece.
pub(super) fn stored_span(entries: &[u32], entry_bytes: usize) -> Range<usize> {
    let entries = entries.iter().filter(|&&entry| entry != NONE).map(|&entry| entry as usize);
    let first = entries.clone().min().unwrap_or(0);
    first - first % (PIECE / entry_bytes)..entries.max().map_or(0, |last| last + 1)
}

/// The entries of a row.
pub fn decode(row: &[u8], entry_bytes: usize) -> impl ExactSizeIterator<Item = u32> + '_ {
    row.chunks_exact(entry_bytes).map(|entry| match *entry {
        [a, b] => u16::from_ne_bytes([a, b]).into(),
        [a, b, c, d] => u32::from_ne_bytes([a, b, c, d]),
        _ => entry[0].into(),
    })
}
