"""The hybridization number, networks, moves and all optimal forests, against their definitions."""

import csv
import io
import json
import pickle
import random
import re
import time
from contextlib import suppress
from dataclasses import replace
from itertools import count, islice, pairwise, product

import pytest
from benches.trees import caterpillar, random_pair
from hypothesis import assume, given
from hypothesis import strategies as st

import oracles
import phyloconvex as pc
from oracles import PLANT
from phyloconvex.cli import main
from support import pairs, public, reference_pairs
from test_plot import ONE_MOVE, labels, tags
from test_soft import rooted, soft_pairs

#: Two rSPR moves apart, by forests that all have a cycle.
CROSSED = "(((((a,b),c),d),e),f);", "(((((d,e),f),a),b),c);"
ODD_NAMES = (
    "((('=1+1','a b'),'it''s'),('x#H1','c,d'));",
    "((('=1+1','c,d'),'x#H1'),('a b','it''s'));",
)
KINDS = [{}, {"rooted": True}, {"planted": True}, {"acyclic": True}]


def nested(tree):
    return oracles.parse(tree.to_newick(annotated=False))


def with_plant(forest):
    first, *rest = forest.blocks
    return oracles.as_set([(*first, PLANT) if forest.planted else first, *rest])


def smallest_over_resolutions(pair, kind):
    firsts, seconds = map(oracles.resolutions, pair)
    assume(len(firsts) * len(seconds) <= 45)
    found = set()
    for both in product(firsts, seconds):
        if kind.get("planted") or kind.get("acyclic"):
            both = [(tree, PLANT) for tree in both]
        found |= oracles.smallest_forests(*both, bool(kind), "acyclic" in kind)
    least = min(map(len, found))
    return {forest for forest in found if len(forest) == least}


@given(pairs(5, 7))
def test_the_hybridization_number_equals_brute_force(pair):
    [example, *_] = smallest_over_resolutions(map(oracles.parse, pair), {"acyclic": True})
    assert pc.hybridization_number(*pair) == len(example) - 1


def test_with_polytomies_it_is_the_least_over_all_resolutions():
    dearer = 0
    for seed in range(150):
        rng, pair = random.Random(seed), list(map(oracles.parse, random_pair(16, None, seed)))
        for side in 0, 1, seed % 2:
            pair[side] = rng.choice(list(oracles.contractions(pair[side])))
        firsts, seconds = (map(rooted, oracles.resolutions(tree)) for tree in pair)
        least = pc.distance_matrix(firsts, "hybridization", others=seconds, threads=1).values.min()
        assert pc.hybridization_number(*map(rooted, pair)) == least
        dearer += least > pc.rspr_distance(*map(rooted, pair))
    assert dearer >= 5


def test_cycles_cost_a_reticulation_with_and_without_polytomies():
    assert (pc.rspr_distance(*CROSSED), pc.hybridization_number(*CROSSED)) == (2, 3)
    cyclic = pc.agreement_forest(*CROSSED, planted=True)
    assert not pc.is_agreement_forest(*CROSSED, cyclic, acyclic=True)
    assert pc.is_agreement_forest(
        *CROSSED, pc.agreement_forest(*CROSSED, acyclic=True), acyclic=True
    )
    soft = (
        CROSSED[0].replace("(a,b)", "(a,b,x)"),
        CROSSED[1].replace(",a)", ",a),x)").replace("(", "((", 1),
    )
    assert (pc.rspr_distance(*soft), pc.hybridization_number(*soft)) == (2, 3)


def test_the_published_hybridization_numbers():
    unpublished = {"grass_soft_ndhF_ITS": 16, "grass_soft_rbcL_ITS": 9, "grass_soft_rpoC2_ITS": 10}
    for row in reference_pairs("hybridization.tsv"):
        a, b = (pc.Tree(row[side]).as_rooted() for side in ("tree_a", "tree_b"))
        network = pc.agreement_forest(a, b, acyclic=True).network()
        expected = int(row["hybridization"] or unpublished[row["name"]])
        assert (network.reticulations, network.optimal) == (expected, True), row["name"]


