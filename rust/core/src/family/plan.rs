//! A family's recurrence written out as a table, and a position in it.

use std::ops::Range;

use super::layers::sweep;
use super::{Painter, Rule, Shape};
use crate::Result;
use crate::control::Control;

/// The items below one node in one state. No cell is empty.
pub(super) struct Cell {
    /// Its range of [`Plan::products`], which is empty for a leaf.
    pub products: Range<u32>,
    /// Its number of items, saturating.
    pub size: u16,
    node: u32,
    marked: bool,
}

/// Cells come after the cells they are built from, and the root's cell is last.
pub(crate) struct Plan {
    pub(super) shape: Shape,
    pub(super) cells: Vec<Cell>,
    pub(super) products: Vec<[u32; 2]>,
    /// For each node, the size of its smallest cell, saturating.
    pub(super) fewest: Vec<u64>,
}

impl Plan {
    /// `None` for an empty family.
    pub(super) fn new(rule: &dyn Rule, control: &Control) -> Result<Option<Self>> {
        let mut plan = Self {
            shape: rule.shape().clone(),
            cells: Vec::new(),
            products: Vec::new(),
            fewest: vec![u64::MAX; rule.shape().node_count()],
        };
        let root = sweep(
            rule,
            control,
            |_| Ok(()),
            |node, state, terms, [firsts, seconds]: [&[(u32, u64)]; 2]| {
                let (start, mut size) = (plan.products.len() as u32, u64::from(terms.is_empty()));
                for term in terms {
                    let (first, second) =
                        (firsts[term.first as usize], seconds[term.second as usize]);
                    plan.products.push([first.0, second.0]);
                    size = size.saturating_add(first.1.saturating_mul(second.1));
                }
                plan.fewest[node] = plan.fewest[node].min(size);
                plan.cells.push(Cell {
                    products: start..plan.products.len() as u32,
                    size: size.try_into().unwrap_or(u16::MAX),
                    node: node as u32,
                    marked: state.marked,
                });
                Ok((plan.cells.len() as u32 - 1, size))
            },
        )?;
        Ok(root.map(|_| plan))
    }

    /// The item with these marks.
    pub(super) fn locate(&self, marks: &[bool]) -> Option<Position> {
        let mut position = Position::first(self);
        // Cells were made node by node from the last, so one scan meets each node's in turn.
        let mut cells = 0..self.cells.len() as u32;
        for node in (0..marks.len()).rev() {
            let children =
                self.shape.children(node).map(|pair| pair.map(|child| position.cell[child]));
            (position.cell[node], position.choice[node]) = cells.find_map(|cell| {
                let own = &self.cells[cell as usize];
                if own.node as usize != node || own.marked != marks[node] {
                    return None;
                }
                let choice = children.map_or(Some(0), |pair| {
                    self.products_of(cell).iter().position(|&product| product == pair)
                });
                Some((cell, choice? as u32))
            })?;
        }
        Some(position)
    }

    /// The sizes of a node's cells, saturating. Cells were made node by node from the last.
    pub(super) fn sizes_at(&self, node: usize) -> impl Iterator<Item = u16> + Clone + '_ {
        let cells = &self.cells[self.cells.partition_point(|cell| cell.node as usize > node)..];
        cells.iter().take_while(move |cell| cell.node as usize == node).map(|cell| cell.size)
    }

    #[inline(always)]
    pub(super) fn products_of(&self, cell: u32) -> &[[u32; 2]] {
        let range = &self.cells[cell as usize].products;
        &self.products[range.start as usize..range.end as usize]
    }
}

/// One item: each node's cell and the product chosen in it. It steps like an odometer.
pub(super) struct Position {
    pub cell: Vec<u32>,
    pub choice: Vec<u32>,
}

impl Position {
    /// The first item.
    pub fn first(plan: &Plan) -> Self {
        let nodes = plan.shape.node_count();
        let mut position =
            Self { cell: vec![plan.cells.len() as u32 - 1; nodes], choice: vec![0; nodes] };
        position.rewind(plan, 0..nodes);
        position
    }

    #[inline(always)]
    pub fn choose(&mut self, plan: &Plan, node: usize, choice: u32) {
        self.choice[node] = choice;
        if let Some([first, second]) = plan.shape.children(node) {
            [self.cell[first], self.cell[second]] =
                plan.products_of(self.cell[node])[choice as usize];
        }
    }

    pub fn rewind(&mut self, plan: &Plan, nodes: Range<usize>) {
        nodes.for_each(|node| self.choose(plan, node, 0));
    }

    /// Moves `nodes` to their next setting, and returns the first node that changed.
    pub fn advance(&mut self, plan: &Plan, nodes: Range<usize>) -> Option<usize> {
        let has_more = |&node: &usize| {
            (self.choice[node] as usize + 1) < plan.cells[self.cell[node] as usize].products.len()
        };
        let node = nodes.clone().rev().find(has_more)?;
        self.choose(plan, node, self.choice[node] + 1);
        self.rewind(plan, node + 1..nodes.end);
        Some(node)
    }

    pub fn marked(&self, plan: &Plan, node: usize) -> bool {
        plan.cells[self.cell[node] as usize].marked
    }

    pub fn paint(
        &self,
        plan: &Plan,
        nodes: Range<usize>,
        painter: &mut dyn Painter,
        row: &mut [u32],
    ) {
        nodes.for_each(|node| painter.paint(node, self.marked(plan, node), row));
    }
}
