//! The rows and edges that a block uses in binary trees. The rows are the inner nodes of each tree in
//! turn, and the edges are those of the second tree, each named by its lower node.

use super::block::Block;

pub(super) struct Spans {
    taxa: u32,
    /// The tracing in which each row was last visited.
    visited: Vec<u64>,
    tracings: u64,
}

impl Spans {
    pub fn new(trees: usize, taxa: usize) -> Self {
        Self { taxa: taxa as u32, visited: vec![0; trees * (taxa - 1)], tracings: 0 }
    }

    pub fn now(&self) -> u64 {
        self.tracings
    }

    /// Whether a block has had this inner node of the first tree since then.
    pub fn is_used_since(&self, node: u32, then: u64) -> bool {
        self.visited[(node - self.taxa) as usize] > then
    }

    /// Adds the rows and edges to a block that has only its taxa. `top_in` gives their top in a tree.
    #[inline]
    pub fn complete(
        &mut self,
        block: &mut Block,
        parents: &[Vec<u32>],
        top_in: impl Fn(usize, &[u32]) -> u32,
    ) {
        self.tracings += 1;
        let mut second = 0..0;
        for (tree, parents) in parents.iter().enumerate() {
            let (start, first_row) = (block.items.len(), tree as u32 * (self.taxa - 1));
            let top = first_row + top_in(tree, block.taxa()) - self.taxa;
            block.items.push(top);
            self.visited[top as usize] = self.tracings;
            for at in 0..block.first_row {
                let mut node = parents[block.items[at] as usize];
                while std::mem::replace(
                    &mut self.visited[(first_row + node - self.taxa) as usize],
                    self.tracings,
                ) != self.tracings
                {
                    block.items.push(first_row + node - self.taxa);
                    node = parents[node as usize];
                }
            }
            if tree == 1 {
                second = start + 1..block.items.len();
            }
        }
        block.first_edge = block.items.len();
        block.items.extend_from_within(..block.first_row);
        // In the second tree, a node's number is one above its row's.
        second.for_each(|at| block.items.push(block.items[at] + 1));
    }
}