def test_a_time_limit_gives_bounds_and_a_valid_network():
    a, b = random_pair(400, None, 2)
    with pytest.raises(pc.TimeLimitError, match="hybridization number between") as caught:
        pc.hybridization_number(a, b, time_limit=0)
    forest = caught.value.result
    assert pc.is_agreement_forest(a, b, forest, acyclic=True)
    assert forest.lower_bound - 1 <= pc.rspr_distance(a, b) < forest.network().reticulations
    assert not forest.network().optimal


def test_the_metric_in_batches_and_checkpoints(tmp_path):
    trees, log = [*CROSSED, "(((((a,c),b),d),f),e);"], tmp_path / "log"
    expected = [[pc.hybridization_number(a, b) for b in trees] for a in trees]
    for _ in range(2):
        assert (
            pc.distance_matrix(trees, "hybridization", checkpoint=log).values.tolist() == expected
        )
    with pytest.raises(pc.CheckpointError):
        pc.distance_matrix(trees, "rspr", checkpoint=log)
    assert [result.distance for result in pc.solve_pairs([CROSSED], "hybridization")] == [3]
    with pytest.raises(pc.OptionError, match="takes roots as given"):
        pc.distance_matrix(trees, "hybridization", best_root=True)


def displayed(text):
    """The clusters of the trees that keep each tag's subtree in place, and at its bare tag."""
    network = oracles.parse(re.sub(r"\)#(H\d+)", r",at_\1)", text).replace("#", "to_"))
    tagged = {
        node[1][3:]: node[0]
        for node in oracles.subtrees(network)
        if isinstance(node[-1], str) and node[-1].startswith("at_")
    }

    def taxa(node, side, found):
        if isinstance(node, str):
            if not node.startswith("to_"):
                found.add(frozenset([node]))
                return {node}
            return taxa(tagged[node[3:]], side, found) if side else set()
        if isinstance(node[-1], str) and node[-1].startswith("at_"):
            return set() if side else taxa(node[0], side, found)
        below = set().union(*(taxa(child, side, found) for child in node))
        found.add(frozenset(below))
        return below

    both = [set(), set()]
    for side, found in enumerate(both):
        taxa(network, side, found)
    return len(tagged), [found - {frozenset()} for found in both]


@given(soft_pairs(2, 30) | pairs(2, 30).map(lambda pair: map(oracles.parse, pair)), st.booleans())
def test_the_network_displays_both_trees(pair, is_planted):
    forest = pc.agreement_forest(*map(rooted, pair), rooted=not is_planted, acyclic=True)
    network = forest.network()
    expected = [oracles.clusters(nested(tree)) for tree in forest.resolutions()]
    assert displayed(network.to_newick()) == (forest.distance, expected)
    assert network.reticulations == len(network.hybrids) == forest.distance
    assert all(node < parent for node, above in enumerate(network.parents) for parent in above)


@pytest.mark.slow
def test_another_parser_reads_the_network():
    from phylox import DiNetwork

    for seed in range(10):
        network = pc.agreement_forest(*random_pair(20, 8, seed), acyclic=True).network()
        read = DiNetwork.from_newick(network.to_newick())
        assert read.reticulation_number == network.reticulations > 0
        assert sorted(read.nodes[leaf]["label"] for leaf in read.leaves) == sorted(network.taxa)
        assert (len(read), read.size()) == (len(network.parents), sum(map(len, network.parents)))


