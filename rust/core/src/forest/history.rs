//! What a forest says happened, for trees as they were written: its moves, and its network.

use super::moves::Moves;
use super::named::numbered_forest;
use super::resolution::resolutions;
use super::{Forest, Network, invalid_forest};
use crate::control::Control;
use crate::tree::{Binary, Builder, Comparison, Instance, NamedInstance, Rooting, Tree};
use crate::{Error, Result};

/// The trees after all moves may have so many taxa together, which take about 1 GB.
const MOST_TAXA_IN_MOVES: usize = 10_000_000;

/// One move. Taxa are given by their position among the names.
pub struct NamedMove {
    pub taxa: Vec<u32>,
    /// The position of the block that it is for.
    pub block: u32,
    pub source: Vec<u32>,
    pub target: Vec<u32>,
    pub is_rerooted: bool,
    pub tree: Tree,
}

/// The forest in the binary trees that `resolve_trees` gives.
fn resolved<'a>(
    a: &'a Tree,
    b: &Tree,
    blocks: &[Vec<&str>],
    comparison: Comparison,
) -> Result<(NamedInstance<'a>, Forest)> {
    let (mut named, forest) = numbered_forest(a, b, blocks, comparison)?;
    named.pair = resolutions(&named.pair, &forest.block_of).ok_or_else(invalid_forest)?;
    Ok((named, forest))
}

/// The names of the taxa, and the moves of a planted or unrooted forest.
pub fn moves_of_trees<'a>(
    a: &'a Tree,
    b: &Tree,
    blocks: &[Vec<&str>],
    comparison: Comparison,
    control: &Control,
) -> Result<(Vec<&'a str>, Vec<NamedMove>)> {
    if comparison.rooting == Rooting::Rooted {
        return Err(Error::Argument("a rooted forest that is not planted misses the moves to and from the root; for rSPR moves, find it with planted=True".into()));
    }
    let (NamedInstance { pair, names }, forest) = resolved(a, b, blocks, comparison)?;
    if names.len() * (forest.size - 1) > MOST_TAXA_IN_MOVES {
        return Err(Error::Limit(format!(
            "each move comes with its tree, so moves times taxa may be at most {MOST_TAXA_IN_MOVES}, and these are {} moves on {} taxa; compare fewer taxa, or use the forest's blocks",
            forest.size - 1,
            names.len()
        )));
    }
    let (mut moves, mut named) = (Moves::new(&pair, forest), Vec::new());
    for step in &mut moves {
        control.check()?;
        named.push(NamedMove {
            tree: with_names(&step.tree, &names, pair.is_rooted())?,
            taxa: step.taxa,
            block: step.block,
            source: step.source,
            target: step.target,
            is_rerooted: step.is_rerooted,
        });
    }
    if !moves.has_arrived() {
        return Err(Error::Internal("the moves did not end at the second tree".into()));
    }
    Ok((names, named))
}

/// An unrooted tree gets three children at its root.
fn with_names(shape: &Binary, names: &[&str], rooted: bool) -> Result<Tree> {
    let halves = (!rooted && shape.leaves() > 2).then(|| shape.kids(shape.root()));
    let dissolved = halves.into_iter().flatten().max();
    let mut builder = Builder::default();
    for node in shape.postorder().into_iter().filter(|&node| Some(node) != dissolved) {
        match names.get(node as usize) {
            Some(name) => builder.push(0, name, None)?,
            None => {
                builder.push(2 + usize::from(node == shape.root() && halves.is_some()), "", None)?
            }
        }
    }
    builder.finish()
}

/// The names of the taxa, and a network that has been checked to display both trees.
pub fn network_of_trees<'a>(
    a: &'a Tree,
    b: &Tree,
    blocks: &[Vec<&str>],
    comparison: Comparison,
) -> Result<(Vec<&'a str>, Network)> {
    if !comparison.rooting.is_rooted() {
        return Err(Error::Argument("a network needs rooted trees, and this forest ignores their roots; find one with acyclic=True".into()));
    }
    let (NamedInstance { mut pair, names }, mut forest) = resolved(a, b, blocks, comparison)?;
    if pair.rooting == Rooting::Rooted {
        pair = Instance::new(pair.a, pair.b, Rooting::Planted);
        forest.block_of.push(forest.size as u32);
        forest.size += 1;
    }
    let network = Network::new(&pair, &forest).ok_or_else(|| {
        Error::Argument("this forest has a cycle: some block would be its own ancestor, which no network allows; find one with acyclic=True".into())
    })?;
    let Instance { a, b, .. } = pair.without_plant();
    if [a, b].map(|tree| tree.canonical()) != [0, 1].map(|side| network.displayed(side).canonical())
    {
        return Err(Error::Internal("a network did not display its trees".into()));
    }
    Ok((names, network))
}
