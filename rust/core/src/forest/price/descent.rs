//! Subgradient descent on the Lagrangian bound. It settles most pieces alone, and gives the
//! master good duals and columns for the rest.
//!
//! The subgradient at a row is its use by the packing, less one. Steps are Polyak's (1969), along an
//! average of recent subgradients. Every round gives a valid bound, and costs one pricing.

use super::block::Block;
use super::pool::Decided;
use super::pricer::Dimensions;
use super::relaxation::{Duals, Relaxation};
use crate::Result;

/// Where every price starts. It is low, so that the first packings have large blocks.
const FIRST_PRICE: f64 = 0.15;
/// The weight of the newest subgradient in the direction, which damps zigzagging.
const NEW_SHARE: f64 = 0.3;
/// Steps shrink by `SLOWING` after so many rounds without a better bound.
const PATIENCE: usize = 10;
const SLOWING: f64 = 0.7;
/// Building a forest costs several pricings, so only some rounds do.
const ROUNDS_PER_FOREST: usize = 6;
/// Descent stops after this many rounds, and so many more for each five taxa.
const ROUNDS: (usize, usize) = (40, 2);
/// The blocks of the last so many rounds go to the master.
const ROUNDS_KEPT: usize = 20;

/// The best duals seen, and blocks that were profitable near them.
pub(super) fn descend(relaxation: &mut Relaxation) -> Result<(Duals, Vec<Block>)> {
    let Dimensions { taxa, first_priced, edges, .. } = relaxation.dimensions;
    let rows = relaxation.dimensions.priced_rows();
    let rounds = ROUNDS.0 + ROUNDS.1 * taxa / 5;
    let mut duals = Duals { row: vec![FIRST_PRICE; rows], edge: vec![0.0; edges], cut: Vec::new() };
    let (free, mut direction) = (Decided::nothing(relaxation.dimensions), vec![0.0; rows]);
    let (mut best, mut best_bound) = (duals.clone(), f64::INFINITY);
    let (mut pace, mut stalled, mut blocks) = (1.0, 0, Vec::new());
    for round in 0..rounds {
        let bound = relaxation.bound(&duals, &free)?;
        relaxation.prove(bound);
        if !relaxation.best.is_open() {
            break;
        }
        if bound < best_bound {
            (best_bound, stalled) = (bound, 0);
            best.clone_from(&duals);
        } else {
            stalled += 1;
            if stalled % PATIENCE == 0 {
                pace *= SLOWING;
            }
        }
        direction.iter_mut().for_each(|slope| *slope = (1.0 - NEW_SHARE) * *slope - NEW_SHARE);
        let mut count = |block: &Block| {
            block.rows_from(first_priced).for_each(|row| direction[row] += NEW_SHARE)
        };
        let builds = round % ROUNDS_PER_FOREST == 2;
        let keeps = round + ROUNDS_KEPT >= rounds;
        if builds || keeps {
            let packing = relaxation.packing();
            packing.iter().for_each(count);
            if keeps {
                blocks.extend(packing.iter().cloned());
            }
            if builds {
                relaxation.complete(packing, &duals.row)?;
            }
        } else {
            relaxation.pricer.for_each_block(true, &mut count);
        }
        // Polyak's step, aimed at the best forest known.
        let moving =
            direction.iter().zip(&duals.row).filter(|&(&slope, &price)| slope > 0.0 || price > 0.0);
        let norm: f64 = moving.map(|(slope, _)| slope * slope).sum();
        let step = pace * NEW_SHARE * (bound - relaxation.best_saving() as f64)
            / norm.max(NEW_SHARE * NEW_SHARE);
        duals
            .row
            .iter_mut()
            .zip(&direction)
            .for_each(|(price, slope)| *price = (*price + step * slope).max(0.0));
    }
    Ok((best, blocks))
}
