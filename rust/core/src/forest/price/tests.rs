//! The parts of branch-and-price against brute force.

use super::Compiled;
use super::arrange::arranged;
use super::binary::{self, BinaryPricer};
use super::block::Block;
use super::joins::Joins;
use super::master::Master;
use super::pool::Pool;
use super::pricer::{Costs, Dimensions, ONE, PROHIBITIVE, Pricer};
use super::relaxation::{Duals, Relaxation};
use super::skeleton::Skeleton;
use super::tree_search::search;
use crate::control::Control;
use crate::forest::incumbent::Incumbent;
use crate::forest::oracle::{Oracle, acyclic_instance, random_instance};
use crate::forest::{Forest, Stats, is_agreement_forest};
use crate::random::Random;
use crate::tree::{Binary, Comparison, Instance, NONE, NamedInstance, Rooting, Tree};

fn random_pair(taxa: usize, seed: u64) -> Instance {
    let [a, b] = [2 * seed, 2 * seed + 1].map(|seed| Tree::random(taxa, seed).unwrap());
    let rooting = [Rooting::Rooted, Rooting::Unrooted][seed as usize % 2];
    NamedInstance::new(&a, &b, Comparison::new(rooting)).unwrap().pair
}

/// The edges and the inner nodes that a set of taxa spans, as bit sets.
fn span(tree: &Binary, taxa: u32) -> (u32, u32) {
    let mut below: Vec<u32> = (0..tree.leaves()).map(|taxon| taxa & (1 << taxon)).collect();
    tree.joins().for_each(|(_, left, right)| below.push(below[left] | below[right]));
    let edges = (0..below.len())
        .fold(0, |edges, node| edges | u32::from(below[node] != 0 && below[node] != taxa) << node);
    let nodes = tree.joins().fold(0, |nodes, (node, left, right)| {
        nodes | ((edges >> left | edges >> right) & 1) << node
    });
    (edges, nodes)
}

/// The most profit from agreement subtrees that are disjoint in the first tree.
fn best_packing(pair: &Instance, costs: &Costs) -> i64 {
    let by_node = |rows: &[i64]| [&vec![0; pair.taxa()], rows].concat();
    let (first, second) = costs.row.split_at(pair.taxa() - 1);
    let (first_cost, node_cost, edge_cost) = (&by_node(first), &by_node(second), &costs.edge);
    let total = |costs: &[i64], set: u32| {
        (0..costs.len()).filter(|at| set >> at & 1 == 1).map(|at| costs[at]).sum::<i64>()
    };
    // The best profit for each set of the first tree's inner nodes.
    let mut best = vec![0; 1 << (pair.taxa() - 1)];
    for taxa in (0..1_u32 << pair.taxa()).filter(|taxa| taxa.count_ones() > 1) {
        let (block, _) = pair.restrict(|taxon| taxa >> taxon & 1 == 1);
        if is_agreement_forest(&block, &vec![0; block.taxa()]) {
            let ((edges, nodes), used) =
                (span(&pair.b, taxa), span(&pair.a, taxa).1 as usize >> pair.taxa());
            let profit = (block.taxa() as i64 - 1) * ONE
                - total(node_cost, nodes)
                - total(edge_cost, edges)
                - total(first_cost, span(&pair.a, taxa).1);
            for room in (0..best.len()).filter(|room| room & used == used) {
                best[room] = best[room].max(best[room ^ used] + profit);
            }
        }
    }
    best[best.len() - 1]
}

#[test]
fn pricing_finds_the_best_packing() {
    for seed in 0..600 {
        let (pair, mut random) = (random_pair(2 + seed as usize % 9, seed), Random::new(seed));
        let circuit =
            binary::compile(&pair, [usize::MAX, 0][seed as usize / 2 % 2], &Control::default())
                .unwrap();
        let mut pricer = BinaryPricer::new(&circuit);
        let (dimensions, mut costs) = (pricer.dimensions(), Costs::new(pricer.dimensions()));
        let mut draw = || random.below(ONE as usize / 2) as i64;
        costs.row[dimensions.first_priced..].fill_with(&mut draw);
        costs.edge.fill_with(|| draw() - ONE / 4);
        if seed % 3 > 0 {
            // Taken nodes of either tree, cut edges, and the rewards of kept ones.
            costs.row[random.below(dimensions.rows)] = PROHIBITIVE;
            for cost in [PROHIBITIVE, -4 * ONE, -ONE] {
                costs.edge[random.below(dimensions.edges)] = cost;
            }
        }
        let profit = pricer.price(&costs, &Control::default()).unwrap();
        let expected = best_packing(&arranged(&pair), &costs);
        assert_eq!(profit, expected, "seed {seed}");
        let mut collected = 0;
        pricer.for_each_block(true, &mut |block| {
            collected += block.saving() as i64 * ONE;
            collected -= block.rows_from(0).map(|row| costs.row[row]).sum::<i64>();
            collected -= block.edges().map(|edge| costs.edge[edge]).sum::<i64>();
        });
        assert_eq!(collected, profit, "seed {seed}");
    }
}

