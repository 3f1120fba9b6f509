//! Each method against brute force, and its bounds wherever it is stopped.

use std::sync::atomic::AtomicU64;

use super::branching::{BinaryRules, Branching, SoftRules};
use super::incumbent::Incumbent;
use super::oracle::{Oracle, chained_instance, clustered_instance, random_instance};
use super::resolution::{alike_resolutions, resolutions};
use super::{
    Forest, Method, Reductions, Sizer, Stats, is_agreement_forest, search_best_root, solve,
};
use crate::control::Control;
use crate::random::Random;
use crate::tree::{Instance, Rooting};

pub(super) const NO_RULES: Reductions =
    Reductions { subtree: false, chain: false, three_two: false, cluster: false, least_taxa: 0 };

fn small_instances() -> impl Iterator<Item = (u64, Instance)> {
    let count = if std::env::var_os("PHYLOCONVEX_LONG_TESTS").is_some() { 100_000 } else { 3000 };
    (0..count).map(|seed| (seed, random_instance(3 + seed as usize % 8, seed, 0.9)))
}

fn by_branching(pair: &Instance, prunes: bool) -> (usize, Forest, Forest) {
    let control = Control::default();
    let mut branching = Branching::new(SoftRules::new(pair), pair.taxa(), prunes, &control);
    let (lower, greedy) = (branching.lower_bound(), branching.greedy());
    let singletons = Forest::singletons(pair.taxa());
    let best = Incumbent::silent(singletons);
    branching.deepen(&best, u64::MAX).unwrap();
    (lower, greedy, best.into_forest())
}

#[test]
fn the_validity_check_equals_the_definition() {
    let mut valid = 0;
    for (seed, pair) in small_instances() {
        let (oracle, mut random) = (Oracle::new(&pair), Random::new(seed));
        for _ in 0..30 {
            let blocks = 1 + random.below(pair.taxa());
            let block_of: Vec<u32> =
                (0..pair.taxa()).map(|_| random.below(blocks) as u32).collect();
            assert_eq!(
                is_agreement_forest(&pair, &block_of),
                oracle.is_forest(&block_of),
                "seed {seed}"
            );
            valid += usize::from(pair.taxa() > 7 && oracle.is_forest(&block_of));
        }
    }
    assert!(valid > 500);
}

#[test]
fn branching_and_its_approximations_equal_brute_force() {
    for (seed, pair) in small_instances() {
        let oracle = Oracle::new(&pair);
        let (optimum, (lower, greedy, best)) =
            (oracle.optimum(), by_branching(&pair, seed % 5 > 0));
        assert!(lower <= optimum && optimum - 1 <= 4 * (lower - 1), "seed {seed}");
        assert!(
            oracle.is_forest(&greedy.block_of) && oracle.is_forest(&best.block_of),
            "seed {seed}"
        );
        assert_eq!(best.size, optimum, "seed {seed}");
    }
}

#[test]
fn one_pass_from_above_equals_brute_force() {
    let control = Control::default();
    for seed in 0..3000 {
        let pair = random_instance(3 + seed as usize % 8, seed, 0.0);
        let mut branching = Branching::new(BinaryRules::new(&pair), pair.taxa(), true, &control);
        let mut size = pair.taxa();
        assert!(branching.shrink(&mut size, 1, u64::MAX).unwrap());
        assert_eq!(size, Oracle::new(&pair).optimum(), "seed {seed}");
        assert_eq!(branching.greedy_size(), branching.greedy().size, "seed {seed}");
    }
}

#[test]
fn the_size_alone_is_that_of_the_forest_whatever_came_before() {
    let (control, mut sizer) = (Control::default(), Sizer::default());
    for seed in 0..1500 {
        let pair = random_instance(3 + seed as usize * 7 % 29, seed, 0.0);
        let size = solve(&pair, Method::BranchAndPrice(NO_RULES), &control).unwrap().0.size;
        for known in [None, Some(size - 1..=size), Some(size..=size + 1)] {
            let found = sizer.size_within(&pair, known, &control).unwrap();
            assert_eq!(found, Some(size), "seed {seed}");
        }
    }
}

