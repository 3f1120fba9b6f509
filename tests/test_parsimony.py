import json

import pytest
from benches.trees import clustered_pair, random_pair
from hypothesis import given
from hypothesis import strategies as st

import oracles
import phyloconvex as pc
from support import IS_LONG, pairs, public, python, reference_pairs
from test_forests import with_common_chains

UNRESTRICTED = [{"method": "auto"}, {"method": "convex"}]
TWO_STATE = [
    *UNRESTRICTED,
    {"method": "contraction"},
    *({"method": "matchings", "legal": legal} for legal in (None, 0, 2, "full")),
]
METHODS = {None: UNRESTRICTED, 2: TWO_STATE}
COLUMNS = {"mp": None, "mp2": 2}


def distance(pair, states, **options):
    """An optimal distance whose witness plain Fitch has scored again."""
    best = pc.optimal_character(*pair, states, **options)
    state = oracles.state_of(best.character.blocks)
    assert best.scores == tuple(oracles.fitch(oracles.parse(tree), state) for tree in pair)
    assert states is None or len(best.character) <= 2
    assert best.optimal
    return best.distance


@given(pairs(1, 8))
def test_unrestricted_equals_brute_force(pair):
    expected = oracles.parsimony_distance(*map(oracles.parse, pair), None)
    assert {distance(pair, None, **options) for options in UNRESTRICTED} == {expected}


@given(pairs(1, 12))
def test_two_state_equals_brute_force(pair):
    expected = oracles.parsimony_distance(*map(oracles.parse, pair), 2)
    assert {distance(pair, 2, **options) for options in TWO_STATE} == {expected}


@given(pairs(13, 30))
def test_methods_agree_and_the_metrics_are_ordered(pair):
    (two_state,), (unrestricted,) = (
        {distance(pair, states, **options) for options in METHODS[states]} for states in (2, None)
    )
    assert two_state <= unrestricted <= pc.tbr_distance(*pair)
    assert (distance(pair[::-1], 2), distance(pair[::-1], None)) == (two_state, unrestricted)


@given(pairs(4, 8), st.sampled_from([None, 2]))
def test_the_subtree_rule_alone_equals_brute_force(pair, states):
    assert distance(pair, states, reductions=["subtree"]) == oracles.parsimony_distance(
        *map(oracles.parse, pair), states
    )


def test_the_chain_rule_alone_keeps_the_distance():
    shrunk = 0
    for seed in range(20_000 if IS_LONG else 300):
        pair = with_common_chains(random_pair(3 + seed % 5, None, seed), seed)
        assert distance(pair, None, reductions=["chain"]) == distance(pair, None, method="convex")
        stats = pc.optimal_character(*pair, reductions=["chain"]).stats
        shrunk += stats["kernel_taxa"] < stats["taxa"]
    assert shrunk > 30


@pytest.mark.parametrize(("pieces", "taxa"), [(2, 3), (2, 4), (3, 5), (5, 4), (2, 12)])
def test_the_cluster_rule_alone_keeps_the_distance(pieces, taxa):
    split = 0
    for seed in range(5000 if IS_LONG else 100):
        pair = clustered_pair(pieces, taxa, seed)
        expected = distance(pair, None, method="convex")
        if pieces * taxa < 7 and seed < 30:
            assert expected == oracles.parsimony_distance(*map(oracles.parse, pair), None)
        assert distance(pair, None, reductions=["cluster"]) == distance(pair, None) == expected
        split += (
            pc.optimal_character(*pair, reductions=["cluster"]).stats["kernel_taxa"] <= taxa + 2
        )
    assert split > 60


def test_enumeration_near_the_tbr_bound_misses_no_optimum():
    gaps = []
    for seed in range(20_000 if IS_LONG else 250):
        pair = random_pair(19 + seed % 10, [None, 8, 14][seed % 3], seed)
        best, everything = (
            pc.optimal_character(*pair, method=method) for method in ("auto", "convex")
        )
        assert (best.distance, best.optimal) == (everything.distance, True)
        if best.stats["kernel_taxa"] > 17 and best.method == "branch-and-bound":
            gaps.append(pc.tbr_distance(*pair) - best.distance)
    assert all(gaps.count(gap) >= 3 for gap in (0, 1, 2)), gaps


