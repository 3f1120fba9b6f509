//! Two binary trees on the same numbered taxa.

use super::{Binary, NONE, Tree, taxa};
use crate::{Error, Result};

#[derive(Clone, Debug, Default)]
pub struct Pair {
    pub a: Binary,
    pub b: Binary,
    /// Whether the position of the roots matters.
    pub rooted: bool,
}

impl Pair {
    pub fn taxa(&self) -> usize {
        self.a.leaves()
    }

    fn map(&self, change: impl Fn(&Binary) -> Binary) -> Self {
        Self { a: change(&self.a), b: change(&self.b), rooted: self.rooted }
    }

    /// The pair on the taxa that `keep` accepts, and each old taxon's new number or [`NONE`].
    pub fn restrict(&self, keep: impl Fn(usize) -> bool) -> (Self, Vec<u32>) {
        let (ids, kept) = renumber(self.taxa(), keep);
        (self.map(|tree| tree.restrict(&ids, kept)), ids)
    }

    pub fn planted(&self) -> Self {
        self.map(Binary::planted)
    }

    /// A taxon that is a child of both roots.
    pub fn anchor(&self) -> Option<u32> {
        if self.taxa() < 2 {
            return None;
        }
        let [in_a, in_b] = [&self.a, &self.b].map(|tree| tree.kids(tree.root()));
        in_a.into_iter().find(|kid| self.a.is_leaf(*kid) && in_b.contains(kid))
    }

    /// Roots an unrooted pair beside one taxon, so that shared splits are shared clusters.
    pub fn anchored(self) -> Self {
        if self.rooted || self.anchor().is_some() {
            return self;
        }
        self.map(|tree| tree.rooted_above(0))
    }
}

fn renumber(count: usize, keep: impl Fn(usize) -> bool) -> (Vec<u32>, usize) {
    let mut kept = 0;
    let number = |taxon| {
        let keeps = keep(taxon);
        kept += u32::from(keeps);
        if keeps { kept - 1 } else { NONE }
    };
    ((0..count).map(number).collect(), kept as usize)
}

/// A pair with the names of its taxa, in the order of the first tree.
pub struct NamedPair<'a> {
    pub pair: Pair,
    pub names: Vec<&'a str>,
}

impl<'a> NamedPair<'a> {
    /// Checks that two trees can be compared. With `common_taxa`, unshared taxa are left out.
    pub fn new(a: &'a Tree, b: &Tree, rooted: bool, common_taxa: bool) -> Result<Self> {
        let in_b = taxa::index(b);
        let position: Vec<Option<u32>> = a.taxa().map(|name| in_b.get(name).copied()).collect();
        let (ids_a, shared) = renumber(a.taxon_count(), |taxon| position[taxon].is_some());
        if !common_taxa && (shared < a.taxon_count() || shared < b.taxon_count()) {
            return Err(taxa::mismatch(a, b));
        }
        if shared == 0 {
            return Err(Error::Tree(format!(
                "{} and {} share no taxon; check that they name their taxa in the same way",
                a.describe("the first tree"),
                b.describe("the second tree")
            )));
        }
        let (mut ids_b, mut names) = (vec![NONE; b.taxon_count()], Vec::with_capacity(shared));
        for (taxon, position) in position.into_iter().enumerate() {
            if let Some(position) = position {
                ids_b[position as usize] = ids_a[taxon];
                names.push(a.taxon(taxon));
            }
        }
        let pair = Pair {
            a: Binary::from_tree(a, &ids_a, rooted, "the first tree")?,
            b: Binary::from_tree(b, &ids_b, rooted, "the second tree")?,
            rooted,
        };
        Ok(Self { pair, names })
    }
}
