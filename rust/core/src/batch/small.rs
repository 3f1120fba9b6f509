//! Forest distances of small binary trees, for which building a forest costs more than its size.
//!
//! This is the cluster rule (see `forest::reduce::cluster`) on bit sets, with no allocation. Both trees
//! hang from one taxon. Each common cluster with a conflict right below it is a piece, and adds the
//! size of its forest with its port, less one. If the port costs a block, the cluster's taxa leave
//! the pieces above. The largest piece is solved last, and only once.
//!
//! The same small pieces recur across pairs, so their sizes are remembered by their shape.

use rustc_hash::FxHashMap;

use crate::control::Control;
use crate::forest::Sizer;
use crate::tree::{Binary, Instance, Rooting};
use crate::{Error, Result};

/// A taxon is a bit. This also bounds the depth of the recursion here.
const MOST_LEAVES: usize = 64;
/// Pieces up to this size fit in a key.
const MOST_REMEMBERED_LEAVES: usize = 16;
/// Everything is forgotten at so many pieces, which take 8 MB.
const MOST_REMEMBERED: usize = 200_000;
/// In a postorder, where other entries are leaves.
const JOIN: u8 = u8::MAX;

/// A tree that hangs from one taxon, as the taxa below each node.
pub(super) struct Clusters {
    tree: Binary,
    taxa: Vec<u64>,
    /// Inner nodes by the hash of their taxa, with 0 in the free slots.
    table: [u8; 256],
}

fn slot(taxa: u64) -> u8 {
    (taxa.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 56) as u8
}

impl Clusters {
    /// `None` if the tree is too large, or has a polytomy.
    pub fn new(tree: &Binary) -> Option<Self> {
        if tree.leaves() > MOST_LEAVES || tree.has_polytomy() {
            return None;
        }
        let (mut taxa, mut table): (Vec<u64>, _) =
            ((0..tree.leaves()).map(|taxon| 1 << taxon).collect(), [0; 256]);
        for (node, left, right) in tree.joins() {
            taxa.push(taxa[left] | taxa[right]);
            let mut at = slot(taxa[node]);
            while table[at as usize] != 0 {
                at = at.wrapping_add(1);
            }
            table[at as usize] = node as u8;
        }
        Some(Self { tree: tree.clone(), taxa, table })
    }

    fn node_with(&self, taxa: u64) -> Option<u32> {
        let mut at = slot(taxa);
        loop {
            match self.table[at as usize] {
                0 => return None,
                node if self.taxa[node as usize] == taxa => return Some(node.into()),
                _ => at = at.wrapping_add(1),
            }
        }
    }
}

/// One tree's part of a piece, in postorder. A leaf is given by its first taxon.
struct Postorder {
    entries: [u8; 2 * MOST_LEAVES],
    length: usize,
}

impl Postorder {
    const EMPTY: Self = Self { entries: [0; 2 * MOST_LEAVES], length: 0 };

    fn entries(&self) -> &[u8] {
        &self.entries[..self.length]
    }

    /// Adds what is below `node`, down to the `common` nodes, on the taxa that are `left`.
    fn add_below(&mut self, tree: &Clusters, node: u32, common: u128, left: u64) {
        let mut parts = 0;
        for kid in tree.tree.kids(node) {
            let taxa = tree.taxa[kid as usize];
            if taxa & left != 0 {
                parts += 1;
                if common >> kid & 1 == 1 {
                    self.entries[self.length] = taxa.trailing_zeros() as u8;
                    self.length += 1;
                } else {
                    self.add_below(tree, kid, common, left);
                }
            }
        }
        self.entries[self.length] = JOIN;
        self.length += usize::from(parts == 2);
    }

    fn shape(&self) -> u32 {
        self.entries().iter().fold(0, |shape, &entry| shape << 1 | u32::from(entry != JOIN))
    }

    fn write(&self, tree: &mut Binary, number_of: &[u8; MOST_LEAVES], with_port: bool) {
        let (leaves, mut tops, mut count) = (self.length.div_ceil(2), [0; MOST_LEAVES], 0);
        tree.restart(leaves + usize::from(with_port));
        for &entry in self.entries() {
            count = if entry == JOIN { count - 1 } else { count + 1 };
            tops[count - 1] = match entry {
                JOIN => tree.join(tops[count - 1], tops[count]),
                leaf => number_of[leaf as usize].into(),
            };
        }
        if with_port {
            tree.join(tops[0], leaves as u32);
        }
    }
}

/// A piece's two shapes and the order of the second's leaves.
type Key = (u32, u32, u64);

/// What one thread of one batch keeps from piece to piece.
#[derive(Default)]
pub(super) struct Pieces {
    /// The size of each one's forest without its port and with it, or 0.
    known: FxHashMap<Key, [u8; 2]>,
    piece: Instance,
    sizer: Sizer,
}

