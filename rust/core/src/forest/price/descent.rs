//! Subgradient descent on the Lagrangian bound. It settles most pieces alone, and gives the
//! master good duals and columns for the rest.
//!
//! The subgradient at a row is its use by the packing, less one. Steps are Polyak's (1969), along an
//! average of recent subgradients. A round costs one pricing, and gives a valid bound.
//!
//! On large pieces, most rounds run on a core: the few terms that were nearly profitable in the last
//! full round. Those rounds move the prices and find forests, and prove nothing.

use super::block::Block;
use super::pool::Decided;
use super::pricer::{Dimensions, ONE};
use super::reinforce::reinforce;
use super::relaxation::{Duals, Relaxation};
use crate::Result;
use crate::random::Random;

/// Where every price starts, on small pieces and on large. It is low, so that the first packings have
/// large blocks.
const FIRST_PRICE: [f64; 2] = [0.22, 0.15];
/// The weight of the newest subgradient in the direction, which damps zigzagging.
const NEW_SHARE: f64 = 0.3;
/// Steps shrink by `SLOWING` after so many rounds without a better bound.
const PATIENCE: usize = 10;
const SLOWING: f64 = 0.7;
/// Building a forest costs several pricings, so only one round in so many does, from this one on.
const FOREST_ROUNDS: [(usize, usize); 2] = [(3, 0), (6, 2)];
/// Descent stops after this many rounds, and so many more for each five taxa.
const ROUNDS: (usize, usize) = (40, 2);
/// The blocks of the last so many rounds go to the master.
const ROUNDS_KEPT: usize = 20;
/// A piece is large from so many taxa. It gets cores after so many rounds.
const LARGE: usize = 500;
const FIRST_CORE: usize = 12;
/// A core has the blocks that lose at most this much, and serves for so many rounds.
const CORE_SLACK: i64 = ONE;
const CORE_ROUNDS: usize = 30;
/// The heuristic first runs after so many rounds, and then whenever they have doubled.
const FIRST_ATTEMPT: usize = 400;

struct Descent {
    duals: Duals,
    free: Decided,
    direction: Vec<f64>,
    round: usize,
    rounds: usize,
    pace: f64,
    /// The least bound of any round, valid or not, and the rounds since.
    least: f64,
    stalled: usize,
    blocks: Vec<Block>,
}

/// The best duals seen, and blocks that were profitable near them.
pub(super) fn descend(relaxation: &mut Relaxation) -> Result<(Duals, Vec<Block>)> {
    let Dimensions { taxa, edges, .. } = relaxation.dimensions;
    let (rows, control) = (relaxation.dimensions.priced_rows(), relaxation.control);
    let mut descent = Descent {
        duals: Duals {
            row: vec![FIRST_PRICE[usize::from(taxa >= LARGE)] / relaxation.priced_trees(); rows],
            edge: vec![0.0; edges],
            cut: Vec::new(),
        },
        free: Decided::nothing(relaxation.dimensions),
        direction: vec![0.0; rows],
        round: 0,
        rounds: ROUNDS.0 + ROUNDS.1 * taxa / 5,
        pace: 1.0,
        least: f64::INFINITY,
        stalled: 0,
        blocks: Vec::new(),
    };
    let (mut best, mut best_bound, mut next_attempt) =
        (descent.duals.clone(), f64::INFINITY, FIRST_ATTEMPT);
    while descent.round < descent.rounds && relaxation.best.is_open() {
        let bound = relaxation.bound(&descent.duals, &descent.free)?;
        relaxation.prove(bound);
        if !relaxation.best.is_open() {
            break;
        }
        if bound < best_bound {
            best_bound = bound;
            best.clone_from(&descent.duals);
        }
        // The last rounds are full, since the master starts from their best.
        let uses_core = taxa >= LARGE
            && descent.round >= FIRST_CORE
            && descent.round + CORE_ROUNDS + ROUNDS_KEPT < descent.rounds;
        let core = if uses_core { relaxation.pricer.core(CORE_SLACK, control)? } else { None };
        let Some(core) = core else {
            descent.step(relaxation, bound)?;
            continue;
        };
        let mut pricer = core.pricer();
        let mut on_core = Relaxation::new(&mut *pricer, relaxation.best, control);
        for _ in 0..CORE_ROUNDS {
            let estimate = on_core.bound(&descent.duals, &descent.free)?;
            descent.step(&mut on_core, estimate)?;
        }
        if descent.round >= next_attempt {
            let mut random = Random::new(descent.round as u64);
            reinforce(&mut on_core, descent.duals.row.clone(), next_attempt, &mut random)?;
            next_attempt *= 2;
        }
        relaxation.rounds += on_core.rounds;
    }
    Ok((best, descent.blocks))
}

impl Descent {
    /// Moves the prices on from a pricing that gave `bound`.
    fn step(&mut self, relaxation: &mut Relaxation, bound: f64) -> Result<()> {
        if bound < self.least {
            (self.least, self.stalled) = (bound, 0);
        } else {
            self.stalled += 1;
            if self.stalled.is_multiple_of(PATIENCE) {
                self.pace *= SLOWING;
            }
        }
        let (direction, first_priced) = (&mut self.direction, relaxation.dimensions.first_priced);
        direction.iter_mut().for_each(|slope| *slope = (1.0 - NEW_SHARE) * *slope - NEW_SHARE);
        let mut count = |block: &Block| {
            block.rows_from(first_priced).for_each(|row| direction[row] += NEW_SHARE)
        };
        let (every, first) = FOREST_ROUNDS[usize::from(relaxation.dimensions.taxa >= LARGE)];
        let builds = self.round % every == first;
        let keeps = self.round + ROUNDS_KEPT >= self.rounds;
        if builds || keeps {
            let packing = relaxation.packing();
            packing.iter().for_each(count);
            if keeps {
                self.blocks.extend(packing.iter().cloned());
            }
            if builds {
                relaxation.complete(packing, &self.duals.row)?;
            }
        } else {
            relaxation.pricer.for_each_block(true, &mut count);
        }
        // Polyak's step, aimed at the best forest known.
        let moving = direction
            .iter()
            .zip(&self.duals.row)
            .filter(|&(&slope, &price)| slope > 0.0 || price > 0.0);
        let norm: f64 = moving.map(|(slope, _)| slope * slope).sum();
        let gap = (bound - relaxation.best_saving() as f64).max(0.0);
        let step = self.pace * NEW_SHARE * gap / norm.max(NEW_SHARE * NEW_SHARE);
        let prices = self.duals.row.iter_mut().zip(&*direction);
        prices.for_each(|(price, slope)| *price = (*price + step * slope).max(0.0));
        self.round += 1;
        Ok(())
    }
}