#[test]
fn each_rule_and_each_method_equals_brute_force() {
    let rules = [
        NO_RULES,
        Reductions { subtree: true, ..NO_RULES },
        Reductions { three_two: true, ..NO_RULES },
        Reductions { cluster: true, ..NO_RULES },
        Reductions { least_taxa: 0, ..Reductions::default() },
    ];
    let (mut shrunk, mut priced) = ([0; 5], 0);
    for (seed, pair) in small_instances().filter(|entry| entry.1.has_polytomy()) {
        let optimum = Oracle::new(&pair).optimum();
        for (&rules, shrunk) in rules.iter().zip(&mut shrunk) {
            for method in [Method::Auto(rules), Method::BranchAndPrice(rules)] {
                let (found, stats) = solve(&pair, method, &Control::default()).unwrap();
                assert_eq!(
                    (found.lower, found.size),
                    (optimum, optimum),
                    "seed {seed}, {method:?}"
                );
                *shrunk += usize::from((stats.kernel_taxa as usize) < pair.taxa());
                priced += usize::from(stats.pricing_rounds > 0);
            }
        }
    }
    assert!(
        shrunk[0] == 0 && shrunk[1..].iter().all(|&count| count > 100) && priced > 1000,
        "{shrunk:?} {priced}"
    );
}

#[test]
fn the_chain_rule_alone_keeps_the_optimum_and_mends_the_forest() {
    let (rules, mut shrunk) = (Reductions { chain: true, ..NO_RULES }, 0);
    for seed in 0..3000 {
        let pair = chained_instance(4 + seed as usize / 3 % 9, 4 + seed as usize % 5, seed);
        let optimum = by_branching(&pair, true).2.size;
        for method in [Method::Auto(rules), Method::BranchAndPrice(rules)] {
            let (found, stats) = solve(&pair, method, &Control::default()).unwrap();
            assert_eq!((found.lower, found.size), (optimum, optimum), "seed {seed}");
            assert!(Oracle::new(&pair).is_forest(&found.block_of), "seed {seed}");
            shrunk += usize::from((stats.kernel_taxa as usize) < pair.taxa());
        }
    }
    assert!(shrunk > 2000, "{shrunk}");
}

#[test]
fn branch_and_price_equals_branching_where_it_has_to_branch() {
    let mut branched = 0;
    for seed in 0..5000 {
        let pair = random_instance(12 + seed as usize % 7, seed, 0.7);
        let (found, stats) =
            solve(&pair, Method::BranchAndPrice(NO_RULES), &Control::default()).unwrap();
        assert_eq!((found.lower, stats.nodes), (found.size, 0), "seed {seed}");
        if stats.price_branches > 0 || seed % 50 == 0 {
            assert_eq!(found.size, by_branching(&pair, true).2.size, "seed {seed}");
        }
        branched += usize::from(pair.has_polytomy() && stats.price_branches > 0);
    }
    assert!(branched > 10, "{branched}");
}

#[test]
fn resolutions_refine_the_trees_and_keep_the_forest() {
    for seed in 0..1500 {
        let pair = random_instance(1 + seed as usize % 25, seed, 1.0);
        let forest = solve(&pair, Method::default(), &Control::default()).unwrap().0;
        let resolved = resolutions(&pair, &forest.block_of).unwrap();
        assert!(
            !resolved.has_polytomy() && Oracle::new(&resolved).is_forest(&forest.block_of),
            "seed {seed}"
        );
        for other in [resolved, alike_resolutions(&pair)] {
            for (a, b) in [(&pair.a, other.a), (&pair.b, other.b)] {
                let both = Instance::new(a.clone(), b, Rooting::Rooted);
                assert!(Oracle::new(&both).agrees(u64::MAX), "seed {seed}");
            }
        }
    }
}

