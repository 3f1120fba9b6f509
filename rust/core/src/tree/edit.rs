//! New trees from old: restriction, rooting and resolution.

use super::arena::add_lengths;
use super::{Builder, NONE, Tree, generate, taxa};
use crate::random::Random;
use crate::{Error, Result};

impl Tree {
    /// The tree on `names` alone, with the lengths of suppressed nodes added up.
    pub fn restrict(&self, names: &[&str]) -> Result<Tree> {
        if names.is_empty() {
            return Err(Error::Tree("a tree needs a taxon; restrict it to at least one".into()));
        }
        let below = self.count_below(names)?;
        let mut kept_children = vec![0; self.node_count()];
        let mut builder = Builder::default();
        for (node, parent) in self.parents().into_iter().enumerate() {
            if below[node] > 0 {
                builder.push(kept_children[node], self.label(node), self.length(node))?;
                if parent != NONE {
                    kept_children[parent as usize] += 1;
                }
            }
        }
        self.derive(builder)
    }

    /// The tree rooted on the edge that separates `outgroup` from the other taxa.
    pub fn rooted_on(&self, outgroup: &[&str]) -> Result<Tree> {
        let inside = self.count_below(outgroup)?;
        let all = self.count_below(&self.taxa().collect::<Vec<_>>())?;
        let (root, size) = (self.root(), inside[self.root()]);
        if size == 0 || size == all[root] {
            return Err(Error::Tree("an outgroup must hold some of the taxa but not all".into()));
        }
        let is_outgroup = |node: &usize| inside[*node] == size && all[*node] == size;
        let is_ingroup = |node: &usize| inside[*node] == 0 && all[*node] == all[root] - size;
        let Some(edge) = (0..root).find(|node| is_outgroup(node) || is_ingroup(node)) else {
            return Err(Error::Tree(format!(
                "no edge of {} separates the outgroup {} from the other taxa; name one taxon or a whole clade",
                self.describe("the tree"),
                taxa::quoted_list(outgroup)
            )));
        };
        let mut tree = self.rooted_above(edge, is_outgroup(&edge))?;
        tree.rooted = Some(true);
        Ok(tree)
    }

    /// Labels and lengths describe edges, so they move with their edges.
    fn rooted_above(&self, edge: usize, lower_side_first: bool) -> Result<Tree> {
        let (parents, root) = (self.parents(), self.root());
        let mut neighbours = vec![Vec::new(); self.node_count()];
        for node in 0..root {
            neighbours[node].push(parents[node] as usize);
            neighbours[parents[node] as usize].push(node);
        }
        let mut ends = [edge, parents[edge] as usize];
        let mut length = self.length(edge);
        if let (true, &[first, second]) = (ends[1] == root, neighbours[root].as_slice()) {
            ends[1] = first + second - edge;
            length = add_lengths(length, self.length(ends[1]));
        }
        if !lower_side_first {
            ends.reverse();
        }
        let mut builder = Builder::default();
        for (start, other) in [(ends[0], ends[1]), (ends[1], ends[0])] {
            let mut stack = vec![(start, other, false)];
            while let Some((node, from, expanded)) = stack.pop() {
                let from = if neighbours[node].contains(&from) { from } else { root };
                let arity = neighbours[node].len() - 1;
                if arity > 0 && !expanded {
                    stack.push((node, from, true));
                    let onward = neighbours[node].iter().rev().filter(|&&next| next != from);
                    stack.extend(onward.map(|&next| (next, node, false)));
                    continue;
                }
                let owner = node.min(from);
                let names_a_taxon = self.arity(owner) == 0 && owner != node;
                let label = if names_a_taxon { "" } else { self.label(owner) };
                let above = if node == start {
                    length.map(|whole| whole / 2.0)
                } else {
                    self.length(owner)
                };
                builder.push(arity, label, above)?;
            }
        }
        builder.push(2, "", None)?;
        self.derive(builder)
    }

    /// Every polytomy replaced by a uniformly random binary tree. A root with three or more
    /// children keeps three, since choosing a root is not resolving.
    pub fn resolved(&self, seed: u64) -> Result<Tree> {
        enum Step {
            Visit(usize),
            Join,
            Finish(usize, usize),
        }
        let mut children = vec![Vec::new(); self.node_count()];
        for (node, &parent) in self.parents()[..self.root()].iter().enumerate() {
            children[parent as usize].push(node);
        }
        let (mut random, mut builder) = (Random::new(seed), Builder::default());
        let mut stack = vec![Step::Visit(self.root())];
        while let Some(step) = stack.pop() {
            match step {
                Step::Join => builder.push(2, "", None)?,
                Step::Finish(node, arity) => {
                    builder.push(arity, self.label(node), self.length(node))?
                }
                Step::Visit(node) => {
                    let mut children = children[node].as_slice();
                    let arity = children.len().min(2 + usize::from(node == self.root()));
                    stack.push(Step::Finish(node, arity));
                    if children.len() == arity {
                        stack.extend(children.iter().rev().map(|&child| Step::Visit(child)));
                        continue;
                    }
                    if arity == 3 {
                        stack.push(Step::Visit(children[children.len() - 1]));
                        children = &children[..children.len() - 1];
                    }
                    let shape = generate::uniform(children.len(), &mut random);
                    let below_top = shape.postorder().into_iter().rev().skip(1);
                    stack.extend(below_top.map(|at| {
                        children.get(at as usize).map_or(Step::Join, |&child| Step::Visit(child))
                    }));
                }
            }
        }
        self.derive(builder)
    }

    /// How many of `names` lie below each node.
    fn count_below(&self, names: &[&str]) -> Result<Vec<usize>> {
        let mut counts = vec![0; self.node_count()];
        for taxon in taxa::positions(self, names)? {
            counts[self.leaves()[taxon as usize] as usize] = 1;
        }
        self.fold(|node, children| {
            counts[node] += children.iter().sum::<usize>();
            counts[node]
        });
        Ok(counts)
    }

    fn derive(&self, builder: Builder) -> Result<Tree> {
        let mut tree = builder.finish()?;
        (tree.name, tree.origin, tree.rooted) =
            (self.name.clone(), self.origin.clone(), self.rooted);
        Ok(tree)
    }

    /// Equal exactly when two trees have the same taxa and the same rooted shape.
    pub fn topology_key(&self) -> (Vec<&str>, Vec<u32>) {
        let mut order: Vec<usize> = (0..self.taxon_count()).collect();
        order.sort_unstable_by_key(|&taxon| self.taxon(taxon));
        // Climbing from the taxa in name order numbers the nodes canonically.
        let (parents, mut number) = (self.parents(), vec![NONE; self.node_count()]);
        let (mut key, mut next) = (Vec::new(), 0);
        for &taxon in &order {
            let mut node = self.leaves()[taxon];
            while node != NONE && number[node as usize] == NONE {
                number[node as usize] = next;
                next += 1;
                node = parents[node as usize];
            }
            key.extend([next, number.get(node as usize).copied().unwrap_or(NONE)]);
        }
        (order.into_iter().map(|taxon| self.taxon(taxon)).collect(), key)
    }
}