#[test]
fn pricing_without_a_circuit_gives_the_same_blocks_on_deep_trees() {
    for seed in 0..12 {
        let (taxa, mut random, control) = (300, Random::new(seed), Control::default());
        let [a, b] = [(); 2].map(|()| {
            let (mut tree, mut tops): (_, Vec<u32>) =
                (Binary::with_leaves(taxa), (0..taxa as u32).collect());
            (0..30).for_each(|_| tops.swap(random.below(taxa), random.below(taxa)));
            let clades: Vec<u32> = tops
                .chunks(1 + random.below(3))
                .map(|clade| clade.iter().fold(NONE, |top, &taxon| tree.join(top, taxon)))
                .collect();
            clades.into_iter().fold(NONE, |top, clade| tree.join(top, clade));
            tree
        });
        let pair = Instance::new(a, b, [Rooting::Rooted, Rooting::Unrooted][seed as usize % 2]);
        let [compiled, direct] = [usize::MAX, 0].map(|most_bytes| {
            let circuit = binary::compile(&pair, most_bytes, &control).unwrap();
            let (mut pricer, mut random) = (BinaryPricer::new(&circuit), Random::new(seed));
            let (dimensions, mut costs) = (pricer.dimensions(), Costs::new(pricer.dimensions()));
            costs.row[dimensions.first_priced..].fill_with(|| random.below(ONE as usize) as i64);
            let (profit, mut blocks) = (pricer.price(&costs, &control).unwrap(), Vec::new());
            pricer.for_each_block(false, &mut |block| blocks.push(block.items.clone()));
            (profit, blocks)
        });
        assert!(compiled == direct && direct.1.len() > 20, "seed {seed}");
    }
}

#[test]
fn the_master_ends_with_matching_primal_and_dual_solutions() {
    for seed in 0..100 {
        let (mut master, mut random) = (Master::new(30), Random::new(seed));
        let mut columns: Vec<(Vec<u32>, f64)> = Vec::new();
        for round in 0..4 {
            for _ in 0..25 {
                let first = random.below(30) as u32;
                columns.push((
                    (0..30).filter(|&row| row == first || random.below(6) == 0).collect(),
                    1.0 + random.below(4) as f64,
                ));
                master
                    .add_column(columns[columns.len() - 1].0.clone(), columns[columns.len() - 1].1);
            }
            let users: Vec<usize> = (0..columns.len()).filter(|_| random.below(3) == 0).collect();
            users.iter().for_each(|&column| columns[column].0.push(30 + round));
            master.add_row(users.into_iter());
            let banned = random.below(columns.len());
            columns[banned].1 = -1.0;
            master.set_objective(banned, -1.0);
            master.solve(&Control::default()).unwrap();
            let (mut used, mut worth) = ([0.0; 34], 0.0);
            for (column, amount) in master.solution() {
                assert!(amount > -1e-7);
                worth += amount * columns[column].1;
                columns[column].0.iter().for_each(|&row| used[row as usize] += amount);
            }
            assert!(used.iter().all(|&amount| amount < 1.001));
            assert!((worth - master.value()).abs() < 0.01);
            assert!(columns.iter().all(|(rows, worth)| {
                rows.iter().map(|&row| master.dual(row as usize)).sum::<f64>() > worth - 1e-5
            }));
            let mut kept = master.keep_best(10).into_iter();
            columns.retain(|_| kept.next().unwrap());
        }
    }
}

/// A pricer whose bounds are valid but too weak to prune until many edges are cut.
struct Weakened<'a> {
    pricer: Box<dyn Pricer + 'a>,
    most_ties: usize,
    least_cuts: usize,
    finds_blocks: bool,
}