/// The first few tangled instances on which the search branches on two taxa.
fn instances_with_ties() -> Vec<(Instance, Forest)> {
    let solved = (0..100_000).filter_map(|seed| {
        let pair = random_instance(14 + seed as usize % 12, seed, 0.9);
        let (found, stats) =
            solve(&pair, Method::BranchAndPrice(NO_RULES), &Control::default()).unwrap();
        (stats.tie_branches > 0 && stats.nodes == 0).then_some((pair, found))
    });
    let found: Vec<_> = solved.take(3).collect();
    assert_eq!(found.len(), 3);
    found
}

#[test]
fn branching_on_two_taxa_finds_the_optimum() {
    for (pair, found) in instances_with_ties() {
        assert_eq!(found.size, by_branching(&pair, true).2.size);
    }
}

/// Stops after each number of steps in turn, and returns the work done by those runs that were cut off.
pub(super) fn stop_everywhere(
    solve: impl Fn(&Control) -> (Forest, Stats),
    is_valid: impl Fn(&Forest) -> bool,
) -> Vec<Stats> {
    let (optimum, mut stopped) = (solve(&Control::default()).0.size, Vec::new());
    for limit in (0..).map(|run: u64| run + run * run / 20) {
        let steps = AtomicU64::new(limit);
        let (forest, stats) = solve(&Control::default().with_step_limit(&steps));
        assert!(
            forest.lower <= optimum && optimum <= forest.size && is_valid(&forest),
            "limit {limit}"
        );
        if steps.into_inner() > 0 {
            assert_eq!(forest.lower, forest.size);
            break;
        }
        stopped.push(stats);
    }
    stopped
}

#[test]
fn bounds_hold_wherever_the_work_stops() {
    for share in [0.0, 0.4] {
        let mut stopped = Vec::new();
        let pair = |seed| random_instance(60, seed, share);
        let branches = |pair: &Instance| {
            solve(pair, Method::default(), &Control::default()).unwrap().1.price_branches > 0
        };
        for pair in (0..9).map(pair).chain((9..500).map(pair).filter(branches).take(3)) {
            let solve = |control: &Control| solve(&pair, Method::default(), control).unwrap();
            stopped.extend(stop_everywhere(solve, |forest| {
                Oracle::new(&pair).is_forest(&forest.block_of)
            }));
        }
        let phase = |stats: &Stats| {
            [stats.pricing_rounds, stats.pivots, stats.price_branches]
                .iter()
                .filter(|&&count| count > 0)
                .count()
        };
        let reached = [0, 1, 2, 3]
            .map(|wanted| stopped.iter().filter(|stats| phase(stats) == wanted).count());
        assert!(reached.iter().all(|&runs| runs >= 5), "{share}: {reached:?}");
    }
}

#[test]
fn the_forest_is_the_same_on_any_threads() {
    let mut branched = 0;
    for seed in 0..12 {
        let pair = random_instance(250, seed, 0.0);
        let solve = |control: Control| solve(&pair, Method::default(), &control).unwrap();
        let (alone, stats) = solve(Control::default());
        for threads in [2, 5] {
            assert_eq!(
                solve(Control::default().with_threads(threads)).0.block_of,
                alone.block_of,
                "seed {seed}"
            );
        }
        branched += stats.price_branches;
    }
    assert!(branched > 8, "{branched}");
}

#[test]
fn bounds_add_up_over_clusters_and_roots_wherever_the_work_stops() {
    let (mut in_pieces, mut among_roots) = (0, 0);
    for seed in 0..24 {
        let pair = clustered_instance(4, 12, seed, [0.0, 0.3][seed as usize % 2]);
        let method = Method::BranchAndPrice(Reductions::default());
        let stopped = stop_everywhere(
            |control| solve(&pair, method, control).unwrap(),
            |forest| Oracle::new(&pair).is_forest(&forest.block_of),
        );
        in_pieces += stopped.iter().filter(|stats| stats.pieces > 3).count();
        if pair.is_rooted() && seed < 6 {
            let solve = |control: &Control| {
                let (forest, stats, _) = search_best_root(&pair, method, control).unwrap();
                (forest, stats)
            };
            among_roots += stop_everywhere(solve, |_| true).len();
        }
    }
    assert!(in_pieces > 100 && among_roots > 50, "{in_pieces} {among_roots}");
}
