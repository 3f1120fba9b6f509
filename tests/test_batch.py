import csv
import io
import json
import multiprocessing
import os
import pickle
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from itertools import combinations, count, islice

import numpy as np
import pytest
from benches.trees import clustered_pair, random_pair, sample_around
from scipy.spatial.distance import squareform

import phyloconvex as pc
from support import public, python

SINGLE = {
    "tbr": pc.tbr_distance,
    "rspr": pc.rspr_distance,
    "mp": pc.mp_distance,
    "mp2": lambda a, b: pc.mp_distance(a, b, 2),
}
SAMPLE = [
    pc.Tree(text) for text in sample_around(16, 14, 4, seed=1) * 2 + sample_around(16, 6, 1, seed=1)
]
MIXED = ["((a,b),(c,(d,e)));", "((a,c),(b,(d,f)));", "((a,b,c),(d,e));", "((a,c),(b,(d,e)));"]


@pytest.mark.parametrize("metric", SINGLE)
def test_every_route_gives_the_same_distances(metric):
    pairs = list(combinations(SAMPLE, 2))
    expected = [SINGLE[metric](b, a) for a, b in pairs]
    square = squareform(expected)
    with ThreadPoolExecutor(2) as pool:
        for options in (
            {"threads": 1},
            {"threads": 3},
            {"share_topologies": False},
            {"executor": pool},
        ):
            matrix = pc.distance_matrix(SAMPLE, metric, **options)
            assert matrix.condensed().tolist() == expected
            assert np.array_equal(matrix.values, square)
            assert np.array_equal(
                pc.distance_matrix(SAMPLE[10:], metric, SAMPLE[:20], **options).values,
                square[10:, :20],
            )
    assert [result.distance for result in pc.solve_pairs(pairs, metric)] == expected


def test_reference_matrices():
    for file, listed in json.loads(public("all_pairs.json").read_text()).items():
        trees = pc.read_trees(public("files") / file)[: listed.pop("trees")]
        for metric, expected in listed.items():
            assert pc.distance_matrix(trees, metric).condensed().tolist() == expected


@pytest.mark.parametrize("size", [0, 1, 2])
def test_tiny_samples(size):
    matrix = pc.distance_matrix(["(a,b);"] * size)
    assert matrix.values.tolist() == [[0] * size] * size
    assert len(matrix.condensed()) == size // 2
    assert pc.distance_matrix(["(a,b);"] * size, others=[]).values.shape == (size, 0)


def test_a_bad_pair_loses_no_others():
    matrix = pickle.loads(pickle.dumps(pc.distance_matrix(MIXED, "mp")))
    assert matrix.lower[0, 3] == matrix.upper[3, 0] == 1
    assert sorted(matrix.errors) == [(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)]
    assert matrix.errors[0, 2].startswith("tree1 against tree3: the second tree is not binary")
    with pytest.raises(pc.InexactError, match=r"tree1 against tree2.*\.lower and \.upper"):
        _ = matrix.values
    results = list(pc.solve_pairs([MIXED[:2], (MIXED[0], "(a,"), 5, MIXED[::3]]))
    assert [result.optimal for result in results] == [False, False, False, True]
    assert "different taxa" in results[0].error and "pair2a against pair2b" in results[1].error


def test_common_taxa_applies_to_each_pair():
    matrix = pc.distance_matrix([MIXED[0], MIXED[1], MIXED[3]], common_taxa=True)
    assert matrix.taxa.tolist() == [[5, 4, 5], [4, 5, 4], [5, 4, 5]]
    assert matrix.condensed().tolist() == [1, 1, 0]
    assert next(pc.solve_pairs([MIXED[:2]], "rspr", common_taxa=True)).taxa == 4


def test_a_time_limit_affects_only_the_hard_pairs(tmp_path):
    near, far = random_pair(2000, 3, 0), random_pair(2000, None, 1)[0]
    matrix = pc.distance_matrix([*near, far, far], time_limit=0.05)
    assert (matrix.lower == matrix.upper)[0].tolist() == [True, True, False, False]
    with pytest.raises(pc.InexactError, match="only bounds"):
        matrix.condensed()
    matrix.write(tmp_path / "m.csv")
    assert f"{matrix.lower[0, 2]}..{matrix.upper[0, 2]}" in (tmp_path / "m.csv").read_text()


