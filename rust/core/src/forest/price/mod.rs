//! Branch-and-price (Olver et al. 2023; Frohn, Kelk and Vychytilova 2024).
//!
//! A forest is a set of blocks that use no row twice, where on binary trees the rows are the inner
//! nodes. A block of `s` taxa saves `s - 1` on the forest of singletons. Putting a price on some
//! rows, and packing the others exactly, bounds the total saving from above.

mod arrange;
mod binary;
mod block;
mod descent;
mod frontier;
mod groupings;
mod inverse;
mod joins;
mod listing;
mod many;
mod master;
mod node;
mod pool;
mod pricer;
mod program;
mod queue;
mod reinforce;
mod relaxation;
mod skeleton;
mod soft;
mod spans;
mod staircase;
mod tree_search;

pub(super) use listing::{Listing, Wanted};
pub use many::MOST_TAXA_OF_MANY;

use self::binary::BinaryPricer;
use self::pool::Pool;
use self::pricer::Pricer;
use self::relaxation::Relaxation;
use self::soft::SoftPricer;
use super::incumbent::Incumbent;
use super::resolution::alike_resolutions;
use super::{Forest, Stats};
use crate::control::Control;
use crate::tree::Instance;
use crate::{Error, Result};

/// Polytomies are tangled if compiling takes more than this, besides so much for each taxon.
const ORDINARY_BYTES: (usize, usize) = (20_000_000, 200_000);

/// The rest of the memory is for the master, the cuts and the trees.
fn circuit_bytes(control: &Control) -> usize {
    control.memory() / 2
}

/// The pricing of one pair.
enum Compiled {
    Binary(binary::Circuit),
    Soft(Box<soft::SoftCircuit>),
    Many(many::ManyCircuit),
}

impl Compiled {
    /// `None` if polytomies or many trees make it too large.
    fn new(pair: &Instance, control: &Control) -> Result<Option<Self>> {
        Ok(if pair.has_polytomy() {
            soft::compile(pair, circuit_bytes(control), control)?.map(Box::new).map(Self::Soft)
        } else if !pair.more.is_empty() {
            many::compile(pair, circuit_bytes(control), control)?.map(Self::Many)
        } else {
            Some(Self::Binary(binary::compile(pair, circuit_bytes(control), control)?))
        })
    }

    fn pricer(&self) -> Box<dyn Pricer + '_> {
        match self {
            Self::Binary(circuit) => Box::new(BinaryPricer::new(circuit)),
            Self::Many(circuit) => Box::new(many::ManyPricer::new(circuit)),
            Self::Soft(circuit) => Box::new(SoftPricer::new(circuit)),
        }
    }
}

/// Closes the gap between the best forest and its bound, unless that takes too much memory, which is
/// reported.
pub(super) fn improve(
    pair: &Instance,
    best: &Incumbent,
    stats: &mut Stats,
    control: &Control,
) -> Result<()> {
    let compiled = if pair.has_polytomy() {
        compile_soft(pair, best, stats, control)?
    } else {
        Compiled::new(pair, control)?
    };
    if let Some(compiled) = compiled {
        run(&mut *compiled.pricer(), close_gap, best, stats, control)?;
    }
    // Many trees have no weaker method, and the caller says why they are left open.
    if best.is_open() && pair.more.is_empty() {
        control.report_fallback();
    }
    Ok(())
}

fn run(
    pricer: &mut dyn Pricer,
    phases: fn(&mut Relaxation, &mut Stats) -> Result<()>,
    best: &Incumbent,
    stats: &mut Stats,
    control: &Control,
) -> Result<()> {
    let mut relaxation = Relaxation::new(pricer, best, control);
    let outcome = phases(&mut relaxation, stats);
    stats.pricing_rounds += relaxation.rounds;
    // Out of memory, the gap is left open.
    if matches!(outcome, Err(Error::Limit(_))) { Ok(()) } else { outcome }
}

/// A tangled circuit takes long and may not fit, so a good forest is first sought without it.
fn compile_soft(
    pair: &Instance,
    best: &Incumbent,
    stats: &mut Stats,
    control: &Control,
) -> Result<Option<Compiled>> {
    let ordinary =
        (ORDINARY_BYTES.0 + ORDINARY_BYTES.1 * pair.taxa()).min(circuit_bytes(control) / 4);
    if let Some(circuit) = soft::compile(pair, ordinary, control)? {
        return Ok(Some(Compiled::Soft(Box::new(circuit))));
    }
    let mut persevere = || {
        offer_resolved(pair, best, stats, control)?;
        if best.is_open() { Compiled::new(pair, control) } else { Ok(None) }
    };
    persevere().inspect_err(|_| control.report_fallback())
}

/// Offers a forest of one resolution, whose bounds say nothing about the pair.
fn offer_resolved(
    pair: &Instance,
    best: &Incumbent,
    stats: &mut Stats,
    control: &Control,
) -> Result<()> {
    let circuit = binary::compile(&alike_resolutions(pair), circuit_bytes(control), control)?;
    let own = Incumbent::silent(Forest { lower: best.lower(), ..Forest::singletons(pair.taxa()) });
    let outcome = run(
        &mut BinaryPricer::new(&circuit),
        |relaxation, _| descent::descend(relaxation).map(drop),
        &own,
        stats,
        control,
    );
    best.offer(own.into_forest());
    outcome
}

fn close_gap(relaxation: &mut Relaxation, stats: &mut Stats) -> Result<()> {
    let (duals, blocks) = descent::descend(relaxation)?;
    if !relaxation.best.is_open() {
        return Ok(());
    }
    let mut pool = Pool::new(relaxation.dimensions);
    for block in &blocks {
        pool.add(block);
    }
    tree_search::search(relaxation, pool, duals, stats)
}

#[cfg(test)]
mod tests;
