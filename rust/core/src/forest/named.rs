//! Forests of trees as they were written, with their names.

use super::best_root::Median;
use super::optimal::OptimalForests;
use super::{
    Forest, Method, Stats, common_refinement, is_agreement_forest, number_blocks, resolution,
};
use crate::control::Control;
use crate::format::write_forest;
use crate::tree::{Binary, Comparison, Instance, NONE, NamedInstance, Polytomies, Tree, taxa};
use crate::{Error, Result};

/// The most trees, without repeats, of which a forest is sought.
const MOST_TREES: usize = 1000;

/// A valid forest.
pub struct NamedForest<'a> {
    /// If planted, the added leaf's block is first and may be empty.
    pub blocks: Vec<Vec<&'a str>>,
    /// Each block's tree, with the edges that it has in either tree.
    pub newicks: Vec<String>,
    pub lower: usize,
    pub stats: Stats,
    /// Whether either tree had a polytomy among the taxa compared.
    pub is_soft: bool,
    /// The second tree, if its root was chosen.
    pub rerooted: Option<Tree>,
}

/// A smallest agreement forest, or the best one found by the deadline.
pub fn solve_trees<'a>(
    a: &'a Tree,
    b: &Tree,
    comparison: Comparison,
    method: Method,
    control: &Control,
) -> Result<NamedForest<'a>> {
    let comparison = Comparison { polytomies: method.polytomies(), ..comparison };
    let mut named = NamedInstance::new(a, b, comparison)?;
    let (forest, stats, rerooted) = if comparison.best_root {
        let (forest, stats, median) = super::search_best_root(&named.pair, method, control)?;
        let fixed = Comparison { best_root: false, ..comparison };
        let mut fitting = None;
        for rooted in rootings(b, &named.names, median)? {
            let (rooted, instance) = rooted
                .and_then(|tree| NamedInstance::new(a, &tree, fixed).map(|named| (tree, named)))?;
            if is_agreement_forest(&instance.pair, &forest.block_of) {
                (fitting, named) = (Some(rooted), instance);
                break;
            }
        }
        (forest.numbered(), stats, Some(fitting.ok_or_else(super::invalid_forest)?))
    } else {
        let (forest, stats) = super::solve(&named.pair, method, control)?;
        (forest, stats, None)
    };
    Ok(NamedForest { stats, rerooted, ..NamedForest::new(&named.pair, &named.names, &forest)? })
}

/// A smallest forest of a tree and some `others`, or the best one found by the deadline.
pub fn solve_all_trees<'a>(
    a: &'a Tree,
    others: &[&Tree],
    comparison: Comparison,
    control: &Control,
) -> Result<NamedForest<'a>> {
    let NamedInstance { pair, names } = distinct_trees(a, others, comparison)?;
    let (forest, stats) = super::solve(&pair, Method::default(), control)?;
    Ok(NamedForest { stats, ..NamedForest::new(&pair, &names, &forest)? })
}

/// The trees without repeats. More than two must be binary.
fn distinct_trees<'a>(
    a: &'a Tree,
    others: &[&Tree],
    comparison: Comparison,
) -> Result<NamedInstance<'a>> {
    let mut named = NamedInstance::of_all(a, others, comparison)?;
    if others.len() > 1 {
        let first = named.pair.a.clone();
        named.pair = Instance { a: first, ..named.pair.anchored().distinct() };
    }
    if !named.pair.more.is_empty() && named.pair.has_polytomy() {
        let polytomies = Polytomies::RefusedBy("a forest of more than two different trees");
        return NamedInstance::of_all(a, others, Comparison { polytomies, ..comparison });
    }
    match named.pair.trees().count() {
        count if count > MOST_TREES => Err(Error::Limit(format!(
            "a forest may be of at most {MOST_TREES} different trees, and these are {count}; thin the sample"
        ))),
        _ => Ok(named),
    }
}

/// The smallest forests of two trees other than a given one.
pub struct NamedForests {
    forests: OptimalForests,
    names: Vec<String>,
}

impl NamedForests {
    /// `blocks` must be a smallest forest.
    pub fn besides(
        a: &Tree,
        b: &Tree,
        blocks: &[Vec<&str>],
        comparison: Comparison,
    ) -> Result<Self> {
        let (NamedInstance { pair, names }, known) = numbered_forest(a, b, blocks, comparison)?;
        let names = names.into_iter().map(str::to_owned).collect();
        Ok(Self { forests: OptimalForests::besides(pair, known.numbered()), names })
    }

