//! The restricted master problem, a linear programme over the columns found so far:
//!
//! ```text
//! maximise sum(objective[c] * amount[c]), with amounts >= 0 that add up to at most 1 on each row
//! ```
//!
//! A primal simplex with steepest-edge pricing (Goldfarb and Reid 1977) and Harris's (1973) ratio
//! test. Adding columns and changing their objective keep the basis feasible, and after adding rows
//! a few dual pivots make it so, so every solve is warm.
//! With k tight rows, a pivot takes O(k^2) and one pass over the columns. It knows nothing of trees,
//! and no proof rests on it.

use super::inverse::Inverse;
use crate::control::Control;
use crate::random::Random;
use crate::simd::vectorised;
use crate::tree::NONE;
use crate::{Error, Result};

/// A variable enters only if its reduced cost is above this.
const LEAST_REDUCED_COST: f64 = 1e-6;
/// Smaller pivots would ruin the inverse.
const LEAST_PIVOT: f64 = 1e-7;
const LEAST_DUAL_PIVOT: f64 = 1e-5;
/// A variable counts as negative if it is this far below zero.
const LEAST_EXCESS: f64 = 1e-6;
/// Updated steepest-edge weights drift, and must not reach zero.
const LEAST_WEIGHT: f64 = 0.1;
/// How far the ratio test lets a variable go below zero, to find a larger pivot.
const OVERSHOOT: f64 = 1e-9;
/// So many rows are tested at once.
const LANES: usize = 64;
/// So many lines of the inverse are read between two looks at the clock.
const LINES_PER_CHECK: usize = 256;
/// Capacities are raised by up to this much, at random, to break the ties that stall a simplex.
const PERTURBATION: f64 = 1e-4;

/// Variables are numbered slacks first, one for each row, and then the columns.
#[derive(Clone)]
pub(super) struct Master {
    rows_of: Vec<Vec<u32>>,
    variables_in: Vec<Vec<u32>>,
    objective: Vec<f64>,
    /// A slack's is minus its row's dual.
    reduced_cost: Vec<f64>,
    /// The squared change in the columns' amounts when a variable rises by one.
    weight: Vec<f64>,
    /// A tight row's line in the inverse, or a basic column's place; otherwise [`NONE`].
    position: Vec<u32>,
    tight: Vec<u32>,
    basic: Vec<u32>,
    amount: Vec<f64>,
    slack: Vec<f64>,
    inverse: Inverse,
    direction: Vec<f64>,
    slack_direction: Vec<f64>,
    pivot_row: Vec<f64>,
    overlaps: Vec<f64>,
    change: Vec<[f64; 2]>,
    pub pivots: u64,
}

impl Master {
    pub fn new(rows: usize) -> Self {
        let mut master = Self {
            rows_of: Vec::new(),
            variables_in: vec![Vec::new(); rows],
            objective: vec![0.0; rows],
            reduced_cost: Vec::new(),
            weight: vec![1.0; rows],
            position: vec![NONE; rows],
            tight: Vec::new(),
            basic: Vec::new(),
            amount: Vec::new(),
            slack: vec![0.0; rows],
            inverse: Inverse::default(),
            direction: Vec::new(),
            slack_direction: vec![0.0; rows],
            pivot_row: Vec::new(),
            overlaps: Vec::new(),
            change: Vec::new(),
            pivots: 0,
        };
        master.restart();
        master
    }

    /// Goes back to the empty packing.
    fn restart(&mut self) {
        let mut random = Random::new(self.pivots);
        self.slack.fill_with(|| 1.0 + PERTURBATION * random.unit());
        self.position.fill(NONE);
        self.weight.fill(1.0);
        (self.tight, self.basic, self.amount, self.inverse) = Default::default();
    }

    /// Roughly what a copy takes.
    pub fn bytes(&self) -> usize {
        let entries: usize = self.rows_of.iter().map(Vec::len).sum();
        self.inverse.bytes() + 8 * entries + 100 * self.objective.len()
    }

    fn rows(&self) -> usize {
        self.slack.len()
    }

    pub fn add_column(&mut self, rows: Vec<u32>, objective: f64) {
        self.append(rows, objective);
        let variable = self.objective.len() - 1;
        self.find_direction(variable);
        self.weight[variable] += self.direction.iter().map(|step| step * step).sum::<f64>();
    }

    fn append(&mut self, rows: Vec<u32>, objective: f64) {
        rows.iter()
            .for_each(|&row| self.variables_in[row as usize].push(self.objective.len() as u32));
        self.weight.push(1.0);
        self.rows_of.push(rows);
        self.objective.push(objective);
        self.position.push(NONE);
    }

