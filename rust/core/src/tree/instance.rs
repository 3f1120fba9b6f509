//! Two trees on the same numbered taxa, and what their roots mean.

use super::{Binary, NONE, Polytomies, Tree, taxa};
use crate::Result;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Rooting {
    /// Roots are ignored, as for TBR and parsimony distance.
    #[default]
    Unrooted,
    /// Blocks must agree as rooted trees.
    Rooted,
    /// Rooted, with one more taxon above both roots, as for rSPR distance. It is numbered last.
    Planted,
}

impl Rooting {
    pub fn is_rooted(self) -> bool {
        self != Self::Unrooted
    }

    /// A tree on the user's taxa, in the form that an instance holds it.
    pub(super) fn prepare(self, tree: Binary) -> Binary {
        match self {
            Self::Unrooted => tree.unrooted(),
            Self::Rooted => tree,
            Self::Planted => tree.planted(),
        }
    }
}

/// How two trees are to be compared.
#[derive(Clone, Copy, Debug)]
pub struct Comparison {
    pub rooting: Rooting,
    pub polytomies: Polytomies,
    /// Whether taxa that only one tree has are left out, and not an error.
    pub common_taxa: bool,
    /// Whether the second tree's root is for the solver to choose, so that it need not have one.
    pub best_root: bool,
    /// Whether a forest must be acyclic, as for the hybridization number. It needs roots.
    pub acyclic: bool,
}

impl Comparison {
    /// With soft polytomies, equal taxa and the roots as given.
    pub const fn new(rooting: Rooting) -> Self {
        Self {
            rooting,
            polytomies: Polytomies::Soft,
            common_taxa: false,
            best_root: false,
            acyclic: false,
        }
    }

    /// As it applies to the first tree, whose root is never chosen.
    pub(crate) fn for_first(self) -> Self {
        Self { best_root: false, ..self }
    }
}

/// What every solver takes.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Instance {
    pub a: Binary,
    pub b: Binary,
    pub rooting: Rooting,
    /// Whether only acyclic forests count as forests.
    pub acyclic: bool,
}

impl Instance {
    /// From two trees on the user's taxa.
    pub fn new(a: Binary, b: Binary, rooting: Rooting) -> Self {
        Self { a: rooting.prepare(a), b: rooting.prepare(b), rooting, acyclic: false }
    }

    /// The number of leaves, a planted one included.
    pub fn taxa(&self) -> usize {
        self.a.leaves()
    }

    /// The number of the user's taxa.
    pub fn named_taxa(&self) -> usize {
        self.taxa() - usize::from(self.rooting == Rooting::Planted)
    }

    pub fn is_rooted(&self) -> bool {
        self.rooting.is_rooted()
    }

    pub fn has_polytomy(&self) -> bool {
        self.a.has_polytomy() || self.b.has_polytomy()
    }

    /// An instance made from parts of this one, in which a planted leaf is a taxon like any other.
    pub(crate) fn part(&self, a: Binary, b: Binary) -> Self {
        let rooting = if self.is_rooted() { Rooting::Rooted } else { Rooting::Unrooted };
        Self { acyclic: self.acyclic, ..Self::new(a, b, rooting) }
    }

    fn map(&self, change: impl Fn(&Binary) -> Binary) -> Self {
        self.part(change(&self.a), change(&self.b))
    }

    /// The part on the taxa that `keep` accepts, and each old taxon's new number or [`NONE`].
    pub fn restrict(&self, keep: impl Fn(usize) -> bool) -> (Self, Vec<u32>) {
        let (ids, kept) = renumber(self.taxa(), keep);
        (self.map(|tree| tree.restrict(&ids, kept)), ids)
    }

    /// The part on the user's taxa.
    pub(crate) fn without_plant(&self) -> Self {
        self.restrict(|taxon| taxon < self.named_taxa()).0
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
        if self.is_rooted() || self.anchor().is_some() {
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

/// An instance with the names of its taxa, in the order of the first tree.
pub struct NamedInstance<'a> {
    pub pair: Instance,
    pub names: Vec<&'a str>,
}

impl<'a> NamedInstance<'a> {
    /// Checks that two trees can be compared.
    pub fn new(a: &'a Tree, b: &Tree, comparison: Comparison) -> Result<Self> {
        let mut names: Vec<&str> = a.taxa().collect();
        let position = taxa::match_names(&names, &b.taxa().collect::<Vec<_>>());
        let (ids_a, shared) = renumber(a.taxon_count(), |taxon| position[taxon] != NONE);
        if !comparison.common_taxa && (shared < a.taxon_count() || shared < b.taxon_count()) {
            return Err(taxa::mismatch(a, b));
        }
        if shared == 0 {
            return Err(taxa::disjoint(a, b));
        }
        let mut ids_b = vec![NONE; b.taxon_count()];
        let matched = position.iter().zip(&ids_a).filter(|entry| *entry.0 != NONE);
        matched.for_each(|(&position, &id)| ids_b[position as usize] = id);
        let mut ids = ids_a.iter();
        names.retain(|_| ids.next() != Some(&NONE));
        let pair = Instance {
            a: Binary::from_tree(a, &ids_a, comparison.for_first(), "the first tree")?,
            b: Binary::from_tree(b, &ids_b, comparison, "the second tree")?,
            rooting: comparison.rooting,
            acyclic: comparison.acyclic,
        };
        Ok(Self { pair, names })
    }
}
