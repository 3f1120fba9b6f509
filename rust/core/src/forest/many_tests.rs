//! Forests of many trees against brute force.

use super::oracle::{Oracle, random_instance};
use super::tests::{NO_RULES, stop_everywhere};
use super::{Method, Reductions, solve};
use crate::control::Control;
use crate::random::Random;
use crate::tree::{Binary, Instance, NONE, Rooting};

/// The tree with one of its first `taxa` leaves put on a random edge.
fn with_leaf_moved(tree: &Binary, taxa: usize, random: &mut Random) -> Binary {
    let (leaf, landing) = (random.below(taxa) as u32, random.below(tree.node_count()) as u32);
    let (mut moved, mut image) = (Binary::with_leaves(tree.leaves()), Vec::new());
    for node in 0..tree.node_count() as u32 {
        let kids = (!tree.is_leaf(node)).then(|| tree.kids(node).map(|kid| image[kid as usize]));
        let own = kids.map_or(if node == leaf { NONE } else { node }, |[x, y]| moved.join(x, y));
        image.push(if node == landing { moved.join(own, leaf) } else { own });
    }
    moved
}

/// Trees that are each up to `most_moves` from one tree, in any rooting.
fn trees_around(count: usize, taxa: usize, most_moves: usize, seed: u64) -> Instance {
    let (centre, mut random) = (random_instance(taxa, 3 * seed + 1, 0.0).a, Random::new(seed));
    let rooting = [Rooting::Unrooted, Rooting::Rooted, Rooting::Planted][seed as usize % 3];
    let mut trees = (0..count).map(|_| {
        let moves = 0..=random.below(most_moves);
        let tree = moves.fold(centre.clone(), |tree, _| with_leaf_moved(&tree, taxa, &mut random));
        if rooting == Rooting::Planted { tree.planted() } else { tree }
    });
    let [a, b] = [(); 2].map(|()| trees.next().unwrap());
    Instance { a, b, more: trees.collect(), rooting, acyclic: false }
}

#[test]
fn the_smallest_forest_of_many_trees_equals_brute_force() {
    let count = if std::env::var_os("PHYLOCONVEX_LONG_TESTS").is_some() { 100_000 } else { 3000 };
    let (mut priced, mut split) = ([0; 3], 0);
    for seed in 0..count {
        let [trees, taxa, moves] =
            [3 + seed / 3 % 3, 3 + seed / 9 % 8, 1 + seed / 72 % 5].map(|number| number as usize);
        let trees = trees_around(trees, taxa, moves, seed);
        let oracle = Oracle::new(&trees);
        let optimum = oracle.optimum();
        for rules in [NO_RULES, Reductions { least_taxa: 0, ..Reductions::default() }] {
            let (found, stats) = solve(&trees, Method::Auto(rules), &Control::default()).unwrap();
            assert_eq!((found.lower, found.size), (optimum, optimum), "seed {seed}");
            assert!(oracle.is_forest(&found.block_of), "seed {seed}");
            priced[seed as usize % 3] += usize::from(stats.pricing_rounds > 0);
            split += usize::from(stats.pieces > 1);
        }
    }
    assert!(priced.iter().all(|&runs| runs > 500) && split > 100, "{priced:?} {split}");
}

#[test]
fn bounds_on_many_trees_hold_wherever_the_work_stops() {
    let mut in_search = 0;
    for seed in 0..9 {
        let trees = trees_around(6, 24, 40, seed);
        let stopped = stop_everywhere(
            |control| solve(&trees, Method::default(), control).unwrap(),
            |forest| Oracle::new(&trees).is_forest(&forest.block_of),
        );
        in_search += stopped.iter().filter(|stats| stats.pivots > 0).count();
    }
    assert!(in_search > 10, "{in_search}");
}
