//! Two-state parsimony distance as a (min, +) tensor network.
//!
//! The low tree's inner nodes carry a colour, and each taxon takes its parent's. The high tree's
//! score is a minimum cut between red and blue taxa, and so a maximum flow: its edges carry -1, 0
//! or 1. Flow that is not conserved is charged as much as it could earn, which keeps the optimum
//! and makes all entries finite and close together, so that they fit in bytes.

use crate::tree::{Binary, NONE};

/// A table over a few variables, the last changing fastest.
pub(super) struct Factor {
    pub variables: Vec<u32>,
    pub costs: Vec<u8>,
}

/// The least total cost is `offset` less twice the greatest difference in scores.
pub(super) struct Network {
    /// The number of values of each variable.
    pub sizes: Vec<usize>,
    pub factors: Vec<Factor>,
    pub offset: i64,
    /// The variable that colours each taxon.
    pub colour_of: Vec<u32>,
}

impl Network {
    /// The trees need at least four taxa.
    pub fn new(low: &Binary, high: &Binary) -> Self {
        let taxa = low.leaves();
        let colour = |node: usize| (node - taxa) as u32;
        let flow = |node: usize| {
            if node < taxa || node == high.root() as usize { NONE } else { node as u32 - 1 }
        };
        let colour_of: Vec<u32> =
            low.parents()[..taxa].iter().map(|&parent| colour(parent as usize)).collect();
        let sizes = [vec![2; taxa - 1], vec![3; taxa - 2]].concat();
        let mut network =
            Self { sizes, factors: Vec::new(), offset: 0, colour_of: colour_of.clone() };
        for (node, left, right) in low.joins() {
            for kid in [left, right].into_iter().filter(|&kid| kid >= taxa) {
                network.add([colour(node), colour(kid), NONE], |[x, y, _]| 2 * i64::from(x != y));
            }
        }
        for (node, left, right) in high.joins() {
            let [x, y] =
                [left, right].map(|kid| colour_of.get(kid).copied().unwrap_or_else(|| flow(kid)));
            network.add([flow(node), x, y], |[above, x, y]| {
                // What can come up from a child, and at what cost.
                let choices = |kid: usize, value: i64| {
                    (-1..=1).filter_map(move |amount: i64| {
                        if kid < taxa {
                            Some((amount, amount * (2 * value - 1)))
                        } else {
                            (amount == value - 1).then_some((amount, 0))
                        }
                    })
                };
                let outflow = if flow(node) == NONE { 0 } else { above - 1 };
                let costs = choices(left, x).flat_map(|p| {
                    choices(right, y).map(move |q| p.1 + q.1 + (p.0 + q.0 - outflow).abs())
                });
                costs.min().unwrap_or(0)
            });
        }
        network
    }

    /// Tabulates `cost` over `arguments`, which may repeat or be [`NONE`].
    fn add(&mut self, arguments: [u32; 3], cost: impl Fn([i64; 3]) -> i64) {
        let mut variables: Vec<u32> =
            arguments.into_iter().filter(|&variable| variable != NONE).collect();
        variables.sort_unstable();
        variables.dedup();
        let cells = variables.iter().map(|&variable| self.sizes[variable as usize]).product();
        let entry = |mut cell: usize| {
            let mut values = [0; 3];
            for &variable in variables.iter().rev() {
                let size = self.sizes[variable as usize];
                (0..3)
                    .filter(|&at| arguments[at] == variable)
                    .for_each(|at| values[at] = (cell % size) as i64);
                cell /= size;
            }
            cost(values)
        };
        let costs: Vec<i64> = (0..cells).map(entry).collect();
        let least = costs.iter().copied().min().unwrap_or(0);
        self.offset -= least;
        self.factors.push(Factor {
            variables,
            costs: costs.into_iter().map(|cost| (cost - least) as u8).collect(),
        });
    }
}