pub(super) struct SmallPair<'a> {
    trees: [&'a Clusters; 2],
    /// Of each tree, the nodes whose taxa the other has too.
    common: [u128; 2],
    pieces: &'a mut Pieces,
    control: &'a Control<'a>,
}

impl<'a> SmallPair<'a> {
    /// The distance, or [`Error::TimeUp`].
    pub fn distance(
        trees: [&'a Clusters; 2],
        (rooting, acyclic): (Rooting, bool),
        kept: &'a mut Pieces,
        control: &'a Control<'a>,
    ) -> Result<usize> {
        let [a, b] = trees;
        let (mut common, mut pieces, mut count) =
            ([(1 << a.tree.leaves()) - 1; 2], [[0; 2]; MOST_LEAVES], 0);
        let (mut leaves, mut largest) = ([1_u8; 2 * MOST_LEAVES], (0, 0));
        for (node, left, right) in a.tree.joins() {
            let below = leaves[left] + leaves[right];
            let Some(twin) = b.node_with(a.taxa[node]) else {
                leaves[node] = below;
                continue;
            };
            common = [common[0] | 1 << node, common[1] | 1 << twin];
            if below > 2 {
                (pieces[count], largest) = ([node as u32, twin], largest.max((below, count)));
                count += 1;
            }
        }
        kept.piece.rooting = if rooting.is_rooted() { Rooting::Rooted } else { rooting };
        kept.piece.acyclic = acyclic;
        let mut pair = Self { trees, common, pieces: kept, control };
        if count == 0 { Ok(0) } else { pair.around(&pieces[..count], pieces[largest.1]) }
    }

    fn around(&mut self, pieces: &[[u32; 2]], largest: [u32; 2]) -> Result<usize> {
        let a = self.trees[0];
        let inside = a.taxa[largest[0] as usize];
        let others = pieces.iter().copied().filter(|&piece| piece != largest);
        let is_above = |piece: &[u32; 2]| inside & !a.taxa[piece[0] as usize] == 0;
        let (settled, left) = self.add_up(others.clone().filter(|p| !is_above(p)), u64::MAX)?;
        let above = others.filter(is_above);
        let with = self.add_up(above.clone(), left | inside)?.0;
        let without = if with > 0 { self.add_up(above, left & !inside)?.0 } else { 0 };
        // If its cluster costs the rest a block, the largest piece goes without its port.
        let has_port = with == without;
        let [size] = self.sizes(largest, left, [has_port])?;
        Ok(settled + without + size - usize::from(has_port))
    }

    /// What some pieces add to the distance, and the taxa that are left after them.
    fn add_up(
        &mut self,
        pieces: impl Iterator<Item = [u32; 2]>,
        mut left: u64,
    ) -> Result<(usize, u64)> {
        let mut total = 0;
        for piece in pieces {
            let [with, without] = self.sizes(piece, left, [true, false])?;
            total += with - 1;
            if with > without {
                left &= !self.trees[0].taxa[piece[0] as usize];
            }
        }
        Ok((total, left))
    }

    /// The sizes of a piece's forest on the taxa that are `left`, with or without its port.
    fn sizes<const N: usize>(
        &mut self,
        tops: [u32; 2],
        left: u64,
        ports: [bool; N],
    ) -> Result<[usize; N]> {
        let mut sides = [Postorder::EMPTY; 2];
        (0..2).for_each(|at| sides[at].add_below(self.trees[at], tops[at], self.common[at], left));
        let leaves = sides[0].length.div_ceil(2);
        if leaves < 3 {
            return Ok(ports.map(|has_port| usize::from(has_port || leaves > 0)));
        }
        let (mut number_of, leaves_of) = ([0; MOST_LEAVES], |at: usize| {
            sides[at].entries().iter().filter(|&&entry| entry != JOIN)
        });
        leaves_of(0).zip(0..).for_each(|(&leaf, number)| number_of[leaf as usize] = number);
        let (Pieces { known, piece, sizer }, mut unremembered) = (&mut *self.pieces, [0; 2]);
        let sizes = if leaves <= MOST_REMEMBERED_LEAVES {
            if known.len() >= MOST_REMEMBERED {
                known.clear();
            }
            let order = leaves_of(1)
                .fold(0, |order, &leaf| order << 4 | u64::from(number_of[leaf as usize]));
            known.entry((sides[0].shape(), sides[1].shape(), order)).or_default()
        } else {
            &mut unremembered
        };
        for has_port in ports {
            if sizes[usize::from(has_port)] == 0 {
                sides[0].write(&mut piece.a, &number_of, has_port);
                sides[1].write(&mut piece.b, &number_of, has_port);
                // A port costs at most one block.
                let with = usize::from(sizes[1]);
                let found =
                    sizer.size_within(piece, (with > 0).then(|| with - 1..=with), self.control)?;
                sizes[usize::from(has_port)] = found.ok_or(Error::TimeUp)? as u8;
            }
        }
        Ok(ports.map(|has_port| sizes[usize::from(has_port)].into()))
    }
}