@given(soft_pairs(2, 30) | pairs(2, 30).map(lambda pair: map(oracles.parse, pair)), st.booleans())
def test_each_move_is_one_step_toward_the_second_tree(pair, planted):
    forest = pc.agreement_forest(*map(rooted, pair), planted=planted)
    moves, (start, end) = forest.moves(), forest.resolutions()
    trees = [start, *(move.tree for move in moves)]
    distance = pc.rspr_distance if planted else pc.tbr_distance
    assert len(moves) == forest.distance == len({move.block for move in moves} & set(forest.blocks))
    assert oracles.shape(nested(trees[-1]), end.taxa, planted) == oracles.shape(
        nested(end), end.taxa, planted
    )
    for move, both in zip(moves, pairwise(trees)):
        assert distance(*both, method="branching") == 1
        moved, everything = frozenset(move.taxa), frozenset(end.taxa)
        before, after = map(nested, both)
        assert moved >= set(move.block)
        assert oracles.is_forest(before, after, [moved, everything - moved], planted)
        for tree, beside in (before, move.source), (after, move.target):
            sides = oracles.clusters(tree)
            sides |= set() if planted else {everything - side for side in sides}
            assert {moved, frozenset(beside), moved.union(beside)} <= sides and not moved & set(
                beside
            )
        hangs = [
            {
                side
                for side in oracles.shape(tree, everything, False)
                if any(half < moved and half for half in side)
            }
            for tree in (before, after)
        ]
        assert move.rerooted == (not planted and hangs[0] != hangs[1])


@pytest.mark.parametrize("planted", [False, True])
def test_a_forest_that_is_not_optimal_still_gives_real_moves(planted):
    a, b = random_pair(300, None, 4)
    forest = pc.agreement_forest(a, b, planted=planted, time_limit=0)
    distance = pc.rspr_distance if planted else pc.tbr_distance
    trees = [a, *(move.tree for move in forest.moves())]
    assert not forest.optimal and distance(trees[-1], b) == 0
    assert {distance(*both) for both in pairwise(trees)} == {1}


@given(
    soft_pairs(3, 6) | pairs(3, 8).map(lambda pair: list(map(oracles.parse, pair))),
    st.sampled_from(KINDS),
)
def test_the_forests_listed_are_exactly_the_optimal_ones(pair, kind):
    expected, trees = smallest_over_resolutions(pair, kind), list(map(rooted, pair))
    listed = list(pc.optimal_forests(*trees, **kind))
    assert len(listed) == len(expected) and set(map(with_plant, listed)) == expected
    assert listed[0] == pc.agreement_forest(*trees, **kind)
    counted = pc.block_shares(listed[-1])
    assert (counted.forests, counted.complete) == (len(expected), True)
    for at, block in enumerate(listed[-1].blocks):
        own = frozenset(block) | ({PLANT} if listed[0].planted and at == 0 else set())
        assert counted.shares[block] == sum(own in forest for forest in expected) / len(expected)


@pytest.mark.parametrize("kind", KINDS)
def test_larger_lists_do_not_depend_on_the_order_of_the_trees(kind):
    for seed in range(6):
        a, b = random_pair(30, [None, 8][seed % 2], seed)
        forward, backward = (
            list(map(with_plant, pc.optimal_forests(*pair, **kind))) for pair in [(a, b), (b, a)]
        )
        assert len(forward) == len(backward) == len(set(forward)) and set(forward) == set(backward)


def conflicting_triples(triples):
    """Two trees with 3^triples optimal forests."""
    shapes = "((a{0},b{0}),c{0})", "(a{0},(b{0},c{0}))"
    return [caterpillar(f"({shape.format(at)},d{at})" for at in range(triples)) for shape in shapes]


def test_the_list_is_lazy_and_says_when_it_is_cut_short():
    a, b = conflicting_triples(100)
    assert (
        len({forest.blocks for forest in islice(pc.optimal_forests(a, b, planted=True), 300)})
        == 300
    )
    counted = pc.block_shares(pc.agreement_forest(a, b, planted=True), most_forests=50)
    assert (counted.forests, counted.complete) == (50, False)
    with pytest.raises(pc.TimeLimitError, match="there may be more"):
        for _ in pc.optimal_forests(a, b, planted=True, time_limit=0.05):
            pass
    few = pc.agreement_forest(*conflicting_triples(2), planted=True)
    assert pc.block_shares(few, most_forests=9).complete


def test_the_time_limit_leaves_out_the_time_between_forests():
    forests = pc.optimal_forests(*conflicting_triples(1), planted=True, time_limit=0.3)
    next(forests)
    time.sleep(0.35)
    assert len(list(forests)) == 2


