//! What a family supplies to the engine.

use crate::tree::NONE;

/// A binary tree in preorder: an inner node's first child is the next node.
#[derive(Clone, Debug, Default)]
pub struct Shape {
    parent: Vec<u32>,
    /// The second child, or 0 for a leaf.
    second: Vec<u32>,
}

impl Shape {
    /// Unfolds a tree from `root`. `children` is called once for each node, in preorder.
    pub fn unfold<T>(root: T, mut children: impl FnMut(T) -> Option<[T; 2]>) -> Self {
        let (mut shape, mut stack) = (Self::default(), vec![(root, NONE)]);
        while let Some((item, parent)) = stack.pop() {
            let node = shape.parent.len() as u32;
            shape.parent.push(parent);
            shape.second.push(0);
            if parent != NONE && parent + 1 != node {
                shape.second[parent as usize] = node;
            }
            if let Some([first, second]) = children(item) {
                stack.extend([(second, node), (first, node)]);
            }
        }
        shape
    }

    pub fn node_count(&self) -> usize {
        self.parent.len()
    }

    /// Must not be asked of the root, node 0.
    #[inline]
    pub fn parent(&self, node: usize) -> usize {
        self.parent[node] as usize
    }

    #[inline]
    pub fn children(&self, node: usize) -> Option<[usize; 2]> {
        let second = self.second[node] as usize;
        (second != 0).then_some([node + 1, second])
    }
}

/// What the rest of the tree needs to know of a subtree. States are ordered field by field.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct State {
    /// Whether the edge above the node is marked. Never true of the root.
    pub marked: bool,
    /// The size of the part that continues above the node, as far as it matters.
    pub size: u32,
    /// A running total, as far as it matters.
    pub tally: i32,
}

pub trait Rule: Send + Sync {
    fn shape(&self) -> &Shape;

    /// The state of `node`, or `None` if no item has these children's states and this mark.
    fn step(&self, node: usize, children: Option<[State; 2]>, marked: bool) -> Option<State>;

    /// The marks of the item that a row stands for, or `None` if it stands for none.
    fn marks(&self, row: &[u32]) -> Option<Vec<bool>>;

    /// The number of entries in a row.
    fn width(&self) -> usize;

    /// The entry that belongs to each node, or [`NONE`].
    fn entries(&self) -> &[u32];

    /// The bytes that one entry of a row needs: 1, 2 or 4.
    fn entry_bytes(&self) -> usize;

    fn painter(&self) -> Box<dyn Painter>;
}

/// Turns marks into a row, in two parts: the tail is the subtree at node `cut`, which ends the
/// preorder, and the head is the rest. Each entry of the row belongs to one node.
pub trait Painter: Send + Sync {
    /// Nodes are painted in preorder, and repainted from any node onward.
    fn paint(&mut self, node: usize, marked: bool, row: &mut [u32]);

    /// Whether an entry depends on its own node's mark alone, so that rows can be put together from parts.
    fn is_local(&self) -> bool {
        false
    }

    /// Completes a painted head, and returns all that the tail's painting depends on. Entries whose
    /// value the tail decides are left zero and set to `u32::MAX` in `deferred`.
    fn finish_head(
        &mut self,
        _cut: usize,
        _marked: bool,
        _row: &mut [u32],
        _deferred: &mut [u32],
    ) -> u32 {
        NONE
    }

    /// Completes a painted tail, and returns the value of the head's deferred entries.
    fn finish_tail(&mut self, _cut: usize, _context: u32, _row: &mut [u32]) -> u32 {
        0
    }
}
