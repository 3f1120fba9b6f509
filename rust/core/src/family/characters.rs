//! Convex characters: the g and h recurrences of Kelk, Meuwese and Wagner, section 3.
//!
//! An edge is marked when it lies in the spanning tree of a state. Unmarked cells are the paper's
//! g and marked cells its h. `size` counts the taxa of the state that goes on above the node, up
//! to `min_taxa`; `tally` counts the finished states, when their number is constrained.

use std::sync::Arc;

use super::{Painter, Rule, Shape, State};
use crate::tree::{Binary, NONE};

/// The numbers of states `least`, `least + step`, ... up to `most`.
#[derive(Clone, Copy, Debug)]
pub struct StateCounts {
    pub least: u32,
    pub most: u32,
    pub step: u32,
}

struct Layout {
    shape: Shape,
    /// The taxon at each node, or [`NONE`].
    taxon: Vec<u32>,
    /// The node of each taxon.
    leaf: Vec<u32>,
}

/// A row has an entry for each taxon: the first taxon in its state.
pub struct CharacterRule {
    layout: Arc<Layout>,
    leaves_below: Vec<u32>,
    min_taxa: u32,
    states: Option<StateCounts>,
    covering: bool,
    /// For each node whether its edge is scarce, and how many of those may be unmarked.
    scarce: Option<(Vec<bool>, i32)>,
}

impl CharacterRule {
    /// Each node's larger child comes second, which gives listing a long tail.
    pub fn new(tree: &Binary, min_taxa: u32, states: Option<StateCounts>, covering: bool) -> Self {
        Self::in_given_order(&tree.ordered_by(&tree.sizes()), min_taxa, states, covering)
    }

    pub(crate) fn in_given_order(
        tree: &Binary,
        min_taxa: u32,
        states: Option<StateCounts>,
        covering: bool,
    ) -> Self {
        let sizes = tree.sizes();
        let (mut taxon, mut leaves_below) = (Vec::new(), Vec::new());
        let shape = Shape::unfold(tree.root(), |node| {
            leaves_below.push(sizes[node as usize]);
            taxon.push(if tree.is_leaf(node) { node } else { NONE });
            (!tree.is_leaf(node)).then(|| tree.kids(node))
        });
        let mut leaf = vec![0; tree.leaves()];
        taxon
            .iter()
            .zip(0..)
            .filter(|entry| *entry.0 != NONE)
            .for_each(|(&taxon, node)| leaf[taxon as usize] = node);
        let layout = Arc::new(Layout { shape, taxon, leaf });
        Self { layout, leaves_below, min_taxa: min_taxa.max(1), states, covering, scarce: None }
    }

    /// Keeps the characters that leave at most `most` of these edges unmarked, given in preorder.
    /// Their number goes in `tally`, so that of the states must not be constrained.
    pub(crate) fn with_scarce_edges(self, is_scarce: Vec<bool>, most: usize) -> Self {
        debug_assert!(self.states.is_none());
        Self { scarce: Some((is_scarce, most as i32)), ..self }
    }
}

impl Rule for CharacterRule {
    fn shape(&self) -> &Shape {
        &self.layout.shape
    }

    fn step(&self, node: usize, children: Option<[State; 2]>, marked: bool) -> Option<State> {
        let (size, mut finished) = match children {
            None => (1, 0),
            Some([first, second]) => {
                let allowed = match (first.marked, second.marked) {
                    (true, true) => true,
                    // The root only subdivides an edge, so nothing has to cover it.
                    (false, false) => !marked && (!self.covering || node == 0),
                    _ => marked,
                };
                allowed.then_some((first.size + second.size, first.tally + second.tally))?
            }
        };
        let outside = self.leaves_below[0] - self.leaves_below[node];
        if size > 0 && size + if marked { outside } else { 0 } < self.min_taxa {
            return None;
        }
        if let Some(StateCounts { least, most, step }) = self.states {
            finished += i32::from(size > 0 && !marked);
            let started = finished as u32 + u32::from(marked);
            let in_reach = started <= most && started + outside / self.min_taxa >= least;
            if !in_reach || (node == 0 && !(started - least).is_multiple_of(step)) {
                return None;
            }
        }
        if let Some((is_scarce, most)) = &self.scarce {
            finished += i32::from(is_scarce[node] && !marked);
            (finished <= *most).then_some(())?;
        }
        Some(State {
            marked,
            size: if marked { size.min(self.min_taxa) } else { 0 },
            tally: finished,
        })
    }