    /// Adds a row that these columns use.
    pub fn add_row(&mut self, columns: impl Iterator<Item = usize>) {
        let row = self.rows();
        self.variables_in.iter_mut().flatten().chain(&mut self.basic).for_each(|later| *later += 1);
        self.objective.insert(row, 0.0);
        self.weight.insert(row, 1.0);
        self.position.insert(row, NONE);
        let (mut slack, mut variables) =
            (1.0 + PERTURBATION * Random::new(row as u64).unit(), Vec::new());
        for column in columns {
            self.rows_of[column].push(row as u32);
            variables.push((row + 1 + column) as u32);
            slack -= self.amount.get(self.position[row + 1 + column] as usize).unwrap_or(&0.0);
        }
        self.variables_in.push(variables);
        self.slack.push(slack);
        self.slack_direction.push(0.0);
    }

    pub fn set_objective(&mut self, column: usize, objective: f64) {
        let variable = self.rows() + column;
        self.objective[variable] = objective;
    }

    /// Keeps the basic columns and the `most` best others. Says which columns were kept.
    pub fn keep_best(&mut self, most: usize) -> Vec<bool> {
        let rows = self.rows();
        let mut order: Vec<usize> =
            (rows..self.objective.len()).filter(|&at| self.position[at] == NONE).collect();
        order.sort_by(|&x, &y| self.reduced_cost[y].total_cmp(&self.reduced_cost[x]));
        let mut kept = vec![true; self.rows_of.len()];
        order.iter().skip(most).for_each(|&variable| kept[variable - rows] = false);
        self.variables_in.iter_mut().for_each(Vec::clear);
        let (objective, weight, position) = (
            self.objective.split_off(rows),
            self.weight.split_off(rows),
            self.position.split_off(rows),
        );
        for (column, used) in
            std::mem::take(&mut self.rows_of).into_iter().enumerate().filter(|entry| kept[entry.0])
        {
            let variable = self.objective.len();
            self.append(used, objective[column]);
            (self.weight[variable], self.position[variable]) = (weight[column], position[column]);
            if let Some(basic) = self.basic.get_mut(position[column] as usize) {
                *basic = variable as u32;
            }
        }
        kept
    }

    pub fn dual(&self, row: usize) -> f64 {
        (-self.reduced_cost[row]).max(0.0)
    }

    /// The optimum, as of the last solve.
    pub fn value(&self) -> f64 {
        self.tight.iter().map(|&row| -self.reduced_cost[row as usize]).sum()
    }

