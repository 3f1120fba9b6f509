//! The dense inverse of a simplex basis, without the rows whose slack is basic.

use crate::simd::{keep_loop_scalar, vectorised};

/// A square matrix that grows and shrinks by one line at a time.
/// Line `r` belongs to a tight constraint, and place `c` in it to a basic column.
#[derive(Clone, Default)]
pub(super) struct Inverse {
    entries: Vec<f64>,
    stride: usize,
    size: usize,
}

impl Inverse {
    #[inline(always)]
    pub fn line(&self, line: usize) -> &[f64] {
        &self.entries[line * self.stride..][..self.size]
    }

    /// The sum of some lines.
    pub fn sum_lines(&self, lines: impl Iterator<Item = usize>, sum: &mut Vec<f64>) {
        sum.clear();
        sum.resize(self.size, 0.0);
        vectorised(
            #[inline(always)]
            || {
                for line in lines {
                    sum.iter_mut().zip(self.line(line)).for_each(|(total, entry)| *total += entry);
                }
            },
        );
    }

    /// The inner product of each line with `vector`.
    pub fn dot_lines(&self, vector: &[f64], products: &mut Vec<f64>) {
        products.clear();
        vectorised(
            #[inline(always)]
            || {
                for line in 0..self.size {
                    products.push(dot(self.line(line), vector));
                }
            },
        );
    }

    /// An odd number of cache lines keeps a place's entries out of each other's way.
    fn next_stride(&self) -> usize {
        (((self.size + self.size / 4) / 8 + 2) | 1) * 8
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.entries[..])
    }

    /// The most memory that it takes while it grows by one line.
    pub fn bytes_to_grow(&self) -> usize {
        let more = if self.size == self.stride { self.next_stride().pow(2) } else { 0 };
        self.bytes() + size_of::<f64>() * more
    }

    /// Adds a constraint with its slack basic. `places` are the basic columns that use it.
    pub fn grow(&mut self, places: &[usize]) {
        let size = self.size;
        if size == self.stride {
            let stride = self.next_stride();
            let mut entries = vec![0.0; stride * stride];
            (0..size)
                .for_each(|line| entries[line * stride..][..size].copy_from_slice(self.line(line)));
            (self.entries, self.stride) = (entries, stride);
        }
        for line in self.entries.chunks_exact_mut(self.stride).take(size) {
            line[size] = -places.iter().map(|&place| line[place]).sum::<f64>();
        }
        let last = &mut self.entries[size * self.stride..][..=size];
        last.fill(0.0);
        last[size] = 1.0;
        self.size += 1;
    }

    /// Replaces the column at `place` by the one whose image is `direction`, and leaves the new
    /// entries at `place` in `pivot_row`. In the same pass, `overlaps` gets the inner product of each
    /// old line with `direction`, over the first `shared` places.
    pub fn pivot(
        &mut self,
        place: usize,
        direction: &[f64],
        shared: usize,
        [pivot_row, overlaps]: [&mut Vec<f64>; 2],
    ) {
        overlaps.clear();
        let scale = 1.0 / direction[place];
        pivot_row.clear();
        vectorised(
            #[inline(always)]
            || {
                for line in self.entries.chunks_exact_mut(self.stride).take(self.size) {
                    overlaps.push(dot(&line[..shared], &direction[..shared]));
                    let mut factor = line[place] * scale;
                    if factor.abs() > 1e-12 {
                        line.iter_mut()
                            .zip(direction)
                            .for_each(|(entry, step)| *entry -= factor * step);
                    } else {
                        factor = 0.0;
                    }
                    line[place] = factor;
                    pivot_row.push(factor);
                }
            },
        );
    }

    /// Removes a line and a place, moving the last of each into the gap.
    pub fn shrink(&mut self, line: usize, place: usize) {
        self.size -= 1;
        let (last, stride) = (self.size, self.stride);
        self.entries.copy_within(last * stride..=last * stride + last, line * stride);
        self.entries.chunks_exact_mut(stride).take(last).for_each(|line| line[place] = line[last]);
    }
}

/// Summed in an order that does not depend on the width of the vectors.
#[inline(always)]
fn dot(x: &[f64], y: &[f64]) -> f64 {
    let ((xs, x_ends), (ys, y_ends)) = (x.as_chunks::<8>(), y.as_chunks::<8>());
    let mut sums = [0.0; 8];
    for (x, y) in xs.iter().zip(ys) {
        keep_loop_scalar();
        sums = std::array::from_fn(
            #[inline(always)]
            |lane| sums[lane] + x[lane] * y[lane],
        );
    }
    // Seeing the additions below, the compiler would narrow the loop above to two lanes.
    let sums = std::hint::black_box(sums);
    let total =
        ((sums[0] + sums[4]) + (sums[2] + sums[6])) + ((sums[1] + sums[5]) + (sums[3] + sums[7]));
    total + x_ends.iter().zip(y_ends).map(|(x, y)| x * y).sum::<f64>()
}