def test_a_forest_that_ctrl_c_overtakes_is_given_again(monkeypatch):
    pair, calls = conflicting_triples(2), count()
    expected = [forest.blocks for forest in pc.optimal_forests(*pair, planted=True)]

    def interrupted(*arguments, **fields):
        # Python raises it once the search has returned, with the forest not yet handed over.
        if next(calls) % 2 == 0:
            raise KeyboardInterrupt
        return replace(*arguments, **fields)

    monkeypatch.setattr("phyloconvex.forests.listing.replace", interrupted)
    forests, found = pc.optimal_forests(*pair, planted=True), []
    for _ in range(17):
        with suppress(KeyboardInterrupt):
            found.append(next(forests).blocks)
    assert found == expected and next(forests, None) is None


def test_shares_say_what_they_are_not_of(run):
    pair = "(((t3,t4),t1),(t0,t2));", "((((t3,t2),t1),t0),t4);"
    for command in ("moves", "--shares"), ("forest", "--all"):
        assert "other roots may be as good" in run(*command, *pair, "--root-at", "best").err
    printed = run("moves", *conflicting_triples(2), "--shares", "--most-forests", 1, status=3)
    assert "no shares" in printed.err and "%" not in printed.out


def test_what_cannot_be_made_is_refused_with_a_remedy():
    with pytest.raises(pc.OptionError, match=r"needs rooted trees.*acyclic=True"):
        pc.agreement_forest(*CROSSED).network()
    with pytest.raises(pc.OptionError, match=r"has a cycle.*acyclic=True"):
        pc.agreement_forest(*CROSSED, planted=True).network()
    with pytest.raises(pc.OptionError, match="planted=True"):
        pc.agreement_forest(*CROSSED, rooted=True).moves()
    with pytest.raises(pc.TreeError, match="rooted_on"):
        pc.hybridization_number("(a,b,(c,d));", "((a,b),(c,d));")
    with pytest.raises(pc.TreeError, match="different taxa"):
        pc.optimal_forests("((a,b),c);", "((a,b),d);")
    for options in {"best_root": True}, {"method": "branching"}:
        with pytest.raises(pc.OptionError, match=r"leave out best_root|use method"):
            pc.agreement_forest(*CROSSED, acyclic=True, **options)
    with pytest.raises(pc.OptionError, match="need an optimal"):
        pc.block_shares(pc.agreement_forest(*random_pair(300, None, 4), time_limit=0))
    with pytest.raises(pc.LimitError, match="moves times taxa"):
        pc.agreement_forest(*conflicting_triples(2000), planted=True).moves()


def test_results_pickle_and_state_their_distance():
    forest = pc.agreement_forest(*CROSSED, acyclic=True)
    for result in forest, forest.network(), forest.moves(), pc.block_shares(forest):
        assert pickle.loads(pickle.dumps(result)) == result
    assert "hybridization number 3" in repr(forest)
    assert "TBR distance 1" in repr(pc.agreement_forest(*CROSSED))


@pytest.fixture
def run(capsys):
    def run(*arguments, status=0):
        assert main(list(map(str, arguments))) == status
        return capsys.readouterr()

    return run


@pytest.mark.parametrize("metric", ["tbr", "rspr", "hybridization"])
def test_the_forest_printed_is_the_one_behind_the_distance(run, metric):
    distance = json.loads(run("distance", *CROSSED, "--metric", metric, "--json").out)
    printed = run("forest", *CROSSED, "--metric", metric, "--json")
    forest = json.loads(printed.out)
    assert all(forest[name] == distance[name] for name in ("metric", "distance", "blocks"))
    assert f" is {distance['distance']}\n" in printed.err


def test_forest_all(run):
    a, b = conflicting_triples(2)
    flags = "forest", a, b, "--metric", "rspr", "--all"
    assert len(set(run(*flags).out.strip().split("\n\n"))) == 9
    assert len(set(run(*flags, "--format", "blocks").out.splitlines())) == 9
    assert len({json.loads(line)["newick"] for line in run(*flags, "--json").out.splitlines()}) == 9
    endless = run(
        "forest", *conflicting_triples(50), "--all", "--rooted", "--time-limit", 0.1, status=3
    )
    assert "there may be more" in endless.err
    assert "ignores roots" in run("forest", a, b, "--metric", "tbr", "--rooted", status=2).err