def test_a_stream_is_lazy_and_answers_what_came_before_a_failure():
    taken = count()
    endless = (SAMPLE[:2] for _ in taken)
    assert len(list(islice(pc.solve_pairs(endless), 10_000))) == 10_000
    assert next(taken) < 15_000

    def failing():
        yield from [SAMPLE[:2]] * 5
        raise LookupError

    results = pc.solve_pairs(failing())
    assert len(list(islice(results, 5))) == 5
    with pytest.raises(LookupError):
        next(results)


@pytest.mark.parametrize("metric", ["tbr", "rspr", "hybridization"])
def test_small_trees_on_bit_sets_equal_single_calls(metric):
    single = {"tbr": pc.tbr_distance, "rspr": pc.rspr_distance}.get(metric, pc.hybridization_number)
    for seed, (taxa, moves) in enumerate([(3, 2), (6, 3), (12, 3), (30, 6), (63, 9), (64, 5)]):
        trees = sample_around(taxa, 14, moves, seed)
        matrix = pc.distance_matrix(trees, metric, share_topologies=False)
        assert matrix.condensed().tolist() == [single(*pair) for pair in combinations(trees, 2)]
    pairs = [clustered_pair(4, 4 + seed % 5, seed) for seed in range(100)]
    assert [result.distance for result in pc.solve_pairs(pairs, metric)] == [
        single(*pair) for pair in pairs
    ]


def test_outputs(tmp_path):
    (tmp_path / "s.nex").write_text(
        "#NEXUS begin trees; tree '=1+1' = ((a,b),(c,d)); tree 'x, y' = ((a,c),(b,d)); "
        "tree 'x, y' = ((a,b),(d,c));"
    )
    matrix = pc.distance_matrix(pc.read_trees(tmp_path / "s.nex"))
    assert matrix.names == ("=1+1", "x, y", "x, y#2")
    for suffix, delimiter in (("csv", ","), ("tsv", "\t")):
        matrix.write(tmp_path / f"m.{suffix}")
        table = list(
            csv.reader((tmp_path / f"m.{suffix}").read_text().splitlines(), delimiter=delimiter)
        )
        assert table[:2] == [["tbr", "'=1+1", "x, y", "x, y#2"], ["'=1+1", "0", "1", "0"]]
    matrix.write(tmp_path / "m.phy")
    assert (tmp_path / "m.phy").read_text().splitlines()[:3] == [
        "3",
        "=1+1       0 1 0",
        "x__y       1 0 1",
    ]
    matrix.write(tmp_path / "m.jsonl")
    records = [json.loads(line) for line in (tmp_path / "m.jsonl").read_text().splitlines()]
    assert [(record["a"], record["distance"], record["taxa"]) for record in records] == [
        ("=1+1", 1, 4),
        ("=1+1", 0, 4),
        ("x, y", 1, 4),
    ]
    assert matrix.to_pandas().loc["=1+1", "x, y"] == 1


@pytest.mark.slow
def test_scikit_bio_takes_the_matrix():
    text = "#NEXUS begin trees; tree '=1+1' = ((a,b),(c,d)); tree 'x, y' = ((a,c),(b,d));"
    matrix = pc.distance_matrix(pc.read_trees(io.StringIO(text)))
    assert matrix.to_skbio()["=1+1", "x, y"] == 1


def test_a_failed_write_leaves_the_old_file(tmp_path):
    (tmp_path / "m.phy").write_text("old")
    with pytest.raises(pc.InexactError):
        pc.distance_matrix(MIXED).write(tmp_path / "m.phy")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_process_pool():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        assert np.array_equal(
            pc.distance_matrix(SAMPLE, executor=pool).values, pc.distance_matrix(SAMPLE).values
        )


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_use_after_fork():
    code = """
import os
import phyloconvex as pc
trees = [pc.Tree.random(12, seed) for seed in range(30)]
before = pc.distance_matrix(trees, threads=2).values
if os.fork() == 0:
    os._exit(0 if (pc.distance_matrix(trees, threads=2).values == before).all() else 1)
print(os.wait()[1])
"""
    assert python(code, timeout=60) == "0\n"