    /// The basic columns and their amounts.
    pub fn solution(&self) -> impl Iterator<Item = (usize, f64)> + '_ {
        self.basic
            .iter()
            .zip(&self.amount)
            .map(|(&variable, &amount)| (variable as usize - self.rows(), amount))
    }

    /// For each set of basic columns, how fast their total moves with the rows' capacities.
    pub fn sensitivities(&self, sets: &[Vec<usize>], control: &Control) -> Result<Vec<f64>> {
        let place = |column: &usize| self.position[self.rows() + column];
        let sets: Vec<Vec<u32>> = sets.iter().map(|set| set.iter().map(place).collect()).collect();
        let mut squares = vec![0.0; sets.len()];
        for line in 0..self.tight.len() {
            if line % LINES_PER_CHECK == LINES_PER_CHECK - 1 {
                control.check()?;
            }
            let line = self.inverse.line(line);
            for (square, set) in squares.iter_mut().zip(&sets) {
                *square += set.iter().map(|&place| line[place as usize]).sum::<f64>().powi(2);
            }
        }
        Ok(squares.into_iter().map(f64::sqrt).collect())
    }

    /// Recomputes the reduced costs, and says whether the inverse is still accurate.
    fn refresh(&mut self) -> bool {
        let objective: Vec<f64> =
            self.basic.iter().map(|&variable| self.objective[variable as usize]).collect();
        self.inverse.dot_lines(&objective, &mut self.overlaps);
        self.reduced_cost.clone_from(&self.objective);
        for (&row, &dual) in self.tight.iter().zip(&self.overlaps) {
            self.reduced_cost[row as usize] = -dual;
            self.variables_in[row as usize]
                .iter()
                .for_each(|&variable| self.reduced_cost[variable as usize] -= dual);
        }
        self.basic
            .iter()
            .all(|&variable| std::mem::take(&mut self.reduced_cost[variable as usize]).abs() < 1e-6)
    }

    pub fn solve(&mut self, control: &Control) -> Result<()> {
        if !(self.refresh() && self.regain_feasibility(control)?) {
            self.restart();
            self.refresh();
        }
        // A solve that does not settle is left as it is; callers only take hints from it.
        for _ in 0..100 * self.objective.len() {
            let (mut entering, mut best) = (None, 0.0);
            for variable in
                self.tight.iter().map(|&row| row as usize).chain(self.rows()..self.objective.len())
            {
                let (reduced_cost, weight) =
                    (self.reduced_cost[variable].max(0.0), self.weight[variable]);
                if reduced_cost * reduced_cost > best * weight && reduced_cost > LEAST_REDUCED_COST
                {
                    (entering, best) = (Some(variable), reduced_cost * reduced_cost / weight);
                }
            }
            let Some(entering) = entering else { break };
            self.check(control)?;
            match self.leaving(entering) {
                Some(leaving) => self.exchange(entering, leaving),
                None => self.reduced_cost[entering] = 0.0,
            }
        }
        Ok(())
    }

    /// Whether there is time for a pivot, and room in a quarter of the memory.
    fn check(&self, control: &Control) -> Result<()> {
        if self.inverse.bytes_to_grow() > control.memory() / 4 {
            return Err(Error::Limit("the master's basis is too large".into()));
        }
        control.check()
    }

    /// The dual simplex, which takes any positive reduced cost for 0. Says whether it succeeded.
    fn regain_feasibility(&mut self, control: &Control) -> Result<bool> {
        for _ in 0..self.objective.len() {
            let slacks =
                (0..).zip(&self.slack).filter(|entry| self.position[entry.0 as usize] == NONE);
            let values = slacks.chain(self.basic.iter().copied().zip(&self.amount));
            let negative = values.filter(|entry| *entry.1 < -LEAST_EXCESS);
            let Some((leaving, _)) = negative.min_by(|x, y| x.1.total_cmp(y.1)) else {
                return Ok(true);
            };
            self.check(control)?;
            let Some(entering) = self.entering(leaving as usize) else { break };
            self.find_falls(entering);
            self.exchange(entering, leaving as usize);
        }
        Ok(false)
    }

    /// The dual ratio test: of the variables that raise `leaving` at least cost, the fastest.
    fn entering(&mut self, leaving: usize) -> Option<usize> {
        let (mut places, mut rises) =
            (vec![0.0; self.basic.len()], vec![0.0; self.objective.len()]);
        if leaving < self.rows() {
            for &variable in &self.variables_in[leaving] {
                rises[variable as usize] = -1.0;
                if let Some(place) = places.get_mut(self.position[variable as usize] as usize) {
                    *place = 1.0;
                }
            }
        } else {
            places[self.position[leaving] as usize] = -1.0;
        }
        self.inverse.dot_lines(&places, &mut self.overlaps);
        for (&row, &share) in self.tight.iter().zip(&self.overlaps) {
            rises[row as usize] = share;
            self.variables_in[row as usize]
                .iter()
                .for_each(|&variable| rises[variable as usize] += share);
        }
        self.basic.iter().for_each(|&variable| rises[variable as usize] = 0.0);
        let raising = (0..rises.len()).filter(|&variable| rises[variable] > LEAST_DUAL_PIVOT);
        let loss = |variable: usize| (-self.reduced_cost[variable]).max(0.0);
        let ratios = raising.clone().map(|at| (loss(at) + LEAST_REDUCED_COST) / rises[at]);
        let limit = ratios.fold(f64::INFINITY, f64::min);
        let near = raising.filter(|&variable| loss(variable) <= limit * rises[variable]);
        near.max_by(|&x, &y| rises[x].total_cmp(&rises[y]))
    }

    /// How fast the basic columns fall as `entering` rises.
    fn find_direction(&mut self, entering: usize) {
        let own = [entering as u32];
        let used =
            entering.checked_sub(self.rows()).map_or(&own[..], |column| &self.rows_of[column]);
        let lines =
            used.iter().map(|&row| self.position[row as usize]).filter(|&line| line != NONE);
        self.inverse.sum_lines(lines.map(|line| line as usize), &mut self.direction);
    }

    /// How fast the basic columns and slacks fall as `entering` rises.
    fn find_falls(&mut self, entering: usize) {
        self.find_direction(entering);
        let falls = &mut self.slack_direction[..];
        falls.fill(0.0);
        if let Some(column) = entering.checked_sub(falls.len()) {
            self.rows_of[column].iter().for_each(|&row| falls[row as usize] = 1.0);
        }
        for (&variable, &step) in
            self.basic.iter().zip(&self.direction).filter(|entry| entry.1.abs() > 1e-12)
        {
            self.rows_of[variable as usize - falls.len()]
                .iter()
                .for_each(|&row| falls[row as usize] -= step);
        }
        self.tight.iter().for_each(|&row| falls[row as usize] = 0.0);
    }

    /// Harris's ratio test: of the variables that reach zero first, the one that falls fastest.
    fn leaving(&mut self, entering: usize) -> Option<usize> {
        self.find_falls(entering);
        let (mut limit, mut near) = (f64::INFINITY, Vec::new());
        let mut consider = |limit: &mut f64, variable: u32, left: f64, fall: f64| {
            if left.max(0.0) < *limit * fall && fall > LEAST_PIVOT {
                *limit = limit.min((left.max(0.0) + OVERSHOOT) / fall);
                near.push((variable, left, fall));
            }
        };
        for (&variable, (&left, &fall)) in
            self.basic.iter().zip(self.amount.iter().zip(&self.direction))
        {
            consider(&mut limit, variable, left, fall);
        }
        // Few rows come near, so they are first tested a vector at a time.
        vectorised(
            #[inline(always)]
            || {
                for (first, (lefts, falls)) in (0..)
                    .step_by(LANES)
                    .zip(self.slack.chunks(LANES).zip(self.slack_direction.chunks(LANES)))
                {
                    let rows = lefts.iter().zip(falls);
                    if rows
                        .clone()
                        .fold(false, |is_near, (&left, &fall)| is_near | (left < limit * fall))
                    {
                        (first..).zip(rows).for_each(|(row, (&left, &fall))| {
                            consider(&mut limit, row, left, fall)
                        });
                    }
                }
            },
        );
        let blocking = near.into_iter().filter(|&(_, left, fall)| left <= limit * fall);
        blocking.max_by(|x, y| x.2.total_cmp(&y.2)).map(|entry| entry.0 as usize)
    }

    fn exchange(&mut self, entering: usize, leaving: usize) {
        let rows = self.rows();
        self.pivots += 1;
        let weight = f64::from(entering >= rows)
            + self.direction.iter().map(|step| step * step).sum::<f64>();
        let shared = self.basic.len();
        let mut place = self.position[leaving] as usize;
        if leaving < rows {
            let users =
                self.variables_in[leaving].iter().map(|&variable| self.position[variable as usize]);
            self.inverse
                .grow(&users.filter(|&at| at != NONE).map(|at| at as usize).collect::<Vec<_>>());
            place = self.basic.len();
            self.position[leaving] = place as u32;
            self.tight.push(leaving as u32);
            self.basic.push(NONE);
            self.amount.push(self.slack[leaving]);
            self.direction.push(self.slack_direction[leaving]);
        } else {
            self.position[leaving] = NONE;
        }
        let step = (self.amount[place] / self.direction[place]).max(0.0);
        self.amount
            .iter_mut()
            .zip(&self.direction)
            .for_each(|(amount, fall)| *amount -= step * fall);
        vectorised(
            #[inline(always)]
            || {
                self.slack
                    .iter_mut()
                    .zip(&self.slack_direction)
                    .for_each(|(slack, fall)| *slack -= step * fall)
            },
        );
        self.inverse.pivot(
            place,
            &self.direction,
            shared,
            [&mut self.pivot_row, &mut self.overlaps],
        );
        self.update_reduced_costs(entering, weight);
        self.weight[leaving] = weight / self.direction[place].powi(2);
        if entering >= rows {
            (self.basic[place], self.amount[place], self.position[entering]) =
                (entering as u32, step, place as u32);
        } else {
            let line = std::mem::replace(&mut self.position[entering], NONE) as usize;
            self.slack[entering] = step;
            self.inverse.shrink(line, place);
            self.amount.swap_remove(place);
            for (list, gap) in [(&mut self.tight, line), (&mut self.basic, place)] {
                list.swap_remove(gap);
                if let Some(&moved) = list.get(gap) {
                    self.position[moved as usize] = gap as u32;
                }
            }
        }
        self.basic.iter().for_each(|&variable| self.reduced_cost[variable as usize] = 0.0);
    }

    /// Goldfarb and Reid's update, where `weight` is the entering variable's.
    fn update_reduced_costs(&mut self, entering: usize, weight: f64) {
        let (rows, reduced_cost) = (self.rows(), self.reduced_cost[entering]);
        let update = |own_cost: &mut f64, own_weight: &mut f64, [share, overlap]: [f64; 2]| {
            *own_cost -= reduced_cost * share;
            *own_weight =
                (*own_weight + share * (weight * share - 2.0 * overlap)).max(LEAST_WEIGHT);
        };
        self.change.clear();
        self.change.resize(self.rows_of.len(), [0.0; 2]);
        let change = &mut self.change[..];
        for ((&row, &share), &overlap) in self.tight.iter().zip(&self.pivot_row).zip(&self.overlaps)
        {
            update(
                &mut self.reduced_cost[row as usize],
                &mut self.weight[row as usize],
                [share, overlap],
            );
            for &variable in &self.variables_in[row as usize] {
                let sums = &mut change[variable as usize - rows];
                *sums = [sums[0] + share, sums[1] + overlap];
            }
        }
        let columns = self.reduced_cost[rows..].iter_mut().zip(&mut self.weight[rows..]);
        columns
            .zip(&self.change)
            .for_each(|((cost, weight), &change)| update(cost, weight, change));
        self.reduced_cost[entering] = 0.0;
    }
}
