//! From a tree as written to the nameless tree of a solver, or to the reason why not.

use super::{Binary, Comparison, NONE, Rooting, Tree, taxa};
use crate::{Error, Result};

/// What a computation makes of a polytomy.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Polytomies {
    /// It stands for any of its resolutions.
    Soft,
    /// It is an error, which names this computation.
    RefusedBy(&'static str),
}

impl Binary {
    /// Numbers the taxa by `ids`, leaving out those with [`NONE`]. Children `(a,b,c)` become
    /// `(a,(b,c))`. `role` is how messages refer to a tree without a name.
    pub fn from_tree(tree: &Tree, ids: &[u32], comparison: Comparison, role: &str) -> Result<Self> {
        let Comparison { rooting, polytomies, best_root, .. } = comparison;
        if rooting.is_rooted() && !best_root && !tree.has_root() {
            return Err(unrooted_error(tree, role, comparison.acyclic));
        }
        let mut binary = Self::with_leaves(ids.iter().filter(|&&id| id != NONE).count());
        let (mut ids, mut kept, mut first_wide) = (ids.iter(), Vec::new(), None);
        tree.fold(|node, children: &mut [u32]| {
            if children.is_empty() {
                return *ids.next().expect("an id for each taxon");
            }
            kept.clear();
            kept.extend(children.iter().filter(|&&child| child != NONE));
            if kept.len() > 2 {
                first_wide.get_or_insert((node, kept.len()));
            }
            binary.join_all(&kept)
        });
        let binary = rooting.prepare(binary);
        match (polytomies, first_wide) {
            (Polytomies::RefusedBy(computation), Some((node, arity))) if binary.has_polytomy() => {
                Err(polytomy_error(tree, node, arity, role, computation))
            }
            _ => Ok(binary),
        }
    }

    /// The unrooted binary tree with its taxa numbered as written.
    pub fn as_written(tree: &Tree) -> Result<Self> {
        let ids: Vec<u32> = (0..tree.taxon_count() as u32).collect();
        let polytomies = Polytomies::RefusedBy("a family of characters or matchings");
        Self::from_tree(
            tree,
            &ids,
            Comparison { polytomies, ..Comparison::new(Rooting::Unrooted) },
            "the tree",
        )
    }
}

/// Networks and many trees take their roots `as_given`, so the best root is no remedy there.
pub(super) fn unrooted_error(tree: &Tree, role: &str, as_given: bool) -> Error {
    let remedy = if as_given {
        "Root it with rooted_on(outgroup) (--outgroup), as_rooted() (--root-at written) or rooted_at_midpoint() (--root-at midpoint)"
    } else {
        "Root it with rooted_on(outgroup) (--outgroup), as_rooted() (--root-at written) or rooted_at_midpoint() (--root-at midpoint); \
         pass it second with best_root=True (--root-at best); or use an unrooted metric"
    };
    Error::Tree(format!(
        "{} is unrooted: it has no [&R], and either three or more children at the root it was read with, or [&U]. {remedy}",
        tree.describe(role)
    ))
}

fn polytomy_error(tree: &Tree, node: usize, arity: usize, role: &str, computation: &str) -> Error {
    let mut witnesses = Vec::new();
    tree.fold(|at, children: &mut [usize]| {
        if at == node {
            witnesses.extend(children.iter().map(|&leaf| tree.label(leaf)));
        }
        children.first().copied().unwrap_or(at)
    });
    Error::Tree(format!(
        "{} is not binary: it has a polytomy of {arity} branches where {} meet, and {computation} needs binary trees. \
         TBR and rSPR distance, by the default method, take polytomies as soft; otherwise choose one resolution at random with resolved(seed=...) (--resolve SEED)",
        tree.describe(role),
        taxa::quoted_list(&witnesses)
    ))
}
