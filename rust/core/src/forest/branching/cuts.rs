//! The second tree as a forest that is cut in place and restored by undoing.

use crate::tree::{Binary, NONE};

#[derive(Clone, Copy)]
struct CutNode {
    parent: u32,
    kids: [u32; 2],
    protected: bool,
}

#[derive(Clone, Copy)]
enum Undo {
    Cut { node: u32, parent: u32 },
    Swap(u32, u32),
    Protect(u32),
}

/// Nodes keep their numbers, so a parent's is always above its children's. A subtree that agrees
/// with the first tree is treated as a leaf.
#[derive(Default)]
pub(super) struct CutForest {
    nodes: Vec<CutNode>,
    trail: Vec<Undo>,
    /// The subtrees that hang off the path last traced.
    pub pendants: Vec<u32>,
}

impl CutForest {
    /// Becomes the whole of `tree`, in the memory that it already has.
    pub fn load(&mut self, tree: &Binary) {
        let Self { nodes, trail, pendants } = self;
        nodes.clear();
        nodes
            .resize(tree.node_count(), CutNode { parent: NONE, kids: [NONE; 2], protected: false });
        for (node, left, right) in tree.joins() {
            nodes[node].kids = [left as u32, right as u32];
            (nodes[left].parent, nodes[right].parent) = (node as u32, node as u32);
        }
        trail.clear();
        trail.reserve(2 * nodes.len());
        pendants.reserve(tree.leaves());
    }

    #[inline]
    pub fn parent(&self, node: u32) -> u32 {
        self.nodes[node as usize].parent
    }

    #[inline]
    fn sibling(&self, parent: u32, node: u32) -> u32 {
        let [left, right] = self.nodes[parent as usize].kids;
        left ^ right ^ node
    }

    #[inline]
    fn replace_child(&mut self, parent: u32, old: u32, new: u32) {
        self.nodes[new as usize].parent = parent;
        if let Some(CutNode { kids, .. }) = self.nodes.get_mut(parent as usize) {
            kids[usize::from(kids[1] == old)] = new;
        }
    }

    /// Cuts the edge above `node`, if there is one, and suppresses its parent.
    #[inline(always)]
    pub fn cut(&mut self, node: u32) {
        let parent = std::mem::replace(&mut self.nodes[node as usize].parent, NONE);
        if parent != NONE {
            self.replace_child(self.parent(parent), parent, self.sibling(parent, node));
            self.trail.push(Undo::Cut { node, parent });
        }
    }

    fn swap(&mut self, x: u32, y: u32) {
        let (above_x, above_y) = (self.parent(x), self.parent(y));
        self.replace_child(above_x, x, y);
        self.replace_child(above_y, y, x);
    }

    /// If `upper` and `lower` are a cherry once roots are ignored, moves the root out of their
    /// way and returns their parent.
    #[inline(always)]
    pub fn join_across_root(&mut self, upper: u32, lower: u32) -> Option<u32> {
        let (root, joint) = (self.parent(upper), self.parent(lower));
        if self.parent(joint) != root || self.parent(root) != NONE {
            return None;
        }
        let other = self.sibling(joint, lower);
        self.swap(upper, other);
        self.trail.push(Undo::Swap(upper, other));
        Some(joint)
    }

    /// Notes that no solution within the budget has `leaf` as a block of its own.
    #[inline]
    pub fn protect(&mut self, leaf: u32) {
        if !std::mem::replace(&mut self.nodes[leaf as usize].protected, true) {
            self.trail.push(Undo::Protect(leaf));
        }
    }

    #[inline]
    pub fn is_protected(&self, leaf: u32) -> bool {
        self.nodes[leaf as usize].protected
    }

    #[inline]
    pub fn checkpoint(&self) -> usize {
        self.trail.len()
    }

    #[inline(always)]
    pub fn undo_to(&mut self, checkpoint: usize) {
        while self.trail.len() > checkpoint {
            match self.trail.pop().expect("the trail is longer than the checkpoint") {
                Undo::Cut { node, parent } => {
                    let sibling = self.sibling(parent, node);
                    self.replace_child(self.parent(parent), sibling, parent);
                    self.nodes[sibling as usize].parent = parent;
                    self.nodes[node as usize].parent = parent;
                }
                Undo::Swap(x, y) => self.swap(x, y),
                Undo::Protect(leaf) => self.nodes[leaf as usize].protected = false,
            }
        }
    }

    /// Fills `pendants` for the path between two leaves that are not siblings. It stops once there
    /// are more than `most`, and leaves none if it finds that there is no path.
    #[inline(always)]
    pub fn trace(&mut self, a: u32, c: u32, rooted: bool, most: usize) {
        self.pendants.clear();
        let (mut low, mut high) = ((self.parent(a), a), (self.parent(c), c));
        while low.0 != high.0 {
            (low, high) = if low.0 < high.0 { (low, high) } else { (high, low) };
            self.pendants.push(self.sibling(low.0, low.1));
            low = (self.parent(low.0), low.0);
            if low.0 == NONE {
                return self.pendants.clear();
            }
            if self.pendants.len() > most {
                return;
            }
        }
        if !rooted && self.parent(low.0) != NONE {
            self.pendants.push(low.0);
        }
    }

    /// The root of each taxon's component.
    pub fn components(&self, taxa: usize) -> Vec<u32> {
        let mut top = vec![NONE; self.nodes.len()];
        // Joining across a root can put nodes out of order, so climb and remember.
        for taxon in 0..taxa as u32 {
            let mut end = taxon;
            while top[end as usize] == NONE && self.parent(end) != NONE {
                end = self.parent(end);
            }
            let (root, mut at) =
                (if top[end as usize] == NONE { end } else { top[end as usize] }, taxon);
            while at != NONE && top[at as usize] == NONE {
                top[at as usize] = root;
                at = self.parent(at);
            }
        }
        top.truncate(taxa);
        top
    }
}
