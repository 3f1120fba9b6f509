//! Two-state parsimony distance by tensor contraction. Its cost is exponential in the width of
//! the graph that the two trees form when joined at their taxa, and linear in their size.

mod kernels;
mod network;
mod order;
mod program;

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use self::{network::Network, order::Order, program::Program};
use super::search::Search;
use crate::control::{Control, lock};
use crate::random::Random;
use crate::tree::Binary;
use crate::{Error, Result};

/// The measured cost of one step of planning.
const SECONDS_PER_ROTATION: f64 = 2e-7;
/// Planning stops once it has taken this share of the predicted time.
const PLANNING_SHARE: f64 = 0.3;
/// More planning will not bring a run this long within reach.
const HOPELESS_SECONDS: f64 = 1e8;
/// However long the run is predicted to be.
const MOST_PLANNING_SECONDS: f64 = 20.0;
/// Shorter runs stay on one thread.
const LEAST_SECONDS_TO_SHARE: f64 = 0.02;

/// Inverse temperatures, for finding an order and for adjusting one to a sliced variable.
const SEARCHING: [f64; 2] = [2.0, 15.0];
const MENDING: [f64; 2] = [12.0, 30.0];

/// One direction: the greatest score on the high tree less the score on the low.
struct Direction {
    network: Network,
    order: Order,
}

pub(super) struct Contraction {
    directions: Vec<Direction>,
    /// The bytes that tables may take, leaving room for the plan itself.
    memory: f64,
}

impl Contraction {
    /// `None` if the trees are far too different.
    pub fn plan(search: &Search, control: &Control) -> Result<Option<Self>> {
        let memory = 0.9 * control.memory() as f64;
        let shared =
            control.with_threads(if search.pair.taxa() < 60 { 1 } else { control.threads() });
        let directions = search.directions();
        let directions = shared.map(2, |index| {
            Direction::plan(directions[index].0, directions[index].1, memory, control)
        })?;
        Ok(directions
            .into_iter()
            .collect::<Option<_>>()
            .map(|directions| Self { directions, memory }))
    }

    /// The predicted time on one thread.
    pub fn seconds(&self) -> f64 {
        self.directions.iter().map(|direction| direction.order.seconds()).sum()
    }

    pub fn run(self, search: &mut Search, control: &Control) -> Result<()> {
        search.method = "contraction";
        let mut greatest = 0;
        for direction in self.directions {
            if !search.is_open() {
                return Ok(());
            }
            greatest = greatest.max(direction.run(self.memory, search, control)?);
        }
        if greatest > search.value as i64 {
            return Err(Error::Internal("contraction found no character for its value".into()));
        }
        search.upper = search.value;
        Ok(())
    }
}

/// Slices until the tables fit, mending the order as it goes.
fn fit(
    order: &mut Order,
    memory: f64,
    least_slices: f64,
    sweeps: usize,
    random: &mut Random,
    control: &Control,
) -> Result<()> {
    while order.bytes() > memory || order.slices < least_slices {
        control.check()?;
        if !order.slice(order.bytes() > memory) {
            return Err(Error::Limit(
                "memory_limit is too small for trees of this size; raise it".into(),
            ));
        }
        let mut mended = order.clone();
        mended.anneal(sweeps, MENDING, random, control)?;
        if mended.seconds() < order.seconds() {
            *order = mended;
        }
    }
    Ok(())
}