    fn marks(&self, row: &[u32]) -> Option<Vec<bool>> {
        let mut sizes = vec![0; self.width()];
        for &state in row {
            *sizes.get_mut(state as usize)? += 1;
        }
        (row.len() == self.width()).then_some(())?;
        // The state that leaves each node upward, and how many of its taxa it has gathered.
        let mut open = vec![None; self.shape().node_count()];
        for node in (0..open.len()).rev() {
            let gathered =
                match self.shape().children(node).map(|pair| pair.map(|child| open[child])) {
                    None => Some((row[self.layout.taxon[node] as usize], 1)),
                    Some([Some((state, x)), Some((other, y))]) => {
                        Some((state == other).then_some((state, x + y))?)
                    }
                    Some([first, second]) => first.or(second),
                };
            open[node] = gathered.filter(|&(state, taxa)| taxa < sizes[state as usize]);
        }
        Some(open.iter().map(Option::is_some).collect())
    }

    fn width(&self) -> usize {
        self.leaves_below[0] as usize
    }

    fn entries(&self) -> &[u32] {
        &self.layout.taxon
    }

    fn entry_bytes(&self) -> usize {
        label_bytes(self.width())
    }

    fn painter(&self) -> Box<dyn Painter> {
        let nodes = self.shape().node_count();
        Box::new(Labels {
            layout: self.layout.clone(),
            top: vec![0; nodes],
            first: vec![NONE; nodes],
            parts: Default::default(),
            cut: usize::MAX,
        })
    }
}

/// The bytes that a label needs among so many taxa.
pub fn label_bytes(taxa: usize) -> usize {
    match taxa {
        0..=0x100 => 1,
        0x101..=0x1_0000 => 2,
        _ => 4,
    }
}

struct Labels {
    layout: Arc<Layout>,
    /// The highest node joined to each node by marked edges.
    top: Vec<u32>,
    /// The first taxon of the state under each top, while a part is being labelled.
    first: Vec<u32>,
    /// The taxa of the head and of the tail, ascending, each with its node.
    parts: [Vec<(u32, u32)>; 2],
    /// The cut that `parts` is for.
    cut: usize,
}

impl Labels {
    fn label(&mut self, part: usize, cut: usize, row: &mut [u32]) {
        if cut != std::mem::replace(&mut self.cut, cut) {
            self.parts.iter_mut().for_each(Vec::clear);
            for (taxon, &node) in (0..).zip(&self.layout.leaf) {
                self.parts[usize::from(node as usize >= cut)].push((taxon, node));
            }
        }
        let (taxa, top, first) = (&self.parts[part], &self.top[..], &mut self.first[..]);
        taxa.iter().rev().for_each(|&(taxon, node)| first[top[node as usize] as usize] = taxon);
        taxa.iter()
            .for_each(|&(taxon, node)| row[taxon as usize] = first[top[node as usize] as usize]);
    }

    /// The taxa of one part that are in the state under `top`.
    fn members(&self, part: usize, top: u32) -> impl Iterator<Item = usize> + '_ {
        self.parts[part]
            .iter()
            .filter(move |entry| self.top[entry.1 as usize] == top)
            .map(|entry| entry.0 as usize)
    }
}

impl Painter for Labels {
    fn paint(&mut self, node: usize, marked: bool, _: &mut [u32]) {
        self.top[node] =
            if marked { self.top[self.layout.shape.parent(node)] } else { node as u32 };
    }

    /// The context is the head's first taxon in the state that crosses the cut, if it can be the
    /// state's first.
    fn finish_head(
        &mut self,
        cut: usize,
        marked: bool,
        row: &mut [u32],
        deferred: &mut [u32],
    ) -> u32 {
        self.label(0, cut, row);
        deferred.fill(0);
        if !marked {
            return NONE;
        }
        let (top, tail) = (self.top[self.layout.shape.parent(cut)], &self.parts[1]);
        let first = self.first[top as usize];
        if first > tail[0].0 {
            self.members(0, top).for_each(|taxon| (row[taxon], deferred[taxon]) = (0, u32::MAX));
        }
        if first > tail[tail.len() - 1].0 { NONE } else { first }
    }

    fn finish_tail(&mut self, cut: usize, context: u32, row: &mut [u32]) -> u32 {
        self.label(1, cut, row);
        if self.top[cut] as usize == cut {
            return 0;
        }
        let label = context.min(self.first[self.top[cut] as usize]);
        self.members(1, self.top[cut]).for_each(|taxon| row[taxon] = label);
        label
    }
}
