//! The baseline for bit-sliced scoring: Fitch on one two-state character at a time.
//!
//! Reads the two children of each inner node, children first, and prints characters a second.

use std::hint::black_box;
use std::time::Instant;

fn main() {
    let text = std::io::read_to_string(std::io::stdin()).expect("text on standard input");
    let nodes: Vec<usize> =
        text.split_whitespace().map(|word| word.parse().expect("a node")).collect();
    let taxa = nodes.len() / 2 + 1;
    let (mut sets, mut best) = (vec![0_u8; 2 * taxa - 1], 0);
    let (count, start) = (5_000_000_u64, Instant::now());
    for character in 0..count {
        let colours = black_box(character.wrapping_mul(0x9e37_79b9_7f4a_7c15));
        for (taxon, set) in sets[..taxa].iter_mut().enumerate() {
            *set = 1 + (colours >> taxon & 1) as u8;
        }
        let mut score = 0;
        for (index, kids) in nodes.chunks_exact(2).enumerate() {
            let shared = sets[kids[0]] & sets[kids[1]];
            sets[taxa + index] = std::hint::select_unpredictable(shared == 0, 3, shared);
            score += u32::from(shared == 0);
        }
        best = best.max(score);
    }
    black_box(best);
    println!("{}", count as f64 / start.elapsed().as_secs_f64());
}
