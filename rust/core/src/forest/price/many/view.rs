//! Several binary trees hung from a common top: their roots, or one taxon.

use crate::tree::{Binary, NONE};

/// One tree. Nodes keep their numbers.
pub(super) struct Hung {
    /// Each node after the one above it, which is given too.
    pub downward: Vec<[u32; 2]>,
}

impl Hung {
    /// From the taxon `top`, or else from the root. Subtrees come out whole, one after another.
    pub fn new(tree: &Binary, parents: &[u32], top: Option<u32>) -> Self {
        let (mut downward, mut stack) =
            (Vec::with_capacity(parents.len()), vec![[top.unwrap_or(tree.root()), NONE]]);
        while let Some([node, above]) = stack.pop() {
            downward.push([node, above]);
            let kids = (!tree.is_leaf(node)).then(|| tree.kids(node)).into_iter().flatten();
            let onward =
                kids.chain([parents[node as usize]]).filter(|&next| next != above && next != NONE);
            stack.extend(onward.map(|next| [next, node]));
        }
        Self { downward }
    }
}

/// One tree on the taxa from `first` on, as sets of them.
pub(super) struct Clades {
    pub above: Vec<u32>,
    words: usize,
    sets: Vec<u64>,
    /// The taxa below each node are this range of `order`.
    spans: Vec<[u32; 2]>,
    order: Vec<u32>,
}

impl Clades {
    pub fn new(hung: &Hung, taxa: usize, first: u32) -> Self {
        let (nodes, words) = (hung.downward.len(), taxa.div_ceil(64));
        let (mut above, mut sets) = (vec![NONE; nodes], vec![0; nodes * words]);
        let (mut spans, mut order) = (vec![[0; 2]; nodes], Vec::new());
        for &[node, parent] in &hung.downward {
            let start = order.len() as u32;
            if (first..taxa as u32).contains(&node) {
                order.push(node);
                sets[node as usize * words + node as usize / 64] = 1 << (node % 64);
            }
            (above[node as usize], spans[node as usize]) = (parent, [start, order.len() as u32]);
        }
        for &[node, parent] in hung.downward[1..].iter().rev() {
            let (node, parent) = (node as usize, parent as usize);
            spans[parent][1] = spans[parent][1].max(spans[node][1]);
            (0..words).for_each(|word| sets[parent * words + word] |= sets[node * words + word]);
        }
        Self { above, words, sets, spans, order }
    }

    /// Going up from `taxon`: each node, the set below it on the way, and its other taxa.
    pub fn climb(
        &self,
        taxon: u32,
    ) -> impl Iterator<Item = (u32, &[u64], impl Iterator<Item = usize>)> {
        let way = std::iter::successors(Some(taxon), |&node| Some(self.above[node as usize]));
        way.take_while(|&node| self.above[node as usize] != NONE).map(|node| {
            let parent = self.above[node as usize];
            let [[start, end], [from, to]] =
                [parent, node].map(|at| self.spans[at as usize].map(|at| at as usize));
            let others = self.order[start..from].iter().chain(&self.order[to..end]);
            (
                parent,
                &self.sets[node as usize * self.words..][..self.words],
                others.map(|&other| other as usize),
            )
        })
    }
}
