//! Two or more trees on the same numbered taxa, and what their roots mean.

use std::borrow::Cow;

use rustc_hash::FxHashSet;

use super::{Binary, NONE, Polytomies, Tree, taxa};
use crate::{Error, Result};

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
    /// Any further trees, which only the default search for a forest takes. All are then binary.
    pub more: Vec<Binary>,
    pub rooting: Rooting,
    /// Whether only acyclic forests count as forests.
    pub acyclic: bool,
}

impl Instance {
    /// From two trees on the user's taxa.
    pub fn new(a: Binary, b: Binary, rooting: Rooting) -> Self {
        Self {
            a: rooting.prepare(a),
            b: rooting.prepare(b),
            more: Vec::new(),
            rooting,
            acyclic: false,
        }
    }

    pub fn trees(&self) -> impl Iterator<Item = &Binary> + Clone {
        [&self.a, &self.b].into_iter().chain(&self.more)
    }

    /// The first tree with each other.
    pub(crate) fn pairs(&self) -> impl Iterator<Item = Self> + '_ {
        self.trees().skip(1).map(|other| self.part(self.a.clone(), other.clone()))
    }

    /// The same without repeats. If all trees are equal, two are left. Unrooted, it must be anchored.
    pub(crate) fn distinct(&self) -> Self {
        let mut seen = FxHashSet::default();
        let mut trees = self.trees().filter(|tree| seen.insert(tree.signature())).skip(1).cloned();
        let b = trees.next().unwrap_or_else(|| self.a.clone());
        Self { a: self.a.clone(), b, more: trees.collect(), ..*self }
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
        self.trees().any(Binary::has_polytomy)
    }

    /// An instance made from parts of this one, in which a planted leaf is a taxon like any other.
    pub(crate) fn part(&self, a: Binary, b: Binary) -> Self {
        let rooting = if self.is_rooted() { Rooting::Rooted } else { Rooting::Unrooted };
        Self { acyclic: self.acyclic, ..Self::new(a, b, rooting) }
    }

    fn map(&self, change: impl Fn(&Binary) -> Binary) -> Self {
        Self {
            more: self.more.iter().map(&change).collect(),
            ..self.part(change(&self.a), change(&self.b))
        }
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

    /// A taxon that is a child of every root.
    pub fn anchor(&self) -> Option<u32> {
        if self.taxa() < 2 {
            return None;
        }
        let is_in_all = |kid: &u32| self.trees().all(|tree| tree.kids(tree.root()).contains(kid));
        self.a.kids(self.a.root()).into_iter().find(|kid| self.a.is_leaf(*kid) && is_in_all(kid))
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
        Self::of_all(a, &[b], comparison)
    }

    /// The same for a tree and one or more `others`.
    pub fn of_all(a: &'a Tree, others: &[&Tree], comparison: Comparison) -> Result<Self> {
        let mut names: Vec<&str> = a.taxa().collect();
        let (mut positions, mut is_shared) =
            (Vec::with_capacity(others.len()), vec![true; names.len()]);
        for (index, other) in others.iter().enumerate() {
            let position = taxa::match_names(&names, &other.taxa().collect::<Vec<_>>());
            is_shared
                .iter_mut()
                .zip(&position)
                .for_each(|(is_shared, &at)| *is_shared &= at != NONE);
            if !comparison.common_taxa
                && (is_shared.contains(&false) || names.len() < other.taxon_count())
            {
                return Err(taxa::mismatch(a, other, &role(index + 1), others.len() > 1));
            }
            if position.iter().all(|&at| at == NONE) {
                return Err(taxa::disjoint(a, other, &role(index + 1)));
            }
            positions.push(position);
        }
        let (ids_a, shared) = renumber(names.len(), |taxon| is_shared[taxon]);
        if shared == 0 {
            return Err(Error::Tree(
                "no taxon is in all of the trees; leave out the trees that have few taxa".into(),
            ));
        }
        if others.len() > 1
            && comparison.rooting.is_rooted()
            && let Some((tree, index)) =
                [&a].into_iter().chain(others).zip(0..).find(|entry| !entry.0.has_root())
        {
            return Err(super::convert::unrooted_error(tree, &role(index), true));
        }
        let mut ids = ids_a.iter();
        names.retain(|_| ids.next() != Some(&NONE));
        let first = Binary::from_tree(a, &ids_a, comparison.for_first(), &role(0))?;
        let mut trees = others.iter().zip(positions).zip(1..).map(|((other, position), index)| {
            let mut ids = vec![NONE; other.taxon_count()];
            let matched = position.iter().zip(&ids_a).filter(|entry| *entry.0 != NONE);
            matched.for_each(|(&position, &id)| ids[position as usize] = id);
            Binary::from_tree(other, &ids, comparison, &role(index))
        });
        let b = trees.next().expect("there is another tree")?;
        let Comparison { rooting, acyclic, .. } = comparison;
        Ok(Self {
            pair: Instance { a: first, b, more: trees.collect::<Result<_>>()?, rooting, acyclic },
            names,
        })
    }
}

/// How messages refer to a tree without a name.
fn role(index: usize) -> Cow<'static, str> {
    match index {
        0 => "the first tree".into(),
        1 => "the second tree".into(),
        _ => format!("tree {}", index + 1).into(),
    }
}