impl Direction {
    /// Anneals ever longer, for as long as the time that might be saved justifies it.
    fn plan(low: &Binary, high: &Binary, memory: f64, control: &Control) -> Result<Option<Self>> {
        let (network, mut random) = (Network::new(low, high), Random::new(0));
        let (mut best, mut spent, mut sweeps): (Option<Order>, f64, usize) = (None, 0.0, 0);
        let sweep_seconds = network.factors.len() as f64 * SECONDS_PER_ROTATION;
        loop {
            let Some(mut order) = Order::greedy(&network, &mut random, control)? else {
                return Ok(best.map(|order| Self { network, order }));
            };
            order.anneal(sweeps, SEARCHING, &mut random, control)?;
            order.slice(false);
            order.anneal(sweeps / 10, MENDING, &mut random, control)?;
            if order.seconds() < HOPELESS_SECONDS
                && best.as_ref().is_none_or(|best| order.seconds() < best.seconds())
            {
                fit(&mut order, memory, 1.0, sweeps / 20, &mut random, control)?;
            }
            let order =
                best.take().filter(|best| best.seconds() < order.seconds()).unwrap_or(order);
            spent += (sweeps + 15) as f64 * sweep_seconds;
            if spent > (PLANNING_SHARE * order.seconds()).min(MOST_PLANNING_SECONDS)
                || (sweeps >= 200 && order.seconds() > HOPELESS_SECONDS)
            {
                return Ok(Some(Self { network, order }));
            }
            control.report(|progress| {
                progress.forecast = (sweeps > 500).then(|| order.seconds() / 10.0)
            });
            (best, sweeps) = (Some(order), (sweeps * 3 / 2).max(20));
        }
    }

    /// Offers the best character to `search`, and returns an upper bound on this direction.
    fn run(mut self, memory: f64, search: &mut Search, control: &Control) -> Result<i64> {
        let (mut random, mut workers) = (Random::new(1), 1);
        if self.order.sliced.is_empty() {
            self.order.slice(false);
        }
        fit(&mut self.order, memory, 1.0, 0, &mut random, control)?;
        // Threads take whole slices, so more threads need more and smaller ones.
        while workers < control.threads()
            && self.order.seconds() > LEAST_SECONDS_TO_SHARE * workers as f64
        {
            let (mut finer, more) = (self.order.clone(), (2 * workers).min(control.threads()));
            let rounds = |order: &Order, workers: usize| {
                order.seconds() / order.slices * (order.slices / workers as f64).ceil()
            };
            match fit(&mut finer, memory / more as f64, more as f64, 20, &mut random, control) {
                Ok(()) if rounds(&finer, more) < rounds(&self.order, workers) => {
                    (self.order, workers) = (finer, more)
                }
                Ok(()) | Err(Error::Limit(_)) => break,
                Err(error) => return Err(error),
            }
        }
        let Self { network, order } = &self;
        let program = Program::new(network, order);
        let (next, done) = (AtomicU64::new(0), AtomicU64::new(0));
        // The cost, its slice and its assignment. The first slice wins a tie.
        let best = Mutex::new((i64::MAX, 0, Vec::new()));
        let outcome = control.on_workers(workers, || {
            let mut tables = vec![0; program.bytes];
            loop {
                let slice = next.fetch_add(1, Relaxed);
                let (mut values, mut rest) = (vec![0; network.sizes.len()], slice);
                for &variable in &order.sliced[1..] {
                    let size = network.sizes[variable as usize] as u64;
                    (values[variable as usize], rest) = ((rest % size) as usize, rest / size);
                }
                if rest > 0 {
                    return Ok(());
                }
                let cost = program.evaluate(&values, &mut tables, control)?;
                done.fetch_add(1, Relaxed);
                let is_better = |best: &(i64, u64, Vec<usize>)| (cost, slice) < (best.0, best.1);
                if is_better(&lock(&best)) {
                    program.backtrack(&mut values, &tables, control)?;
                    let mut best = lock(&best);
                    if is_better(&best) {
                        *best = (cost, slice, values);
                    }
                }
            }
        });
        let (slices, (cost, _, values)) = (done.into_inner(), std::mem::take(&mut *lock(&best)));
        search.stats.slices += slices;
        search.stats.cells += slices.saturating_mul(program.sums());
        search.stats.table_bytes = search.stats.table_bytes.max((workers * program.bytes) as u64);
        if !values.is_empty() {
            search.offer(
                network
                    .colour_of
                    .iter()
                    .map(|&variable| values[variable as usize] as u32)
                    .collect(),
                control,
            );
        }
        outcome.map(|()| (network.offset - cost) / 2)
    }
}