def test_moves_as_a_table_and_in_full(run):
    flu = [public(f"studies/flu_new_york_{name}.nwk") for name in ("ha", "na")]
    flags = "moves", *flu, "--root-at", "written", "--shares"
    printed = run(*flags)
    header, *rows = printed.out.splitlines()
    assert header.split("  ")[0] == "move" and len(rows) == 6 and max(map(len, rows)) < 130
    assert "A/NewYork/52/2004, A/NewYork/59/2003" in printed.out and "which number 7" in printed.err
    record = json.loads(run(*flags, "--json").out)
    table = list(csv.DictReader(io.StringIO(run(*flags, "--format", "tsv").out), delimiter="\t"))
    assert [row["taxa"].split(",") for row in table] == [move["taxa"] for move in record["moves"]]
    assert all(pc.rspr_distance(row["tree_before"], row["tree"]) == 1 for row in table)
    assert "only of the first 3" in run(*flags, "--most-forests", 3, status=3).err
    assert "two formats" in run(*flags, "--json", "--format", "tsv", status=2).err


@pytest.mark.parametrize("metric", ["rspr", "tbr"])
def test_the_table_numbers_the_blocks_as_the_picture_does(run, metric):
    pair = random_pair(16, None, 2)
    forest = pc.agreement_forest(*pair, planted=metric == "rspr")
    figure = pc.plot.draw(forest)
    left = sorted(tags(figure), key=lambda tag: tag.get_position()[0])[: len(tags(figure)) // 2]
    tag_in_row = {tag.get_position()[1]: tag.get_text() for tag in left}
    row_of = {label.get_text(): label.get_position()[1] for label in labels(figure)}
    rows = [row.split() for row in run("moves", *pair, "--metric", metric).out.splitlines()[1:]]
    assert len(rows) >= 3 and all(tag_in_row[row_of[row[2].rstrip(",")]] == row[1] for row in rows)


def test_names_stay_text(run):
    assert " 'a,b' " in run("moves", *(text.replace("a", "'a,b'") for text in ONE_MOVE)).out
    names = set(pc.Tree(ODD_NAMES[0]).taxa)
    rows = list(
        csv.DictReader(io.StringIO(run("moves", *ODD_NAMES, "--format", "tsv").out), delimiter="\t")
    )
    assert rows and all(set(pc.Tree(row["tree"]).taxa) == names for row in rows)
    assert not any(cell.startswith("=") for row in rows for cell in row.values())
    moved = run("moves", "(((('=a b',b),c),d),e);", "(((b,c),d),(e,'=a b'));", "--format", "tsv")
    assert moved.out.splitlines()[1].split("\t")[1] == "'=a b'"
    text = run("network", *ODD_NAMES).out
    assert {name.replace("''", "'") for name in re.findall(r"'((?:[^']|'')+)'", text)} == names


def test_the_network_command(run):
    record = json.loads(run("network", *CROSSED, "--json").out)
    assert record["reticulations"] == displayed(record["newick"])[0] == 3
    refusal = run("network", "(a,b,(c,d));", "((a,b),(c,d));", status=2).err
    assert refusal.endswith("Root it with --outgroup, --root-at written or --root-at midpoint\n")
    assert "leave out --root-at best" in run("network", *CROSSED, "--root-at", "best", status=2).err


def test_a_lack_of_memory_is_not_blamed_on_the_time_limit():
    pair = random_pair(150, None, 2)
    with (
        pytest.warns(pc.PhyloconvexWarning, match="raise memory_limit"),
        pytest.raises(pc.TimeLimitError, match=r"too large.*raise memory_limit") as caught,
    ):
        pc.hybridization_number(*pair, memory_limit=65536, time_limit=1000)
    assert not caught.value.result.optimal
