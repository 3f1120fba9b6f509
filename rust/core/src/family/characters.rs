//! Convex characters: the g and h recurrences of Kelk, Meuwese and Wagner, section 3.
//!
//! An edge is marked when it lies in the spanning tree of a state. Unmarked cells are the paper's
//! g and marked cells its h. `size` counts the taxa of the state that goes on above the node, up
//! to `min_taxa`; `tally` counts the finished states, when their number is constrained.

use std::ops::Range;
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
    /// The number of leaves before each node, which is a leaf's entry in a row.
    leaves_before: Vec<u32>,
}

/// A row has an entry per leaf, from left to right: the entry of the first leaf in its state.
pub struct CharacterRule {
    layout: Arc<Layout>,
    leaves_below: Vec<u32>,
    taxa: Vec<u32>,
    min_taxa: u32,
    states: Option<StateCounts>,
    covering: bool,
}

impl CharacterRule {
    pub fn new(tree: &Binary, min_taxa: u32, states: Option<StateCounts>, covering: bool) -> Self {
        let sizes = tree.sizes();
        let (mut taxa, mut leaves_before, mut leaves_below) = (Vec::new(), Vec::new(), Vec::new());
        let shape = Shape::unfold(tree.root(), |node| {
            leaves_before.push(taxa.len() as u32);
            leaves_below.push(sizes[node as usize]);
            taxa.extend(tree.is_leaf(node).then_some(node));
            (!tree.is_leaf(node)).then(|| tree.kids(node))
        });
        Self {
            layout: Arc::new(Layout { shape, leaves_before }),
            leaves_below,
            taxa,
            min_taxa: min_taxa.max(1),
            states,
            covering,
        }
    }

    /// The taxon of each entry of a row.
    pub fn taxa(&self) -> &[u32] {
        &self.taxa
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
        let outside = self.taxa.len() as u32 - self.leaves_below[node];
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
                    None => Some((row[self.layout.leaves_before[node] as usize], 1)),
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
        self.taxa.len()
    }

    fn entries_from(&self, node: usize) -> Range<usize> {
        self.layout.leaves_before.get(node).map_or(self.width(), |&entry| entry as usize)
            ..self.width()
    }

    fn entry_bytes(&self) -> usize {
        label_bytes(self.width())
    }

    fn painter(&self) -> Box<dyn Painter> {
        let nodes = self.shape().node_count();
        Box::new(Labels {
            layout: self.layout.clone(),
            top: vec![0; nodes],
            first_leaf: vec![NONE; nodes],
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
    /// The first leaf of the state under each top. Repainting may leave it stale.
    first_leaf: Vec<u32>,
}

impl Labels {
    fn known_first_leaf(&self, top: u32, painted: usize) -> Option<usize> {
        Some(self.first_leaf[top as usize] as usize)
            .filter(|&leaf| leaf < painted && self.top[leaf] == top)
    }
}

impl Painter for Labels {
    fn paint(&mut self, node: usize, marked: bool, row: &mut [u32]) {
        let Layout { shape, leaves_before } = &*self.layout;
        let top = if marked { self.top[shape.parent(node)] } else { node as u32 };
        self.top[node] = top;
        if shape.children(node).is_none() {
            let first = self.known_first_leaf(top, node).unwrap_or(node);
            self.first_leaf[top as usize] = first as u32;
            row[leaves_before[node] as usize] = leaves_before[first];
        }
    }

    fn context(&self, node: usize, marked: bool, painted: usize) -> u32 {
        if !marked {
            return NONE;
        }
        let top = self.top[self.layout.shape.parent(node)];
        self.known_first_leaf(top, painted).map_or(top, |leaf| leaf as u32)
    }
}
