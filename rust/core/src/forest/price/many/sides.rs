//! The ways in which a block can branch in all trees at once.
//!
//! The side of a taxon a against b is the set of taxa that are nearer to a than b is, in every tree.
//! A fork is the two sides of some a and b. Any agreement subtree within one side, joined to any
//! within the other, is an agreement subtree, and all arise so (Bryant 1997). Many pairs have the
//! same fork, so similar trees have far fewer than n^2. Finding them takes O(t n^3 / 64).

use rustc_hash::FxHashMap;

use super::view::Clades;
use crate::control::Control;
use crate::tree::NONE;
use crate::{Error, Result};

pub(super) struct Fork {
    pub sides: [u32; 2],
    /// The first taxon of each side.
    pub taxa: [u32; 2],
}

/// Side `t` is taxon `t` alone, and the larger ones follow.
pub(super) struct Sides {
    taxa: usize,
    words: usize,
    sets: Vec<u64>,
    pub sizes: Vec<u32>,
    pub forks: Vec<Fork>,
    /// For each fork, its node in each tree.
    pub nodes: Vec<u32>,
    /// The forks whose first taxon is each taxon start here, in the order of their second.
    starts: Vec<u32>,
    /// For each taxon, the second taxa of those forks.
    partners: Vec<u64>,
}

pub(super) fn members(set: &[u64]) -> impl Iterator<Item = usize> + Clone + '_ {
    set.iter().enumerate().flat_map(|(word, &bits)| {
        let rest = std::iter::successors(Some(bits), |bits| Some(bits & bits.wrapping_sub(1)));
        rest.take_while(|&bits| bits != 0)
            .map(move |bits| 64 * word + bits.trailing_zeros() as usize)
    })
}

fn holds(set: &[u64], taxon: usize) -> bool {
    set[taxon / 64] >> (taxon % 64) & 1 == 1
}

impl Sides {
    /// On the taxa from `first` on. The last side is all of them.
    pub fn new(
        trees: &[Clades],
        taxa: usize,
        first: usize,
        most_bytes: usize,
        control: &Control,
    ) -> Result<Self> {
        let words = taxa.div_ceil(64);
        let (sets, forks, nodes, starts) = Default::default();
        let mut sides = Self {
            taxa,
            words,
            sets,
            sizes: vec![1; taxa],
            forks,
            nodes,
            starts,
            partners: vec![0; taxa * words],
        };
        let (mut known, mut row) = (FxHashMap::<Box<[u64]>, u32>::default(), vec![0; taxa * words]);
        // Each taxon's side against each other, where it is the first of that side.
        let (mut side_of, mut meetings) = (vec![NONE; taxa * taxa], vec![0; taxa * trees.len()]);
        sides.starts.resize(first + 1, 0);
        for a in first..taxa {
            row.fill(u64::MAX);
            for (index, tree) in trees.iter().enumerate() {
                for (node, own, others) in tree.climb(a as u32) {
                    others.for_each(|b| {
                        row[b * words..][..words]
                            .iter_mut()
                            .zip(own)
                            .for_each(|(word, own)| *word &= own);
                        meetings[b * trees.len() + index] = node;
                    });
                }
            }
            for b in (first..taxa).filter(|&b| b != a) {
                let set = &row[b * words..][..words];
                let mut within = members(set);
                if within.next() != Some(a) {
                    continue;
                }
                let side = match known.get(set) {
                    _ if within.next().is_none() => a as u32,
                    Some(&side) => side,
                    None => *known.entry(set.into()).or_insert(sides.add(set)),
                };
                side_of[a * taxa + b] = side;
                if b < a && side_of[b * taxa + a] != NONE {
                    sides.forks.push(Fork {
                        sides: [side, side_of[b * taxa + a]],
                        taxa: [a as u32, b as u32],
                    });
                    sides.nodes.extend(&meetings[b * trees.len()..][..trees.len()]);
                    sides.partners[a * words + b / 64] |= 1 << (b % 64);
                }
            }
            sides.starts.push(sides.forks.len() as u32);
            if sides.bytes() > most_bytes {
                return Err(Error::Limit("the forks are too many".into()));
            }
            if taxa * trees.len() > 1000 {
                control.check()?;
            }
        }
        row.fill(0);
        (first..taxa).for_each(|taxon| row[taxon / 64] |= 1 << (taxon % 64));
        sides.add(&row[..words]);
        Ok(sides)
    }

    fn bytes(&self) -> usize {
        2 * (size_of_val(&self.sets[..]) + size_of_val(&self.nodes[..])) + 100 * self.forks.len()
    }

    fn add(&mut self, set: &[u64]) -> u32 {
        self.sets.extend(set);
        self.sizes.push(set.iter().map(|word| word.count_ones()).sum());
        self.sizes.len() as u32 - 1
    }

    /// Of a side that is not one of the taxa.
    pub fn set(&self, side: u32) -> &[u64] {
        &self.sets[(side as usize - self.taxa) * self.words..][..self.words]
    }

    /// Smaller sides and forks, few of them, that between them hold every fork within `side`.
    pub fn cover(&self, side: u32, cover: &mut Cover) {
        let (set, words) = (self.set(side), self.words);
        let Cover { sides, forks, together } = cover;
        together.resize(self.taxa * words, 0);
        sides.clear();
        forks.clear();
        for a in members(set) {
            let mut fork = self.starts[a];
            for (&partners, &inside) in self.partners[a * words..][..words].iter().zip(set) {
                let rank = |b: usize| (partners & ((1 << b) - 1)).count_ones();
                forks.extend(members(&[partners & inside]).map(|b| fork + rank(b)));
                fork += partners.count_ones();
            }
            together[a * words..][..words].fill(0);
        }
        sides.extend(
            forks
                .iter()
                .flat_map(|&fork| self.forks[fork as usize].sides)
                .filter(|&part| part as usize >= self.taxa),
        );
        sides.sort_unstable_by_key(|&part| std::cmp::Reverse((self.sizes[part as usize], part)));
        sides.dedup();
        sides.retain(|&part| {
            let (part, mut is_new) = (self.set(part), false);
            for a in members(part) {
                for (known, word) in together[a * words..][..words].iter_mut().zip(part) {
                    is_new |= word & !*known != 0;
                    *known |= word;
                }
            }
            is_new
        });
        forks.retain(|&fork| {
            let [a, b] = self.forks[fork as usize].taxa.map(|taxon| taxon as usize);
            !holds(&together[a * words..], b)
        });
    }
}

#[derive(Default)]
pub(super) struct Cover {
    pub sides: Vec<u32>,
    pub forks: Vec<u32>,
    /// For each taxon, those that share one of the sides with it.
    together: Vec<u64>,
}
