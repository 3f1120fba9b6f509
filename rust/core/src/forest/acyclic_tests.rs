//! Acyclic forests against brute force.

use super::oracle::{Oracle, acyclic_instance, clustered_instance};
use super::tests::{NO_RULES, stop_everywhere};
use super::{Method, Reductions, is_agreement_forest, solve};
use crate::control::Control;
use crate::random::Random;
use crate::tree::Instance;

#[test]
fn the_test_for_cycles_equals_the_definition() {
    let mut cyclic = 0;
    for seed in 0..600 {
        let pair =
            acyclic_instance(8 + seed as usize % 12, seed, [0.0, 0.6][seed as usize / 2 % 2]);
        let lax = Oracle::new(&Instance { acyclic: false, ..pair.clone() });
        let (oracle, mut random) = (Oracle::new(&pair), Random::new(seed));
        let mut labels: Vec<u32> = (0..pair.taxa() as u32).collect();
        for _ in 0..60 {
            let [from, to] = [(); 2].map(|()| labels[random.below(pair.taxa())]);
            let merged: Vec<u32> =
                labels.iter().map(|&label| if label == from { to } else { label }).collect();
            if lax.is_forest(&merged) {
                assert_eq!(
                    is_agreement_forest(&pair, &merged),
                    oracle.is_forest(&merged),
                    "seed {seed}"
                );
                cyclic += usize::from(!oracle.is_forest(&merged));
                labels = merged;
            }
        }
    }
    assert!(cyclic > 500, "{cyclic}");
}

#[test]
fn the_smallest_acyclic_forest_equals_brute_force() {
    let count = if std::env::var_os("PHYLOCONVEX_LONG_TESTS").is_some() { 100_000 } else { 3000 };
    let (mut cut, mut dearer) = ([0; 2], [0; 2]);
    for seed in 0..count {
        let share = [0.0, 0.6][seed as usize / 2 % 2];
        let pair = match seed % 5 {
            0 => Instance {
                acyclic: true,
                ..clustered_instance(2, 6, 3 * seed + 1 + seed % 2, share)
            },
            _ => acyclic_instance(7 + seed as usize % 6, seed, share),
        };
        let (oracle, soft) = (Oracle::new(&pair), usize::from(pair.has_polytomy()));
        let optimum = oracle.optimum();
        for rules in [NO_RULES, Reductions { least_taxa: 0, ..Reductions::default() }] {
            let (found, stats) = solve(&pair, Method::Auto(rules), &Control::default()).unwrap();
            assert_eq!((found.lower, found.size), (optimum, optimum), "seed {seed}");
            assert!(oracle.is_forest(&found.block_of), "seed {seed}");
            cut[soft] += stats.cuts;
        }
        let lax =
            solve(&Instance { acyclic: false, ..pair }, Method::default(), &Control::default());
        dearer[soft] += usize::from(lax.unwrap().0.size < optimum);
    }
    assert!(
        cut.iter().all(|&cuts| cuts > 100) && dearer.iter().all(|&pairs| pairs > 30),
        "{cut:?} {dearer:?}"
    );
}

#[test]
fn bounds_on_acyclic_forests_hold_wherever_the_work_stops() {
    let mut among_cuts = 0;
    for seed in 0..12 {
        let pair = acyclic_instance(24, seed, [0.0, 0.3][seed as usize / 2 % 2]);
        let stopped = stop_everywhere(
            |control| solve(&pair, Method::default(), control).unwrap(),
            |forest| Oracle::new(&pair).is_forest(&forest.block_of),
        );
        among_cuts += stopped.iter().filter(|stats| stats.cuts > 0).count();
    }
    assert!(among_cuts > 20, "{among_cuts}");
}
