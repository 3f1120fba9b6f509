"""Forests of more than two trees."""

import io
import json
import pickle
import random
import re
import signal
import subprocess
import sys
import warnings

import pytest
from benches.trees import random_pair, sample_around
from hypothesis import given
from hypothesis import strategies as st

import oracles
import phyloconvex as pc
from phyloconvex import _native, plot
from phyloconvex.cli import main
from phyloconvex.cli.common import BOUNDS_ONLY
from support import pairs, public, reference_pairs, seeds
from test_forests import settings

THREE = ["((((a,b),c),d),e);", "((((a,b),d),c),e);", "((((a,b),e),d),c);"]


def samples(least, most):
    return st.builds(
        sample_around, st.integers(least, most), st.integers(3, 5), st.integers(1, 4), seeds
    )


def is_forest(trees, blocks, rooted):
    return all(oracles.is_forest(trees[0], other, blocks, rooted) for other in trees[1:])


@given(samples(3, 7), settings)
def test_the_size_equals_brute_force(texts, setting):
    forest, trees = pc.agreement_forest_of(texts, **setting), list(map(oracles.parse, texts))
    blocks = list(forest.blocks)
    if forest.planted:
        trees, blocks[0] = [(tree, oracles.PLANT) for tree in trees], (*blocks[0], oracles.PLANT)
    candidates = sorted(oracles.convex_characters(trees[0]), key=len)
    smallest = next(other for other in candidates if is_forest(trees, other, forest.rooted))
    assert is_forest(trees, blocks, forest.rooted)
    assert (forest.size, forest.optimal) == (len(smallest), True)
    if not forest.planted:
        for other in candidates[:40]:
            assert pc.is_agreement_forest_of(texts, other, **setting) == is_forest(
                trees, other, forest.rooted
            )


@given(samples(10, 40), settings, seeds)
def test_the_size_depends_on_neither_order_nor_repeats(trees, setting, seed):
    forest, shuffled = pc.agreement_forest_of(trees, **setting), [*trees, trees[1]]
    random.Random(seed).shuffle(shuffled)
    assert pc.agreement_forest_of(shuffled, **setting).size == forest.size
    assert pc.is_agreement_forest_of(shuffled, forest, **setting) and forest.optimal
    assert forest.size >= pc.agreement_forest(*trees[:2], **setting).size


@given(pairs(1, 30), settings)
def test_two_trees_give_what_agreement_forest_gives(pair, setting):
    assert pc.agreement_forest_of(pair, **setting) == pc.agreement_forest(*pair, **setting)


def test_the_pace_instances():
    for row in reference_pairs("many_trees.tsv"):
        # The four largest take seconds, and are left to the benchmark.
        if int(row["rooted_maf"]) < 125:
            forest = pc.agreement_forest_of(row["newicks"].split(), rooted=True)
            assert (forest.size, forest.optimal) == (int(row["rooted_maf"]), True), row["name"]


def test_all_mammal_genes():
    genes = pc.read_trees(public("studies/mammals.tre"))
    forest = pc.agreement_forest_of(genes[:100], rooted=True)
    assert forest.optimal and pc.is_agreement_forest_of(genes[:100], forest, rooted=True)


def test_a_time_limit_gives_bounds_and_progress():
    trees, seen = [tree for seed in range(3) for tree in random_pair(250, None, seed)], []
    forest = pc.agreement_forest_of(trees, rooted=True, time_limit=0.3, progress=seen.append)
    assert (
        pc.is_agreement_forest_of(trees, forest, rooted=True)
        and 100 < forest.lower_bound < forest.size
    )
    assert seen and all(report.lower <= forest.lower_bound for report in seen)


def test_common_taxa_and_case():
    trees = [THREE[0], "(((((a,b),x),d),c),E);", THREE[2]]
    with pytest.raises(pc.TreeError, match=r"different taxa.*the second tree.*'x'"):
        pc.agreement_forest_of(trees)
    with pytest.raises(pc.TreeError, match=r"different taxa.*tree 3.*'x'"):
        pc.agreement_forest_of([THREE[0], THREE[2], trees[1]])
    with pytest.raises(pc.TreeError, match=r"first tree and tree 3 have different taxa.*'e'"):
        pc.agreement_forest_of([THREE[0], THREE[2], "((a,b),(c,d));"])
    forest = pc.agreement_forest_of(trees, rooted=True, common_taxa=True, ignore_case=True)
    assert (forest.size, forest.stats["taxa"]) == (3, 5)
    with pytest.raises(pc.TreeError, match="no taxon is in all"):
        pc.agreement_forest_of(["((a,b),(c,d));", "(a,b);", "(c,d);"], common_taxa=True)


