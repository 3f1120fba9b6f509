//! A primal heuristic for pieces with a gap: subgradient descent that is drawn, ever more strongly,
//! toward the edges it has been using, until it settles on blocks that fit together.

use super::pricer::{Dimensions, ONE};
use super::relaxation::Relaxation;
use crate::Result;
use crate::random::Random;

/// The reward for an edge that is always used, by the last round. Like the next two, it is relative
/// to the mean price of a node.
const FINAL_PULL: f64 = 1.2;
/// The fixed size of a subgradient step.
const STEP: f64 = 0.08;
/// The width of the random cost on each edge, which makes attempts differ.
const NOISE: f64 = 0.03;
/// The weight of the newest round in an edge's habit.
const NEW_SHARE: f64 = 0.02;
/// Edges used more often than this are rewarded, and the others charged.
const NEUTRAL_HABIT: f64 = 0.3;
/// Building a forest costs several pricings, so only some rounds do.
const ROUNDS_PER_FOREST: usize = 8;

/// One attempt, from good `prices`. It changes no bound.
pub(super) fn reinforce(
    relaxation: &mut Relaxation,
    mut prices: Vec<f64>,
    rounds: usize,
    random: &mut Random,
) -> Result<()> {
    let Dimensions { taxa, first_priced, edges, .. } = relaxation.dimensions;
    let scale = prices.iter().sum::<f64>() / taxa as f64;
    let step = STEP * scale / relaxation.priced_trees();
    let noise: Vec<f64> = (0..edges).map(|_| NOISE * (random.unit() - 0.5)).collect();
    let mut habits = vec![0.0; edges];
    relaxation.costs.ties.clear();
    for round in 0..rounds {
        let pull = FINAL_PULL * round as f64 / rounds as f64;
        for ((cost, habit), noise) in relaxation.costs.edge.iter_mut().zip(&habits).zip(&noise) {
            *cost = (scale * (noise + pull * (NEUTRAL_HABIT - habit)) * ONE as f64) as i64;
        }
        relaxation.set_prices(&prices);
        relaxation.price()?;
        let packing = relaxation.packing();
        habits.iter_mut().for_each(|habit| *habit *= 1.0 - NEW_SHARE);
        for block in &packing {
            block.edges().for_each(|edge| habits[edge] += NEW_SHARE);
            block.rows_from(first_priced).for_each(|row| prices[row] += step);
        }
        prices.iter_mut().for_each(|price| *price = (*price - step).max(0.0));
        if round % ROUNDS_PER_FOREST == 0 && round > rounds / 4 {
            relaxation.complete(packing, &prices)?;
            if !relaxation.best.is_open() {
                break;
            }
        }
    }
    Ok(())
}
