import random

import pytest
from benches.trees import caterpillar, ladder_pair, random_pair
from hypothesis import given
from hypothesis import strategies as st

import oracles
import phyloconvex as pc
from phyloconvex.forests import METHODS, REDUCTIONS
from support import IS_LONG, pairs, reference_pairs, seeds, slow_if

SETTINGS = {"tbr": {}, "rooted_maf": {"rooted": True}, "rspr": {"planted": True}}
settings = st.sampled_from(list(SETTINGS.values()))


def nested(pair, planted):
    return [
        (oracles.parse(tree), oracles.PLANT) if planted else oracles.parse(tree) for tree in pair
    ]


def size_of(pair, **options):
    """The size of an optimal forest that the oracle has validated."""
    forest = pc.agreement_forest(*pair, **options)
    blocks = [
        (*block, oracles.PLANT) if forest.planted and at == 0 else block
        for at, block in enumerate(forest.blocks)
    ]
    assert oracles.is_forest(*nested(pair, forest.planted), blocks, forest.rooted)
    assert forest.optimal
    return forest.size


def listed_size(row, column):
    return int(row[column]) + (column != "rooted_maf")


@given(pairs(1, 8), settings)
def test_every_method_equals_brute_force(pair, setting):
    expected = oracles.forest_size(*nested(pair, "planted" in setting), bool(setting))
    for method in METHODS:
        assert size_of(pair, method=method, **setting) == expected
    assert size_of(pair, method="branch-and-price", reductions=[], **setting) == expected


@given(pairs(1, 7), st.booleans())
def test_the_validity_check_equals_the_definition(pair, rooted):
    a, b = nested(pair, False)
    for blocks in oracles.partitions(oracles.leaves(a)):
        assert pc.is_agreement_forest(*pair, blocks, rooted) == oracles.is_forest(
            a, b, blocks, rooted
        )


@given(pairs(8, 25), settings, seeds)
def test_the_validity_check_on_large_blocks(pair, setting, seed):
    a, b = nested(pair, False)
    for character in pc.ConvexCharacters(pair[0], states=range(1, 4)).sample(10, seed):
        assert pc.is_agreement_forest(*pair, character, bool(setting)) == oracles.is_forest(
            a, b, character.blocks, bool(setting)
        )


@pytest.mark.parametrize("blocks", ["a,b", "a,b|c|c", "a,b|x", "a|b|c|d"])
def test_what_is_no_partition_is_no_forest(blocks):
    assert not pc.is_agreement_forest("((a,b),c);", "((a,b),c);", blocks)


def with_common_chains(pair, seed):
    """Hangs the same new chains from a random edge of each tree, in either direction."""
    rng, trees = random.Random(seed), nested(pair, False)

    def graft(tree, at, chain):
        if tree == at:
            for name in chain:
                tree = (tree, name)
            return tree
        return tree if isinstance(tree, str) else tuple(graft(child, at, chain) for child in tree)

    for letter in "xyz"[: rng.randint(1, 3)]:
        chain = [f"{letter}{number}" for number in range(rng.randint(3, 6))]
        trees = [
            graft(tree, rng.choice(list(oracles.subtrees(tree))), chain[:: rng.choice([1, 1, -1])])
            for tree in trees
        ]
    return tuple(str(tree).replace("'", "") + ";" for tree in trees)


@pytest.mark.parametrize("rule", REDUCTIONS)
@given(pair=pairs(2, 9), setting=settings)
def test_each_rule_alone_equals_brute_force(rule, pair, setting):
    expected = oracles.forest_size(*nested(pair, "planted" in setting), bool(setting))
    assert size_of(pair, reductions=[rule], **setting) == expected


@pytest.mark.parametrize("rule", REDUCTIONS)
def test_each_rule_alone_shrinks_pairs_and_lifts_their_forests(rule):
    shrunk = 0
    for seed in range(30_000 if IS_LONG else 600):
        pair = random_pair(4 + seed % 13, seed % 5, seed, reach=4)
        if rule == "chain":
            pair = with_common_chains(pair, seed)
        setting = list(SETTINGS.values())[seed % 3]
        plain = pc.agreement_forest(*pair, reductions=[], **setting)
        for method in METHODS[:2]:
            forest = pc.agreement_forest(*pair, method=method, reductions=[rule], **setting)
            assert (forest.size, forest.optimal) == (plain.size, True)
        shrunk += forest.stats["kernel_taxa"] < plain.stats["kernel_taxa"]
    assert shrunk > 50


def test_methods_agree_on_seeded_pairs():
    for seed in range(100_000 if IS_LONG else 1500):
        rng = random.Random(seed)
        taxa = rng.randint(4, 11) if seed % 2 else rng.randint(12, 60)
        moves = None if taxa < 17 and rng.random() < 0.3 else rng.randint(1, 8)
        a, b = map(pc.Tree, random_pair(taxa, moves, rng.getrandbits(32), rng.choice([None, 5])))
        setting = rng.choice(list(SETTINGS.values()))
        forests = [
            pc.agreement_forest(a, b, method=method, **setting)
            for method in METHODS
            if method != "enumeration" or taxa <= 11
        ]
        forests.append(
            pc.agreement_forest(b, a, method="branch-and-price", reductions=[], **setting)
        )
        assert {(forest.size, forest.optimal) for forest in forests} == {(forests[0].size, True)}, (
            seed
        )


