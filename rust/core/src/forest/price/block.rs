//! A column of the master problem.

/// An agreement subtree on two or more taxa, with the rows and edges that it uses.
#[derive(Clone, Debug, Default)]
pub(super) struct Block {
    /// The taxa, then the rows, then the edges. One list is cheaper to copy than three.
    pub items: Vec<u32>,
    pub first_row: usize,
    pub first_edge: usize,
    /// Only if the forest must be acyclic.
    pub joins: Vec<u32>,
}

impl Block {
    pub fn taxa(&self) -> &[u32] {
        &self.items[..self.first_row]
    }

    pub fn rows(&self) -> &[u32] {
        &self.items[self.first_row..self.first_edge]
    }

    /// Its rows from `first` on, numbered from there.
    pub fn rows_from(&self, first: usize) -> impl Iterator<Item = usize> + '_ {
        self.rows().iter().filter_map(move |&row| (row as usize).checked_sub(first))
    }

    pub fn edges(&self) -> impl Iterator<Item = usize> + '_ {
        self.items[self.first_edge..].iter().map(|&edge| edge as usize)
    }

    /// By how much it lowers the size of a forest.
    pub fn saving(&self) -> usize {
        self.first_row - 1
    }

    /// A hash of its taxa and joins in any order. A collision costs a column, never a wrong bound.
    pub fn fingerprint(&self) -> u64 {
        let mix = |value: u64| (value ^ (value >> 29)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let taxa = self.taxa().iter().map(|&taxon| u64::from(taxon) + 1);
        let items = taxa.chain(self.joins.iter().map(|&join| (u64::from(join) + 1) << 32));
        items.fold(0, |sum: u64, item| sum.wrapping_add(mix(mix(mix(item)))))
    }
}