@pytest.mark.parametrize("rooted", [False, True])
def test_a_repeat_counts_once_however_it_is_written(rooted):
    soft, other = "((a,b,c,d),(e,f));", "((((a,c),e),b),(d,f));"
    forest = pc.agreement_forest_of([soft, "((f,e),(c,a,d,b));", other], rooted=rooted)
    assert forest.size == pc.agreement_forest(soft, other, rooted=rooted).size
    for different in "(((a,b),c,d),(e,f));", "((a,b,c,e),(d,f));":
        with pytest.raises(pc.TreeError, match="more than two different trees"):
            pc.agreement_forest_of([soft, different, other], rooted=rooted)


def test_refusals():
    for trees in [], THREE[:1], THREE[0], dict(zip("xyz", THREE)):
        with pytest.raises(pc.OptionError, match=r"two or more|a list of trees"):
            pc.agreement_forest_of(trees)
    soft = "((a,b,c,d),e);"
    with pytest.raises(pc.TreeError, match=r"tree 3 is not binary.*more than two different trees"):
        pc.agreement_forest_of([*THREE[:2], soft], rooted=True)
    assert pc.agreement_forest_of([soft, THREE[2], soft], rooted=True).soft
    with pytest.raises(pc.LimitError, match="at most 1000 different trees"):
        pc.agreement_forest_of(pc.Tree.random(12, seed) for seed in range(1100))
    large = [pc.Tree.random(600, seed) for seed in range(3)]
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        with pytest.raises(pc.LimitError, match="the limit for unrooted trees is 500"):
            pc.agreement_forest_of(large)
        with pytest.raises(pc.LimitError, match="needs more memory"):
            pc.agreement_forest_of(large, rooted=True, memory_limit=1_000_000)
    for time_limit in 100, float("inf"):
        with pytest.warns(pc.PhyloconvexWarning, match="the limit for unrooted trees is 500"):
            assert not pc.agreement_forest_of(large, time_limit=time_limit).optimal
    with pytest.raises(pc.TreeError, match=r"tree 3 is unrooted.*--root-at midpoint\)$"):
        pc.agreement_forest_of([*THREE[:2], "(a,b,(c,(d,e)));"], rooted=True)
    forest = pc.agreement_forest_of(THREE, planted=True)
    for work in forest.moves, forest.network, forest.resolutions, lambda: pc.block_shares(forest):
        with pytest.raises(pc.OptionError, match="needs a forest of two trees"):
            work()


def test_the_result_pickles():
    forest = pc.agreement_forest_of(THREE, rooted=True)
    stored = pickle.loads(pickle.dumps(forest))
    assert stored == forest and stored.trees == forest.trees


def test_the_picture_has_each_tree():
    figure = plot.draw(pc.agreement_forest_of(THREE, rooted=True), names=["HA", "NA", "PB1"])
    texts = [text.get_text() for text in figure.axes[0].texts]
    assert {"HA", "NA", "PB1"} <= set(texts) and texts.count("a") == 3
    assert figure.axes[0].get_title() == "3 trees agree in 3 blocks"
    with pytest.raises(pc.LimitError, match="at most 12 trees"):
        plot.draw(pc.agreement_forest_of(THREE * 5))