@pytest.mark.parametrize("method", [slow_if(name == "enumeration", name) for name in METHODS])
def test_every_method_on_the_small_reference_pairs(method):
    for row in reference_pairs("small.tsv"):
        for column, setting in SETTINGS.items():
            if method != "enumeration" or int(row["taxa"]) <= 16:
                assert size_of(
                    (row["tree_a"], row["tree_b"]), method=method, **setting
                ) == listed_size(row, column)


@pytest.mark.parametrize(
    "table", ["generated.tsv", "pace2026.tsv", "tbr_main.tsv", "tbr_large.tsv"]
)
def test_reference_pairs(table):
    for row in reference_pairs(table):
        for column in filter(row.get, SETTINGS):
            forest = pc.agreement_forest(row["tree_a"], row["tree_b"], **SETTINGS[column])
            assert (forest.size, forest.optimal) == (listed_size(row, column), True), row["name"]


@pytest.mark.parametrize("rooted", [False, True])
def test_the_hybrid_switches_at_its_boundary(rooted):
    pair = random_pair(12, None, 5)
    size = size_of(pair, rooted=rooted)
    for last_branched in (0, size - 1, size):
        forest = pc.agreement_forest(
            *pair, rooted, method="hybrid", tipping_point=(last_branched + 0.5) / 12
        )
        assert forest.size == size
        assert (forest.stats["nodes"] > 0) == (last_branched > 0)
        assert (forest.stats["characters"] > 0) == (last_branched < size)


@given(pairs(5, 19), st.booleans())
def test_search_nodes_stay_within_the_published_bounds(pair, rooted):
    forest = pc.agreement_forest(*pair, rooted, method="branching")
    factor = 2.42 if rooted else 3
    # A search tree for k cuts has at most factor^j nodes with j cuts made.
    assert forest.stats["nodes"] <= sum(
        factor**made for cuts in range(forest.size) for made in range(cuts + 1)
    )


@pytest.mark.parametrize("rooted", [False, True])
def test_branch_and_price_branches_to_the_plain_search_trees_answer(rooted):
    options = {"rooted": rooted, "method": "branch-and-price"}
    tried = (random_pair(18, None, seed) for seed in range(10_000))
    branching = (
        pair for pair in tried if pc.agreement_forest(*pair, **options).stats["price_branches"]
    )
    for pair in next(branching), next(branching):
        assert size_of(pair, **options) == size_of(pair, rooted=rooted, method="branching")


@pytest.mark.parametrize(("seed", "size"), [(7, 164), (17, 165), (23, 170)])
def test_pairs_that_need_a_deeper_search(seed, size):
    """The sizes are woodcutter's."""
    forest = pc.agreement_forest(*random_pair(200, None, seed), rooted=True)
    assert (forest.size, forest.optimal) == (size, True)
    assert forest.stats["price_branches"] > 1


@pytest.mark.parametrize("setting", SETTINGS.values())
@pytest.mark.parametrize(("taxa", "moves", "reach"), [(1500, 500, 12), (150, None, None)])
def test_threads_and_order_do_not_matter(setting, taxa, moves, reach):
    a, b = random_pair(taxa, moves, 1, reach)
    one, four = (pc.agreement_forest(a, b, threads=threads, **setting) for threads in (1, 4))
    assert one.blocks == four.blocks
    assert pc.agreement_forest(b, a, **setting).size == one.size


@given(pairs(2, 30), settings)
def test_the_newick_forest_holds_each_blocks_tree(pair, setting):
    forest = pc.agreement_forest(*pair, **setting)
    expected = [pc.Tree(pair[0]).restrict(block) for block in forest.blocks if block]
    assert [pc.Tree(line) for line in forest.to_newick().splitlines()] == expected
    assert pc.is_agreement_forest(*pair, forest.blocks, **setting)


@pytest.mark.parametrize(
    ("a", "b", "tbr", "rspr"),
    [
        ("a;", "a;", 0, 0),
        ("(a,b);", "(b,a);", 0, 0),
        ("((a,b),c);", "(a,(b,c));", 0, 1),
        ("(a,(b,(c,d)));", "((a,b),(c,d));", 0, 1),
    ],
)
def test_tiny_trees(a, b, tbr, rspr):
    for method in METHODS:
        assert (pc.tbr_distance(a, b, method=method), pc.rspr_distance(a, b, method=method)) == (
            tbr,
            rspr,
        )


def test_a_deep_similar_pair():
    order = list(range(100_000))
    moved = order[:500] + order[501:70_000] + [500] + order[70_000:]
    assert pc.tbr_distance(caterpillar(order), caterpillar(moved)) == 1
    assert pc.rspr_distance(caterpillar(order), caterpillar(moved)) == 1


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("planted", [False, True])
def test_deep_trees_are_exact_when_their_circuit_does_not_fit(planted):
    pair = ladder_pair(600, 120, 1)
    compiled, direct = (
        pc.agreement_forest(*pair, planted=planted, memory_limit=limit)
        for limit in (None, 2_000_000)
    )
    assert direct.optimal and direct.size == compiled.size and direct.stats["pricing_rounds"] > 0


def test_a_master_past_the_memory_limit_falls_back_with_a_warning():
    pair = random_pair(400, None, 3)
    optimum = pc.agreement_forest(*pair, planted=True)
    assert optimum.stats["pivots"] > 0
    with pytest.warns(pc.PhyloconvexWarning, match="weaker method.*raise memory_limit"):
        forest = pc.agreement_forest(*pair, planted=True, memory_limit=150_000, time_limit=2)
    assert forest.lower_bound <= optimum.size <= forest.size
    with pytest.raises(pc.OptionError, match="memory_limit, in bytes, must be at least"):
        pc.tbr_distance(*pair, memory_limit=1)
