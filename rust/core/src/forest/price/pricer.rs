//! What the master and the search need to know of trees.

use super::Compiled;
use super::block::Block;
use super::joins::Joins;
use super::skeleton::Skeleton;
use crate::Result;
use crate::control::Control;
use crate::tree::Instance;

/// The worth of one taxon. Costs are integers, so bounds suffer no rounding.
pub(super) const ONE: i64 = 1 << 20;
/// A cost that no block can afford.
pub(super) const PROHIBITIVE: i64 = 1 << 42;
/// The cost of a path stops growing here, however many prohibitive costs lie on it. That only makes
/// blocks cheaper, so bounds stay valid, and blocks are checked against the costs before they are used.
pub(super) const MOST_PATH_COST: i64 = 1 << 55;
// A cell holds one path of the second tree, twice at a turn, and one for each of the first tree's
// at most 32 heavy paths. A term adds three cells.
const _: () = assert!(MOST_PATH_COST.checked_mul(3 * (2 + 32)).is_some());

/// A row is something that only one block of a forest may use. An edge is something that the
/// search may branch on, and edge `t` is the one that leads to taxon `t`.
#[derive(Clone, Copy)]
pub(super) struct Dimensions {
    pub taxa: usize,
    pub rows: usize,
    /// Rows from this one on need a price. Pricing packs those before it exactly.
    pub first_priced: usize,
    pub edges: usize,
    pub joins: usize,
    /// How many [`Tie`]s pricing can obey at once. 0 if deciding every edge leaves one partition.
    pub most_ties: usize,
}

impl Dimensions {
    pub fn priced_rows(self) -> usize {
        self.rows - self.first_priced
    }
}

/// A decision that two taxa are in one block, or that they are not.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Tie {
    pub taxa: [u32; 2],
    pub together: bool,
}

impl Tie {
    pub fn allows(self, block: &Block) -> bool {
        let held = self.taxa.iter().filter(|taxon| block.taxa().contains(taxon)).count();
        held != if self.together { 1 } else { 2 }
    }
}

/// What a block pays for what it uses.
pub(super) struct Costs {
    /// A row that needs no price costs 0 or [`PROHIBITIVE`].
    pub row: Vec<i64>,
    /// Negative for a reward.
    pub edge: Vec<i64>,
    pub join: Vec<i64>,
    pub ties: Vec<Tie>,
}

impl Costs {
    pub fn new(dimensions: Dimensions) -> Self {
        Self {
            row: vec![0; dimensions.rows],
            edge: vec![0; dimensions.edges],
            join: vec![0; dimensions.joins],
            ties: Vec::new(),
        }
    }
}

/// Finds the most profitable blocks. A block's profit is its saving less what it pays.
pub(super) trait Pricer: Sync {
    fn dimensions(&self) -> Dimensions;

    /// A pricer of the same circuit, for another thread.
    fn fork(&self) -> Box<dyn Pricer + '_>;

    /// A smaller circuit with every block whose profit, at the last pricing and net of the duals that
    /// it found, was at least `-slack`. `None` if this kind of pricing has none.
    fn core(&self, slack: i64, control: &Control) -> Result<Option<Compiled>> {
        let _ = (slack, control);
        Ok(None)
    }

    /// The trees as they were compiled.
    fn pair(&self) -> &Instance;

    fn skeleton(&self) -> Skeleton;

    fn joins(&self) -> &Joins;

    /// An upper bound on the total profit of any forest in which no two blocks can be merged.
    fn price(&mut self, costs: &Costs, control: &Control) -> Result<i64>;

    /// Visits profitable blocks of the last pricing. With `packed`, they are the ones whose
    /// profits make up the bound; otherwise the best one for each place where a block can end.
    fn for_each_block(&mut self, packed: bool, visit: &mut dyn FnMut(&Block));
}
