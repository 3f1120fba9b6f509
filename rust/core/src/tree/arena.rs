//! A tree as it was written: names, lengths, inner labels and any degrees.

use rustc_hash::FxHashSet;

use super::NONE;
use super::taxa::quoted_list;
use crate::{Error, Result};

/// The most taxa one tree may have.
pub const MAX_TAXA: usize = 4_000_000;

#[derive(Clone, Copy, Debug)]
struct Node {
    arity: u32,
    label_end: u32,
    /// NaN when absent.
    length: f64,
}

/// Nodes are numbered in the order their text ends: children before parents, the root last.
/// Taxa are numbered in the order written. No node has exactly one child.
#[derive(Clone, Debug, Default)]
pub struct Tree {
    nodes: Vec<Node>,
    labels: String,
    leaves: Vec<u32>,
    /// The name given in a NEXUS file.
    pub name: Option<String>,
    /// The file and position the tree was read from.
    pub origin: Option<String>,
    /// The `[&R]` or `[&U]` mark, if there was one.
    pub rooted: Option<bool>,
}

impl Tree {
    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    pub fn taxon_count(&self) -> usize {
        self.leaves.len()
    }

    pub fn root(&self) -> usize {
        self.nodes.len() - 1
    }

    /// The number of children.
    pub fn arity(&self, node: usize) -> usize {
        self.nodes[node].arity as usize
    }

    /// A leaf's name, or an inner node's label, which may be empty.
    pub fn label(&self, node: usize) -> &str {
        let start = node.checked_sub(1).map_or(0, |before| self.nodes[before].label_end);
        &self.labels[start as usize..self.nodes[node].label_end as usize]
    }

    /// The length of the edge above a node.
    pub fn length(&self, node: usize) -> Option<f64> {
        Some(self.nodes[node].length).filter(|length| !length.is_nan())
    }

    /// The node of each taxon.
    pub fn leaves(&self) -> &[u32] {
        &self.leaves
    }

    pub fn taxon(&self, taxon: usize) -> &str {
        self.label(self.leaves[taxon] as usize)
    }

    pub fn taxa(&self) -> impl ExactSizeIterator<Item = &str> {
        self.leaves.iter().map(|&leaf| self.label(leaf as usize))
    }

    /// Each node's parent, and [`NONE`] for the root.
    pub fn parents(&self) -> Vec<u32> {
        let mut parents = vec![NONE; self.node_count()];
        self.fold(|node, children: &mut [usize]| {
            children.iter().for_each(|&child| parents[child] = node as u32);
            node
        });
        parents
    }

    /// Computes a value for each node from its children's values, and returns the root's.
    pub fn fold<T>(&self, mut visit: impl FnMut(usize, &mut [T]) -> T) -> T {
        let mut stack = Vec::new();
        for node in 0..self.node_count() {
            let first = stack.len() - self.arity(node);
            let value = visit(node, &mut stack[first..]);
            stack.truncate(first);
            stack.push(value);
        }
        stack.pop().expect("a tree has a root")
    }

    /// The first node with more than three neighbours.
    pub fn polytomy(&self) -> Option<usize> {
        (0..self.node_count()).find(|&node| self.arity(node) > 2 + usize::from(node == self.root()))
    }

    /// Roughly the bytes this tree occupies.
    pub fn memory(&self) -> usize {
        400 + self.nodes.len() * size_of::<Node>() + self.labels.len() + self.leaves.len() * 4
    }

    /// How a message refers to this tree; `role` is used when it has no name or origin.
    pub fn describe(&self, role: &str) -> String {
        match (&self.name, &self.origin) {
            (Some(name), _) | (None, Some(name)) => format!("tree '{name}'"),
            (None, None) => role.to_owned(),
        }
    }
}

/// Takes nodes children first, and suppresses those with one child.
#[derive(Default)]
pub struct Builder {
    tree: Tree,
    roots: usize,
}

impl Builder {
    /// Adds a node above the last `arity` subtrees; a leaf has arity 0.
    pub fn push(&mut self, arity: usize, label: &str, length: Option<f64>) -> Result<()> {
        let tree = &mut self.tree;
        if arity > self.roots {
            return Err(Error::Tree("a node has more children than there are subtrees".into()));
        }
        if arity == 1 {
            let child = tree.nodes.last_mut().expect("one subtree exists");
            let below = Some(child.length).filter(|length| !length.is_nan());
            child.length = add_lengths(below, length).unwrap_or(f64::NAN);
            return Ok(());
        }
        if arity == 0 {
            if label.is_empty() {
                let position = tree.leaves.len() + 1;
                return Err(Error::Tree(format!("leaf {position} has no name; name every leaf")));
            }
            if tree.leaves.len() == MAX_TAXA {
                return Err(too_many_taxa());
            }
            tree.leaves.push(tree.nodes.len() as u32);
        }
        tree.labels.push_str(label);
        let label_end = u32::try_from(tree.labels.len())
            .map_err(|_| Error::Limit("the names of a tree may take at most 4 GiB".into()))?;
        tree.nodes.push(Node {
            arity: arity as u32,
            label_end,
            length: length.unwrap_or(f64::NAN),
        });
        self.roots = self.roots - arity + 1;
        Ok(())
    }

    pub fn finish(self) -> Result<Tree> {
        let mut tree = self.tree;
        if self.roots != 1 {
            return Err(Error::Tree("the nodes do not form one tree".into()));
        }
        let mut seen = FxHashSet::with_capacity_and_hasher(tree.taxon_count(), Default::default());
        let mut repeated: Vec<&str> = tree.taxa().filter(|&name| !seen.insert(name)).collect();
        if !repeated.is_empty() {
            repeated.sort_unstable();
            repeated.dedup();
            return Err(Error::Tree(format!(
                "duplicate taxon names: {}; give every leaf a name of its own",
                quoted_list(&repeated)
            )));
        }
        tree.nodes.shrink_to_fit();
        tree.labels.shrink_to_fit();
        Ok(tree)
    }
}

pub(super) fn add_lengths(first: Option<f64>, second: Option<f64>) -> Option<f64> {
    [first, second].into_iter().flatten().reduce(|a, b| a + b)
}

pub(super) fn too_many_taxa() -> Error {
    Error::Limit(format!("a tree may have at most {MAX_TAXA} taxa"))
}