    /// After an error, such as a passed deadline, it can be called again and has lost nothing.
    pub fn advance(&mut self, control: &Control) -> Result<Option<NamedForest<'_>>> {
        let Some(forest) = self.forests.next(control)? else { return Ok(None) };
        let names: Vec<&str> = self.names.iter().map(String::as_str).collect();
        NamedForest::new(self.forests.pair(), &names, &forest).map(Some)
    }
}

/// The trees and `blocks` in numbers, if those are a forest. The blocks keep their order.
pub(super) fn numbered_forest<'a>(
    a: &'a Tree,
    b: &Tree,
    blocks: &[Vec<&str>],
    comparison: Comparison,
) -> Result<(NamedInstance<'a>, Forest)> {
    let named = NamedInstance::new(a, b, comparison)?;
    let block_of = number_blocks(&named.names, blocks, comparison.rooting)
        .filter(|block_of| is_agreement_forest(&named.pair, block_of))
        .ok_or_else(|| {
            Error::Tree("these blocks are not an agreement forest of the two trees".into())
        })?;
    Ok((named, Forest { block_of, size: blocks.len(), lower: 1 }))
}

/// The tree rooted on each of the three edges that make the median, and last on that node itself.
fn rootings<'a>(
    tree: &'a Tree,
    names: &[&str],
    median: Option<Median>,
) -> Result<impl Iterator<Item = Result<Tree>> + 'a> {
    let (mut below, mut node, mut edges) = (vec![0; tree.node_count()], tree.root(), Vec::new());
    if let Some(median) = median {
        let positions = taxa::positions(tree, names)?;
        for taxon in median.map(|taxon| positions[taxon as usize]) {
            below[tree.leaves()[taxon as usize] as usize] = 1;
        }
        let parents = tree.parents();
        (0..tree.root()).for_each(|node| below[parents[node] as usize] += below[node]);
        node = below.iter().position(|&count| count > 1).unwrap_or(node);
        edges
            .extend((0..node).filter(|&child| parents[child] as usize == node && below[child] > 0));
        edges.extend((below[node] == 2).then_some(node));
    }
    let at_node = std::iter::once_with(move || tree.rooted_at(node));
    Ok(edges.into_iter().map(|edge| tree.rooted_above(edge)).chain(at_node))
}

impl<'a> NamedForest<'a> {
    fn new(pair: &Instance, names: &[&'a str], forest: &Forest) -> Result<Self> {
        let mut blocks = vec![Vec::new(); forest.size];
        names
            .iter()
            .zip(&forest.block_of)
            .for_each(|(&name, &block)| blocks[block as usize].push(name));
        let mut newicks = if pair.has_polytomy() {
            let shapes =
                common_refinement(pair, &forest.block_of).ok_or_else(super::invalid_forest)?;
            write_forest(&shapes.canonical(), names, &forest.block_of, forest.size)
        } else {
            write_forest(&pair.a, names, &forest.block_of, forest.size)
        };
        if let Some(&first) = forest.block_of.get(names.len()) {
            blocks[..=first as usize].rotate_right(1);
            newicks[..=first as usize].rotate_right(1);
        }
        let (lower, is_soft) = (forest.lower, pair.has_polytomy());
        Ok(Self { blocks, newicks, lower, stats: Stats::default(), is_soft, rerooted: None })
    }
}

/// Whether `blocks` are an agreement forest. If planted, the added leaf is in the first block.
pub fn is_forest_of_trees(
    a: &Tree,
    others: &[&Tree],
    blocks: &[Vec<&str>],
    comparison: Comparison,
) -> Result<bool> {
    let NamedInstance { pair, names } = distinct_trees(a, others, comparison)?;
    Ok(number_blocks(&names, blocks, pair.rooting)
        .is_some_and(|block_of| is_agreement_forest(&pair, &block_of)))
}

/// Two binary trees, on the taxa compared, that refine `a` and `b` and have `blocks` as a forest.
pub fn resolve_trees(
    a: &Tree,
    b: &Tree,
    blocks: &[Vec<&str>],
    comparison: Comparison,
) -> Result<[Tree; 2]> {
    let (NamedInstance { pair, names }, forest) = numbered_forest(a, b, blocks, comparison)?;
    let resolved =
        resolution::resolutions(&pair, &forest.block_of).ok_or_else(super::invalid_forest)?;
    let refine = |tree: &Tree, shape: &Binary| {
        let tree = tree.restrict(&names)?;
        let mut ids = taxa::positions(&tree, &names)?;
        ids.resize(pair.taxa(), NONE);
        tree.refined_to(&shape.restrict(&ids, names.len()), pair.is_rooted() || tree.is_rooted())
    };
    Ok([refine(a, &resolved.a)?, refine(b, &resolved.b)?])
}
