//! Fitch's algorithm (the paper's Appendix A), in Hartigan's form, which is exact on polytomies.

use rustc_hash::FxHashMap;

use crate::tree::{Binary, NONE, Tree};

/// The bottom-up phase. A node whose children share no state takes over its largest child's set
/// and adds to it, so that many states cost O(n log n) and not O(n^2).
pub struct Fitch {
    pub score: usize,
    set_of: Vec<u32>,
    members: Vec<Vec<u32>>,
    /// The node at which a state entered a set.
    entered: FxHashMap<(u32, u32), u32>,
}

impl Fitch {
    /// `states` has one entry for each taxon, which is [`NONE`] where any state will do.
    pub fn new(tree: &Tree, states: &[u32]) -> Self {
        Self::run((0..tree.node_count()).map(|node| tree.arity(node)), states.iter().copied())
    }

    /// The score on a binary tree.
    pub fn score_binary(tree: &Binary, states: &[u32]) -> usize {
        if states.iter().all(|&state| state < u64::BITS) {
            let mut sets = Vec::with_capacity(tree.node_count());
            sets.extend(states.iter().map(|&state| 1_u64 << state));
            let is_union = |&(_, left, right): &(usize, usize, usize)| {
                let (x, y) = (sets[left], sets[right]);
                sets.push(if x & y == 0 { x | y } else { x & y });
                x & y == 0
            };
            return tree.joins().filter(is_union).count();
        }
        let order = tree.postorder();
        let arities = order.iter().map(|&node| if tree.is_leaf(node) { 0 } else { 2 });
        Self::run(arities, order.iter().filter_map(|&node| states.get(node as usize).copied()))
            .score
    }

    fn run(arities: impl Iterator<Item = usize>, mut states: impl Iterator<Item = u32>) -> Self {
        let mut fitch = Self {
            score: 0,
            set_of: Vec::new(),
            members: Vec::new(),
            entered: FxHashMap::default(),
        };
        let (mut stack, mut others, mut children): (Vec<u32>, Vec<u32>, Vec<u32>) =
            Default::default();
        for (node, arity) in (0..).zip(arities) {
            children.clear();
            children.extend(stack.drain(stack.len() - arity..).filter(|&set| set != NONE));
            let own = if arity == 0 { states.next().filter(|&state| state != NONE) } else { None };
            if children.is_empty() && own.is_none() {
                fitch.set_of.push(NONE);
                stack.push(NONE);
                continue;
            }
            let largest = children
                .iter()
                .copied()
                .max_by_key(|&set| fitch.members[set as usize].len())
                .unwrap_or(NONE);
            others.clear();
            others.extend(own);
            others.extend(
                children
                    .iter()
                    .filter(|&&set| set != largest)
                    .flat_map(|&set| &fitch.members[set as usize]),
            );
            others.sort_unstable();
            let votes = |run: &[u32]| {
                run.len() + usize::from(fitch.entered.contains_key(&(largest, run[0])))
            };
            let most = others.chunk_by(u32::eq).map(votes).max().unwrap_or(1);
            let winners: Vec<u32> = others
                .chunk_by(u32::eq)
                .filter(|run| votes(run) == most)
                .map(|run| run[0])
                .collect();
            let set = if most == 1 && arity > 0 { largest } else { fitch.members.len() as u32 };
            fitch.entered.extend(winners.iter().map(|&state| ((set, state), node)));
            match fitch.members.get_mut(set as usize) {
                Some(members) => members.extend(winners),
                None => fitch.members.push(winners),
            }
            fitch.score += children.len().saturating_sub(most);
            fitch.set_of.push(set);
            stack.push(set);
        }
        fitch
    }

    /// The top-down phase: a state for each node, with `score` edges whose ends differ.
    pub fn extension(&self, tree: &Tree) -> Vec<u32> {
        let mut states = vec![NONE; tree.node_count()];
        for (node, parent) in tree.parents().into_iter().enumerate().rev() {
            let (set, above) =
                (self.set_of[node], states.get(parent as usize).copied().unwrap_or(NONE));
            let fits = self.entered.get(&(set, above)).is_some_and(|&at| at as usize <= node);
            states[node] = if fits || set == NONE { above } else { self.members[set as usize][0] };
        }
        states
    }
}

/// The state whose spanning tree holds each node, or [`NONE`]; `None` if the character is not
/// convex. States must be numbered from 0 without gaps, or [`NONE`] if missing.
pub fn natural_extension(tree: &Tree, states: &[u32]) -> Option<Vec<u32>> {
    let known = states.iter().filter(|&&state| state != NONE);
    let mut sizes = vec![0; known.clone().max().map_or(0, |&last| last as usize + 1)];
    known.for_each(|&state| sizes[state as usize] += 1);
    let (mut extension, mut states, mut convex) = (Vec::new(), states.iter(), true);
    tree.fold(|_, children: &mut [Option<(u32, u32)>]| {
        let own = if children.is_empty() {
            states.next().filter(|&&state| state != NONE).map(|&state| (state, 1))
        } else {
            None
        };
        let gathered = children.iter().flatten().copied().chain(own).reduce(|x, y| {
            convex &= x.0 == y.0;
            (x.0, x.1 + y.1)
        });
        extension.push(gathered.map_or(NONE, |entry| entry.0));
        gathered.filter(|&(state, taxa)| taxa < sizes[state as usize])
    });
    convex.then_some(extension)
}
