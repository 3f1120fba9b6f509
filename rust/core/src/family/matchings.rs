//! Legal matchings of a tree of maximum degree 3 (Kelk, Meuwese and Wagner, sections 5 and 6.3).
//!
//! An edge is marked when it is in the matching. A component of `s` nodes that touches `m` matched
//! edges is legal when `s - 2m > -2`. For the component that goes on above a node, `size` is `s`
//! and `tally` is `s - 2m` so far. As in the paper, a missing child is an empty tree, and for
//! k = 2 the states come down to its recurrence for a0, a1, b0 and b1.

use std::sync::Arc;

use super::{Painter, Rule, Shape, State};
use crate::tree::NONE;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Legality {
    /// Components of at most so many nodes must be legal; 0 allows every matching.
    UpTo(u32),
    Full,
}

impl Legality {
    /// The state of an empty tree.
    pub const EMPTY: State = State { marked: false, size: 0, tally: 0 };

    /// A component that is legal, or too large to be checked, however it goes on.
    const SAFE: State = State { marked: false, size: u32::MAX, tally: 0 };

    /// The state of a node from its children's. `is_root` ends its component without a match.
    pub fn step(self, children: [State; 2], marked: bool, is_root: bool) -> Option<State> {
        let matched =
            children.iter().filter(|child| child.marked).count() as i32 + i32::from(marked);
        if matched > 1 {
            return None;
        }
        let ends = marked || is_root;
        let closed = State { marked, size: 0, tally: 0 };
        if children.contains(&Self::SAFE) {
            return Some(if ends { closed } else { Self::SAFE });
        }
        let size = 1 + children[0].size + children[1].size;
        let tally = 1 + children[0].tally + children[1].tally - 2 * matched;
        match self {
            Self::UpTo(k) if ends => (size > k || tally > -2).then_some(closed),
            Self::Full if ends => (tally > -2).then_some(closed),
            // Each further node lowers the tally by at most one.
            Self::UpTo(k) if size >= k || i64::from(tally) - i64::from(k - size) > -2 => {
                Some(Self::SAFE)
            }
            Self::UpTo(_) => Some(State { marked, size, tally }),
            Self::Full => Some(State { marked, size: 0, tally }),
        }
    }
}

/// A row has a flag per edge, in the order given.
pub struct MatchingRule {
    shape: Shape,
    /// The edge above each node of the shape; [`NONE`] for the root and for empty trees.
    edge: Arc<Vec<u32>>,
    /// The tree's node at each node of the shape; for an empty tree, its parent's.
    vertex: Vec<u32>,
    edges: usize,
    legality: Legality,
}

impl MatchingRule {
    /// `edges` must form a tree of maximum degree 3 on the nodes `0..=edges.len()`.
    /// It is rooted at the first node of degree below 3. The larger child comes second, and so
    /// does any child that leads to the node `last`.
    pub fn new(edges: &[[u32; 2]], legality: Legality, last: Option<u32>) -> Self {
        let mut incident = vec![Vec::with_capacity(3); edges.len() + 1];
        for (edge, ends) in (0..).zip(edges) {
            ends.iter().for_each(|&end| incident[end as usize].push(edge));
        }
        let root = incident.iter().position(|around| around.len() < 3).unwrap_or(0) as u32;
        let below = |at: u32, above: u32| {
            let onward = incident[at as usize].iter().filter(move |&&next| next != above);
            onward.map(move |&next| (edges[next as usize][0] ^ edges[next as usize][1] ^ at, next))
        };
        let mut order = vec![(root, NONE)];
        for index in 0..=edges.len() {
            order.extend(below(order[index].0, order[index].1));
        }
        let mut weight = vec![0; order.len()];
        for &(at, above) in order.iter().rev() {
            let own = if last == Some(at) { order.len() } else { 1 };
            weight[at as usize] =
                own + below(at, above).map(|child| weight[child.0 as usize]).sum::<usize>();
        }
        let (mut edge, mut vertex) = (Vec::new(), Vec::new());
        let shape = Shape::unfold((root, Some(NONE)), |(at, above)| {
            edge.push(above.unwrap_or(NONE));
            vertex.push(at);
            let mut children = below(at, above?).map(|(child, edge)| (child, Some(edge)));
            let mut children = [(); 2].map(|()| children.next().unwrap_or((at, None)));
            children.sort_by_key(|&(child, edge)| edge.map(|_| weight[child as usize]));
            Some(children)
        });
        let covers_all = matches!(legality, Legality::UpTo(k) if k as usize > edges.len());
        Self {
            shape,
            edge: Arc::new(edge),
            vertex,
            edges: edges.len(),
            legality: if covers_all { Legality::Full } else { legality },
        }
    }

    /// The tree's node at a node of the shape, or the one that an empty tree hangs from.
    pub fn vertex(&self, node: usize) -> u32 {
        self.vertex[node]
    }
}

impl Rule for MatchingRule {
    fn shape(&self) -> &Shape {
        &self.shape
    }

    fn step(&self, node: usize, children: Option<[State; 2]>, marked: bool) -> Option<State> {
        match children {
            None => (!marked).then_some(Legality::EMPTY),
            Some(children) => self.legality.step(children, marked, node == 0),
        }
    }

    fn marks(&self, row: &[u32]) -> Option<Vec<bool>> {
        let flag = |&edge: &u32| row.get(edge as usize).is_some_and(|&flag| flag != 0);
        (row.len() == self.edges).then(|| self.edge.iter().map(flag).collect())
    }

    fn width(&self) -> usize {
        self.edges
    }

    fn entries(&self) -> &[u32] {
        &self.edge
    }

    fn entry_bytes(&self) -> usize {
        1
    }

    fn painter(&self) -> Box<dyn Painter> {
        Box::new(EdgeFlags(self.edge.clone()))
    }
}

struct EdgeFlags(Arc<Vec<u32>>);

impl Painter for EdgeFlags {
    fn paint(&mut self, node: usize, marked: bool, row: &mut [u32]) {
        if let Some(flag) = row.get_mut(self.0[node] as usize) {
            *flag = u32::from(marked);
        }
    }

    fn is_local(&self) -> bool {
        true
    }
}