impl Pricer for Weakened<'_> {
    fn dimensions(&self) -> Dimensions {
        let dimensions = self.pricer.dimensions();
        Dimensions { most_ties: dimensions.most_ties.min(self.most_ties), ..dimensions }
    }

    fn fork(&self) -> Box<dyn Pricer + '_> {
        Box::new(Weakened { pricer: self.pricer.fork(), ..*self })
    }

    fn pair(&self) -> &Instance {
        self.pricer.pair()
    }

    fn skeleton(&self) -> Skeleton {
        self.pricer.skeleton()
    }

    fn joins(&self) -> &Joins {
        self.pricer.joins()
    }

    fn price(&mut self, costs: &Costs, control: &Control) -> crate::Result<i64> {
        assert!(costs.ties.len() <= self.most_ties);
        let cuts = costs.edge.iter().filter(|&&cost| cost == PROHIBITIVE).count();
        Ok(self.pricer.price(costs, control)? + if cuts < self.least_cuts { 20 * ONE } else { 0 })
    }

    fn for_each_block(&mut self, packed: bool, visit: &mut dyn FnMut(&Block)) {
        if self.finds_blocks {
            self.pricer.for_each_block(packed, visit);
        }
    }
}

/// The optimum by the search alone, and its branches and those of them on ties.
fn search_weakly(
    pair: &Instance,
    least_cuts: usize,
    finds_blocks: bool,
    most_ties: usize,
) -> (Forest, u64, u64) {
    let control = Control::default();
    let compiled = Compiled::new(pair, &control).unwrap().unwrap();
    let mut pricer = Weakened { pricer: compiled.pricer(), most_ties, least_cuts, finds_blocks };
    let (dimensions, best) =
        (pricer.dimensions(), Incumbent::silent(Forest::singletons(pair.taxa())));
    let mut relaxation = Relaxation::new(&mut pricer, &best, &control);
    let mut stats = Stats::default();
    let (row, edge) = (vec![0.0; dimensions.priced_rows()], vec![0.0; dimensions.edges]);
    search(
        &mut relaxation,
        Pool::new(dimensions),
        Duals { row, edge, cut: Vec::new() },
        &mut stats,
    )
    .unwrap();
    (best.into_forest(), stats.price_branches, stats.tie_branches)
}

#[test]
fn the_search_finds_the_optimum_when_it_is_forced_to_branch() {
    for seed in 0..240 {
        // Without blocks, only deciding every edge can find a forest.
        let (taxa, least_cuts, finds_blocks) =
            if seed % 2 == 0 { (4, usize::MAX, false) } else { (7, 2, true) };
        let share = [0.0, 0.6][seed as usize / 2 % 2];
        let pair = if seed < 160 {
            random_instance(taxa, seed, share)
        } else {
            acyclic_instance(taxa, seed, share)
        };
        let ((forest, branches, _), oracle) =
            (search_weakly(&pair, least_cuts, finds_blocks, 10), Oracle::new(&pair));
        assert_eq!(
            (forest.lower, forest.size),
            (oracle.optimum(), oracle.optimum()),
            "seed {seed}"
        );
        assert!(
            oracle.is_forest(&forest.block_of) && (branches > 1 || forest.size == 1),
            "seed {seed}"
        );
    }
}

#[test]
fn the_search_is_complete_when_it_runs_out_of_ties() {
    let mut tied = 0;
    for seed in [1849, 6178, 9534, 15406, 17449, 27083, 28138] {
        let pair = random_instance(14 + seed as usize % 12, seed, 0.9);
        let [with, without] = [10, 0].map(|most_ties| search_weakly(&pair, 0, true, most_ties));
        assert_eq!(
            (without.0.lower, without.0.size, without.2),
            (with.0.size, with.0.size, 0),
            "seed {seed}"
        );
        tied += with.2;
    }
    assert!(tied > 0);
}

#[test]
fn prohibitive_costs_along_a_deep_path_stop_growing() {
    let taxa = 10_000;
    let (mut balanced, mut deep) = (Binary::with_leaves(taxa), Binary::with_leaves(taxa));
    (0..taxa as u32 - 1).for_each(|join| _ = balanced.join(2 * join, 2 * join + 1));
    (1..taxa as u32).fold(0, |top, taxon| deep.join(top, taxon));
    let (pair, control) = (Instance::new(balanced, deep, Rooting::Rooted), Control::default());
    let circuit = binary::compile(&pair, usize::MAX, &control).unwrap();
    let mut pricer = BinaryPricer::new(&circuit);
    let (dimensions, mut costs) = (pricer.dimensions(), Costs::new(pricer.dimensions()));
    costs.row[dimensions.first_priced..].fill(PROHIBITIVE);
    assert!((1..taxa as i64 * ONE).contains(&pricer.price(&costs, &control).unwrap()));
    // Blocks that only seem free are turned down, and do not keep the heuristic going.
    let best = Incumbent::silent(Forest::singletons(taxa));
    Relaxation::new(&mut pricer, &best, &control).complete(Vec::new(), &vec![0.0; taxa]).unwrap();
    assert!(best.size() < taxa && is_agreement_forest(&pair, &best.into_forest().block_of));
}