@pytest.mark.parametrize("time_limit", [0, 0.01, 0.05])
def test_the_bounds_of_pieces_add_up_under_a_time_limit(time_limit):
    pair = clustered_pair(12, 28, 1)
    best = pc.optimal_character(*pair, time_limit=time_limit)
    state = oracles.state_of(best.character.blocks)
    assert best.scores == tuple(pc.parsimony_score(tree, state) for tree in pair)
    assert best.distance <= pc.mp_distance(*pair) <= best.upper_bound


def test_a_flu_bootstrap_sample():
    trees = pc.read_trees(public("studies/flu_h3_bootstrap.tre"))[:12]
    expected = json.loads(public("studies/flu_h3_bootstrap.json").read_text())["mp"]
    assert pc.distance_matrix(trees, "mp").condensed().tolist() == expected


@pytest.mark.parametrize("column", COLUMNS)
def test_every_method_on_the_small_reference_pairs(column):
    for row in reference_pairs("small.tsv"):
        for options in METHODS[COLUMNS[column]]:
            assert distance((row["tree_a"], row["tree_b"]), COLUMNS[column], **options) == int(
                row[column]
            )


@pytest.mark.parametrize("table", ["generated.tsv", "tbr_main.tsv", "tbr_large.tsv"])
def test_reference_pairs(table):
    for row in reference_pairs(table):
        for column in filter(row.get, COLUMNS):
            assert pc.mp_distance(row["tree_a"], row["tree_b"], COLUMNS[column]) == int(
                row[column]
            ), row["name"]


def test_enumeration_scores_each_candidate_once_on_any_threads():
    pair = random_pair(36, None, 2)
    runs = [pc.optimal_character(*pair, 2, "matchings", threads=threads) for threads in (1, 3)]
    assert runs[0].character == runs[1].character
    assert {run.stats["characters"] for run in runs} == {
        sum(pc.Matchings(tree, 4).count for tree in pair)
    }


@pytest.mark.parametrize("threads", [1, 3])
def test_slicing_keeps_the_memory_limit_and_the_answer(threads):
    pair = random_pair(60, None, 4)
    whole = pc.optimal_character(*pair, 2, "contraction", threads=1)
    limit = whole.stats["table_bytes"] // 20
    sliced = pc.optimal_character(*pair, 2, "contraction", memory_limit=limit, threads=threads)
    assert sliced.stats["slices"] > whole.stats["slices"]
    assert sliced.stats["table_bytes"] <= limit
    assert (sliced.distance, sliced.optimal) == (whole.distance, True)


def test_a_distance_too_large_for_a_byte():
    first = second = "z"
    for at in range(400):
        first = f"({first},((a{at},b{at}),(c{at},d{at})))"
        second = f"({second},((a{at},c{at}),(b{at},d{at})))"
    assert pc.mp_distance(first + ";", second + ";", 2, method="contraction") == 400


def test_every_vector_level_gives_the_same_results():
    code = """
import phyloconvex as pc
from benches.trees import random_pair
print(pc.simd_level())
pair = random_pair(26, None, 1)
print(pc.optimal_character(*pair, 2, "matchings").character)
print(pc.optimal_character(*pair, None, "convex").character)
print(pc.optimal_character(*random_pair(55, None, 1), 2, "contraction", threads=1).character)
batch = next(pc.ConvexCharacters(pair[0]).batches(5000))
print(batch.tolist(), pc.parsimony_scores(pair[0], batch[::-1] // 2).tolist())
print(pc.agreement_forest(*random_pair(250, None, 3), rooted=True).blocks)
"""
    outputs = [
        python(code, PHYLOCONVEX_SIMD=level).partition("\n") for level in ("portable", "avx2", "")
    ]
    assert outputs[0][0] == "portable"
    assert outputs[0][2] == outputs[1][2] == outputs[2][2]
