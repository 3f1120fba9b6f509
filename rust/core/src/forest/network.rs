//! A network from an acyclic forest of two binary trees (Baroni et al. 2005).
//!
//! The two trees are glued along their blocks. Each block but the root's gets a reticulation above
//! it, with one parent from each tree. Paths only lead from a block to those that it precedes, so
//! the network has no cycle if the forest has none. O(n log n).

use super::Forest;
use crate::tree::{Ancestors, Binary, Instance, NONE};

/// Nodes `0..taxa` are the taxa. Children come before their parents, and the root is last.
pub struct Network {
    pub taxa: usize,
    /// A reticulation has two, from the first tree and from the second. Absent ones are [`NONE`].
    pub parents: Vec<[u32; 2]>,
}

/// What comes up an edge of the second tree.
#[derive(Clone, Copy)]
enum Part {
    /// Some taxa of a block, by their number, one of them, and the highest node above them so far.
    Rising { taxa: u32, taxon: u32, top: u32 },
    /// A node that waits for its parent from the second tree.
    Loose { node: u32, side: usize },
}

impl Network {
    /// `pair` is binary and planted. `None` if the forest has a cycle.
    pub fn new(pair: &Instance, forest: &Forest) -> Option<Self> {
        // A planted leaf that is alone would give the root's block a needless reticulation.
        let mut forest = forest.clone();
        let plant = pair.taxa() - 1;
        if forest.is_alone(plant) {
            let taxon = Self::glued(pair, &forest).sorted()?.topmost_taxon();
            forest.block_of[plant] = forest.block_of[taxon];
        }
        let mut network = Self::glued(pair, &forest).sorted()?;
        network.remove_plant();
        Some(network)
    }

    fn add_node(&mut self, parent: u32) -> u32 {
        self.parents.push([parent, NONE]);
        self.parents.len() as u32 - 1
    }

    fn insert_above(&mut self, node: u32) -> u32 {
        let inserted = self.add_node(self.parents[node as usize][0]);
        self.parents[node as usize][0] = inserted;
        inserted
    }

    /// The first tree with the second's loose parts added, in no order.
    fn glued(pair: &Instance, forest: &Forest) -> Self {
        let parents = pair.a.parents().into_iter().map(|parent| [parent, NONE]).collect();
        let (mut network, ancestors) =
            (Self { taxa: pair.taxa(), parents }, Ancestors::new(&pair.a));
        let (sizes, mut parts) = (forest.block_sizes(), Vec::new());
        for node in 0..pair.b.node_count() as u32 {
            let kids =
                (!pair.b.is_leaf(node)).then(|| pair.b.kids(node).map(|kid| parts[kid as usize]));
            let part = match kids {
                None => Part::Rising { taxa: 1, taxon: node, top: node },
                Some(
                    [
                        Part::Rising { taxa, taxon, .. },
                        Part::Rising { taxa: more, taxon: other, .. },
                    ],
                ) => Part::Rising { taxa: taxa + more, taxon, top: ancestors.of(&[taxon, other]) },
                Some(
                    [Part::Rising { taxa, taxon, top }, _] | [_, Part::Rising { taxa, taxon, top }],
                ) => Part::Rising { taxa, taxon, top: network.insert_above(top) },
                Some(_) => Part::Loose { node: network.add_node(NONE), side: 0 },
            };
            let (Part::Rising { top, .. } | Part::Loose { node: top, .. }) = part;
            for kid in kids.into_iter().flatten() {
                if let Part::Loose { node, side } = kid {
                    network.parents[node as usize][side] = top;
                }
            }
            let is_whole = matches!(part, Part::Rising { taxa, taxon, .. } if taxa == sizes[forest.block_of[taxon as usize] as usize]);
            let is_last = node == pair.b.root();
            parts.push(if is_whole && !is_last {
                Part::Loose { node: network.insert_above(top), side: 1 }
            } else {
                part
            });
        }
        network
    }

    /// With the taxa first and children before parents. `None` if there is a cycle.
    fn sorted(self) -> Option<Self> {
        let real = |parents: [u32; 2]| parents.into_iter().filter(|&parent| parent != NONE);
        let mut waiting = vec![0; self.parents.len()];
        self.parents
            .iter()
            .copied()
            .flat_map(real)
            .for_each(|parent| waiting[parent as usize] += 1);
        let (mut order, mut number): (Vec<u32>, _) =
            ((0..self.taxa as u32).collect(), vec![NONE; waiting.len()]);
        for at in 0..waiting.len() {
            let node = *order.get(at)? as usize;
            number[node] = at as u32;
            for parent in real(self.parents[node]) {
                waiting[parent as usize] -= 1;
                order.extend((waiting[parent as usize] == 0).then_some(parent));
            }
        }
        let renumber = |parent: u32| number.get(parent as usize).copied().unwrap_or(NONE);
        let parents =
            order.into_iter().map(|node| self.parents[node as usize].map(renumber)).collect();
        Some(Self { parents, ..self })
    }

    /// A taxon of a block that no other precedes, other than the planted leaf.
    fn topmost_taxon(&self) -> usize {
        // The nearest reticulation at or above each node.
        let mut nearest = vec![NONE; self.parents.len()];
        for (node, &[first, second]) in self.parents.iter().enumerate().rev() {
            nearest[node] = if second == NONE {
                nearest.get(first as usize).copied().unwrap_or(NONE)
            } else {
                node as u32
            };
        }
        (0..self.taxa - 1).max_by_key(|&taxon| nearest[taxon]).unwrap_or(0)
    }

    /// Takes out the planted leaf and the root above it.
    fn remove_plant(&mut self) {
        self.taxa -= 1;
        self.parents.pop();
        let (taxa, root) = (self.taxa as u32, self.parents.len() as u32);
        self.parents.remove(self.taxa);
        for parent in self.parents.as_flattened_mut() {
            *parent = if *parent >= root { NONE } else { *parent - u32::from(*parent > taxa) };
        }
    }

    /// The tree that is left when each reticulation keeps its parent from this side.
    pub fn displayed(&self, side: usize) -> Binary {
        let mut tree = Binary::with_leaves(self.taxa);
        let mut image: Vec<u32> = (0..self.taxa as u32).collect();
        image.resize(self.parents.len(), NONE);
        for (node, parents) in self.parents.iter().enumerate() {
            let parent = if parents[1] == NONE { parents[0] } else { parents[side] };
            if parent != NONE {
                image[parent as usize] = tree.join(image[parent as usize], image[node]);
            }
        }
        tree
    }
}
