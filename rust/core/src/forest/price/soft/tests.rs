//! Pricing on polytomies against trying every set of taxa.

use super::{SoftPricer, compile};
use crate::control::Control;
use crate::forest::oracle::{Oracle, random_instance};
use crate::forest::price::pricer::{Costs, ONE, PROHIBITIVE, Pricer, Tie};
use crate::random::Random;

/// What a set of taxa earns, from the nodes and edges that it spans.
fn profit(pricer: &SoftPricer, costs: &Costs, block: u64) -> i64 {
    let mut profit = (i64::from(block.count_ones()) - 1) * ONE;
    for (tree, uses) in pricer.circuit.trees.iter().zip(&pricer.circuit.uses) {
        let mut below: Vec<u64> = (0..tree.node_count()).map(|node| block & 1 << node).collect();
        for node in tree.inner_nodes() {
            let children = tree.children(node).iter().map(|&child| child as usize);
            let used: Vec<usize> =
                children.filter(|&child| below[child] != 0 && below[child] != block).collect();
            profit -= used.iter().map(|&child| uses[child].edge_cost(costs)).sum::<i64>();
            profit -= if used.is_empty() { 0 } else { uses[node as usize].node_cost(costs) };
            below[node as usize] =
                tree.children(node).iter().map(|&child| below[child as usize]).sum();
        }
    }
    profit
}

fn random_costs(pricer: &SoftPricer, random: &mut Random) -> Costs {
    let (taxa, mut costs) = (pricer.dimensions().taxa, Costs::new(pricer.dimensions()));
    let scale = ONE as usize * (1 + random.below(4)) / 2;
    let mut draw = |offset: i64| {
        if random.below(12) == 0 { PROHIBITIVE } else { random.below(scale) as i64 - offset }
    };
    costs.row.fill_with(|| draw(0));
    costs.edge.fill_with(|| draw(scale as i64 / 2));
    for _ in 0..random.below(4) {
        let first = random.below(taxa);
        let taxa = [first, (first + 1 + random.below(taxa - 1)) % taxa].map(|taxon| taxon as u32);
        costs.ties.push(Tie { taxa, together: random.below(2) == 0 });
    }
    costs
}

#[test]
fn pricing_finds_a_block_exactly_when_one_is_profitable() {
    let mut outcomes = [0; 2];
    for seed in 0..1000 {
        let (pair, mut random) =
            (random_instance(3 + seed as usize % 7, seed, 1.0), Random::new(seed));
        let circuit = compile(&pair, usize::MAX, &Control::default()).unwrap().unwrap();
        let (oracle, mut pricer) = (Oracle::new(&pair), SoftPricer::new(&circuit));
        let agreeing: Vec<u64> = (0..1_u64 << pair.taxa())
            .filter(|&block| block.count_ones() > 1 && oracle.agrees(block))
            .collect();
        for _ in 0..6 {
            let costs = random_costs(&pricer, &mut random);
            let obeys = |block: u64| {
                costs.ties.iter().all(|tie| {
                    tie.taxa.iter().map(|taxon| block >> taxon & 1).sum::<u64>()
                        != 2 - u64::from(tie.together)
                })
            };
            let allowed = agreeing.iter().filter(|&&block| obeys(block));
            let best = allowed.map(|&block| profit(&pricer, &costs, block)).fold(0, i64::max);
            let (bound, mut found) =
                (pricer.price(&costs, &Control::default()).unwrap(), Vec::new());
            assert!(bound >= best && (bound > 0) == (best > 0), "seed {seed}");
            pricer.for_each_block(false, &mut |block| found.push(block.clone()));
            assert_eq!(found.is_empty(), best == 0, "seed {seed}");
            for block in found {
                let taxa = block.taxa().iter().map(|taxon| 1 << taxon).sum();
                let paid = block
                    .rows_from(0)
                    .map(|row| costs.row[row])
                    .chain(block.edges().map(|edge| costs.edge[edge]));
                let earned = block.saving() as i64 * ONE - paid.sum::<i64>();
                assert!(agreeing.contains(&taxa) && obeys(taxa) && earned > 0, "seed {seed}");
                assert_eq!(earned, profit(&pricer, &costs, taxa), "seed {seed}");
            }
            outcomes[usize::from(best > 0)] += 1;
        }
    }
    assert!(outcomes.iter().all(|&count| count > 1000), "{outcomes:?}");
}