def test_the_part_that_was_too_large_is_the_one_blamed(capsys):
    # Two of the trees agree on the larger clade, which is therefore solved as a pair.
    one, other = (tree.rstrip(";") for tree in random_pair(1200, 350, 1))
    small = [re.sub(r"(\w+)", r"s\1", random_pair(150, None, seed)[0][:-1]) for seed in range(3)]
    trees = [f"(({a},x),({b},y));" for a, b in zip([one, other, other], small)]
    with pytest.warns(pc.PhyloconvexWarning, match="needs more memory"):
        forest = pc.agreement_forest_of(trees, threads=1, memory_limit=30_000_000, time_limit=1000)
    assert forest.stats["abandoned_taxa"] < 500 < forest.stats["kernel_taxa"]
    command = ["forest", *trees, "--threads", "1", "--memory-limit", "30M"]
    assert main(command) == 2
    assert "; raise --memory-limit, or give --time-limit to" in capsys.readouterr().err
    assert main([*command, "--time-limit", "1000"]) == BOUNDS_ONLY
    said = capsys.readouterr().err
    assert "; raise --memory-limit\n" in said and "time limit passed" not in said


def test_the_commands(tmp_path, capsys):
    file = tmp_path / "instance.nw"
    file.write_text("#p 3 5\n" + "\n".join(THREE))

    def run(*arguments, status=0):
        assert main(list(map(str, arguments))) == status
        return capsys.readouterr()

    expected = pc.agreement_forest_of(THREE, rooted=True).to_newick() + "\n"
    assert run("forest", THREE[0], "--rooted", *THREE[1:]).out == expected
    assert run("forest", file, "--rooted", "--all-trees").out == expected
    pace = "--rooted", "--format", "pace"
    assert run("forest", file, *pace).out == expected
    assert json.loads(run("forest", file, THREE[0], "--all-trees", "--json").out)["optimal"]
    assert "--all-trees" in run("forest", file, status=2).err
    assert "--all-trees" in run("forest", file, *THREE[:2], status=2).err
    for flags in ["--all"], ["--metric", "hybridization"], ["--method", "hybrid"]:
        assert "is for two trees" in run("forest", *THREE, *flags, status=2).err
    assert "only in tree 3: 'x'" in run("forest", *THREE[:2], "((a,b),(c,d),x);", status=2).err
    assert "one forest" in run("forest", *THREE[:2], *pace, "--all", status=2).err
    draw = "draw", file, "--all-trees", "-o", tmp_path / "trees.svg"
    run(*draw, "--names", "HA", "NA", "PB1")
    picture = (tmp_path / "trees.svg").read_text()
    assert picture.count(">a<") == 3 and ">PB1<" in picture
    assert "--tree chooses one" in run(*draw, "--tree", 2, status=2).err


@pytest.mark.parametrize("read", [pc.read_trees, pc.iter_trees])
@pytest.mark.parametrize("header", ["#p 3 5\n", "#p\t3\t5\n"])
def test_an_instance_with_fewer_trees_than_it_declares_gives_a_warning(read, header):
    text = header + "\n".join(THREE)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert len(list(read(io.StringIO(text)))) == 3
    with pytest.warns(pc.PhyloconvexWarning, match="declares 3 trees, and it has 2"):
        assert len(list(read(io.StringIO(text.removesuffix(THREE[2]))))) == 2


def test_the_declaration_may_arrive_in_pieces():
    reader = _native.Reader("file", "file", False)
    for letter in "#p 12 5\n" + THREE[0]:
        reader.feed(letter)
        reader.next_tree()
    reader.close()
    assert reader.next_tree() is None and "declares 12 trees" in reader.take_notes()[1][0]


@pytest.mark.skipif(sys.platform == "win32", reason="SIGTERM cannot be caught")
def test_sigterm_prints_the_best_forest(tmp_path):
    trees = random_pair(3000, None, 0)
    (tmp_path / "instance.nw").write_text("#p 2 3000\n" + "\n".join(trees))
    # Progress is forced on, so that its first line shows that the search has begun.
    code = """
import sys
from phyloconvex import _progress, cli
_progress._on_terminal = lambda: True
sys.exit(cli.main(sys.argv[1:]))
"""
    command = [
        sys.executable,
        "-c",
        code,
        "forest",
        tmp_path / "instance.nw",
        "--rooted",
        "--format",
        "pace",
    ]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as run:
        run.stderr.read(10)
        run.send_signal(signal.SIGTERM)
        printed, _ = run.communicate(timeout=60)
    blocks = [pc.Tree(line).taxa for line in printed.splitlines()]
    assert run.returncode == 0 and len(blocks) < 2900
    assert pc.is_agreement_forest(*trees, blocks, rooted=True)
